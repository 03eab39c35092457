//! `wasmfed snapshot`: runs a federation up to a time, and saves it in one file.

use std::path::Path;

use anyhow::{Context, Result};
use wasmfed_store::{Captured, Diagnostic, Folder, Instant, SnapshotFile};
use wasmfed_study::{Advanced, Options, Pause, Plan, Run};

use super::{arguments, classify, gather, load, progress::ProgressLine};
use crate::inspect;

#[derive(clap::Args)]
#[group(skip)]
#[command(
    mut_arg("out", |it| it.short('o').required(true).value_name("FILE").help("The file to write")),
    mut_arg("overwrite", |it| it.help("Replace the snapshot that --out names")),
    mut_arg("json", |it| it.help("Describe the snapshot as one JSON object"))
)]
pub struct Arguments {
    /// Save the state before anything happens at this logical time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    at: Instant,
    #[command(flatten)]
    run: arguments::Arguments,
}

pub fn execute(Arguments { at, run: arguments }: &Arguments) -> Result<()> {
    let (flags, options) = (&arguments.flags, arguments.flags.options()?);
    let path = flags.out.as_deref().context("`--out` is required")?;
    let sources = Folder::open(&arguments.federation, &arguments.set)?;
    check_place(path, flags.overwrite)?;
    let inputs = gather(arguments, &sources)?;
    let federation = load(&inputs, sources.manifest(), inputs.method())?;

    let state = run_up_to(at.get(), &federation.plan, &federation.tune(options))?;
    SnapshotFile::write(path, &inputs, *at, &state)
        .with_context(|| format!("cannot write {}", path.display()))?;
    inspect::show(path, flags.json)
}

fn check_place(path: &Path, overwrite: bool) -> Result<(), Diagnostic> {
    let refuse = |cause: &str| Diagnostic::new(format!("cannot write {}: {cause}", path.display()));
    match (path.symlink_metadata().is_ok(), SnapshotFile::is_at(path)) {
        (true, false) => Err(refuse("it exists, and is not a snapshot")),
        (true, true) if !overwrite => {
            Err(refuse("it already holds a snapshot").help("name another, or add `--overwrite`"))
        }
        _ => SnapshotFile::probe(path).map_err(|error| refuse(&error.to_string())),
    }
}

fn run_up_to(time: f64, plan: &Plan, options: &Options) -> Result<Captured> {
    if time.is_infinite() {
        return Err(Diagnostic::new("the time of a snapshot must be finite").into());
    }
    if time > plan.until {
        let message = format!("the run ends at time {}, before the snapshot at {time}", plan.until);
        return Err(Diagnostic::new(message).help("give a later end with `--until`").into());
    }
    let (progress, pause) =
        (ProgressLine::running(time), Pause { before: Some(time), ..Pause::FOR_PROGRESS });
    let mut run = Run::start(plan, options).map_err(classify)?;
    while run.advance(pause).map_err(classify)? == Advanced::Partly {
        progress.show(run.progress());
    }
    Ok(Captured::of(&mut run, false)?)
}
