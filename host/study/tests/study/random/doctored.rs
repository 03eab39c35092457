//! The checker can fail: it rejects true traces into which a fault has been put.

use std::sync::{Arc, LazyLock};

use wasmfed_contract::{ExceptionKind, RTI_HANDLE};

use super::{
    call::{Call, Request},
    checker::check,
    federation::Federation,
    trace::{Log, Step, Trace},
};
use crate::harness::{Callback::*, *};

static TRACES: LazyLock<Vec<Trace>> = LazyLock::new(|| {
    let first_scenario = |seed| {
        let federation = Federation::generate(seed);
        let outcome = run(&federation.plan(&Log::default(), false));
        federation.run_alone(&outcome.scenarios[0].choices).1
    };
    let traces = Vec::from_iter((0..40).map(first_scenario));
    assert!(traces.iter().all(|trace| check(trace).is_ok()));
    traces
});

/// Puts a fault into one step at a time, until the checker names this rule.
#[track_caller]
fn assert_caught(rule: &str, doctor: impl Fn(&mut Step) -> Option<()>) {
    let caught = |trace: &Trace| {
        let rounds = trace.rounds.iter().enumerate();
        rounds.flat_map(|(r, round)| (0..round.steps.len()).map(move |s| (r, s))).any(|(r, s)| {
            let mut step = trace.rounds[r].steps[s].clone();
            doctor(&mut step).is_some() && {
                let mut trace = trace.clone();
                trace.rounds[r].steps[s] = step;
                check(&trace).is_err_and(|violation| violation.rule.contains(rule))
            }
        })
    };
    assert!(TRACES.iter().any(caught), "no doctored trace broke the rule `{rule}`");
}

fn position(step: &Step, is: fn(&Callback) -> bool) -> Option<usize> {
    step.callbacks.iter().position(is)
}

fn lose(is: fn(&Callback) -> bool) -> impl Fn(&mut Step) -> Option<()> {
    move |step| position(step, is).map(|place| drop(step.callbacks.remove(place)))
}

fn repeat(is: fn(&Callback) -> bool) -> impl Fn(&mut Step) -> Option<()> {
    move |step| position(step, is).map(|at| step.callbacks.insert(at, step.callbacks[at].clone()))
}

fn change(edit: fn(&mut Callback) -> Option<()>) -> impl Fn(&mut Step) -> Option<()> {
    move |step| step.callbacks.iter_mut().find_map(edit)
}

fn ordered(callback: &Callback) -> bool {
    matches!(callback, ReceiveInteraction(it) if it.envelope.received_order == OrderType::Timestamp)
}

#[test]
fn a_missing_callback_is_caught() {
    assert_caught("a message is owed", lose(ordered));
    assert_caught("a message is owed", lose(|it| matches!(it, ReflectAttributeValues(_))));
    assert_caught("a message is owed", lose(|it| matches!(it, RemoveObjectInstance(_))));
    assert_caught("a grant of", lose(|it| matches!(it, TimeAdvanceGrant(_))));
    assert_caught("regulation is owed", lose(|it| matches!(it, TimeRegulationEnabled(_))));
    assert_caught("constraint is owed", lose(|it| matches!(it, TimeConstrainedEnabled(_))));
    assert_caught("the discovery of", lose(|it| matches!(it, DiscoverObjectInstance(_))));
    assert_caught("synchronization at", lose(|it| matches!(it, FederationSynchronized(_))));
    assert_caught("` is owed", lose(|it| matches!(it, Decided(_))));
    assert_caught("` is owed", lose(|it| matches!(it, RequestRetraction(_))));
    assert_caught(
        "was told",
        lose(|it| matches!(it, AttributeOwnershipAcquisitionNotification(_))),
    );
}

#[test]
fn a_repeated_callback_is_caught() {
    assert_caught("not sent to it", repeat(ordered));
    assert_caught("a grant was not asked for", repeat(|it| matches!(it, TimeAdvanceGrant(_))));
    assert_caught(
        "discovered twice",
        repeat(|it| matches!(it, DiscoverObjectInstance(it) if it.producer != RTI_HANDLE)),
    );
}

#[test]
fn a_changed_callback_is_caught() {
    fn later(callback: &mut Callback) -> Option<()> {
        let (TimeAdvanceGrant(time) | InformGalt(Some(time)) | TimeRegulationEnabled(time)) =
            callback
        else {
            return None;
        };
        *time += 0.5;
        Some(())
    }
    fn out_of_order(callback: &mut Callback) -> Option<()> {
        let ReceiveInteraction(it) = callback else { return None };
        Arc::make_mut(it).envelope.received_order = OrderType::Receive;
        Some(())
    }
    for rule in ["the grant should be", "GALT is", "regulates from"] {
        assert_caught(rule, change(later));
    }
    assert_caught("the envelope should be", change(out_of_order));
}

#[test]
fn messages_out_of_order_are_caught() {
    assert_caught("messages are out of order", |step| {
        let first = position(step, ordered)?;
        step.callbacks
            .get(first + 1)
            .is_some_and(ordered)
            .then(|| step.callbacks.swap(first, first + 1))
    });
}

#[test]
fn a_grant_past_a_regulator_is_caught() {
    assert_caught("granted beyond", |step| {
        let asked = |(call, _): &(Call, _)| matches!(call, Call::Advance(Request::Tar, _));
        step.calls.iter().position(asked).map(|place| step.calls.truncate(place))
    });
}

#[test]
fn a_message_into_the_past_is_caught() {
    assert_caught("may send from", |step| {
        let mut answers = step.calls.iter_mut().map(|(_, answer)| answer);
        answers.find(|it| **it == Err(ExceptionKind::InvalidLogicalTime)).map(|it| *it = Ok(None))
    });
}

#[test]
fn a_second_owner_is_caught() {
    assert_caught("two owners", |step| {
        let [before, after] = &mut step.owned;
        let abandoned = *before.difference(after).next()?;
        after.insert(abandoned).then_some(())
    });
}

#[test]
fn an_unreported_deadlock_is_caught() {
    let hidden = TRACES.iter().map(|trace| Trace { status: Status::Finished, ..trace.clone() });
    let mut violations = hidden.filter_map(|trace| check(&trace).err());
    assert!(violations.any(|violation| violation.rule.contains("its wait is not reported")));
}
