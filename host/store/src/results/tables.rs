//! A run's results as CSV. Numbers are written so that they read back to the same bits.

use std::io::{self, Write};

use super::{
    Estimate, Results,
    columns::{Columns, choice_heading},
};
use crate::text::cell;

/// A row per scenario, with its choices and the final value of each metric.
pub(super) fn write_metrics(results: &Results<'_>, file: impl Write) -> io::Result<()> {
    let Columns { ids, statuses, digests, replications, weights, choices, metrics } =
        &results.columns;
    let mut table = writer(file);
    let decisions = Vec::from_iter(choices.keys().map(|name| cell(&choice_heading(name))));
    let names = Vec::from_iter(metrics.iter().map(|(name, _)| cell(name)));
    table.serialize((Columns::HEADINGS, decisions, names))?;
    for (row, id) in ids.iter().enumerate() {
        let options = choices.iter().map(|(name, it)| Some(option_cell(results, name, it[row]?)));
        let values = metrics.iter().map(|(_, values)| values[row]);
        let start = (cell(id), statuses[row], &digests[row], replications[row], weights[row]);
        table.serialize((start, Vec::from_iter(options), Vec::from_iter(values)))?;
    }
    table.flush()
}

/// A row per metric and option.
pub(super) fn write_summary(results: &Results<'_>, file: impl Write) -> io::Result<()> {
    const HEADINGS: &str = "metric,decision,option,replications,mean,low,high,\
                            baseline,difference,difference_low,difference_high";
    let numbers = |it: Option<Estimate>| {
        it.map_or([None; 3], |Estimate { mean, low, high, .. }| [Some(mean), low, high])
    };
    let mut table = writer(file);
    table.write_record(HEADINGS.split(','))?;
    let summary = results.summary();
    for measure in summary.rare_event.iter().map(|it| &it.probability).chain(&summary.metrics) {
        let name = cell(&measure.name);
        for row in &measure.rows {
            let option = |option: Option<&str>| Some(option_cell(results, row.decision?, option?));
            let start = (&name, row.decision.map(cell), option(row.option), row.value.replications);
            let (value, difference) = (numbers(Some(row.value)), numbers(row.difference));
            table.serialize((start, value, option(row.baseline), difference))?;
        }
    }
    table.flush()
}

fn writer<W: Write>(file: W) -> csv::Writer<W> {
    csv::WriterBuilder::new().has_headers(false).buffer_capacity(1 << 18).from_writer(file)
}

/// A negative number that the analyst has swept over stays a number.
fn option_cell(results: &Results<'_>, decision: &str, option: &str) -> String {
    let is_number = option.parse().is_ok_and(f64::is_finite)
        && results.plan.triggers.iter().any(|trigger| trigger.name == decision);
    if is_number { option.to_owned() } else { cell(option) }
}
