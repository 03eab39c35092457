//! When triggers fire, and what their options do.

use std::sync::Arc;

use wasmfed_contract::{Callback::*, RTI_HANDLE};
use wasmfed_study::{Action, Condition, Error, Federate, Trigger, When};

use crate::harness::*;

/// Says each day what its parameter `speed` is, and records the day.
fn reader() -> Federate {
    daily("reader", (), |(), host, callback| {
        if let Joined(day) | TimeAdvanceGrant(day) = *callback {
            let speed = parameter(host, "speed");
            say(host, speed);
            host.study().record_metric("day", day).unwrap();
        }
    })
}

fn speed_up(when: When) -> Trigger {
    trigger("hurry", when, [("yes", vec![set(&[0], "speed", 1)])])
}

/// What the first federate says in each scenario, up to day 5.
#[track_caller]
fn said<const N: usize>(federates: [Federate; N], triggers: Vec<Trigger>) -> Vec<String> {
    let outcome = run_every_way(&Plan { triggers, ..plan_until(5.0, federates) });
    outcome.scenarios.iter().map(|scenario| words(scenario, 0)).collect()
}

#[test]
fn a_timed_trigger_acts_before_the_first_round_of_its_time() {
    let at = |time| said([reader()], vec![speed_up(When::At(time))]);
    assert_eq!(at(0.0), ["1; 1; 1; 1; 1; 1"]);
    assert_eq!(at(2.5), ["0; 0; 0; 1; 1; 1"]);
    assert_eq!(at(3.0), ["0; 0; 0; 1; 1; 1"]);
    assert_eq!(at(5.0), ["0; 0; 0; 0; 0; 1"]);
    let joining = Federate { start: 3.0, ..reader() };
    assert_eq!(said([joining], vec![speed_up(When::At(3.0))]), ["1; 1; 1"]);
}

#[test]
fn triggers_that_are_due_together_fire_in_the_order_of_the_plan() {
    let triggers = vec![sweep("speed", 4.0, &[7, 8]), speed_up(When::At(4.0))];
    assert_eq!(said([reader()], triggers), ["0; 0; 0; 0; 1; 1"; 2]);
}

#[test]
fn sweeps_make_a_grid() {
    let triggers = vec![sweep("speed", 1.0, &[1, 2]), sweep("load", 0.0, &[3, 4])];
    let outcome = run_every_way(&Plan { triggers, ..plan_until(2.0, [reader()]) });
    assert_eq!(
        ids(&outcome),
        ["load=3,speed=1", "load=3,speed=2", "load=4,speed=1", "load=4,speed=2"]
    );
}

#[test]
fn an_unchanged_value_leaves_no_trace_and_makes_no_clone() {
    let base = Plan { triggers: vec![sweep("speed", 0.0, &[1])], ..plan_until(5.0, [reader()]) };
    let mut plan = base.clone();
    let options = [("same", vec![set(&[0], "speed", 1)]), ("nothing", vec![])];
    plan.triggers.push(trigger("again", When::At(2.0), options));
    let (base, outcome) = (run(&base), run_every_way(&plan));
    assert_eq!(outcome.clonings, []);
    assert_eq!(outcome.stats.steps_run, base.stats.steps_run);
    assert_eq!([0, 1].map(|it| outcome.scenarios[it].digest), [base.scenarios[0].digest; 2]);
}

#[test]
fn only_the_federate_whose_parameter_changes_is_cloned() {
    let federates = [reader(), Federate { name: "other".into(), ..reader() }];
    let plan =
        Plan { triggers: vec![sweep("speed", 2.0, &[1, 2, 3])], ..plan_until(5.0, federates) };
    assert_eq!(clonings(&run_every_way(&plan)), [(2.0, 0, Active); 2]);
}

#[test]
fn a_condition_on_a_metric_fires_once_after_the_round_that_made_it_true() {
    let when = When::Condition(on_metric(metric(0, "day"), |day| day >= 2.0));
    let triggers = vec![speed_up(when), sweep("speed", 4.0, &[9])];
    assert_eq!(said([reader()], triggers), ["0; 0; 0; 1; 9; 9"]);
}

/// Registers a vehicle, and on day 1 does `act` with it.
fn driver(class: Class, act: fn(&mut dyn Host, u64)) -> Federate {
    daily("driver", 0, move |car, host, callback| match callback {
        Joined(_) => {
            ok!(host.publish_object_class_attributes(class, [Fuel]));
            *car = ok!(host.register_object_instance(class, None));
        }
        TimeAdvanceGrant(1.0) => act(host, *car),
        _ => {}
    })
}

#[test]
fn a_condition_on_an_attribute_fires_at_the_timestamp_of_its_update() {
    let fires = |watched, class, act| {
        let when = When::Condition(on_fuel(watched, |fuel| fuel == b'0'));
        let said = said([reader(), driver(class, act)], vec![speed_up(when)]).remove(0);
        said.split("; ").position(|speed| speed == "1")
    };
    fn drain(host: &mut dyn Host, car: u64) {
        ok!(host.update_attribute_values(car, [(Fuel, "5")], "", 3.0));
        ok!(host.update_attribute_values(car, [(Fuel, "0")], "", 4.0));
    }
    assert_eq!(fires(Vehicle, Vehicle, drain), Some(4));
    assert_eq!(fires(Vehicle, Truck, drain), Some(4));
    assert_eq!(fires(Truck, Vehicle, drain), None);
    let untimed = |host: &mut dyn Host, car: u64| {
        _ = ok!(host.update_attribute_values(car, [(Fuel, "0")], "", Untimed))
    };
    assert_eq!(fires(Vehicle, Vehicle, untimed), Some(2));
    let retracted = |host: &mut dyn Host, car: u64| {
        let message =
            ok!(host.update_attribute_values(car, [(Fuel, "0")], "", Retractable(4.0))).unwrap();
        ok!(host.retract(message));
    };
    assert_eq!(fires(Vehicle, Vehicle, retracted), None);
}

#[test]
fn a_trigger_follows_an_option_of_a_model_or_of_another_trigger() {
    let following = |when| said([reader(), chooser(1.0)], vec![speed_up(when)]);
    assert_eq!(
        following(after("way", Some("right"), 0.0)),
        ["0; 0; 0; 0; 0; 0", "0; 0; 1; 1; 1; 1"]
    );
    assert_eq!(following(after("way", None, 3.0)), ["0; 0; 0; 0; 1; 1"; 2]);
    let triggers = vec![speed_up(after("speed", Some("8"), 2.0)), sweep("speed", 1.0, &[7, 8])];
    assert_eq!(said([reader()], triggers), ["0; 7; 7; 7; 7; 7", "0; 8; 8; 1; 1; 1"]);
}

#[test]
fn an_interaction_is_sent_in_timestamp_order_unless_its_time_has_begun() {
    let listener = daily("listener", (), |(), host, callback| match callback {
        Joined(_) => [Signal, Note]
            .into_iter()
            .for_each(|kind| ok!(host.subscribe_interaction_class(kind, false))),
        ReceiveInteraction(it) => {
            assert_eq!(it.envelope.producer, RTI_HANDLE);
            say(host, text(callback));
        }
        _ => {}
    });
    let sending = |when| {
        let options = [("both", vec![send(Signal), send(Note)])];
        said([listener.clone(), chooser(2.0)], vec![trigger("news", when, options)]).remove(0)
    };
    assert_eq!(sending(When::At(2.0)), "Note stamped 2; Signal at 2");
    assert_eq!(sending(after("way", None, 0.0)), "Signal stamped 2; Note stamped 2");
}

#[test]
fn scenarios_of_one_replication_have_common_random_numbers() {
    // A faster one draws more numbers before the reseeding.
    let gambler = daily("gambler", (), |(), host, callback| match callback {
        TimeAdvanceGrant(1.0) => {
            (0..parameter(host, "speed")).for_each(|_| _ = host.study().random())
        }
        TimeAdvanceGrant(3.0) => {
            let numbers = (host.study().random(), host.study().random_keyed(1, 2));
            say(host, format!("{numbers:?}"));
        }
        _ => {}
    });
    let replications =
        trigger("replication", When::At(2.0), [1, 2].map(|it| (it, vec![Action::Reseed])));
    let numbers = said([gambler], vec![sweep("speed", 0.0, &[1, 2]), replications]);
    assert_eq!(numbers[..2], numbers[2..]);
    assert_ne!(numbers[0], numbers[1]);
}

#[test]
fn a_weight_is_the_product_of_the_probabilities_that_there_are() {
    let triggers = vec![
        with_probabilities(sweep("speed", 1.0, &[1, 2]), &[0.25, 0.75]),
        with_probabilities(sweep("load", 2.0, &[1, 2]), &[0.5, 0.5]),
    ];
    let mut plan = Plan { triggers, ..plan_until(4.0, [reader(), chooser(3.0)]) };
    let weights =
        |plan: &Plan| Vec::from_iter(run_every_way(plan).scenarios.iter().map(|it| it.weight));
    assert_eq!(weights(&plan), [[0.125; 4], [0.375; 4]].concat());
    plan.choose.insert("speed".into(), vec!["2".into()]);
    assert_eq!(weights(&plan), [0.375; 4]);
}

#[test]
fn a_bad_trigger_is_refused_before_the_run() {
    let error =
        |trigger| error_of(&Plan { triggers: vec![trigger], ..plan_until(5.0, [reader()]) });
    let lopsided = with_probabilities(sweep("speed", 9.0, &[1, 2]), &[0.5, 0.25]);
    for trigger in
        [sweep("speed", 9.0, &[]), sweep("speed", 9.0, &[1, 1]), sweep("a=b", 9.0, &[1]), lopsided]
    {
        assert!(matches!(error(trigger), Error::InvalidTrigger(_)));
    }
    for when in [When::At(-1.0), When::At(f64::NAN), after("way", None, -1.0)] {
        assert!(
            matches!(error(speed_up(when)), Error::InvalidTime { what, .. } if what.contains("hurry"))
        );
    }
}

#[test]
fn a_condition_that_cannot_be_tested_stops_the_run() {
    let error = |condition, act| {
        let plan = plan_until(5.0, [reader(), driver(Vehicle, act)]);
        error_of(&Plan { prune: vec![condition], ..plan }).to_string()
    };
    let broken = Condition {
        test: Arc::new(|_| Err("no way".into())),
        ..on_metric(metric(0, "day"), |_| true)
    };
    assert_eq!(error(broken, |_, _| {}), "cannot test `day` at time 0: no way");
    let malformed = error(on_fuel(Vehicle, |_| false), |host, car| {
        ok!(host.update_attribute_values(car, [(Fuel, "")], "", 3.0));
    });
    assert!(
        malformed.starts_with("cannot test `fuel` at time 3: a value of `Fuel` is malformed"),
        "{malformed}"
    );
}

#[test]
fn a_federate_that_is_held_back_gets_a_triggers_message_at_the_same_moment_in_every_mode() {
    let options = ["a", "b"].map(|name| (name, vec![send(Note)]));
    let triggers = vec![trigger("news", When::At(3.0), options)];
    let outcome = run_every_way(&Plan { triggers, ..plan_until(5.0, held_back()) });
    assert_eq!(words(&outcome.scenarios[1], 1), "Note stamped 3");
}
