//! The C SDK against the real host. Its guests are compiled with `-Wall -Wextra -Werror`.

use serde_json::{Value, json};

use crate::{
    converging::{merge_times, merged_results},
    example::{Example, metric},
};

fn tour() -> Example {
    Example::new("tests/guests/c-tour")
}

/// Asserts what `federate` prints in an act of the tour.
#[track_caller]
fn assert_prints(act: &str, federate: &str, lines: &[&str]) {
    let tour = tour();
    tour.results(&format!("--set sender.act={act}"));
    assert_eq!(Vec::from_iter(tour.output("base", federate).lines()), lines);
}

#[test]
fn updates_are_read_whole_in_part_and_in_the_batch_of_their_removal() {
    let lines = [
        "1: speed 5 and 5, flag Åland, sent 1, tag 'all', whole",
        "2: speed 6 and 6, flag Åland, sent 0, tag '', \
         the message has no value for HLAobjectRoot.Vehicle.Ship.Flag",
        "2: gone, ship 1, buoy 0",
    ];
    assert_prints("objects", "receiver", &lines);
}

#[test]
fn instances_keep_their_class_while_others_come_and_go() {
    let results = tour().results("--set sender.act=crowd");
    let updates = metric(&results["scenarios"][0], "receiver.crowd_updates");
    assert_eq!(updates, f64::from(300 + 240 + 180 + 120 + 60));
}

#[test]
fn interactions_are_sent_retracted_directed_and_inherited() {
    let lines = [
        "1: ahoy, directed 0, souls sent 0",
        "3: you there, directed 1, souls sent 0",
        "4: help, directed 0, souls sent 1",
        "5: help, directed 0, souls sent 0",
    ];
    assert_prints("interactions", "receiver", &lines);
}

#[test]
fn messages_arrive_once_a_region_has_moved_near() {
    assert_prints("regions", "receiver", &["2: buoy lit 1", "2: near, directed 0, souls sent 0"]);
    assert_prints("regions", "sender", &["from 50, in 1, x 1", "from 5, in 1, x 1"]);
}

#[test]
fn attributes_change_hands() {
    assert_prints("ownership", "sender", &["own 0, ship 1", "Speed: receiver", "Flag: nobody"]);
}

#[test]
fn names_are_reserved_and_points_achieved() {
    let lines = ["Beagle of 2", "noon, 1 failed: receiver", "galt ahead"];
    assert_prints("agreements", "sender", &lines);
}

#[test]
fn services_answer_in_plain_strings_and_numbers() {
    let lines = [
        "sender sender 0; 1 receiver",
        "HLAobjectRoot.Vehicle.Ship, lookahead 1",
        "1000000 3 1 1",
        "1",
    ];
    assert_prints("support", "sender", &lines);
}

#[test]
fn decisions_clone_the_model_exactly() {
    let scenarios = tour().exact_scenarios("--set sender.act=decisions");
    let found = scenarios.iter().map(|one| json!([metric(one, "sender.digits"), one["weight"]]));
    let expected = json!([[110.0, 0.75], [111.0, 0.25], [220.0, 0.75], [221.0, 0.25]]);
    assert_eq!(Value::from_iter(found), expected);
}

#[test]
fn a_restore_takes_the_variables_back() {
    assert_prints(
        "saves",
        "sender",
        &["saved dawn", "first try 1", "restored dawn", "first try 0"],
    );
}

#[test]
fn the_map_is_recorded() {
    let tour = tour();
    tour.results("--set sender.act=map");
    let trace = tour.ask("trace run base --federate sender").exits(0).stdout;
    for layer in ["roads", "depots", "lorries", "demand"] {
        assert!(trace.contains(layer), "{trace}");
    }
}

/// The sums are those of the Rust SDK's first 1000 draws from the same state.
#[test]
fn distributions_give_the_numbers_of_the_rust_sdk() {
    let sums = [
        "below(10) 4307",
        "chance(0.2) 216",
        "uniform(2, 8) 4891.30743487",
        "exponential(3) 3155.65896808",
        "normal(-1, 2) -1003.21094411",
        "log_normal(0, 0.5) 1135.78598985",
        "triangular(1, 2, 6) 2932.16860412",
        "weibull(2, 3) 2741.67918061",
        "gamma(3, 2) 5903.59664072",
        "gamma(0.5, 2) 957.367969938",
        "poisson(2.5) 2418",
        "poisson(1e6) 999994980",
    ];
    assert_prints("draws", "sender", &sums);
}

#[test]
fn a_failed_call_explains_itself_and_ends_the_federate_unless_it_was_tried() {
    tour().run("--set sender.act=refusals").exits(1).says(&[
        "parameter `act` must be a number, but is \"refusals\"",
        "parameter `absent` must be text, but is not set",
        "cannot encode HLAobjectRoot.Vehicle.Ship.Flag: a string is not UTF-8",
        "HLAobjectRoot.Vehicle.Ship has no member number 9\n    1\n    1\n",
        "error: wf_time_advance_request: NaN is not a time",
        "(InvalidLogicalTime)",
        ": refusals\n",
    ]);
}

#[test]
fn the_c_library_prints_and_opens_files() {
    let tour = tour();
    tour.exact_scenarios("--set sender.act=output");
    assert_eq!(tour.output("base", "sender"), "1.50\nan error\nno file 1\nread 42\nunfinished");
}

#[test]
fn a_stack_overflow_traps() {
    tour().run("--set sender.act=overflow").exits(1).says(&["stack overflow", ": descend\n"]);
}

#[test]
fn clones_in_cpp_merge_once_their_forms_are_equal() {
    let depot = Example::new("tests/guests/cpp-depot");
    let merges =
        |act: &str| merge_times(&merged_results(&depot, &format!("--set depot.act={act}")));
    assert!(matches!(merges("forget")[..], [10.0..50.0]));
    assert!(matches!(merges("reorder")[..], [..10.0]));
    assert_eq!(merges("keep"), [0.0; 0]);
    assert_eq!(merges("decay"), [0.0; 0]);
    assert_eq!(merge_times(&depot.results("--set depot.act=decay --approximate")).len(), 1);
    assert_eq!(depot.output("flag=Panama", "depot"), "The depot welcomes a ship from Panama\n");
}
