//! The files that each federate has left behind, in each scenario.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wasmfed_contract::FederateHandle;
use wasmfed_rti::{ByScenario, ScenarioSet, Span};

use super::Disk;

/// For each federate that writes files, the disk of the last clone to stop serving each scenario.
#[derive(Clone, Debug, Default)]
pub(crate) struct Legacies(BTreeMap<FederateHandle, ByScenario<Disk>>);

/// One disk of the [`Legacies`], as it is stored.
#[derive(Serialize, Deserialize)]
pub(crate) struct Legacy {
    pub federate: FederateHandle,
    scenarios: ScenarioSet,
    pub disk: Disk,
}

impl Legacies {
    /// Notes that a clone which served the scenarios `before` goes on with those `after`, if any.
    pub fn leave(
        &mut self,
        federate: FederateHandle,
        disk: &Disk,
        before: &ScenarioSet,
        after: Option<&ScenarioSet>,
    ) {
        if disk.has_written() || self.0.contains_key(&federate) {
            let left = after.map_or_else(|| before.clone(), |after| before.difference(after));
            self.0.entry(federate).or_default().assign(&left, disk);
        }
    }

    pub fn of(&self, scenario: Span) -> Vec<(FederateHandle, Disk)> {
        let disks = self.0.iter().map(|(&federate, disks)| (federate, disks.at(scenario.start)));
        disks.filter(|(_, disk)| disk.has_written()).map(|(it, disk)| (it, disk.clone())).collect()
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.0.values_mut().for_each(|disks| disks.rescale(new_edge));
    }

    pub fn store(&self) -> Vec<Legacy> {
        let all = ScenarioSet::ALL;
        let legacies = self.0.iter().flat_map(|(&federate, disks)| {
            let legacy = move |(span, disk): (Span, &Disk)| Legacy {
                federate,
                scenarios: span.into(),
                disk: disk.clone(),
            };
            disks.within(&all).map(legacy)
        });
        legacies.collect()
    }

    pub fn load(stored: Vec<Legacy>) -> Self {
        let mut legacies = Self::default();
        for Legacy { federate, scenarios, disk } in stored {
            legacies.leave(federate, &disk, &scenarios, None);
        }
        legacies
    }
}
