//! Carrying out a study, or a subtree of its scenarios.
//!
//! A study starts as one task, which runs the common past. Whenever a task has several scenarios
//! and other nodes are idle, it takes a checkpoint and becomes one task for each of them and one
//! for its own node. So nodes that join late, or finish early, get work too.

use std::{
    thread,
    time::{Duration, Instant},
};

use wasmfed_contract::LogicalTime;
use wasmfed_store::{Pacer, Schedule};
use wasmfed_study::{Advanced, Pause, Progress, Run};

use crate::{
    Result,
    node::{Assignment, Order},
    task::Work,
};

/// How often a task looks for idle nodes, besides when it has just branched.
const LOOK: Duration = Duration::from_secs(1);
/// A task is split only if what is left of it takes this long, and so many times its checkpoint.
const WORTH_SPLITTING: (Duration, f64) = (Duration::from_secs(2), 10.0);

pub(crate) fn carry_out(assignment: &Assignment, work: &Work) -> Result<()> {
    let mut schedule = Schedule::new(assignment.spacing);
    let mut run = start(assignment, work)?;
    let mut splitter = matches!(work, Work::Subtree { .. }).then(|| Splitter::new(&run));
    let mut pacer = assignment.pace.map(|pace| Pacer::new(&assignment.federation, pace, false));
    loop {
        let scenarios = run.open_scenarios() as u64;
        assignment.show(Progress { scenarios, ..run.progress() });
        match assignment.order() {
            Order::Continue => {}
            Order::Leave => return save(assignment, &mut run),
            Order::Stop => return Ok(()),
        }
        if let Some(splitter) = &mut splitter {
            match splitter.parts(assignment, &run, &mut schedule)? {
                ..=1 => run.pause_at_branching(),
                parts => return assignment.split(&run.checkpoint()?, parts),
            }
        }
        let mut pause = schedule.pause();
        if let Some(pacer) = &mut pacer {
            assignment.show_idle(pacer.idle_share());
            if let Some(wait) = pacer.wait(&run, Instant::now()) {
                thread::sleep(wait);
                continue;
            }
            pause = Pause { after: pause.after, ..pacer.limit(&run) };
        }
        if run.advance(pause)? == Advanced::ToEnd {
            return assignment.deliver(run.harvest()?.to_bytes());
        }
        if schedule.is_due(0) {
            let started = Instant::now();
            save(assignment, &mut run)?;
            schedule.note(started.elapsed());
        }
    }
}

fn start<'a>(assignment: &'a Assignment, work: &Work) -> Result<Run<'a>> {
    let (plan, options) = (&assignment.federation.plan, &assignment.options);
    if let Some(checkpoint) = assignment.saved()? {
        return Ok(Run::resume(plan, options, checkpoint)?);
    }
    let (Work::Whole { from: Some(blob) } | Work::Subtree { from: Some(blob), .. }) = work else {
        return Ok(Run::start(plan, options)?);
    };
    let mut run = Run::resume(plan, options, assignment.load(blob)?)?;
    if let Work::Subtree { index, count, .. } = *work {
        run.keep_part(index, count);
    }
    Ok(run)
}

fn save(assignment: &Assignment, run: &mut Run<'_>) -> Result<()> {
    let time = run.progress().time;
    assignment.save(&run.checkpoint()?, time)?;
    assignment.log(&format!("Saved {} at time {time}", assignment.job.task_id(&assignment.name)));
    Ok(())
}

/// Decides when a task is split.
struct Splitter {
    /// When the task was taken, by the clock and in logical time.
    began: (Instant, LogicalTime),
    last_look: Option<Instant>,
    /// The scenarios that have ever been, at the last call.
    known: u64,
}

impl Splitter {
    fn new(run: &Run<'_>) -> Self {
        let Progress { time, scenarios, .. } = run.progress();
        Self { began: (Instant::now(), time), last_look: None, known: scenarios }
    }

    /// Into how many tasks to split it now.
    fn parts(
        &mut self,
        assignment: &Assignment,
        run: &Run<'_>,
        schedule: &mut Schedule,
    ) -> Result<usize> {
        let (progress, open) = (run.progress(), run.open_scenarios());
        // New scenarios still share their clones, so this is when a checkpoint is cheapest.
        let has_branched = progress.scenarios > self.known;
        self.known = progress.scenarios;
        let is_due = match self.last_look {
            None => has_branched || self.began.0.elapsed() >= LOOK,
            Some(last) => last.elapsed() >= LOOK,
        };
        if open < 2 || !is_due {
            return Ok(1);
        }
        self.last_look = Some(Instant::now());
        let least = WORTH_SPLITTING.0.max(schedule.expected_cost(0).mul_f64(WORTH_SPLITTING.1));
        let until = assignment.federation.plan.until;
        if !has_branched && self.seconds_left(progress.time, until) < least.as_secs_f64() {
            return Ok(1);
        }
        Ok(open.min(1 + idle_nodes(assignment)?))
    }

    /// At the pace so far. A run without an end time is guessed to be half done.
    fn seconds_left(&self, now: LogicalTime, until: LogicalTime) -> f64 {
        let ratio = if until.is_finite() { (until - now) / (now - self.began.1) } else { 1.0 };
        // One that stays at its end time has a ratio of 0/0.
        self.began.0.elapsed().as_secs_f64() * if ratio.is_nan() { 1.0 } else { ratio }
    }
}

/// The other nodes that have no work, and will find none in the queue.
fn idle_nodes(assignment: &Assignment) -> Result<usize> {
    let cluster = assignment.job.cluster();
    // A task does not wait for the broker only to learn this.
    if !cluster.is_connected() {
        return Ok(0);
    }
    let others = cluster.nodes()?.into_iter().filter(|node| node.name != assignment.node());
    match others.filter(|node| node.takes(None) && node.work.is_empty()).count() {
        0 => Ok(0),
        idle => Ok(idle.saturating_sub(cluster.queue()?.waiting()? as usize)),
    }
}
