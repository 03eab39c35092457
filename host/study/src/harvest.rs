//! What an execution has found, and how that becomes results: alone, or with others.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

use crate::{
    Cloning, Digest, Error, Failure, Outcome, Plan, Scenario, Stats, Status,
    files::{Disk, Legacies, Legacy, Shelf},
    forks::{Choices, Forks},
    history::{History, Ledger},
    tree::{Branch, Leaf, Path, Stage, Tree},
    usage::Usage,
};

/// The history of one part of a study, or of one member of a community.
#[derive(Serialize, Deserialize)]
pub struct Harvest {
    pub(crate) leaves: Vec<Leaf>,
    /// Without its legacies.
    pub(crate) ledger: Ledger,
    pub(crate) legacies: Vec<Legacy>,
    pub(crate) usage: Usage,
    pub(crate) clonings: Vec<Cloning>,
    pub(crate) stats: Stats,
}

/// The results of some scenarios.
#[derive(Default)]
pub(crate) struct Findings {
    /// Each with its place in the tree.
    pub scenarios: Vec<(Vec<usize>, Scenario)>,
    pub clonings: Vec<Cloning>,
    pub stats: Stats,
    pub usage: Usage,
}

/// A scenario that has ended, as far as some members know it.
type Ending = (Leaf, History);

impl Harvest {
    pub(crate) fn new(
        leaves: Vec<Leaf>,
        mut ledger: Ledger,
        usage: Usage,
        clonings: Vec<Cloning>,
        stats: Stats,
    ) -> Self {
        let legacies = std::mem::take(&mut ledger.legacies).store();
        Self { leaves, ledger, legacies, usage, clonings, stats }
    }

    /// The same, with this wall time.
    pub(crate) fn taking(self, seconds: f64) -> Self {
        Self { stats: Stats { seconds, ..self.stats }, ..self }
    }

    /// Encodes it, for the same version of wasmfed.
    pub fn to_bytes(&self) -> Vec<u8> {
        let shelf = Shelf::of(self.legacies.iter().map(|legacy| &legacy.disk));
        postcard::to_stdvec(&(self, shelf)).expect("it is plain data")
    }

    /// Undoes [`Self::to_bytes`], for a run of this plan.
    pub fn from_bytes(plan: &Plan, bytes: &[u8]) -> Result<Self, Error> {
        let (mut harvest, shelf): (Self, Shelf) =
            postcard::from_bytes(bytes).map_err(|_| Error::Inconsistent)?;
        let is_whole = shelf.refill(harvest.disks()).is_some() && harvest.fits(plan);
        is_whole.then_some(harvest).ok_or(Error::Inconsistent)
    }

    pub(crate) fn disks(&mut self) -> impl Iterator<Item = &mut Disk> {
        self.legacies.iter_mut().map(|legacy| &mut legacy.disk)
    }

    /// Whether its scenarios cover the line, and every federate that it names exists.
    pub(crate) fn fits(&self, plan: &Plan) -> bool {
        let mut named: Vec<_> = self.clonings.iter().map(|cloning| cloning.federate).collect();
        named.extend(self.usage.unmergeable.keys());
        named.extend(self.legacies.iter().map(|legacy| legacy.federate));
        for leaf in &self.leaves {
            named.extend(leaf.resignations.iter().map(|crash| crash.federate));
            if let Stage::Ended { status, idle } = &leaf.stage {
                named.extend(status.federates().chain(idle.iter().copied()));
            }
        }
        named.into_iter().all(|federate| (federate as usize) < plan.federates.len())
            && self.ledger.fits(plan.federates.len())
            && Tree::is_covered_by(&self.leaves)
    }

    /// The scenarios that have ended, in the order of the line, and the rest of what was found.
    fn open(mut self) -> (Vec<Ending>, Findings) {
        self.ledger.legacies = Legacies::load(self.legacies);
        let histories =
            self.ledger.histories(&Vec::from_iter(self.leaves.iter().map(|it| it.span)));
        let all = self.leaves.into_iter().zip(histories);
        let ended = all.filter(|(leaf, _)| matches!(leaf.stage, Stage::Ended { .. }));
        let Self { clonings, stats, usage, .. } = self;
        (ended.collect(), Findings { scenarios: Vec::new(), clonings, stats, usage })
    }
}

impl Findings {
    /// Of the members of a community, in their order, or of one whole federation.
    pub fn of_members(plan: &Plan, harvests: Vec<Harvest>) -> Result<Self, Error> {
        let (mut findings, mut joined) = (Self::default(), None);
        for harvest in harvests {
            let forks = joined.is_some().then(|| Forks::of(&harvest.leaves));
            let (endings, rest) = harvest.open();
            joined = Some(match joined.zip(forks) {
                None => endings,
                Some((so_far, forks)) => join(so_far, &forks, &endings)?,
            });
            findings.add(rest);
        }
        findings.conclude(plan, joined.unwrap_or_default());
        Ok(findings)
    }

    /// Adds what was found at the same time, in other scenarios or by other federates.
    pub fn add(&mut self, other: Self) {
        self.scenarios.extend(other.scenarios);
        let are_interleaved = !self.clonings.is_empty() && !other.clonings.is_empty();
        self.clonings.extend(other.clonings);
        if are_interleaved {
            self.clonings.sort_by(|a, b| a.time.total_cmp(&b.time));
        }
        self.usage.extend(other.usage);
        let (ours, theirs) = (&mut self.stats, other.stats);
        ours.steps_run = ours.steps_run.saturating_add(theirs.steps_run);
        ours.steps_unshared = ours.steps_unshared.saturating_add(theirs.steps_unshared);
        ours.clones_peak = ours.clones_peak.saturating_add(theirs.clones_peak);
        ours.messages = ours.messages.saturating_add(theirs.messages);
        ours.merge_checks = ours.merge_checks.saturating_add(theirs.merge_checks);
        ours.seconds = ours.seconds.max(theirs.seconds);
    }

    fn conclude(&mut self, plan: &Plan, endings: Vec<Ending>) {
        for (leaf, history) in endings {
            self.stats.steps_unshared =
                self.stats.steps_unshared.saturating_add(history.tally.steps.0);
            self.scenarios.extend(scenario(plan, leaf, history));
        }
    }

    pub fn into_outcome(self, plan: &Plan) -> Outcome {
        let Self { mut scenarios, clonings, stats, usage } = self;
        scenarios.sort_by(|a, b| a.0.cmp(&b.0));
        let scenarios = scenarios.into_iter().map(|(_, scenario)| scenario).collect();
        Outcome { scenarios, clonings, stats, warnings: usage.warnings(plan) }
    }
}

impl Outcome {
    /// The results of a community, from the harvest of each member in order.
    pub fn of_members(plan: &Plan, harvests: Vec<Harvest>) -> Result<Self, Error> {
        Ok(Findings::of_members(plan, harvests)?.into_outcome(plan))
    }

    /// The results of a study, from the harvests of parts that have no scenario in common.
    pub fn of_parts(plan: &Plan, harvests: Vec<Harvest>) -> Self {
        let mut all = Findings::default();
        for (endings, mut findings) in harvests.into_iter().map(Harvest::open) {
            findings.conclude(plan, endings);
            all.add(findings);
        }
        all.into_outcome(plan)
    }
}

/// Pairs each scenario with those of a further member that have made no other choice. There can be
/// several, as a member does not hear of a decision that was raised just before the end.
fn join(so_far: Vec<Ending>, forks: &Forks, theirs: &[Ending]) -> Result<Vec<Ending>, Error> {
    let (mut joined, mut is_paired) = (Vec::with_capacity(so_far.len()), vec![false; theirs.len()]);
    for ours in &so_far {
        let (before, choices): (_, Choices) = (joined.len(), ours.0.path.to_choices());
        for span in forks.find(&[choices]).spans() {
            let [first, end] = [span.start, span.end]
                .map(|edge| theirs.partition_point(|(leaf, _)| leaf.span.start < edge));
            is_paired[first..end].fill(true);
            joined.extend(theirs[first..end].iter().map(|theirs| unite(ours, theirs)));
        }
        if joined.len() == before {
            return Err(Error::Disagreement(ours.0.path.id(|_| true)));
        }
    }
    match is_paired.iter().position(|is_paired| !is_paired) {
        Some(alone) => Err(Error::Disagreement(theirs[alone].0.path.id(|_| true))),
        None => Ok(joined),
    }
}

fn unite((ours, history): &Ending, (theirs, more): &Ending) -> Ending {
    let mut leaf = ours.clone();
    leaf.path = unite_paths([&ours.path, &theirs.path]);
    leaf.resignations.extend_from_slice(&theirs.resignations);
    if let (Stage::Ended { status, idle }, Stage::Ended { status: other, idle: also }) =
        (&mut leaf.stage, &theirs.stage)
    {
        if end_of(other) < end_of(status) {
            *status = other.clone();
        }
        idle.extend(also);
        idle.sort_unstable();
        if *status != Status::Finished {
            idle.clear();
        }
    }
    (leaf, history.union(more))
}

/// The choices of both, by the time at which each was first raised and then by member. One that a
/// member has only heard of has no time there, so the order does not depend on when it heard.
fn unite_paths(paths: [&Path; 2]) -> Path {
    let from_root = |path| Vec::from_iter(Path::branches(path)).into_iter().rev();
    let mut branches: Vec<&Branch> = paths.into_iter().flat_map(from_root).collect();
    branches.sort_by_key(|branch| branch.time.map_or(u64::MAX, f64::to_bits));
    let mut seen = BTreeSet::new();
    branches.retain(|branch| seen.insert(&branch.decision));
    Path::of(branches.into_iter().cloned().map(Arc::new))
}

/// Of two members' verdicts on a scenario, the lesser holds.
fn end_of(status: &Status) -> (u8, LogicalTime) {
    match status {
        Status::Pruned(time) => (0, *time),
        Status::Failed(failure) => match &**failure {
            Failure::Crash(crash) => (0, crash.time),
            Failure::Deadlock(_) => (1, 0.0),
        },
        Status::Finished => (2, 0.0),
    }
}

fn scenario(plan: &Plan, leaf: Leaf, history: History) -> Option<(Vec<usize>, Scenario)> {
    let Stage::Ended { status, idle } = leaf.stage else { return None };
    let mut last_values = BTreeMap::new();
    for record in &history.records {
        last_values
            .extend(record.last_values().map(|(name, value)| ((record.federate, name), value)));
    }
    let metrics = last_values.into_iter().map(|((federate, name), value)| {
        (format!("{}.{name}", plan.federates[federate as usize].name), value)
    });
    let scenario = Scenario {
        id: leaf.path.id(|_| true),
        weight: leaf.path.weight(|_| true),
        choices: leaf.path.choices(),
        choice_times: leaf.path.times(),
        status,
        digest: Digest(history.tally.digest.0),
        metrics: metrics.collect(),
        resignations: leaf.resignations,
        idle,
        records: history.records,
        disks: history.disks,
        atlases: history.atlases,
    };
    Some((leaf.path.ranks(), scenario))
}
