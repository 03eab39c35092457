//! The metrics that the page shows, starting with the one that decides.

use std::{borrow::Cow, collections::HashMap};

use serde::Serialize;
use wasmfed_contract::FederateHandle;
use wasmfed_store::{Results, Total};
use wasmfed_study::Scenario;

use crate::run::comparison;

/// Each metric costs some work for each scenario, so a large study shows fewer.
const MOST_VALUES: usize = 500_000;
const FEWEST: usize = 4;
const MOST: usize = 60;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Metrics<'a> {
    #[serde(rename = "metrics")]
    pub shown: Vec<Metric<'a>>,
    metric_count: usize,
    /// Known only if the manifest names the metric that decides, which is then the first.
    pub is_highest_best: Option<bool>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Metric<'a> {
    name: &'a str,
    unit: Option<&'a str>,
    pub is_total: bool,
    /// Who records it.
    #[serde(skip)]
    pub federates: Vec<FederateHandle>,
    /// Its name within each of those.
    #[serde(skip)]
    pub key: &'a str,
    /// Its last value in each scenario.
    #[serde(skip)]
    pub values: Cow<'a, [Option<f64>]>,
}

impl<'a> Metrics<'a> {
    pub fn new(results: &'a Results<'a>) -> Self {
        let (scenarios, totals) = (&results.outcome.scenarios, &results.presentation().totals);
        let handles: HashMap<_, _> =
            results.plan.federates.iter().map(|it| it.name.as_str()).zip(0..).collect();
        let totals = totals.iter().map(|total| Metric {
            name: &total.name,
            unit: None,
            is_total: true,
            federates: total.federates.to_vec(),
            key: &total.metric,
            values: scenarios.iter().map(|scenario| Some(sum(total, scenario))).collect(),
        });
        let recorded = comparison::metrics(results).into_iter().filter_map(|(name, values)| {
            let (federate, key) = name.split_once('.')?;
            let (federates, values) = (vec![*handles.get(federate)?], values.into());
            Some(Metric { name, unit: None, is_total: false, federates, key, values })
        });
        let mut shown: Vec<_> = totals.chain(recorded).collect();

        let goal = goal(results).and_then(|(name, is_highest_best)| {
            Some((shown.iter().position(|metric| metric.name == name)?, is_highest_best))
        });
        if let Some((place, _)) = goal {
            shown[..=place].rotate_right(1);
        }
        let metric_count = shown.len();
        shown.truncate((MOST_VALUES / scenarios.len().max(1)).clamp(FEWEST, MOST));
        shown.iter_mut().for_each(|metric| metric.unit = unit(results, metric.name));
        Self { shown, metric_count, is_highest_best: goal.map(|goal| goal.1) }
    }
}

/// The metric that `[report]` names, or else the one by which the study kept scenarios.
fn goal(results: &Results<'_>) -> Option<(String, bool)> {
    let named = results.presentation().goal.as_ref();
    named.map(|goal| (goal.metric.clone(), goal.is_highest_best)).or_else(|| {
        let ranking = results.plan.rankings.last()?;
        let federate = results.name(ranking.metric.federate);
        Some((format!("{federate}.{}", ranking.metric.name), ranking.is_highest_best))
    })
}

fn sum(total: &Total, scenario: &Scenario) -> f64 {
    let named = scenario.samples().filter(|sample| sample.metric == total.metric);
    let own = named.filter(|sample| total.federates.binary_search(&sample.federate).is_ok());
    own.fold(0.0, |sum, sample| sum + sample.value)
}

/// The unit of a metric, a parameter or a layer. That of an entry holds for each of its federates.
pub fn unit<'a>(results: &Results<'a>, name: &str) -> Option<&'a str> {
    let units = &results.presentation().units;
    let of_entry = || {
        let (federate, key) = name.split_once('.')?;
        let federate = results.plan.federates.iter().find(|it| it.name == federate)?;
        units.get(&format!("{}.{key}", federate.federate_type))
    };
    units.get(name).or_else(of_entry).map(String::as_str)
}
