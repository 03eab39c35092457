//! Which scenarios the page lists, and which of those get curves and a map first.

use serde::Serialize;
use wasmfed_contract::LogicalTime;
use wasmfed_store::Results;
use wasmfed_study::{Failure, Scenario, Status};

use super::{metrics::Metrics, thinning::spread};

const MOST_LISTED: usize = 5_000;
/// Roughly the bytes that the list may take.
const BUDGET: usize = 2_000_000;
/// So many failed scenarios are listed, however rare failure is.
const FAILED_FIRST: usize = 20;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Selection<'a> {
    /// In the order of the scenario tree.
    scenarios: Vec<Listed<'a>>,
    scenario_count: usize,
    failed_count: usize,
    pruned_count: usize,
    /// The places of the two that are compared at first.
    pair: Vec<usize>,
    /// The listed scenarios with their places, starting with those most worth a closer look.
    #[serde(skip)]
    pub by_interest: Vec<(usize, &'a Scenario)>,
}

#[derive(Serialize)]
struct Listed<'a> {
    id: &'a str,
    /// Each decision, its option, and when it was raised.
    choices: Vec<(&'a str, &'a str, Option<LogicalTime>)>,
    status: &'static str,
    /// When it failed or was pruned.
    ended: Option<LogicalTime>,
    weight: f64,
    digest: String,
    values: Vec<Option<f64>>,
}

impl<'a> Selection<'a> {
    pub fn new(results: &'a Results<'a>, metrics: &Metrics<'_>) -> Self {
        let all = &results.outcome.scenarios;
        let mut rows = by_interest(results, metrics);
        let mut bytes = 0;
        let fitting = rows.iter().take(MOST_LISTED).take_while(|&&row| {
            bytes += 150 + 3 * all[row].id.len() + 12 * metrics.shown.len();
            bytes <= BUDGET
        });
        rows.truncate(fitting.count().max(2));

        let mut in_order = rows.clone();
        in_order.sort_unstable();
        let place = |row: usize| in_order.partition_point(|&other| other < row);
        let count = |test: fn(&Status) -> bool| all.iter().filter(|it| test(&it.status)).count();
        Self {
            scenarios: in_order.iter().map(|&row| listed(&all[row], row, metrics)).collect(),
            scenario_count: all.len(),
            failed_count: count(|status| matches!(status, Status::Failed(_))),
            pruned_count: count(|status| matches!(status, Status::Pruned(_))),
            pair: rows.iter().take(2).map(|&row| place(row)).collect(),
            by_interest: rows.iter().map(|&row| (place(row), &all[row])).collect(),
        }
    }
}

/// The first finished scenario, the best and the worst, some that failed, and then an even sample. That goes
/// replication by replication, so that the options in it have the same random numbers.
fn by_interest(results: &Results<'_>, metrics: &Metrics<'_>) -> Vec<usize> {
    let (all, replications) = (&results.outcome.scenarios, results.replications());
    let mut ranked: Vec<_> = (metrics.shown.first().iter())
        .flat_map(|metric| metric.values.iter().enumerate())
        .filter(|&(row, _)| replications[row] == 1 && all[row].status == Status::Finished)
        .filter_map(|(row, value)| Some(((*value)?, row)))
        .collect();
    let sign = if metrics.is_highest_best == Some(true) { -1.0 } else { 1.0 };
    ranked.sort_by(|a, b| (sign * a.0).total_cmp(&(sign * b.0)));
    let extremes = [ranked.first(), ranked.last()].into_iter().flatten().map(|&(_, row)| row);
    let failed = (0..all.len()).filter(|&row| matches!(all[row].status, Status::Failed(_)));
    let first = all.iter().position(|scenario| scenario.status == Status::Finished);
    let front = Vec::from_iter(first.into_iter().chain(extremes).chain(failed.take(FAILED_FIRST)));

    let mut rows = Vec::from_iter(0..all.len());
    rows.sort_by_cached_key(|&row| {
        let urgency = front.iter().position(|&it| it == row).unwrap_or(usize::MAX);
        (urgency, replications[row], spread(row))
    });
    rows
}

fn listed<'a>(scenario: &'a Scenario, row: usize, metrics: &Metrics<'_>) -> Listed<'a> {
    let (status, ended) = match &scenario.status {
        Status::Finished => ("finished", None),
        Status::Pruned(time) => ("pruned", Some(*time)),
        Status::Failed(failure) => match &**failure {
            Failure::Crash(crash) => ("failed", Some(crash.time)),
            Failure::Deadlock(waits) => ("failed", waits.iter().map(|it| it.time).reduce(f64::max)),
        },
    };
    let choices = scenario.choices.iter().zip(&scenario.choice_times);
    Listed {
        id: &scenario.id,
        choices: choices.map(|((name, option), &time)| (&**name, &**option, time)).collect(),
        status,
        ended,
        weight: scenario.weight,
        digest: scenario.digest.to_string(),
        values: metrics.shown.iter().map(|metric| metric.values[row]).collect(),
    }
}
