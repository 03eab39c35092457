//! A run warns of each part of its plan that had no effect, in every mode.

use wasmfed_contract::Callback::*;
use wasmfed_study::{Trigger, Warning, When};

use crate::harness::*;

/// The first federate reads `speed` on day 2 only.
#[track_caller]
fn warnings(change: impl FnOnce(&mut Plan)) -> Vec<Warning> {
    let car = daily("car", (), |(), host, callback| {
        if let TimeAdvanceGrant(2.0) = callback {
            let speed = parameter(host, "speed");
            host.study().record_metric("speed", speed as f64).unwrap();
        }
    });
    let mut plan = plan_until(5.0, [car, chooser(1.0)]);
    change(&mut plan);
    let warnings = run(&plan).warnings;
    for cloning in [CloningMode::Entire, CloningMode::None] {
        assert_eq!(run_with(&plan, &options(cloning, 1)).warnings, warnings, "{cloning:?}");
    }
    warnings
}

#[test]
fn a_choice_for_a_decision_that_is_never_raised() {
    let choosing =
        |name: &str| warnings(|plan| _ = plan.choose.insert(name.into(), vec!["left".into()]));
    assert_eq!(choosing("way"), []);
    assert_eq!(
        choosing("wya"),
        [Warning::NeverRaised { decision: "wya".into(), raised: vec!["way".into()] }]
    );
}

#[test]
fn a_parameter_that_is_never_read_afterwards() {
    let varying = |name, time| warnings(|plan| plan.triggers.push(sweep(name, time, &[1, 2])));
    let unread = |name: &str| Warning::NeverRead {
        trigger: name.into(),
        federate_type: "car".into(),
        parameter: name.into(),
    };
    assert_eq!(varying("speed", 2.0), []);
    assert_eq!(varying("speed", 3.0), [unread("speed")]);
    assert_eq!(varying("sped", 0.0), [unread("sped")]);
}

#[test]
fn a_parameter_that_is_read_only_where_it_was_not_changed() {
    let warnings = warnings(|plan| {
        let change = trigger(
            "change",
            after("way", Some("left"), 0.0),
            [("fast", vec![set(&[0], "speed", 1)])],
        );
        let doom =
            trigger("doom", after("change", None, 0.0), [("now", vec![set(&[1], "doomed", 1)])]);
        plan.triggers = vec![change, doom];
        plan.federates[1] = daily("chooser", (), |(), host, callback| {
            if let Joined(_) = callback {
                decide(host, "way", None, &["left", "right"]);
            }
            let doomed = parameter(host, "doomed");
            host.study().record_metric("doomed", doomed as f64).unwrap();
        });
        plan.prune.push(on_metric(metric(1, "doomed"), |doomed| doomed > 0.0));
    });
    assert!(
        matches!(&warnings[..], [Warning::NeverRead { trigger, .. }] if trigger == "change"),
        "{warnings:?}"
    );
}

#[test]
fn a_metric_that_is_never_recorded() {
    let reading = |name| warnings(|plan| plan.prune.push(on_metric(metric(0, name), |_| false)));
    assert_eq!(reading("speed"), []);
    assert_eq!(reading("sped"), [Warning::NeverRecorded("car.sped".into())]);
}

#[test]
fn a_trigger_that_never_fires() {
    let never = on_metric(metric(0, "speed"), |speed| speed > 9.0);
    for (when, warning) in [
        (When::At(6.0), Warning::AfterTheEnd { trigger: "idle".into(), time: 6.0, until: 5.0 }),
        (after("way", Some("back"), 0.0), Warning::NeverFired("idle".into())),
        (When::Condition(never), Warning::NeverFired("idle".into())),
    ] {
        let idle = trigger("idle", when, [("so", vec![])]);
        assert_eq!(warnings(|plan| plan.triggers.push(idle.clone())), [warning]);
        // A threshold of a rare event may well be out of reach.
        assert_eq!(warnings(|plan| plan.triggers.push(Trigger { is_sampling: true, ..idle })), []);
    }
}
