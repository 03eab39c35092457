//! A run's results by column, with a row for each scenario. CSV and Parquet both show this.

use std::collections::{BTreeMap, BTreeSet};

use wasmfed_study::Scenario;

use super::status;
use crate::questions::REPLICATION;

/// A metric's name, and its last value in each scenario that recorded it.
pub type MetricColumn<'a> = (&'a str, Vec<Option<f64>>);

pub(super) struct Columns<'a> {
    pub ids: Vec<&'a str>,
    pub statuses: Vec<&'static str>,
    pub digests: Vec<String>,
    pub replications: Vec<i64>,
    pub weights: Vec<f64>,
    /// The option taken, by decision.
    pub choices: BTreeMap<&'a str, Vec<Option<&'a str>>>,
    /// Sorted by name.
    pub metrics: Vec<MetricColumn<'a>>,
}

impl<'a> Columns<'a> {
    /// The headings of the columns that every run has.
    pub const HEADINGS: [&'static str; 5] =
        ["scenario", "status", "digest", "replication", "weight"];

    pub fn new(scenarios: &'a [Scenario], is_replicated: bool) -> Self {
        let mut replications = vec![1; scenarios.len()];
        let mut choices = BTreeMap::new();
        for (row, scenario) in scenarios.iter().enumerate() {
            for (decision, option) in &scenario.choices {
                if is_replicated && decision == REPLICATION {
                    replications[row] = option.parse().unwrap_or(1);
                } else {
                    let column = choices.entry(&**decision);
                    column.or_insert_with(|| vec![None; scenarios.len()])[row] = Some(&**option);
                }
            }
        }
        Self {
            ids: scenarios.iter().map(|scenario| &*scenario.id).collect(),
            statuses: scenarios.iter().map(status).collect(),
            digests: scenarios.iter().map(|scenario| scenario.digest.to_string()).collect(),
            replications,
            weights: scenarios.iter().map(|scenario| scenario.weight).collect(),
            choices,
            metrics: metrics(scenarios),
        }
    }
}

pub(super) fn choice_heading(decision: &str) -> String {
    format!("choice:{decision}")
}

/// Walks the sorted names side by side, as a search for each value would take several times longer.
fn metrics(scenarios: &[Scenario]) -> Vec<MetricColumn<'_>> {
    let alike = scenarios.chunk_by(|one, next| one.metrics.keys().eq(next.metrics.keys()));
    let names: BTreeSet<_> = alike.flat_map(|alike| alike[0].metrics.keys()).collect();
    let column = |name| (name, Vec::with_capacity(scenarios.len()));
    let mut columns: Vec<_> = names.into_iter().map(String::as_str).map(column).collect();
    for scenario in scenarios {
        let mut values = scenario.metrics.iter().peekable();
        for (name, column) in &mut columns {
            column.push(values.next_if(|(next, _)| next == name).map(|(_, &value)| value));
        }
    }
    columns
}
