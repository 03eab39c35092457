//! `wasmfed report`: a run as one HTML file.
//!
//! [`Data`] is what the page shows, cut down to a size that a browser takes in its stride. The
//! modules in `page/` draw it, and [`Page`] puts both into one file.

mod bundle;
mod data;
mod html;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use wasmfed_sandbox::Runtime;
use wasmfed_store::{Diagnostic, PAGE, Results, StoredRun};
use wasmfed_study::{CloningMode, Run};

pub use self::{data::Data, html::Page};
use crate::{
    build::disk,
    run::{cache, classify},
    terminal,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The run folder
    run: PathBuf,
    /// Where to write the report [default: report.html in the run folder]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn execute(Arguments { run, out }: &Arguments) -> Result<()> {
    let stored = StoredRun::open(run)?;
    let path = out.clone().unwrap_or_else(|| run.join(PAGE));
    check_place(&path, out.is_none())?;
    // Only the data is taken over, so a stranger's folder cannot bring its own script.
    let data = match stored.page().ok().as_deref().and_then(html::data_of) {
        Some(data) => data,
        None => recompute(&stored)?,
    };
    disk::replace(&path, Page::new(&[], "").html(&data).as_bytes())?;
    terminal::out(&path.display().to_string())
}

/// The report of a run that has just ended.
pub fn render(results: &Results<'_>) -> String {
    Page::new(&[], "").html(&Data::new(results).json())
}

/// Says where the report of a finished run is, if it has one.
pub fn announce(run: &Path) {
    let path = run.join(PAGE);
    if path.is_file() {
        terminal::log(&format!("The report is {}", path.display()));
    }
}

/// An earlier report may be replaced, and no other file. The run's own may also be damaged.
fn check_place(path: &Path, is_own: bool) -> Result<(), Diagnostic> {
    let Ok(found) = path.symlink_metadata() else { return Ok(()) };
    if found.is_file() && (is_own || html::is_at(path)) {
        return Ok(());
    }
    let message = format!("cannot write {}: it exists, and is not a report", path.display());
    Err(Diagnostic::new(message).help("name a new file with `-o`"))
}

/// Runs the study again from its last checkpoint, for a folder that has no report of this release.
fn recompute(stored: &StoredRun) -> Result<String> {
    let expected = stored.results()?.scenarios;
    terminal::log("Running the study again, as its folder has no report to start from");
    let federation = stored.federation(Runtime::Cloning, cache())?;
    let (plan, options) = (&federation.plan, federation.tune(stored.inputs.method().options()));
    let mut checkpoints = stored.checkpoints();
    let from = checkpoints.load_latest(&federation, |_| options.cloning != CloningMode::None);
    let outcome = match from {
        Some(state) => Run::resume(plan, &options, state.checkpoint).and_then(Run::finish),
        None => wasmfed_study::run(plan, &options, &|_| {}),
    };
    let outcome = outcome.map_err(classify)?;
    let digests = outcome.scenarios.iter().map(|scenario| scenario.digest.to_string());
    ensure!(
        digests.eq(expected.into_iter().map(|scenario| scenario.digest)),
        "the study did not give its stored results again; `wasmfed verify` says where they differ"
    );
    Ok(Data::new(&Results::new(&federation, &outcome)).json())
}
