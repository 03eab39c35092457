//! What a study adds to the HLA: identity, parameters, metrics, clocks and random numbers.

use wasmfed_contract::{DecisionOption, ExceptionKind::InvalidArgument, Identity, ParameterValue};

use crate::harness::*;

#[test]
fn a_federate_knows_its_place() {
    let [_, _, c] = join_with(|plan| {
        [0, 2].into_iter().for_each(|it| plan.federates[it].federate_type = "car".into())
    });
    c.step(|host| {
        let identity =
            Identity { handle: 2, name: "c".into(), federate_type: "car".into(), index: 1 };
        assert_eq!(host.study().get_identity(), identity);
        assert_eq!(host.study().get_federates_of_type("car"), [0, 2]);
        assert!(host.study().get_federates_of_type("boat").is_empty());
    });
}

#[test]
fn a_federate_reads_only_its_own_parameters() {
    let speed = ParameterValue::Real(2.5);
    let [a, b] =
        join_with(|plan| plan.federates[0].parameters = [("speed".into(), speed.clone())].into());
    assert_eq!(a.step(|host| host.study().get_parameter("speed")), Some(speed));
    assert_eq!(b.step(|host| host.study().get_parameter("speed")), None);
}

#[test]
fn metrics_are_finite_and_recorded_at_the_federates_time() {
    let [a] = join();
    let record = |value| a.step(move |host| host.study().record_metric("cost", value));
    record(1.0).unwrap();
    a.advance(4.0);
    record(2.0).unwrap();
    assert_raised(record(f64::NAN), InvalidArgument);
    assert_raised(record(f64::INFINITY), InvalidArgument);
    let scenario = a.finish();
    assert_eq!(scenario.metrics, [("a.cost".into(), 2.0)].into());
    let samples = Vec::from_iter(scenario.samples().map(|it| (it.metric, it.time, it.value)));
    assert_eq!(samples, [("cost", 0.0, 1.0), ("cost", 4.0, 2.0)]);
}

#[test]
fn a_decision_needs_distinct_options_and_sound_probabilities() {
    let [a] = join();
    let decide = |options: &[(&str, Option<f64>)]| {
        let option =
            |&(name, probability): &(&str, _)| DecisionOption { name: name.into(), probability };
        let options = options.iter().map(option).collect();
        a.step(|host| host.study().decide("policy", None, options))
    };
    let unsound: [&[_]; 6] = [
        &[],
        &[("x", None), ("x", None)],
        &[("x", Some(1.0)), ("y", None)],
        &[("x", Some(0.5)), ("y", Some(0.6))],
        &[("x", Some(1.5)), ("y", Some(-0.5))],
        &[("x", Some(f64::NAN))],
    ];
    unsound.into_iter().for_each(|options| assert_raised(decide(options), InvalidArgument));
    decide(&[("x", Some(1.0))]).unwrap();
    hears!(a, "policy=x");
}

#[test]
fn clocks_follow_logical_time() {
    let [a] = join_with(|plan| plan.seconds_per_unit = 60.0);
    a.advance(1.5);
    assert_eq!(a.step(|host| host.system().now()), 90_000_000_000);
}

#[test]
fn a_random_stream_depends_on_the_seed_and_the_federates_name_alone() {
    let draws = |seed, names: [&str; 2]| {
        let actors: [Actor; 2] = join_with(|plan| {
            plan.seed = seed;
            plan.federates.iter_mut().zip(names).for_each(|(it, name)| it.name = name.into());
        });
        actors.each_ref().map(|it| it.step(|host| [host.study().random(), host.study().random()]))
    };
    let [x, y] = draws(1, ["x", "y"]);
    assert!(x != y && x[0] != x[1]);
    assert_eq!(draws(1, ["y", "x"]), [y, x]);
    assert_ne!(draws(2, ["x", "y"])[0], x);
}

#[test]
fn a_keyed_draw_depends_on_its_keys_and_on_no_other_draw() {
    let [a, b] = join();
    let keyed =
        |it: &Actor, entity, event| it.step(move |host| host.study().random_keyed(entity, event));
    let first = keyed(&a, 1, 2);
    a.step(|host| host.study().random());
    assert_eq!(keyed(&a, 1, 2), first);
    assert!(![keyed(&a, 2, 1), keyed(&a, 1, 3), keyed(&a, 0, 2), keyed(&b, 1, 2)].contains(&first));
}
