//! A snapshot, carried on in a new process and without its sources, equals an unbroken run.

use std::fs;

use serde_json::json;

use super::{Saving, assert_same_results, copy_of, pacer};
use crate::command::repository;

/// Each example, flags that make it small, and times to save it at.
const EXAMPLES: [(&str, &str, &[f64]); 10] = [
    ("guests/air-traffic", "--set airport.count=5 --set airport.aircraft=4 --until 900", &[600.0]),
    ("guests/community", "--until 130", &[84.0, 102.5]),
    ("guests/confrontation", "--set crowd.people=100 --set sector.count=2 --until 60", &[55.1]),
    ("guests/evacuation", "--set assembly.people=60 --set assembly.ceremony=0 --until 70", &[50.1]),
    (
        "guests/heat-grid",
        "--set patch.count=9 --vary heater.target=0,4,8@100 --until 130",
        &[103.0],
    ),
    ("guests/phold", "--set process.count=6 --set process.messages=30 --until 100", &[33.3]),
    (
        "guests/phold-converging",
        "--set process.count=3 --set process.messages=4 --until 700",
        &[550.0],
    ),
    ("guests/queue", "--replications 40", &[0.2]),
    ("guests/restaurant", "", &[0.0, 200.0, 431.5]),
    ("guests/supply-chain", "", &[50.0, 150.0, 361.0]),
];

/// These are dear to load, and their own tests fork them from a snapshot.
const TESTED_APART: [&str; 2] = ["guests/clinic", "guests/polyglot"];

#[test]
fn every_example_goes_on_as_if_unbroken() {
    let folders = fs::read_dir(repository("guests")).unwrap().map(|entry| entry.unwrap().path());
    for folder in folders.filter(|folder| folder.join("federation.toml").exists()) {
        let mut tested = EXAMPLES.iter().map(|it| it.0).chain(TESTED_APART);
        assert!(tested.any(|it| folder.ends_with(it)), "add {}", folder.display());
    }
    for (example, flags, times) in EXAMPLES {
        println!("{example}");
        let folder = copy_of(example);
        folder.does(&format!("run SOURCES {flags} --out unbroken")).exits(0);
        for time in times {
            folder.does(&format!("snapshot SOURCES {flags} --at {time} -o {time}.snap")).exits(0);
        }
        fs::remove_dir_all(folder.path("sources")).unwrap();
        for &time in times {
            let forked = folder.does(&format!("fork {time}.snap --out fork --overwrite")).exits(0);
            assert_eq!(forked.stderr.contains("Carrying on from time"), time > 0.0);
            assert_same_results(&folder, ["fork", "unbroken"]);
        }
    }
}

#[test]
fn a_suspended_model_goes_on_with_its_waits_of_5_and_2() {
    let folder = pacer();
    folder.does("snapshot SOURCES --at 15 -o saved").exits(0);
    folder.does("fork saved --out run").exits(0).says(&["Carrying on from time 14"]);
    let events = [5, 7, 12, 14, 19, 21, 26, 28].map(|time| format!("event at {time}\n"));
    assert_eq!(folder.read("run/output/base/pacer.txt"), events.concat());
}

#[test]
fn nothing_happens_at_the_time_of_a_snapshot() {
    let folder = pacer();
    let saved = folder.does("snapshot SOURCES --vary pacer.gain=1,2@6 --at 14 -o saved --json");
    let described = folder.does("inspect saved --json").exits(0).json();
    assert_eq!(saved.exits(0).json(), described);
    assert_eq!((&described["kind"], &described["at"]), (&json!("snapshot"), &json!(14.0)));
    assert_eq!(described["position"]["reached"], 12.0);
    assert_eq!(described["position"]["scenarios"], 2);
    assert_eq!(described["manifest"], folder.read("sources/main/federation.toml"));
    let text = folder.does("inspect saved").exits(0).stdout;
    for piece in ["pacer, 1 federate", "at time 14", "2 scenarios", "--vary pacer.gain=1,2@6"] {
        assert!(text.contains(piece), "no {piece:?} in:\n{text}");
    }
}

#[test]
fn equal_pages_are_stored_once() {
    let folder = pacer();
    let flags = "--set pacer.heap=2 --set pacer.dirty=16 --vary pacer.gain=1..32@6";
    folder.does(&format!("snapshot SOURCES {flags} --at 8 -o saved")).exits(0);
    let distinct = (2 << 20) + 32 * (16 << 10);
    let size = folder.path("saved").metadata().unwrap().len();
    assert!((distinct..distinct * 3 / 2).contains(&size), "{size}");
    assert_eq!(folder.scenarios("fork saved"), folder.scenarios(&format!("run SOURCES {flags}")));
}

#[test]
fn a_snapshot_replaces_only_a_snapshot_and_only_when_asked() {
    let folder = pacer();
    folder.write("thesis", "mine");
    folder.does("snapshot SOURCES --at 5 -o thesis --overwrite").refuses(&["is not a snapshot"]);
    folder.does("snapshot SOURCES --at 5 -o no/such").refuses(&["cannot write no/such"]);
    folder.does("snapshot SOURCES --at 5 -o saved").exits(0);
    folder.does("snapshot SOURCES --at 6 -o saved").refuses(&["--overwrite"]);
    folder.does("snapshot SOURCES --at 31 -o saved --overwrite").refuses(&["ends at time 30"]);
    folder.does("snapshot SOURCES --at 6 -o other --cloning none").refuses(&["without cloning"]);
    assert_eq!(folder.does("inspect saved --json").json()["at"], 5.0);
    folder.does("snapshot SOURCES --at 6 -o saved --overwrite").exits(0);
    assert_eq!(folder.list("."), ["saved", "sources", "thesis"]);
    assert_eq!(folder.read("thesis"), "mine");
}
