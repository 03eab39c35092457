//! Running one shard of a study, and `wasmfed gather`, which makes one run of them all.

use std::{collections::BTreeMap, path::PathBuf};

use anyhow::Result;
use wasmfed_store::{Captured, Diagnostic, Inputs, Results, ShardFile};
use wasmfed_study::{Advanced, Options, Outcome, Pause, Plan, Run, Shard};

use super::{
    Keeper, ProgressLine, claim_at, classify,
    course::{conclude, start},
    elsewhere,
    keeper::unwritten,
    load,
};
use crate::terminal;

const MOST_LISTED: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// The run folder of each shard, or the file `shard` in it
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// The run folder to write [default: a new one in `runs`]
    #[arg(long, value_name = "RUN")]
    out: Option<PathBuf>,
    /// Replace the run, finished or not, in the folder that --out names
    #[arg(long, requires = "out")]
    overwrite: bool,
    /// Print one JSON object in place of the table
    #[arg(long)]
    json: bool,
}

pub fn run(
    shard: Shard,
    (plan, options): (&Plan, &Options),
    keeper: &mut Keeper,
    from: Option<Captured>,
) -> Result<()> {
    if plan.community.is_some() {
        let mistake = Diagnostic::new("a community cannot be split into shards");
        return Err(mistake.help("run it on one machine, or with `--cluster`").into());
    }
    if !plan.rankings.is_empty() {
        return Err(crate::cluster::classify(wasmfed_cluster::Error::Ranking));
    }
    let (progress, mut run) = (ProgressLine::running(plan.until), start(plan, options, from)?);
    let mut known = 0;
    loop {
        narrow(&mut run, shard, &mut known);
        run.pause_at_branching();
        if keeper.advance(&mut run, Pause::default())? == Advanced::ToEnd {
            break;
        }
        progress.show(run.progress());
    }
    drop(progress);
    run.keep_shard(shard);
    let harvest = run.harvest().map_err(classify)?;
    let folder = &mut keeper.folder;
    let stored = folder.finish_shard(shard, &folder.inputs()?, &harvest);
    stored.map_err(|error| unwritten(folder, "the results", &error))?;
    announce(shard, folder.path());
    Ok(())
}

/// Looks through the scenarios only if there are more than were `known`.
fn narrow(run: &mut Run<'_>, shard: Shard, known: &mut u64) {
    if std::mem::replace(known, run.progress().scenarios) < *known {
        run.keep_shard(shard);
    }
}

pub fn announce(shard: Shard, folder: &std::path::Path) {
    let (shard, folder) = (name(shard.index(), shard.count()), folder.display());
    terminal::log(&format!(
        "The shard {shard} is in {folder}. `wasmfed gather` makes a run of all"
    ));
}

/// The first shard has two names, and which of them was given is not stored.
fn name(index: u32, count: u32) -> String {
    match index {
        0 => format!("0/{count} (or {count}/{count})"),
        _ => format!("{index}/{count}"),
    }
}

pub fn gather(Arguments { shards, out, overwrite, json }: &Arguments) -> Result<()> {
    let (inputs, paths) = survey(shards)?;
    let mut folder = claim_at(out.as_deref(), *overwrite, "runs".as_ref())?;
    let federation = load(&inputs, &inputs.manifest()?, inputs.method())?;
    let harvests = paths.iter().map(|path| ShardFile::open(path)?.harvest(&federation.plan));
    let outcome = Outcome::of_parts(&federation.plan, harvests.collect::<Result<_, _>>()?);
    elsewhere::abandon(&folder, None);
    folder.begin(&inputs)?;
    conclude(&mut folder, &Results::new(&federation, &outcome), *json)
}

/// Checks that these are all the shards of one study, once each. Returns them in order.
fn survey(paths: &[PathBuf]) -> Result<(Inputs, Vec<&PathBuf>), Diagnostic> {
    let (first, mut found) = (ShardFile::open(&paths[0])?, BTreeMap::new());
    let count = first.shard.count();
    for path in paths {
        let ShardFile { shard, version, inputs, .. } = ShardFile::open(path)?;
        let (this, that) = (path.display(), paths[0].display());
        if version != env!("CARGO_PKG_VERSION") {
            let mistake = Diagnostic::new(format!("{this} was run by wasmfed {version}"));
            return Err(mistake.help("gather shards with the release that ran them"));
        }
        if let Some(difference) = inputs.difference(&first.inputs) {
            let mistake =
                format!("{this} and {that} are of different studies: they differ in {difference}");
            return Err(
                Diagnostic::new(mistake).help("build once, and give every shard the same flags")
            );
        }
        if shard.count() != count {
            let counts =
                format!("{this} is one of {} shards, but {that} is one of {count}", shard.count());
            return Err(Diagnostic::new(counts));
        }
        if let Some(other) = found.insert(shard.index(), path) {
            return Err(Diagnostic::new(format!(
                "{} and {this} are both the shard {}",
                other.display(),
                name(shard.index(), count)
            )));
        }
    }
    let missing = Vec::from_iter((0..count).filter(|index| !found.contains_key(index)));
    if !missing.is_empty() {
        let names = missing.iter().take(MOST_LISTED).map(|&index| name(index, count));
        let names = Vec::from_iter(names).join(", ");
        let more = if missing.len() > MOST_LISTED { ", …" } else { "" };
        return Err(Diagnostic::new(format!(
            "{} of {count} shards missing: {names}{more}",
            missing.len()
        )));
    }
    Ok((first.inputs, found.into_values().collect()))
}
