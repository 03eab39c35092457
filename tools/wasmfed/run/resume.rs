//! `wasmfed resume`: carries on an interrupted run, or prints a finished one's results again.

use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use anyhow::Result;
use wasmfed_store::{Captured, Diagnostic, Placement, RunFolder, ShardFile, StoredRun};
use wasmfed_study::Options;

use super::{
    MOST_WARNINGS, arguments, check_failures,
    course::{Care, Course},
    load, shards, show,
};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The run folder
    run: PathBuf,
    /// Print one JSON object in place of the table
    #[arg(long)]
    json: bool,
    /// How many steps may run at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = arguments::threads)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    care: Care,
}

pub fn execute(Arguments { run, json, threads, care }: &Arguments) -> Result<()> {
    if ShardFile::is_in(run) {
        shards::announce(ShardFile::open(run)?.shard, run);
        return Ok(());
    }
    let (folder, stored) = RunFolder::reopen(run)?;
    if stored.is_finished {
        return show_again(&stored, run, *json);
    }
    let placement = stored.placement()?;
    let is_on_cluster = matches!(placement, Some(Placement::Cluster { .. }));
    if !is_on_cluster && care.placement()?.is_some() {
        let mistake = Diagnostic::new(format!("{} was not started on a cluster", run.display()));
        return Err(mistake
            .help("leave out `--cluster`, or move it there with `wasmfed fork`")
            .into());
    }
    let (method, mut checkpoints) = (stored.inputs.method(), stored.checkpoints());
    let federation = load(&stored.inputs, &stored.inputs.manifest()?, method)?;
    drop(stored);
    let from = checkpoints.load_latest(&federation, |_| true);
    terminal::warn(&checkpoints.warnings, MOST_WARNINGS);
    if !is_on_cluster {
        announce(from.as_ref());
    }

    let options = method.options();
    let options = Options { threads: threads.unwrap_or(options.threads), ..options };
    Course { federation, options, folder, checkpoints, placement, care }.run(from, *json)
}

/// Says how much of the past is taken over.
pub(super) fn announce(from: Option<&Captured>) {
    terminal::log(&match from.and_then(|state| state.position.reached) {
        Some(time) => format!("Carrying on from time {time}"),
        None => "Running from the start".to_owned(),
    });
}

fn show_again(stored: &StoredRun, folder: &Path, json: bool) -> Result<()> {
    let (results, json) = (stored.results()?, json.then(|| stored.json()).transpose()?);
    show(&stored.report()?, json.as_deref())?;
    crate::report::announce(folder);
    check_failures(results.scenarios.iter().map(|scenario| scenario.status == "failed"))
}
