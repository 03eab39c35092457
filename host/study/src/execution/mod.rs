//! One pass through logical time, for all scenarios or for one.

mod causes;
mod conclusion;
mod decisions;
mod floods;
mod inspecting;
mod merging;
mod narrowing;
mod neighbours;
mod saving;
mod stepping;
mod stored;
mod timeline;
mod triggers;
mod view;
mod watch;
mod weighing;

use std::{mem, sync::Arc, time::Instant};

use wasmfed_contract::{FederateHandle, LogicalTime};
use wasmfed_rti::{Charter, CloneId, Federation, Moment, Round, ScenarioSet};

pub(crate) use self::{
    decisions::Exploration,
    neighbours::{Dispatch, Parcel},
    stepping::Tracer,
};
use self::{
    merging::Merger,
    neighbours::{Neighbours, News},
    saving::Save,
    timeline::Timeline,
    watch::Watch,
};
use crate::{
    Advanced, Cause, Cloning, CloningKind, Crash, Error, Failure, Merging, OnFailure, Part, Pause,
    Plan, Progress, Stats, Status,
    forks::Forks,
    history::Ledger,
    memory::MemoryGuard,
    profile,
    runner::{Parked, Runner},
    tree::{Stage, Tree},
    usage::Usage,
};

/// The clock is read only after about this many instructions.
const WORK_BETWEEN_GLANCES: u64 = 1_000_000;

/// What is fixed for the life of an execution.
pub(crate) struct Setting<'a> {
    pub plan: &'a Plan,
    pub charter: Arc<Charter>,
    /// Whether steps may go to the other threads of the current pool.
    pub is_parallel: bool,
    pub memory: Arc<MemoryGuard>,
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
    /// Whether the watch has the last value of every attribute.
    keeps_values: bool,
    merger: Option<Merger>,
    neighbours: Option<Neighbours>,
    pub tracer: Option<Tracer>,
    /// The saves that federates have asked for.
    saves: Vec<Save>,
    /// The time of the last round or event.
    now: LogicalTime,
    /// The latest time at which anything has happened, if anything has.
    reached: Option<LogicalTime>,
    /// The scenarios that have just branched, and the federate that raised the decision.
    branched: Vec<(ScenarioSet, Option<FederateHandle>)>,
    usage: Usage,
    clonings: Vec<Cloning>,
    clones_alive: u64,
    work_until_weighing: u64,
    work_since_glance: u64,
    /// It pauses once when there are more scenarios than this.
    pause_above: usize,
    pub rounds_played: u64,
    pub stats: Stats,
}

impl<'a> Execution<'a> {
    pub fn new(setting: Setting<'a>, exploration: Exploration, merging: Option<Merging>) -> Self {
        let plan = setting.plan;
        let mut federation = Federation::new(setting.charter.clone());
        federation.watch(watch::attributes(plan));
        let clones = Vec::from_iter(federation.clones());
        let start = |clone| {
            let federate = federation.ambassador(clone).federate();
            Some(Runner::new(Parked::new(plan, federate), federate, ScenarioSet::ALL))
        };
        let runners: Vec<_> = clones.into_iter().map(start).collect();
        let has_neighbours = !setting.charter.gateways.is_empty();
        let clones_alive = runners.len() as u64;
        Self {
            setting,
            exploration,
            federation,
            runners,
            tree: Tree::new(),
            ledger: Ledger::default(),
            timeline: Timeline::new(plan),
            watch: Watch::new(plan),
            keeps_values: false,
            merger: merging.map(Merger::new),
            neighbours: has_neighbours.then(|| Neighbours::new(Forks::of([]))),
            tracer: None,
            saves: Vec::new(),
            now: 0.0,
            reached: None,
            branched: Vec::new(),
            usage: Usage::default(),
            clonings: Vec::new(),
            clones_alive,
            work_until_weighing: 0,
            work_since_glance: 0,
            pause_above: usize::MAX,
            rounds_played: 0,
            stats: Stats { clones_peak: clones_alive, ..Stats::default() },
        }
    }

    /// Runs to a pause or to the end, whichever comes first.
    pub fn advance(&mut self, pause: Pause) -> Result<Advanced, Error> {
        let end = self.setting.plan.until;
        let until = pause.before.map_or(end, |time| time.next_down().min(end));
        let (started, first_round) = (Instant::now(), self.rounds_played);
        loop {
            let played = self.rounds_played - first_round;
            let left = Pause {
                before: None,
                after: pause.after.map(|limit| limit.saturating_sub(started.elapsed())),
                after_rounds: pause.after_rounds.map(|limit| limit - played),
            };
            if self.advance_to(until, left)? == Advanced::Partly {
                return Ok(Advanced::Partly);
            }
            profile::offer_weighing(true, || self.weigh());
            if until < end {
                return Ok(Advanced::ToTime);
            }
            self.end_standstills();
            if !self.restore_next() {
                return Ok(Advanced::ToEnd);
            }
        }
    }

    /// Does all that is due at or before a time, unless its wall time or its rounds are up first.
    pub fn advance_to(&mut self, until: LogicalTime, pause: Pause) -> Result<Advanced, Error> {
        let (started, _stay) = (Instant::now(), Part::Study.enter());
        let last_round =
            pause.after_rounds.map_or(u64::MAX, |it| self.rounds_played.saturating_add(it));
        let mut round = Round::default();
        while self.rounds_played < last_round {
            self.handle_events(until)?;
            if self.tree.len() > self.pause_above {
                self.pause_above = usize::MAX;
                break;
            }
            let Some(moment) = self.begin_round(until, &mut round) else {
                return Ok(Advanced::ToTime);
            };
            self.rounds_played += 1;
            self.work_since_glance += self.play(moment, &round)?;
            if self.work_since_glance > WORK_BETWEEN_GLANCES {
                self.work_since_glance = 0;
                self.check_memory()?;
                profile::offer_weighing(false, || self.weigh());
                if pause.after.is_some_and(|limit| started.elapsed() >= limit) {
                    break;
                }
            }
        }
        Ok(Advanced::Partly)
    }

    #[inline]
    fn begin_round(&mut self, until: LogicalTime, round: &mut Round) -> Option<Moment> {
        let _stay = Part::Rti.enter();
        self.federation.begin_round(until, round)
    }

    fn end_round(&mut self, round: &Round) {
        let _stay = Part::Rti.enter();
        self.federation.end_round(round);
        for step in &round.steps {
            if self.federation.scenarios(step.clone).is_none() {
                self.follow(step.clone);
            }
        }
        if self.neighbours.is_some() {
            self.post_letters(Some(self.now));
        }
    }

    fn set_time(&mut self, time: LogicalTime) {
        self.now = time;
        self.reached = Some(self.reached.map_or(time, |reached| reached.max(time)));
    }

    /// Plays a round that has begun, and returns a guess at the work that it took.
    fn play(&mut self, moment: Moment, round: &Round) -> Result<u64, Error> {
        self.set_time(moment.time());
        if !round.splits.is_empty() {
            self.fork_splits(round);
        }
        let work = self.take_steps(moment, round)?;
        let has_news = round.steps.iter().any(|step| self.runner(step.clone).has_news());
        if has_news {
            self.act_on_news(round)?;
        }
        self.end_round(round);
        if self.tree.len() > 1 {
            self.merge_converged(round, work);
        }
        if !self.branched.is_empty() {
            self.separate_branches();
        }
        self.schedule_observations();
        if has_news {
            self.watch_metrics()?;
        }
        self.watch_queues(work);
        Ok(work)
    }

    #[inline(never)]
    fn act_on_news(&mut self, round: &Round) -> Result<(), Error> {
        self.read_products(round);
        // Failures come first: a scenario that fails in this round does not branch in it.
        self.settle_failures(round);
        for step in &round.steps {
            let Some(runner) = &mut self.runners[step.clone.index()] else { continue };
            for question in mem::take(&mut runner.products.questions) {
                self.decide(step.clone, &question)?;
            }
        }
        Ok(())
    }

    /// Copies a clone's guest for the new clones that the federation has made of it.
    fn fork(
        &mut self,
        parent: CloneId,
        children: &[CloneId],
        kind: CloningKind,
        cause: impl Fn(CloneId) -> Cause,
    ) {
        let _stay = Part::Cloning.enter();
        let runner = self.runner(parent);
        let (federate, parked, convergence) =
            (runner.federate(), runner.park(), runner.convergence.clone());
        self.follow(parent);
        for &child in children {
            if self.runners.len() <= child.index() {
                self.runners.resize_with(child.index() + 1, || None);
            }
            let scenarios = self.federation.scenarios(child).cloned().unwrap_or_default();
            let mut runner = Runner::new(parked.clone(), federate, scenarios);
            runner.convergence = convergence.for_child(&runner.journal.scenarios);
            self.runners[child.index()] = Some(runner);
            self.clonings.push(Cloning {
                time: self.now,
                federate,
                kind,
                cause: Some(cause(child)),
            });
        }
        self.clones_alive += children.len() as u64;
        self.stats.clones_peak = self.stats.clones_peak.max(self.clones_alive);
    }

    /// Between rounds, gives each of `shares` its own clone, the first this one. Returns them all.
    fn divide(
        &mut self,
        clone: CloneId,
        shares: Vec<ScenarioSet>,
        kind: CloningKind,
        cause: &Cause,
    ) -> Vec<CloneId> {
        let mut heirs = vec![clone];
        if shares.len() > 1 {
            heirs.extend(self.federation.divide(clone, shares));
            self.fork(clone, &heirs[1..], kind, |_| cause.clone());
        }
        heirs
    }

    /// Follows a change to a clone's scenarios: closes its journal, and drops it if it has none.
    fn follow(&mut self, clone: CloneId) {
        let slot = &mut self.runners[clone.index()];
        let Some(runner) = slot else { return };
        let scenarios = self.federation.scenarios(clone);
        let (federate, served) = (runner.federate(), &runner.journal.scenarios);
        self.ledger.legacies.leave(federate, &runner.context.disk, served, scenarios);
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
        if self.neighbours.is_some() {
            let running = self.tree.leaves(scenarios).filter(|leaf| leaf.is_running());
            let running = running.map(|leaf| leaf.span).collect();
            self.announce(&running, || News::Ended(status.clone()));
        }
        self.stop(scenarios, &Stage::Ended { status: status.clone(), idle: Vec::new() });
    }

    fn stop(&mut self, scenarios: &ScenarioSet, stage: &Stage) {
        self.tree.change(scenarios, |leaf| {
            if leaf.is_running() {
                leaf.stage = stage.clone();
            }
        });
        for clone in self.federation.retire(scenarios) {
            self.follow(clone);
        }
    }

    fn runner(&mut self, clone: CloneId) -> &mut Runner {
        self.runners[clone.index()].as_mut().expect("every live clone has a runner")
    }

    fn check_memory(&self) -> Result<(), Error> {
        let Progress { time, scenarios, clones, .. } = self.progress();
        let exceeded = self.setting.memory.exceeded_limit();
        exceeded.map_or(Ok(()), |limit| Err(Error::OutOfMemory { time, scenarios, clones, limit }))
    }

    pub fn progress(&self) -> Progress {
        let (time, scenarios, clones) = (self.now, self.tree.len() as u64, self.clones_alive);
        Progress { time, scenarios, clones, steps: self.stats.steps_run }
    }
}
