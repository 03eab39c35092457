//! Short forms for triggers, conditions and rankings.

use std::sync::Arc;

use wasmfed_contract::ParameterValue;
use wasmfed_fom::Value;
use wasmfed_study::{Action, Condition, Metric, Ranking, Reading, Trigger, TriggerOption, When};

use super::*;

pub fn trigger<N: ToString>(
    name: &str,
    when: When,
    options: impl IntoIterator<Item = (N, Vec<Action>)>,
) -> Trigger {
    let option = |(name, actions): (N, _)| TriggerOption {
        name: name.to_string(),
        probability: None,
        actions,
    };
    let options = options.into_iter().map(option).collect();
    Trigger { name: name.into(), when, options, is_sampling: false, added: None }
}

/// A trigger that is named after a parameter of the first federate, with an option per value.
pub fn sweep(parameter: &str, time: f64, values: &[i64]) -> Trigger {
    trigger(
        parameter,
        When::At(time),
        values.iter().map(|&it| (it, vec![set(&[0], parameter, it)])),
    )
}

pub fn with_probabilities(mut trigger: Trigger, probabilities: &[f64]) -> Trigger {
    let options = trigger.options.iter_mut().zip(probabilities);
    options.for_each(|(option, probability)| option.probability = Some(*probability));
    trigger
}

pub fn after(decision: &str, option: Option<&str>, delay: f64) -> When {
    When::After { decision: decision.into(), option: option.map(Into::into), delay }
}

pub fn set(federates: &[u32], parameter: &str, value: i64) -> Action {
    let value = ParameterValue::Integer(value);
    Action::Set { federates: federates.into(), parameter: parameter.into(), value }
}

pub fn send(kind: Kind) -> Action {
    Action::Send { class: kind.handle(), values: vec![] }
}

/// A parameter's value, or 0 if it has none.
pub fn parameter(host: &mut dyn Host, name: &str) -> i64 {
    match host.study().get_parameter(name) {
        Some(ParameterValue::Integer(value)) => value,
        _ => 0,
    }
}

pub fn metric(federate: u32, name: &str) -> Metric {
    Metric { federate, name: name.into() }
}

pub fn on_metric(metric: Metric, test: impl Fn(f64) -> bool + Send + Sync + 'static) -> Condition {
    let test = Arc::new(move |it: Reading<'_>| Ok(test(it.metrics[0])));
    Condition { text: metric.name.clone(), metrics: vec![metric], attributes: None, test }
}

/// A test of the fuel, which is one byte, of any instance of a class.
pub fn on_fuel(class: Class, test: impl Fn(u8) -> bool + Send + Sync + 'static) -> Condition {
    let test = Arc::new(move |it: Reading<'_>| match it.attributes {
        [Value::Integer(fuel)] => Ok(test(*fuel as u8)),
        other => Err(format!("{other:?} is no fuel")),
    });
    let attributes = Some((class.handle(), vec![Fuel.handle()]));
    Condition { text: "fuel".into(), metrics: vec![], attributes, test }
}

pub fn keep_lowest(keep: usize, metric: Metric, time: f64) -> Ranking {
    Ranking { time, metric, is_highest_best: false, keep }
}
