//! The loop of an attended run: it advances when it may, and in between answers the page.
//!
//! A run pauses between two logical times, never within one. An intervention can then be stated
//! by its time alone, and means the same in a run from time zero.

use std::{
    thread,
    time::{Duration, Instant},
};

use anyhow::Result;
use wasmfed_contract::LogicalTime;
use wasmfed_store::{Captured, Diagnostic, Federation, Pacer, Pacing, Results, RunFolder};
use wasmfed_study::{Advanced, Options, Outcome, Pause, Plan, Progress, Run};

use super::{
    look,
    messages::{Bulletin, Command, Order, Question, Reply, json},
    server::Server,
    steering,
};
use crate::run::{Keeper, ProgressLine, classify};

const BULLETIN_INTERVAL: Duration = Duration::from_millis(200);

pub struct Helm<'a> {
    keeper: &'a mut Keeper,
    server: Option<&'a Server>,
    pacer: Option<Pacer>,
    /// The run pauses before this time.
    goal: Option<LogicalTime>,
    /// The last goal that the analyst named. A pause there is at that time, even if nothing is due.
    named: LogicalTime,
    snapshots: Vec<(LogicalTime, String)>,
    /// When the last bulletin was issued, if that was of a run in motion.
    told_at: Option<Instant>,
    /// Whether the run has changed since the last bulletin.
    has_news: bool,
}

/// Why the loop has left a plan.
enum Left {
    Ended(Outcome),
    /// An intervention has made a new one, which goes on from this state.
    Steered(Box<Federation>, Captured),
}

impl<'a> Helm<'a> {
    pub fn new(
        federation: &Federation,
        keeper: &'a mut Keeper,
        server: Option<&'a Server>,
        pace: Option<f64>,
    ) -> Self {
        let asked_at = federation.last_asked_at().min(federation.plan.until);
        let present = if keeper.is_ending() { 0.0 } else { asked_at };
        Self {
            pacer: pace.map(|factor| Pacer::new(federation, factor, keeper.is_ending())),
            keeper,
            server,
            goal: server.is_some().then_some(present),
            named: present,
            snapshots: Vec::new(),
            told_at: None,
            has_news: true,
        }
    }

    /// Runs to the end, and leaves the `federation` as the interventions have made it.
    pub fn run(
        mut self,
        federation: &mut Federation,
        options: &Options,
        mut from: Option<Captured>,
    ) -> Result<(Outcome, Option<Pacing>)> {
        let progress = ProgressLine::running(federation.plan.until);
        loop {
            let (plan, checkpoint) = (&federation.plan, from.take().map(|it| it.checkpoint));
            let run = match (self.server, checkpoint) {
                (Some(_), checkpoint) => Run::keeping_values(plan, options, checkpoint),
                (None, Some(checkpoint)) => Run::resume(plan, options, checkpoint),
                (None, None) => Run::start(plan, options),
            };
            match self.follow(federation, run.map_err(classify)?, &progress)? {
                Left::Ended(outcome) => return Ok((outcome, self.pacer.map(|it| it.record))),
                Left::Steered(steered, state) => (*federation, from) = (*steered, Some(state)),
            }
        }
    }

    fn follow(
        &mut self,
        federation: &Federation,
        mut run: Run<'_>,
        progress: &ProgressLine,
    ) -> Result<Left> {
        loop {
            let wait = match self.wait(&run) {
                Some(wait) => self.keeper.heed_interruption(&mut run).map(|()| wait)?,
                None if self.advance(&mut run)? == Advanced::ToEnd => {
                    return Ok(Left::Ended(run.finish().map_err(classify)?));
                }
                None => Duration::ZERO,
            };
            progress.show(run.progress());
            let Some(server) = self.server else {
                thread::sleep(wait);
                continue;
            };
            self.tell(server, federation, &run);
            for order in server.orders(wait) {
                if let Some(steered) = self.obey(order, federation, &mut run)? {
                    return Ok(steered);
                }
            }
        }
    }

    fn is_paused(&self, run: &Run<'_>) -> bool {
        self.goal.is_some_and(|goal| goal <= self.keeper.next_time(run))
            && (self.keeper.is_ending() || !self.is_within_a_time(run))
    }

    fn is_within_a_time(&self, run: &Run<'_>) -> bool {
        run.reached().is_some_and(|reached| self.keeper.next_time(run) <= reached)
    }

    /// The time before which the run rests.
    fn now(&self, run: &Run<'_>) -> LogicalTime {
        let next = self.keeper.next_time(run);
        if run.reached().is_none_or(|it| it < self.named) { next.min(self.named) } else { next }
    }

    /// How long to wait before asking again, if the run may not advance now.
    fn wait(&mut self, run: &Run<'_>) -> Option<Duration> {
        if self.is_paused(run) {
            self.pacer.iter_mut().for_each(Pacer::pause);
            return Some(Pacer::LONGEST_WAIT);
        }
        self.pacer.as_mut()?.wait(run, Instant::now())
    }

    fn advance(&mut self, run: &mut Run<'_>) -> Result<Advanced> {
        let paced = self.pacer.as_ref().map(|pacer| pacer.limit(run)).unwrap_or_default();
        // Even a goal that has been passed leaves the present time to finish.
        let goal = self.goal.map(|goal| goal.max(self.keeper.next_time(run).next_up()));
        let before = [goal, paced.before].into_iter().flatten().reduce(f64::min);
        self.has_news = true;
        self.keeper.advance(run, Pause { before, ..paced })
    }

    fn tell(&mut self, server: &Server, federation: &Federation, run: &Run<'_>) {
        let is_paused = self.is_paused(run);
        let is_due = is_paused || self.told_at.is_none_or(|it| it.elapsed() >= BULLETIN_INTERVAL);
        if !(self.has_news && is_due) {
            return;
        }
        (self.has_news, self.told_at) = (false, (!is_paused).then(Instant::now));
        let Progress { clones, steps, .. } = run.progress();
        let interventions = federation.interventions().iter();
        let interventions = interventions.map(|it| (it.time, it.description.clone()));
        let mut log: Vec<_> = interventions.chain(self.snapshots.iter().cloned()).collect();
        log.sort_by(|a, b| a.0.total_cmp(&b.0));
        server.announce(Bulletin {
            is_paused,
            time: self.time_shown(run),
            until: federation.plan.until,
            is_open: self.is_open(run),
            clones,
            steps,
            pace: self.pacer.as_ref().map(|pacer| pacer.record),
            log,
            ..Bulletin::default()
        });
    }

    /// The time before which the run is paused, or else the one that it has reached.
    fn time_shown(&self, run: &Run<'_>) -> LogicalTime {
        let now = self.now(run);
        if self.is_paused(run) && now < f64::MAX { now } else { run.progress().time }
    }

    fn is_open(&self, run: &Run<'_>) -> bool {
        !self.keeper.is_ending() && self.now(run) < f64::MAX
    }

    fn obey(
        &mut self,
        Order { question, answer }: Order,
        federation: &Federation,
        run: &mut Run<'_>,
    ) -> Result<Option<Left>> {
        let mut left = None;
        let text = match question {
            Question::Look(interest) => json(&look::at(run, &federation.plan, &interest)),
            Question::Results => {
                let (outcome, now) = (run.outcome_so_far(), self.time_shown(run));
                look::results(&Results::new(federation, &outcome), Some(now))
            }
            Question::Command(command) => {
                if matches!(command, Command::Snapshot | Command::Intervene(_)) {
                    self.finish_time(run)?;
                }
                self.has_news = true;
                let done = self.carry_out(command, federation, run, &mut left);
                json(&done.map_or_else(Reply::from, Reply::Done))
            }
        };
        // The page may have been closed.
        let _ = answer.send(text);
        Ok(left)
    }

    /// Takes a run in motion to its next rest between two times.
    fn finish_time(&mut self, run: &mut Run<'_>) -> Result<()> {
        while !self.keeper.is_ending() && self.is_within_a_time(run) {
            let before = run.reached().map(f64::next_up);
            self.keeper.advance(run, Pause { before, ..Pause::default() })?;
        }
        Ok(())
    }

    fn carry_out(
        &mut self,
        command: Command,
        federation: &Federation,
        run: &mut Run<'_>,
        left: &mut Option<Left>,
    ) -> Result<String, Diagnostic> {
        let now = self.now(run);
        match command {
            Command::Run => self.goal = None,
            Command::Pause => self.goal = Some(0.0),
            Command::Step => self.goal = Some(self.keeper.next_time(run).next_up()),
            Command::Until(text) => {
                self.named = self.read_goal(&text, &federation.plan, run)?;
                self.goal = Some(self.named);
            }
            Command::Snapshot | Command::Intervene(_) if !self.is_open(run) => {
                return Err(Diagnostic::new("the run has come to its end")
                    .help("once it has finished, `wasmfed fork` can change it at any time"));
            }
            Command::Snapshot => {
                let path = steering::save_snapshot(self.folder()?, run, now)?;
                self.snapshots.push((now, format!("save the snapshot {}", path.display())));
                return Ok(format!("Saved {}.", path.display()));
            }
            Command::Intervene(intervention) => {
                let (steered, state) =
                    steering::intervene(self.folder()?, federation, run, (now, intervention))?;
                let doubts = steered.warnings[federation.warnings.len()..].iter();
                let doubts: String = doubts.map(|doubt| format!(" Warning: {doubt}")).collect();
                *left = Some(Left::Steered(steered.into(), state));
                return Ok(format!("Recorded at time {now}. It acts as the run goes on.{doubts}"));
            }
        }
        Ok(String::new())
    }

    fn folder(&mut self) -> Result<&mut RunFolder, Diagnostic> {
        self.keeper.settle().map_err(|error| Diagnostic::new(error.to_string()))?;
        Ok(&mut self.keeper.folder)
    }

    fn read_goal(&self, text: &str, plan: &Plan, run: &Run<'_>) -> Result<LogicalTime, Diagnostic> {
        let time = text.parse::<wasmfed_store::Instant>()?.get();
        let passed =
            if self.keeper.is_ending() { Some(run.progress().time) } else { run.reached() };
        if time > plan.until {
            Err(Diagnostic::new(format!("the run ends at time {}", plan.until)))
        } else if time.is_infinite() {
            Err(Diagnostic::new("the time of a pause must be finite"))
        } else if plan.fom.has_integer_time() && time.fract() != 0.0 {
            Err(Diagnostic::new("the FOM declares integer time, so this must be whole"))
        } else if passed.is_some_and(|passed| time <= passed) {
            Err(Diagnostic::new(format!("time {time} has passed: the run is at {}", self.now(run)))
                .help("to go back to an earlier time, use `wasmfed fork`"))
        } else {
            Ok(time)
        }
    }
}
