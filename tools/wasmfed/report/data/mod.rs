//! What the page shows of a run. `page/types.d.ts` describes the same to the script.
//!
//! Each part has a budget, and says what it has left out. So the size of a report, and the time to
//! draw it, hardly depend on the size of the study.

mod curves;
mod map;
mod metrics;
mod rankings;
mod scenarios;
mod sharing;
mod sieve;
mod thinning;

use std::collections::HashSet;

use serde::Serialize;
use serde_json::{Value, json};
use wasmfed_contract::LogicalTime;
use wasmfed_store::Results;
use wasmfed_study::Stats;

use self::{
    curves::Curves, map::Map, metrics::Metrics, rankings::Ranking, scenarios::Selection,
    sharing::Sharing,
};
use crate::run::troubles::{self, Detail};

const MOST_DECISIONS: usize = 12;
const MOST_WARNINGS: usize = 20;
const TROUBLES: Detail = Detail { troubles: 20, output_lines: 100, output_bytes: 20_000 };

/// A run, cut down for the page.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Data<'a> {
    /// How far a run that is still under way has come.
    pub now: Option<LogicalTime>,
    /// The time and the description of each change that was made while it ran.
    interventions: Vec<(LogicalTime, &'a str)>,
    name: &'a str,
    /// As text, since a script's numbers have only 53 bits.
    seed: String,
    federates: usize,
    until: LogicalTime,
    seconds_per_unit: f64,
    is_approximate: bool,
    pub warnings: Vec<String>,
    decisions: Vec<Decision<'a>>,
    #[serde(flatten)]
    metrics: Metrics<'a>,
    #[serde(flatten)]
    selection: Selection<'a>,
    rankings: Vec<Ranking<'a>>,
    rare_event: Option<Value>,
    curves: Curves,
    map: Option<Map<'a>>,
    sharing: Sharing,
    stats: Stats,
    troubles: Vec<Value>,
    untold_troubles: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Decision<'a> {
    name: &'a str,
    unit: Option<&'a str>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
enum Kind {
    /// Somebody chooses.
    Choice,
    /// Its options have probabilities.
    Chance,
    /// Its options are random samples of one alternative.
    Sample,
    /// Every scenario that met it took the same option.
    Fixed,
}

impl<'a> Data<'a> {
    pub fn new(results: &'a Results<'a>) -> Self {
        let (plan, decisions, metrics) = (results.plan, decisions(results), Metrics::new(results));
        let selection = Selection::new(results, &metrics);
        let (accounts, untold_troubles) = troubles::accounts(results, TROUBLES);
        let troubles = accounts.iter().map(|account| {
            json!({ "isFailure": account.is_failure, "headline": account.headline, "lines": account.lines })
        });
        let rare_event = results.summary().rare_event.as_ref().map(|rarity| {
            let rows = Vec::from_iter(rarity.probability.rows.iter().take(rankings::FEWEST_ROWS));
            json!({ "name": rarity.probability.name, "hits": rarity.hits, "rows": rows })
        });
        let interventions = results.interventions().iter();
        Self {
            now: None,
            interventions: interventions.map(|it| (it.time, it.description.as_str())).collect(),
            name: &plan.name,
            seed: plan.seed.to_string(),
            federates: plan.federates.len(),
            until: plan.until,
            seconds_per_unit: plan.seconds_per_unit,
            is_approximate: results.is_approximate(),
            warnings: results.warnings().into_iter().take(MOST_WARNINGS).collect(),
            rankings: rankings::rank(results, &decisions, &metrics),
            rare_event,
            curves: Curves::new(&selection, &metrics),
            map: Map::new(results, &selection),
            sharing: Sharing::new(results),
            stats: results.outcome.stats,
            troubles: troubles.collect(),
            untold_troubles,
            decisions,
            metrics,
            selection,
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("every key is text")
    }
}

/// The first few decisions in the order of the scenario tree, and all that are samples.
fn decisions<'a>(results: &'a Results<'a>) -> Vec<Decision<'a>> {
    let choices = || results.outcome.scenarios.iter().flat_map(|scenario| &scenario.choices);
    let (mut decisions, mut met) = (Vec::new(), HashSet::new());
    for (name, first) in choices().filter(|(name, _)| met.insert(name)) {
        let kind = match results.plan.triggers.iter().find(|trigger| trigger.name == *name) {
            Some(trigger) if trigger.is_sampling => Kind::Sample,
            _ if decisions.len() >= MOST_DECISIONS => continue,
            _ if choices().all(|(other, option)| other != name || option == first) => Kind::Fixed,
            Some(it) if it.options.iter().any(|option| option.probability.is_some()) => {
                Kind::Chance
            }
            _ => Kind::Choice,
        };
        decisions.push(Decision { name, unit: metrics::unit(results, name), kind });
    }
    decisions
}
