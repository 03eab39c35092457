//! Sweeps: decisions whose options are values of a parameter, cases, or replications.

use std::collections::HashSet;

use wasmfed_contract::{LogicalTime, ParameterValue};
use wasmfed_study::{Action, TriggerOption};

use super::{REPLICATION, names::Parameter};
use crate::{Diagnostic, Place};

/// The most options of a manifest's sweeps together, or a request's. It bounds what loading takes.
const MOST_OPTIONS: usize = 1_000_000;
pub(super) const MOST_NAME_BYTES: usize = 256;

/// A timed trigger that has yet to get its unique name.
pub(super) struct Sweep {
    /// The name that it gets if that is free.
    pub subject: String,
    pub time: LogicalTime,
    /// The names of the parameters that it changes.
    pub parameters: Vec<String>,
    pub options: Vec<TriggerOption>,
    /// Where the manifest has it.
    pub place: Option<Place>,
    /// A warning about how it was read.
    pub doubt: Option<Diagnostic>,
}

impl Sweep {
    pub fn of_values(
        parameter: &Parameter,
        values: Vec<ParameterValue>,
        time: LogicalTime,
    ) -> Result<Self, Diagnostic> {
        let option = |value| TriggerOption {
            name: value_name(&value),
            probability: None,
            actions: vec![parameter.set(value)],
        };
        let options: Vec<_> = values.into_iter().map(option).collect();
        if options.is_empty() {
            return Err(Diagnostic::new("there are no values"));
        }
        if let Some(index) = first_repeat(options.iter().map(|option| &*option.name)) {
            return Err(Diagnostic::new(format!("`{}` is listed twice", options[index].name)));
        }
        let subject = parameter.name.replace([',', '=', '['], "_");
        Ok(Self {
            subject,
            time,
            parameters: vec![parameter.name.clone()],
            options,
            place: None,
            doubt: None,
        })
    }

    pub fn of_replications(count: u64, time: LogicalTime) -> Result<Self, Diagnostic> {
        let options = samples(count, None)?;
        Ok(Self {
            subject: REPLICATION.into(),
            time,
            parameters: Vec::new(),
            options,
            place: None,
            doubt: None,
        })
    }
}

/// Options numbered from 1. The first keeps its random streams, so it is the plain run.
pub(super) fn samples(
    count: u64,
    probability: Option<f64>,
) -> Result<Vec<TriggerOption>, Diagnostic> {
    check_count(count as f64)?;
    let option = |number: u64| TriggerOption {
        name: number.to_string(),
        probability,
        actions: Vec::from_iter((number > 1).then_some(Action::Reseed)),
    };
    Ok((1..=count).map(option).collect())
}

/// Stops at the first mistake, or as soon as there are too many options.
pub(super) fn gather(
    sweeps: impl Iterator<Item = Result<Sweep, Diagnostic>>,
) -> Result<Vec<Sweep>, Diagnostic> {
    let mut options = 0;
    let mut count = |sweep: Sweep| {
        options += sweep.options.len();
        check_count(options as f64).map(|()| sweep)
    };
    sweeps.map(|sweep| sweep.and_then(&mut count)).collect()
}

pub(super) fn check_count(options: f64) -> Result<(), Diagnostic> {
    if options <= MOST_OPTIONS as f64 {
        return Ok(());
    }
    Err(Diagnostic::new(format!("a study can have at most {MOST_OPTIONS} options and values")))
}

/// The index of the first name that has come before.
pub(super) fn first_repeat<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<usize> {
    let mut seen = HashSet::new();
    names.into_iter().position(|name| !seen.insert(name))
}

/// Reads values and `FROM..TO[:STEP]` between commas.
pub(super) fn read_list(
    parameter: &Parameter,
    list: &str,
) -> Result<Vec<ParameterValue>, Diagnostic> {
    let is_text = matches!(parameter.declared, ParameterValue::Text(_));
    let mut values = Vec::new();
    for item in list.split(',').map(str::trim) {
        match item.split_once("..").filter(|_| !is_text) {
            None if item.is_empty() => return Err(Diagnostic::new("a value is missing")),
            None => values.push(parameter.read(item)?),
            Some((_, rest)) if rest.starts_with('.') => {
                return Err(Diagnostic::new("a range is FROM..TO or FROM..TO:STEP"));
            }
            Some((from, rest)) => {
                let (to, step) = rest.split_once(':').unwrap_or((rest, "1"));
                let [from, to, step] = [from, to, step].map(|text| parameter.read(text));
                values.extend(range(&from?, &to?, &step?)?);
            }
        }
        check_count(values.len() as f64)?;
    }
    Ok(values)
}

/// The values from `from` up to and including `to`.
pub(super) fn range(
    from: &ParameterValue,
    to: &ParameterValue,
    step: &ParameterValue,
) -> Result<Vec<ParameterValue>, Diagnostic> {
    use ParameterValue::{Integer, Real};
    match (from, to, step) {
        (&Integer(from), &Integer(to), &Integer(step)) => {
            let [from, to, step] = [from, to, step].map(i128::from);
            check_steps((to - from) as f64 / step as f64)?;
            Ok((0..=(to - from) / step).map(|n| Integer((from + n * step) as i64)).collect())
        }
        (&Real(from), &Real(to), &Real(step)) => {
            let steps = if step.is_finite() { (to - from) / step } else { f64::NAN };
            check_steps(steps)?;
            // Three steps of 0.1 should give 0.3, as if the analyst had typed it.
            let decimals = |number: f64| number.to_string().split('.').nth(1).map_or(0, str::len);
            let decimals = decimals(from).max(decimals(step));
            let round = |number: f64| format!("{number:.decimals$}").parse().unwrap_or(number);
            let last = (steps + 1e-9) as u32;
            Ok((0..=last).map(|n| Real(round(from + f64::from(n) * step) + 0.0)).collect())
        }
        _ => Err(Diagnostic::new("only numbers have ranges")),
    }
}

fn check_steps(steps: f64) -> Result<(), Diagnostic> {
    if !steps.is_finite() || steps < 0.0 {
        return Err(Diagnostic::new("the range never reaches its end")
            .help("a step is more than 0 to count up, and less than 0 to count down"));
    }
    check_count(steps + 1.0)
}

/// The same for a value however it was written.
fn value_name(value: &ParameterValue) -> String {
    match value {
        ParameterValue::Boolean(value) => value.to_string(),
        ParameterValue::Integer(value) => value.to_string(),
        ParameterValue::Real(value) => format!("{value:?}").trim_end_matches(".0").to_owned(),
        ParameterValue::Text(text) => option_name(text),
    }
}

/// Any text, made fit to be part of a scenario's name.
pub(super) fn option_name(text: &str) -> String {
    match &text[..text.floor_char_boundary(MOST_NAME_BYTES)] {
        "" => "(empty)".to_owned(),
        text => text.replace(',', ";"),
    }
}
