//! The table that compares a run's scenarios, and how much work they shared.
//!
//! It shows what fits on a screen, the metrics that differ first. The run folder has the rest.

use std::collections::BTreeSet;

use comfy_table::{CellAlignment, LineStyle, Table, TableStyle};
use console::measure_text_width;
use wasmfed_store::printable;
use wasmfed_study::{Outcome, Scenario, Stats, Status};

use crate::terminal::counted;

const MOST_ROWS: usize = 30;
const MOST_NAME_WIDTH: usize = 60;
const STYLE: TableStyle = TableStyle::new().header_separator(LineStyle::none().fill('─'));

/// Rows of cells. The first row and the first column hold names.
type Grid = Vec<Vec<String>>;

pub fn render(outcome: &Outcome, width: usize) -> String {
    let (scenarios, metrics) = (&outcome.scenarios, metrics(&outcome.scenarios));
    let (first_scenarios, first_metrics) = (first(scenarios), first(&metrics));
    let by_scenario = grid(first_scenarios, first_metrics);
    let has_status = usize::from(by_scenario[0].len() > first_metrics.len() + 1);

    // Scenarios go side by side if all of them fit, and otherwise one below the other.
    let by_metric = transpose(&by_scenario);
    let (table, scenarios_shown, metrics_shown) =
        if !metrics.is_empty() && columns_that_fit(&by_metric, width) > scenarios.len() {
            (draw(&by_metric, usize::MAX), scenarios.len(), first_metrics.len())
        } else {
            let columns = columns_that_fit(&by_scenario, width).max(2 + has_status);
            let metrics_shown = (columns - 1 - has_status).min(first_metrics.len());
            (draw(&by_scenario, columns), first_scenarios.len(), metrics_shown)
        };
    let left_out = [
        (scenarios.len() - scenarios_shown, "more scenario"),
        (metrics.len() - metrics_shown, "more metric"),
    ];
    let left_out: Vec<_> = left_out
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(n, noun)| counted(n, noun))
        .collect();
    let note = match left_out.as_slice() {
        [] => String::new(),
        _ => format!(" … and {} in metrics.csv\n", left_out.join(" and ")),
    };
    format!("{table}\n{note}\n{}\n", sharing(scenarios.len(), &outcome.stats))
}

fn first<T>(items: &[T]) -> &[T] {
    &items[..items.len().min(MOST_ROWS)]
}

/// The names of all metrics, starting with those that tell finished scenarios apart.
fn metrics(scenarios: &[Scenario]) -> Vec<&str> {
    let names: BTreeSet<_> = scenarios.iter().flat_map(|s| s.metrics.keys()).collect();
    let mut names: Vec<_> = names.into_iter().map(String::as_str).collect();
    names.sort_by_cached_key(|&name| {
        let finished = scenarios.iter().filter(|scenario| scenario.status == Status::Finished);
        let mut values = finished.map(|scenario| scenario.metrics.get(name));
        let first = values.next();
        values.all(|value| Some(value) == first)
    });
    names
}

/// A row per scenario. The status has a column only where there is no other, or it is news.
fn grid(scenarios: &[Scenario], metrics: &[&str]) -> Grid {
    let has_status = metrics.is_empty() || scenarios.iter().any(|s| s.status != Status::Finished);
    let header = ["scenario"].into_iter().chain(has_status.then_some("status"));
    let header = header.chain(metrics.iter().copied()).map(name).collect();
    let rows = scenarios.iter().map(|scenario| {
        let status = if scenario.status == Status::Finished { "finished" } else { "FAILED" };
        let values = metrics.iter().map(|&metric| scenario.metrics.get(metric).copied());
        let values = values.map(|value| value.map_or("-".to_owned(), number));
        let start = [name(&scenario.id)].into_iter().chain(has_status.then(|| status.to_owned()));
        start.chain(values).collect()
    });
    [header].into_iter().chain(rows).collect()
}

fn transpose(grid: &Grid) -> Grid {
    (0..grid[0].len()).map(|column| grid.iter().map(|row| row[column].clone()).collect()).collect()
}

fn columns_that_fit(grid: &Grid, width: usize) -> usize {
    const PADDING: usize = 2;
    let widths = (0..grid[0].len()).map(|column| {
        grid.iter().map(|row| measure_text_width(&row[column])).max().unwrap_or(0) + PADDING
    });
    let right_edges = widths.scan(0, |edge, width| {
        *edge += width;
        Some(*edge)
    });
    right_edges.take_while(|&edge| edge <= width).count()
}

fn draw(grid: &Grid, columns: usize) -> String {
    let mut rows = grid.iter().map(|row| &row[..row.len().min(columns)]);
    let mut table = Table::new();
    table.load_style(STYLE).set_header(rows.next().unwrap_or_default()).add_rows(rows);
    for column in table.column_iter_mut().skip(1) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    table.trim_fmt()
}

/// Cuts a long name in the middle, since names tend to differ at their ends.
fn name(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    if characters.len() <= MOST_NAME_WIDTH {
        return characters.into_iter().collect();
    }
    let kept = (MOST_NAME_WIDTH - 1) / 2;
    characters[..kept].iter().chain(&['…']).chain(&characters[characters.len() - kept..]).collect()
}

/// Six significant digits, but every digit before the point.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-4..1e15 => {
            let decimals = (5.0 - size.log10().floor()).max(0.0) as usize;
            let text = format!("{value:.decimals$}");
            if decimals == 0 {
                text
            } else {
                text.trim_end_matches('0').trim_end_matches('.').into()
            }
        }
        _ => format!("{value:.5e}"),
    }
}

fn sharing(scenarios: usize, stats: &Stats) -> String {
    let &Stats { steps_run, steps_unshared, clones_peak, seconds, .. } = stats;
    let (scenarios, steps) = (counted(scenarios, "scenario"), counted(steps_run, "step"));
    let summary = format!("{scenarios} in {seconds:.2} s and {steps}.");
    if steps_run >= steps_unshared {
        return summary;
    }
    let saved = 100.0 * (1.0 - steps_run as f64 / steps_unshared as f64);
    format!(
        "{summary} Separate runs would take {steps_unshared} steps: sharing saved {saved:.1}%.\n\
         At most {clones_peak} copies of federates were alive at once."
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_keep_their_size() {
        let values = [0.0, -0.0, 240.0, 1200.5, -0.1 - 0.2, 123_456_789.4, 99.999_999, 2e-7, 1e300];
        let shown =
            ["0", "0", "240", "1200.5", "-0.3", "123456789", "100", "2.00000e-7", "1.00000e300"];
        assert_eq!(values.map(number), shown);
    }
}
