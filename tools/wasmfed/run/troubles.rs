//! What went wrong in a run: crashes, deadlocks, resignations by failure and idle federates.

use std::collections::{BTreeSet, VecDeque};

use wasmfed_store::{Results, printable};
use wasmfed_study::{Crash, Failure, Scenario, Status};

use super::table::name;
use crate::terminal::counted;

const MOST_LINES: usize = 20;
/// After a flood of decisions, the name of a scenario would fill many screens.
const MOST_ID_BYTES: usize = 400;
/// A traceback of Python's has up to three lines for each frame.
const ON_TERMINAL: Detail = Detail { troubles: 5, output_lines: 30, output_bytes: 4000 };

#[derive(PartialEq)]
enum Trouble<'a> {
    Failure(&'a Failure),
    Resignation(&'a Crash),
}

/// How much is told.
#[derive(Clone, Copy)]
pub struct Detail {
    pub troubles: usize,
    /// Of a failed federate's last output.
    pub output_lines: usize,
    pub output_bytes: usize,
}

/// One trouble, however many scenarios it met.
pub struct Account {
    /// Whether it ended them.
    pub is_failure: bool,
    pub headline: String,
    pub lines: Vec<String>,
}

/// Empty if there was no trouble.
pub fn render(results: &Results<'_>) -> String {
    let (accounts, untold) = accounts(results, ON_TERMINAL);
    let told = accounts.into_iter().flat_map(|Account { is_failure, headline, lines }| {
        let headline = format!("{}: {headline}", if is_failure { "error" } else { "warning" });
        [headline].into_iter().chain(indent(lines)).chain([String::new()])
    });
    let mut lines: Vec<_> = told.collect();
    if untold > 0 {
        lines.push(format!("… and {} in results.json", counted(untold, "more failure")));
    }
    lines.extend(idle_note(results));
    lines.extend(empty_note(results));
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// The first few troubles, and how many more failures there are.
pub fn accounts(results: &Results<'_>, detail: Detail) -> (Vec<Account>, usize) {
    let scenarios = &results.outcome.scenarios;
    let failures = scenarios.iter().filter_map(|scenario| match &scenario.status {
        Status::Finished | Status::Pruned(_) => None,
        Status::Failed(failure) => Some((Trouble::Failure(failure), scenario)),
    });
    let resignations = scenarios.iter().flat_map(|scenario| {
        scenario.resignations.iter().map(move |crash| (Trouble::Resignation(crash), scenario))
    });
    let (mut told, mut untold) = (Vec::<(Trouble<'_>, Vec<&Scenario>)>::new(), 0);
    for (trouble, scenario) in failures.chain(resignations) {
        match told.iter().position(|(known, _)| *known == trouble) {
            Some(index) => told[index].1.push(scenario),
            None if told.len() < detail.troubles => told.push((trouble, vec![scenario])),
            None => untold += 1,
        }
    }
    (told.iter().map(|(trouble, met)| account(trouble, met, results, detail)).collect(), untold)
}

fn account(
    trouble: &Trouble<'_>,
    met: &[&Scenario],
    results: &Results<'_>,
    detail: Detail,
) -> Account {
    let id = if met[0].id.len() > MOST_ID_BYTES { name(&met[0].id) } else { met[0].id.clone() };
    let scenarios = match met.len() - 1 {
        0 => format!("scenario {id}"),
        others => format!("scenario {id} and {}", counted(others, "other")),
    };
    let crashed = |crash| crash_report(crash, met[0], results, detail);
    let (verb, lines) = match trouble {
        Trouble::Failure(Failure::Crash(crash)) => ("failed", crashed(crash)),
        Trouble::Failure(Failure::Deadlock(waits)) => {
            ("deadlocked", first_lines(waits.iter().map(|wait| results.describe(wait))))
        }
        Trouble::Resignation(crash) => ("went on without a failed federate", crashed(crash)),
    };
    let is_failure = matches!(trouble, Trouble::Failure(_));
    Account { is_failure, headline: format!("{scenarios} {verb}"), lines }
}

fn crash_report(
    crash: &Crash,
    scenario: &Scenario,
    results: &Results<'_>,
    detail: Detail,
) -> Vec<String> {
    let (federate, fault) = (results.name(crash.federate), &crash.fault);
    let mut lines = vec![format!("{federate}, at time {}: {}", crash.time, fault.message)];
    if fault.is_limit && fault.message.contains("` limit") {
        lines.push("If the model needs that much, raise it under `[limits]`.".to_owned());
    }
    let frames = fault.backtrace.iter().enumerate();
    let backtrace = first_lines(frames.map(|(depth, frame)| format!("{depth:>2}: {frame}")));
    let output = last_lines(scenario.output(crash.federate), detail);
    for (title, section) in [("last output:", output), ("backtrace:", backtrace)] {
        if !section.is_empty() {
            lines.push(title.to_owned());
            lines.extend(indent(section));
        }
    }
    lines
}

fn indent(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

fn first_lines(lines: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let more = lines.len().saturating_sub(MOST_LINES);
    let note = (more > 0).then(|| format!("… and {more} more in results.json"));
    lines.take(MOST_LINES).chain(note).collect()
}

fn last_lines<'a>(output: impl Iterator<Item = &'a [u8]>, detail: Detail) -> Vec<String> {
    let mut tail = VecDeque::<u8>::new();
    for piece in output {
        tail.extend(&piece[piece.len().saturating_sub(detail.output_bytes)..]);
        tail.drain(..tail.len().saturating_sub(detail.output_bytes));
    }
    let text = String::from_utf8_lossy(tail.make_contiguous());
    let lines: Vec<_> = text.lines().map(|line| line.replace('\t', "    ")).collect();
    lines[lines.len().saturating_sub(detail.output_lines)..].to_vec()
}

fn idle_note(results: &Results<'_>) -> Option<String> {
    let scenarios = results.outcome.scenarios.iter();
    let idle: BTreeSet<_> = scenarios.flat_map(|scenario| &scenario.idle).copied().collect();
    let names = results.list(&Vec::from_iter(idle));
    (!names.is_empty())
        .then(|| format!("note: idle at the end, neither resigned nor asking for time: {names}"))
}

/// A model that reports at its own end never does if the run ends first.
fn empty_note(results: &Results<'_>) -> Option<String> {
    let (until, scenarios) = (results.plan.until, &results.outcome.scenarios);
    let have_finished = scenarios.iter().all(|scenario| scenario.status == Status::Finished);
    (results.metrics().is_empty() && scenarios.len() > 1 && have_finished && until.is_finite())
        .then(|| format!("note: no metric was recorded by the end of the run, at time {until}"))
}
