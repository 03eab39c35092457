//! Who has joined, and the synchronization points among them.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    Announcement, Callback, FederateHandle, RegistrationFailure,
    RegistrationFailureReason as Reason, Synchronization,
};

use super::{Federation, clones::Clones};
use crate::ScenarioSet;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Roster {
    pub joined: BTreeSet<FederateHandle>,
    pub points: BTreeMap<String, Point>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Point {
    announcement: Arc<Announcement>,
    /// Whether federates that join later become members.
    is_for_all: bool,
    pub awaited: BTreeSet<FederateHandle>,
    /// Who has achieved it, and whether with success.
    pub achieved: BTreeMap<FederateHandle, bool>,
}

impl Federation {
    pub(super) fn join_roster(&mut self, federate: FederateHandle, scenarios: &ScenarioSet) {
        self.change_roster(scenarios, |roster, scenarios, clones| {
            roster.joined.insert(federate);
            for point in roster.points.values_mut().filter(|point| point.is_for_all) {
                point.awaited.insert(federate);
                let announcement =
                    Callback::AnnounceSynchronizationPoint(point.announcement.clone());
                clones.tell(federate, scenarios, announcement);
            }
        });
    }

    pub(super) fn leave_roster(&mut self, federate: FederateHandle, scenarios: &ScenarioSet) {
        self.change_roster(scenarios, |roster, _, _| {
            roster.joined.remove(&federate);
            for point in roster.points.values_mut() {
                point.awaited.remove(&federate);
                point.achieved.remove(&federate);
            }
        });
    }

    pub(super) fn register_point(
        &mut self,
        registrant: FederateHandle,
        scenarios: &ScenarioSet,
        announcement: &Arc<Announcement>,
        members: &[FederateHandle],
    ) {
        let label = &announcement.label;
        self.change_roster(scenarios, |roster, scenarios, clones| {
            let refusal = if roster.points.contains_key(label) {
                Some(Reason::LabelNotUnique)
            } else {
                let is_complete = members.iter().all(|member| roster.joined.contains(member));
                (!is_complete).then_some(Reason::SetMemberNotJoined)
            };
            if let Some(reason) = refusal {
                let failure = Arc::new(RegistrationFailure { label: label.clone(), reason });
                let answer = Callback::SynchronizationPointRegistrationFailed(failure);
                return clones.tell(registrant, scenarios, answer);
            }
            let answer = Callback::SynchronizationPointRegistrationSucceeded(label.clone());
            clones.tell(registrant, scenarios, answer);
            let is_for_all = members.is_empty();
            let awaited: BTreeSet<_> =
                if is_for_all { roster.joined.clone() } else { members.iter().copied().collect() };
            for &member in &awaited {
                clones.tell(
                    member,
                    scenarios,
                    Callback::AnnounceSynchronizationPoint(announcement.clone()),
                );
            }
            let (announcement, achieved) = (announcement.clone(), BTreeMap::new());
            roster
                .points
                .insert(label.clone(), Point { announcement, is_for_all, awaited, achieved });
        });
    }

    pub(super) fn achieve_point(
        &mut self,
        federate: FederateHandle,
        scenarios: &ScenarioSet,
        label: &str,
        successfully: bool,
    ) {
        self.change_roster(scenarios, |roster, _, _| {
            if let Some(point) = roster.points.get_mut(label) {
                point.awaited.remove(&federate);
                point.achieved.insert(federate, successfully);
            }
        });
    }

    /// Changes the roster, and then ends every point that awaits nobody.
    fn change_roster(
        &mut self,
        scenarios: &ScenarioSet,
        mut change: impl FnMut(&mut Roster, &ScenarioSet, &mut Clones),
    ) {
        self.roster.update(scenarios, |span, roster| {
            let (roster, scenarios) = (Arc::make_mut(roster), span.into());
            change(roster, &scenarios, &mut self.clones);
            for (label, point) in roster.points.extract_if(.., |_, point| point.awaited.is_empty())
            {
                let failed = point.achieved.iter().filter(|it| !it.1).map(|it| *it.0).collect();
                let done =
                    Callback::FederationSynchronized(Arc::new(Synchronization { label, failed }));
                for &member in point.achieved.keys() {
                    self.clones.tell(member, &scenarios, done.clone());
                }
            }
        });
    }
}
