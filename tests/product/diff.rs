//! `wasmfed diff` says where two scenarios part, and how the difference travels.

use serde_json::json;

use crate::{
    command::Ran,
    example::Example,
    gossip::{finished_village, village},
};

/// Each federate that was reached, as `time federate cause from`.
#[track_caller]
fn spread(diff: Ran) -> Vec<String> {
    let describe = |onset: &serde_json::Value| {
        let names = ["federate", "cause", "from"].map(|key| onset[key].as_str()).into_iter();
        format!("{} {}", onset["time"].as_f64().unwrap(), Vec::from_iter(names.flatten()).join(" "))
    };
    diff.exits(0).json()["spread"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn a_difference_is_followed_from_federate_to_federate() {
    let folder = finished_village("");
    folder.ask("diff run low high").exits(0).shows(&[
        "They first differ at 2/closing/1 in ann, by a decision",
        "only in A:\n    receives decided pick option low\n",
        "at 7/closing/0 in bob, by a message from ann",
        "only in B: receives interaction Rumour {Secret: 2} at 7 from ann",
        "at 10/closing/0 in cy, by a message from bob",
        "Never different: dee\n",
        " cy.told   11  12      1\n",
        "1 other metric",
    ]);

    let json = folder.ask("diff run low high --json").exits(0).json();
    assert_eq!(json["unaffected"], json!(["dee"]));
    assert_eq!(json["metrics"][0], json!({ "name": "ann.told", "values": [1.0, 2.0] }));
    assert_eq!(json["spread"][1]["only"][1]["events"][0]["values"], json!({ "Secret": 2 }));
}

#[test]
fn the_supply_chain_parts_in_the_factory_and_never_in_the_agent() {
    let example = Example::new("guests/supply-chain");
    example.results("--choose policy=normal,overtime --until 110 --set factory.work=0");
    let expected = ["83 factory decision", "101 transport message factory"];
    assert_eq!(spread(example.ask("diff run normal overtime --json")), expected);
}

#[test]
fn a_changed_parameter_shows_where_it_first_matters() {
    let folder = village("");
    folder.run("--out run --choose pick=low --vary bob.adds=10,20@3").exits(0);
    assert_eq!(spread(folder.ask("diff run 10 20 --json")), ["9 bob study", "10 cy message bob"]);
}

#[test]
fn the_end_of_one_scenario_is_not_blamed_on_a_message() {
    let folder = village("crashes = 4\nfears = 2");
    folder.run("--out run").exits(1);
    let expected = ["2 ann decision", "5 dee ended", "5 bob ended", "8 cy ended"];
    assert_eq!(spread(folder.ask("diff run low high --json")), expected);
}

#[test]
fn scenarios_are_followed_through_a_restore() {
    let folder = finished_village("saves = 1\nrestores = 4");
    let expected = ["2 ann decision", "7 bob message ann", "10 cy message bob"];
    assert_eq!(spread(folder.ask("diff run low high --json")), expected);
}

#[test]
fn a_scenario_does_not_differ_from_itself() {
    let diff = finished_village("").ask("diff run low low").exits(0);
    diff.shows(&["does the same in both", "No metric ends differently"]);
}
