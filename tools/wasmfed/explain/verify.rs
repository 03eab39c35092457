//! `wasmfed verify`: runs stored scenarios separately on the stock runtime, and compares results.

use std::{
    collections::BTreeMap,
    num::NonZeroUsize,
    path::PathBuf,
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish};
use serde::Serialize;
use wasmfed_sandbox::Runtime;
use wasmfed_store::{StoredResults, StoredRun, StoredScenario, printable};
use wasmfed_study::Options;

use super::{
    result::describe,
    verdict::{Cause, Check, Checker, NotStock, Verdict},
};
use crate::{
    run::cache,
    terminal::{self, counted},
};

const MOST_SHOWN: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    /// A run folder
    run: PathBuf,
    /// Check only so many scenarios, drawn with the run's seed
    #[arg(long, value_name = "N", value_parser = sample_size)]
    sample: Option<NonZeroUsize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Its keys may be added to, but never changed or removed.
#[derive(Serialize)]
struct Report<'a> {
    /// How many scenarios the run has.
    total: usize,
    approximate: bool,
    scenarios: Vec<Check<'a>>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let run = StoredRun::open(&arguments.run)?;
    let results = run.results()?;
    let federation = run.federation(Runtime::Stock, cache())?;
    let sample = sample(&results.scenarios, arguments.sample, federation.plan.seed);
    let cores = Options::default().threads.get();
    let workers = cores.min(sample.len()).max(1);
    let checker = Checker {
        run: &run,
        results: &results,
        stock: &federation.plan,
        cloning: OnceLock::new(),
        threads: NonZeroUsize::new(cores / workers).unwrap_or(NonZeroUsize::MIN),
    };
    let report = Report {
        total: results.scenarios.len(),
        approximate: results.is_approximate,
        scenarios: check_all(&checker, &sample, workers)?,
    };
    terminal::out(&match arguments.json {
        true => terminal::json(&report)?,
        false => render(&report),
    })?;

    let checks = &report.scenarios;
    for cause in [Cause::Merging, Cause::Runtimes, Cause::Unknown] {
        if checks.iter().any(|check| check.cause == Some(cause)) {
            terminal::log(&format!("note: {}", printable(&explain(cause, &results))));
        }
    }
    let wrong = checks.iter().filter(|check| check.verdict == Verdict::Mismatch).count();
    ensure!(wrong == 0, "{wrong} of {} did not match", counted(checks.len(), "scenario"));
    Ok(())
}

fn sample_size(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse()
        .map_err(|_| "expected a number of scenarios, 1 or more; without it, all are checked")
}

/// In the order of the run. A larger sample includes a smaller one.
fn sample(all: &[StoredScenario], size: Option<NonZeroUsize>, seed: u64) -> Vec<&StoredScenario> {
    let mut places = Vec::from_iter(0..all.len());
    fastrand::Rng::with_seed(seed).shuffle(&mut places);
    places.truncate(size.map_or(usize::MAX, NonZeroUsize::get));
    places.sort_unstable();
    places.into_iter().map(|place| &all[place]).collect()
}

/// These are plain threads, because a rayon worker that waits for a run's own pool would start
/// further runs meanwhile, and nothing would bound their memory.
fn check_all<'a>(
    checker: &Checker<'_>,
    scenarios: &[&'a StoredScenario],
    workers: usize,
) -> Result<Vec<Check<'a>>> {
    let progress = ProgressBar::new(scenarios.len() as u64).with_finish(ProgressFinish::AndClear);
    let jobs: Vec<_> = scenarios.iter().map(|scenario| (scenario, OnceLock::new())).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some((scenario, check)) = jobs.get(next.fetch_add(1, Relaxed)) {
            check.get_or_init(|| {
                checker.check(scenario).with_context(|| format!("cannot run {}", scenario.id))
            });
            progress.inc(1);
        }
    };
    thread::scope(|scope| (0..workers).for_each(|_| drop(scope.spawn(work))));
    jobs.into_iter().filter_map(|(_, check)| check.into_inner()).collect()
}

fn render(report: &Report<'_>) -> String {
    let checks = &report.scenarios;
    let mut text = String::new();
    for (verdict, news) in [
        (Verdict::Mismatch, "does not match a separate run"),
        (Verdict::Approximate, "is approximate"),
        (Verdict::Limit, "hit a limit, and a separate run ends otherwise"),
    ] {
        let different =
            checks.iter().filter(|it| it.verdict == verdict && !it.differences.is_empty());
        for Check { id, differences, .. } in different.take(MOST_SHOWN) {
            text += &format!("{} {news}:\n{}\n", printable(id), describe(differences));
        }
    }

    let all = counted(report.total, "scenario");
    text += &match checks.len() {
        some if some < report.total => format!("Ran {some} of {all} separately from time zero.\n"),
        _ => format!("Ran {all} separately from time zero.\n"),
    };
    let mut tally = BTreeMap::<_, usize>::new();
    checks
        .iter()
        .for_each(|check| *tally.entry((check.verdict, check.not_stock)).or_default() += 1);
    for ((verdict, not_stock), count) in tally {
        let verdict = match verdict {
            Verdict::Exact => "exact",
            Verdict::Limit => "hit a limit, and so had no exact result to check",
            Verdict::Approximate => "approximate",
            Verdict::Mismatch => "did not match",
        };
        let runtime = match not_stock {
            None => "stock runtime",
            Some(NotStock::Restore) => "cloning runtime, as the stock one cannot restore a save",
            Some(NotStock::Limit) => "cloning runtime, as the stock one hit a limit",
        };
        text += &format!("  {count} {verdict} ({runtime})\n");
    }
    if report.approximate {
        text += "The run was made with `--approximate`, so its results need not be exact.\n";
    }
    text
}

fn explain(cause: Cause, results: &StoredResults) -> String {
    match cause {
        Cause::Merging => {
            let merged = &results.merged[..results.merged.len().min(MOST_SHOWN)];
            let more = if results.merged.len() > MOST_SHOWN { ", …" } else { "" };
            format!(
                "the run merged clones of `{}`{more}. Most likely a canonical state leaves out \
                 something on which the federate's future depends; `--no-merge` does without it",
                merged.join("`, `")
            )
        }
        Cause::Runtimes => "separate runs on the stock and the cloning runtime disagree, which is \
                            a fault in wasmfed; please report it with the run folder"
            .to_owned(),
        Cause::Unknown => "the run merged nothing. Either its results were edited, or it was made \
                           on another kind of processor without `canonicalize-nans`, or wasmfed \
                           is at fault"
            .to_owned(),
    }
}
