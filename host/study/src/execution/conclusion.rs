//! Turning an execution that has run out of steps into results.

use std::{
    collections::{BTreeMap, BTreeSet},
    mem,
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::FederateHandle;
use wasmfed_rti::Standstill;

use super::{Execution, Exploration, watch};
use crate::{
    Cloning, Digest, Failure, Metric, Plan, Scenario, Stats, Status, Warning, When,
    files::Legacies,
    history::{History, Ledger},
    services::Change,
    tree::{Leaf, Stage},
};

/// The results of one execution.
#[derive(Default)]
pub(crate) struct Findings {
    /// Each with its place in the tree.
    pub scenarios: Vec<(Vec<usize>, Scenario)>,
    pub clonings: Vec<Cloning>,
    pub stats: Stats,
    pub usage: Usage,
    /// The scenarios that are left to other executions.
    pub passed_over: Vec<Vec<usize>>,
}

/// Which parts of the plan came into play, to warn of those that did not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Usage {
    /// Decisions, with and without their keys.
    pub raised: BTreeSet<String>,
    pub changed: BTreeSet<Arc<Change>>,
    pub read: BTreeSet<Arc<Change>>,
    /// Of the metrics that are watched.
    pub recorded: BTreeSet<Metric>,
    /// Why the condition of an added trigger could not be tested, by its text.
    pub untestable: BTreeMap<String, String>,
    /// Why a federate's state could not be hashed.
    pub unmergeable: BTreeMap<FederateHandle, String>,
}

impl Usage {
    pub fn extend(&mut self, other: Self) {
        self.raised.extend(other.raised);
        self.changed.extend(other.changed);
        self.read.extend(other.read);
        self.recorded.extend(other.recorded);
        self.untestable.extend(other.untestable);
    }

    pub fn warnings(&self, plan: &Plan) -> Vec<Warning> {
        let is_unused = |name: &&String| !self.raised.contains(*name);
        let raised: Vec<_> = self.raised.iter().filter(|it| !it.contains('[')).cloned().collect();
        let never_raised = (plan.choose.keys().filter(is_unused).cloned())
            .map(|decision| Warning::NeverRaised { decision, raised: raised.clone() });
        let questions = plan.triggers.iter().filter(|trigger| !trigger.is_sampling);
        let never_fired = questions.filter(|it| is_unused(&&it.name)).map(|it| match it.when {
            When::At(time) if time > plan.until => {
                Warning::AfterTheEnd { trigger: it.name.clone(), time, until: plan.until }
            }
            _ => Warning::NeverFired(it.name.clone()),
        });
        let never_read = self.changed.difference(&self.read).map(|change| Warning::NeverRead {
            trigger: change.trigger.clone(),
            federate_type: change.federate_type.clone(),
            parameter: change.parameter.clone(),
        });
        let metrics = watch::metrics(plan).into_iter();
        let never_recorded = metrics.filter(|it| !self.recorded.contains(it)).map(|it| {
            let federate = &plan.federates[it.federate as usize];
            let name = format!("{}.{}", federate.name, it.name);
            match federate.parameters.contains_key(&it.name) {
                true => Warning::ParameterAsMetric(name),
                false => Warning::NeverRecorded(name),
            }
        });
        let untestable = self.untestable.clone().into_iter();
        let untestable =
            untestable.map(|(condition, cause)| Warning::Untestable { condition, cause });
        let unmergeable =
            self.unmergeable.iter().take(1).map(|(&federate, cause)| Warning::Unmergeable {
                federate: plan.federates[federate as usize].name.clone(),
                cause: cause.clone(),
            });
        never_raised
            .chain(never_fired)
            .chain(never_read)
            .chain(never_recorded)
            .chain(untestable)
            .chain(unmergeable)
            .collect()
    }
}

impl Execution<'_> {
    /// Ends the running scenarios, in which no step is left.
    pub(super) fn end_standstills(&mut self) {
        let running = self.tree.select(Leaf::is_running);
        if !running.is_empty() {
            // They have waited out the run, so a trigger that a fork adds would miss them.
            self.reached = Some(self.setting.plan.until);
        }
        self.tree.change(&running, |leaf| {
            let Standstill { waits, idle } =
                self.federation.standstill(leaf.span.start, self.setting.plan.until);
            let status = match waits.is_empty() {
                true => Status::Finished,
                false => Status::Failed(Arc::new(Failure::Deadlock(waits))),
            };
            leaf.stage = Stage::Ended { status, idle };
        });
        for clone in self.federation.retire(&running) {
            self.follow(clone);
        }
    }

    /// The results of the scenarios that have ended.
    pub fn conclude(mut self) -> Findings {
        let (plan, leaves) = (self.setting.plan, self.tree.into_leaves());
        let scenarios = scenarios(plan, leaves, self.ledger, &mut self.stats);
        Findings {
            scenarios,
            clonings: self.clonings,
            stats: self.stats,
            usage: self.usage,
            passed_over: match self.exploration {
                Exploration::Single { passed_over, .. } => passed_over,
                Exploration::Incremental | Exploration::Entire => Vec::new(),
            },
        }
    }
}

/// The results of the leaves that have ended, whose steps are added to the `stats`.
pub(super) fn scenarios(
    plan: &Plan,
    leaves: Vec<Leaf>,
    mut ledger: Ledger,
    stats: &mut Stats,
) -> Vec<(Vec<usize>, Scenario)> {
    let legacies = mem::take(&mut ledger.legacies);
    let histories = ledger.histories(&Vec::from_iter(leaves.iter().map(|it| it.span)));
    let mut scenarios = Vec::with_capacity(leaves.len());
    for (leaf, history) in leaves.into_iter().zip(histories) {
        let (ranks, steps) = (leaf.path.ranks(), history.tally.steps.0);
        if let Some(scenario) = scenario(plan, leaf, history, &legacies) {
            stats.steps_unshared = stats.steps_unshared.saturating_add(steps);
            scenarios.push((ranks, scenario));
        }
    }
    scenarios
}

fn scenario(plan: &Plan, leaf: Leaf, history: History, legacies: &Legacies) -> Option<Scenario> {
    let Stage::Ended { status, idle } = leaf.stage else { return None };
    let mut last_values = BTreeMap::new();
    for record in &history.records {
        last_values
            .extend(record.last_values().map(|(name, value)| ((record.federate, name), value)));
    }
    let metrics = last_values.into_iter().map(|((federate, name), value)| {
        (format!("{}.{name}", plan.federates[federate as usize].name), value)
    });
    Some(Scenario {
        id: leaf.path.id(|_| true),
        weight: leaf.path.weight(|_| true),
        choices: leaf.path.choices(),
        choice_times: leaf.path.times(),
        status,
        digest: Digest(history.tally.digest.0),
        metrics: metrics.collect(),
        resignations: leaf.resignations,
        idle,
        records: history.records,
        disks: legacies.of(leaf.span),
        atlas: history.atlas,
    })
}
