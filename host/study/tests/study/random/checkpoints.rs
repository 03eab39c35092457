//! A run that is resumed from a checkpoint equals a run of its plan from time zero.

use wasmfed_study::{Advanced, Checkpoint, Pause, Run, When};

use super::{
    coverage::{Coverage, when},
    inquiry::{Inquiry, assert_same},
    seeds::for_all_seeds,
};
use crate::harness::*;

const FEATURES: &str = "
    often-resumed several-scenarios saved-guests after-going-back added-trigger narrower later-end
";

#[test]
fn a_checkpoint_at_any_moment_changes_no_result() {
    for_all_seeds(40, FEATURES, |seed, coverage| {
        // Other seeds than those of the other properties.
        let mut inquiry = Inquiry::generate(seed + (1 << 32));
        if inquiry.analyst.dice.u32(..4) == 0 {
            inquiry.plan.rankings.push(inquiry.analyst.ranking());
        }
        let unbroken = results_of(&inquiry.plan);
        let checkpoints = check_relay(&mut inquiry, &unbroken, coverage);
        let place = inquiry.analyst.dice.usize(..checkpoints.len());
        check_fork(&mut inquiry, &unbroken, checkpoints[place].clone(), coverage);
    });
}

/// Hands a run on from checkpoint to checkpoint, each time with other options, and returns them.
pub fn check_relay(
    inquiry: &mut Inquiry,
    unbroken: &[Results],
    coverage: &Coverage,
) -> Vec<Checkpoint> {
    let plan = &inquiry.plan.clone();
    let mut run = Run::start(plan, &inquiry.options()).unwrap();
    let (mut checkpoints, mut advanced) = (Vec::new(), Advanced::Partly);
    while advanced != Advanced::ToEnd && checkpoints.len() < 30 {
        let analyst = &mut inquiry.analyst;
        let before = analyst.dice.bool().then(|| analyst.time());
        let after_rounds = Some(analyst.dice.u64(..30));
        advanced = run.advance(Pause { before, after_rounds, after: None }).unwrap();
        let (checkpoint, progress) = (run.checkpoint().unwrap(), run.progress());
        let went_back = checkpoint.reached.is_some_and(|time| progress.time + 1.0 < time);
        coverage.count(when(went_back, "after-going-back"));
        coverage.count(when(progress.scenarios > 3, "several-scenarios"));
        coverage.count(when(checkpoint.guests.len() as u64 > progress.clones, "saved-guests"));
        checkpoints.push(checkpoint.clone());
        // A run can go on after a checkpoint, too.
        if analyst.dice.u32(..4) > 0 {
            run = Run::resume(plan, &inquiry.options(), checkpoint).unwrap();
        }
    }
    assert_same(&results(plan, &run.finish().unwrap()), unbroken, "resumed");
    coverage.count(when(checkpoints.len() > 5, "often-resumed"));
    checkpoints
}

/// Resumes with a changed plan.
pub fn check_fork(
    inquiry: &mut Inquiry,
    unbroken: &[Results],
    checkpoint: Checkpoint,
    coverage: &Coverage,
) {
    let (mut plan, analyst) = (inquiry.plan.clone(), &mut inquiry.analyst);
    let reached = checkpoint.reached.unwrap_or(0.0);
    if reached < plan.until && analyst.dice.u32(..4) > 0 {
        let time = analyst.time().max((reached * 2.0 + 1.0).floor() / 2.0);
        plan.triggers.push(analyst.trigger("fork", When::At(time), 2));
        coverage.count(when(checkpoint.reached.is_some(), "added-trigger"));
    }
    if reached < plan.until && analyst.dice.u32(..3) == 0 {
        plan.until += 1.0;
        coverage.count(when(true, "later-end"));
    }
    // A ranking depends on the other scenarios, so it would have gone otherwise among fewer.
    let choices = &unbroken[analyst.dice.usize(..unbroken.len())].choices;
    if plan.rankings.is_empty() && analyst.dice.bool() {
        let kept = choices.iter().rev().take(3).filter(|_| analyst.dice.bool()).cloned();
        plan.choose = kept.map(|(decision, option)| (decision, vec![option])).collect();
        coverage.count(when(!plan.choose.is_empty(), "narrower"));
    }
    let fork = Run::resume(&plan, &inquiry.options(), checkpoint).unwrap().finish().unwrap();
    assert_same(&results(&plan, &fork), &results_of(&plan), &format!("forked at {reached}"));
}
