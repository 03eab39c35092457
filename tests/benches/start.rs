//! How much sooner guests/clinic starts once its compiled code is in the cache.

use std::{
    path::Path,
    process::Command,
    time::{Duration, Instant},
};

use tempfile::TempDir;

const ROUNDS: usize = 3;
const GOAL: f64 = 0.1;

fn wasmfed(command: &str) -> Command {
    let mut wasmfed = Command::new(env!("CARGO_BIN_EXE_wasmfed"));
    wasmfed.arg(command).arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("guests/clinic"));
    wasmfed
}

/// The wall time of a whole command whose run ends after the steps of time 0.
fn start(folder: &Path) -> Duration {
    let mut run = wasmfed("run");
    run.args(["--until", "0", "--overwrite", "--out"]).arg(folder.join("run"));
    run.env("WASMFED_CACHE", folder.join("cache"));
    let started = Instant::now();
    let output = run.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    started.elapsed()
}

fn main() {
    assert!(wasmfed("build").status().unwrap().success());
    let mut ratios = [(); ROUNDS].map(|()| {
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let (first, second) = (start(folder.path()), start(folder.path()));
        println!("with an empty cache {first:.2?}, and then {second:.2?}");
        second.div_duration_f64(first)
    });
    ratios.sort_by(f64::total_cmp);
    let median = ratios[ROUNDS / 2];
    println!("a second run starts in {median:.3} of the first one's time (goal: at most {GOAL})");
}
