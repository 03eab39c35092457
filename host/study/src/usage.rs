//! Which parts of a plan came into play, and warnings of those that did not.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::FederateHandle;

use crate::{Metric, Plan, Warning, When, services::Change};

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
        self.unmergeable.extend(other.unmergeable);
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
        let metrics = watched_metrics(plan).into_iter();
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

/// The metrics that a plan reads.
fn watched_metrics(plan: &Plan) -> BTreeSet<&Metric> {
    let read = plan.conditions().flat_map(|condition| &condition.metrics);
    read.chain(plan.rankings.iter().map(|ranking| &ranking.metric)).collect()
}
