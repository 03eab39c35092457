//! Takes a run from its start, or from a checkpoint, to its results, and keeps it safe on the way.

use std::time::Instant;

use anyhow::{Result, anyhow};
use wasmfed_store::{
    Captured, Checkpoints, Federation, Report, Results, RunFolder, RunFolderError, Schedule,
    Spacing,
};
use wasmfed_study::{Advanced, CloningMode, Options, Outcome, Run, Status};

use super::{
    check_failures, classify, comparison,
    interruption::{self, Interrupted},
    progress::ProgressLine,
    show, troubles,
};
use crate::terminal;

#[derive(clap::Args)]
pub struct Safety {
    /// How often to take checkpoints: `auto`, `off`, or every so many seconds
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Crash safety")]
    checkpoints: Spacing,
}

pub struct Course<'a> {
    pub federation: &'a Federation,
    pub options: Options,
    pub folder: RunFolder,
    pub checkpoints: Checkpoints,
    pub safety: &'a Safety,
}

impl Course<'_> {
    pub fn run(mut self, from: Option<Captured>, json: bool) -> Result<()> {
        let (plan, options) = (&self.federation.plan, self.federation.tune(self.options));
        let progress = ProgressLine::running(plan.until);
        let outcome = match (options.cloning, from) {
            (CloningMode::None, _) => {
                wasmfed_study::run(plan, &options, &|now| progress.show(now)).map_err(classify)
            }
            (_, None) => self.advance(Run::start(plan, &options).map_err(classify)?, &progress),
            (_, Some(Captured { checkpoint, .. })) => {
                self.advance(Run::resume(plan, &options, checkpoint).map_err(classify)?, &progress)
            }
        };
        drop(progress);
        self.conclude(&outcome?, json)
    }

    fn advance(&mut self, mut run: Run<'_>, progress: &ProgressLine) -> Result<Outcome> {
        interruption::listen()?;
        let mut schedule = Schedule::new(self.safety.checkpoints);
        while run.advance(schedule.pause()).map_err(classify)? != Advanced::ToEnd {
            progress.show(run.progress());
            if interruption::has_come() {
                self.checkpoint(&mut run)?;
                let (time, folder) = (run.progress().time, self.folder.path().to_owned());
                return Err(Interrupted { time, folder }.into());
            }
            if schedule.is_due(self.checkpoints.bytes_to_rewrite()) {
                let started = Instant::now();
                self.checkpoint(&mut run)?;
                schedule.note(started.elapsed());
            }
        }
        run.finish().map_err(classify)
    }

    fn checkpoint(&mut self, run: &mut Run<'_>) -> Result<()> {
        self.folder.keep();
        let state = Captured::of(run)?;
        let written = self.folder.checkpoint(&mut self.checkpoints, &state);
        written.map_err(|error| self.unwritten("a checkpoint", &error))
    }

    /// Stored first, but shown in any case: a full disk should not cost the answer too.
    fn conclude(mut self, outcome: &Outcome, json: bool) -> Result<()> {
        let results = Results::new(self.federation, outcome);
        let report = Report {
            table: comparison::render(&results, terminal::width()),
            troubles: troubles::render(&results),
            warnings: results.warnings(),
        };
        let stored = self.folder.finish(&results, &report);
        show(&report, json.then(|| results.json()))?;
        stored.map_err(|error| self.unwritten("the results", &error))?;
        terminal::log(&format!("Results are in {}", self.folder.path().display()));
        check_failures(outcome.scenarios.iter().map(|it| matches!(it.status, Status::Failed(_))))
    }

    fn unwritten(&self, what: &str, error: &RunFolderError) -> anyhow::Error {
        let folder = self.folder.path().display();
        anyhow!("{what} could not be saved: {error}; once it can, run `wasmfed resume {folder}`")
    }
}
