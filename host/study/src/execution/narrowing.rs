//! Leaving some of an execution's scenarios to others.

use wasmfed_rti::ScenarioSet;

use super::Execution;
use crate::{
    Shard, Stats,
    tree::{Leaf, Stage},
};

impl Leaf {
    fn has_a_future(&self) -> bool {
        matches!(self.stage, Stage::Running | Stage::Restoring(_))
    }
}

impl Execution<'_> {
    pub fn open_scenarios(&self) -> usize {
        self.tree.iter().filter(|leaf| leaf.has_a_future()).count()
    }

    /// In proportion, so that those who look through the tree at each pause stay linear in its size.
    pub fn pause_at_branching(&mut self) {
        self.pause_above = self.tree.len() + self.tree.len() / 8;
    }

    pub fn keep_part(&mut self, index: usize, count: usize) {
        let (open, mut place) = (self.open_scenarios(), 0);
        let others = self.tree.iter().filter(|leaf| {
            let part = if leaf.has_a_future() { place * count / open } else { 0 };
            place += usize::from(leaf.has_a_future());
            part != index
        });
        self.drop_scenarios(&others.map(|leaf| leaf.span).collect());
        if index > 0 {
            self.clonings.clear();
            self.stats = Stats { clones_peak: self.clones_alive, ..Stats::default() };
        }
    }

    pub fn keep_shard(&mut self, shard: Shard) {
        let paths = Vec::from_iter(self.tree.iter().map(|leaf| leaf.path.ranks()));
        let leaves = self.tree.iter().zip(shard.stretches(&paths));
        let others = leaves.filter(|(leaf, stretch)| match leaf.stage {
            Stage::Dropped => false,
            _ if leaf.has_a_future() => !shard.touches(stretch),
            _ => !shard.owns(stretch),
        });
        let others: ScenarioSet = others.map(|(leaf, _)| leaf.span).collect();
        if others.is_empty() {
            return;
        }
        // Up to here every shard has made the same clones, and one of them tells of those.
        if shard.index() > 0 && self.tree.iter().all(|leaf| leaf.stage != Stage::Dropped) {
            self.clonings.clear();
        }
        self.drop_scenarios(&others);
    }
}
