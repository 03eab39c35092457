//! What can be seen of a run that is paused.

use wasmfed_contract::{Callback::*, ParameterValue};
use wasmfed_study::{Federate, Pause, Run, Running};

use crate::harness::*;

/// Each day it sends its parameter `speed` as its vehicle's fuel, and records the day.
fn driver() -> Federate {
    daily("driver", 0, |car, host, callback| match *callback {
        Joined(_) => {
            ok!(host.publish_object_class_attributes(Vehicle, [Fuel]));
            *car = ok!(host.register_object_instance(Vehicle, None));
        }
        TimeAdvanceGrant(4.0) => {
            let car = *car;
            ok!(host.delete_object_instance(car, "", None::<f64>));
        }
        TimeAdvanceGrant(day) if day < 4.0 => {
            let (car, fuel) = (*car, ["0", "1", "2"][parameter(host, "speed") as usize]);
            ok!(host.update_attribute_values(car, [(Fuel, fuel)], "", day + 10.0));
            host.study().record_metric("day", day).unwrap();
        }
        _ => {}
    })
}

fn varied() -> Plan {
    Plan { triggers: vec![sweep("speed", 2.0, &[1, 2])], ..plan_until(6.0, [driver()]) }
}

fn start(plan: &Plan) -> Run<'_> {
    Run::keeping_values(plan, &options(CloningMode::Incremental, 1), None).unwrap()
}

fn run_up_to(run: &mut Run<'_>, time: f64) {
    run.advance(Pause { before: Some(time), ..Pause::default() }).unwrap();
}

/// The fuel of each vehicle of each scenario.
fn fuel(run: &Run<'_>) -> Vec<String> {
    let of_scenario = |scenario: Running<'_>| {
        let fuel = run.objects(scenario).map(|car| {
            match run.last_value(scenario, car.object, Fuel.handle()) {
                Some(it) => format!("{} at {:?}", String::from_utf8_lossy(&it.value), it.timestamp),
                None => "unknown".to_owned(),
            }
        });
        format!("{}: {}", scenario.id(), String::from_iter(fuel))
    };
    run.running().map(of_scenario).collect()
}

#[test]
fn each_scenario_has_its_own_objects_and_parameters() {
    let plan = varied();
    let mut run = start(&plan);
    run_up_to(&mut run, 2.0);
    assert_eq!(fuel(&run), ["base: 0 at Some(11.0)"]);
    assert_eq!((run.reached(), run.next_time()), (Some(1.0), Some(2.0)));
    run_up_to(&mut run, 3.0);
    assert_eq!(fuel(&run), ["speed=1: 1 at Some(12.0)", "speed=2: 2 at Some(12.0)"]);
    let speeds = run.running().map(|it| run.parameter(it, 0, "speed").cloned());
    assert_eq!(Vec::from_iter(speeds), [1, 2].map(|it| Some(ParameterValue::Integer(it))));
    run_up_to(&mut run, 5.0);
    assert_eq!(fuel(&run), ["speed=1: ", "speed=2: "]);
}

#[test]
fn only_a_run_that_is_asked_to_keeps_values_and_its_checkpoints_have_them() {
    let (plan, options) = (varied(), options(CloningMode::Incremental, 1));
    let mut run = start(&plan);
    run_up_to(&mut run, 2.0);
    let checkpoint = run.checkpoint().unwrap();
    let keeping = Run::keeping_values(&plan, &options, Some(checkpoint.clone())).unwrap();
    assert_eq!(fuel(&keeping), ["base: 0 at Some(11.0)"]);
    let mut plain = Run::resume(&plan, &options, checkpoint).unwrap();
    assert_eq!(fuel(&plain), ["base: unknown"]);
    run_up_to(&mut plain, 3.0);
    assert_eq!(fuel(&plain), ["speed=1: unknown", "speed=2: unknown"]);
}

#[test]
fn the_results_so_far_are_those_of_a_run_that_ends_there() {
    let plan = varied();
    let mut run = start(&plan);
    run_up_to(&mut run, 3.0);
    assert_eq!(results(&plan, &run.outcome_so_far()), results_of(&Plan { until: 2.5, ..varied() }));
    assert_eq!(results(&plan, &run.finish().unwrap()), results_of(&plan));
}

#[test]
fn a_regulator_that_asks_for_nothing_is_seen_to_hold_the_others_back() {
    let sleeper = model("sleeper", (), |(), host, callback| {
        if let Joined(_) = callback {
            ok!(host.enable_time_regulation(2.5));
        }
        Ok(())
    });
    let plan = plan_until(9.0, [driver(), sleeper]);
    let mut run = start(&plan);
    let mut timings_at = |time| {
        run_up_to(&mut run, time);
        let timings = run.timings(run.running().next().unwrap()).into_iter();
        Vec::from_iter(timings.map(|it| (it.time, it.request, it.earliest_send, it.held_by)))
    };
    let request = |time| Some(format!("time-advance-request {time}"));
    let asleep = (0.0, None, Some(2.5), None);
    assert_eq!(timings_at(2.0), [(1.0, request(2), Some(2.5), None), asleep.clone()]);
    assert_eq!(timings_at(8.0), [(2.0, request(3), Some(3.5), Some(1)), asleep]);
}
