//! Turning an execution that has run out of steps into results.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use wasmfed_rti::{ScenarioSet, Standstill};

use super::{Execution, Exploration};
use crate::{
    Cloning, Digest, Failure, Plan, Scenario, Stats, Status, history::History, tree::Leaf,
};

/// The results of one execution.
#[derive(Default)]
pub(crate) struct Findings {
    /// Each with its place in the tree.
    pub scenarios: Vec<(Vec<usize>, Scenario)>,
    pub clonings: Vec<Cloning>,
    pub stats: Stats,
    /// The decisions that were raised, with and without their keys.
    pub raised: BTreeSet<String>,
    /// The scenarios that are left to other executions.
    pub passed_over: Vec<Vec<usize>>,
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
            raised: self.raised,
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
        id: leaf.path.id(),
        choices: leaf.path.choices(),
        status,
        digest: Digest(history.tally.digest.0),
        metrics: metrics.collect(),
        resignations: leaf.resignations,
        idle,
        records: history.records,
    }
}
