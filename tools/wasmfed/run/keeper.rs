//! Keeps a run safe while it advances: takes its checkpoints, and saves it on Ctrl-C.

use std::time::Instant;

use anyhow::{Result, anyhow};
use wasmfed_contract::LogicalTime;
use wasmfed_store::{Captured, Checkpoints, RunFolder, RunFolderError, Schedule, Spacing};
use wasmfed_study::{Advanced, Part, Pause, Run};

use super::{
    classify,
    interruption::{self, Interrupted},
    scribe::Scribe,
};

pub struct Keeper {
    /// It is dropped before the folder.
    scribe: Scribe,
    pub folder: RunFolder,
    is_paced: bool,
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
        Self { scribe: Scribe::new(checkpoints), folder, is_paced: false, schedule, end, is_ending }
    }

    /// Avoids the stalls that would make a paced run late: the run goes on while a checkpoint is
    /// written, and its process takes no more huge pages, each of which can cost milliseconds.
    pub fn avoid_stalls(&mut self) {
        self.is_paced = true;
        // Where that is refused, the pace is only less steady.
        #[cfg(target_os = "linux")]
        let _ = rustix::thread::disable_transparent_huge_pages(true);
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
        let paused = Instant::now();
        match advanced == Advanced::ToEnd || advanced == Advanced::ToTime && self.is_at_end(run) {
            true => self.settle()?,
            false => self.checkpoint_if_due(run)?,
        }
        run.add_wall_time(paused.elapsed());
        Ok(advanced)
    }

    fn checkpoint_if_due(&mut self, run: &mut Run<'_>) -> Result<()> {
        self.heed_interruption(run)?;
        if !self.scribe.is_writing() {
            self.settle()?;
        }
        if self.scribe.checkpoints().is_some_and(|it| self.schedule.is_due(it.bytes_to_rewrite())) {
            self.begin_checkpoint(run)?;
            if !self.is_paced {
                self.settle()?;
            }
        }
        Ok(())
    }

    /// After Ctrl-C, takes a checkpoint and fails with [`Interrupted`].
    pub fn heed_interruption(&mut self, run: &mut Run<'_>) -> Result<()> {
        if !interruption::has_come() {
            return Ok(());
        }
        self.begin_checkpoint(run)?;
        self.settle()?;
        Err(Interrupted { time: run.progress().time, folder: self.folder.path().to_owned() }.into())
    }

    /// Waits for the checkpoint that is being written, if one is. Then the folder may be changed.
    pub fn settle(&mut self) -> Result<()> {
        let _stay = Part::Checkpoints.enter();
        let cost = self.scribe.finish().map_err(|error| {
            let error = RunFolderError::Io(self.folder.path().to_owned(), error);
            unwritten(&self.folder, "a checkpoint", &error)
        })?;
        cost.into_iter().for_each(|cost| self.schedule.note(cost));
        Ok(())
    }

    fn begin_checkpoint(&mut self, run: &mut Run<'_>) -> Result<()> {
        self.settle()?;
        let (_stay, began) = (Part::Checkpoints.enter(), Instant::now());
        self.folder.keep();
        self.scribe.begin(Captured::of(run, self.is_ending)?, began);
        Ok(())
    }
}

pub fn unwritten(folder: &RunFolder, what: &str, error: &RunFolderError) -> anyhow::Error {
    let folder = folder.path().display();
    anyhow!("{what} could not be saved: {error}; once it can, run `wasmfed resume {folder}`")
}
