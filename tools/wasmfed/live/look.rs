//! What the page shows of a run under way: its scenarios, and of one of them the federates' clocks,
//! the parameters and the objects. Every list is cut to what a person can read.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{AttributeHandle, FederateHandle, LogicalTime, ParameterValue};
use wasmfed_fom::{PRIVILEGE_TO_DELETE, Value};
use wasmfed_store::Results;
use wasmfed_study::{Plan, Registered, Run, Running, Timing};

use super::messages::json;
use crate::report;

const MOST_SCENARIOS: usize = 200;
const MOST_FEDERATES: usize = 50;
const MOST_OBJECTS_OF_A_CLASS: usize = 20;
const MOST_PARAMETERS: usize = 500;
const MOST_VALUE_BYTES: usize = 200;

/// What the analyst looks at.
#[derive(Deserialize)]
pub struct Interest {
    /// The first running scenario with these choices, or else the first of all.
    choices: BTreeMap<String, String>,
    /// Text that the listed scenarios have in their names.
    scenarios: String,
    /// Text that the listed objects have in their names, or in that of their class.
    objects: String,
}

#[derive(Serialize)]
pub struct Sight<'a> {
    scenarios: Few<Name>,
    scenario: Option<Scenario<'a>>,
}

/// The first of some things, and how many there are.
#[derive(Serialize)]
struct Few<T> {
    first: Vec<T>,
    count: usize,
}

impl<T> Few<T> {
    fn of<I>(mut all: impl Iterator<Item = I>, most: usize, show: impl Fn(I) -> T) -> Self {
        let first: Vec<_> = all.by_ref().take(most).map(show).collect();
        Self { count: first.len() + all.count(), first }
    }
}

#[derive(Serialize)]
struct Name {
    id: String,
    choices: BTreeMap<String, String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Scenario<'a> {
    #[serde(flatten)]
    name: Name,
    /// Those that hold others back come first.
    federates: Few<Federate<'a>>,
    /// The regulator that can send the earliest, and when.
    first_sender: Option<(&'a str, LogicalTime)>,
    parameters: Vec<Parameter>,
    classes: Vec<Class<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Federate<'a> {
    name: &'a str,
    time: LogicalTime,
    request: Option<String>,
    is_constrained: bool,
    lookahead: Option<f64>,
    earliest_send: Option<LogicalTime>,
    held_by: Option<&'a str>,
    /// How many others it holds back.
    holds: usize,
}

#[derive(Serialize)]
struct Parameter {
    /// As `ENTRY.PARAMETER`.
    name: String,
    /// That of the entry's first federate, as the manifest would have it.
    value: String,
}

#[derive(Serialize)]
struct Class<'a> {
    name: &'a str,
    attributes: Vec<&'a str>,
    objects: Few<Object<'a>>,
}

#[derive(Serialize)]
struct Object<'a> {
    name: String,
    owners: BTreeSet<&'a str>,
    /// For each attribute of its class, the value and its timestamp.
    values: Vec<Option<(String, Option<LogicalTime>)>>,
}

/// The data of the report. Until the run has ended, it is at some time.
pub fn results(results: &Results<'_>, now: Option<LogicalTime>) -> String {
    let mut data = report::Data::new(results);
    data.now = now;
    // What has not happened yet is no cause for a warning.
    data.warnings.retain(|_| now.is_none());
    data.json()
}

pub fn at<'a>(run: &Run<'_>, plan: &'a Plan, interest: &Interest) -> Sight<'a> {
    let (choices, text) = (Vec::from_iter(interest.choices.clone()), &interest.scenarios);
    let listed = || run.running().filter(|it| text.is_empty() || contains(&it.id(), text));
    let chosen = listed().find(|it| it.has_chosen(&choices)).or_else(|| listed().next());
    let scenario = chosen.map(|scenario| {
        let (looker, timings) = (Looker { run, plan, scenario }, run.timings(scenario));
        let senders = timings.iter().filter_map(|it| Some((it.federate, it.earliest_send?)));
        let first_sender = senders.min_by(|a, b| a.1.total_cmp(&b.1));
        Scenario {
            name: name(scenario),
            federates: looker.federates(timings),
            first_sender: first_sender.map(|(federate, time)| (looker.name(federate), time)),
            parameters: looker.parameters(),
            classes: looker.classes(&interest.objects),
        }
    });
    Sight { scenarios: Few::of(listed(), MOST_SCENARIOS, name), scenario }
}

fn name(scenario: Running<'_>) -> Name {
    Name { id: scenario.id(), choices: scenario.choices().into_iter().collect() }
}

fn contains(name: &str, text: &str) -> bool {
    name.to_lowercase().contains(&text.trim().to_lowercase())
}

struct Looker<'a, 'r> {
    run: &'r Run<'r>,
    plan: &'a Plan,
    scenario: Running<'r>,
}

impl<'a> Looker<'a, '_> {
    fn name(&self, federate: FederateHandle) -> &'a str {
        self.plan.federates.get(federate as usize).map_or("RTI", |it| &it.name)
    }

    fn federates(&self, mut timings: Vec<Timing>) -> Few<Federate<'a>> {
        let mut holds = vec![0; self.plan.federates.len()];
        timings.iter().flat_map(|it| it.held_by).for_each(|holder| holds[holder as usize] += 1);
        timings.sort_by_key(|it| std::cmp::Reverse(holds[it.federate as usize]));
        Few::of(timings.into_iter(), MOST_FEDERATES, |timing| {
            let Timing { federate, time, request, is_constrained, lookahead, .. } = timing;
            Federate {
                name: self.name(federate),
                time,
                request,
                is_constrained,
                lookahead,
                earliest_send: timing.earliest_send,
                held_by: timing.held_by.map(|holder| self.name(holder)),
                holds: holds[federate as usize],
            }
        })
    }

    fn parameters(&self) -> Vec<Parameter> {
        let mut entries = BTreeSet::new();
        let firsts =
            (0..).zip(&self.plan.federates).filter(|it| entries.insert(&it.1.federate_type));
        let parameters = firsts.flat_map(|(handle, federate)| {
            federate.parameters.iter().map(move |(name, declared)| {
                let value = self.run.parameter(self.scenario, handle, name).unwrap_or(declared);
                let value = match value {
                    ParameterValue::Boolean(value) => value.to_string(),
                    ParameterValue::Integer(value) => value.to_string(),
                    ParameterValue::Real(value) => format!("{value:?}"),
                    ParameterValue::Text(text) => json(&shortened(text.clone())),
                };
                Parameter { name: format!("{}.{name}", federate.federate_type), value }
            })
        });
        parameters.take(MOST_PARAMETERS).collect()
    }

    fn classes(&self, text: &str) -> Vec<Class<'a>> {
        let fom = &self.plan.fom;
        let mut by_class = BTreeMap::<_, Vec<_>>::new();
        self.run
            .objects(self.scenario)
            .for_each(|it| by_class.entry(it.class).or_default().push(it));
        let classes = by_class.into_iter().map(|(class, objects)| {
            let class = &fom.object_classes()[class as usize];
            let name = class.name.strip_prefix("HLAobjectRoot.").unwrap_or(&class.name);
            let mut attributes = class.attributes.clone();
            attributes.retain(|&attribute| attribute != PRIVILEGE_TO_DELETE);
            let is_wanted = contains(name, text);
            let wanted = objects.into_iter().filter(|it| is_wanted || contains(&it.name, text));
            Class {
                name,
                objects: Few::of(wanted, MOST_OBJECTS_OF_A_CLASS, |it| {
                    self.object(it, &attributes)
                }),
                attributes: attributes
                    .iter()
                    .map(|&it| &*fom.attributes()[it as usize].name)
                    .collect(),
            }
        });
        classes.filter(|class| class.objects.count > 0).collect()
    }

    fn object(&self, object: Registered, attributes: &[AttributeHandle]) -> Object<'a> {
        let fom = &self.plan.fom;
        let value = |&attribute: &AttributeHandle| {
            let last = self.run.last_value(self.scenario, object.object, attribute)?;
            let decoded = fom.decode(fom.attributes()[attribute as usize].datatype, &last.value);
            let value = decoded.unwrap_or_else(|_| Value::Bytes(last.value.to_vec()));
            Some((shortened(value.to_string()), last.timestamp))
        };
        Object {
            values: attributes.iter().map(value).collect(),
            owners: object.owners.iter().map(|&(_, owner)| self.name(owner)).collect(),
            name: object.name,
        }
    }
}

fn shortened(mut text: String) -> String {
    if text.len() > MOST_VALUE_BYTES {
        text.truncate(text.floor_char_boundary(MOST_VALUE_BYTES));
        text.push('…');
    }
    text
}
