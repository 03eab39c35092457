//! What a report needs of a run: drawings, the causes of clonings and the times of decisions.

use wasmfed_contract::{Callback::*, ExceptionKind::InvalidArgument, Point};
use wasmfed_study::{Cause, Drawing, Figure, Outcome, Pause, Run, Scenario};

use crate::harness::*;

fn at(x: f64) -> Point {
    Point { x, y: 0.0 }
}

fn drawings(scenario: &Scenario) -> Vec<Drawing> {
    scenario.sheets().flat_map(|sheet| sheet.drawings()).collect()
}

/// A walker that goes left or right from day 2 on and tells of it on day 4, and a listener.
fn walk() -> Plan {
    let walker = daily("walker", (0.0, 0.0), |(x, stride), host, callback| match callback {
        Joined(_) => ok!(host.publish_interaction_class(Note)),
        Decided(choice) => *stride = if choice.chosen == "left" { -1.0 } else { 1.0 },
        TimeAdvanceGrant(day) => {
            *x += *stride;
            host.study().record_positions("people", vec![at(*x)], vec![]).unwrap();
            match day {
                2.0 => decide(host, "way", None, &["left", "right"]),
                4.0 => _ = ok!(host.send_interaction(Note, vec![], &*x.to_string(), Untimed)),
                _ => {}
            }
        }
        _ => {}
    });
    let listener =
        daily("listener", (), |(), host, _| ok!(host.subscribe_interaction_class(Note, false)));
    plan_until(4.0, [walker, listener])
}

#[test]
fn a_scenario_has_the_drawings_from_before_its_fork_and_its_own() {
    let outcome = run_every_way(&walk());
    for (scenario, xs) in outcome.scenarios.iter().zip([[0, 0, -1, -2], [0, 0, 1, 2]]) {
        let expected = (1..).zip(xs).map(|(day, x)| Drawing {
            time: day.into(),
            layer: "people".into(),
            figure: Figure::Positions { points: vec![at(x.into())], values: vec![] },
        });
        assert_eq!(drawings(scenario), Vec::from_iter(expected));
        assert_eq!(scenario.choice_times, [Some(2.0)]);
    }
    let first_key = |scenario: &Scenario| scenario.sheets().next().unwrap().key();
    assert_eq!(first_key(&outcome.scenarios[0]), first_key(&outcome.scenarios[1]));
}

#[test]
fn a_cloning_names_the_decision_or_the_message_that_caused_it() {
    let causes = |outcome: Outcome| {
        let made = outcome.clonings.into_iter().filter(|cloning| cloning.kind != Merge);
        Vec::from_iter(made.map(|cloning| cloning.cause.unwrap()))
    };
    let message = Cause::Interaction { sender: 0, class: Argument::pass(Note) };
    assert_eq!(causes(run(&walk())), [Cause::Decision("way".into()), message]);
    let entire = run_with(&walk(), &options(CloningMode::Entire, 1));
    assert_eq!(causes(entire), [Cause::Entire, Cause::Entire]);
}

#[test]
fn a_checkpoint_keeps_drawings_causes_and_times() {
    let (plan, options) = (walk(), options(CloningMode::Incremental, 1));
    let mut first = Run::start(&plan, &options).unwrap();
    first.advance(Pause { before: Some(4.0), ..Pause::default() }).unwrap();
    let resumed = Run::resume(&plan, &options, first.checkpoint().unwrap()).unwrap();
    let (resumed, whole) = (resumed.finish().unwrap(), run(&plan));
    assert_eq!(results(&plan, &resumed), results(&plan, &whole));
    assert_eq!(resumed.clonings, whole.clonings);
}

#[test]
fn the_digest_covers_every_drawing() {
    let digest = |end: Option<f64>| {
        let [a] = join();
        let line = end.map(|end| vec![at(0.0), at(end)]);
        a.step(|host| line.map(|line| host.study().record_outline("roads", line).unwrap()));
        a.finish().digest
    };
    assert_eq!(digest(Some(1.0)), digest(Some(1.0)));
    assert!(![digest(None), digest(Some(2.0))].contains(&digest(Some(1.0))));
}

#[test]
fn an_unsound_figure_is_refused_and_leaves_nothing() {
    let [a] = join();
    a.advance(2.0);
    let refusals = a.step(|host| {
        let (study, origin) = (host.study(), at(0.0));
        [
            study.record_positions("", vec![origin], vec![]),
            study.record_positions("p", vec![origin], vec![1.0, 2.0]),
            study.record_positions("p", vec![at(f64::NAN)], vec![]),
            study.record_trip("t", origin, origin, 1.0, None),
            study.record_trip("t", origin, origin, f64::INFINITY, None),
            study.record_trip("t", origin, origin, 3.0, Some(f64::INFINITY)),
            study.record_grid("g", origin, 0.0, 1, vec![1.0]),
            study.record_grid("g", origin, 1.0, 0, vec![]),
            study.record_grid("g", origin, 1.0, 2, vec![1.0; 3]),
            study.record_outline("o", vec![origin]),
        ]
    });
    refusals.into_iter().for_each(|refusal| assert_raised(refusal, InvalidArgument));
    assert_eq!(drawings(&a.finish()), []);
}
