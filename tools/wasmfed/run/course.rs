//! Takes a run from its start, or from a checkpoint, to its results.

use anyhow::Result;
use wasmfed_store::{
    Captured, Checkpoints, Diagnostic, Federation, Placement, Report, Results, RunFolder,
    RunFolderError, Spacing,
};
use wasmfed_study::{Advanced, CloningMode, Options, Outcome, Pause, Plan, Profiler, Run, Status};

use super::{
    check_failures, classify, comparison,
    elsewhere::{self, Errand},
    interruption,
    keeper::{Keeper, unwritten},
    profile::Breakdown,
    progress::ProgressLine,
    shards, show, troubles,
};
use crate::{cluster, live, report, terminal};

/// The flags that `run`, `fork` and `resume` share.
#[derive(clap::Args)]
pub struct Care {
    /// How often to take checkpoints: `auto`, `off`, or every so many seconds
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Crash safety")]
    checkpoints: Spacing,
    /// Show where the time and the memory went
    #[arg(long, conflicts_with_all = ["ui", "pace"])]
    profile: bool,
    #[command(flatten)]
    live: live::Flags,
    #[command(flatten)]
    elsewhere: elsewhere::Flags,
}

impl Care {
    /// A new job on the cluster that the flags name, if they name one.
    pub fn placement(&self) -> Result<Option<Placement>> {
        let Some(access) = self.elsewhere.access.access()? else { return Ok(None) };
        let url = access.public_url().map_err(cluster::classify)?;
        Ok(Some(Placement::Cluster { url, job: wasmfed_cluster::Job::new_id() }))
    }

    /// Stops the job of the unfinished run in a folder, if it has one, or says how to.
    pub fn abandon(&self, folder: &RunFolder) -> Result<()> {
        elsewhere::abandon(folder, self.elsewhere.access.access()?);
        Ok(())
    }

    fn check_split(&self, options: &Options) -> Result<(), Diagnostic> {
        let flag = match () {
            () if options.cloning == CloningMode::None => "`--cloning none` or `--runtime stock`",
            () if self.live.are_given() => "`--ui` or `--pace`",
            () if self.profile => "`--profile`",
            () => return Ok(()),
        };
        Err(Diagnostic::new(format!("a run on a cluster, or in shards, cannot have {flag}")))
    }
}

pub struct Course<'a> {
    pub federation: Federation,
    pub options: Options,
    pub folder: RunFolder,
    pub checkpoints: Checkpoints,
    pub placement: Option<Placement>,
    pub care: &'a Care,
}

impl Course<'_> {
    pub fn run(self, from: Option<Captured>, json: bool) -> Result<()> {
        let Self { federation, options, folder, checkpoints, placement, care } = self;
        placement.iter().try_for_each(|_| care.check_split(&options))?;
        let (plan, options) = (&federation.plan, federation.tune(options));
        let mut keeper =
            Keeper::new((folder, checkpoints), care.checkpoints, from.as_ref(), plan.until);
        if options.cloning != CloningMode::None {
            interruption::listen()?;
        }
        match &placement {
            Some(Placement::Shard(shard)) => {
                return shards::run(*shard, (plan, &options), &mut keeper, from);
            }
            Some(Placement::Cluster { url, job }) => {
                let (flags, checkpoints) = (&care.elsewhere, care.checkpoints);
                let errand = Errand { flags, job: (url, job), plan, checkpoints };
                return errand.run(&mut keeper.folder, from, |folder, outcome| {
                    conclude(folder, &Results::new(&federation, outcome), json)
                });
            }
            None => {}
        }
        if care.live.are_given() {
            let conclude = |folder: &mut _, results: &Results<'_>| conclude(folder, results, json);
            return live::attend(&care.live, (federation, options), (keeper, from), conclude);
        }
        let profiler = care.profile.then(Profiler::start);
        let outcome = run_unattended(plan, &options, &mut keeper, from)?;
        let profile = profiler.map(|profiler| Breakdown::new(plan, &profiler.finish()));
        let mut results = Results::new(&federation, &outcome);
        results.profile = profile.as_ref().map(serde_json::to_value).transpose()?;
        let concluded = conclude(&mut keeper.folder, &results, json);
        profile.inspect(|profile| terminal::log(&profile.render(plan)));
        concluded
    }
}

fn run_unattended(
    plan: &Plan,
    options: &Options,
    keeper: &mut Keeper,
    from: Option<Captured>,
) -> Result<Outcome> {
    let progress = ProgressLine::running(plan.until);
    if options.cloning == CloningMode::None {
        return wasmfed_study::run(plan, options, &|now| progress.show(now)).map_err(classify);
    }
    let mut run = start(plan, options, from)?;
    while keeper.advance(&mut run, Pause::default())? != Advanced::ToEnd {
        progress.show(run.progress());
    }
    run.finish().map_err(classify)
}

pub fn start<'a>(plan: &'a Plan, options: &Options, from: Option<Captured>) -> Result<Run<'a>> {
    let run = match from {
        None => Run::start(plan, options),
        Some(state) => Run::resume(plan, options, state.checkpoint),
    };
    run.map_err(classify)
}

/// What there is to print of some results, and whether they could be stored.
pub fn store(
    folder: &mut RunFolder,
    results: &Results<'_>,
) -> (Report, Result<(), RunFolderError>) {
    let report = Report {
        table: comparison::render(results, terminal::width()),
        troubles: troubles::render(results),
        warnings: results.warnings(),
    };
    let stored = folder.finish(results, &report, &|| report::render(results));
    (report, stored)
}

/// Stored first, but shown in any case: a full disk should not cost the answer too.
pub fn conclude(folder: &mut RunFolder, results: &Results<'_>, json: bool) -> Result<()> {
    let (report, stored) = store(folder, results);
    show(&report, json.then(|| results.json()))?;
    stored.map_err(|error| unwritten(folder, "the results", &error))?;
    terminal::log(&format!("Results are in {}", folder.path().display()));
    report::announce(folder.path());
    check_failures(
        results.outcome.scenarios.iter().map(|it| matches!(it.status, Status::Failed(_))),
    )
}
