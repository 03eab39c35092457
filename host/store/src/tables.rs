//! A run's metrics as CSV. Numbers are written so that they read back to the same bits.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::{self, Write},
};

use crate::{Results, results::status, text::cell};

/// A row per scenario, with its choices and the final value of each metric.
pub(crate) fn write_metrics(results: &Results<'_>, file: impl Write) -> io::Result<()> {
    let scenarios = &results.outcome.scenarios;
    let decisions: BTreeSet<_> = scenarios.iter().flat_map(|s| &s.choices).map(|c| &c.0).collect();
    let metrics: BTreeSet<_> = scenarios.iter().flat_map(|s| s.metrics.keys()).collect();

    let mut table = csv::Writer::from_writer(file);
    let header = ["scenario", "status", "digest"].map(String::from).into_iter();
    let header = header.chain(decisions.iter().map(|name| cell(&format!("choice:{name}"))));
    table.write_record(header.chain(metrics.iter().map(|name| cell(name))))?;
    for scenario in scenarios {
        let choices: BTreeMap<_, _> =
            scenario.choices.iter().map(|(name, to)| (name, to)).collect();
        let options = decisions.iter().map(|name| choices.get(name).map(|option| cell(option)));
        let values = metrics.iter().map(|&name| scenario.metrics.get(name).map(f64::to_string));
        let start = [cell(&scenario.id), status(scenario).to_owned(), scenario.digest.to_string()];
        let rest = options.chain(values).map(Option::unwrap_or_default);
        table.write_record(start.into_iter().chain(rest))?;
    }
    table.flush()
}

/// A row per recorded value.
pub(crate) fn write_series(results: &Results<'_>, file: impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(file);
    table.write_record(["scenario", "federate", "metric", "time", "value"])?;
    let mut cells = BTreeMap::new();
    for scenario in &results.outcome.scenarios {
        let id = cell(&scenario.id);
        for sample in scenario.samples() {
            let federate = results.name(sample.federate);
            let (federate, metric) = &*cells
                .entry((sample.federate, sample.metric))
                .or_insert_with(|| (cell(federate), cell(sample.metric)));
            table.serialize((&id, federate, metric, sample.time, sample.value))?;
        }
    }
    table.flush()
}
