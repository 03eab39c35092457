//! The HLA's save and restore services.
//!
//! Rounds run in order of time for all scenarios together, so one that goes back in time cannot
//! stay among the others. It waits until they have ended, and then takes their place.

use std::{collections::BTreeMap, mem, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{Callback, FederateHandle};
use wasmfed_rti::{Charter, Federation, ScenarioSet, Span};

use super::{Execution, stored::World};
use crate::{Crash, Failure, Status, services::limit_fault, tree::Stage};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Save {
    label: String,
    /// Those in which it is the last save with its label.
    scenarios: ScenarioSet,
    /// Dropped when no scenario can go back to it any more.
    pub world: Option<World>,
}

impl Save {
    pub fn rescale(&mut self, charter: &Arc<Charter>, new_edge: &impl Fn(u64) -> u64) {
        self.scenarios.rescale(new_edge);
        if let Some(world) = &mut self.world
            && let Some(mut federation) =
                Federation::load(charter.clone(), world.federation.clone())
        {
            federation.rescale(new_edge);
            world.federation = federation.store(&ScenarioSet::ALL);
            world.timeline.rescale(new_edge);
            world.watch.rescale(new_edge);
        }
    }
}

impl Execution<'_> {
    pub(super) fn save(&mut self, scenarios: &ScenarioSet, label: String) {
        let running = self.tree.leaves(scenarios).filter(|leaf| leaf.is_running());
        let scenarios: ScenarioSet = running.map(|leaf| leaf.span).collect();
        if scenarios.is_empty() {
            return;
        }
        for replaced in self.saves.iter_mut().filter(|save| save.label == label) {
            replaced.scenarios = replaced.scenarios.difference(&scenarios);
            replaced.world.take_if(|_| replaced.scenarios.is_empty());
        }
        let mut world = self.capture(&scenarios);
        world.timeline.drop_unrepeatable();
        self.federation.announce(
            &scenarios,
            self.now,
            None,
            &Callback::FederationSaved(label.clone()),
        );
        self.saves.push(Save { label, scenarios, world: Some(world) });
    }

    pub(super) fn await_restore(
        &mut self,
        scenarios: &ScenarioSet,
        asker: FederateHandle,
        label: String,
    ) {
        let limit = self.setting.plan.limits.restores;
        let mut by_save = BTreeMap::<Option<usize>, Vec<Span>>::new();
        let mut exhausted = Vec::new();
        for leaf in self.tree.leaves(scenarios).filter(|leaf| leaf.is_running()) {
            let is_meant =
                |save: &Save| save.label == label && save.scenarios.contains(leaf.span.start);
            match self.saves.iter().position(is_meant) {
                Some(_) if leaf.restores >= limit => exhausted.push(leaf.span),
                save => by_save.entry(save).or_default().push(leaf.span),
            }
        }
        for (save, spans) in by_save {
            match save {
                Some(save) => self.stop(&spans.into(), &Stage::Restoring(save)),
                None => {
                    let refusal = Callback::RequestFederationRestoreFailed(label.clone());
                    self.federation.announce(&spans.into(), self.now, Some(asker), &refusal);
                }
            }
        }
        let fault = limit_fault(format!("more than {limit} restores"), "restores");
        let crash = Crash { federate: asker, time: self.now, fault };
        self.end(&exhausted.into(), &Status::Failed(Arc::new(Failure::Crash(crash))));
    }

    /// Once no scenario runs, lets those that wait for one save go on. Returns whether any did.
    pub(super) fn restore_next(&mut self) -> bool {
        let waiting = self.tree.leaves(&ScenarioSet::ALL).find_map(|leaf| match leaf.stage {
            Stage::Restoring(place) => Some(place),
            _ => None,
        });
        let Some(place) = waiting else { return false };
        let scenarios = self.tree.select(|leaf| leaf.stage == Stage::Restoring(place));
        self.tree.change(&scenarios, |leaf| {
            (leaf.stage, leaf.restores) = (Stage::Running, leaf.restores + 1)
        });
        let Save { label, world, .. } = self.saves[place].clone();
        world.and_then(|world| self.enter(world)).expect("a save that is waited for is kept");
        // The other scenarios keep the files with which they ended, not those of the save.
        let legacies = mem::take(&mut self.ledger.legacies);
        for clone in self.federation.retire(&ScenarioSet::ALL.difference(&scenarios)) {
            self.follow(clone);
        }
        self.ledger.legacies = legacies;
        self.federation.announce(&scenarios, self.now, None, &Callback::FederationRestored(label));
        true
    }
}
