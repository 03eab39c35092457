//! Ending an execution that has run out of steps, and handing over its history.

use std::sync::Arc;

use wasmfed_rti::Standstill;

use super::Execution;
use crate::{
    Failure, Harvest, Status,
    tree::{Leaf, Stage},
};

impl Execution<'_> {
    /// Ends the running scenarios, in which no step is left.
    pub(super) fn end_standstills(&mut self) {
        let running = self.tree.select(Leaf::is_running);
        if !running.is_empty() {
            // They have waited out the run, so a trigger that a fork adds would miss them.
            self.reached = Some(self.setting.plan.until);
        }
        self.tree.change(&running, |leaf| {
            let Standstill { waits, idle } =
                self.federation.standstill(leaf.span.start, self.setting.plan.until);
            let status = match waits.is_empty() {
                true => Status::Finished,
                false => Status::Failed(Arc::new(Failure::Deadlock(waits))),
            };
            leaf.stage = Stage::Ended { status, idle };
        });
        for clone in self.federation.retire(&running) {
            self.follow(clone);
        }
    }

    /// All that has happened.
    pub fn into_harvest(self) -> Harvest {
        let Self { tree, ledger, usage, clonings, stats, .. } = self;
        Harvest::new(tree.into_leaves(), ledger, usage, clonings, stats)
    }

    /// The same while it goes on.
    pub(super) fn history(&mut self) -> Harvest {
        for clone in Vec::from_iter(self.federation.clones()) {
            self.follow(clone);
        }
        let (leaves, ledger) = (self.tree.iter().cloned().collect(), self.ledger.clone());
        Harvest::new(leaves, ledger, self.usage.clone(), self.clonings.clone(), self.stats)
    }

    /// The same as if every scenario finished now.
    pub fn harvest_so_far(&mut self) -> Harvest {
        let mut harvest = self.history();
        for leaf in &mut harvest.leaves {
            if matches!(leaf.stage, Stage::Running | Stage::Restoring(_)) {
                leaf.stage = Stage::Ended { status: Status::Finished, idle: Vec::new() };
            }
        }
        harvest
    }
}
