//! The Rust SDK's typed services, against the real host.

use std::{env, fs, path::Path};

use crate::{
    command::{Ran, Scratch, repository},
    example::{Example, metric},
};

fn tour() -> Example {
    Example::new("tests/guests/sdk-tour")
}

/// The lines that `federate` prints in an act of the tour.
#[track_caller]
fn lines(act: &str, federate: &str) -> Vec<String> {
    let tour = tour();
    tour.results(&format!("--set sender.act={act}"));
    tour.output("base", federate).lines().map(String::from).collect()
}

#[test]
fn updates_are_read_whole_in_part_and_as_a_superclass() {
    let incomplete = r#"Err("the message has no value for HLAobjectRoot.Vehicle.Ship.Flag")"#;
    let update = |time: u32, speed: f64, rest: &str| {
        format!(
            r#"{time}: Ship {{ speed: {speed:?}, flag: "Åland" }} as Vehicle {{ speed: {speed:?} }}, {rest}"#
        )
    };
    assert_eq!(
        lines("objects", "receiver"),
        [
            "0: discovered a vehicle".into(),
            update(1, 5.0, r#"tag "all", flag sent true, Ok(())"#),
            update(2, 6.0, &format!(r#"tag "", flag sent false, {incomplete}"#)),
            update(3, 0.0, &format!(r#"tag "", flag sent false, {incomplete}"#)),
            "3: a ship is gone".into(),
        ]
    );
}

#[test]
fn interactions_are_sent_retracted_directed_and_inherited() {
    assert_eq!(
        lines("interactions", "receiver"),
        [
            r#"1: Hail { words: "ahoy" }, directed false, souls sent None"#,
            r#"3: Hail { words: "you there" }, directed true, souls sent None"#,
            r#"4: Hail { words: "help" }, directed false, souls sent Some(true)"#,
            r#"5: Hail { words: "help" }, directed false, souls sent Some(false)"#,
        ]
    );
}

#[test]
fn messages_arrive_once_a_region_has_moved_near() {
    assert_eq!(
        lines("regions", "receiver"),
        ["3: Buoy { lit: true }", r#"3: Hail { words: "near" }, directed false, souls sent None"#]
    );
}

#[test]
fn an_attribute_changes_hands_only_when_its_owner_lets_go() {
    assert_eq!(lines("ownership", "sender"), ["Speed false", "Flag false", "Speed true"]);
}

#[test]
fn the_grant_of_an_advance_that_was_given_up_is_an_event() {
    assert_eq!(lines("impatience", "sender"), ["granted 1", "granted 2"]);
}

#[test]
fn all_five_advances_move_time_and_an_unfinished_line_is_printed() {
    assert_eq!(lines("advances", "sender"), ["1 2 3 4 5"]);
}

#[test]
fn an_answer_sticks_unless_the_key_is_new() {
    let scenarios = tour().exact_scenarios("--set sender.act=decisions");
    let digits: Vec<_> = scenarios.iter().map(|one| metric(one, "sender.digits") as u32).collect();
    assert_eq!(digits, [1110, 1111, 1120, 1121, 2210, 2211, 2220, 2221]);
}

#[test]
fn an_error_or_a_panic_fails_the_scenario_with_its_message() {
    for (act, federate, message) in [
        ("encore", "sender", "error: there is no act `encore`"),
        ("refusal", "sender", "InvalidLogicalTime"),
        ("panic", "sender", "the boiler has burst"),
        ("garble", "receiver", "cannot decode HLAinteractionRoot.Hail.Words: the data ends"),
    ] {
        let ran = tour().run(&format!("--set sender.act={act}")).exits(1).says(&[message]);
        assert_eq!(ran.each("failure")[0]["federate"], federate);
    }
}

#[test]
fn plain_callbacks_are_cloned_like_any_other_model() {
    let scenarios = Example::new("tests/guests/sdk-callbacks").exact_scenarios("");
    let received = |federate: &str| -> Vec<_> {
        scenarios.iter().map(|one| metric(one, &format!("{federate}.received"))).collect()
    };
    assert_eq!(received("shop-0"), [10.0, 10.0]);
    assert_eq!(received("shop-1"), [10.0, 505.0]);
}

#[test]
fn two_federates_exchange_rpr_platform_updates() {
    let Some(corpus) = env::var_os("WASMFED_FOM_CORPUS") else {
        return eprintln!("skipped: WASMFED_FOM_CORPUS is not set");
    };
    let corpus = Path::new(&corpus).canonicalize().unwrap();
    let modules = fs::read_dir(corpus.join("rpr2")).unwrap().map(|entry| entry.unwrap().path());
    let mut modules: Vec<_> = modules.collect();
    // Not the order from which the types were generated, so that the handles differ.
    modules.sort_by(|a, b| b.cmp(a));
    let source = repository("tests/guests/sdk-platforms");
    let folder = Scratch::new();
    folder.manifest(&format!(
        "fom = {modules:?}\n[[federate]]\nname = 'pilot'\nsource = {source:?}\ncount = 2"
    ));
    let mut command = folder.command();
    command.args(["run", "--build", "--json", "--out", "run"]).env("WASMFED_FOM_CORPUS", corpus);
    let results = Ran::from(command.output().unwrap()).exits(0).json();

    for (own, other) in [(0, 1), (1, 0)] {
        let seen = |name| metric(&results["scenarios"][0], &format!("pilot-{own}.{name}"));
        assert_eq!(seen("entity"), f64::from(other));
        assert_eq!(seen("parts"), 1.0);
        assert_eq!(seen("x"), f64::from(1000 * other + 5));
        assert_eq!(seen("y_velocity"), 250.0);
        // The discriminant padded to 8, a position of 24, a flag padded to 4, four vectors of 12.
        assert_eq!(seen("spatial_bytes"), 84.0);
        let output = folder.read(&format!("run/output/base/pilot-{own}.txt"));
        assert_eq!(output, format!("UFO-{other} Friendly\n"));
    }
}
