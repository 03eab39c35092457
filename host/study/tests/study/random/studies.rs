//! Merging, triggers and pruning: every scenario equals its separate run.

use std::collections::BTreeMap;

use wasmfed_contract::RTI_HANDLE;
use wasmfed_study::{Action, Cloning, CloningKind, Outcome, StepTrace, When};

use super::{
    coverage::{Coverage, variant, when},
    inquiry::{CLIMB, Inquiry, assert_same},
    seeds::for_all_seeds,
};
use crate::harness::*;

const FEATURES: &str = "
    merge many-merges merge-with-queued-messages split-after-merge failed-check
    At After metric-condition attribute-condition Set Send Reseed sent-Timestamp sent-Receive weighted
    pruned-by-condition pruned-by-rank
    FederationSaved FederationRestored RequestFederationRestoreFailed restored-in-some
    fork-after-restore respread respread-and-restored
";

#[test]
fn with_merging_triggers_and_saves_every_scenario_equals_its_separate_run() {
    for_all_seeds(60, FEATURES, check);
}

fn check(seed: u64, coverage: &Coverage) {
    let mut inquiry = Inquiry::generate(seed);
    let other = inquiry.options();
    let plan = &inquiry.plan;
    let outcome = run(plan);
    let alone = outcome.scenarios.iter().map(|it| run_traced(&plan.only(&it.choices)));
    let (separate, traces): (Vec<_>, Vec<_>) = alone.unzip();
    assert_same(&results(plan, &outcome), &separate, "with merging");
    let steps: usize = traces.iter().map(Vec::len).sum();
    assert_eq!(outcome.stats.steps_unshared, steps as u64);
    let other = if seed.is_multiple_of(6) {
        Options { cloning: CloningMode::None, ..other }
    } else {
        other
    };
    assert_same(&results(plan, &run_with(plan, &other)), &separate, &format!("{other:?}"));
    separate.iter().for_each(|scenario| check_weight(plan, scenario));

    let unpruned = match plan.prune.is_empty() {
        true => separate.clone(),
        false => results_of(&Plan { prune: vec![], ..plan.clone() }),
    };
    check_survivors(&separate, &unpruned);
    let ranked = results_of(&Plan { rankings: vec![inquiry.analyst.ranking()], ..plan.clone() });
    check_survivors(&ranked, &unpruned);

    let pruned = |all: &[Results]| all.iter().any(is_pruned);
    coverage.count(when(pruned(&separate), "pruned-by-condition"));
    coverage.count(when(pruned(&ranked) && !pruned(&separate), "pruned-by-rank"));
    coverage.count(merging_features(&outcome, &traces));
    coverage.count(trigger_features(plan, &separate, &traces));
    coverage.count(saving_features(&separate, &traces));
}

fn is_pruned(scenario: &Results) -> bool {
    matches!(scenario.status, Status::Pruned(_))
}

/// Survivors are what they would have been anyway, and the others are the beginning of that.
fn check_survivors(pruned: &[Results], unpruned: &[Results]) {
    for whole in unpruned {
        let part = pruned.iter().find(|it| whole.choices.starts_with(&it.choices));
        let part = part.unwrap_or_else(|| panic!("{} is lost", whole.id));
        if is_pruned(part) {
            let mut outputs = whole.output.iter().zip(&part.output);
            assert!(outputs.all(|(whole, part)| whole.starts_with(part)), "{}", part.id);
        } else {
            assert_eq!(part, whole, "pruning changed a survivor");
        }
    }
}

pub fn check_weight(plan: &Plan, scenario: &Results) {
    let probability = |(decision, option): &(String, String)| {
        let place: usize = option.parse().ok()?;
        match plan.triggers.iter().find(|trigger| trigger.name == *decision) {
            Some(trigger) => trigger.options[place].probability,
            None => (decision == "route").then(|| super::call::THREE_CHANCES[place]),
        }
    };
    assert_eq!(scenario.weight, scenario.choices.iter().filter_map(probability).product::<f64>());
}

fn merging_features(outcome: &Outcome, traces: &[Vec<StepTrace>]) -> Vec<String> {
    let is_merge = |it: &Cloning| it.kind == CloningKind::Merge;
    let merges = Vec::from_iter(outcome.clonings.iter().filter(|it| is_merge(it)));
    // A merge does not name its scenarios, so look for what is true of all of them.
    let has_queue = |merge: &&Cloning| traces.iter().all(|trace| is_queued(trace, merge));
    let is_undone = |merge: &&Cloning| {
        let mut own = outcome.clonings.iter().filter(|it| it.federate == merge.federate);
        own.any(|it| it.kind == CloningKind::Passive && it.time > merge.time)
    };
    let features = [
        when(!merges.is_empty(), "merge"),
        when(merges.len() > 10, "many-merges"),
        when(merges.iter().any(has_queue), "merge-with-queued-messages"),
        when(merges.iter().any(is_undone), "split-after-merge"),
        when(outcome.stats.merge_checks > 2 * merges.len() as u64, "failed-check"),
    ];
    features.into_iter().flatten().collect()
}

/// Whether a message was sent before a merge, and received after it.
fn is_queued(trace: &[StepTrace], merge: &Cloning) -> bool {
    let tag = |callback: &Callback| match callback {
        Callback::ReceiveInteraction(it) if !it.tag.is_empty() => Some(it.tag.to_vec()),
        Callback::ReflectAttributeValues(it) => Some(it.tag.to_vec()),
        _ => None,
    };
    let before = trace.iter().filter(|step| step.moment.time() < merge.time);
    let sent = Vec::from_iter(before.flat_map(|step| &step.conduct.sent).filter_map(tag));
    let after =
        trace.iter().filter(|it| it.federate == merge.federate && it.moment.time() > merge.time);
    after.flat_map(|step| &step.received).filter_map(tag).any(|tag| sent.contains(&tag))
}

pub fn trigger_features(
    plan: &Plan,
    scenarios: &[Results],
    traces: &[Vec<StepTrace>],
) -> Vec<String> {
    let choices: BTreeMap<_, _> = scenarios.iter().flat_map(|it| it.choices.clone()).collect();
    let fired = plan.triggers.iter().filter(|trigger| choices.contains_key(&trigger.name));
    let mut features = Vec::new();
    for trigger in fired.filter(|trigger| trigger.options.len() > 1) {
        features.push(match &trigger.when {
            When::Condition(it) if it.attributes.is_some() => "attribute-condition".into(),
            When::Condition(_) => "metric-condition".into(),
            other => variant(other),
        });
        features.extend(trigger.options.iter().flat_map(|it| &it.actions).map(variant::<Action>));
    }
    for callback in traces.iter().flatten().flat_map(|step| &step.received) {
        if let Callback::ReceiveInteraction(it) = callback
            && it.envelope.producer == RTI_HANDLE
        {
            features.push(format!("sent-{:?}", it.envelope.received_order));
        }
    }
    features.extend(when(scenarios.iter().any(|it| it.weight < 1.0), "weighted"));
    features
}

fn saving_features(scenarios: &[Results], traces: &[Vec<StepTrace>]) -> Vec<String> {
    let is_restored = |step: &StepTrace| {
        step.received.iter().any(|it| matches!(it, Callback::FederationRestored(_)))
    };
    let restored = traces.iter().filter(|trace| trace.iter().any(is_restored)).count();
    let forks_later = |trace: &Vec<StepTrace>| {
        let (before, after) =
            trace.split_at(trace.iter().position(is_restored).unwrap_or(trace.len()));
        let decisions = |steps: &[StepTrace]| {
            Vec::from_iter(steps.iter().flat_map(|it| it.conduct.decisions.clone()))
        };
        decisions(after).iter().any(|decision| !decisions(before).contains(decision))
    };
    let is_respread = scenarios.iter().filter(|it| it.choices.len() > CLIMB).count() > 2;
    let situations = [
        when((1..scenarios.len()).contains(&restored), "restored-in-some"),
        when(traces.iter().any(forks_later), "fork-after-restore"),
        when(is_respread, "respread"),
        when(is_respread && restored > 0, "respread-and-restored"),
    ];
    let callbacks = traces.iter().flatten().flat_map(|step| &step.received).map(variant);
    callbacks.chain(situations.into_iter().flatten()).collect()
}
