//! Taking a round's steps: on all cores when that pays, and otherwise in place.

use std::{cmp::Reverse, mem};

use rayon::prelude::*;
use wasmfed_rti::{Moment, Round, Step};

use super::Execution;

/// The host's own work for a step, in instructions.
const STEP_OVERHEAD: u64 = 1_000;
/// Waking a thread and moving guests to its cache cost about as much as this many instructions.
const WORTH_SHARING: u64 = 200_000;

impl Execution<'_> {
    /// Returns a guess at the work.
    pub(super) fn take_steps(&mut self, moment: Moment, round: &Round) -> u64 {
        let (mut total, mut longest) = (0_u64, 0);
        for step in &round.steps {
            let work = self.runner(step.clone).expected_work.0.min(u64::from(u32::MAX));
            (total, longest) = (total + work, longest.max(work));
            let messages = round.callbacks(step).iter().filter(|it| it.envelope().is_some());
            self.stats.messages += messages.count() as u64;
        }
        self.stats.steps_run += round.steps.len() as u64;

        if self.setting.is_parallel && total - longest > WORTH_SHARING {
            self.step_in_parallel(moment, round);
        } else {
            for step in &round.steps {
                let runner = self.runners[step.clone.index()].as_mut().expect("it is alive");
                let ambassador = self.federation.ambassador(step.clone);
                runner.step(self.setting.plan, moment, ambassador, round.callbacks(step));
            }
        }
        total + STEP_OVERHEAD * round.steps.len() as u64
    }

    fn step_in_parallel(&mut self, moment: Moment, round: &Round) {
        let mut steps: Vec<&Step> = round.steps.iter().collect();
        steps.sort_unstable_by_key(|step| step.clone);
        let ambassadors = self.federation.ambassadors(steps.iter().map(|step| step.clone));
        let (mut runners, mut passed) = (self.runners.iter_mut(), 0);
        let runners = steps.iter().map(|step| {
            let skipped = step.clone.index() - mem::replace(&mut passed, step.clone.index() + 1);
            runners.nth(skipped).and_then(Option::as_mut).expect("it is alive")
        });
        let mut jobs: Vec<_> = runners.zip(ambassadors).zip(&steps).collect();
        // Longest first, so that no thread is left with a long one at the end.
        jobs.sort_by_key(|((runner, _), _)| Reverse(runner.expected_work));
        let plan = self.setting.plan;
        jobs.into_iter().par_bridge().for_each(|((runner, ambassador), step)| {
            runner.step(plan, moment, ambassador, round.callbacks(step));
        });
    }
}
