//! `--profile` accounts for every federate and part of the host, and changes no result.

use serde_json::Value;

use crate::example::Example;

fn row<'a>(rows: &'a Value, name: &str) -> &'a Value {
    rows.as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

#[test]
fn it_finds_the_memory_and_the_clones_and_changes_no_result() {
    let example = Example::new("guests/supply-chain");
    let plain = example.results("");
    assert!(plain.get("profile").is_none());

    let ran = example.run("--profile").exits(0);
    let results = ran.json();
    assert_eq!(results["scenarios"], plain["scenarios"]);
    let Value::Object(profile) = &results["profile"] else { panic!("{results}") };
    for (federate, clones) in [("agent", 1), ("factory", 4), ("transport", 4)] {
        let row = row(&profile["federates"], federate);
        assert_eq!(row["clones"], clones, "{row}");
        assert!(ran.stderr.contains(&format!("federate {federate}")), "{}", ran.stderr);
    }
    assert!(row(&profile["federates"], "agent")["bytes"].as_u64().unwrap() >= 4096);
    for part in ["rti", "cloning", "study"] {
        let bytes = row(&profile["host"], part)["bytes"].as_u64().unwrap();
        assert!(0 < bytes && bytes < profile["resident_bytes"].as_u64().unwrap(), "{part}");
    }
}

#[test]
fn the_time_of_a_computing_federate_is_put_down_to_it() {
    let results =
        Example::new("tests/guests/bench/compute").results("--profile --set plume.steps=30");
    let seconds = |rows, name| row(&results["profile"][rows], name)["seconds"].as_f64().unwrap();
    assert!(seconds("federates", "plume") > 0.0, "{}", results["profile"]);
    assert_eq!(seconds("host", "merging"), 0.0, "one scenario has nothing to merge");
}

#[test]
fn a_runs_time_includes_its_checkpoints() {
    let flags = "--profile --checkpoints 0 --until 60";
    let results = Example::new("guests/supply-chain").results(flags);
    let checkpoints = row(&results["profile"]["host"], "checkpoints")["seconds"].as_f64().unwrap();
    // The profile's share is sampled, and so only near the truth.
    let whole = results["stats"]["seconds"].as_f64().unwrap();
    assert!(0.0 < checkpoints && checkpoints < 1.5 * whole, "{checkpoints} s of {whole} s");
}
