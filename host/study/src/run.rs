//! Running a plan: to its end at once, or piece by piece.

use std::{
    mem,
    sync::Arc,
    time::{Duration, Instant},
};

use wasmfed_contract::{
    AttributeHandle, FederateHandle, LogicalTime, ObjectInstanceHandle, ParameterValue, Snapshot,
};
use wasmfed_rti::ScenarioSet;

use crate::{
    CloningMode, Error, Harvest, LastValue, Options, Outcome, Plan, Progress, Registered, Running,
    StepTrace, Timing,
    community::Together,
    execution::{Execution, Exploration, Tracer},
    runner::{Parked, Runner},
    separate::run_separately,
    workshop::Workshop,
};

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
    let (workshop, started) = (Workshop::new(plan, options)?, Instant::now());
    let mut findings =
        workshop.pool.install(|| run_separately(&workshop, options.threads.get(), progress))?;
    findings.stats.seconds = started.elapsed().as_secs_f64();
    Ok(findings.into_outcome(plan))
}

/// A run with cloning that is under way. Between two calls it rests between two rounds.
///
/// Pausing, checkpoints and tracing never change a result. After an error from
/// [`advance`](Self::advance) it is of no further use.
pub struct Run<'a> {
    workshop: Workshop<'a>,
    pub(crate) members: Together<'a>,
    /// Traced steps that those of another member may yet come before.
    traced: Vec<StepTrace>,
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
        let exploration = Exploration::of(options)?;
        let workshop = Workshop::new(plan, options)?;
        Ok(Self { members: Together::new(&workshop, &exploration), workshop, traced: Vec::new() })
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
        run.members.resume(checkpoint)?;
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
        run.members.executions_mut().for_each(Execution::keep_values);
        checkpoint.map_or(Ok(()), |checkpoint| run.members.resume(checkpoint))?;
        Ok(run)
    }

    /// Runs until a pause or the end.
    pub fn advance(&mut self, pause: Pause) -> Result<Advanced, Error> {
        self.workshop.pool.install(|| self.members.advance(pause))
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        self.members.progress()
    }

    /// Captures the run, which can go on.
    pub fn checkpoint(&mut self) -> Result<Checkpoint, Error> {
        self.members.checkpoint()
    }

    /// From now on keeps every step for [`Self::take_trace`]. Meant for a plan of one scenario.
    ///
    /// An understudy is another model for one federate, given from the start. It gets that
    /// federate's inputs, and what it does is traced and has no effect.
    pub fn trace(&mut self, understudy: Option<(FederateHandle, Arc<dyn Snapshot>)>) {
        for execution in self.members.executions_mut() {
            let understudy = understudy.clone().map(|(federate, model)| {
                let mut parked = Parked::new(self.workshop.plan, federate);
                parked.guest = Some(Ok(model));
                Runner::new(parked, federate, ScenarioSet::ALL)
            });
            execution.tracer = Some(Tracer { steps: Vec::new(), understudy });
        }
    }

    /// The steps since the last call, in order. In a community, one is kept back until no member
    /// has an earlier time left.
    pub fn take_trace(&mut self) -> Vec<StepTrace> {
        for tracer in self.members.executions_mut().filter_map(|it| it.tracer.as_mut()) {
            self.traced.append(&mut tracer.steps);
        }
        let plan = self.workshop.plan;
        let mut later = Vec::new();
        if plan.community.is_some() {
            self.traced.sort_by_key(|step| (step.moment, step.federate));
            let next = self.next_time().filter(|&next| next <= plan.until);
            let is_past = |step: &StepTrace| next.is_none_or(|next| step.moment.time() < next);
            later = self.traced.split_off(self.traced.partition_point(is_past));
        }
        mem::replace(&mut self.traced, later)
    }

    /// Counts time for which its driver held it up, as for a checkpoint, in its statistics.
    pub fn add_wall_time(&mut self, time: Duration) {
        self.members.seconds += time.as_secs_f64();
    }

    /// Runs to the end, and returns the results.
    pub fn finish(mut self) -> Result<Outcome, Error> {
        self.advance(Pause::default())?;
        Outcome::of_members(self.workshop.plan, self.members.into_harvests())
    }

    /// Runs a federation that is no community to the end, as one part of a study.
    pub fn harvest(mut self) -> Result<Harvest, Error> {
        self.advance(Pause::default())?;
        let only = <[Harvest; 1]>::try_from(self.members.into_harvests());
        let refusal =
            |_| Error::InvalidCommunity("a community has a harvest per member".to_owned());
        only.map(|[harvest]| harvest).map_err(refusal)
    }
}

/// Looking into a run, which changes no result.
impl<'a> Run<'a> {
    /// What [`Checkpoint::reached`] would be.
    pub fn reached(&self) -> Option<LogicalTime> {
        self.members.reached()
    }

    /// The time of whatever is due next, be that after the end.
    pub fn next_time(&self) -> Option<LogicalTime> {
        self.members.next_time()
    }

    /// Whether any scenario has taken a decision of this name.
    pub fn has_raised(&self, decision: &str) -> bool {
        self.members.executions().any(|it| it.has_raised(decision))
    }

    /// The scenarios that are running, in the order of the scenario tree. In a community, as the
    /// member that knows of most sees them.
    pub fn running(&self) -> impl Iterator<Item = Running<'_>> {
        let best_informed = self.members.executions().max_by_key(|it| it.progress().scenarios);
        best_informed.into_iter().flat_map(Execution::running)
    }

    /// Where each joined federate of a scenario stands in time.
    pub fn timings(&self, scenario: Running<'_>) -> Vec<Timing> {
        let mut timings =
            Vec::from_iter(self.views(scenario).flat_map(|(it, own)| it.timings(own)));
        timings.sort_by_key(|timing| timing.federate);
        timings
    }

    /// The value that a federate's parameter has in a scenario, unless the federate has resigned.
    pub fn parameter(
        &self,
        scenario: Running<'_>,
        federate: FederateHandle,
        name: &str,
    ) -> Option<&ParameterValue> {
        let mut executions = self.members.executions();
        executions.find_map(|it| it.context(it.counterpart(scenario)?, federate))?.parameter(name)
    }

    /// The objects of a scenario.
    pub fn objects(&self, scenario: Running<'_>) -> impl Iterator<Item = Registered> {
        Vec::from_iter(self.views(scenario).flat_map(|(it, own)| it.objects(own))).into_iter()
    }

    /// The value last sent for an attribute, if the run was [keeping them](Self::keeping_values).
    pub fn last_value(
        &self,
        scenario: Running<'_>,
        object: ObjectInstanceHandle,
        attribute: AttributeHandle,
    ) -> Option<&LastValue> {
        let executions = self.members.executions();
        let values = executions
            .filter_map(|it| it.last_value(it.counterpart(scenario)?, (object, attribute)));
        values.max_by_key(|value| value.timestamp.map(f64::to_bits))
    }

    /// The results so far, in which a scenario that has not ended counts as finished.
    pub fn outcome_so_far(&mut self) -> Outcome {
        let plan = self.workshop.plan;
        let outcome = Outcome::of_members(plan, self.members.harvests_so_far());
        // Members that disagree say so at the end.
        let outcome = outcome.unwrap_or_else(|_| Outcome::of_parts(plan, Vec::new()));
        Outcome { warnings: Vec::new(), ..outcome }
    }

    /// A scenario as each member knows it.
    fn views<'s>(
        &'s self,
        scenario: Running<'s>,
    ) -> impl Iterator<Item = (&'s Execution<'a>, Running<'s>)> {
        self.members.executions().filter_map(move |it| Some((it, it.counterpart(scenario)?)))
    }
}
