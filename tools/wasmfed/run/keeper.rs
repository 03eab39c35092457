//! Keeps a run safe while it advances: takes its checkpoints, and saves it on Ctrl-C.

use std::time::Instant;

use anyhow::{Result, anyhow};
use wasmfed_contract::LogicalTime;
use wasmfed_store::{Captured, Checkpoints, RunFolder, RunFolderError, Schedule, Spacing};
use wasmfed_study::{Advanced, Part, Pause, Run};

use super::{
    classify,
    interruption::{self, Interrupted},
};

pub struct Keeper {
    pub folder: RunFolder,
    checkpoints: Checkpoints,
    schedule: Schedule,
    /// The end time or, without one, the last finite time.
    end: LogicalTime,
    is_ending: bool,
}

impl Keeper {
    /// The keeper of a run that goes on `from` a state, or from the start, `until` some time.
    pub fn new(
        (folder, checkpoints): (RunFolder, Checkpoints),
        spacing: Spacing,
        from: Option<&Captured>,
        until: LogicalTime,
    ) -> Self {
        let is_ending = from.is_some_and(|state| state.position.is_ending);
        let (schedule, end) = (Schedule::new(spacing), until.min(f64::MAX));
        Self { folder, checkpoints, schedule, end, is_ending }
    }

    /// The time of what is due next, or the end time if nothing is before that.
    pub fn next_time(&self, run: &Run<'_>) -> LogicalTime {
        run.next_time().map_or(self.end, |time| time.min(self.end))
    }

    /// Whether nothing is left before the end time.
    pub fn is_at_end(&self, run: &Run<'_>) -> bool {
        self.next_time(run) == self.end
    }

    /// Whether the run has gone into its end time. Scenarios may since have gone back to a save.
    pub fn is_ending(&self) -> bool {
        self.is_ending
    }

    /// Runs for a moment, but no further than `limit`.
    pub fn advance(&mut self, run: &mut Run<'_>, limit: Pause) -> Result<Advanced> {
        let before = limit.before.filter(|&time| time <= self.end);
        self.is_ending |= before.is_none() && self.is_at_end(run);
        let before = before.or((!self.is_ending).then_some(self.end));
        let pause = self.schedule.pause();
        let after_rounds = limit.after_rounds.or(pause.after_rounds);
        let advanced = run.advance(Pause { before, after_rounds, ..pause }).map_err(classify)?;
        if advanced == Advanced::ToEnd || advanced == Advanced::ToTime && self.is_at_end(run) {
            return Ok(advanced);
        }
        self.heed_interruption(run)?;
        if self.schedule.is_due(self.checkpoints.bytes_to_rewrite()) {
            let started = Instant::now();
            self.checkpoint(run)?;
            self.schedule.note(started.elapsed());
        }
        Ok(advanced)
    }

    /// After Ctrl-C, takes a checkpoint and fails with [`Interrupted`].
    pub fn heed_interruption(&mut self, run: &mut Run<'_>) -> Result<()> {
        if !interruption::has_come() {
            return Ok(());
        }
        self.checkpoint(run)?;
        Err(Interrupted { time: run.progress().time, folder: self.folder.path().to_owned() }.into())
    }

    fn checkpoint(&mut self, run: &mut Run<'_>) -> Result<()> {
        let _stay = Part::Checkpoints.enter();
        self.folder.keep();
        let state = Captured::of(run, self.is_ending)?;
        let written = self.folder.checkpoint(&mut self.checkpoints, &state);
        written.map_err(|error| unwritten(&self.folder, "a checkpoint", &error))
    }
}

pub fn unwritten(folder: &RunFolder, what: &str, error: &RunFolderError) -> anyhow::Error {
    let folder = folder.path().display();
    anyhow!("{what} could not be saved: {error}; once it can, run `wasmfed resume {folder}`")
}
