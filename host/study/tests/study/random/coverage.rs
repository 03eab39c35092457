//! Counts what the random federations did, to show that they reach every feature.

use std::{collections::BTreeMap, fmt::Debug, sync::Mutex};

use wasmfed_contract::{ExceptionKind, RTI_HANDLE};
use wasmfed_study::{Outcome, Stats};

use super::{
    call::{Call, Content, Topic},
    trace::Trace,
};
use crate::harness::*;

/// Each must occur in several scenarios: calls that succeeded, callbacks, and situations.
pub const FEATURES: &str = "
    Tar Tara Nmr Nmra Fqr Regulate StopRegulating Constrain StopConstraint Lookahead Asynchronous
    Retract OrderAttribute OrderKind Unpublish Unsubscribe Forget Delete Release Move Associate
    Abandon Offer Confirm Withdraw Yield Deny Acquire AcquireIfAvailable Cancel
    UnconditionallyDivestAttributes DeleteObjects CancelPendingOwnershipAcquisitions
    DeleteObjectsThenDivest CancelThenDeleteThenDivest NoAction

    Decided SynchronizationPointRegistrationSucceeded SynchronizationPointRegistrationFailed
    AnnounceSynchronizationPoint FederationSynchronized StartRegistrationForObjectClass
    StopRegistrationForObjectClass TurnInteractionsOn TurnInteractionsOff
    ObjectInstanceNameReservationSucceeded ObjectInstanceNameReservationFailed
    DiscoverObjectInstance AttributesInScope AttributesOutOfScope ProvideAttributeValueUpdate
    TurnUpdatesOnForObjectInstance TurnUpdatesOffForObjectInstance
    RequestAttributeOwnershipAssumption RequestDivestitureConfirmation
    AttributeOwnershipDivestitureNotification AttributeOwnershipAcquisitionNotification
    AttributeOwnershipUnavailable RequestAttributeOwnershipRelease
    ConfirmAttributeOwnershipAcquisitionCancellation InformAttributeOwnership RequestRetraction
    InformGalt InformLits

    update-Timestamp update-Receive interaction-Timestamp interaction-Receive removal-Timestamp
    removal-Receive directed-Timestamp directed-Receive management-update
    zero-lookahead late-join late-subscription region-subscription region-interaction named-object
    refused-timestamp lagging-grant regulation-moves-time keyed-decision nested-decisions
    several-deciders crash-and-resign Finished Crash Deadlock idle Active Passive mixed-fates
    much-shared little-shared
";
const OFTEN: usize = 3;

#[derive(Default)]
pub struct Coverage(Mutex<BTreeMap<String, usize>>);

impl Coverage {
    pub fn count(&self, features: impl IntoIterator<Item = String>) {
        let mut counts = self.0.lock().unwrap();
        let mut features = Vec::from_iter(features);
        features.sort();
        features.dedup();
        features.into_iter().for_each(|feature| *counts.entry(feature).or_default() += 1);
    }

    pub fn count_scenario(&self, trace: &Trace) {
        let mut seen = Vec::new();
        let (mut latest, mut times, mut deciders) = (0.0, BTreeMap::new(), BTreeMap::new());
        for step in trace.steps() {
            for callback in &step.callbacks {
                seen.extend([variant(callback)].into_iter().chain(situation(callback)));
                match *callback {
                    Callback::TimeAdvanceGrant(time) | Callback::Joined(time) => {
                        seen.extend(when(time < latest, "lagging-grant"));
                        latest = time.max(latest);
                        times.insert(step.federate, time);
                    }
                    Callback::TimeRegulationEnabled(time) => {
                        seen.extend(when(time > times[&step.federate], "regulation-moves-time"));
                    }
                    Callback::Decided(ref it) => {
                        _ = deciders.entry(&it.decision).or_insert(step.federate)
                    }
                    _ => {}
                }
            }
            let late = times[&step.federate] > 0.0;
            for (call, answer) in &step.calls {
                match answer {
                    Ok(_) => seen.extend([variant(call)].into_iter().chain(detail(call, late))),
                    Err(kind) => {
                        seen.extend(when(
                            *kind == ExceptionKind::InvalidLogicalTime,
                            "refused-timestamp",
                        ));
                    }
                }
            }
        }
        seen.extend(when(trace.choices.len() > 2, "nested-decisions"));
        seen.extend(when(deciders.values().min() != deciders.values().max(), "several-deciders"));
        seen.push(match &trace.status {
            Status::Finished | Status::Pruned(_) => variant(&trace.status),
            Status::Failed(failure) => variant(failure),
        });
        self.count(seen);
    }

    /// Counts a study that was run with incremental cloning.
    pub fn count_study(&self, Outcome { scenarios, clonings, stats, .. }: &Outcome) {
        let Stats { steps_run, steps_unshared, .. } = *stats;
        let finished = scenarios.iter().filter(|it| it.status == Status::Finished).count();
        let situations = [
            when(scenarios.iter().any(|it| !it.resignations.is_empty()), "crash-and-resign"),
            when(scenarios.iter().any(|it| it.idle.len() > 2), "idle"),
            when((1..scenarios.len()).contains(&finished), "mixed-fates"),
            when(steps_unshared > 4 * steps_run, "much-shared"),
            when(scenarios.len() > 3 && steps_unshared < 2 * steps_run, "little-shared"),
        ];
        self.count(
            situations.into_iter().flatten().chain(clonings.iter().map(|it| variant(&it.kind))),
        );
    }

    pub fn assert_reaches(&self, features: &str) {
        let counts = self.0.lock().unwrap();
        println!("{counts:?}");
        let rare = |feature: &&str| counts.get(*feature).is_none_or(|count| *count < OFTEN);
        let rare = Vec::from_iter(features.split_whitespace().filter(rare));
        assert!(rare.is_empty(), "the generator hardly reaches {rare:?}");
    }
}

pub fn when(condition: bool, feature: &str) -> Option<String> {
    condition.then(|| feature.into())
}

/// The name of an enum's variant.
pub fn variant<T: Debug>(value: &T) -> String {
    /// Stops the formatting at the end of the first word.
    struct FirstWord(String);
    impl std::fmt::Write for FirstWord {
        fn write_str(&mut self, word: &str) -> std::fmt::Result {
            self.0.push_str(word);
            Err(std::fmt::Error)
        }
    }
    let mut word = FirstWord(String::new());
    std::fmt::write(&mut word, format_args!("{value:?}")).ok();
    word.0
}

pub fn situation(callback: &Callback) -> Option<String> {
    let (what, envelope) = match callback {
        Callback::Joined(time) => return when(*time > 0.0, "late-join"),
        Callback::Decided(it) => return when(it.key.is_some(), "keyed-decision"),
        Callback::ReflectAttributeValues(it) if it.envelope.producer == RTI_HANDLE => {
            return Some("management-update".into());
        }
        Callback::ReflectAttributeValues(it) => ("update", it.envelope),
        Callback::ReceiveInteraction(it) if it.target.is_some() => ("directed", it.envelope),
        Callback::ReceiveInteraction(it) => ("interaction", it.envelope),
        Callback::RemoveObjectInstance(it) if it.envelope.producer != RTI_HANDLE => {
            ("removal", it.envelope)
        }
        _ => return None,
    };
    Some(format!("{what}-{:?}", envelope.received_order))
}

fn detail(call: &Call, late: bool) -> Option<String> {
    match call {
        Call::Advance(request, _) => Some(variant(request)),
        Call::Transfer(transfer, ..) => Some(variant(transfer)),
        Call::Resign(action) => Some(variant(action)),
        Call::Regulate(lookahead) => when(*lookahead == 0.0, "zero-lookahead"),
        Call::Register(_, name) => when(name.is_some(), "named-object"),
        Call::Subscribe { topic: Topic::Directed { .. }, .. } => None,
        Call::Subscribe { region: Some(_), .. } => Some("region-subscription".into()),
        Call::Subscribe { .. } => when(late, "late-subscription"),
        Call::Send { content: Content::Interaction(_, region), .. } => {
            when(region.is_some(), "region-interaction")
        }
        _ => None,
    }
}
