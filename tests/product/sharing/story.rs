//! One organisation publishes the restaurant, and another runs studies with it.

use std::{fs::File, process::Command};

use serde_json::{Value, json};

use super::Office;
use crate::{
    command::{Ran, built_project, repository},
    service::harness::Service,
};

const SHORT: &str = "--set manager.rush_time=20 --set manager.closing_time=60";
const FORK: &str = "--at 30 --vary consumption.eating_time=5,10";
const MODELS: [&str; 6] =
    ["manager", "production", "transport", "consumption", "viewer", "restaurant"];

/// `owner@acme` has published the restaurant, and `guest@beta` has signed in. The folder also has
/// the local runs `local` and `local-fork`.
fn published() -> Office {
    let office = Office::Serving(Service::start(&[]));
    office.hire("owner", "acme", "publisher");
    office.hire("guest", "beta", "analyst");
    let link = office.path("restaurant");
    std::os::unix::fs::symlink(built_project("guests/restaurant"), link).unwrap();

    let listed = office.by("owner", "publish restaurant --version 1.0 -o shared.toml").exits(0);
    assert!(listed.stdout.lines().eq(MODELS.map(|name| format!("acme/{name}@1.0"))));
    office.by("owner", &format!("run restaurant --out local {SHORT}")).exits(0);
    office.by("owner", &format!("fork local --out local-fork {FORK}")).exits(0);
    office
}

/// Each scenario's id and digest, in a file of results.
fn digests(office: &Office, file: &str) -> Vec<[Value; 2]> {
    let results: Value = serde_json::from_str(&office.read(file)).unwrap();
    let scenarios = results["scenarios"].as_array().unwrap();
    scenarios.iter().map(|it| [it["id"].clone(), it["digest"].clone()]).collect()
}

fn assert_same_as_local(office: &Office, first: &str, fork: &str) {
    let expected =
        ["local", "local-fork"].map(|run| digests(office, &format!("{run}/results.json")));
    assert_eq!(expected.each_ref().map(Vec::len), [3, 6]);
    assert_eq!([digests(office, first), digests(office, fork)], expected);
}

#[test]
fn another_domain_is_refused_is_granted_and_gets_the_local_digests() {
    let office = published();
    let submit = format!("submit shared.toml {SHORT}");
    assert_eq!(office.by("guest", "remote models --json").exits(0).json(), json!([]));
    office.by("guest", &submit).refuses(&["acme/"]);

    let models = MODELS.map(|name| format!("acme/{name}")).join(" ");
    office.by("guest", &format!("remote grant beta/analyst run {models}")).exits(2);
    office.by("owner", &format!("remote grant beta/analyst run {models}")).exits(0);
    assert_eq!(office.by("guest", &submit).exits(0).stdout, "1\n");
    let status = office.by("guest", "status 1 --wait --json").exits(0).json();
    let viewer = &status["progress"]["federates"][4];
    assert_eq!(
        [&viewer["name"], &viewer["rti"], &viewer["application"]],
        ["viewer", "finished", "finished"]
    );
    office.by("guest", &format!("remote fork 1 {FORK} --wait")).exits(0).says(&["federation 2"]);

    office.by("guest", "download 1").exits(0).says(&["stay on the service"]);
    office.by("guest", "download 2").exits(0);
    assert_same_as_local(&office, "run-1/results.json", "run-2/results.json");

    // The guest has had results and no code, and the owner sees nothing of the guest's study.
    assert!(!office.path("run-1/saved").exists());
    office.by("guest", "download acme/manager@1.0").exits(2);
    office.by("owner", "status 1").exits(2);

    office.by("owner", &format!("remote grant beta/analyst download {models}")).exits(0);
    office.by("guest", "download 2 -o whole").exits(0);
    office.by("guest", "verify whole --sample 1").exits(0);
    office.by("owner", "remote withdraw beta/analyst acme/viewer").exits(0);
    office.by("guest", &submit).refuses(&["acme/viewer"]);

    office.welcome_admin();
    let audit = office.by("admin", "remote audit").exits(0).stdout;
    assert!(audit.lines().any(|it| it.contains("guest@beta") && it.contains("refused")), "{audit}");
}

/// `WASMFED_PICTURES` may name a folder for a picture of each screen. docs/portal.png is one of them.
#[test]
fn the_same_happens_in_the_portal() {
    let office = published();
    let mut node = Command::new("node");
    node.arg(repository("tests/browser/portal.js")).arg(env!("CARGO_BIN_EXE_wasmfed"));
    node.args(std::env::var_os("WASMFED_PICTURES")).current_dir(office.path("."));
    Ran::from(node.output().unwrap()).exits(0);
    assert_same_as_local(&office, "first.json", "fork.json");

    let mut archive = tar::Archive::new(File::open(office.path("run.tar")).unwrap());
    archive.unpack(office.path("run")).unwrap();
    assert_eq!(digests(&office, "run/results.json"), digests(&office, "first.json"));
    assert!(!office.path("run/saved").exists());
}
