//! The last values of the metrics and attributes that some conditions read.
//!
//! A condition that was added to a run under way cannot know what nobody watched before. So that
//! a run from time zero agrees with it, it has a view of its own, which is blind to that too.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, Bytes, FederateHandle, HandleValue, LogicalTime, ObjectClassHandle,
    ObjectInstanceHandle,
};
use wasmfed_rti::{ByScenario, Charter, ScenarioSet, Span};

use crate::{Condition, Metric, Reading};

/// What each scenario has seen from some time on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct View {
    /// What was recorded or sent before this time does not count.
    pub since: LogicalTime,
    /// Sorted.
    metrics: Vec<(Metric, ByScenario<Option<f64>>)>,
    objects: BTreeMap<ObjectInstanceHandle, ByScenario<Option<Object>>>,
    /// The metrics that this round has recorded, by place.
    #[serde(skip)]
    recorded: BTreeMap<usize, Vec<Span>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Object {
    class: ObjectClassHandle,
    values: BTreeMap<AttributeHandle, Bytes>,
}

/// What came of trying a condition.
#[derive(Default)]
pub(super) struct Trial {
    pub holding: Vec<Span>,
    /// Why it could not be tried somewhere.
    pub failure: Option<String>,
}

impl View {
    pub fn new(since: LogicalTime, mut metrics: Vec<&Metric>) -> Self {
        metrics.sort();
        metrics.dedup();
        let metrics = metrics.into_iter().map(|it| (it.clone(), ByScenario::default())).collect();
        Self { since, metrics, objects: BTreeMap::new(), recorded: BTreeMap::new() }
    }

    pub fn metrics(&self) -> impl Iterator<Item = &Metric> {
        self.metrics.iter().map(|(metric, _)| metric)
    }

    /// Whether this stored view can stand for a `new` one, of a model with so many `classes`.
    pub fn fits(&self, new: &Self, classes: usize) -> bool {
        let mut objects = self.objects.values().flat_map(ByScenario::values).flatten();
        objects.all(|object| (object.class as usize) < classes)
            && self.since == new.since
            && self.metrics().eq(new.metrics())
    }

    /// Notes the value of a metric, if that is watched.
    pub fn record(
        &mut self,
        federate: FederateHandle,
        name: &str,
        value: f64,
        scenarios: &ScenarioSet,
    ) {
        if let Some(place) = self.place_of(federate, name) {
            self.metrics[place].1.assign(scenarios, &Some(value));
            self.recorded.entry(place).or_default().extend(scenarios.spans());
        }
    }

    /// The metrics that this round has recorded.
    pub fn news(&self) -> impl Iterator<Item = &Metric> {
        self.recorded.keys().map(|&place| &self.metrics[place].0)
    }

    /// The scenarios in which this round has recorded any of some metrics.
    pub fn news_of(&self, metrics: &[Metric]) -> ScenarioSet {
        let places = metrics.iter().filter_map(|it| self.place_of(it.federate, &it.name));
        places.filter_map(|place| self.recorded.get(&place)).flatten().copied().collect()
    }

    pub fn end_round(&mut self) {
        self.recorded.clear();
    }

    pub fn update(
        &mut self,
        (object, class): (ObjectInstanceHandle, ObjectClassHandle),
        values: &[&HandleValue],
        scenarios: &ScenarioSet,
    ) {
        self.objects.entry(object).or_default().update(scenarios, |_, object| {
            let object = object.get_or_insert_with(|| Object { class, values: BTreeMap::new() });
            object.values.extend(values.iter().map(|it| (it.handle, it.value.clone())));
        });
    }

    pub fn forget(&mut self, object: ObjectInstanceHandle, scenarios: &ScenarioSet) {
        let forms = self.objects.entry(object).or_default();
        forms.assign(scenarios, &None);
        if forms.uniform().is_some_and(Option::is_none) {
            self.objects.remove(&object);
        }
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.metrics.iter_mut().for_each(|(_, values)| values.rescale(new_edge));
        self.objects.values_mut().for_each(|forms| forms.rescale(new_edge));
        for span in self.recorded.values_mut().flatten() {
            *span = Span { start: new_edge(span.start), end: new_edge(span.end) };
        }
    }

    pub fn values_of(&self, metric: &Metric) -> &ByScenario<Option<f64>> {
        &self.metrics[self.place_of(metric.federate, &metric.name).expect("it is watched")].1
    }

    /// Tries a condition: on one object, or else on any.
    pub fn test(
        &self,
        condition: &Condition,
        (charter, time): (&Charter, LogicalTime),
        scenarios: &ScenarioSet,
        only: Option<ObjectInstanceHandle>,
    ) -> Trial {
        let mut trial = Trial::default();
        let test = |trial: &mut Trial, scenarios: &ScenarioSet, attributes: &[_]| {
            for (span, metrics) in self.readings(&condition.metrics, scenarios) {
                match (condition.test)(Reading { time, metrics: &metrics, attributes }) {
                    Ok(holds) => trial.holding.extend(holds.then_some(span)),
                    Err(cause) => _ = trial.failure.get_or_insert(cause),
                }
            }
        };
        let Some((class, attributes)) = &condition.attributes else {
            test(&mut trial, scenarios, &[]);
            return trial;
        };
        let handles = only.map_or(0..=ObjectInstanceHandle::MAX, |object| object..=object);
        let forms = self.objects.range(handles).flat_map(|(_, forms)| forms.within(scenarios));
        for (span, object) in forms.filter_map(|(span, object)| Some((span, object.as_ref()?))) {
            let is_complete = attributes.iter().all(|it| object.values.contains_key(it));
            if is_complete && charter.is_a(object.class, *class) {
                let decode = |attribute: &AttributeHandle| {
                    let definition = &charter.fom.attributes()[*attribute as usize];
                    let decoded =
                        charter.fom.decode(definition.datatype, &object.values[attribute]);
                    decoded.map_err(|error| {
                        format!("a value of `{}` is malformed: {error}", definition.name)
                    })
                };
                match attributes.iter().map(decode).collect::<Result<Vec<_>, _>>() {
                    Ok(values) => test(&mut trial, &span.into(), &values),
                    Err(cause) => _ = trial.failure.get_or_insert(cause),
                }
            }
        }
        trial
    }

    fn place_of(&self, federate: FederateHandle, name: &str) -> Option<usize> {
        self.metrics
            .binary_search_by(|(it, _)| (it.federate, &*it.name).cmp(&(federate, name)))
            .ok()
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
