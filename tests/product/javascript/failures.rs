//! An exception fails the scenario, and shows the model's own files and lines.

use std::fs;

use super::roles;
use crate::command::{Ran, repository};

#[track_caller]
fn failure(act: &str) -> Ran {
    roles().run(&format!("--set sender.act={act}")).exits(1)
}

/// The start of the frame of `function`, at the line that ends in a comment with its name.
fn frame(function: &str) -> String {
    let source = fs::read_to_string(repository("tests/guests/js-roles/failures.ts")).unwrap();
    let line = source.lines().position(|line| line.ends_with(&format!("// {function}")));
    format!("at {function} (failures.ts:{}:", line.unwrap() + 1)
}

#[test]
fn a_stack_leads_through_awaits_and_has_only_the_models_frames() {
    let stderr = failure("exception").stderr;
    let lines = stderr.lines().map(str::trim).skip_while(|line| !line.starts_with("RangeError"));
    let expected = [
        "RangeError: the boiler has burst",
        &frame("check"),
        &frame("stoke"),
        &frame("exception"),
        "at main (main.ts:",
    ];
    let lines: Vec<_> = lines.take(expected.len()).collect();
    assert_eq!(lines.len(), expected.len(), "{stderr}");
    assert!(lines.iter().zip(expected).all(|(line, start)| line.starts_with(start)), "{stderr}");
}

#[test]
fn a_rejection_that_nothing_handles_is_a_failure() {
    for act in ["forgotten", "rejection"] {
        failure(act).says(&["the boiler has burst", &frame("check"), &frame(act)]);
    }
}

#[test]
fn a_mistake_is_explained_at_its_line() {
    for (act, message) in [
        ("refusal", "HlaError: -1 is not a time: times start at 0 (invalid-logical-time)"),
        ("recursion", "too much recursion"),
        ("unawaited", "the decision `tills` is used without `await`"),
        ("timer", "there is no setTimeout"),
        ("incomplete", "no value for HLAinteractionRoot.Hail.Mayday.souls"),
        ("closure", "a state cannot hold a function"),
    ] {
        failure(act).says(&[message, &frame(act)]);
    }
}

#[test]
fn a_failure_without_a_stack_is_explained() {
    failure("stuck").says(&["the model awaits a promise that nothing will settle"]);
    failure("text").says(&[r#""just text" was thrown"#]);
}

#[test]
fn a_malformed_value_fails_its_receiver() {
    let message = "cannot decode HLAinteractionRoot.Hail.words: the data ends";
    let ran = failure("garble").says(&[message, "at describe (receiver.ts:"]);
    assert_eq!(ran.each("failure")[0]["federate"], "receiver");
}
