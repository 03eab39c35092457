//! Guests that print, hash, draw, read clocks and grow go on exactly in every clone, and agree
//! with Wasmtime's own runtime.

use std::{collections::HashSet, path::Path};

use serde_json::json;
use wasmfed_test_support::{python_probe, rust_probe};

use crate::command::{Scratch, entry};

fn assert_exact(component: &Path, lines: &str) {
    let folder = Scratch::new();
    folder.manifest(&("time-unit = 'hour'".to_owned() + &entry("probe", component, lines)));
    let reference = folder.run("--cloning none --out reference").exits(0);
    assert_eq!(reference.each("id"), json!(["branch=a", "branch=b", "branch=c"]));
    let digests = reference.each("digest");
    assert_eq!(HashSet::<_>::from_iter(digests.as_array().unwrap()).len(), 3);
    assert_eq!(reference.json()["clonings"], json!([]));

    for (flags, clones) in [
        ("--cloning incremental --threads 1", true),
        ("--cloning incremental --threads 8", true),
        ("--cloning entire", true),
        ("--runtime stock", false),
    ] {
        let ran = folder.run(&format!("{flags} --out other --overwrite")).exits(0);
        assert_eq!(ran.json()["scenarios"], reference.json()["scenarios"], "{flags}");
        assert_eq!(ran.json()["clonings"] != json!([]), clones, "{flags}");
        for file in ["metrics.csv", "series.csv"] {
            let [expected, got] =
                ["reference", "other"].map(|run| folder.read(&format!("{run}/{file}")));
            assert_eq!(got, expected, "{flags}");
        }
        for scenario in folder.list("reference/output") {
            for federate in folder.list(&format!("reference/output/{scenario}")) {
                let read = |run| folder.read(&format!("{run}/output/{scenario}/{federate}"));
                assert!(read("reference").contains("time 10"));
                assert_eq!(read("other"), read("reference"), "{flags}");
            }
        }
    }
}

#[test]
fn rust_guests_continue_exactly() {
    assert_exact(rust_probe(), "count = 2");
}

#[test]
fn a_guest_with_a_large_memory_continues_exactly() {
    assert_exact(rust_probe(), "parameters.ballast = 24");
}

#[test]
fn a_python_guest_continues_exactly() {
    assert_exact(python_probe(), "");
}

#[test]
fn a_scenario_does_not_depend_on_the_others_but_on_the_seed() {
    let folder = Scratch::new();
    folder.manifest(&("seed = 7".to_owned() + &entry("probe", rust_probe(), "")));
    let all = folder.run("").exits(0).each("digest");
    assert_eq!(folder.run("--choose branch=c").exits(0).each("digest"), json!([all[2]]));
    assert_eq!(folder.run("--seed 7").exits(0).each("digest"), all);
    assert_ne!(folder.run("--seed 8").exits(0).each("digest")[0], all[0]);
}
