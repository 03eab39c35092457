//! Running a plan: to its end at once, or piece by piece.

use std::{
    mem,
    sync::Arc,
    time::{Duration, Instant},
};

use rayon::{ThreadPool, ThreadPoolBuilder};
use wasmfed_contract::{
    AttributeHandle, FederateHandle, LogicalTime, ObjectInstanceHandle, ParameterValue, Snapshot,
};
use wasmfed_rti::{Charter, Member, ScenarioSet};

use crate::{
    CloningMode, Error, LastValue, Options, Outcome, Plan, Progress, Registered, Running,
    StepTrace, Timing, When,
    execution::{Execution, Exploration, Findings, Setting, Tracer},
    memory::MemoryGuard,
    runner::{Parked, Runner},
    separate::run_separately,
};

/// Guests run on the workers' stacks, which have this much more than a guest may take.
const HOST_STACK: usize = 15 << 20;

/// Runs every scenario of a plan, and calls `progress` about ten times a second.
pub fn run(
    plan: &Plan,
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Outcome, Error> {
    if options.cloning != CloningMode::None {
        let mut run = Run::start(plan, options)?;
        while run.advance(Pause::FOR_PROGRESS)? != Advanced::ToEnd {
            progress(run.progress());
        }
        return run.finish();
    }
    if !plan.rankings.is_empty() {
        return Err(Error::NeedsCloning("keeping the best scenarios"));
    }
    let (setting, pool) = prepare(plan, options)?;
    let started = Instant::now();
    let mut findings =
        pool.install(|| run_separately(&setting, options.threads.get(), progress))?;
    findings.stats.seconds = started.elapsed().as_secs_f64();
    Ok(outcome(plan, findings))
}

/// A run with cloning that is under way. Between two calls it rests between two rounds.
///
/// Pausing, checkpoints and tracing never change a result. After an error from
/// [`advance`](Self::advance) it is of no further use.
pub struct Run<'a> {
    plan: &'a Plan,
    pool: ThreadPool,
    execution: Execution<'a>,
}

/// When [`Run::advance`] returns before the end: at whichever comes first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pause {
    /// Before anything happens at this logical time or later.
    pub before: Option<LogicalTime>,
    /// After about this much wall time.
    pub after: Option<Duration>,
    /// After this many rounds.
    pub after_rounds: Option<u64>,
}

impl Pause {
    /// Often enough to show progress.
    pub const FOR_PROGRESS: Self =
        Self { before: None, after: Some(Duration::from_millis(100)), after_rounds: None };
}

/// How far [`Run::advance`] came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advanced {
    /// Its wall time or its rounds were up.
    Partly,
    /// Everything before [`Pause::before`] has happened.
    ToTime,
    /// Every scenario has ended.
    ToEnd,
}

/// All of a run but its plan.
#[derive(Clone)]
pub struct Checkpoint {
    /// The latest time at which anything has happened, or the end time once a scenario has run
    /// out of steps. A fork can add triggers after it.
    pub reached: Option<LogicalTime>,
    /// The RTI, the scenario tree and the history, encoded.
    pub state: Vec<u8>,
    /// The federate and the guest of each clone. One that has not started has no state of its own.
    pub guests: Vec<(FederateHandle, Option<Arc<dyn Snapshot>>)>,
}

impl<'a> Run<'a> {
    /// A run at time zero.
    pub fn start(plan: &'a Plan, options: &Options) -> Result<Self, Error> {
        let (exploration, merging) = match options.cloning {
            CloningMode::Incremental => (Exploration::Incremental, options.merging),
            CloningMode::Entire => (Exploration::Entire, None),
            CloningMode::None => return Err(Error::NeedsCloning("a checkpoint")),
        };
        let (setting, pool) = prepare(plan, options)?;
        Ok(Self { plan, pool, execution: Execution::new(setting, exploration, merging) })
    }

    /// A run that carries on from a checkpoint.
    ///
    /// The plan is that of the checkpoint's run, except that it may have other limits, another end
    /// time, narrower choices, and more triggers and cuts at its end, from times still to come. The results
    /// are then those of running this plan from time zero, provided that the caller sees to three
    /// things: the end is not before [`Checkpoint::reached`], it does not move once a scenario has
    /// run out of steps, and choices are not narrowed once a ranking has acted.
    pub fn resume(
        plan: &'a Plan,
        options: &Options,
        checkpoint: Checkpoint,
    ) -> Result<Self, Error> {
        let mut run = Self::start(plan, options)?;
        run.execution.resume(checkpoint)?;
        Ok(run)
    }

    /// A run, at time zero or at a checkpoint, that keeps the [last value](Self::last_value) of
    /// every attribute. Its checkpoints have those values too.
    pub fn keeping_values(
        plan: &'a Plan,
        options: &Options,
        checkpoint: Option<Checkpoint>,
    ) -> Result<Self, Error> {
        let mut run = Self::start(plan, options)?;
        run.execution.keep_values();
        checkpoint.map_or(Ok(()), |checkpoint| run.execution.resume(checkpoint))?;
        Ok(run)
    }

    /// Runs until a pause or the end.
    pub fn advance(&mut self, pause: Pause) -> Result<Advanced, Error> {
        let started = Instant::now();
        let advanced = self.pool.install(|| self.execution.advance(pause));
        self.execution.stats.seconds += started.elapsed().as_secs_f64();
        advanced
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        self.execution.progress()
    }

    /// Captures the run, which can go on.
    pub fn checkpoint(&mut self) -> Result<Checkpoint, Error> {
        self.execution.checkpoint()
    }

    /// From now on keeps every step for [`Self::take_trace`]. Meant for a plan of one scenario.
    ///
    /// An understudy is another model for one federate, given from the start. It gets that
    /// federate's inputs, and what it does is traced and has no effect.
    pub fn trace(&mut self, understudy: Option<(FederateHandle, Arc<dyn Snapshot>)>) {
        let understudy = understudy.map(|(federate, model)| {
            let mut parked = Parked::new(self.plan, federate);
            parked.guest = Some(Ok(model));
            Runner::new(parked, federate, ScenarioSet::ALL)
        });
        self.execution.tracer = Some(Tracer { steps: Vec::new(), understudy });
    }

    /// The steps since the last call, in order.
    pub fn take_trace(&mut self) -> Vec<StepTrace> {
        self.execution
            .tracer
            .as_mut()
            .map(|tracer| mem::take(&mut tracer.steps))
            .unwrap_or_default()
    }

    /// Runs to the end, and returns the results.
    pub fn finish(mut self) -> Result<Outcome, Error> {
        self.advance(Pause::default())?;
        Ok(outcome(self.plan, self.execution.conclude()))
    }
}

/// Looking into a run, which changes no result.
impl Run<'_> {
    /// What [`Checkpoint::reached`] would be.
    pub fn reached(&self) -> Option<LogicalTime> {
        self.execution.reached()
    }

    /// The time of whatever is due next, be that after the end.
    pub fn next_time(&self) -> Option<LogicalTime> {
        self.execution.next_time()
    }

    /// Whether any scenario has taken a decision of this name.
    pub fn has_raised(&self, decision: &str) -> bool {
        self.execution.has_raised(decision)
    }

    /// The scenarios that are running, in the order of the scenario tree.
    pub fn running(&self) -> impl Iterator<Item = Running<'_>> {
        self.execution.running()
    }

    /// Where each joined federate of a scenario stands in time.
    pub fn timings(&self, scenario: Running<'_>) -> Vec<Timing> {
        self.execution.timings(scenario)
    }

    /// The value that a federate's parameter has in a scenario, unless the federate has resigned.
    pub fn parameter(
        &self,
        scenario: Running<'_>,
        federate: FederateHandle,
        name: &str,
    ) -> Option<&ParameterValue> {
        self.execution.context(scenario, federate)?.parameter(name)
    }

    /// The objects of a scenario.
    pub fn objects(&self, scenario: Running<'_>) -> impl Iterator<Item = Registered> {
        self.execution.objects(scenario)
    }

    /// The value last sent for an attribute, if the run was [keeping them](Self::keeping_values).
    pub fn last_value(
        &self,
        scenario: Running<'_>,
        object: ObjectInstanceHandle,
        attribute: AttributeHandle,
    ) -> Option<&LastValue> {
        self.execution.last_value(scenario, (object, attribute))
    }

    /// The results so far, in which a scenario that has not ended counts as finished.
    pub fn outcome_so_far(&mut self) -> Outcome {
        Outcome { warnings: Vec::new(), ..outcome(self.plan, self.execution.findings_so_far()) }
    }
}

fn prepare<'a>(plan: &'a Plan, options: &Options) -> Result<(Setting<'a>, ThreadPool), Error> {
    let (charter, threads) = (Arc::new(charter(plan)?), options.threads.get());
    let memory = Arc::new(MemoryGuard::new(plan.limits.total_memory));
    let stack = HOST_STACK + plan.limits.stack;
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(stack).build()?;
    Ok((Setting { plan, charter, is_parallel: threads > 1, memory }, pool))
}

fn outcome(plan: &Plan, findings: Findings) -> Outcome {
    let Findings { mut scenarios, clonings, stats, usage, .. } = findings;
    scenarios.sort_by(|a, b| a.0.cmp(&b.0));
    let scenarios = scenarios.into_iter().map(|(_, scenario)| scenario).collect();
    Outcome { scenarios, clonings, stats, warnings: usage.warnings(plan) }
}

/// Checks a plan, and draws up what the RTI needs of it.
pub(crate) fn charter(plan: &Plan) -> Result<Charter, Error> {
    let members = plan.federates.iter().map(|federate| Member {
        name: federate.name.clone(),
        federate_type: federate.federate_type.clone(),
        start: federate.start,
    });
    let (name, fom) = (plan.name.clone(), plan.fom.clone());
    let charter = Charter { name, fom, members: members.collect() };
    if plan.until.is_nan() || plan.until < 0.0 {
        return Err(Error::InvalidTime { what: "the end time".to_owned(), time: plan.until });
    }
    let check_time = |time, what: &dyn Fn() -> String| match charter.is_valid_time(time) {
        true => Ok(()),
        false => Err(Error::InvalidTime { what: what(), time }),
    };
    for Member { name, start, .. } in &charter.members {
        check_time(*start, &|| format!("the start of `{name}`"))?;
    }
    for trigger in &plan.triggers {
        trigger.question().check().map_err(Error::InvalidTrigger)?;
        if let When::At(time) | When::After { delay: time, .. } = trigger.when {
            check_time(time, &|| format!("the time of `{}`", trigger.name))?;
        }
    }
    let scopes = plan.triggers.iter().flat_map(|trigger| &trigger.added).chain(&plan.cuts);
    for scope in scopes {
        check_time(scope.time, &|| "the time of an intervention".to_owned())?;
    }
    plan.rankings
        .iter()
        .try_for_each(|it| check_time(it.time, &|| "the time of a ranking".to_owned()))?;
    Ok(charter)
}
