//! Takes a service's run folder to its results, from wherever it was left.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    sync::atomic::Ordering,
    thread,
    time::Instant,
};

use anyhow::{Result, anyhow, ensure};
use wasmfed_centre::running::protocol::Finish;
use wasmfed_store::{
    Captured, Checkpoints, Federation, Inputs, Pacer, Pacing, Results, RunFolder, Spacing,
    StoredRun,
};
use wasmfed_study::{Advanced, Error, Options, Outcome, Plan, Run, Status};

use super::{
    HAS_STATE,
    bulletins::{Bulletins, joined},
    cap_memory,
    errand::Errand,
};
use crate::run::{self, Keeper, cache, classify, interruption};

/// Returns how many scenarios failed, if any did.
pub fn finish(path: &Path, how: Finish, memory: u64) -> Result<Option<String>> {
    // The worker of a service that was killed may still be saving this run.
    let (folder, stored) = RunFolder::reopen_when_free(path)?;
    let errand = how.cluster.as_ref().map(|(access, job)| Errand::new(access, job)).transpose()?;
    let failures = match stored.is_finished {
        true => failures(stored.results()?.scenarios.iter().map(|it| it.status == "failed")),
        false => carry_on(folder, stored, (&how, errand.as_ref()), memory)?,
    };
    errand.iter().for_each(Errand::clean_up);
    Ok(failures)
}

fn carry_on(
    folder: RunFolder,
    stored: StoredRun,
    (how, errand): (&Finish, Option<&Errand>),
    memory: u64,
) -> Result<Option<String>> {
    let (mut checkpoints, inputs) = (stored.checkpoints(), stored.inputs);
    let turn = Turn::take(folder.path(), &inputs)?;
    let (mut federation, from) = load(&inputs, &mut checkpoints, how.parent.as_deref())?;
    drop(turn);
    let is_capped = cap_memory(&mut federation.plan.limits, memory);
    let (plan, options) = (&federation.plan, federation.tune(inputs.method().options()));
    let mut keeper = Keeper::new((folder, checkpoints), Spacing::Auto, from.as_ref(), plan.until);

    let ran = match errand {
        Some(errand) => errand.run(inputs, plan, (from, how.pace), &how.nodes).map(|it| (it, None)),
        None => {
            drop(inputs);
            if how.pace.is_some() {
                keeper.avoid_stalls();
            }
            let pacer = how.pace.map(|factor| Pacer::new(&federation, factor, keeper.is_ending()));
            run_here(plan, &options, (&mut keeper, from), pacer)
        }
    };
    let (outcome, pacing) = ran.map_err(|error| match error.downcast_ref() {
        Some(Error::OutOfMemory { time, .. }) if is_capped => {
            let most = memory >> 20;
            anyhow!("at time {time} it needs more than the {most} MiB that this service allows")
        }
        _ => error,
    })?;
    let mut results = Results::new(&federation, &outcome);
    results.pacing = pacing;
    run::store(&mut keeper.folder, &results).1?;
    Ok(failures(outcome.scenarios.iter().map(|it| matches!(it.status, Status::Failed(_)))))
}

fn failures(has_failed: impl ExactSizeIterator<Item = bool>) -> Option<String> {
    run::check_failures(has_failed).err().map(|error| error.to_string())
}

/// The federation, and the latest state of its own or else of the run that it is a fork of.
fn load(
    inputs: &Inputs,
    checkpoints: &mut Checkpoints,
    parent: Option<&Path>,
) -> Result<(Federation, Option<Captured>)> {
    let method = inputs.method();
    let parent = parent.filter(|_| checkpoints.positions().next().is_none());
    let parent = parent.and_then(|parent| StoredRun::open(parent).ok());
    let (federation, from) = match parent.zip(inputs.requests().last()) {
        Some((mut parent, asked)) => {
            let mut federation = parent.federation(method.runtime(), cache())?;
            let fork = (asked.at, asked.request.clone());
            let suits = parent.inputs.fork(&mut federation, fork, method)?;
            let from = parent.checkpoints().load_latest(&federation, suits);
            (federation, from)
        }
        None => {
            let federation = inputs.federation(method.runtime(), cache())?;
            let from = checkpoints.load_latest(&federation, |_| true);
            (federation, from)
        }
    };
    let (at, until) = (federation.last_asked_at(), federation.plan.until);
    ensure!(at <= until, "the fork is at {at}, but the run ends at {until}");
    Ok((federation, from))
}

fn run_here(
    plan: &Plan,
    options: &Options,
    (keeper, from): (&mut Keeper, Option<Captured>),
    mut pacer: Option<Pacer>,
) -> Result<(Outcome, Option<Pacing>)> {
    let run = match from {
        None => Run::start(plan, options),
        Some(state) => Run::resume(plan, options, state.checkpoint),
    };
    let (mut run, mut bulletins) = (run.map_err(classify)?, Bulletins::new(plan));
    interruption::listen()?;
    HAS_STATE.store(true, Ordering::SeqCst);
    let mut has_ended = false;
    loop {
        if has_ended || bulletins.is_due(run.progress()) {
            let idle = pacer.as_ref().and_then(Pacer::idle_share);
            bulletins.issue(run.progress(), &joined(&run, plan), idle)?;
        }
        if has_ended {
            return Ok((run.finish().map_err(classify)?, pacer.map(|pacer| pacer.record)));
        }
        if let Some(wait) = pacer.as_mut().and_then(|pacer| pacer.wait(&run, Instant::now())) {
            keeper.heed_interruption(&mut run)?;
            thread::sleep(wait);
        } else {
            let limit = pacer.as_ref().map(|pacer| pacer.limit(&run)).unwrap_or_default();
            has_ended = keeper.advance(&mut run, limit)? == Advanced::ToEnd;
        }
    }
}

/// Workers with the same files load them in turn, so one compiles and the rest find its code.
struct Turn {
    path: PathBuf,
    _lock: File,
}

impl Turn {
    fn take(run: &Path, inputs: &Inputs) -> Result<Self> {
        let mut hasher = blake3::Hasher::new();
        inputs.files().values().for_each(|bytes| _ = hasher.update(bytes));
        let path = run.with_file_name(format!(".loading-{}", hasher.finalize()));
        let lock = File::create(&path)?;
        // Without locks, each compiles for itself.
        let _ = lock.lock();
        Ok(Self { path, _lock: lock })
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
