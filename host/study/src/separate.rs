//! Running without cloning: the reference for the other modes.

use std::{collections::BTreeMap, mem};

use rayon::prelude::*;

use crate::{
    Advanced, Error, Pause, Progress, community::Together, execution::Exploration,
    harvest::Findings, workshop::Workshop,
};

/// The rank of the option to take at each of some decisions.
type Prefix = BTreeMap<String, usize>;

/// Runs each scenario alone. A run finds further scenarios, which make up the next wave.
pub(crate) fn run_separately(
    workshop: &Workshop<'_>,
    threads: usize,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Findings, Error> {
    let (mut all, mut passed_over) = (Findings::default(), vec![Prefix::new()]);
    while !passed_over.is_empty() {
        let wave = mem::take(&mut passed_over);
        let (known, steps) = ((all.scenarios.len() + wave.len()) as u64, all.stats.steps_run);
        let limit = workshop.plan.limits.scenarios;
        if known > limit {
            let decision = all.scenarios.last().and_then(|(_, it)| it.choices.last());
            let decision = decision.map(|(name, _)| name.clone()).unwrap_or_default();
            return Err(Error::TooManyScenarios { decision, limit });
        }
        let at_once = wave.len().min(threads) as u64;
        let mut workshop = workshop.clone();
        workshop.is_parallel &= at_once == 1;
        let progress = |one: Progress| {
            progress(Progress { scenarios: known, steps: steps + one.steps, ..one });
        };
        let run = |prefix| run_one(&workshop, prefix, &progress);
        for found in wave.into_par_iter().with_max_len(1).map(run).collect::<Vec<_>>() {
            let (one, others) = found?;
            let clones_peak = all.stats.clones_peak.max(one.stats.clones_peak * at_once);
            all.add(one);
            all.stats.clones_peak = clones_peak;
            passed_over.extend(others);
        }
    }
    Ok(all)
}

/// Takes the first option at each new decision, and returns a prefix for each of the others.
fn run_one(
    workshop: &Workshop<'_>,
    prefix: Prefix,
    progress: &dyn Fn(Progress),
) -> Result<(Findings, Vec<Prefix>), Error> {
    let exploration = Exploration::Single { prefix: prefix.clone(), widths: BTreeMap::new() };
    let mut run = Together::new(workshop, &exploration);
    while run.advance(Pause::FOR_PROGRESS)? != Advanced::ToEnd {
        progress(run.progress());
    }
    let widths: BTreeMap<_, _> = run.executions().flat_map(|it| it.widths()).collect();
    let findings = Findings::of_members(workshop.plan, run.into_harvests())?;

    let (mut so_far, mut others) = (Prefix::new(), Vec::new());
    for (ranks, scenario) in &findings.scenarios {
        for ((decision, _), &rank) in scenario.choices.iter().zip(ranks) {
            let width = widths.get(decision).filter(|_| !prefix.contains_key(decision));
            for other in 1..width.copied().unwrap_or_default() {
                others
                    .push(so_far.clone().into_iter().chain([(decision.clone(), other)]).collect());
            }
            so_far.insert(decision.clone(), rank);
        }
    }
    Ok((findings, others))
}
