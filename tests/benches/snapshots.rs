//! What checkpoints cost a compute-heavy run, and how large a snapshot of many scenarios is.
//!
//! `cargo bench --bench snapshots` runs the command itself, on the test federate `pacer`.

use std::{fs, path::Path, process::Command, time::Instant};

use serde_json::Value;
use tempfile::TempDir;

const PACER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/guests/pacer");
const MIB: f64 = (1 << 20) as f64;
/// The length of one compute-heavy run, which is long enough for a few checkpoints.
const RUN_SECONDS: f64 = 40.0;

/// Runs a command in a folder, and returns its JSON and its wall time.
fn wasmfed(folder: &Path, line: &str) -> (Value, f64) {
    let words = line.split_whitespace().map(|word| if word == "PACER" { PACER } else { word });
    let mut command = Command::new(env!("CARGO_BIN_EXE_wasmfed"));
    command.current_dir(folder).env("WASMFED_CACHE", wasmfed_test_support::code_cache());
    let started = Instant::now();
    let output = command.args(words).arg("--json").output().unwrap();
    let seconds = started.elapsed().as_secs_f64();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (serde_json::from_slice(&output.stdout).unwrap(), seconds)
}

/// Four federates with 4 MiB each, of which every step rewrites 64 KiB.
fn checkpoints(folder: &Path) -> Vec<(&'static str, String)> {
    let run = |until: f64, flags: &str| {
        let model = "--set pacer.count=4 --set pacer.heap=4 --set pacer.dirty=64";
        let work = "--set pacer.work=2000000 --threads 1 --profile";
        wasmfed(folder, &format!("run PACER {model} {work} --until {until} {flags}"))
    };
    let (trial, _) = run(100.0, "--build --out trial");
    let until = (100.0 * RUN_SECONDS / trial["stats"]["seconds"].as_f64().unwrap()).round();
    let (without, wall_without) = run(until, "--checkpoints off --out without");
    let (with, wall_with) = run(until, "--out with");
    assert_eq!(with["scenarios"], without["scenarios"]);

    let (kept, _) = wasmfed(folder, "inspect with");
    let count = kept["checkpoints"].as_array().unwrap().len();
    assert!(count > 0, "the run was too short to show what checkpoints cost");
    let size = kept["checkpoint_bytes"].as_f64().unwrap() / MIB;
    // Unlike the difference of two wall times, this does not drift with the machine's speed.
    let mut parts = with["profile"]["host"].as_array().unwrap().iter();
    let saving = parts.find(|it| it["name"] == "checkpoints").unwrap()["seconds"].as_f64().unwrap();
    vec![
        ("A run without checkpoints", format!("{wall_without:.2} s")),
        ("With the default ones", format!("{wall_with:.2} s ({count} kept, {size:.1} MiB)")),
        ("Wall time added", format!("{:.2}%", 100.0 * (wall_with / wall_without - 1.0))),
        ("Time spent on checkpoints (at most 2%)", format!("{:.2}%", 100.0 * saving / wall_with)),
    ]
}

/// The heap and the changes are noise, so compression gains nothing on them.
fn size(folder: &Path) -> Vec<(&'static str, String)> {
    let study = "--set pacer.heap=64 --set pacer.dirty=64 --vary pacer.gain=1..1000@6 --until 8";
    let (saved, writing) = wasmfed(folder, &format!("snapshot PACER {study} --at 8 -o saved"));
    assert_eq!(saved["position"]["scenarios"], 1000);
    let (forked, reading) = wasmfed(folder, "fork saved --until 12 --out fork");
    let fresh = format!("run PACER {} --out fresh", study.replace("--until 8", "--until 12"));
    assert_eq!(forked["scenarios"], wasmfed(folder, &fresh).0["scenarios"]);

    let distinct = 64.0 + 1000.0 * 64.0 / 1024.0;
    let size = fs::metadata(folder.join("saved")).unwrap().len() as f64 / MIB;
    vec![
        ("A 64 MiB heap, and 64 KiB changed in each of 1,000 scenarios", format!("{distinct} MiB")),
        ("Their snapshot", format!("{size:.1} MiB")),
        ("Its size over theirs (at most 1.5)", format!("{:.3}", size / distinct)),
        ("Running up to it and writing it", format!("{writing:.2} s")),
        ("Forking it for one more step each", format!("{reading:.2} s")),
    ]
}

fn main() {
    let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    println!("| Measure | Result |\n|---|--:|");
    for measure in [checkpoints, size] {
        measure(folder.path()).iter().for_each(|(name, value)| println!("| {name} | {value} |"));
    }
}
