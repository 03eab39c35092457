//! What the benchmarks share: building and loading an example, and taking CPU time.

use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
    process::Command,
    time::Duration,
};

use cpu_time::ProcessTime;
use wasmfed_store::{Federation, Folder};
use wasmfed_study::{CloningMode, Options, Outcome, Plan, Scenario, Status};

fn folder_of(example: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("guests").join(example)
}

pub fn build(example: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wasmfed"));
    assert!(command.arg("build").arg(folder_of(example)).status().unwrap().success());
}

/// The plan of an example that is built, with settings as `--set` takes them.
pub fn load(example: &str, settings: &[String]) -> Plan {
    let settings: Vec<_> = settings.iter().map(|setting| setting.parse().unwrap()).collect();
    let folder = Folder::open(&folder_of(example), &settings).unwrap();
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("code-cache");
    let files = folder.read_files().unwrap();
    Federation::load(folder.manifest(), &files, Default::default(), Some(cache)).unwrap().plan
}

/// One thread, because idle workers spin, and that would count as CPU time.
pub fn options(cloning: CloningMode) -> Options {
    Options { cloning, threads: NonZeroUsize::MIN, ..Options::default() }
}

/// The CPU time of some work, and its result.
pub fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let started = ProcessTime::now();
    let result = work();
    (started.elapsed(), result)
}

#[allow(dead_code, reason = "a benchmark may advance its runs piece by piece instead")]
pub fn run(plan: &Plan, cloning: CloningMode) -> (Duration, Outcome) {
    timed(|| wasmfed_study::run(plan, &options(cloning), &|_| {}).unwrap())
}

/// Asserts that each scenario of `reference` has finished, and has the same digest in `outcome`.
pub fn assert_agrees(outcome: &Outcome, reference: &Outcome) {
    for Scenario { id, status, digest, .. } in &reference.scenarios {
        assert_eq!(*status, Status::Finished, "{id}");
        let same = outcome.scenarios.iter().find(|scenario| scenario.id == *id);
        assert_eq!(same.map(|scenario| scenario.digest), Some(*digest), "{id}");
    }
}
