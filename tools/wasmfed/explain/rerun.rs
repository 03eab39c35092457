//! Runs one stored scenario again, alone and from time zero.

use std::{num::NonZeroUsize, sync::Arc, time::Duration};

use wasmfed_contract::{FederateHandle, Snapshot};
use wasmfed_store::StoredScenario;
use wasmfed_study::{Advanced, Error, Options, Pause, Plan, Ranking, Run, Scenario, StepTrace};

/// As soon as the engine looks at the clock, which it does every thousand steps at the latest.
const SOON: Pause = Pause { before: None, after: Some(Duration::ZERO), after_rounds: None };

/// The plan of one scenario of a study.
pub fn plan_of(study: &Plan, scenario: &StoredScenario) -> Plan {
    let mut plan = study.only(&Vec::from_iter(scenario.choices.clone()));
    // A decision that the stored scenario never took ends the run at once.
    plan.limits.scenarios = 1;
    // Its rivals are absent, so the ranking that it lost must keep nobody.
    let lost = study.rankings.iter().find(|ranking| scenario.pruned_at == Some(ranking.time));
    plan.rankings.extend(lost.map(|ranking| Ranking { keep: 0, ..ranking.clone() }));
    plan
}

/// A scenario under way. As an iterator it runs on, and gives the steps a few at a time.
pub struct Rerun<'a> {
    run: Run<'a>,
    state: Result<Advanced, Error>,
}

impl<'a> Rerun<'a> {
    /// Keeps no steps, and so can take those of a round on several threads.
    pub fn untraced(plan: &'a Plan, threads: NonZeroUsize) -> Result<Self, Error> {
        let options = Options { threads, merging: None, ..Options::default() };
        Ok(Self { run: Run::start(plan, &options)?, state: Ok(Advanced::Partly) })
    }

    pub fn traced(
        plan: &'a Plan,
        understudy: Option<(FederateHandle, Arc<dyn Snapshot>)>,
    ) -> Result<Self, Error> {
        let mut rerun = Self::untraced(plan, NonZeroUsize::MIN)?;
        rerun.run.trace(understudy);
        Ok(rerun)
    }

    /// Runs to the end.
    pub fn finish(mut self) -> Result<Scenario, Error> {
        self.by_ref().for_each(drop);
        self.state?;
        self.run.finish()?.scenarios.pop().ok_or(Error::Inconsistent)
    }
}

impl Iterator for Rerun<'_> {
    type Item = Vec<StepTrace>;

    fn next(&mut self) -> Option<Self::Item> {
        matches!(self.state, Ok(Advanced::Partly)).then(|| {
            self.state = self.run.advance(SOON);
            self.run.take_trace()
        })
    }
}
