//! `wasmfed fork`: asks new questions of a snapshot, or of a run at some time in its past.

use std::path::{Path, PathBuf};

use anyhow::Result;
use wasmfed_store::{
    Captured, Checkpoints, Diagnostic, Federation, Inputs, Instant, Position, Request, Setting,
    SnapshotFile, StoredRun,
};
use wasmfed_study::CloningMode;

use super::{
    MOST_WARNINGS,
    arguments::Flags,
    claim,
    course::{Care, Course},
    load, method,
    resume::announce,
};
use crate::terminal;

const RUNS: &str = "runs";

#[derive(clap::Args)]
#[command(mut_arg("out", |it| it.help("The run folder to write [default: a new one in `runs`]")))]
pub struct Arguments {
    /// A snapshot, or a run folder
    #[arg(value_name = "FILE|RUN")]
    source: PathBuf,
    /// When the fork's changes act [default: the time of the snapshot]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    at: Option<Instant>,
    /// Change a parameter at the time of the fork
    #[arg(long, value_name = "FEDERATE.PARAM=VALUE")]
    set: Vec<Setting>,
    /// Known only so that it can be refused with a reason.
    #[arg(long, hide = true)]
    seed: Option<String>,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    care: Care,
}

/// The states of the earlier run.
enum Past {
    Snapshot(SnapshotFile),
    Run(Checkpoints),
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let Arguments { source, flags, care, .. } = arguments;
    let (options, method) = (flags.options()?, method(flags)?);
    let (past, mut inputs, at) = open(source, arguments.at)?;
    let request = arguments.request(at)?;
    let placement = care.placement()?;
    let mut folder = claim(flags, &runs(source))?;

    let mut federation = load(&inputs, &inputs.manifest()?, method)?;
    let suits = inputs.fork(&mut federation, (at, request), method)?;
    let until = federation.plan.until;
    if arguments.at.is_some() && at.get() > until {
        let mistake =
            Diagnostic::new(format!("the fork is at {}, but the run ends at {until}", at.get()));
        return Err(mistake.help("fork earlier, or move the end with `--until`").into());
    }
    let can_clone = options.cloning != CloningMode::None;
    let from = past.latest(&federation, |position| can_clone && suits(position))?;
    announce(from.as_ref());

    care.abandon(&folder)?;
    let mut checkpoints = folder.begin_placed(&inputs, placement.as_ref())?;
    drop(inputs);
    // The fork's folder must not need the source, which may be gone by the time it is resumed.
    from.iter().try_for_each(|state| folder.checkpoint(&mut checkpoints, state))?;
    Course { federation, options, folder, checkpoints, placement, care }.run(from, flags.json)
}

fn open(source: &Path, at: Option<Instant>) -> Result<(Past, Inputs, Instant), Diagnostic> {
    if !source.is_dir() {
        let (snapshot, inputs) = SnapshotFile::open(source)?;
        let at = at.unwrap_or(snapshot.at);
        return Ok((Past::Snapshot(snapshot), inputs, at));
    }
    let run = StoredRun::open(source)?;
    let at = at.ok_or_else(|| {
        Diagnostic::new("a run can be forked at any time, and none is given")
            .help("add `--at TIME`")
    })?;
    Ok((Past::Run(run.checkpoints()), run.inputs, at))
}

impl Past {
    fn latest(
        self,
        federation: &Federation,
        suits: impl Fn(Position) -> bool,
    ) -> Result<Option<Captured>, Diagnostic> {
        match self {
            Self::Snapshot(file) => suits(file.position).then(|| file.load(federation)).transpose(),
            Self::Run(mut checkpoints) => {
                let latest = checkpoints.load_latest(federation, suits);
                terminal::warn(&checkpoints.warnings, MOST_WARNINGS);
                Ok(latest)
            }
        }
    }
}

impl Arguments {
    fn request(&self, at: Instant) -> Result<Request, Diagnostic> {
        if self.seed.is_some() {
            return Err(Diagnostic::new("a fork keeps the seed of its past")
                .help("for other random numbers from the fork on, use `--replications`"));
        }
        if at.get().is_infinite() {
            return Err(Diagnostic::new("the time of a fork must be finite"));
        }
        let mut request = self.flags.request()?;
        request.change(&self.set, at)?;
        Ok(request)
    }
}

/// The `runs` that the source is in, or else the one in the current folder.
fn runs(source: &Path) -> PathBuf {
    source.parent().filter(|parent| parent.ends_with(RUNS)).unwrap_or(RUNS.as_ref()).to_owned()
}
