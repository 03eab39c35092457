//! Turning an execution that has run out of steps into results.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use wasmfed_contract::FederateHandle;
use wasmfed_rti::{ScenarioSet, Standstill};

use super::{Execution, Exploration, watch};
use crate::{
    Cloning, Digest, Failure, Plan, Scenario, Stats, Status, Warning, history::History,
    services::Change, tree::Leaf,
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
#[derive(Debug, Default)]
pub(crate) struct Usage {
    /// Decisions, with and without their keys.
    pub raised: BTreeSet<String>,
    pub changed: BTreeSet<Arc<Change>>,
    pub read: BTreeSet<Arc<Change>>,
    /// Places in [`watch::metrics`].
    pub recorded: BTreeSet<usize>,
    /// Why a federate's state could not be hashed.
    pub unmergeable: BTreeMap<FederateHandle, String>,
}

impl Usage {
    pub fn extend(&mut self, other: Self) {
        self.raised.extend(other.raised);
        self.changed.extend(other.changed);
        self.read.extend(other.read);
        self.recorded.extend(other.recorded);
    }

    pub fn warnings(&self, plan: &Plan) -> Vec<Warning> {
        let is_unused = |name: &&String| !self.raised.contains(*name);
        let raised: Vec<_> = self.raised.iter().filter(|it| !it.contains('[')).cloned().collect();
        let never_raised = (plan.choose.keys().filter(is_unused).cloned())
            .map(|decision| Warning::NeverRaised { decision, raised: raised.clone() });
        let questions = plan.triggers.iter().filter(|trigger| !trigger.is_sampling);
        let never_fired =
            questions.map(|it| &it.name).filter(is_unused).cloned().map(Warning::NeverFired);
        let never_read = self.changed.difference(&self.read).map(|change| Warning::NeverRead {
            trigger: change.trigger.clone(),
            federate_type: change.federate_type.clone(),
            parameter: change.parameter.clone(),
        });
        let metrics = watch::metrics(plan).into_iter().enumerate();
        let never_recorded =
            metrics.filter(|(place, _)| !self.recorded.contains(place)).map(|(_, it)| {
                Warning::NeverRecorded(format!(
                    "{}.{}",
                    plan.federates[it.federate as usize].name, it.name
                ))
            });
        let unmergeable =
            self.unmergeable.iter().take(1).map(|(&federate, cause)| Warning::Unmergeable {
                federate: plan.federates[federate as usize].name.clone(),
                cause: cause.clone(),
            });
        never_raised
            .chain(never_fired)
            .chain(never_read)
            .chain(never_recorded)
            .chain(unmergeable)
            .collect()
    }
}

impl Execution<'_> {
    pub(super) fn conclude(mut self) -> Findings {
        for mut runner in self.runners.into_iter().flatten() {
            self.ledger.close(&mut runner.journal, ScenarioSet::default());
        }
        let plan = self.setting.plan;
        let leaves = self.tree.into_leaves();
        let histories = self.ledger.histories(&Vec::from_iter(leaves.iter().map(|it| it.span)));
        self.stats.steps_unshared = histories.iter().map(|history| history.tally.steps.0).sum();

        let scenarios = leaves.into_iter().zip(histories).map(|(leaf, history)| {
            let standstill = match leaf.status {
                Some(_) => Standstill::default(),
                None => self.federation.standstill(leaf.span.start, plan.until),
            };
            (leaf.path.ranks(), scenario(plan, leaf, history, standstill))
        });
        Findings {
            scenarios: scenarios.collect(),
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

fn scenario(plan: &Plan, leaf: Leaf, history: History, standstill: Standstill) -> Scenario {
    let Standstill { waits, idle } = standstill;
    let status = leaf.status.unwrap_or_else(|| match waits.is_empty() {
        true => Status::Finished,
        false => Status::Failed(Arc::new(Failure::Deadlock(waits))),
    });
    let mut last_values = BTreeMap::new();
    for record in &history.records {
        last_values
            .extend(record.last_values().map(|(name, value)| ((record.federate, name), value)));
    }
    let metrics = last_values.into_iter().map(|((federate, name), value)| {
        (format!("{}.{name}", plan.federates[federate as usize].name), value)
    });
    Scenario {
        id: leaf.path.id(|_| true),
        weight: leaf.path.weight(|_| true),
        choices: leaf.path.choices(),
        status,
        digest: Digest(history.tally.digest.0),
        metrics: metrics.collect(),
        resignations: leaf.resignations,
        idle,
        records: history.records,
    }
}
