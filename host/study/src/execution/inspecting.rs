//! Looking into an execution between two rounds, which changes no result.

use wasmfed_contract::{AttributeHandle, FederateHandle, LogicalTime, ObjectInstanceHandle};
use wasmfed_rti::Charter;

use super::{Execution, watch};
use crate::{LastValue, Registered, Running, Timing, context::Context};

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
        let objects = self.federation.objects(leaf.span.start);
        objects.filter(|it| self.charter().beyond_home(it.object).is_none())
    }

    pub fn last_value(
        &self,
        Running(leaf): Running<'_>,
        attribute: (ObjectInstanceHandle, AttributeHandle),
    ) -> Option<&LastValue> {
        self.watch.last_values.as_ref()?.get(attribute, leaf.span.start)
    }

    /// One of its scenarios that has made no other choice than one of any member.
    pub fn counterpart<'s>(&'s self, scenario: Running<'s>) -> Option<Running<'s>> {
        if self.neighbours.is_none() {
            return Some(scenario);
        }
        self.tree.leaves(&self.find(&vec![scenario.0.path.to_choices()])).next().map(Running)
    }

    pub fn charter(&self) -> &Charter {
        &self.setting.charter
    }
}
