//! What went wrong in a run: crashes, deadlocks, resignations by failure and idle federates.

use std::collections::{BTreeSet, VecDeque};

use wasmfed_store::{Results, printable};
use wasmfed_study::{Crash, Failure, Scenario, Status};

use crate::terminal::counted;

const MOST_TROUBLES: usize = 5;
const MOST_LINES: usize = 20;
const LAST_OUTPUT_BYTES: usize = 2000;
const LAST_OUTPUT_LINES: usize = 10;

#[derive(PartialEq)]
enum Trouble<'a> {
    Failure(&'a Failure),
    Resignation(&'a Crash),
}

/// Tells each trouble once, however many scenarios it met. Empty if there was none.
pub fn render(results: &Results<'_>) -> String {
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
            None if told.len() < MOST_TROUBLES => told.push((trouble, vec![scenario])),
            None => untold += 1,
        }
    }

    let mut lines: Vec<_> = told.iter().flat_map(|(t, met)| describe(t, met, results)).collect();
    if untold > 0 {
        lines.push(format!("… and {} in results.json", counted(untold, "more failure")));
    }
    lines.extend(idle_note(results));
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn describe(trouble: &Trouble<'_>, met: &[&Scenario], results: &Results<'_>) -> Vec<String> {
    let scenarios = match met.len() - 1 {
        0 => format!("scenario {}", met[0].id),
        others => format!("scenario {} and {}", met[0].id, counted(others, "other")),
    };
    let (headline, details) = match trouble {
        Trouble::Failure(Failure::Crash(crash)) => {
            (format!("error: {scenarios} failed"), crash_report(crash, met[0], results))
        }
        Trouble::Failure(Failure::Deadlock(waits)) => {
            let waits = first_lines(waits.iter().map(|wait| results.describe(wait)));
            (format!("error: {scenarios} deadlocked"), waits)
        }
        Trouble::Resignation(crash) => {
            let headline = format!("warning: {scenarios} went on without a failed federate");
            (headline, crash_report(crash, met[0], results))
        }
    };
    [headline].into_iter().chain(indent(details)).chain([String::new()]).collect()
}

fn crash_report(crash: &Crash, scenario: &Scenario, results: &Results<'_>) -> Vec<String> {
    let (federate, fault) = (results.name(crash.federate), &crash.fault);
    let mut lines = vec![format!("{federate}, at time {}: {}", crash.time, fault.message)];
    let frames = fault.backtrace.iter().enumerate();
    let backtrace = first_lines(frames.map(|(depth, frame)| format!("{depth:>2}: {frame}")));
    let output = last_lines(scenario.output(crash.federate));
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

fn last_lines<'a>(output: impl Iterator<Item = &'a [u8]>) -> Vec<String> {
    let mut tail = VecDeque::<u8>::new();
    for piece in output {
        tail.extend(&piece[piece.len().saturating_sub(LAST_OUTPUT_BYTES)..]);
        tail.drain(..tail.len().saturating_sub(LAST_OUTPUT_BYTES));
    }
    let text = String::from_utf8_lossy(tail.make_contiguous());
    let lines: Vec<_> = text.lines().map(|line| line.replace('\t', "    ")).collect();
    lines[lines.len().saturating_sub(LAST_OUTPUT_LINES)..].to_vec()
}

fn idle_note(results: &Results<'_>) -> Option<String> {
    let scenarios = results.outcome.scenarios.iter();
    let idle: BTreeSet<_> = scenarios.flat_map(|scenario| &scenario.idle).copied().collect();
    let names = results.list(&Vec::from_iter(idle));
    (!names.is_empty())
        .then(|| format!("note: idle at the end, neither resigned nor asking for time: {names}"))
}
