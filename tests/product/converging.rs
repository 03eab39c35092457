//! In the examples, clones part as a change spreads, merge as it dies out, and stay exact.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::example::{Example, metric};

/// The results with merging, after checking that they are those of the other ways to run.
#[track_caller]
pub fn merged_results(example: &Example, flags: &str) -> Value {
    let merged = example.results(flags);
    for way in ["--no-merge", "--cloning none"] {
        let results = example.results(&format!("{flags} {way}"));
        assert_eq!(merged["scenarios"], results["scenarios"], "{way}");
        assert_eq!(merge_times(&results), [0.0; 0], "{way}");
    }
    merged
}

pub fn merge_times(results: &Value) -> Vec<f64> {
    let merges = clonings(results).filter(|cloning| cloning["kind"] == "merge");
    merges.map(|merge| merge["time"].as_f64().unwrap()).collect()
}

fn clonings(results: &Value) -> impl Iterator<Item = &Value> {
    results["clonings"].as_array().unwrap().iter()
}

/// For each federate that was ever cloned, how many more copies than one it has at the end.
fn extra_clones(results: &Value) -> BTreeMap<&str, i32> {
    let mut extra = BTreeMap::new();
    for cloning in clonings(results) {
        let change = if cloning["kind"] == "merge" { -1 } else { 1 };
        *extra.entry(cloning["federate"].as_str().unwrap()).or_default() += change;
    }
    extra
}

fn stat(results: &Value, name: &str) -> f64 {
    results["stats"][name].as_f64().unwrap()
}

#[test]
fn the_airports_part_in_the_fog_and_return_to_one_each() {
    let results = merged_results(&Example::new("guests/air-traffic"), "--until 1800");
    let first = &results["clonings"][0];
    assert_eq!((&first["federate"], &first["time"]), (&"airport-3".into(), &480.0.into()));
    assert!((18.0..=24.0).contains(&stat(&results, "clones_peak")), "{}", results["stats"]);
    assert_eq!(Vec::from_iter(extra_clones(&results).into_values()), [0; 12]);

    // The last delay that the fog causes comes well after it has lifted.
    let last_late = |scenario: &Value| {
        let metrics = scenario["metrics"].as_object().unwrap().iter();
        let times = metrics.filter(|(name, _)| name.ends_with(".late_at"));
        times.map(|(_, time)| time.as_f64().unwrap()).fold(0.0, f64::max)
    };
    let [clear, fog] = [0, 1].map(|place| last_late(&results["scenarios"][place]));
    assert!(clear < 480.0 && fog > 900.0, "{clear} and {fog}");
    assert!(merge_times(&results).last().is_some_and(|last| (fog..fog + 600.0).contains(last)));
}

#[test]
fn heat_reaches_a_few_patches_and_dies_out() {
    let example = Example::new("guests/heat-grid");
    // Early, and without the manifest's own sweep, which comes after the end.
    let flags = "--set patch.count=100 --set heater.at=5 --vary heater.target=0,33@5 --until 25";
    let results = merged_results(&example, flags);
    let mut patches = extra_clones(&results);
    patches.remove("heater");
    assert!(patches.values().all(|&extra| extra == 0), "{patches:?}");
    assert!(patches.contains_key("patch-35") && !patches.contains_key("patch-99"), "{patches:?}");

    for scenario in results["scenarios"].as_array().unwrap() {
        // The sun and the neighbours add at most 20 each.
        assert!((100.0..=140.0).contains(&metric(scenario, "heater.peak")), "{scenario}");
    }
}

#[test]
fn a_heat_grid_must_be_square_and_have_its_target() {
    let example = Example::new("guests/heat-grid");
    example.run("--set patch.count=5 --until 1").exits(1).says(&["5 patches do not make a square"]);
    let flags = "--set patch.count=4 --set heater.at=1 --set heater.target=4 --until 2";
    example.run(flags).exits(1).says(&["there is no patch 4"]);
}

fn phold(converge_at: u32, show_mark: bool) -> Value {
    let flags = format!(
        "--set process.count=8 --set process.messages=16 --set process.mean_delay=3 --until 800 \
         --set process.converge_at={converge_at} --set process.show_mark={show_mark}"
    );
    merged_results(&Example::new("guests/phold-converging"), &flags)
}

#[test]
fn processes_merge_soon_after_they_converge() {
    for show_mark in [true, false] {
        let results = phold(600, show_mark);
        assert_eq!(Vec::from_iter(extra_clones(&results).into_values()), [0; 8]);
        let times = merge_times(&results);
        assert!(times.iter().all(|time| (600.0..700.0).contains(time)), "{times:?}");
    }
}

#[test]
fn processes_that_never_converge_stay_apart_and_are_seldom_checked() {
    let (unlike, alike) = (phold(1000, true), phold(1000, false));
    for results in [&unlike, &alike] {
        assert_eq!(Vec::from_iter(extra_clones(results).into_values()), [1; 8]);
    }
    let (checks, steps) = (stat(&alike, "merge_checks"), stat(&alike, "steps_run"));
    assert!(stat(&unlike, "merge_checks") < checks && checks < steps / 20.0, "{checks} in {steps}");
}
