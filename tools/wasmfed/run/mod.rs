//! `wasmfed run`: loads a federation, runs its scenarios, and stores and shows the results.

mod arguments;
mod comparison;
mod progress;
mod troubles;

use std::{env, path::PathBuf};

use anyhow::{Result, ensure};
pub use arguments::Arguments;
use wasmfed_store::{Diagnostic, Federation, Folder, Results, RunFolder, RunFolderError};
use wasmfed_study::Status;

use self::progress::ProgressLine;
use crate::{
    build::build,
    terminal::{self, counted},
};

const MOST_WARNINGS: usize = 10;

pub fn execute(arguments: &Arguments) -> Result<()> {
    let options = arguments.flags.options()?;
    let folder = Folder::open(&arguments.federation, &arguments.set)?;
    let run_folder = claim_run_folder(arguments, &folder)?;
    if arguments.build {
        build(&folder)?;
    }
    let federation = load(arguments, &folder)?;
    let options = federation.tune(options);

    let progress = ProgressLine::running(federation.plan.until);
    let outcome = wasmfed_study::run(&federation.plan, &options, &|now| progress.show(now));
    drop(progress);
    let outcome = outcome.map_err(classify)?;

    // Stored first, but shown in any case: a full disk should not cost the answer too.
    let results = Results::new(&federation, &outcome);
    let stored = run_folder.write(&results);
    if arguments.flags.json {
        terminal::out(results.json())?;
    } else {
        terminal::out(&comparison::render(&outcome, terminal::width()))?;
    }
    terminal::log(&troubles::render(&results));
    terminal::warn(&outcome.warnings, MOST_WARNINGS);
    terminal::log(&format!("Results are in {}", stored?.display()));

    let failed = outcome.scenarios.iter().filter(|s| matches!(s.status, Status::Failed(_))).count();
    ensure!(failed == 0, "{failed} of {} failed", counted(outcome.scenarios.len(), "scenario"));
    Ok(())
}

fn claim_run_folder(arguments: &Arguments, folder: &Folder) -> Result<RunFolder, Diagnostic> {
    let claimed = match &arguments.flags.out {
        Some(path) => RunFolder::claim(path, arguments.flags.overwrite),
        None => RunFolder::numbered(&folder.runs()),
    };
    claimed.map_err(|error| {
        Diagnostic::new(error.to_string()).help(match error {
            RunFolderError::HoldsRun(_) => "name another with `--out`, or add `--overwrite`",
            _ => "name a new folder with `--out`",
        })
    })
}

fn load(arguments: &Arguments, folder: &Folder) -> Result<Federation> {
    for source in folder.stale_sources() {
        terminal::warn(&[format!("`{source}` has changed since it was built; add `--build`")], 1);
    }
    let progress = ProgressLine::loading();
    let files = folder.read_files()?;
    let mut federation =
        Federation::load(folder.manifest(), &files, arguments.flags.runtime(), cache())?;
    drop(progress);
    terminal::warn(&federation.warnings, MOST_WARNINGS);
    federation.ask(&arguments.request()?, 0.0)?;
    Ok(federation)
}

/// The folder for compiled code; none if `WASMFED_CACHE` is set and empty.
fn cache() -> Option<PathBuf> {
    match env::var_os("WASMFED_CACHE") {
        Some(folder) => (!folder.is_empty()).then(|| folder.into()),
        None => Some(dirs::cache_dir()?.join("wasmfed")),
    }
}

/// Tells the errors that are bad input from the others.
fn classify(error: wasmfed_study::Error) -> anyhow::Error {
    if error.is_bad_input() { Diagnostic::new(error.to_string()).into() } else { error.into() }
}
