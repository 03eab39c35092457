//! guests/clinic: a SimPy model that is forked in mid-run.

use std::{fs, process::Command};

use serde_json::Value;

use crate::{
    command::{Ran, repository},
    example::{Example, metric},
};

fn clinic() -> Example {
    Example::new("guests/clinic")
}

/// The figures that clinic.py gives as a script, with the SimPy that the build has installed.
fn under_cpython(seed: u32, extra_doctors: &str) -> Value {
    let tools = fs::read_dir(wasmfed_test_support::tools()).unwrap();
    let mut tools = tools.map(|entry| entry.unwrap().path());
    let packages = tools.find(|folder| folder.join("simpy").is_dir()).unwrap();
    let mut python = Command::new("python3");
    python.arg("-B").arg(repository("guests/clinic/clinic.py")).env("PYTHONPATH", packages);
    python.args(["--seed", &seed.to_string(), "--extra-doctors", extra_doctors]);
    Ran::from(python.output().unwrap()).exits(0).json()
}

#[test]
fn each_scenario_has_the_figures_of_plain_cpython() {
    let results = clinic().results("--set department.seed=7");
    let scenarios = results["scenarios"].as_array().unwrap();
    for scenario in scenarios {
        let figures = under_cpython(7, scenario["choices"]["extra-doctors"].as_str().unwrap());
        assert_eq!(figures.as_object().unwrap().len(), 5);
        for (name, figure) in figures.as_object().unwrap() {
            let found = metric(scenario, &format!("department.{name}"));
            assert!((found - figure.as_f64().unwrap()).abs() < 1e-9, "{name} in {scenario}");
        }
    }
    let waits: Vec<_> = scenarios.iter().map(|it| metric(it, "department.mean-wait")).collect();
    assert!(waits.len() == 3 && waits.is_sorted_by(|fewer, more| fewer > more), "{waits:?}");
}

#[test]
fn no_way_of_cloning_changes_a_digest() {
    let clinic = clinic();
    let separate = clinic.run("--cloning none").exits(0).each("digest");
    for way in ["--cloning entire", "--cloning incremental", "--runtime stock"] {
        assert_eq!(clinic.run(way).exits(0).each("digest"), separate, "{way}");
    }
    let folder = repository("guests/clinic");
    // Between two steps before the decision, and after it.
    for time in [5000.5, 15000.0] {
        let snapshot = format!("snapshot {} --at {time} -o {time}.snapshot", folder.display());
        clinic.ask(&snapshot).exits(0);
        let forked = clinic.ask(&format!("fork {time}.snapshot --json")).exits(0);
        assert_eq!(forked.each("digest"), separate, "{time}");
    }
}

#[test]
fn a_step_takes_many_simpy_events() {
    let results = clinic().results("--set department.census-hours=0 --choose extra-doctors=0");
    let treated = metric(&results["scenarios"][0], "department.treated");
    assert!(results["stats"]["steps_run"].as_f64().unwrap() * 20.0 < treated, "{results}");
}

#[test]
fn without_a_seed_of_its_own_each_replication_differs() {
    let flags = "--set department.seed=0 --set department.days=8 --choose extra-doctors=0";
    let metrics = clinic().run(&format!("{flags} --replications 2")).exits(0).each("metrics");
    assert_ne!(metrics[0], metrics[1]);
}
