//! What an analyst does to a run that is under way, as additions to its plan.
//!
//! Run folders and snapshots store an intervention as it was asked for, so its JSON is stable.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;
use wasmfed_study::{Plan, Scope, Trigger, TriggerOption, When};

use super::{
    free_name,
    names::Names,
    reader::Reader,
    sweeps::{self, Sweep, first_repeat, option_name},
};
use crate::{Diagnostic, Files, Place, manifest::parse_triggers};

/// The decision of a fork that changes several parameters.
const FORK: &str = "fork";
/// The option of a fork that changes nothing.
const UNCHANGED: &str = "unchanged";
/// What diagnostics call the text of a trigger.
const TRIGGER_TEXT: &str = "trigger";

/// The options that some scenarios have taken, by decision. With none, it is every scenario.
type Choices = BTreeMap<String, String>;

/// A change to a run, which acts before anything else at its time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Intervention {
    /// Branches scenarios, with an option for each combination of some parameters' values.
    Fork {
        /// Which scenarios.
        scenarios: Choices,
        /// The parameters, and their values.
        changes: Vec<Change>,
        /// Whether a further option, the first, changes nothing.
        unchanged: bool,
    },
    /// Adds triggers.
    Trigger {
        /// In which scenarios they can fire.
        scenarios: Choices,
        /// `[[trigger]]` sections, as in a manifest.
        text: String,
    },
    /// Ends scenarios.
    Prune {
        /// Which.
        scenarios: Choices,
    },
}

/// The values that a fork gives to one parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    parameter: String,
    /// Values and ranges between commas.
    values: String,
}

/// An intervention, as the results tell of it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Intervened {
    /// When it was made.
    pub time: LogicalTime,
    /// `fork`, `trigger` or `prune`.
    pub kind: &'static str,
    /// The choices of the scenarios that it is about.
    pub scenarios: Choices,
    /// The decisions that it adds.
    pub decisions: Vec<String>,
    /// All of that but the time, as a phrase.
    pub description: String,
}

impl Intervention {
    /// The choices of the scenarios that it is about.
    pub fn scenarios(&self) -> Vec<(String, String)> {
        Vec::from_iter(self.choices().clone())
    }

    fn choices(&self) -> &Choices {
        let (Self::Fork { scenarios, .. }
        | Self::Trigger { scenarios, .. }
        | Self::Prune { scenarios }) = self;
        scenarios
    }

    pub(super) fn add_to(
        &self,
        plan: &mut Plan,
        now: LogicalTime,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Intervened, Diagnostic> {
        let scope = Scope { time: Names::new(plan).time(now)?, choices: self.scenarios() };
        let named = self.choices().iter().map(|(decision, option)| format!("{decision}={option}"));
        let whom = match self.choices().is_empty() {
            true => "every scenario".to_owned(),
            false => Vec::from_iter(named).join(","),
        };
        let (kind, triggers, description) = match self {
            Self::Fork { changes, unchanged, .. } => {
                let fork = fork(plan, now, changes, *unchanged)?;
                let changes = changes
                    .iter()
                    .map(|it| format!("{} = {}", it.parameter.trim(), it.values.trim()));
                let besides = if *unchanged { ", and unchanged" } else { "" };
                let changes = Vec::from_iter(changes).join("; ");
                ("fork", vec![fork], format!("fork {whom} with {changes}{besides}"))
            }
            Self::Trigger { text, .. } => {
                let triggers = read_triggers(plan, now, text, warnings)?;
                let described = Vec::from_iter(triggers.iter().map(describe)).join("; ");
                ("trigger", triggers, format!("add to {whom} {described}"))
            }
            Self::Prune { .. } => {
                plan.cuts.push(scope.clone());
                ("prune", Vec::new(), format!("prune {whom}"))
            }
        };
        let decisions = triggers.iter().map(|trigger| trigger.name.clone()).collect();
        let added = |trigger| Trigger { added: Some(scope.clone()), ..trigger };
        plan.triggers.extend(triggers.into_iter().map(added));
        Ok(Intervened {
            time: now,
            kind,
            scenarios: self.choices().clone(),
            decisions,
            description,
        })
    }
}

fn fork(
    plan: &Plan,
    now: LogicalTime,
    changes: &[Change],
    unchanged: bool,
) -> Result<Trigger, Diagnostic> {
    let names = Names::new(plan);
    let sweep = |Change { parameter, values }: &Change| {
        let parameter = names.parameter(parameter)?;
        Sweep::of_values(&parameter, sweeps::read_list(&parameter, values)?, now)
    };
    let mut sweeps = sweeps::gather(changes.iter().map(sweep))?;
    if let Some(twice) = first_repeat(sweeps.iter().map(|sweep| &*sweep.subject)) {
        return Err(Diagnostic::new(format!("`{}` is changed twice", sweeps[twice].subject)));
    }
    let (subject, mut options) = match sweeps.len() {
        0 => return Err(Diagnostic::new("a fork changes at least one parameter")),
        1 => sweeps.pop().map(|it| (it.subject, it.options)).unwrap_or_default(),
        _ => (FORK.to_owned(), combinations(&sweeps)?),
    };
    if unchanged {
        let name = UNCHANGED.to_owned();
        options.insert(0, TriggerOption { name, probability: None, actions: Vec::new() });
    }
    let name = free_name(plan, &subject, now);
    Ok(Trigger { name, when: When::At(now), options, is_sampling: false, added: None })
}

/// An option for each way to take one option of every sweep.
fn combinations(sweeps: &[Sweep]) -> Result<Vec<TriggerOption>, Diagnostic> {
    sweeps::check_count(sweeps.iter().map(|sweep| sweep.options.len() as f64).product())?;
    let combined = sweeps.iter().fold(vec![(Vec::new(), Vec::new())], |so_far, sweep| {
        let pairs = so_far.iter().flat_map(|start| sweep.options.iter().map(move |it| (start, it)));
        let longer = pairs.map(|((names, actions), option)| {
            let name = format!("{} {}", sweep.subject, option.name);
            ([&names[..], &[name]].concat(), [&actions[..], &option.actions[..]].concat())
        });
        longer.collect()
    });
    let option = |(names, actions): (Vec<String>, _)| TriggerOption {
        name: option_name(&names.join("; ")),
        probability: None,
        actions,
    };
    Ok(combined.into_iter().map(option).collect())
}

fn read_triggers(
    plan: &Plan,
    now: LogicalTime,
    text: &str,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Trigger>, Diagnostic> {
    let place = Place::new(TRIGGER_TEXT.into(), text.into(), 0..0);
    let written = parse_triggers(&place)?;
    if written.is_empty() {
        return Err(Diagnostic::new("there is no trigger").help("start one with `[[trigger]]`"));
    }
    let reader = Reader { names: Names::new(plan), manifest: &place, files: &Files::default() };
    let triggers = reader.triggers(&written)?;
    for (written, trigger) in written.iter().map(|it| it.get_ref()).zip(&triggers) {
        if plan.triggers.iter().any(|known| known.name == trigger.name) {
            let message = format!("the run already has a decision `{}`", trigger.name);
            return Err(reader.mistake(written.name.span(), message));
        }
        if let (When::At(time), Some(at)) = (&trigger.when, &written.at)
            && *time < now
        {
            let message = format!("time {time} has passed: the run is at {now}");
            return Err(reader.mistake(at.span(), message));
        }
    }
    warnings.extend(reader.check_followers(&written, &[&triggers[..], &plan.triggers].concat())?);
    Ok(triggers)
}

fn describe(trigger: &Trigger) -> String {
    let when = match &trigger.when {
        When::At(time) => format!("at time {time}"),
        When::Condition(condition) => format!("when {}", condition.text),
        When::After { decision, option, delay } => {
            let delay = if *delay > 0.0 { format!("{delay} ") } else { String::new() };
            let option = option.as_ref().map(|option| format!("={option}")).unwrap_or_default();
            format!("{delay}after {decision}{option}")
        }
    };
    format!("the trigger {}, {when}", trigger.name)
}
