//! The SDK's services, and JavaScript's own globals, against the real host.

use super::{assert_prints, roles};
use crate::example::metric;

#[test]
fn updates_are_read_whole_in_part_and_as_a_superclass() {
    let lines = [
        "0: discovered a vehicle",
        r#"1: {"speed":5,"flag":"Åland"} as {"speed":5}, tag "all""#,
        r#"2: {"speed":6,"flag":"Åland"} as {"speed":6}, tag """#,
        r#"3: {"speed":7,"flag":"Åland"} as {"speed":7}, tag """#,
        "3: gone at a speed of 7",
    ];
    assert_prints("objects", "receiver", &lines);
}

#[test]
fn interactions_are_sent_retracted_directed_and_inherited() {
    let lines = [
        r#"1: {"words":"ahoy"}"#,
        r#"3: {"words":"you there"}, directed"#,
        r#"4: {"words":"help","souls":3}"#,
        r#"5: {"words":"help"}"#,
    ];
    assert_prints("interactions", "receiver", &lines);
}

#[test]
fn messages_arrive_once_a_region_has_moved_near() {
    assert_prints("regions", "receiver", &[r#"3: {"lit":true}"#, r#"3: {"words":"near"}"#]);
}

#[test]
fn attributes_change_hands_when_their_owner_lets_go() {
    let lines = ["unasked false", "denied false", "released true", "given false"];
    assert_prints("ownership", "sender", &lines);
}

#[test]
fn requests_are_answered_and_a_refusal_can_be_caught() {
    let lines = ["asked for", "Vasa", "synchronized", "attribute-not-owned"];
    assert_prints("requests", "sender", &lines);
}

#[test]
fn all_five_advances_move_time() {
    assert_prints("advances", "sender", &["1", "2", "3", "4", "5"]);
}

#[test]
fn a_save_returns_again_after_a_restore() {
    let lines = ["made 5", "restored 5", "there is no save `dusk` to restore"];
    assert_prints("saves", "sender", &lines);
}

#[test]
fn the_map_is_recorded() {
    let roles = roles();
    roles.results("--set sender.act=drawing");
    roles.ask("trace run").exits(0).shows(&["roads", "depots", "lorries", "demand"]);
}

#[test]
fn decisions_give_the_same_digests_in_every_cloning_mode_and_on_the_stock_runtime() {
    let roles = roles();
    let scenarios = roles.exact_scenarios("--set sender.act=decisions");
    let digits: Vec<_> = scenarios.iter().map(|one| metric(one, "sender.digits") as u32).collect();
    assert_eq!(digits, [1110, 1111, 1120, 1121, 2210, 2211, 2220, 2221]);

    roles.results("--set sender.act=decisions");
    roles.ask("verify run").exits(0).shows(&["8 exact (stock runtime)"]);
}

#[test]
fn several_tasks_wait_at_once() {
    let roles = roles();
    roles.results("--set sender.act=tasks");
    assert_eq!(roles.output("wind=calm", "sender"), "calm at 0\n");
}

#[test]
fn every_kind_of_async_function_survives_the_build() {
    let results = roles().results("--set sender.act=asynchrony");
    assert_eq!(metric(&results["scenarios"][0], "sender.results"), 9.0);
}

#[test]
fn the_date_is_logical_time_and_the_console_formats() {
    let roles = roles();
    roles.results("--set sender.act=globals");
    let output = roles.output("base", "sender");
    let start = "1970-01-01T00:00:01.500Z\ntank has 40%: { full: false }\n\
                 RangeError: shown\n    at globals (language.js:";
    assert!(output.starts_with(start), "{output}");
}

#[test]
fn random_numbers_follow_the_seed_even_at_the_top_level() {
    let roles = roles();
    let [first, again, other] = [1, 1, 2].map(|seed| {
        let results = roles.results(&format!("--set sender.act=globals --seed {seed}"));
        ["sender.top", "sender.random", "sender.crypto"]
            .map(|name| metric(&results["scenarios"][0], name))
    });
    assert_eq!(first, again);
    assert!(first.iter().zip(other).all(|(one, other)| *one != other), "{first:?} {other:?}");
}
