//! Running without cloning: the reference for the other modes.

use std::mem;

use rayon::prelude::*;

use crate::{
    Advanced, Error, Pause, Progress,
    execution::{Execution, Exploration, Findings, Setting},
};

/// Runs each scenario alone. A run finds further scenarios, which make up the next wave.
pub(crate) fn run_separately(
    setting: &Setting<'_>,
    threads: usize,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Findings, Error> {
    let mut all = Findings { passed_over: vec![Vec::new()], ..Findings::default() };
    while !all.passed_over.is_empty() {
        let wave = mem::take(&mut all.passed_over);
        let (known, steps) = ((all.scenarios.len() + wave.len()) as u64, all.stats.steps_run);
        let limit = setting.plan.limits.scenarios;
        if known > limit {
            let decision = all.scenarios.last().and_then(|(_, it)| it.choices.last());
            let decision = decision.map(|(name, _)| name.clone()).unwrap_or_default();
            return Err(Error::TooManyScenarios { decision, limit });
        }
        let at_once = wave.len().min(threads) as u64;
        let setting =
            Setting { is_parallel: setting.is_parallel && at_once == 1, ..setting.clone() };
        let run = |prefix| {
            let exploration = Exploration::Single { prefix, passed_over: Vec::new() };
            let mut execution = Execution::new(setting.clone(), exploration, None);
            while execution.advance(Pause::FOR_PROGRESS)? != Advanced::ToEnd {
                let one = execution.progress();
                progress(Progress { scenarios: known, steps: steps + one.steps, ..one });
            }
            Ok::<_, Error>(execution.conclude())
        };
        for one in wave.into_par_iter().with_max_len(1).map(run).collect::<Vec<_>>() {
            let one = one?;
            all.scenarios.extend(one.scenarios);
            all.usage.extend(one.usage);
            all.passed_over.extend(one.passed_over);
            all.stats.steps_run += one.stats.steps_run;
            all.stats.steps_unshared += one.stats.steps_unshared;
            all.stats.messages += one.stats.messages;
            all.stats.clones_peak = all.stats.clones_peak.max(one.stats.clones_peak * at_once);
        }
    }
    Ok(all)
}
