//! Triggers and cuts that are added to a run under way.

use std::sync::Arc;

use wasmfed_contract::Callback::*;
use wasmfed_study::{
    Condition, Error, Federate, Outcome, Pause, Run, Scope, Trigger, Warning, When,
};

use crate::harness::*;

/// Says each day what its parameter `speed` is, and on odd days records the day.
fn reader() -> Federate {
    daily("reader", (), |(), host, callback| {
        if let Joined(day) | TimeAdvanceGrant(day) = *callback {
            let speed = parameter(host, "speed");
            say(host, speed);
            if day % 2.0 == 1.0 {
                host.study().record_metric("day", day).unwrap();
            }
        }
    })
}

/// On each of some days, sends its vehicle's fuel with a timestamp.
fn driver(updates: &'static [(f64, &'static str, f64)]) -> Federate {
    daily("driver", 0, move |car, host, callback| match *callback {
        Joined(_) => {
            ok!(host.publish_object_class_attributes(Vehicle, [Fuel]));
            *car = ok!(host.register_object_instance(Vehicle, None));
        }
        TimeAdvanceGrant(today) => {
            for &(_, fuel, timestamp) in updates.iter().filter(|it| it.0 == today) {
                let car = *car;
                ok!(host.update_attribute_values(car, [(Fuel, fuel)], "", timestamp));
            }
        }
        _ => {}
    })
}

fn scope(time: f64, choices: &[(&str, &str)]) -> Scope {
    Scope {
        time,
        choices: choices.iter().map(|&(it, option)| (it.into(), option.into())).collect(),
    }
}

fn speed_up(when: When, added: Scope) -> Trigger {
    Trigger { added: Some(added), ..trigger("hurry", when, [("yes", vec![set(&[0], "speed", 1)])]) }
}

fn resume_changed(plan: &Plan, changed: &Plan, time: f64) -> Result<Outcome, Error> {
    let options = options(CloningMode::Incremental, 1);
    let mut run = Run::start(plan, &options)?;
    run.advance(Pause { before: Some(time), ..Pause::default() })?;
    Run::resume(changed, &options, run.checkpoint()?)?.finish()
}

/// Changes a plan when its run has come to a time, and checks that against runs from time zero.
#[track_caller]
fn steered(plan: Plan, time: f64, change: impl FnOnce(&mut Plan)) -> Outcome {
    let mut changed = plan.clone();
    change(&mut changed);
    let outcome = resume_changed(&plan, &changed, time).unwrap();
    assert_eq!(results(&changed, &outcome), results(&changed, &run_every_way(&changed)));
    outcome
}

/// What the reader says in each scenario, if it is to hurry from some time on.
#[track_caller]
fn said(other: Federate, when: When, added: Scope) -> Vec<String> {
    let (plan, time) = (plan_until(6.0, [reader(), other]), added.time);
    let outcome = steered(plan, time, |plan| plan.triggers.push(speed_up(when, added)));
    outcome.scenarios.iter().map(|scenario| words(scenario, 0)).collect()
}

#[test]
fn an_added_trigger_fires_only_in_the_scenarios_that_it_names() {
    let said = said(chooser(1.0), When::At(3.0), scope(3.0, &[("way", "right")]));
    assert_eq!(said, ["0; 0; 0; 0; 0; 0; 0", "0; 0; 0; 1; 1; 1; 1"]);
}

#[test]
fn an_added_condition_sees_only_what_is_recorded_from_then_on() {
    let when = When::Condition(on_metric(metric(0, "day"), |day| day >= 1.0));
    assert_eq!(said(driver(&[]), when, scope(2.0, &[])), ["0; 0; 0; 0; 1; 1; 1"]);
}

#[test]
fn an_added_condition_sees_only_what_is_sent_from_then_on() {
    let is_empty = || When::Condition(on_fuel(Vehicle, |fuel| fuel == b'0'));
    let driver = || driver(&[(1.0, "0", 4.0), (2.0, "0", 5.0)]);
    assert_eq!(said(driver(), is_empty(), scope(1.0, &[])), ["0; 0; 0; 0; 1; 1; 1"]);
    assert_eq!(said(driver(), is_empty(), scope(2.0, &[])), ["0; 0; 0; 0; 0; 1; 1"]);
    assert_eq!(said(driver(), is_empty(), scope(3.0, &[])), ["0; 0; 0; 0; 0; 0; 0"]);
}

#[test]
fn an_added_condition_is_blind_to_what_another_has_watched() {
    let reads_both = Condition { metrics: vec![metric(0, "day")], ..on_fuel(Vehicle, |_| true) };
    let prune = vec![on_fuel(Vehicle, |_| false)];
    let plan = Plan { prune, ..plan_until(6.0, [reader(), driver(&[(1.0, "0", 3.0)])]) };
    let trigger = speed_up(When::Condition(reads_both), scope(2.0, &[]));
    let outcome = steered(plan, 2.0, |plan| plan.triggers.push(trigger));
    assert_eq!(outcome.warnings, [Warning::NeverFired("hurry".into())]);
}

#[test]
fn an_added_trigger_follows_only_later_decisions() {
    let following = |time| said(chooser(2.0), after("way", Some("left"), 2.0), scope(time, &[]));
    assert_eq!(following(2.0), ["0; 0; 0; 0; 1; 1; 1", "0; 0; 0; 0; 0; 0; 0"]);
    assert_eq!(following(3.0), ["0; 0; 0; 0; 0; 0; 0"; 2]);
}

#[test]
fn an_added_condition_that_cannot_be_tested_does_not_hold() {
    let mut condition = on_metric(metric(0, "day"), |_| true);
    condition.test = Arc::new(|it| if it.time < 5.0 { Err("no idea".into()) } else { Ok(true) });
    let trigger = speed_up(When::Condition(condition), scope(2.0, &[]));
    let outcome = steered(plan_until(6.0, [reader()]), 2.0, |plan| plan.triggers.push(trigger));
    assert_eq!(words(&outcome.scenarios[0], 0), "0; 0; 0; 0; 0; 0; 1");
    let (condition, cause) = ("day".into(), "no idea".into());
    assert_eq!(outcome.warnings, [Warning::Untestable { condition, cause }]);
}

#[test]
fn a_cut_prunes_before_anything_else_happens_at_its_time() {
    let triggers = vec![sweep("speed", 3.0, &[1, 2])];
    let plan = Plan { triggers, ..plan_until(4.0, [reader(), chooser(1.0)]) };
    let outcome = steered(plan, 3.0, |plan| plan.cuts.push(scope(3.0, &[("way", "left")])));
    assert_eq!(ids(&outcome), ["way=left", "speed=1,way=right", "speed=2,way=right"]);
    let left = &outcome.scenarios[0];
    assert_eq!((&left.status, &*words(left, 0)), (&Status::Pruned(3.0), "0; 0; 0"));
}

#[test]
fn nothing_can_be_added_at_a_time_that_has_passed() {
    let plan = plan_until(5.0, [reader()]);
    let when = When::Condition(on_metric(metric(0, "day"), |_| true));
    for changed in [
        Plan { cuts: vec![scope(2.0, &[])], ..plan.clone() },
        Plan { triggers: vec![speed_up(when, scope(2.0, &[]))], ..plan.clone() },
    ] {
        let refusal = resume_changed(&plan, &changed, 3.0);
        assert!(matches!(refusal, Err(Error::TooLate { reached: 2.0, .. })));
    }
}
