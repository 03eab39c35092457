//! `wasmfed run`: loads a federation, runs its scenarios, and stores and shows the results.
//!
//! The commands that save a run or carry one on are built from the same parts.

mod arguments;
mod course;
mod elsewhere;
mod keeper;
mod profile;
mod progress;
mod scribe;
mod summary;

pub mod comparison;
pub mod fork;
pub mod interruption;
pub mod resume;
pub mod shards;
pub mod snapshot;
pub mod table;
pub mod troubles;

use std::{
    env,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use wasmfed_store::{
    Diagnostic, Federation, Folder, Inputs, Manifest, Method, Placement, Report, RunFolder,
    RunFolderError,
};

use wasmfed_study::Shard;

use self::{
    arguments::Flags,
    course::{Care, Course},
};
pub use self::{
    arguments::{baseline, choice, threads},
    course::store,
    elsewhere::Detached,
    interruption::Interrupted,
    keeper::Keeper,
    progress::ProgressLine,
};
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
    /// Run only the Ith of N parts of the study, for `wasmfed gather`; I counts from 0 or from 1
    #[arg(long, value_name = "I/N", help_heading = crate::cluster::HEADING)]
    #[arg(conflicts_with_all = ["cluster", "json"])]
    shard: Option<Shard>,
    #[command(flatten)]
    care: Care,
}

pub fn execute(Arguments { run: arguments, shard, care }: &Arguments) -> Result<()> {
    let options = arguments.flags.options()?;
    let placement = shard.map(Placement::Shard).or(care.placement()?);
    let sources = Folder::open(&arguments.federation, &arguments.set)?;
    let mut folder = claim(&arguments.flags, &sources.runs())?;
    let inputs = gather(arguments, &sources)?;
    care.abandon(&folder)?;
    // Before the components are compiled, so that from here on a killed run can be resumed.
    let checkpoints = folder.begin_placed(&inputs, placement.as_ref())?;
    let federation = load(&inputs, sources.manifest(), inputs.method())?;
    drop(inputs);
    Course { federation, options, folder, checkpoints, placement, care }
        .run(None, arguments.flags.json)
}

/// Claims the folder that the flags name, or else the next one in `runs`.
fn claim(flags: &Flags, runs: &Path) -> Result<RunFolder, Diagnostic> {
    claim_at(flags.out.as_deref(), flags.overwrite, runs)
}

fn claim_at(out: Option<&Path>, overwrite: bool, runs: &Path) -> Result<RunFolder, Diagnostic> {
    let claimed = match out {
        Some(path) => RunFolder::claim(path, overwrite),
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
    prepare(sources, arguments.build)?;
    Ok(Inputs::gather(sources, &arguments.set, request, method)?)
}

/// Builds if asked to, and warns of the components that are older than their sources.
pub fn prepare(sources: &Folder, should_build: bool) -> Result<()> {
    if should_build {
        build(sources)?;
    }
    for source in stale_sources(sources) {
        terminal::warn(&[format!("`{source}` has changed since it was built; add `--build`")], 1);
    }
    Ok(())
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
pub fn check_failures(has_failed: impl ExactSizeIterator<Item = bool>) -> Result<()> {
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
