//! The table that compares a run's scenarios, its summary, and how much work they shared.
//!
//! It shows what fits on a screen, the metrics that differ first. The run folder has the rest.

use wasmfed_store::{Intervened, MetricColumn, Pacing, Results, printable};
use wasmfed_study::{CloningKind, Outcome, Scenario, Stats, Status};

use super::{
    summary,
    table::{Grid, columns_that_fit, draw, name, number, transpose},
};
use crate::terminal::counted;

const MOST_ROWS: usize = 30;
/// The summary says more than single scenarios do, so they leave it room.
const MOST_ROWS_ABOVE_SUMMARY: usize = 10;

pub fn render(results: &Results<'_>, width: usize) -> String {
    let summary = summary::render(results);
    let most_rows = if summary.is_empty() { MOST_ROWS } else { MOST_ROWS_ABOVE_SUMMARY };
    let (table, sharing) = (scenarios(results, most_rows, width), sharing(results.outcome));
    let caveat = match results.is_approximate() {
        true => "These results are approximate: clones that were close enough could be merged.\n",
        false => "",
    };
    let (interventions, pace) = (interventions(results), results.pacing.map(pace));
    format!("{table}\n{summary}{interventions}{sharing}\n{}{caveat}", pace.unwrap_or_default())
}

fn interventions(results: &Results<'_>) -> String {
    let line = |it: &Intervened| format!("  at {}: {}\n", it.time, printable(&it.description));
    match results.interventions() {
        [] => String::new(),
        all => format!("Steered while it ran:\n{}\n", String::from_iter(all.iter().map(line))),
    }
}

fn pace(pacing: Pacing) -> String {
    let Pacing { factor, advances, idle_mean, idle_least, idle_most, late, late_most, .. } = pacing;
    let [mean, least, most, late_most] =
        [idle_mean, idle_least, idle_most, late_most].map(|seconds| seconds * 1e3);
    let (paced, counted) = (format!("Paced at {factor} × real time"), counted(advances, "advance"));
    let idle = format!("idle for {mean:.1} ms per advance ({least:.1} to {most:.1})");
    match (advances, late) {
        (0, _) => format!("{paced}, but there was no advance to wait for.\n"),
        (_, 0) => format!("{paced}: {idle}; none of {counted} was late.\n"),
        _ => {
            format!("{paced}: {idle}; {late} of {counted} came late, by up to {late_most:.1} ms.\n")
        }
    }
}

fn scenarios(results: &Results<'_>, most_rows: usize, width: usize) -> String {
    let (scenarios, metrics) = (&results.outcome.scenarios, metrics(results));
    let mut rows = Vec::from_iter(0..scenarios.len());
    if rows.len() > most_rows {
        // A study prunes in order to find the others.
        rows.sort_by_key(|&row| is_pruned(&scenarios[row]));
        rows.truncate(most_rows);
    }
    let first_metrics = &metrics[..metrics.len().min(most_rows)];
    let by_scenario = grid(scenarios, &rows, first_metrics);
    let leading = by_scenario[0].len() - first_metrics.len();

    // Scenarios go side by side if all of them fit, and otherwise one below the other.
    let by_metric = transpose(&by_scenario);
    let (table, metrics_shown) =
        if !metrics.is_empty() && columns_that_fit(&by_metric, width) > scenarios.len() {
            (draw(&by_metric, 1, usize::MAX), first_metrics.len())
        } else {
            let columns = columns_that_fit(&by_scenario, width).max(leading + 1);
            (draw(&by_scenario, 1, columns), (columns - leading).min(first_metrics.len()))
        };
    let left_out = [
        (scenarios.len() - rows.len(), "more scenario"),
        (metrics.len() - metrics_shown, "more metric"),
    ];
    let left_out = left_out.into_iter().filter(|&(count, _)| count > 0);
    match &left_out.map(|(count, noun)| counted(count, noun)).collect::<Vec<_>>()[..] {
        [] => format!("{table}\n"),
        left_out => format!("{table}\n … and {} in metrics.csv\n", left_out.join(" and ")),
    }
}

fn is_pruned(scenario: &Scenario) -> bool {
    matches!(scenario.status, Status::Pruned(_))
}

/// All metrics, starting with those that tell finished scenarios apart.
pub fn metrics<'r>(results: &'r Results<'_>) -> Vec<&'r MetricColumn<'r>> {
    let mut metrics: Vec<_> = results.metrics().iter().collect();
    metrics.sort_by_cached_key(|(_, values)| {
        let values = values.iter().zip(&results.outcome.scenarios);
        let mut values = values.filter(|(_, it)| it.status == Status::Finished).map(|it| it.0);
        let first = values.next();
        values.all(|value| Some(value) == first)
    });
    metrics
}

/// A row for each of `rows`. The status and the weight have a column only where they are news.
fn grid(scenarios: &[Scenario], rows: &[usize], metrics: &[&MetricColumn<'_>]) -> Grid {
    let column = |heading: &str, cell: &dyn Fn(usize) -> String| -> Vec<String> {
        [name(heading)].into_iter().chain(rows.iter().map(|&row| cell(row))).collect()
    };
    let shown = || rows.iter().map(|&row| &scenarios[row]);
    let mut columns = vec![column("scenario", &|row| name(&scenarios[row].id))];
    if metrics.is_empty() || shown().any(|scenario| scenario.status != Status::Finished) {
        columns.push(column("status", &|row| match scenarios[row].status {
            Status::Finished => "finished".to_owned(),
            Status::Failed(_) => "FAILED".to_owned(),
            Status::Pruned(time) => format!("pruned at {}", number(time)),
        }));
    }
    if shown().any(|scenario| scenario.weight != 1.0) {
        columns.push(column("weight", &|row| number(scenarios[row].weight)));
    }
    for (metric, values) in metrics {
        columns.push(column(metric, &|row| values[row].map_or("-".to_owned(), number)));
    }
    transpose(&columns)
}

fn sharing(Outcome { scenarios, clonings, stats, .. }: &Outcome) -> String {
    let &Stats { steps_run, steps_unshared, clones_peak, seconds, .. } = stats;
    let pruned = match scenarios.iter().filter(|scenario| is_pruned(scenario)).count() {
        0 => String::new(),
        count => format!(" ({count} pruned)"),
    };
    let (scenarios, steps) = (counted(scenarios.len(), "scenario"), counted(steps_run, "step"));
    let summary = format!("{scenarios}{pruned} in {seconds:.2} s and {steps}.");
    if steps_run >= steps_unshared {
        return summary;
    }
    let saved = 100.0 * (1.0 - steps_run as f64 / steps_unshared as f64);
    let merges = match clonings.iter().filter(|cloning| cloning.kind == CloningKind::Merge).count()
    {
        0 => String::new(),
        count => format!(", and {} merged again", counted(count, "clone")),
    };
    format!(
        "{summary} Separate runs would take {steps_unshared} steps: sharing saved {saved:.1}%.\n\
         At most {clones_peak} copies of federates were alive at once{merges}."
    )
}
