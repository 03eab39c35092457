//! The options of each decision, and their combinations, in the order of each metric.

use serde::Serialize;
use wasmfed_store::{Alternatives, Estimate, Results, Standing};

use super::{Decision, Kind, metrics::Metrics, thinning::spread};

/// The rows of all rankings by all metrics.
const BUDGET: usize = 12_000;
pub const FEWEST_ROWS: usize = 16;
const MOST_ROWS: usize = 2_000;
/// So many rows at each end of a ranking are always kept.
const EXTREMES: usize = 7;

#[derive(Serialize)]
pub struct Ranking<'a> {
    decisions: Vec<&'a str>,
    /// One for each metric.
    tables: Vec<Table>,
}

#[derive(Serialize)]
struct Table {
    /// How many alternatives have a value.
    count: usize,
    /// From the lowest mean to the highest.
    rows: Vec<Row>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    /// Its place among all alternatives, from 0.
    place: usize,
    options: Vec<Option<String>>,
    #[serde(flatten)]
    value: Estimate,
    is_baseline: bool,
    difference: Option<Estimate>,
}

/// First the combinations of all choices, if there are several, and then each decision alone.
pub fn rank<'a>(
    results: &Results<'_>,
    decisions: &[Decision<'a>],
    metrics: &Metrics<'_>,
) -> Vec<Ranking<'a>> {
    let of_kind = |kind| decisions.iter().filter(move |it| it.kind == kind).map(|it| it.name);
    let choices = Vec::from_iter(of_kind(Kind::Choice));
    let mut subjects = Vec::from_iter((choices.len() != 1).then_some(choices));
    subjects.extend(of_kind(Kind::Choice).chain(of_kind(Kind::Chance)).map(|name| vec![name]));

    let tables = subjects.len() * metrics.shown.len().max(1);
    let most_rows = (BUDGET / tables).clamp(FEWEST_ROWS, MOST_ROWS);
    let rankings = subjects.into_iter().map(|decisions| {
        let mut alternatives = Alternatives::new(results, &decisions);
        let metrics = metrics.shown.iter();
        let tables = metrics.map(|it| table(alternatives.standings(&it.values), most_rows));
        Ranking { tables: tables.collect(), decisions }
    });
    rankings.collect()
}

/// Of too many rows it keeps both ends, the baseline, and an even sample of the rest.
fn table(mut standings: Vec<Standing<'_>>, most_rows: usize) -> Table {
    standings.sort_by(|a, b| a.value.mean.total_cmp(&b.value.mean));
    let count = standings.len();
    let mut places = Vec::from_iter(0..count);
    if count > most_rows {
        places.select_nth_unstable_by_key(most_rows, |&place| {
            let is_extreme = place.min(count - 1 - place) < EXTREMES;
            (!is_extreme && !standings[place].is_baseline, spread(place))
        });
        places.truncate(most_rows);
        places.sort_unstable();
    }
    let rows = places.into_iter().map(|place| {
        let Standing { options, value, is_baseline, difference, .. } = standings[place];
        let options = options.iter().map(|option| option.map(str::to_owned)).collect();
        Row { place, options, value, is_baseline, difference }
    });
    Table { count, rows: rows.collect() }
}
