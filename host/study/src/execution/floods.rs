//! Ending the scenarios in which messages or decisions pile up without end.

use std::sync::Arc;

use wasmfed_contract::{Fault, FederateHandle};
use wasmfed_rti::{Backlog, CloneId, ScenarioSet};

use super::Execution;
use crate::{Crash, Failure, Status, quota, tree::Leaf};

/// The queues are weighed again once enough work has been done to fill this part of the limit.
/// Sending a byte takes an instruction at least.
const PARTS_OF_THE_LIMIT: u64 = 8;
/// And no sooner than after so many instructions for each message that was weighed.
const WORK_PER_MESSAGE: u64 = 200;

impl Execution<'_> {
    /// Counts the work of a round, and from time to time looks at the queues.
    #[inline]
    pub(super) fn watch_queues(&mut self, work: u64) {
        self.work_until_weighing = self.work_until_weighing.saturating_sub(work);
        if self.work_until_weighing == 0 {
            self.weigh_queues();
        }
    }

    #[cold]
    fn weigh_queues(&mut self) {
        let plan = self.setting.plan;
        let limit = plan.limits.queued;
        let (backlogs, weighed) = self.federation.backlogs(limit);
        self.work_until_weighing = (limit / PARTS_OF_THE_LIMIT).max(weighed * WORK_PER_MESSAGE);
        for Backlog { scenarios, receiver, sender } in backlogs {
            let [to, from] = [receiver, sender].map(|it| &plan.federates[it as usize].name);
            let mut what = format!("bytes of messages wait for `{to}`");
            if sender != receiver {
                what += &format!(", most of them from `{from}`");
            }
            self.fail(&scenarios, sender, quota::excess(limit, "queued", &what));
        }
    }

    /// Ends those of a clone's scenarios in which a decision would be one too many.
    pub(super) fn limit_decisions(&mut self, clone: CloneId, label: &str) {
        let Some(served) = self.federation.scenarios(clone) else { return };
        let limit = self.setting.plan.limits.decisions;
        let is_full = |leaf: &&Leaf| {
            leaf.path.branches().count() as u64 >= limit && leaf.path.option_of(label).is_none()
        };
        let full: ScenarioSet =
            self.tree.leaves(served).filter(is_full).map(|it| it.span).collect();
        if !full.is_empty() {
            let federate = self.runner(clone).federate();
            let fault = quota::excess(limit, "decisions", "decisions in one scenario");
            self.fail(&full, federate, fault);
        }
    }

    pub(super) fn fail(&mut self, scenarios: &ScenarioSet, federate: FederateHandle, fault: Fault) {
        let crash = Crash { federate, time: self.now, fault };
        self.end(scenarios, &Status::Failed(Arc::new(Failure::Crash(crash))));
    }
}
