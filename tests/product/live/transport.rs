//! Pausing, stepping and looking, none of which changes a result.

use serde_json::json;

use super::{Live, each, results};
use crate::command::{Scratch, entry, puppet};

#[test]
fn a_run_that_is_paused_stepped_and_looked_into_gives_the_plain_results() {
    let folder = Scratch::new();
    let live = Live::start(&folder, "run CHAIN --json");
    assert_eq!(live.pauses_at(0.0)["steps"], 0);
    live.obeys(json!("step"));
    live.pauses_at(1.0);
    live.run_until(83.5);

    let sight = live.look(json!({ "policy": "overtime" }));
    assert_eq!(sight["scenarios"]["count"], 4);
    let scenario = &sight["scenario"];
    assert_eq!(scenario["id"], "policy=overtime");
    let orders = &scenario["classes"][0];
    assert_eq!(
        (&orders["name"], &orders["attributes"]),
        (&json!("Order"), &json!(["Index", "Size"]))
    );
    let order = &orders["objects"]["first"][0];
    assert_eq!(order["owners"], json!(["agent"]));
    assert!(order["values"][1][0].as_str().unwrap().parse::<u32>().is_ok(), "{order}");
    let products = |policy| live.look(json!({ "policy": policy }))["scenario"]["classes"][1].take();
    assert_eq!(products("overtime")["objects"]["first"][0]["values"][0], json!(["121", 101.0]));
    assert_eq!(products("normal")["objects"]["first"][0]["values"][0], json!(["71", 101.0]));
    assert_eq!(live.ask("GET", "results", "")["now"], 83.5);

    let steered = live.finish().exits(0).json();
    assert_eq!(steered["scenarios"], results(&folder, "run CHAIN --out plain")["scenarios"]);
    assert_eq!(steered["interventions"], json!([]));
}

#[test]
fn the_federate_that_holds_time_back_comes_first() {
    let folder = Scratch::new();
    let stalling = entry("sleeper", puppet(), "parameters.stall = true");
    folder.manifest(&format!("until = 20\n{}{stalling}", entry("p", puppet(), "")));
    let live = Live::start(&folder, "run");
    live.run_until(5.0);
    let federates = live.look(json!({}))["scenario"]["federates"]["first"].take();
    assert_eq!(each(&federates, "name"), json!(["sleeper", "p"]));
    assert_eq!(each(&federates, "heldBy"), json!([null, "sleeper"]));
    assert_eq!(each(&federates, "request"), json!([null, "time-advance-request 1"]));
    live.finish().exits(1).says(&["deadlocked"]);
}

#[test]
fn ctrl_c_saves_a_paused_run_and_tells_the_page() {
    let folder = Scratch::new();
    let live = Live::start(&folder, "run CHAIN --out run");
    live.run_until(60.0);
    live.signal("INT");
    let (ending, ran) = live.follow_to_end();
    assert_eq!(ending, "interrupted");
    ran.exits(130).says(&["wasmfed resume run"]);

    let live = Live::start(&folder, "resume run --json");
    live.bulletin(|it| it["isPaused"] == true && it["time"].as_f64() > Some(59.0));
    let orders = live.look(json!({}))["scenario"]["classes"][0].take();
    assert!(orders["objects"]["first"][0]["values"][0].is_array(), "{orders}");
    let resumed = live.finish().exits(0).json();
    assert_eq!(resumed["scenarios"], results(&folder, "run CHAIN --out plain")["scenarios"]);
}

#[test]
fn a_fork_pauses_at_its_own_time() {
    let folder = Scratch::new();
    results(&folder, "run CHAIN --out run");
    let live = Live::start(&folder, "fork run --at 100.5");
    live.pauses_at(100.5);
    assert_eq!(live.look(json!({}))["scenarios"]["count"], 4);
}

#[test]
fn separate_runs_cannot_be_steered() {
    let folder = Scratch::with_puppet("");
    folder
        .run("--ui --cloning none --out run")
        .refuses(&["`--ui` needs the scenarios to run together"]);
    assert!(!folder.path("run").exists());
}
