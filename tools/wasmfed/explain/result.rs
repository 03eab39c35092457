//! Compares the result of a scenario that was run again with the stored one.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use serde::Serialize;
use serde_json::{Value, json};
use wasmfed_store::{StoredResults, StoredScenario, printable};
use wasmfed_study::{Error, Scenario, Status};

use crate::terminal;

/// A part of a result that came out otherwise.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Difference {
    /// `digest`, `status`, `choices`, or a metric as `FEDERATE.NAME`.
    pub what: String,
    pub stored: Value,
    pub separate: Value,
}

/// How `again` differs from what is stored. An error that says nothing of the scenario is passed on.
pub fn differences(
    stored: &StoredScenario,
    again: Result<Scenario, Error>,
) -> Result<Vec<Difference>, Error> {
    let difference =
        |what: &str, stored, separate| Difference { what: what.into(), stored, separate };
    let again = match again {
        Ok(again) => again,
        Err(Error::TooManyScenarios { decision, .. }) => {
            let choices = format!("a further decision, `{decision}`");
            return Ok(vec![difference("choices", json!(stored.id), json!(choices))]);
        }
        // The stored run got by with the same plan.
        Err(error) if error.is_bad_input() => {
            let stopped = format!("stopped: {error}");
            return Ok(vec![difference("status", json!(stored_status(stored)), json!(stopped))]);
        }
        Err(error) => return Err(error),
    };
    let mut all = vec![
        difference("choices", json!(stored.id), json!(again.id)),
        difference("status", json!(stored_status(stored)), json!(status(&again))),
        difference("digest", json!(stored.digest), json!(again.digest.to_string())),
    ];
    let metrics = side_by_side([&stored.metrics, &again.metrics]);
    all.extend(metrics.map(|(name, [was, is])| difference(name, json!(was), json!(is))));
    all.retain(|it| it.stored != it.separate);
    Ok(all)
}

/// Each metric that either of two scenarios has, with its value in both.
pub fn side_by_side(
    metrics: [&BTreeMap<String, f64>; 2],
) -> impl Iterator<Item = (&str, [Option<f64>; 2])> {
    let names: BTreeSet<_> = metrics.into_iter().flat_map(BTreeMap::keys).collect();
    names.into_iter().map(move |name| (name.as_str(), metrics.map(|it| it.get(name).copied())))
}

fn status(scenario: &Scenario) -> String {
    match scenario.status {
        Status::Finished => "finished".to_owned(),
        Status::Failed(_) => "failed".to_owned(),
        Status::Pruned(time) => pruned(time),
    }
}

pub fn stored_status(scenario: &StoredScenario) -> String {
    scenario.pruned_at.map_or_else(|| scenario.status.clone(), pruned)
}

fn pruned(time: f64) -> String {
    format!("pruned at {time}")
}

/// Checks that what a command has shown was the stored scenario.
pub fn confirm(
    results: &StoredResults,
    stored: &StoredScenario,
    again: Result<Scenario, Error>,
) -> Result<()> {
    let differences = differences(stored, again)?;
    if differences.is_empty() {
        return Ok(());
    }
    let news = format!("run alone, scenario {} does not give the stored result", stored.id);
    if stored.hit_limit || results.is_approximate {
        let reason = if stored.hit_limit { "it hit a limit" } else { "the run was approximate" };
        terminal::warn(&[format!("{news}, as {reason}")], 1);
        return Ok(());
    }
    terminal::log(&describe(&differences));
    bail!("{news}; `wasmfed verify` looks for the cause")
}

/// An indented line for each of the first few differences.
pub fn describe(differences: &[Difference]) -> String {
    const MOST: usize = 8;
    let shown = |value: &Value| match value {
        Value::String(text) => text.clone(),
        Value::Null => "none".to_owned(),
        number => number.to_string(),
    };
    let lines = differences.iter().take(MOST).map(|Difference { what, stored, separate }| {
        format!("{what}: stored {}, separately {}", shown(stored), shown(separate))
    });
    let more = differences.len().saturating_sub(MOST);
    let lines = lines.chain((more > 0).then(|| format!("… and {more} more")));
    lines.map(|line| format!("  {}\n", printable(&line))).collect()
}
