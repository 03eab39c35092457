//! Clones merge by the state that a model lends to its waits.

use super::roles;
use crate::{
    converging::{merge_times, merged_results},
    example::metric,
};

#[test]
fn equal_states_merge() {
    let results = merged_results(&roles(), "--set sender.act=converging");
    assert_eq!(merge_times(&results).len(), 2, "{}", results["clonings"]);
}

#[test]
fn states_that_differ_or_are_not_told_stay_apart() {
    for act in ["remembering", "nearly", "silent"] {
        let results = roles().results(&format!("--set sender.act={act}"));
        assert_ne!(results["stats"]["merge_checks"], 0, "{act}");
        assert_eq!(merge_times(&results), [0.0; 0], "{act}");
    }
}

#[test]
fn rounded_states_merge_in_an_approximate_run() {
    let results = roles().results("--set sender.act=nearly --approximate");
    assert_eq!(merge_times(&results).len(), 2, "{}", results["clonings"]);
}

#[test]
fn forms_tell_apart_whatever_a_model_can() {
    let results = roles().results("--set sender.act=forms");
    assert!(metric(&results["scenarios"][0], "sender.forms") > 30.0);
}
