//! The rules for synchronization points, names, decisions and requests for retraction.

use std::collections::{BTreeMap, BTreeSet};

use super::{Verdict, World};
use crate::{harness::*, random::call::Call};

#[derive(Default)]
pub struct Agreements {
    /// The points announced to the federate, and whether it has achieved them.
    points: BTreeMap<String, bool>,
    names: BTreeSet<String>,
    /// The callbacks that are due in the next round, as text, and whether they have come.
    answers: BTreeMap<String, bool>,
}

impl Agreements {
    pub fn expect(&mut self, callback: String) {
        self.answers.insert(callback, false);
    }

    /// Follows a call that succeeded.
    pub fn called(&mut self, call: &Call, choices: &[(String, String)]) {
        match call {
            Call::Achieve(label, _) => _ = self.points.insert(label.clone(), true),
            Call::Release(name) | Call::Register(_, Some(name)) => _ = self.names.remove(name),
            Call::Decide { decision, key, .. } => {
                let name = key.map_or(decision.to_string(), |key| format!("{decision}[{key}]"));
                let chosen = choices.iter().find(|(it, _)| *it == name).map_or("?", |it| &it.1);
                self.expect(format!("{name}={chosen}"));
            }
            _ => {}
        }
    }

    pub fn check_answered(&mut self) -> Verdict {
        let missing = std::mem::take(&mut self.answers).into_iter().find(|(_, came)| !came);
        missing.map_or(Ok(()), |(answer, _)| Err(format!("`{answer}` is owed")))
    }
}

impl World {
    /// The points that some member has yet to achieve.
    pub fn unachieved(&self) -> BTreeSet<String> {
        let points = self.members.values().flat_map(|member| &member.agreements.points);
        points.filter(|(_, achieved)| !**achieved).map(|(label, _)| label.clone()).collect()
    }

    pub fn observe_agreements(
        &mut self,
        federate: u32,
        callback: &Callback,
        unachieved: &BTreeSet<String>,
    ) -> Verdict {
        let own = &mut self.member(federate).agreements;
        match callback {
            Callback::Decided(_) | Callback::RequestRetraction(_) => {
                let answer = text(callback);
                ensure!(own.answers.contains_key(&answer), "{federate}: `{answer}` has no cause");
                own.answers.insert(answer, true);
            }
            Callback::AnnounceSynchronizationPoint(it) => {
                let fresh = own.points.insert(it.label.clone(), false).is_none();
                ensure!(fresh, "{federate}: {} is announced twice", it.label);
            }
            Callback::FederationSynchronized(it) => {
                let done =
                    own.points.remove(&it.label) == Some(true) && !unachieved.contains(&it.label);
                ensure!(done, "{federate}: {} is synchronized too soon", it.label);
            }
            Callback::ObjectInstanceNameReservationSucceeded(names) => {
                let mut held = self.members.values().flat_map(|member| &member.agreements.names);
                ensure!(!held.any(|it| names.contains(it)), "{names:?} is reserved twice");
                self.member(federate).agreements.names.extend(names.iter().cloned());
            }
            _ => {}
        }
        Ok(())
    }

    pub fn check_owed_synchronization(&self) -> Verdict {
        let unachieved = self.unachieved();
        for (federate, member) in &self.members {
            for label in member.agreements.points.keys() {
                ensure!(
                    unachieved.contains(label),
                    "{federate}: synchronization at {label} is owed"
                );
            }
        }
        Ok(())
    }
}
