//! With every service, triggers and failures, a community has the same results however it is run:
//! in one process, from checkpoints, or as members on a network where much goes wrong.

use fastrand::Rng;
use wasmfed_contract::RTI_HANDLE;
use wasmfed_study::{StepTrace, When};

use super::shapes::Shape;
use crate::{
    harness::*,
    random::{
        checkpoints::{check_fork, check_relay},
        coverage::{situation, variant, when},
        federation::Federation,
        inquiry::{Inquiry, assert_same},
        seeds::for_all_seeds,
        studies::{check_weight, trigger_features},
    },
};

/// The deliveries among these are between members.
const STUDIES: &str = "
    star layers loop hub Active Passive Merge Finished Pruned Crash Deadlock mixed-fates
    crash-and-resign broken-lookahead At After metric-condition attribute-condition Set Send Reseed
    update-Timestamp update-Receive interaction-Timestamp interaction-Receive removal-Receive
    acquired-from-afar secret
";
const CHECKPOINTS: &str = "often-resumed several-scenarios added-trigger narrower later-end";
const MISHAPS: &str = "
    lost doubled overtaken restarted restarted-after-the-end haunted saved several-scenarios failed
";

#[test]
fn every_scenario_equals_its_separate_run() {
    for_all_seeds(36, STUDIES, |seed, coverage| {
        let (mut inquiry, shape) = generate(seed);
        let mut other = inquiry.options();
        let (plan, dice) = (&inquiry.plan, &mut inquiry.analyst.dice);
        let outcome = run(plan);
        let all = results(plan, &outcome);
        if all.len() < 20 {
            other.cloning = [CloningMode::None, CloningMode::Entire][dice.usize(..2)];
        }
        assert_same(&results(plan, &run_with(plan, &other)), &all, &format!("{other:?}"));
        all.iter().for_each(|scenario| check_weight(plan, scenario));

        let sample = dice.choose_multiple(all.iter().cloned(), 3);
        let alone = sample.iter().map(|it| run_traced(&plan.only(&it.choices)));
        let (separate, traces): (Vec<_>, Vec<_>) = alone.unzip();
        assert_same(&sample, &separate, "alone");

        let steps = || traces.iter().flatten();
        let mut sent = steps().flat_map(|step| &step.conduct.sent);
        coverage.count(when(sent.any(|it| is_secret(&shape, it)), "secret"));
        steps().for_each(|step| assert_no_leak(&shape, step));

        coverage.count_study(&outcome);
        coverage.count(shape.features().chain(all.iter().map(fate)));
        coverage.count(trigger_features(plan, &all, &traces));
        coverage.count(steps().flat_map(|step| crossings(&shape, step)));
    });
}

#[test]
fn a_checkpoint_at_any_moment_changes_no_result() {
    for_all_seeds(18, CHECKPOINTS, |seed, coverage| {
        let (mut inquiry, _) = generate(seed + (1 << 32));
        let unbroken = results_of(&inquiry.plan);
        let checkpoints = check_relay(&mut inquiry, &unbroken, coverage);
        // Members run ahead of each other, so a late checkpoint leaves a fork nothing to change.
        let early = checkpoints[..checkpoints.len().div_ceil(2)].iter().cloned();
        let checkpoint = inquiry.analyst.dice.choice(early).unwrap();
        check_fork(&mut inquiry, &unbroken, checkpoint, coverage);
    });
}

#[test]
fn no_mishap_of_the_network_or_of_a_node_changes_a_result() {
    for_all_seeds(16, MISHAPS, |seed, coverage| {
        let (mut inquiry, _) = generate(seed + (2 << 32));
        inquiry.plan.rankings.extend((seed % 4 == 3).then(|| inquiry.analyst.ranking()));
        let plan = &inquiry.plan.clone();
        let expected = results_of(plan);
        let mut network = Network::start(plan, || inquiry.options());
        let mishaps = (0..600).filter_map(|_| spoil(&mut network, &mut inquiry));
        coverage.count(mishaps.map(str::to_owned));
        assert_same(&results(plan, &network.finish()), &expected, "on a network");
        coverage.count(when(expected.len() > 3, "several-scenarios"));
        let has_failed = |it: &Results| matches!(it.status, Status::Failed(_));
        coverage.count(when(expected.iter().any(has_failed), "failed"));
    });
}

/// A study as in the other properties, whose federates mostly stamp their messages late enough.
fn generate(seed: u64) -> (Inquiry, Shape) {
    let mut dice = Rng::with_seed(seed.rotate_left(19));
    let mut federation = Federation::converging(seed);
    // The climber's place is left for it, in case that it comes.
    let federates = federation.size() + 1;
    let mut shape = Shape::generate(&mut dice, federates, &[0.25, 0.25, 0.5]);
    federation
        .stamp_later(|handle| if dice.u32(..3) == 0 { 0.0 } else { shape.reach(handle) + 0.5 });
    if seed.is_multiple_of(4) {
        federation.make_fragile();
    }
    let mut inquiry = Inquiry::about(&federation, seed);
    for member in &mut shape.community.members {
        member.federates.retain(|&handle| (handle as usize) < inquiry.plan.federates.len());
    }
    let (plan, analyst) = (&mut inquiry.plan, &mut inquiry.analyst);
    match seed % 4 {
        1 => {
            let when = When::Condition(on_fuel(Vehicle, |_| true));
            plan.triggers.push(analyst.trigger("fuelled", when, 2));
        }
        2 => plan.prune.push(analyst.condition(16)),
        _ => {}
    }
    // Any member may update an attribute, so a condition that also read a metric would be an error.
    let firing = plan.triggers.iter_mut().filter_map(|trigger| match &mut trigger.when {
        When::Condition(condition) => Some(condition),
        _ => None,
    });
    let mixed = firing.chain(&mut plan.prune).filter(|it| it.attributes.is_some());
    mixed.for_each(|condition| condition.metrics.clear());
    if seed.is_multiple_of(3) {
        let secretive = shape.member_of(1);
        let hidden = &mut shape.community.members[secretive].hidden;
        hidden.attributes.push((Vehicle.handle(), Position.handle()));
        hidden.interaction_classes.push(Alarm.handle());
    }
    inquiry.plan.community = Some(shape.community.clone());
    (inquiry, shape)
}

/// Lets one thing happen, and names it if it is a mishap.
fn spoil(network: &mut Network<'_>, inquiry: &mut Inquiry) -> Option<&'static str> {
    let dice = &mut inquiry.analyst.dice.fork();
    let member = dice.usize(..network.nodes.len());
    let packet = dice.choice(0..network.in_flight.len());
    match (dice.u32(..100), packet) {
        (0..5, Some(packet)) => {
            network.in_flight.remove(packet);
            return Some("lost");
        }
        (5..8, Some(_)) => {
            // A copy of any frame, however old.
            network.deliver(&dice.choice(&network.tapped)?.clone());
            return Some("doubled");
        }
        (8..60, Some(packet)) => {
            let is_next = dice.u32(..4) > 0;
            let packet = network.in_flight.remove(if is_next { 0 } else { packet });
            network.deliver(&packet);
            return (!is_next).then_some("overtaken");
        }
        (60..64, _) => network.hail(member),
        (64..68, _) => {
            network.save(member, dice.bool());
            return Some("saved");
        }
        (68..70, _) => {
            let replaced = network.replace(member, &inquiry.options(), dice);
            if replaced.has_ended {
                return Some("restarted-after-the-end");
            }
            if network.ghosts.len() < 2 && dice.bool() {
                network.ghosts.push(replaced);
                return Some("haunted");
            }
            return Some("restarted");
        }
        _ => network.advance(member, dice.bool().then(|| dice.u64(1..8))),
    }
    None
}

/// Whether a message has something that its sender's member hides.
fn is_secret(shape: &Shape, callback: &Callback) -> bool {
    let sender = callback.envelope().map(|it| it.producer).filter(|&it| it != RTI_HANDLE);
    sender.is_some_and(|it| !shape.community.members[shape.member_of(it)].hidden.is_empty())
        && match callback {
            Callback::ReflectAttributeValues(it) => {
                it.values.iter().any(|value| value.handle == Position.handle())
            }
            Callback::ReceiveInteraction(it) => it.interaction_class == Alarm.handle(),
            _ => false,
        }
}

fn assert_no_leak(shape: &Shape, step: &StepTrace) {
    for secret in step.received.iter().filter(|it| is_secret(shape, it)) {
        let sender = secret.envelope().unwrap().producer;
        assert_eq!(shape.member_of(sender), shape.member_of(step.federate), "{}", text(secret));
    }
}

fn fate(scenario: &Results) -> String {
    match &scenario.status {
        Status::Failed(it) if format!("{it:?}").contains("lookahead") => "broken-lookahead".into(),
        Status::Failed(failure) => variant(failure),
        other => variant(other),
    }
}

fn crossings(shape: &Shape, step: &StepTrace) -> impl Iterator<Item = String> {
    let is_afar = move |other| {
        other != RTI_HANDLE && shape.member_of(other) != shape.member_of(step.federate)
    };
    step.received.iter().filter_map(move |callback| match callback {
        // The upper half of a handle is its registrant.
        Callback::AttributeOwnershipAcquisitionNotification(it) => {
            when(is_afar((it.object >> 32) as u32), "acquired-from-afar")
        }
        _ => situation(callback)
            .filter(|_| callback.envelope().is_some_and(|it| is_afar(it.producer))),
    })
}
