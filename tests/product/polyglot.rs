//! The supply chain in four languages is exact, and is the same model as the one in Rust.

use crate::{
    command::{Scratch, built_project},
    example::{Example, metric},
    javascript::check_types,
};

const FOLDER: &str = "guests/polyglot";

#[test]
fn every_metric_is_that_of_the_rust_supply_chain() {
    for flags in ["", "--set agent.count=2 --set transport.count=3 --seed 5 --until 200"] {
        let [polyglot, rust] =
            [FOLDER, "guests/supply-chain"].map(|one| Example::new(one).results(flags));
        assert_eq!(polyglot["scenarios"].as_array().unwrap().len(), 4);
        for policy in 0..4 {
            for (name, value) in rust["scenarios"][policy]["metrics"].as_object().unwrap() {
                assert_eq!(
                    polyglot["scenarios"][policy]["metrics"][name], *value,
                    "{name} {flags}"
                );
            }
        }
    }
}

#[test]
fn digests_are_equal_in_all_cloning_modes_and_across_snapshot_and_fork() {
    let example = Example::new(FOLDER);
    let scenarios = example.results("")["scenarios"].clone();
    let [normal, subcontract] = [0, 2].map(|at| metric(&scenarios[at], "observer.longest_wait"));
    assert!(subcontract < normal, "{scenarios}");
    for mode in ["entire", "none"] {
        assert_eq!(example.results(&format!("--cloning {mode}"))["scenarios"], scenarios, "{mode}");
    }

    // Before the decision, and when all but the agent have been cloned.
    let folder = built_project(FOLDER);
    for time in ["40", "150"] {
        let scratch = Scratch::new();
        scratch
            .wasmfed(["snapshot", folder.to_str().unwrap(), "--at", time, "-o", "saved"])
            .exits(0);
        assert_eq!(
            scratch.ask("fork saved --json").exits(0).json()["scenarios"],
            scenarios,
            "{time}"
        );
    }
}

#[test]
fn the_factory_fits_the_types_of_the_sdk_and_the_fom() {
    let checked = check_types(&built_project(FOLDER));
    assert_eq!(checked.code, Some(0), "{}", checked.stdout);
}
