//! Backing off from merge checks that fail, and from merges that do not last.

use wasmfed_contract::LogicalTime;
use wasmfed_rti::ScenarioSet;

/// The most like steps that a clone must take in a row before it is checked.
const MAX_PATIENCE: u32 = 32;
/// A merge was in vain if the same scenarios part again within so many steps.
const THRASHING_STEPS: u32 = 8;

/// When one clone is next worth a check.
#[derive(Clone, Debug, Default)]
pub(crate) struct Convergence {
    /// How many steps in a row were like another clone's.
    streak: u32,
    /// How many checks or merges were in vain. Each doubles the streak needed.
    setbacks: u32,
    not_before: LogicalTime,
    last_merge: Option<RecentMerge>,
}

#[derive(Clone, Debug)]
struct RecentMerge {
    scenarios: ScenarioSet,
    setbacks: u32,
    steps_since: u32,
}

impl Convergence {
    pub fn for_child(&self, scenarios: &ScenarioSet) -> Self {
        let undone =
            self.last_merge.as_ref().filter(|it| !it.scenarios.intersection(scenarios).is_empty());
        let setbacks = undone.map_or(0, |merge| merge.setbacks + 1);
        Self { setbacks, not_before: self.not_before, ..Self::default() }
    }

    /// A check found no twin. That counts against the clone unless it was only there for comparison.
    pub fn note_failure(&mut self, is_setback: bool, not_before: LogicalTime) {
        self.setbacks += u32::from(is_setback);
        (self.streak, self.not_before) = (0, not_before);
    }

    /// The clone has taken over the scenarios of another.
    pub fn note_merge(&mut self, other: &Self, scenarios: ScenarioSet) {
        self.last_merge = Some(RecentMerge { scenarios, setbacks: other.setbacks, steps_since: 0 });
    }

    pub fn forget_merge(&mut self) {
        self.last_merge = None;
    }

    pub fn note_step(&mut self, has_twin: bool) {
        self.streak = if has_twin { self.streak.saturating_add(1) } else { 0 };
        self.last_merge.take_if(|merge| {
            merge.steps_since += 1;
            merge.steps_since > THRASHING_STEPS
        });
    }

    /// Whether the streak is at least `1 / share` of what it should be.
    pub fn is_ripe(&self, now: LogicalTime, share: u32) -> bool {
        let patience = 1 << self.setbacks.min(MAX_PATIENCE.ilog2());
        self.streak.saturating_mul(share) >= patience && now >= self.not_before
    }
}
