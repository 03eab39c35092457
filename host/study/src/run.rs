//! Running a plan: in one execution, or without cloning in one per scenario.

use std::{mem, sync::Arc, time::Instant};

use rayon::prelude::*;
use wasmfed_rti::{Charter, Member};

use crate::{
    CloningMode, Error, Options, Outcome, Plan, Progress, When,
    execution::{Execution, Exploration, Findings, Setting},
    memory::MemoryGuard,
};

/// Guests run on the workers' stacks.
const STACK_SIZE: usize = 16 << 20;

/// Runs every scenario of a plan, and calls `progress` about ten times a second.
pub fn run(
    plan: &Plan,
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let charter = &Arc::new(charter(plan)?);
    let threads = options.threads.get();
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE).build()?;
    let memory = &MemoryGuard::new(plan.limits.total_memory);
    let setting = Setting { plan, charter, is_parallel: threads > 1, memory, progress };
    let Findings { mut scenarios, clonings, mut stats, usage, .. } =
        pool.install(|| match options.cloning {
            CloningMode::Incremental => {
                Execution::new(setting, Exploration::Incremental, options.merging).run()
            }
            CloningMode::Entire => Execution::new(setting, Exploration::Entire, None).run(),
            CloningMode::None if plan.rankings.is_empty() => run_separately(setting, threads),
            CloningMode::None => Err(Error::RankingWithoutCloning),
        })?;
    stats.seconds = started.elapsed().as_secs_f64();

    scenarios.sort_by(|a, b| a.0.cmp(&b.0));
    let scenarios = scenarios.into_iter().map(|(_, scenario)| scenario).collect();
    Ok(Outcome { scenarios, clonings, stats, warnings: usage.warnings(plan) })
}

/// Checks a plan, and draws up what the RTI needs of it.
fn charter(plan: &Plan) -> Result<Charter, Error> {
    let members = plan.federates.iter().map(|federate| Member {
        name: federate.name.clone(),
        federate_type: federate.federate_type.clone(),
        start: federate.start,
    });
    let (name, fom) = (plan.name.clone(), plan.fom.clone());
    let charter = Charter { name, fom, members: members.collect() };
    if plan.until.is_nan() || plan.until < 0.0 {
        return Err(Error::InvalidTime { what: "the end time".to_owned(), time: plan.until });
    }
    let check_time = |time, what: &dyn Fn() -> String| match charter.is_valid_time(time) {
        true => Ok(()),
        false => Err(Error::InvalidTime { what: what(), time }),
    };
    for Member { name, start, .. } in &charter.members {
        check_time(*start, &|| format!("the start of `{name}`"))?;
    }
    for trigger in &plan.triggers {
        trigger.question().check().map_err(Error::InvalidTrigger)?;
        if let When::At(time) | When::After { delay: time, .. } = trigger.when {
            check_time(time, &|| format!("the time of `{}`", trigger.name))?;
        }
    }
    plan.rankings
        .iter()
        .try_for_each(|it| check_time(it.time, &|| "the time of a ranking".to_owned()))?;
    Ok(charter)
}

/// Runs each scenario alone. A run finds further scenarios, which make up the next wave.
fn run_separately(setting: Setting<'_>, threads: usize) -> Result<Findings, Error> {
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
        let progress = &|one: Progress| {
            (setting.progress)(Progress { scenarios: known, steps: steps + one.steps, ..one });
        };
        let at_once = wave.len().min(threads) as u64;
        let is_parallel = setting.is_parallel && at_once == 1;
        let setting = Setting { is_parallel, progress, ..setting };
        let run = |prefix| {
            Execution::new(setting, Exploration::Single { prefix, passed_over: Vec::new() }, None)
                .run()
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
