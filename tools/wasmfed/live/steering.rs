//! Intervening in a run that rests between two times, and saving a snapshot of it.
//!
//! An intervention is checked in full, then put on the disk, and only then does it act.

use std::{fs, path::PathBuf};

use wasmfed_contract::LogicalTime;
use wasmfed_store::{
    Captured, Diagnostic, Federation, Instant, Intervention, Request, RunFolder, SnapshotFile,
};
use wasmfed_study::{Plan, Run, Running, Trigger, When};

/// Where in the run folder its snapshots go.
const SNAPSHOTS: &str = "snapshots";

/// Returns the federation with the intervention, and the state from which to run that.
pub fn intervene(
    folder: &mut RunFolder,
    federation: &Federation,
    run: &mut Run<'_>,
    (now, intervention): (LogicalTime, Intervention),
) -> Result<(Federation, Captured), Diagnostic> {
    let choices = intervention.scenarios();
    if !run.running().any(|scenario| scenario.has_chosen(&choices)) {
        return Err(Diagnostic::new("no such scenario is running"));
    }
    let request = Request { intervention: Some(intervention), ..Request::default() };
    let mut steered = federation.clone();
    steered.ask(&request, now)?;
    steered.plan.check().map_err(refusal)?;
    check_triggers(&steered.plan, federation.plan.triggers.len(), run, now)?;

    let state = Captured::of(run, false).map_err(refusal)?;
    folder.amend(instant(now), request)?;
    Ok((steered, state))
}

/// An intervention cannot be taken back, so it must not be one that is sure to stop the run.
fn check_triggers(
    plan: &Plan,
    first_new: usize,
    run: &Run<'_>,
    now: LogicalTime,
) -> Result<(), Diagnostic> {
    let (known, new) = plan.triggers.split_at(first_new);
    for Trigger { name, when, .. } in new {
        if run.has_raised(name) {
            return Err(Diagnostic::new(format!("the run already has a decision `{name}`")));
        }
        if matches!(when, When::At(time) if *time > plan.until) {
            let until = plan.until;
            return Err(Diagnostic::new(format!("`{name}` is too late: the run ends at {until}")));
        }
    }
    let due = known.iter().filter(|it| matches!(it.when, When::At(time) if time == now));
    let pending: Vec<_> = due.chain(new).collect();
    let descendants = |scenario: Running<'_>| -> f64 {
        let applies = |it: &&&Trigger| it.added.iter().all(|it| scenario.has_chosen(&it.choices));
        let options = |it: &&Trigger| plan.choose.get(&it.name).map_or(it.options.len(), Vec::len);
        pending.iter().filter(applies).map(|trigger| options(trigger) as f64).product()
    };
    let more: f64 = run.running().map(|scenario| descendants(scenario) - 1.0).sum();
    let (scenarios, limit) = (run.progress().scenarios as f64 + more, plan.limits.scenarios);
    if !new.is_empty() && scenarios > limit as f64 {
        return Err(Diagnostic::new(format!(
            "{scenarios} scenarios would pass the limit of {limit}"
        ))
        .help("give fewer values, or change one scenario alone"));
    }
    Ok(())
}

/// Saves a snapshot in the run folder, under a name that is free, and returns its path.
pub fn save_snapshot(
    folder: &mut RunFolder,
    run: &mut Run<'_>,
    now: LogicalTime,
) -> Result<PathBuf, Diagnostic> {
    let (inputs, state) = (folder.inputs()?, Captured::of(run, false).map_err(refusal)?);
    let place = folder.path().join(SNAPSHOTS);
    let mut path = place.join(format!("time-{now}.snapshot"));
    for nth in 2.. {
        if path.symlink_metadata().is_err() {
            break;
        }
        path = place.join(format!("time-{now}~{nth}.snapshot"));
    }
    folder.keep();
    fs::create_dir_all(&place)
        .and_then(|()| SnapshotFile::write(&path, &inputs, instant(now), &state))
        .map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", path.display())))?;
    Ok(path)
}

fn instant(time: LogicalTime) -> Instant {
    Instant::new(time).expect("a run is never before time zero")
}

fn refusal(error: wasmfed_study::Error) -> Diagnostic {
    Diagnostic::new(error.to_string())
}
