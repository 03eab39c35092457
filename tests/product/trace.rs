//! `wasmfed trace` shows what happened in a scenario, in the words of the FOM.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use serde_json::{Value, json};

use crate::{
    command::{Ran, Scratch},
    example::Example,
    gossip::{finished_village, village},
};

#[track_caller]
fn events(trace: Ran) -> Vec<Value> {
    trace.exits(0).stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn tour(act: &str) -> Example {
    let example = Example::new("tests/guests/sdk-tour");
    example.run(&format!("--set sender.act={act}"));
    example
}

#[test]
fn a_step_shows_what_was_received_and_then_what_was_done() {
    let trace =
        finished_village("").ask("trace run high --federate bob --from 7 --until 9").exits(0);
    let expected = r#"
7/closing/0    bob  receives interaction Rumour {Secret: 2} at 7 from ann
7/closing/0    bob  receives grant at 7
7/closing/0    bob  requests time-advance-request 8
8/closing/0    bob  receives grant at 8
8/closing/0    bob  requests time-advance-request 9
9/closing/0    bob  receives grant at 9
9/closing/0    bob  sends interaction Rumour {Secret: 12} at 10
9/closing/0    bob  prints "rumour has it: 12\n"
9/closing/0    bob  records told 12.0
9/closing/0    bob  requests time-advance-request 10
"#;
    assert_eq!(trace.stdout, expected.trim_start());
}

#[test]
fn objects_have_their_names_and_their_values_are_decoded() {
    let example = tour("objects");
    let ships = events(example.ask("trace run --json --federate sender --class Ship"));
    let update = ships.iter().find(|event| event["action"] == "sends").unwrap();
    let expected = json!({
        "time": 0.0, "phase": "closing", "round": 0, "federate": "sender", "action": "sends",
        "kind": "update", "class": "Vehicle.Ship", "object": "HLAobject1",
        "values": { "Speed": 5.0, "Flag": "Åland" }, "tag": "0x616c6c", "at": 1.0, "order": "timestamp",
    });
    assert_eq!(*update, expected);
    // The last update comes in one batch with the deletion.
    example
        .ask("trace run --federate receiver --from 3 --class Vehicle")
        .exits(0)
        .shows(&["HLAobject1 {Speed: 0.0} at 3 from sender", "receives deletion Vehicle"]);
}

#[test]
fn a_class_stands_for_its_subclasses_too() {
    let example = tour("interactions");
    let classes = |class: &str| -> Vec<_> {
        let events =
            events(example.ask(&format!("trace run --json --federate sender --class {class}")));
        events.into_iter().map(|event| event["class"].clone()).collect()
    };
    assert_eq!(classes("Hail"), ["Hail", "Hail", "Hail", "Hail.Mayday", "Hail.Mayday"]);
    assert_eq!(classes("Mayday"), ["Hail.Mayday"; 2]);
    assert_eq!(classes("HLAinteractionRoot"), classes("Hail"));
}

#[test]
fn a_malformed_value_is_hexadecimal_and_a_failed_scenario_has_a_trace() {
    let trace = tour("garble").ask("trace run").exits(0);
    trace.shows(&["sends interaction Hail {Words: 0x00000009}", "receiver  fails"]);
}

#[test]
fn a_scenario_goes_by_any_part_that_only_it_has() {
    let folder = Scratch::with_puppet("parameters.options = '1|10|overtime|oversight'");
    folder.run("--out run").exits(0);
    for (name, option) in [("pick=1", "1"), ("1", "1"), ("10", "10"), ("time", "overtime")] {
        folder.ask(&format!("trace run {name}")).exits(0).shows(&[&format!("option {option}\n")]);
    }
    folder.ask("trace run").refuses(&["4 scenarios", "`pick=1`, `pick=10`, `pick=overtime`"]);
    folder
        .ask("trace run over")
        .refuses(&["fits 2 scenarios", "`pick=overtime`, `pick=oversight`"]);
    folder.ask("trace run ovretime").refuses(&["did you mean `overtime`?"]);
    folder.ask("trace run nonesuch").refuses(&["no scenario `nonesuch`", "`pick=10`"]);
}

#[test]
fn a_wrong_filter_or_folder_is_refused() {
    let folder = finished_village("");
    folder.ask("trace run low --federate anne").refuses(&["did you mean `ann`?"]);
    folder.ask("trace run low --class Rumor").refuses(&["did you mean `Rumour`?"]);
    folder.ask("trace run low --from 5 --until 4").refuses(&["later than"]);
    folder.ask("trace nowhere").refuses(&["nowhere"]);
}

#[test]
fn a_trace_that_is_not_the_stored_scenario_says_so() {
    let folder = finished_village("");
    folder.falsify_digest();
    folder.ask("trace run low --until 1").exits(1).says(&["digest: stored", "wasmfed verify"]);
    folder.ask("trace run high").exits(0);
}

#[test]
fn a_closed_pipe_ends_the_trace_without_an_error() {
    let folder = village("");
    folder.run("--out run --until 2000").exits(0);
    // Were the trace to go on to its end, it would fail there.
    folder.falsify_digest();
    let mut command = folder.command();
    command.args(["trace", "run", "low"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut trace = command.spawn().unwrap();
    let first = BufReader::new(trace.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.contains("joined"), "{first}");
    assert_eq!(Ran::from(trace.wait_with_output().unwrap()).exits(0).stderr, "");
}

#[test]
fn no_control_character_of_a_model_reaches_the_terminal() {
    let text = r"\u001b[2J\r\u009b\u202e";
    let parameters = format!(r#"say = "{text}", metric = "{text}", options = "a{text}\n|b{text}""#);
    let folder = Scratch::with_puppet(&format!("parameters = {{ {parameters} }}"));
    folder.run("--out run").exits(0);
    let json = events(folder.ask("trace run =a --json"));
    assert!(json.iter().any(|event| event["option"] == "a\x1b[2J\r\u{9b}\u{202e}\n"));
    assert_eq!(folder.ask("trace run =a").stdout.lines().count(), json.len());
    for words in [
        "trace run =a",
        "trace run =a --json",
        "trace run",
        "diff run =a =b",
        "diff run =a =b --json",
        "replay run =a p",
        "verify run --json",
    ] {
        let ran = folder.ask(words);
        let printed = ran.stdout + &ran.stderr;
        assert!(printed.contains("[2J"), "{words}: {printed}");
        assert!(!printed.contains(['\x1b', '\r', '\u{9b}', '\u{202e}']), "{words}: {printed:?}");
    }
}
