//! Takes a run from its start, or from a checkpoint, to its results, and keeps it safe on the way.

use std::time::Instant;

use anyhow::{Result, anyhow};
use wasmfed_store::{
    Captured, Checkpoints, Federation, Report, Results, RunFolder, RunFolderError, Schedule,
    Spacing,
};
use wasmfed_study::{Advanced, CloningMode, Options, Outcome, Pause, Run, Status};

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
        let outcome = match options.cloning {
            CloningMode::None => {
                wasmfed_study::run(plan, &options, &|now| progress.show(now)).map_err(classify)
            }
            _ => self.run_together(&options, from, &progress),
        };
        drop(progress);
        self.conclude(&outcome?, json)
    }

    fn run_together(
        &mut self,
        options: &Options,
        from: Option<Captured>,
        progress: &ProgressLine,
    ) -> Result<Outcome> {
        let plan = &self.federation.plan;
        let mut is_ending = from.as_ref().is_some_and(|state| state.position.is_ending);
        let run = match from {
            None => Run::start(plan, options),
            Some(state) => Run::resume(plan, options, state.checkpoint),
        };
        let (mut run, mut schedule) =
            (run.map_err(classify)?, Schedule::new(self.safety.checkpoints));
        interruption::listen()?;
        loop {
            let before = (!is_ending).then_some(plan.until.min(f64::MAX));
            match run.advance(Pause { before, ..schedule.pause() }).map_err(classify)? {
                Advanced::ToEnd => return run.finish().map_err(classify),
                Advanced::ToTime => is_ending = true,
                Advanced::Partly if interruption::has_come() => {
                    self.checkpoint(&mut run, is_ending)?;
                    let (time, folder) = (run.progress().time, self.folder.path().to_owned());
                    return Err(Interrupted { time, folder }.into());
                }
                Advanced::Partly if schedule.is_due(self.checkpoints.bytes_to_rewrite()) => {
                    let started = Instant::now();
                    self.checkpoint(&mut run, is_ending)?;
                    schedule.note(started.elapsed());
                }
                Advanced::Partly => {}
            }
            progress.show(run.progress());
        }
    }

    fn checkpoint(&mut self, run: &mut Run<'_>, is_ending: bool) -> Result<()> {
        self.folder.keep();
        let state = Captured::of(run, is_ending)?;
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
