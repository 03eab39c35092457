//! A community gives each federate the timestamped deliveries of the flat federation, and its
//! untimed ones later by the lookaheads on the way.

use std::collections::BTreeSet;

use fastrand::Rng;
use wasmfed_study::StepTrace;

use super::{
    shapes::Shape,
    trader::{is_timed, trader},
};
use crate::{
    harness::*,
    random::{
        coverage::{Coverage, situation, variant, when},
        seeds::for_all_seeds,
    },
};

/// The deliveries among these are between members.
const FEATURES: &str = "
    star layers loop hub several-links-apart Tar Tara Nmr Nmra Retract Resign Move Associate
    update-Timestamp interaction-Timestamp removal-Timestamp directed-Timestamp just-in-time
    interaction-Receive DiscoverObjectInstance late-discovery
    deciders-in-several-members one-decision-in-several-members uneven-tree Passive Merge
";

#[test]
fn a_community_gives_the_deliveries_and_metrics_of_the_flat_federation() {
    for_all_seeds(40, FEATURES, check);
}

fn check(seed: u64, coverage: &Coverage) {
    // Looking up a name runs a plan, which must not happen within a step.
    Vehicle.handle();
    let mut dice = Rng::with_seed(seed);
    let size = dice.u32(3..=5);
    let shape = Shape::generate(&mut dice, size, &[0.25, 0.5, 0.5, 1.0]);
    let traders = (0..size).map(|handle| {
        trader(&format!("trader{handle}"), dice.u64(..), shape.reach(handle).max(0.5))
    });
    let flat = plan(traders);
    let flat = Plan { until: f64::from(dice.u32(4..10)), ..flat };
    let divided = divided(flat.clone(), shape.community.clone());

    let outcome = run(&divided);
    let [expected, found] =
        [results_of(&flat), results(&divided, &outcome)].map(|mut scenarios| {
            scenarios.sort_by(|a, b| a.id.cmp(&b.id));
            scenarios
        });
    let ids = |scenarios: &[Results]| Vec::from_iter(scenarios.iter().map(|it| it.id.clone()));
    assert_eq!(ids(&found), ids(&expected));
    for (found, expected) in found.iter().zip(&expected) {
        assert_same_deliveries(found, expected);
    }

    let scenario = &expected[dice.usize(..expected.len())];
    let [flat, divided] = [flat, divided].map(|plan| run_traced(&plan.only(&scenario.choices)).1);
    let delayed = untimed(&flat, |from, to| shape.distance(from, to));
    assert_eq!(untimed(&divided, |_, _| 0.0), delayed, "{}", scenario.id);

    let depths = BTreeSet::from_iter(found.iter().map(|scenario| scenario.choices.len()));
    coverage.count(shape.features().chain(when(depths.len() > 1, "uneven-tree")));
    coverage.count(outcome.clonings.iter().map(|cloning| variant(&cloning.kind)));
    coverage.count(calls(scenario).chain(crossings(&shape, &divided)));
}

fn assert_same_deliveries(found: &Results, expected: &Results) {
    for (federate, outputs) in found.output.iter().zip(&expected.output).enumerate() {
        let [found_lines, expected_lines] = [outputs.0, outputs.1].map(|it| it.lines().chain([""]));
        for (found_line, expected_line) in found_lines.zip(expected_lines) {
            assert_eq!(found_line, expected_line, "{}, trader{federate}", found.id);
        }
    }
    assert_eq!((&found.status, &expected.status), (&Status::Finished, &Status::Finished));
    assert_eq!((&found.metrics, &found.samples), (&expected.metrics, &expected.samples));
}

fn sender(callback: &Callback) -> Option<u32> {
    match callback {
        Callback::DiscoverObjectInstance(it) => Some(it.producer),
        _ => callback.envelope().map(|it| it.producer),
    }
}

/// Each discovery and each message in receive order, with its receiver and its time plus a `delay`.
/// Those after a receiver's last grant are left out, for it may have resigned.
fn untimed(trace: &[StepTrace], delay: impl Fn(u32, u32) -> f64) -> Vec<String> {
    let is_grant = |it: &Callback| matches!(it, Callback::TimeAdvanceGrant(_));
    let mut deliveries = Vec::new();
    for step in trace {
        let mut own = trace.iter().filter(|it| it.federate == step.federate);
        let last = own.rfind(|it| it.received.iter().any(is_grant));
        for callback in step.received.iter().filter(|it| !is_timed(it)) {
            let Some(sender) = sender(callback) else { continue };
            let time = step.moment.time() + delay(sender, step.federate);
            if last.is_some_and(|last| time < last.moment.time()) {
                deliveries.push(format!("{} at {time}: {}", step.federate, text(callback)));
            }
        }
    }
    deliveries.sort();
    deliveries
}

/// The words of the calls that succeeded.
fn calls(scenario: &Results) -> impl Iterator<Item = String> {
    let lines = scenario.output.iter().flat_map(|output| output.lines());
    let words = lines.filter(|it| !it.contains("Err(")).flat_map(|it| it.split(['(', ',']).take(2));
    words.filter(|word| word.chars().all(char::is_alphabetic)).map(str::to_owned)
}

fn crossings(shape: &Shape, trace: &[StepTrace]) -> Vec<String> {
    let longest = shape.community.links.iter().map(|link| link.lookahead).fold(0.0, f64::max);
    let (mut seen, mut deciders) = (Vec::new(), BTreeSet::new());
    for step in trace {
        for callback in &step.received {
            if let Callback::Decided(it) = callback {
                deciders.insert((&it.decision, shape.member_of(step.federate)));
            }
            let distance = sender(callback).map_or(0.0, |it| shape.distance(it, step.federate));
            if distance == 0.0 {
                continue;
            }
            let is_discovery = matches!(callback, Callback::DiscoverObjectInstance(_));
            let sent = trace.iter().find(|it| it.conduct.sent.contains(callback));
            let is_just_in_time = sent.zip(callback.envelope()).is_some_and(|(sent, envelope)| {
                envelope.time == Some(sent.moment.time() + distance)
            });
            seen.extend([variant(callback)].into_iter().chain(situation(callback)));
            seen.extend(when(distance > longest, "several-links-apart"));
            seen.extend(when(is_just_in_time, "just-in-time"));
            seen.extend(when(is_discovery && step.moment.time() > distance, "late-discovery"));
        }
    }
    let (decisions, members): (BTreeSet<_>, BTreeSet<_>) = deciders.iter().copied().unzip();
    seen.extend(when(members.len() > 1 && decisions.len() > 1, "deciders-in-several-members"));
    seen.extend(when(deciders.len() > decisions.len(), "one-decision-in-several-members"));
    seen
}
