//! `wasmfed diff`: where two scenarios first differ, how that spread, and how they ended.

use std::{collections::HashSet, path::PathBuf};

use anyhow::Result;
use serde::Serialize;
use wasmfed_sandbox::Runtime;
use wasmfed_store::{StoredRun, StoredScenario, printable};

use super::{
    lookup,
    rerun::{Rerun, plan_of},
    result::{confirm, side_by_side, stored_status},
    spread::{Cause, Onset, onsets},
};
use crate::{
    run::{cache, table},
    terminal::{self, counted},
};

const MOST_ROWS: usize = 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// A run folder
    run: PathBuf,
    /// A scenario's id, or a part that only it has
    a: String,
    /// Another
    b: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Its keys may be added to, but never changed or removed.
#[derive(Serialize)]
struct Comparison<'a> {
    scenarios: [Ending<'a>; 2],
    spread: Vec<Onset<'a>>,
    unaffected: Vec<&'a str>,
    metrics: Vec<Metric<'a>>,
}

#[derive(Serialize)]
struct Ending<'a> {
    id: &'a str,
    status: &'a str,
}

#[derive(Serialize)]
struct Metric<'a> {
    name: &'a str,
    values: [Option<f64>; 2],
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let run = StoredRun::open(&arguments.run)?;
    let results = run.results()?;
    let find = |name: &str| lookup::scenario(&results.scenarios, Some(name));
    let stored = [find(&arguments.a)?, find(&arguments.b)?];
    let federation = run.federation(Runtime::Cloning, cache())?;
    let plans = stored.map(|scenario| plan_of(&federation.plan, scenario));
    let mut reruns = [Rerun::traced(&plans[0], None)?, Rerun::traced(&plans[1], None)?];

    let [a, b] = reruns.each_mut().map(Iterator::flatten);
    let [is_a_cut, is_b_cut] = stored.map(|scenario| scenario.status != "finished");
    let spread = onsets(&federation.plan, [(a, is_a_cut), (b, is_b_cut)]);
    let reached: HashSet<_> = spread.iter().map(|onset| onset.federate).collect();
    let names = federation.plan.federates.iter().map(|federate| federate.name.as_str());
    let metrics = side_by_side(stored.map(|scenario| &scenario.metrics));
    let comparison = Comparison {
        scenarios: stored.map(|it| Ending { id: &it.id, status: &it.status }),
        spread,
        unaffected: names.filter(|name| !reached.contains(name)).collect(),
        metrics: metrics.map(|(name, values)| Metric { name, values }).collect(),
    };
    terminal::out(&match arguments.json {
        true => terminal::json(&comparison)?,
        false => render(&comparison, stored),
    })?;
    let mut sides = stored.into_iter().zip(reruns);
    sides.try_for_each(|(stored, rerun)| confirm(&results, stored, rerun.finish()))
}

fn render(comparison: &Comparison<'_>, stored: [&StoredScenario; 2]) -> String {
    let [a, b] = stored.map(|it| format!("{} ({})", printable(&it.id), stored_status(it)));
    let mut paragraphs = vec![format!("A: {a}\nB: {b}\n")];
    match comparison.spread.split_first() {
        None => paragraphs.push("Every federate receives and does the same in both.\n".into()),
        Some((first, later)) => {
            let [a, b] = &first.only;
            let (a, b) = (a.under("only in A"), b.under("only in B"));
            paragraphs.push(format!("They first differ at {}\n{a}{b}", headline(first)));
            paragraphs.extend((!later.is_empty()).then(|| spreading(later)));
            paragraphs.push(unaffected(&comparison.unaffected));
        }
    }
    paragraphs.push(metrics(&comparison.metrics));
    paragraphs.join("\n")
}

fn headline(onset: &Onset<'_>) -> String {
    let cause = match (onset.cause, onset.from) {
        (Cause::Ended, _) => "because one scenario has ended".to_owned(),
        (Cause::Decision, _) => "by a decision".to_owned(),
        (Cause::Message, from) => format!("by a message from {}", from.unwrap_or_default()),
        (Cause::Callback, _) => "by a callback".to_owned(),
        (Cause::Study, _) => "by a parameter or a random stream that the study changed".to_owned(),
    };
    printable(&format!("{} in {}, {cause}", onset.when, onset.federate))
}

fn spreading(onsets: &[Onset<'_>]) -> String {
    let mut text = "From there it spreads:\n".to_owned();
    for onset in onsets.iter().take(MOST_ROWS) {
        text += &format!("  at {}\n", headline(onset));
        let causes = onset.only.iter().map(|excerpt| excerpt.events.first());
        for (side, cause) in ["A", "B"].into_iter().zip(causes) {
            text.extend(cause.map(|cause| format!("    only in {side}: {cause}\n")));
        }
    }
    text + &rest(onsets.len(), "more federate")
}

fn unaffected(names: &[&str]) -> String {
    match names {
        [] => "Every federate differs.\n".to_owned(),
        _ => {
            let first = printable(&names[..names.len().min(MOST_ROWS)].join(", "));
            format!("Never different: {first}\n{}", rest(names.len(), "more federate"))
        }
    }
}

fn metrics(metrics: &[Metric<'_>]) -> String {
    let different: Vec<_> = metrics.iter().filter(|it| it.values[0] != it.values[1]).collect();
    if different.is_empty() {
        return "No metric ends differently.\n".to_owned();
    }
    let rows = different.iter().take(MOST_ROWS).map(|&&Metric { name, values: [a, b] }| {
        let [a, b, change] = [a, b, a.zip(b).map(|(a, b)| b - a)]
            .map(|value| value.map_or("-".to_owned(), table::number));
        vec![table::name(name), a, b, change]
    });
    let header = ["metric", "A", "B", "B - A"].map(str::to_owned).to_vec();
    let table = table::draw(&[header].into_iter().chain(rows).collect(), 1, usize::MAX);
    let alike = match metrics.len() - different.len() {
        0 => String::new(),
        count => format!("The same in both: {}.\n", counted(count, "other metric")),
    };
    format!("{table}\n{}{alike}", rest(different.len(), "more metric"))
}

/// A line for the rows that are left out, if any are.
fn rest(rows: usize, noun: &str) -> String {
    match rows.saturating_sub(MOST_ROWS) {
        0 => String::new(),
        more => format!("  … and {} with `--json`\n", counted(more, noun)),
    }
}
