//! Following the metrics and attributes that the plan reads, and acting on them: conditions fire
//! triggers and prune, and rankings prune.

use std::{cmp::Ordering, collections::BTreeMap, mem};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, Bytes, ObjectClassHandle, ObjectInstanceHandle, Reflection,
};
use wasmfed_rti::{ByScenario, Round, ScenarioSet, Span};

use super::{Execution, timeline::Event};
use crate::{Condition, Error, Metric, Plan, Ranking, Reading, Status, When};

/// The last values that each scenario has seen.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Watch {
    /// Sorted, as [`metrics`] lists them.
    metrics: Vec<(Metric, ByScenario<Option<f64>>)>,
    objects: BTreeMap<ObjectInstanceHandle, ByScenario<Option<Object>>>,
    /// By trigger.
    has_fired: Vec<ByScenario<bool>>,
    /// The metrics that this round has recorded, by place.
    #[serde(skip)]
    recorded: BTreeMap<usize, Vec<Span>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Object {
    class: ObjectClassHandle,
    values: BTreeMap<AttributeHandle, Bytes>,
}

/// Each condition of a plan, with the place of the trigger that it fires. The others prune.
fn conditions(plan: &Plan) -> impl Iterator<Item = (&Condition, Option<usize>)> {
    let triggers = plan.triggers.iter().enumerate();
    let firing = triggers.filter_map(|(place, trigger)| match &trigger.when {
        When::Condition(condition) => Some((condition, Some(place))),
        When::At(_) | When::After { .. } => None,
    });
    plan.prune.iter().map(|condition| (condition, None)).chain(firing)
}

/// The metrics that a plan reads, sorted.
pub(super) fn metrics(plan: &Plan) -> Vec<&Metric> {
    let ranked = plan.rankings.iter().map(|ranking| &ranking.metric);
    let mut metrics: Vec<_> = conditions(plan).flat_map(|it| &it.0.metrics).chain(ranked).collect();
    metrics.sort();
    metrics.dedup();
    metrics
}

/// The attributes that a plan reads.
pub(super) fn attributes(plan: &Plan) -> Vec<AttributeHandle> {
    conditions(plan).flat_map(|it| &it.0.attributes).flat_map(|it| &it.1).copied().collect()
}

impl Watch {
    pub fn new(plan: &Plan) -> Self {
        Self {
            metrics: metrics(plan)
                .into_iter()
                .map(|it| (it.clone(), ByScenario::default()))
                .collect(),
            objects: BTreeMap::new(),
            has_fired: vec![ByScenario::default(); plan.triggers.len()],
            recorded: BTreeMap::new(),
        }
    }

    /// Notes that a trigger fires, and returns those of `scenarios` in which it had not before.
    pub fn disarm(&mut self, trigger: usize, scenarios: &ScenarioSet) -> ScenarioSet {
        let armed = self.armed(trigger, scenarios);
        self.has_fired[trigger].assign(&armed, &true);
        armed
    }

    pub fn forget(&mut self, object: ObjectInstanceHandle, scenarios: &ScenarioSet) {
        let forms = self.objects.entry(object).or_default();
        forms.assign(scenarios, &None);
        if forms.uniform().is_some_and(Option::is_none) {
            self.objects.remove(&object);
        }
    }

    /// Takes on a plan that may have gained triggers, unless it reads other metrics or classes.
    pub fn adopt(&mut self, plan: &Plan) -> bool {
        self.has_fired.resize_with(plan.triggers.len(), ByScenario::default);
        let mut objects = self.objects.values().flat_map(ByScenario::values).flatten();
        objects.all(|object| (object.class as usize) < plan.fom.object_classes().len())
            && self.metrics.iter().map(|(metric, _)| metric).eq(metrics(plan))
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.metrics.iter_mut().for_each(|(_, values)| values.rescale(new_edge));
        self.objects.values_mut().for_each(|forms| forms.rescale(new_edge));
        self.has_fired.iter_mut().for_each(|fired| fired.rescale(new_edge));
        for span in self.recorded.values_mut().flatten() {
            *span = Span { start: new_edge(span.start), end: new_edge(span.end) };
        }
    }

    fn armed(&self, trigger: usize, scenarios: &ScenarioSet) -> ScenarioSet {
        self.has_fired[trigger].within(scenarios).filter(|it| !it.1).map(|it| it.0).collect()
    }

    fn place_of(&self, federate: u32, name: &str) -> Option<usize> {
        self.metrics
            .binary_search_by(|(it, _)| (it.federate, &*it.name).cmp(&(federate, name)))
            .ok()
    }

    fn values_of(&self, metric: &Metric) -> &ByScenario<Option<f64>> {
        &self.metrics[self.place_of(metric.federate, &metric.name).expect("it is watched")].1
    }

    /// The values of some metrics, for each span of `scenarios` in which they all have one.
    fn readings(&self, metrics: &[Metric], scenarios: &ScenarioSet) -> Vec<(Span, Vec<f64>)> {
        let start = scenarios.spans().iter().map(|&span| (span, Vec::new())).collect();
        metrics.iter().fold(start, |readings: Vec<(Span, Vec<f64>)>, metric| {
            let mut longer = Vec::new();
            for (span, values) in readings {
                for (span, value) in self.values_of(metric).within(&span.into()) {
                    longer.extend(value.map(|value| (span, [&values[..], &[value]].concat())));
                }
            }
            longer
        })
    }
}

impl Execution<'_> {
    /// Notes the watched metrics that a round's steps have recorded, and the changes they have read.
    pub(super) fn read_products(&mut self, round: &Round) {
        for step in &round.steps {
            let runner = self.runners[step.clone.index()].as_mut().expect("it is alive");
            if !runner.products.read.is_empty() {
                self.usage.read.extend(runner.products.read.drain(..));
            }
            for (name, value) in &runner.products.metrics {
                if let Some(place) = self.watch.place_of(step.federate, name) {
                    let scenarios = &runner.journal.scenarios;
                    self.watch.metrics[place].1.assign(scenarios, &Some(*value));
                    self.watch.recorded.entry(place).or_default().extend(scenarios.spans());
                    self.usage.recorded.insert(place);
                }
            }
        }
    }

    /// Tries the conditions whose metrics a round has changed.
    pub(super) fn watch_metrics(&mut self) -> Result<(), Error> {
        if self.watch.recorded.is_empty() {
            return Ok(());
        }
        let recorded = mem::take(&mut self.watch.recorded);
        for (condition, trigger) in conditions(self.setting.plan) {
            let places = condition
                .metrics
                .iter()
                .filter_map(|it| self.watch.place_of(it.federate, &it.name));
            let changed: ScenarioSet =
                places.filter_map(|it| recorded.get(&it)).flatten().copied().collect();
            self.try_condition(condition, trigger, &changed, None)?;
        }
        Ok(())
    }

    pub(super) fn watch_update(
        &mut self,
        scenarios: &ScenarioSet,
        class: ObjectClassHandle,
        update: &Reflection,
    ) -> Result<(), Error> {
        let watched = attributes(self.setting.plan);
        let values = || update.values.iter().filter(|value| watched.contains(&value.handle));
        self.watch.objects.entry(update.object).or_default().update(scenarios, |_, object| {
            let object = object.get_or_insert_with(|| Object { class, values: BTreeMap::new() });
            object.values.extend(values().map(|it| (it.handle, it.value.clone())));
        });
        for (condition, trigger) in conditions(self.setting.plan) {
            let mut read = condition.attributes.iter().flat_map(|(_, attributes)| attributes);
            if read.any(|&attribute| values().any(|value| value.handle == attribute)) {
                self.try_condition(condition, trigger, scenarios, Some(update.object))?;
            }
        }
        Ok(())
    }

    /// Fires or prunes wherever a condition holds: of one object, or else of any.
    fn try_condition(
        &mut self,
        condition: &Condition,
        trigger: Option<usize>,
        scenarios: &ScenarioSet,
        only: Option<ObjectInstanceHandle>,
    ) -> Result<(), Error> {
        let scenarios =
            trigger.map_or_else(|| scenarios.clone(), |it| self.watch.armed(it, scenarios));
        let holding = self.holding(condition, &scenarios, only).map_err(|cause| {
            Error::Condition { condition: condition.text.clone(), time: self.now, cause }
        })?;
        match trigger {
            _ if holding.is_empty() => {}
            Some(place) => self.timeline.schedule(self.now, holding, Event::Fire(place)),
            None => self.end(&holding, &Status::Pruned(self.now)),
        }
        Ok(())
    }

    fn holding(
        &self,
        condition: &Condition,
        scenarios: &ScenarioSet,
        only: Option<ObjectInstanceHandle>,
    ) -> Result<ScenarioSet, String> {
        let mut holding = Vec::new();
        let mut test = |scenarios: &ScenarioSet, attributes: &[_]| {
            for (span, metrics) in self.watch.readings(&condition.metrics, scenarios) {
                if (condition.test)(Reading { time: self.now, metrics: &metrics, attributes })? {
                    holding.push(span);
                }
            }
            Ok::<_, String>(())
        };
        let Some((class, attributes)) = &condition.attributes else {
            return test(scenarios, &[]).map(|()| holding.into_iter().collect());
        };
        let fom = &self.setting.plan.fom;
        let handles = only.map_or(0..=ObjectInstanceHandle::MAX, |object| object..=object);
        let forms =
            self.watch.objects.range(handles).flat_map(|(_, forms)| forms.within(scenarios));
        for (span, object) in forms.filter_map(|(span, object)| Some((span, object.as_ref()?))) {
            let is_complete = attributes.iter().all(|it| object.values.contains_key(it));
            if is_complete && self.setting.charter.is_a(object.class, *class) {
                let decode = |attribute: &AttributeHandle| {
                    let definition = &fom.attributes()[*attribute as usize];
                    fom.decode(definition.datatype, &object.values[attribute]).map_err(|error| {
                        format!("a value of `{}` is malformed: {error}", definition.name)
                    })
                };
                test(&span.into(), &attributes.iter().map(decode).collect::<Result<Vec<_>, _>>()?)?;
            }
        }
        Ok(holding.into_iter().collect())
    }

    pub(super) fn rank(&mut self, ranking: &Ranking) {
        #[derive(Default)]
        struct Alternative {
            spans: Vec<Span>,
            sum: f64,
            weight: f64,
        }

        let triggers = &self.setting.plan.triggers;
        let is_question = |name: &str| !triggers.iter().any(|it| it.is_sampling && it.name == name);
        let sign = if ranking.is_highest_best { -1.0 } else { 1.0 };
        let values = self.watch.values_of(&ranking.metric);
        let mut alternatives = BTreeMap::<String, Alternative>::new();
        for leaf in self.tree.leaves(&ScenarioSet::ALL).filter(|leaf| leaf.is_running()) {
            let alternative = alternatives.entry(leaf.path.id(is_question)).or_default();
            alternative.spans.push(leaf.span);
            if let Some(value) = values.at(leaf.span.start) {
                let weight = leaf.path.weight(|name| !is_question(name));
                alternative.sum += sign * value * weight;
                alternative.weight += weight;
            }
        }
        let cost =
            |it: &Alternative| if it.weight > 0.0 { it.sum / it.weight } else { f64::INFINITY };
        // They come by name, and the sort is stable.
        let mut ranked: Vec<_> = alternatives.into_values().collect();
        ranked.sort_by(|a, b| cost(a).partial_cmp(&cost(b)).unwrap_or(Ordering::Equal));
        let losers = ranked.into_iter().skip(ranking.keep).flat_map(|it| it.spans).collect();
        self.end(&losers, &Status::Pruned(self.now));
    }
}
