//! The Rust SDK's canonical state, and its saves, against the real host.

use serde_json::{Value, json};

use crate::{
    converging::{merge_times, merged_results},
    example::{Example, metric},
};

fn states() -> Example {
    Example::new("tests/guests/sdk-states")
}

#[track_caller]
fn act(name: &str) -> Value {
    merged_results(&states(), &format!("--set shop.act={name}"))
}

#[test]
fn equal_states_merge_though_their_memories_differ() {
    let times = merge_times(&act("forget"));
    assert!(matches!(times[..], [11.0..50.0]), "{times:?}");
}

#[test]
fn plain_callbacks_need_only_the_derive() {
    let example = Example::new("tests/guests/sdk-callbacks");
    let results = merged_results(&example, "--set shop.stocktaking_day=6");
    assert_eq!(merge_times(&results).len(), 2, "{}", results["clonings"]);
}

#[test]
fn a_model_can_switch_checks_off() {
    let results = act("unchecked");
    assert_eq!(results["stats"]["merge_checks"], 0);
    assert_eq!(merge_times(&results), [0.0; 0]);
}

#[test]
fn the_place_of_the_wait_and_the_inbox_are_part_of_the_state() {
    for name in ["part", "leave-unread"] {
        let results = act(name);
        assert_ne!(results["stats"]["merge_checks"], 0, "{name}");
        assert_eq!(merge_times(&results), [0.0; 0], "{name}");
    }
}

#[test]
fn an_unfinished_line_survives_a_merge() {
    let example = states();
    assert_eq!(merge_times(&example.results("--set shop.act=mumble")).len(), 1);
    assert_eq!(example.output("word=yes", "shop"), "yes.\n");
    assert_eq!(example.output("word=no", "shop"), "no.\n");
}

#[test]
fn states_that_are_close_merge_only_in_an_approximate_run() {
    let levels = |results: &Value| [0, 1].map(|at| metric(&results["scenarios"][at], "shop.level"));
    let exact = act("decay");
    assert_eq!((merge_times(&exact).len(), &exact["approximate"]), (0, &json!(false)));
    assert_eq!(2.0 * levels(&exact)[0], levels(&exact)[1]);

    let rough = states().results("--set shop.act=decay --approximate");
    assert_eq!((merge_times(&rough).len(), &rough["approximate"]), (1, &json!(true)));
    assert_eq!(levels(&rough)[0], levels(&rough)[1]);
}

#[test]
fn probabilities_become_weights() {
    let scenarios = &states().results("--set shop.act=forget")["scenarios"];
    assert_eq!([&scenarios[0]["weight"], &scenarios[1]["weight"]], [0.75, 0.25]);
}

#[test]
fn a_save_returns_again_when_the_federation_is_restored() {
    let example = states();
    merged_results(&example, "--set shop.act=retry");
    let (first, last) = ("Made at 2 after []\n", "done at 4 after [3, 4]\n");
    assert_eq!(example.output("again=false", "shop"), format!("{first}{last}"));
    assert_eq!(
        example.output("again=true", "shop"),
        format!("{first}Restored at 2 after []\n{last}")
    );
}

#[test]
fn restoring_what_was_never_saved_is_an_error() {
    states().run("--set shop.act=restore-nothing").exits(1).says(&["there is no save `yesterday`"]);
}
