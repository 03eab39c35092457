//! A misbehaving federate fails its own scenarios, with an explanation, and nothing else.

use serde_json::json;
use wasmfed_test_support::rust_probe;

use crate::command::{Scratch, entry, puppet};

/// A probe that misbehaves in option `b` at time 7, and a bystander.
fn faulty(fault: &str, lines: &str) -> Scratch {
    let folder = Scratch::new();
    let limits = "[limits]\nmemory = '64 MiB'\nfuel = 5e7";
    let probe = entry("probe", rust_probe(), &format!("parameters.fault = '{fault}'\n{lines}"));
    folder.manifest(&[limits, &probe, &entry("bystander", puppet(), "")].concat());
    folder
}

#[test]
fn a_fault_fails_only_the_scenario_that_the_clone_served() {
    for (fault, cause) in [("trap", "aborted"), ("loop", "fuel"), ("memory", "memory")] {
        let folder = faulty(fault, "");
        let healthy = folder.run("--set probe.fault=none").exits(0).each("metrics");
        let last_output = format!("about to misbehave: {fault}");
        let ran = folder.run("--out run").exits(1).says(&[
            "scenario branch=b failed",
            "probe, at time 7: ",
            "backtrace:",
            "probe::misbehave",
            "last output:",
            &last_output,
            "1 of 3 scenarios failed",
        ]);
        assert_eq!(ran.each("status"), json!(["finished", "failed", "finished"]));
        assert_eq!([&ran.each("metrics")[0], &ran.each("metrics")[2]], [&healthy[0], &healthy[2]]);
        let failure = &ran.each("failure")[1];
        assert_eq!((&failure["federate"], &failure["time"]), (&json!("probe"), &json!(7.0)));
        assert!(failure["message"].as_str().unwrap().contains(cause), "{failure}");
        assert!(folder.read("run/output/branch=b/probe.txt").contains(&last_output));
    }
}

#[test]
fn a_failure_of_a_shared_federate_is_told_once() {
    let folder = Scratch::new();
    let chooser = entry("chooser", puppet(), "parameters.options = 'x|y|z'");
    folder.manifest(&(chooser + &entry("shared", puppet(), "parameters.crash = true")));
    let ran = folder.wasmfed(["run"]).exits(1).says(&["scenario pick=x and 2 others failed"]);
    assert_eq!(ran.stderr.matches("last output:").count(), 1);
    assert_eq!(ran.stdout.matches("FAILED").count(), 3);
}

#[test]
fn a_federate_may_resign_on_failure() {
    let ran = faulty("trap", "on-failure = 'resign'").run("").exits(0);
    let ran =
        ran.says(&["scenario branch=b went on without a failed federate", "probe, at time 7"]);
    assert_eq!(ran.each("status"), json!(["finished", "finished", "finished"]));
    assert_eq!(ran.each("resignations")[0], json!([]));
    assert_eq!(ran.each("resignations")[1][0]["federate"], "probe");
    assert_eq!(ran.each("metrics")[1]["bystander.m1"], -0.5);
}

#[test]
fn a_limit_fails_the_scenario_even_where_a_failure_resigns() {
    for fault in ["loop", "memory"] {
        let ran = faulty(fault, "on-failure = 'resign'").run("").exits(1);
        assert_eq!(ran.each("status"), json!(["finished", "failed", "finished"]), "{fault}");
    }
}

#[test]
fn a_deadlock_says_who_waits_for_whom() {
    let folder = Scratch::new();
    let sleeper = entry("sleeper", puppet(), "parameters.stall = true");
    folder.manifest(&(entry("waiter", puppet(), "") + &sleeper));
    let ran = folder.run("").exits(1).says(&[
        "scenario base deadlocked",
        "waiter, at time 0, waits for a grant of time 1, held back by sleeper",
    ]);
    let awaited = json!({ "kind": "grant", "time": 1.0 });
    let wait = json!({ "federate": "waiter", "time": 0.0, "awaited": awaited, "on": ["sleeper"] });
    assert_eq!(ran.each("failure"), json!([{ "kind": "deadlock", "waits": [wait] }]));
}

#[test]
fn an_idle_federate_gets_a_note() {
    let ran =
        Scratch::with_puppet("parameters.stall = true").run("").exits(0).says(&["idle", ": p"]);
    assert_eq!(ran.each("idle"), json!([["p"]]));
}

#[test]
fn too_many_scenarios_stop_the_run() {
    let folder = Scratch::with_puppet("parameters.options = 'x|y|z'\n[limits]\nscenarios = 2");
    folder.run("--out run").exits(1).says(&["2 scenarios"]);
    assert!(!folder.path("run").exists());
}

#[test]
fn a_file_that_is_no_federate_is_refused() {
    let folder = Scratch::new();
    folder.manifest(&entry("p", "p.wasm".as_ref(), ""));
    let whole = std::fs::read(puppet()).unwrap();
    for (bytes, cause) in [
        (&b"<html>"[..], "not a WebAssembly file"),
        (b"\0asm\x01\0\0\0", "not a component"),
        (b"\0asm\x0d\0\x01\0", "does not export"),
        (&whole[..whole.len() / 2], "not a valid component"),
    ] {
        folder.write("p.wasm", bytes);
        folder.run("").refuses(&["federation.toml:7:13: p.wasm: ", cause]);
    }
}
