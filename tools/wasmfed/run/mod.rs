//! `wasmfed run`: loads a federation, runs its scenarios, and stores and shows the results.
//!
//! The commands that save a run or carry one on are built from the same parts.

mod arguments;
mod course;
mod interruption;
mod keeper;
mod profile;
mod progress;
mod summary;

pub mod comparison;
pub mod fork;
pub mod resume;
pub mod snapshot;
pub mod table;
pub mod troubles;

use std::{
    env,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use wasmfed_store::{
    Diagnostic, Federation, Folder, Inputs, Manifest, Method, Report, RunFolder, RunFolderError,
};

use self::{
    arguments::Flags,
    course::{Care, Course},
};
pub use self::{interruption::Interrupted, keeper::Keeper, progress::ProgressLine};
use crate::{
    build::{build, stale_sources},
    terminal::{self, counted},
};

const MOST_WARNINGS: usize = 10;

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    run: arguments::Arguments,
    #[command(flatten)]
    care: Care,
}

pub fn execute(Arguments { run: arguments, care }: &Arguments) -> Result<()> {
    let options = arguments.flags.options()?;
    let sources = Folder::open(&arguments.federation, &arguments.set)?;
    let mut folder = claim(&arguments.flags, &sources.runs())?;
    let inputs = gather(arguments, &sources)?;
    // Before the components are compiled, so that from here on a killed run can be resumed.
    let checkpoints = folder.begin(&inputs)?;
    let federation = load(&inputs, sources.manifest(), inputs.method())?;
    drop(inputs);
    Course { federation, options, folder, checkpoints, care }.run(None, arguments.flags.json)
}

/// Claims the folder that the flags name, or else the next one in `runs`.
fn claim(flags: &Flags, runs: &Path) -> Result<RunFolder, Diagnostic> {
    let claimed = match &flags.out {
        Some(path) => RunFolder::claim(path, flags.overwrite),
        None => RunFolder::numbered(runs),
    };
    claimed.map_err(|error| {
        Diagnostic::new(error.to_string()).help(match error {
            RunFolderError::HoldsRun(_) => "name another with `--out`, or add `--overwrite`",
            RunFolderError::HoldsUnfinishedRun(_) => {
                "carry it on with `wasmfed resume`, or discard it with `--overwrite`"
            }
            _ => "name a new folder with `--out`",
        })
    })
}

/// Builds if asked to, and reads all that the run depends on.
fn gather(arguments: &arguments::Arguments, sources: &Folder) -> Result<Inputs> {
    let (request, method) = (arguments.request()?, method(&arguments.flags)?);
    if arguments.build {
        build(sources)?;
    }
    for source in stale_sources(sources) {
        terminal::warn(&[format!("`{source}` has changed since it was built; add `--build`")], 1);
    }
    Ok(Inputs::gather(sources, &arguments.set, request, method)?)
}

fn method(flags: &Flags) -> Result<Method, Diagnostic> {
    Ok(Method::of(&flags.options()?, flags.runtime()))
}

fn load(inputs: &Inputs, manifest: &Manifest, method: Method) -> Result<Federation> {
    let progress = ProgressLine::loading();
    let federation = inputs.federation_of(manifest, method.runtime(), cache())?;
    drop(progress);
    terminal::warn(&federation.warnings, MOST_WARNINGS);
    Ok(federation)
}

/// Prints what a run found: the `json`, if that is wanted, and otherwise the table.
fn show(report: &Report, json: Option<&str>) -> Result<()> {
    terminal::out(json.unwrap_or(&report.table))?;
    terminal::log(&report.troubles);
    terminal::warn(&report.warnings, MOST_WARNINGS);
    Ok(())
}

/// A run ends in failure if any of its scenarios did.
fn check_failures(has_failed: impl ExactSizeIterator<Item = bool>) -> Result<()> {
    let (all, failed) = (has_failed.len(), has_failed.filter(|&failed| failed).count());
    ensure!(failed == 0, "{failed} of {} failed", counted(all, "scenario"));
    Ok(())
}

/// The folder for compiled code; none if `WASMFED_CACHE` is set and empty.
pub fn cache() -> Option<PathBuf> {
    match env::var_os("WASMFED_CACHE") {
        Some(folder) => (!folder.is_empty()).then(|| folder.into()),
        None => Some(dirs::cache_dir()?.join("wasmfed")),
    }
}

/// Tells the errors that are bad input from the others.
pub fn classify(error: wasmfed_study::Error) -> anyhow::Error {
    if error.is_bad_input() { Diagnostic::new(error.to_string()).into() } else { error.into() }
}
