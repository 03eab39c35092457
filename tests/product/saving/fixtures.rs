//! Files that an earlier release stored open and go on. `tests/fixtures/README.md` has the rules.

#[expect(dead_code, reason = "the sandbox's tests use the rest")]
#[path = "../../../host/sandbox/tests/sandbox/text.rs"]
mod text;

use std::{env, fs, path::PathBuf, sync::Once};

use serde_json::Value;

use super::{Saving, files};
use crate::command::{Scratch, repository};

/// A stored file of version 1.
pub fn path(name: &str) -> PathBuf {
    static WRITTEN: Once = Once::new();
    if env::var_os("WASMFED_WRITE_FIXTURES").is_some() {
        WRITTEN.call_once(write);
    }
    repository("tests/fixtures/v1").join(name)
}

/// A federate that walks by 1. With each step it sends a `Token`, and adds to the metric `sum` its
/// parameter `stride`, a random number and the number of its callbacks.
pub fn walker() -> Vec<u8> {
    let federate = text::Federate::new()
        .service("support", "get-interaction-class-handle", "(param i32 i32 i32)")
        .service("declaration-management", "publish-interaction-class", "(param i32 i32)")
        .service("declaration-management", "subscribe-interaction-class", "(param i32 i32 i32)")
        .service("object-management", "send-interaction", "(param i32 i32 i32 i32 i32 i32 f64 i32)")
        .service("time-management", "enable-time-regulation", "(param f64 i32)")
        .service("time-management", "enable-time-constrained", "(param i32)")
        .service("time-management", "time-advance-request", "(param f64 i32)")
        .service("study", "get-parameter", "(param i32 i32 i32)")
        .service("study", "record-metric", "(param i32 i32 f64 i32)")
        .service("study", "random", "(result i64)");
    let source = |name| fs::read_to_string(repository("tests/fixtures/walk").join(name)).unwrap();
    federate.build(&source("walker.wat"), "(call $walk (local.get $count))")
}

/// A federate that has objects, regions, negotiations, a save and an open file at time 6.
fn hoarder() -> Vec<u8> {
    let files = [
        ("get-directories", "(param i32)"),
        ("open-at", "(param i32 i32 i32 i32 i32 i32 i32)"),
        ("write-at", "(param i32 i32 i32 i64 i32)"),
    ];
    let mut federate = text::Federate::new()
        .stdout("0.2.0")
        .define(include_str!("../../fixtures/hoard/files.wat"), &files);
    for line in include_str!("../../fixtures/hoard/services.txt").lines() {
        let words = Vec::from_iter(line.splitn(3, ' '));
        federate = federate.service(words[0], words[1], words[2]);
    }
    let items = include_str!("../../fixtures/hoard/hoarder.wat");
    federate.build(items, "(call $hoard (local.get $count))")
}

fn write() {
    let folder = Scratch::new();
    for (name, bytes) in files(&repository("tests/fixtures/walk")) {
        folder.write(&name, bytes);
    }
    folder.write("walker.wasm", walker());
    folder.does("snapshot --at 6 -o v1-walk.snapshot").exits(0);
    folder.does("fork v1-walk.snapshot --vary walker-1.stride=5,6@9 --out v1-run").exits(0);

    folder.write("data/note.txt", "granted");
    folder.write("hoarder.wasm", hoarder());
    for name in ["community", "hoard"] {
        folder.copy(format!("tests/fixtures/{name}"));
        folder.does(&format!("snapshot --at 6 -o v1-{name}.snapshot")).exits(0);
        let direct = essence(&folder.run("").exits(0).json());
        folder.write(&format!("v1-{name}.json"), format!("{direct:#}\n"));
    }

    let fixtures = repository("tests/fixtures/v1");
    let _ = fs::remove_dir_all(&fixtures);
    fs::remove_file(folder.path("v1-run/report.html")).unwrap();
    for (name, bytes) in files(&folder.path(".")) {
        if let Some(path) = name.strip_prefix("v1-").map(|name| fixtures.join(name)) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
    }
}

/// A copy of the fixtures, and what each scenario came to when they were made.
fn copy() -> (Scratch, Value) {
    let folder = Scratch::new();
    files(&path("")).iter().for_each(|(name, bytes)| folder.write(name, bytes));
    let stored: Value = serde_json::from_str(&folder.read("run/results.json")).unwrap();
    assert_eq!(stored["scenarios"].as_array().unwrap().len(), 4);
    assert!(stored["stats"]["messages"].as_u64() > Some(0));
    (folder, essence(&stored))
}

/// What no release may change.
fn essence(results: &Value) -> Value {
    let scenarios = results["scenarios"].as_array().unwrap().iter();
    let keys = ["id", "status", "digest", "metrics"];
    scenarios.map(|scenario| Value::from_iter(keys.map(|key| scenario[key].clone()))).collect()
}

#[track_caller]
fn assert_goes_on(folder: &Scratch, line: &str, expected: &Value) {
    let ran = folder.does(&format!("{line} --json")).exits(0).says(&["Carrying on from time 5"]);
    assert_eq!(essence(&ran.json()), *expected);
}

#[test]
fn a_snapshot_of_version_1_goes_on() {
    let (folder, expected) = copy();
    folder.does("inspect walk.snapshot").exits(0);
    assert_goes_on(&folder, "fork walk.snapshot --vary walker-1.stride=5,6@9", &expected);
}

#[test]
fn a_run_folder_of_version_1_goes_on() {
    let (folder, expected) = copy();
    assert!(folder.does("resume run").exits(0).stdout.contains("walker-0.sum"));
    folder.does("verify run").exits(0);
    assert_goes_on(&folder, "fork run --at 8", &expected);
    fs::remove_file(folder.path("run/results.json")).unwrap();
    assert_goes_on(&folder, "resume run", &expected);
}

#[test]
fn a_communitys_snapshot_of_version_1_goes_on() {
    let (folder, _) = copy();
    let expected: Value = folder.read("community.json").parse().unwrap();
    let statuses = Value::from_iter((0..4).map(|it| expected[it][1].clone()));
    assert_eq!(statuses, serde_json::json!(["finished", "pruned", "finished", "pruned"]));
    assert_goes_on(&folder, "fork community.snapshot", &expected);
}

#[test]
fn a_snapshot_of_version_1_goes_on_with_all_that_was_under_way() {
    let (folder, _) = copy();
    let expected: Value = folder.read("hoard.json").parse().unwrap();
    assert_eq!([&expected[0][1], &expected[1][1]], ["finished"; 2]);
    assert_goes_on(&folder, "fork hoard.snapshot --out hoard", &expected);

    // Each turn adds the callbacks so far to a file, and the federate's name to its output.
    let log = fs::read(folder.path("hoard/files/pace=fast/hoarder-0/log.txt")).unwrap();
    assert!(log.len() == 16 && log.is_sorted_by(|a, b| a < b), "{log:?}");
    let output = folder.read("hoard/output/pace=fast/hoarder-0.txt");
    assert_eq!(output, "hoarder-0".repeat(8) + &"hoarder-1".repeat(7));
}
