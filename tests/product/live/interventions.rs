//! An intervention is recorded before it acts, and every other command reproduces it.

use std::{collections::BTreeMap, fs};

use serde_json::{Value, json};

use super::{Live, each, fork, prune, results, trigger};
use crate::{command::Scratch, gossip::village};

const FINE: &str = "
    [[trigger]]
    name = 'fine'
    when = 'factory.backlog > 1000 && Order.Size > 0'
    [[trigger.option]]
    name = 'double'
    set = { factory.penalty = 1.0 }";

fn digests(results: &Value) -> BTreeMap<&str, &Value> {
    let scenarios = results["scenarios"].as_array().unwrap().iter();
    scenarios.map(|it| (it["id"].as_str().unwrap(), &it["digest"])).collect()
}

/// Intervenes in each way, and stays paused at time 100.
fn steer(live: &Live) {
    live.run_until(50.0);
    live.obeys(trigger(FINE));
    live.run_until(90.0);
    live.obeys(prune(json!({ "policy": "normal" })));
    let changes = [("factory.capacity", "150"), ("factory.penalty", "2")];
    live.obeys(fork(json!({ "policy": "overtime" }), &changes));
    live.run_until(100.0);
}

#[test]
fn a_fork_from_the_page_equals_a_sweep_from_the_command_line() {
    let folder = Scratch::new();
    let live = Live::start(&folder, "run CHAIN --choose policy=normal --out run --json");
    live.run_until(50.0);
    live.obeys(fork(json!({}), &[("factory.capacity", "80, 120")]));
    let steered = live.finish().exits(0).json();

    let sweep =
        "run CHAIN --choose policy=normal --vary factory.capacity=80,100,120@50 --out sweep";
    let swept = results(&folder, sweep).to_string().replace("capacity=100", "capacity=unchanged");
    assert_eq!(digests(&steered), digests(&serde_json::from_str(&swept).unwrap()));
    let description = "fork every scenario with factory.capacity = 80, 120, and unchanged";
    let told = json!({
        "time": 50.0, "kind": "fork", "scenarios": {}, "decisions": ["factory.capacity"],
        "description": description,
    });
    assert_eq!(steered["interventions"], json!([told]));
    assert!(folder.ask("resume run").exits(0).stdout.contains(&format!("at 50: {description}")));
}

#[test]
fn every_command_reproduces_a_steered_run() {
    let folder = Scratch::new();
    let live = Live::start(&folder, "run CHAIN --out run --json");
    steer(&live);
    live.obeys(json!("snapshot"));
    live.obeys(json!("snapshot"));
    let steered = live.finish().exits(0).json();
    let changed = "fine=double,fork=factory.capacity 150; factory.penalty 2,policy=overtime";
    let ids = json!([
        "fine=double,policy=normal",
        "fine=double,fork=unchanged,policy=overtime",
        changed,
        "fine=double,policy=subcontract",
        "fine=double,policy=expand",
    ]);
    assert_eq!(each(&steered["scenarios"], "id"), ids);
    assert_eq!(each(&steered["scenarios"], "pruned_at"), json!([90.0, null, null, null, null]));
    assert_eq!(each(&steered["interventions"], "kind"), json!(["trigger", "prune", "fork"]));

    assert!(folder.ask("verify run").exits(0).stdout.contains("5 exact (stock runtime)"));
    let trace = folder.ask("trace run normal").exits(0).stdout;
    assert!(trace.lines().last().unwrap().starts_with("89"), "{trace}");
    let diff = folder.wasmfed(["diff", "run", "unchanged", changed, "--json"]).exits(0).json();
    assert_eq!(
        (&diff["spread"][0]["time"], &diff["spread"][0]["cause"]),
        (&json!(90.0), &json!("study"))
    );
    assert!(folder.ask("inspect run").exits(0).stdout.contains("steered     at time 90"));

    assert_eq!(folder.list("run/snapshots"), ["time-100.snapshot", "time-100~2.snapshot"]);
    for source in ["run/snapshots/time-100.snapshot", "run --at 20", "run --at 95 --cloning none"] {
        let forked = results(&folder, &format!("fork {source} --out fork --overwrite"));
        assert_eq!(forked["scenarios"], steered["scenarios"], "{source}");
        assert_eq!(forked["interventions"], steered["interventions"], "{source}");
    }
}

#[test]
fn interventions_outlast_a_kill() {
    let folder = Scratch::new();
    let live = Live::start(&folder, "run CHAIN --out unbroken --json");
    steer(&live);
    let unbroken = live.finish().exits(0).json();

    for has_checkpoint in [false, true] {
        let run = format!("killed-{has_checkpoint}");
        let mut live = Live::start(&folder, &format!("run CHAIN --out {run} --checkpoints off"));
        if has_checkpoint {
            live.run_until(30.0);
            live.signal("INT");
            live.follow_to_end().1.exits(130);
            live = Live::start(&folder, &format!("resume {run} --checkpoints off"));
        }
        steer(&live);
        live.signal("KILL");
        assert_eq!(live.end().code, None);
        let from = if has_checkpoint { "Carrying on from time 29" } else { "from the start" };
        let resumed = folder.ask(&format!("resume {run} --json")).exits(0).says(&[from]).json();
        assert_eq!(resumed["scenarios"], unbroken["scenarios"]);
        assert_eq!(resumed["interventions"], unbroken["interventions"]);
    }
}

#[test]
fn a_run_in_motion_takes_an_intervention_between_two_times() {
    let folder = Scratch::new();
    // At this pace it never gets beyond its second time.
    let live = Live::start(&folder, "run CHAIN --choose policy=normal --out run --pace 1e-9");
    live.obeys(json!("run"));
    live.bulletin(|it| it["isPaused"] == false && it["steps"] != 0);
    live.obeys(fork(json!({}), &[("factory.capacity", "80")]));
    live.obeys(json!("pause"));
    assert_eq!(live.pauses_at(1.0)["log"][0][0], 1.0);
    live.signal("KILL");
    live.end();
    assert_eq!(digests(&results(&folder, "resume run")).len(), 2);
    folder.ask("verify run").exits(0);
}

#[test]
fn a_scenario_that_goes_back_to_a_save_meets_an_intervention_again() {
    let folder = village("saves = 1\nrestores = 4");
    let live = Live::start(&folder, "run --out run --json --pace 1e300");
    live.run_until(3.0);
    live.obeys(fork(json!({}), &[("ann.tells", "7")]));
    let steered = live.finish().exits(0).json();
    let swept = results(&folder, "run --vary ann.tells=6,7@3 --out sweep");
    assert_eq!(each(&steered["scenarios"], "digest"), each(&swept["scenarios"], "digest"));
    assert!(folder.ask("verify run").exits(0).stdout.contains("4 exact"));
}

#[test]
fn a_mistake_is_explained_and_changes_nothing() {
    let folder = Scratch::new();
    let live = Live::start(&folder, "run CHAIN --out run --json");
    live.run_until(90.0);
    let inputs = || fs::read(folder.path("run/unfinished/inputs")).unwrap();
    let before = inputs();

    for (time, words) in [("50", "has passed"), ("131", "ends at time 130"), ("soon", "a number")] {
        live.refuses(json!({ "until": time }), words);
    }
    let capacity = ("factory.capacity", "1");
    for (changes, words) in [
        (&[("factory.capacty", "1")][..], "did you mean `capacity`?"),
        (&[("<b>.x", "1")], "there is no federate `<b>`"),
        (&[("factory.capacity", "many")], "`factory.capacity`"),
        (&[("factory.capacity", "")], "a value is missing"),
        (&[("factory.capacity", "1..60000")], "would pass the limit of 200000"),
        (&[capacity, capacity], "changed twice"),
        (&[], "at least one parameter"),
    ] {
        live.refuses(fork(json!({}), changes), words);
    }
    live.refuses(prune(json!({ "policy": "panic" })), "no such scenario");
    let condition = "when = 'factory.backlog > 1000 && Order.Size > 0'";
    for (old, new, words) in [
        (condition, "at = 89", "time 89 has passed"),
        (condition, "at = 131", "the run ends at 130"),
        (condition, "when = 'factory.backlog >'", "not well formed"),
        (condition, "when = 'Order.Size'", "true or false"),
        ("'fine'", "'policy'", "already has a decision `policy`"),
        ("name = 'double'", "nam = 'double'", "unknown key `nam`"),
        ("penalty", "fine", "has no parameter `fine`"),
        (FINE, "", "there is no trigger"),
    ] {
        live.refuses(trigger(&FINE.replace(old, new)), words);
    }
    let text = format!("# é𝄞{}", FINE.replace("Size", "Sise"));
    let selection = live.refuses(trigger(&text), "did you mean `Size`?")["selection"].take();
    let [start, end] = [0, 1].map(|it| selection[it].as_u64().unwrap() as usize);
    let selected = String::from_utf16(&Vec::from_iter(text.encode_utf16())[start..end]).unwrap();
    assert!("Order.Sise".ends_with(&selected) && selected.ends_with("Sise"), "{selected}");

    assert!(inputs() == before);
    let steered = live.finish().exits(0).json();
    assert_eq!(steered["scenarios"], results(&folder, "run CHAIN --out plain")["scenarios"]);
}

#[test]
fn an_intervention_that_cannot_be_recorded_does_not_act() {
    let folder = Scratch::with_puppet("");
    let live = Live::start(&folder, "run --out run --json");
    let (inputs, away) = (folder.path("run/unfinished/inputs"), folder.path("away"));
    fs::rename(&inputs, &away).unwrap();
    live.refuses(prune(json!({})), "run");
    fs::rename(&away, &inputs).unwrap();
    assert_eq!(live.finish().exits(0).each("status"), json!(["finished"]));
}
