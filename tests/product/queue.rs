//! Splitting estimates the probability that an M/M/1 queue overflows.

use crate::example::Example;

#[test]
fn the_closed_form_lies_inside_the_confidence_interval() {
    let results = Example::new("guests/queue").results("--replications 500");
    let bound = |name| results["splitting"]["estimates"][0][name].as_f64().unwrap();
    let (low, high) = (bound("low"), bound("high"));

    // The gambler's ruin, where a service is four times as likely as an arrival.
    let exact = (4.0 - 1.0) / (4_f64.powi(11) - 1.0);
    assert!((low..high).contains(&exact), "{exact} is not from {low} to {high}");
    assert!(high < 4.0 * low, "from {low} to {high} says little");
}

#[test]
fn each_branch_equals_its_separate_run() {
    let scenarios = Example::new("guests/queue").exact_scenarios("--replications 20");
    assert!(scenarios.len() > 20, "nothing was split");
}
