//! Runs the command as users do: with its limits, digests and checkpoints, into a run folder.

use std::{
    collections::BTreeMap,
    env, fs,
    path::{Path, PathBuf},
    process::{self, Command},
};

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::{contest::Sample, process::run};

const CODE_CACHE: &str = "target/bench/code";

/// The command that is timed.
pub struct Wasmfed {
    program: PathBuf,
    /// The run folder, which can be large and so is never left behind.
    out: PathBuf,
}

/// A federation whose models are built.
pub struct Federation<'a> {
    wasmfed: &'a Wasmfed,
    folder: PathBuf,
}

/// What a run prints with `--json`, and what the whole command took.
#[derive(Deserialize)]
pub struct Run {
    pub scenarios: Vec<Scenario>,
    pub stats: Stats,
    #[serde(skip)]
    pub wall_seconds: f64,
    #[serde(skip)]
    pub bytes: u64,
}

#[derive(Deserialize)]
pub struct Scenario {
    pub digest: String,
    pub metrics: BTreeMap<String, f64>,
}

#[derive(Deserialize)]
pub struct Stats {
    pub seconds: f64,
    pub clones_peak: u64,
}

impl Wasmfed {
    /// The command that `WASMFED_BIN` names, or else a release build.
    pub fn find() -> Result<Self> {
        let program = match env::var_os("WASMFED_BIN") {
            Some(program) => program.into(),
            None => {
                eprintln!("bench: building wasmfed for release");
                let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
                run(cargo.args(["build", "--release", "--bin=wasmfed", "--target-dir=target"]))?;
                "target/release/wasmfed".into()
            }
        };
        Ok(Self { program, out: format!("target/bench/run-{}", process::id()).into() })
    }

    /// Builds the federation in a folder of the repository.
    pub fn build(&self, folder: impl AsRef<Path>) -> Result<Federation<'_>> {
        run(self.command("build").arg(folder.as_ref()))?;
        Ok(Federation { wasmfed: self, folder: folder.as_ref().into() })
    }

    /// Empties the cache of compiled code.
    pub fn forget_code(&self) -> Result<()> {
        fs::create_dir_all(CODE_CACHE)?;
        Ok(fs::remove_dir_all(CODE_CACHE)?)
    }

    /// One of its subcommands, with the benchmark's own cache.
    pub fn command(&self, name: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.arg(name).env("WASMFED_CACHE", CODE_CACHE);
        command
    }
}

impl Drop for Wasmfed {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.out);
    }
}

impl Federation<'_> {
    /// Runs it with these flags. Every scenario must finish.
    pub fn run(&self, flags: &str) -> Result<Run> {
        let out = &self.wasmfed.out;
        let mut command = self.wasmfed.command("run");
        command.arg(&self.folder).args(flags.split_whitespace()).args([
            "--json",
            "--overwrite",
            "--out",
        ]);
        let ended = run(command.arg(out))?;
        fs::remove_dir_all(out)?;
        let run = serde_json::from_str(&ended.output).context("cannot read the run's JSON")?;
        Ok(Run { wall_seconds: ended.seconds, bytes: ended.bytes, ..run })
    }
}

impl Run {
    /// The sum of a metric of whole numbers, over all federates and scenarios.
    pub fn total(&self, metric: &str) -> u64 {
        let metrics = self.scenarios.iter().flat_map(|scenario| &scenario.metrics);
        let named =
            metrics.filter(|(name, _)| name.split_once('.').is_some_and(|it| it.1 == metric));
        named.map(|(_, &value)| value as u64).sum()
    }

    /// The simulation's time, with the events that a metric counts.
    pub fn counted_by(&self, metric: &str) -> Sample {
        Sample { count: self.total(metric), ..self.by_scenario() }
    }

    /// The simulation's time, with a count of its scenarios.
    pub fn by_scenario(&self) -> Sample {
        let (seconds, count) = (self.stats.seconds, self.scenarios.len() as u64);
        Sample { seconds, count, checksum: self.total("checksum"), bytes: self.bytes }
    }

    /// The same, with a checksum of the digests, which only another run of wasmfed can match.
    pub fn by_digest(&self) -> Result<Sample> {
        let mut digests = self.scenarios.iter().map(|it| u128::from_str_radix(&it.digest, 16));
        let checksum = digests.try_fold(0, |sum, digest| digest.map(|it| sum ^ it as u64))?;
        Ok(Sample { checksum, ..self.by_scenario() })
    }
}
