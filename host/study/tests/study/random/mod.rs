//! Random federations: every scenario equals its separate run, and obeys the HLA.
//!
//! [`studies`] adds merging, triggers and saves, [`checkpoints`] breaks such runs up,
//! [`steering`] intervenes in them, and [`communities`] divides them into members.
//! `WASMFED_CASES=5000` tries more seeds, and `WASMFED_SEED=17` only that one.

mod agent;
mod call;
mod checker;
mod checkpoints;
mod communities;
mod coverage;
mod doctored;
mod federation;
mod inquiry;
mod moves;
mod questions;
mod seeds;
mod steering;
mod studies;
mod trace;

use std::collections::{BTreeMap, BTreeSet};

use wasmfed_study::Outcome;

pub use self::call::Request;
use self::{
    coverage::{Coverage, FEATURES},
    federation::Federation,
    seeds::for_all_seeds,
    trace::{Log, Trace},
};
use crate::harness::*;

/// The ways to run a study that must all give the results of separate runs.
fn ways(seed: u64) -> [Options; 3] {
    let threads = [2, 3, 8][seed as usize % 3];
    let other = if seed.is_multiple_of(5) { CloningMode::None } else { CloningMode::Entire };
    [
        Options { merging: None, ..options(CloningMode::Incremental, 1) },
        options(CloningMode::Incremental, threads),
        options(other, [1, threads][seed as usize % 2]),
    ]
}

#[test]
fn every_scenario_equals_its_separate_run_and_obeys_the_rules() {
    for_all_seeds(150, FEATURES, check);
}

fn check(seed: u64, coverage: &Coverage) {
    let federation = Federation::generate(seed);
    let studies = ways(seed).map(|options| Study::run(&federation, options));
    let mut separate = Vec::new();
    let mut histories = BTreeMap::new();
    for scenario in &studies[0].outcome.scenarios {
        let (results, trace) = federation.run_alone(&scenario.choices);
        match checker::check(&trace) {
            Ok(rounds) => histories.extend(trace.histories(&rounds)),
            Err(violation) => panic!("seed {seed}, {}:\n{}", results.id, violation.explain(&trace)),
        }
        coverage.count_scenario(&trace);
        separate.push((results, trace));
    }
    for study in &studies {
        study.equals(&separate, seed);
        if study.options.cloning == CloningMode::Incremental && study.options.merging.is_none() {
            study.took_each_step_once(&histories, seed);
        }
    }
    coverage.count_study(&studies[0].outcome);
}

/// One run of all scenarios.
struct Study {
    options: Options,
    plan: Plan,
    outcome: Outcome,
    log: Log,
}

impl Study {
    fn run(federation: &Federation, options: Options) -> Self {
        let log = Log::default();
        let plan = federation.plan(&log, false);
        let outcome = wasmfed_study::run(&plan, &options, &|_| {}).unwrap();
        Self { options, plan, outcome, log }
    }

    fn equals(&self, separate: &[(Results, Trace)], seed: u64) {
        let context = format!("seed {seed}, {:?}", self.options);
        let ids: BTreeSet<_> = self.outcome.scenarios.iter().map(|it| &it.id).collect();
        assert_eq!(ids.len(), separate.len(), "{context}: the scenarios are {ids:?}");
        for (scenario, (alone, trace)) in self.outcome.scenarios.iter().zip(separate) {
            let shared = Results::of(&self.plan, scenario);
            assert!(
                shared == *alone,
                "{context}: {} differs from its separate run\n{}\n{shared:?}\n{alone:?}",
                scenario.id,
                trace.up_to_first_difference(&shared.output),
            );
        }
        let stats = self.outcome.stats;
        let unshared: usize = separate.iter().map(|(_, trace)| trace.unobserved_steps).sum();
        assert_eq!(stats.steps_unshared, unshared as u64, "{context}: steps_unshared");
        assert_eq!(stats.steps_run, self.log.len() as u64, "{context}: steps_run");
    }

    /// A clone splits only if its inputs differ, so no history of inputs is stepped twice.
    fn took_each_step_once(&self, histories: &BTreeMap<u64, u64>, seed: u64) {
        let mut needed = BTreeMap::<u64, usize>::new();
        for memory in histories.values() {
            *needed.entry(*memory).or_default() += 1;
        }
        for step in self.log.agents_steps() {
            let left = needed.entry(step.memory).or_default();
            assert!(*left > 0, "seed {seed}: a clone split before this step, needlessly\n{step}");
            *left -= 1;
        }
        assert!(needed.values().all(|left| *left == 0), "seed {seed}: steps were left out");
    }
}
