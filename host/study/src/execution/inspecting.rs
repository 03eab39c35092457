//! Looking into an execution between two rounds, which changes no result.

use wasmfed_contract::{AttributeHandle, FederateHandle, LogicalTime, ObjectInstanceHandle};

use super::{Execution, Findings, conclusion::scenarios, watch};
use crate::{
    LastValue, Registered, Running, Status, Timing,
    context::Context,
    tree::{Leaf, Stage},
};

impl Execution<'_> {
    /// Keeps the last value of every attribute. It must come before anything else.
    pub fn keep_values(&mut self) {
        self.keeps_values = true;
        self.open_tap();
    }

    /// Tells the federation which updates are of interest.
    pub(super) fn open_tap(&mut self) {
        let plan = self.setting.plan;
        if self.keeps_values {
            self.watch.last_values.get_or_insert_default();
            self.federation.watch((0..plan.fom.attributes().len() as AttributeHandle).collect());
        } else {
            self.watch.last_values = None;
            self.federation.watch(watch::attributes(plan));
        }
    }

    pub fn reached(&self) -> Option<LogicalTime> {
        self.reached
    }

    pub fn next_time(&self) -> Option<LogicalTime> {
        let moments = [self.federation.next_moment(), self.timeline.next_moment()];
        moments.into_iter().flatten().min().map(|moment| moment.time())
    }

    pub fn running(&self) -> impl Iterator<Item = Running<'_>> {
        self.tree.iter().filter(|leaf| leaf.is_running()).map(Running)
    }

    pub fn has_raised(&self, decision: &str) -> bool {
        self.usage.raised.contains(decision)
    }

    pub fn timings(&self, Running(leaf): Running<'_>) -> Vec<Timing> {
        self.federation.timings(leaf.span.start)
    }

    pub fn context(
        &self,
        Running(leaf): Running<'_>,
        federate: FederateHandle,
    ) -> Option<&Context> {
        let clone = self.federation.clones_of(federate, &leaf.span.into()).pop()?;
        self.runners[clone.index()].as_ref().map(|runner| &runner.context)
    }

    pub fn objects(&self, Running(leaf): Running<'_>) -> impl Iterator<Item = Registered> {
        self.federation.objects(leaf.span.start)
    }

    pub fn last_value(
        &self,
        Running(leaf): Running<'_>,
        attribute: (ObjectInstanceHandle, AttributeHandle),
    ) -> Option<&LastValue> {
        self.watch.last_values.as_ref()?.get(attribute, leaf.span.start)
    }

    /// The results if every scenario finished now.
    pub fn findings_so_far(&mut self) -> Findings {
        for clone in Vec::from_iter(self.federation.clones()) {
            self.follow(clone);
        }
        let mut leaves: Vec<Leaf> = self.tree.iter().cloned().collect();
        for leaf in &mut leaves {
            if matches!(leaf.stage, Stage::Running | Stage::Restoring(_)) {
                leaf.stage = Stage::Ended { status: Status::Finished, idle: Vec::new() };
            }
        }
        let mut stats = self.stats;
        let scenarios = scenarios(self.setting.plan, leaves, self.ledger.clone(), &mut stats);
        Findings { scenarios, clonings: self.clonings.clone(), stats, ..Findings::default() }
    }
}
