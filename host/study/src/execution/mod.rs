//! One pass through logical time, for all scenarios or for one.

mod conclusion;
mod decisions;
mod merging;
mod stepping;
mod timeline;
mod triggers;
mod watch;

use std::{
    mem,
    sync::Arc,
    time::{Duration, Instant},
};

use wasmfed_contract::{FederateHandle, LogicalTime};
use wasmfed_rti::{Charter, CloneId, Federation, Moment, Round, ScenarioSet, Split};

pub(crate) use self::{
    conclusion::{Findings, Usage},
    decisions::Exploration,
    merging::Convergence,
};
use self::{merging::Merger, timeline::Timeline, watch::Watch};
use crate::{
    Cloning, CloningKind, Crash, Error, Failure, Merging, OnFailure, Plan, Progress, Stats, Status,
    history::Ledger, memory::MemoryGuard, runner::Runner, tree::Tree,
};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// The clock is read only after about this many instructions.
const WORK_BETWEEN_GLANCES: u64 = 1_000_000;

/// What all executions of one run have in common.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub plan: &'a Plan,
    pub charter: &'a Arc<Charter>,
    /// Whether steps may go to the other threads of the current pool.
    pub is_parallel: bool,
    pub memory: &'a MemoryGuard,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

pub(crate) struct Execution<'a> {
    setting: Setting<'a>,
    exploration: Exploration,
    federation: Federation,
    /// By clone.
    runners: Vec<Option<Runner>>,
    tree: Tree,
    ledger: Ledger,
    timeline: Timeline,
    watch: Watch,
    merger: Option<Merger>,
    /// The time of the last round or event.
    now: LogicalTime,
    /// The scenarios that have just branched, and the federate that raised the decision.
    branched: Vec<(ScenarioSet, Option<FederateHandle>)>,
    usage: Usage,
    clonings: Vec<Cloning>,
    clones_alive: u64,
    stats: Stats,
}

impl<'a> Execution<'a> {
    pub fn new(setting: Setting<'a>, exploration: Exploration, merging: Option<Merging>) -> Self {
        let watch = Watch::new(setting.plan);
        let mut federation = Federation::new(setting.charter.clone());
        federation.watch(watch::attributes(setting.plan));
        let federates = 0..setting.plan.federates.len() as FederateHandle;
        let runners: Vec<_> = federates.map(|it| Some(Runner::new(setting.plan, it))).collect();
        let clones_alive = runners.len() as u64;
        Self {
            setting,
            exploration,
            federation,
            runners,
            tree: Tree::new(),
            ledger: Ledger::default(),
            branched: Vec::new(),
            timeline: Timeline::new(setting.plan),
            watch,
            merger: merging.map(Merger::new),
            now: 0.0,
            usage: Usage::default(),
            clonings: Vec::new(),
            clones_alive,
            stats: Stats { clones_peak: clones_alive, ..Stats::default() },
        }
    }

    pub fn run(mut self) -> Result<Findings, Error> {
        let mut round = Round::default();
        let (mut work, mut last_report) = (0, Instant::now());
        loop {
            self.handle_events()?;
            let Some(moment) = self.federation.begin_round(self.setting.plan.until, &mut round)
            else {
                return Ok(self.conclude());
            };
            work += self.play(moment, &round)?;
            if work > WORK_BETWEEN_GLANCES {
                work = 0;
                if last_report.elapsed() > PROGRESS_INTERVAL {
                    last_report = Instant::now();
                    self.check_memory()?;
                    self.report_progress();
                }
            }
        }
    }

    /// Plays a round that has begun, and returns a guess at the work that it took.
    fn play(&mut self, moment: Moment, round: &Round) -> Result<u64, Error> {
        self.now = moment.time();
        for Split { parent, children, is_active } in &round.splits {
            self.fork(*parent, children, *is_active);
        }
        let work = self.take_steps(moment, round)?;
        self.read_products(round);
        // Failures come first: a scenario that fails in this round does not branch in it.
        self.settle_failures(round);
        for step in &round.steps {
            let Some(runner) = &mut self.runners[step.clone.index()] else { continue };
            for question in mem::take(&mut runner.products.questions) {
                self.decide(step.clone, &question)?;
            }
        }
        self.federation.end_round(round);
        for step in &round.steps {
            if self.federation.scenarios(step.clone).is_none() {
                self.follow(step.clone);
            }
        }
        self.merge_converged(round, work);
        self.separate_branches();
        self.watch_round()?;
        Ok(work)
    }

    /// Copies a clone's guest for the new clones that the federation has made of it.
    fn fork(&mut self, parent: CloneId, children: &[CloneId], is_active: bool) {
        let runner = self.runner(parent);
        let (federate, make_clone) = (runner.federate(), runner.fork());
        self.follow(parent);
        let kind = if is_active { CloningKind::Active } else { CloningKind::Passive };
        for &child in children {
            if self.runners.len() <= child.index() {
                self.runners.resize_with(child.index() + 1, || None);
            }
            self.runners[child.index()] =
                self.federation.scenarios(child).cloned().map(&make_clone);
            self.clonings.push(Cloning { time: self.now, federate, kind });
        }
        self.clones_alive += children.len() as u64;
        self.stats.clones_peak = self.stats.clones_peak.max(self.clones_alive);
    }

    /// Between rounds, gives each of `shares` its own clone, the first this one. Returns them all.
    fn divide(
        &mut self,
        clone: CloneId,
        shares: Vec<ScenarioSet>,
        is_active: bool,
    ) -> Vec<CloneId> {
        let mut heirs = vec![clone];
        if shares.len() > 1 {
            heirs.extend(self.federation.divide(clone, shares));
            self.fork(clone, &heirs[1..], is_active);
        }
        heirs
    }

    /// Follows a change to a clone's scenarios: closes its journal, and drops it if it has none.
    fn follow(&mut self, clone: CloneId) {
        let slot = &mut self.runners[clone.index()];
        let Some(runner) = slot else { return };
        let scenarios = self.federation.scenarios(clone);
        self.ledger.close(&mut runner.journal, scenarios.cloned().unwrap_or_default());
        if scenarios.is_none() {
            *slot = None;
            self.clones_alive -= 1;
        }
    }

    fn settle_failures(&mut self, round: &Round) {
        let mut crashes = Vec::new();
        for step in &round.steps {
            if let Some(fault) = self.runner(step.clone).fault.take() {
                let time = self.federation.ambassador(step.clone).time();
                let scenarios = self.runner(step.clone).journal.scenarios.clone();
                crashes.push((scenarios, Crash { federate: step.federate, time, fault }));
            }
        }
        for (scenarios, crash) in crashes {
            let on_failure = self.setting.plan.federates[crash.federate as usize].on_failure;
            if on_failure == OnFailure::Resign && !crash.fault.is_limit {
                self.tree.change(&scenarios, |leaf| leaf.resignations.push(crash.clone()));
            } else {
                self.end(&scenarios, &Status::Failed(Arc::new(Failure::Crash(crash))));
            }
        }
    }

    /// Ends those of `scenarios` that are still running.
    fn end(&mut self, scenarios: &ScenarioSet, status: &Status) {
        self.tree.change(scenarios, |leaf| {
            leaf.status.get_or_insert_with(|| status.clone());
        });
        for clone in self.federation.retire(scenarios) {
            self.follow(clone);
        }
    }

    fn runner(&mut self, clone: CloneId) -> &mut Runner {
        self.runners[clone.index()].as_mut().expect("every live clone has a runner")
    }

    fn check_memory(&self) -> Result<(), Error> {
        let (time, scenarios, clones) = (self.now, self.tree.len() as u64, self.clones_alive);
        let exceeded = self.setting.memory.exceeded_limit();
        exceeded.map_or(Ok(()), |limit| Err(Error::OutOfMemory { time, scenarios, clones, limit }))
    }

    fn report_progress(&self) {
        let (time, scenarios, clones) = (self.now, self.tree.len() as u64, self.clones_alive);
        (self.setting.progress)(Progress { time, scenarios, clones, steps: self.stats.steps_run });
    }
}
