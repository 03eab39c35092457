//! Taking a round's steps: on all cores when that pays, and otherwise in place.

use std::{cmp::Reverse, mem};

use rayon::prelude::*;
use wasmfed_contract::Callback;
use wasmfed_rti::{Moment, Round, Step};

use super::Execution;
use crate::{Error, Part, StepTrace, runner::Runner};

/// The host's own work for a step, in instructions.
const STEP_OVERHEAD: u64 = 1_000;
/// Waking a thread and moving guests to its cache cost about as much as this many instructions.
const WORTH_SHARING: u64 = 200_000;
/// A round in which thousands of new clones come to life can use up memory all by itself.
const STEPS_BETWEEN_MEMORY_CHECKS: usize = 2048;

/// Keeps what each step did.
pub(crate) struct Tracer {
    pub steps: Vec<StepTrace>,
    /// Gets the inputs of its federate, and has no effect on anyone.
    pub understudy: Option<Runner>,
}

impl Execution<'_> {
    /// Returns a guess at the work.
    pub(super) fn take_steps(&mut self, moment: Moment, round: &Round) -> Result<u64, Error> {
        if round.steps.len() <= STEPS_BETWEEN_MEMORY_CHECKS {
            return Ok(self.take(moment, round, &round.steps));
        }
        let mut work = 0;
        for (n, steps) in round.steps.chunks(STEPS_BETWEEN_MEMORY_CHECKS).enumerate() {
            if n > 0 {
                self.check_memory()?;
            }
            work += self.take(moment, round, steps);
        }
        Ok(work)
    }

    fn take(&mut self, moment: Moment, round: &Round, steps: &[Step]) -> u64 {
        let (mut total, mut longest) = (0_u64, 0);
        for step in steps {
            let work = self.runner(step.clone).expected_work.0.min(u64::from(u32::MAX));
            (total, longest) = (total + work, longest.max(work));
            let messages = round.callbacks(step).iter().filter(|it| it.envelope().is_some());
            self.stats.messages += messages.count() as u64;
        }
        self.stats.steps_run += steps.len() as u64;

        if self.tracer.is_some() {
            steps.iter().for_each(|step| self.take_traced(moment, round.callbacks(step), step));
        } else if self.setting.is_parallel && total - longest > WORTH_SHARING {
            self.take_in_parallel(moment, round, steps);
        } else {
            for step in steps {
                let runner = self.runners[step.clone.index()].as_mut().expect("it is alive");
                let ambassador = self.federation.ambassador(step.clone);
                runner.step(self.setting.plan, moment, ambassador, round.callbacks(step));
            }
        }
        total + STEP_OVERHEAD * steps.len() as u64
    }

    #[inline(never)]
    fn take_traced(&mut self, moment: Moment, batch: &[Callback], step: &Step) {
        let (plan, ambassador) = (self.setting.plan, self.federation.ambassador(step.clone));
        let (Some(runner), Some(tracer)) =
            (&mut self.runners[step.clone.index()], &mut self.tracer)
        else {
            return;
        };
        let understudy = tracer
            .understudy
            .as_mut()
            .filter(|it| it.federate() == step.federate && it.fault.is_none());
        let rehearsal = understudy.map(|understudy| {
            let mut ambassador = ambassador.clone();
            understudy.context.imitate(&runner.context);
            understudy.products.questions.clear();
            understudy.step(plan, moment, &mut ambassador, batch);
            understudy.trace(moment, &ambassador, batch).conduct
        });
        runner.step(plan, moment, ambassador, batch);
        tracer
            .steps
            .push(StepTrace { understudy: rehearsal, ..runner.trace(moment, ambassador, batch) });
    }

    #[inline(never)]
    fn take_in_parallel(&mut self, moment: Moment, round: &Round, steps: &[Step]) {
        let mut steps: Vec<&Step> = steps.iter().collect();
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
        let _waiting = Part::Nothing.enter();
        jobs.into_iter().par_bridge().for_each(|((runner, ambassador), step)| {
            runner.step(plan, moment, ambassador, round.callbacks(step));
        });
    }
}
