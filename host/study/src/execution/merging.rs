//! Finding clones whose states have converged, and making them one again.
//!
//! Hashing a guest is dear, so only clones that have just taken the very same step are compared:
//! same moment, same callbacks, same results. Clones that still get different callbacks would part
//! again at once, so this also keeps most thrashing away. Failed checks are paid from a budget
//! that grows with the work of the run. No clock is read, so merges are reproducible.

use std::collections::BTreeMap;

use smallvec::SmallVec;
use wasmfed_rti::{CloneId, Round, Step};

use super::Execution;
use crate::{Cloning, CloningKind, Merging, Part};

/// Failed checks may cost one part in so many of the work of the run.
const BUDGET_DIVISOR: u64 = 128;
/// The budget at the start and at most, in instructions: a short run merges promptly too.
const BUDGET_LIMIT: i64 = 100_000_000;
/// A merge pays for so many checks, as where one clone has converged others are likely to.
const CHECKS_EARNED_BY_MERGE: i64 = 3;

#[derive(Debug)]
pub(super) struct Merger {
    options: Merging,
    budget: i64,
}

impl Merger {
    pub fn new(options: Merging) -> Self {
        Self { options, budget: BUDGET_LIMIT }
    }
}

impl Execution<'_> {
    pub(super) fn merge_converged(&mut self, round: &Round, work: u64) {
        let Some(merger) = &mut self.merger else { return };
        let _stay = Part::Merging.enter();
        merger.budget = (merger.budget + (work / BUDGET_DIVISOR) as i64).min(BUDGET_LIMIT);
        for steps in round.steps.chunk_by(|a, b| a.federate == b.federate) {
            match steps {
                [only] => self.note_steps(&[only.clone], false),
                several => self.find_twins(several),
            }
        }
    }

    fn note_steps(&mut self, clones: &[CloneId], have_twin: bool) {
        for clone in clones {
            if let Some(runner) = &mut self.runners[clone.index()] {
                runner.convergence.note_step(have_twin);
            }
        }
    }

    fn find_twins(&mut self, steps: &[Step]) {
        let mut keyed = SmallVec::<[_; 4]>::new();
        for step in steps {
            if let Some(runner) = &self.runners[step.clone.index()]
                && runner.context.allows_merging
            {
                let rti = self.federation.ambassador(step.clone).summary();
                keyed.push(((runner.last_step, runner.context.summary(), rti), step.clone));
            }
        }
        keyed.sort_unstable();
        for twins in keyed.chunk_by(|a, b| a.0 == b.0) {
            let twins: SmallVec<[_; 4]> = twins.iter().map(|&(_, clone)| clone).collect();
            self.note_steps(&twins, twins.len() > 1);
            if twins.len() > 1 && self.merger.as_ref().is_some_and(|merger| merger.budget > 0) {
                self.check(&twins);
            }
        }
    }

    /// Compares those of some twins that are due with each other, and with the widest.
    fn check(&mut self, twins: &[CloneId]) {
        let now = self.now;
        let runner = |clone: CloneId| self.runners[clone.index()].as_ref().expect("it is alive");
        let width = |&&clone: &&CloneId| runner(clone).journal.scenarios.width();
        let Some(&widest) = twins.iter().rev().max_by_key(width) else { return };
        let others = twins.iter().copied().filter(|&clone| clone != widest);
        if !others.clone().any(|clone| runner(clone).convergence.is_ripe(now, 1)) {
            return;
        }
        // Those that are nearly due come along, or two might never be checked together.
        let others = others.filter(|&clone| runner(clone).convergence.is_ripe(now, 2));
        let candidates: Vec<_> = [widest].into_iter().chain(others).collect();

        let Some(Merger { options, mut budget }) = self.merger else { return };
        let mut first_with_hash = BTreeMap::new();
        for (place, clone) in candidates.into_iter().enumerate() {
            if budget <= 0 && place > 1 {
                break;
            }
            self.stats.merge_checks += 1;
            let fingerprint = self.runner(clone).fingerprint(options.approximate);
            let cost =
                fingerprint.as_ref().map_or(BUDGET_LIMIT, |it| it.work.0.min(1 << 48) as i64);
            let twin = match fingerprint {
                Ok(fingerprint) => *first_with_hash.entry(fingerprint.hash).or_insert(clone),
                Err(fault) => {
                    let federate = self.runner(clone).federate();
                    self.usage.unmergeable.entry(federate).or_insert(fault.message);
                    clone
                }
            };
            if twin != clone && self.merge(twin, clone) {
                budget += CHECKS_EARNED_BY_MERGE * cost;
            } else {
                budget -= cost;
                self.runner(clone)
                    .convergence
                    .note_failure(clone != widest, now + options.interval);
            }
        }
        self.merger = Some(Merger { options, budget });
    }

    /// Merges two clones whose guests are equal, if all that the host keeps for them is too.
    fn merge(&mut self, survivor: CloneId, other: CloneId) -> bool {
        let [Some(kept), Some(gone)] =
            self.runners.get_disjoint_mut([survivor.index(), other.index()]).expect("they are two")
        else {
            return false;
        };
        if kept.context != gone.context || !self.federation.merge(survivor, other) {
            return false;
        }
        kept.inherit(gone);
        kept.convergence.note_merge(&gone.convergence, gone.journal.scenarios.clone());
        self.clonings.push(Cloning {
            time: self.now,
            federate: kept.federate(),
            kind: CloningKind::Merge,
            cause: None,
        });
        self.follow(survivor);
        self.follow(other);
        true
    }
}
