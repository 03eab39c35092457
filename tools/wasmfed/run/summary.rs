//! The table of each option's mean and confidence interval, and the estimate of a rare event.
//!
//! Of a decision with many options it shows the baseline and the extremes. `summary.csv` has all.

use wasmfed_store::{Estimate, Measure, Rarity, Results, Row};
use wasmfed_study::Status;

use super::table::{Grid, draw, name, number};
use crate::terminal::counted;

const MOST_ROWS: usize = 36;
/// How many of the lowest means, and of the highest, are shown of a decision.
const EXTREMES: usize = 4;

/// Empty if the run has no summary.
pub fn render(results: &Results<'_>) -> String {
    let summary = results.summary();
    let mut metrics: Vec<_> = summary.metrics.iter().collect();
    metrics.sort_by_cached_key(|measure| is_constant(measure));
    let rows = metrics.iter().flat_map(|measure| &measure.rows);
    let means = rows.map(|row| row.value.replications).max().map(|replications| {
        let scenarios = results.outcome.scenarios.iter();
        let left_out = match scenarios.filter(|it| it.status != Status::Finished).count() {
            0 => String::new(),
            count => format!(", without {} that did not finish", counted(count, "scenario")),
        };
        let replications = counted(replications, "replication");
        format!("Means over {replications}{left_out}:\n{}\n", table(&metrics))
    });
    means.into_iter().chain(summary.rare_event.as_ref().map(rarity)).collect()
}

fn rarity(Rarity { probability, hits, .. }: &Rarity<'_>) -> String {
    let replications = probability.rows.iter().map(|row| row.value.replications).max();
    let advice = match (hits, replications) {
        (0, _) => "Set the thresholds closer, or raise `factor` or the replications.\n",
        (_, Some(1)) => "Add `--replications` for a confidence interval.\n",
        _ => "",
    };
    format!(
        "By splitting, in {}, {} reached the target:\n{}{advice}\n",
        counted(replications.unwrap_or(0), "replication"),
        counted(hits, "scenario"),
        table(&[probability])
    )
}

fn is_constant(measure: &Measure<'_>) -> bool {
    let is_like_first = |value: Estimate| value.mean == measure.rows[0].value.mean;
    measure.rows.iter().all(|row| row.value.low == row.value.high && is_like_first(row.value))
}

fn table(measures: &[&Measure<'_>]) -> String {
    let header = ["metric", "option", "mean", "95% interval", "difference", "95% interval"];
    let rows = measures.iter().flat_map(|measure| {
        let decisions = measure.rows.chunk_by(|one, next| one.decision == next.decision);
        let rows = decisions.flat_map(notable).enumerate();
        rows.map(|(index, row)| cells(if index == 0 { &measure.name } else { "" }, row))
    });
    let mut grid: Grid = [header.map(String::from).to_vec()].into();
    grid.extend(rows.take(MOST_ROWS));
    let mut name_columns = 2;
    for column in (0..header.len()).rev() {
        if grid[1..].iter().all(|row| row[column].is_empty()) {
            grid.iter_mut().for_each(|row| drop(row.remove(column)));
            name_columns -= usize::from(column < 2);
        }
    }
    let all: usize = measures.iter().map(|measure| measure.rows.len()).sum();
    let note = match all - (grid.len() - 1) {
        0 => String::new(),
        more => format!(" … and {} in summary.csv\n", counted(more, "more row")),
    };
    format!("{}\n{note}", draw(&grid, name_columns, usize::MAX))
}

/// All options of one decision or, of many, the baseline and then the extremes in rising order.
fn notable<'r, 'a>(options: &'r [Row<'a>]) -> Vec<&'r Row<'a>> {
    if options.len() <= 2 * EXTREMES + 2 {
        return options.iter().collect();
    }
    let (baseline, mut others): (Vec<&Row<'_>>, Vec<_>) =
        options.iter().partition(|it| is_baseline(it));
    others.sort_by(|a, b| a.value.mean.total_cmp(&b.value.mean));
    others.drain(EXTREMES..others.len() - EXTREMES);
    [baseline, others].concat()
}

fn is_baseline(row: &Row<'_>) -> bool {
    row.option.is_some() && row.option == row.baseline
}

fn cells(metric: &str, row: &Row<'_>) -> Vec<String> {
    let interval = |estimate: Option<Estimate>| {
        let bounds = estimate.and_then(|it| it.low.zip(it.high));
        bounds.map_or(String::new(), |(low, high)| format!("{} to {}", number(low), number(high)))
    };
    let option =
        row.decision.zip(row.option).map(|(decision, to)| name(&format!("{decision}={to}")));
    let difference = match row.difference {
        Some(it) => format!("{}{}", if it.mean > 0.0 { "+" } else { "" }, number(it.mean)),
        None if is_baseline(row) => "baseline".to_owned(),
        None => String::new(),
    };
    vec![
        name(metric),
        option.unwrap_or_default(),
        number(row.value.mean),
        interval(Some(row.value)),
        difference,
        interval(row.difference),
    ]
}
