//! What each option leads to on average, and how sure that is.
//!
//! In one replication, an option's value is the weighted mean of the scenarios that took it.
//! Replications are independent, so those values are the samples. Within one, all options have the
//! same random numbers, so differences are taken replication by replication.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Serialize;
use wasmfed_study::Status;

use super::{
    Results,
    statistics::{Estimate, Estimator, weighted_mean},
};
use crate::questions::RareEvent;

/// The statistics of a run. It is empty unless the run has replications, weights or a baseline.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Summary<'a> {
    /// Each metric over the finished scenarios, sorted by name.
    pub metrics: Vec<Measure<'a>>,
    /// What splitting found.
    pub rare_event: Option<Rarity<'a>>,
    /// Reasons to doubt it.
    pub(super) warnings: Vec<String>,
}

/// The statistics of one quantity.
#[derive(Debug)]
#[non_exhaustive]
pub struct Measure<'a> {
    /// What it is.
    pub name: String,
    /// First all scenarios together, where that has a meaning, and then each decision's options.
    pub rows: Vec<Row<'a>>,
}

/// How likely it is that a metric reaches a target.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rarity<'a> {
    /// The probability.
    pub probability: Measure<'a>,
    /// How many scenarios reached the target.
    pub hits: usize,
}

/// A quantity's statistics for one option, or with no decision, for all scenarios.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The decision.
    pub decision: Option<&'a str>,
    /// Its option.
    pub option: Option<&'a str>,
    /// The quantity.
    #[serde(flatten)]
    pub value: Estimate,
    /// The option that this one is compared with, which may be itself.
    pub baseline: Option<&'a str>,
    /// This option's value less the baseline's, if that is another and has one.
    pub difference: Option<Estimate>,
}

/// The scenarios that took one option, as places in the outcome, by replication.
pub(super) struct Group<'a> {
    pub choice: Option<(&'a str, &'a str)>,
    /// The place of the group that this one is compared with.
    pub baseline: usize,
    pub replications: BTreeMap<i64, Vec<usize>>,
}

pub(super) struct Summarizer<'a, 'r> {
    pub groups: Vec<Group<'a>>,
    pub weights: &'r [f64],
    pub estimator: Estimator,
}

impl<'a> Summary<'a> {
    pub(super) fn new(results: &Results<'a>) -> Self {
        let (questions, columns) = (results.questions, &results.columns);
        let is_wanted = results.plan.triggers.iter().any(|trigger| trigger.is_sampling)
            || columns.weights.iter().any(|&weight| weight != 1.0)
            || questions.rare_event.is_some()
            || !questions.baseline.is_empty();
        if !is_wanted {
            return Self::default();
        }
        let (scenarios, weights) = (&results.outcome.scenarios, &columns.weights);
        let mut summarizer =
            Summarizer { groups: groups(results), weights, estimator: Estimator::default() };
        let metrics = columns.metrics.iter().map(|(name, values)| {
            let value =
                |row: usize| values[row].filter(|_| scenarios[row].status == Status::Finished);
            Measure { name: (*name).to_owned(), rows: summarizer.rows(value) }
        });
        let metrics: Vec<_> = metrics.filter(|measure| !measure.rows.is_empty()).collect();
        let rare_event = questions.rare_event.as_ref().map(|it| summarizer.rarity(it, results));

        let is_taken = |choice| summarizer.groups.iter().any(|group| group.choice == Some(choice));
        let untaken = questions.baseline.iter().filter(|&(name, to)| !is_taken((name, to)));
        let warnings =
            untaken.map(|(name, to)| format!("no scenario took the baseline `{name}={to}`"));
        // Splitting prunes by design, and its estimate counts every scenario.
        let bias = rare_event.is_none().then(|| bias(&summarizer.groups, results)).flatten();
        let warnings = warnings.chain(bias).chain(sameness(&metrics)).collect();
        Self { metrics, rare_event, warnings }
    }

    /// Whether it has nothing to say.
    pub fn is_empty(&self) -> bool {
        self.metrics.is_empty() && self.rare_event.is_none()
    }
}

/// A warning if no interval has any width, which would pass for certainty.
fn sameness(metrics: &[Measure<'_>]) -> Option<String> {
    let mut intervals = metrics.iter().flat_map(|it| &it.rows).map(|row| row.value);
    let is_same = !metrics.is_empty() && intervals.all(|it| it.low.is_some() && it.low == it.high);
    let warning = "every replication gave the same metrics; does a model fix its own seed?";
    is_same.then(|| warning.to_owned())
}

/// A warning of the options whose means leave out some of their scenarios.
fn bias(groups: &[Group<'_>], results: &Results<'_>) -> Option<String> {
    const MOST_NAMED: usize = 5;
    let has_finished = |&row: &usize| results.outcome.scenarios[row].status == Status::Finished;
    let partial = groups.iter().filter(|group| {
        let rows = || group.replications.values().flatten();
        rows().any(has_finished) && !rows().all(has_finished)
    });
    let name = |group: &Group<'_>| {
        group.choice.map_or("all scenarios".to_owned(), |(name, to)| format!("`{name}={to}`"))
    };
    let mut names: Vec<_> = partial.map(name).take(MOST_NAMED + 1).collect();
    if let Some(rest) = names.get_mut(MOST_NAMED) {
        *rest = "others".to_owned();
    }
    (!names.is_empty()).then(|| {
        format!(
            "means leave out pruned and failed scenarios, and so are biased for {}",
            names.join(", ")
        )
    })
}

/// Decisions and their options come in the order of the scenario tree.
fn groups<'a>(results: &Results<'a>) -> Vec<Group<'a>> {
    let (triggers, columns) = (&results.plan.triggers, &results.columns);
    let mut passed: HashSet<_> =
        triggers.iter().filter(|it| it.is_sampling).map(|it| &it.name).collect();
    let choices = results.outcome.scenarios.iter().flat_map(|scenario| &scenario.choices);
    let decisions: Vec<_> = choices.map(|it| &it.0).filter(|it| passed.insert(it)).collect();

    let empty = |choice| Group { choice, baseline: 0, replications: BTreeMap::new() };
    let mut all = empty(None);
    for (row, &replication) in columns.replications.iter().enumerate() {
        all.replications.entry(replication).or_default().push(row);
    }
    // Only if chance takes every decision is the mean of all scenarios an expected value.
    let weight = columns.weights.iter().sum::<f64>() / all.replications.len() as f64;
    let has_expectation = decisions.is_empty() || (weight - 1.0).abs() < 1e-4;
    let mut groups = Vec::from_iter(has_expectation.then_some(all));

    for decision in decisions {
        let (first, mut places) = (groups.len(), HashMap::new());
        for (row, option) in columns.choices[&**decision].iter().enumerate() {
            let Some(option) = *option else { continue };
            let place = *places.entry(option).or_insert_with(|| {
                groups.push(empty(Some((decision, option))));
                groups.len() - 1
            });
            groups[place].replications.entry(columns.replications[row]).or_default().push(row);
        }
        let asked = results.questions.baseline.get(decision).and_then(|it| places.get(&**it));
        groups[first..].iter_mut().for_each(|group| group.baseline = *asked.unwrap_or(&first));
    }
    groups
}

impl<'a> Summarizer<'a, '_> {
    /// The statistics of a quantity, given its value in each scenario that counts.
    fn rows(&mut self, value: impl Fn(usize) -> Option<f64>) -> Vec<Row<'a>> {
        let rows = self.estimates(value).into_iter().map(|(place, value, difference)| {
            let group = &self.groups[place];
            let (decision, option) = group.choice.unzip();
            let baseline = self.groups[group.baseline].choice.map(|(_, option)| option);
            Row { decision, option, value, baseline, difference }
        });
        rows.collect()
    }

    /// The place of each group that has a value, that value, and its difference from the baseline's.
    pub fn estimates(
        &mut self,
        value: impl Fn(usize) -> Option<f64>,
    ) -> Vec<(usize, Estimate, Option<Estimate>)> {
        let samples = self.groups.iter().map(|group| {
            let means = group.replications.iter().filter_map(|(&replication, rows)| {
                let values = rows.iter().filter_map(|&row| Some((value(row)?, self.weights[row])));
                Some((replication, weighted_mean(values)?))
            });
            means.unzip()
        });
        let samples: Vec<(Vec<i64>, Vec<f64>)> = samples.collect();
        let rows = self.groups.iter().enumerate().filter_map(|(place, group)| {
            let ((own, values), (theirs, bases)) = (&samples[place], &samples[group.baseline]);
            let differences = own.iter().zip(values).filter(|_| place != group.baseline);
            let differences = differences.filter_map(|(replication, value)| {
                Some(value - bases[theirs.binary_search(replication).ok()?])
            });
            let difference = self.estimator.estimate(&Vec::from_iter(differences));
            Some((place, self.estimator.estimate(values)?, difference))
        });
        rows.collect()
    }

    /// Every scenario counts: one that was pruned before the event has missed it.
    fn rarity(&mut self, event: &RareEvent, results: &Results<'_>) -> Rarity<'a> {
        let hits: Vec<_> =
            results.outcome.scenarios.iter().map(|it| event.has_happened(it)).collect();
        let mut rows = self.rows(|row| Some(hits[row].into()));
        for Row { value, .. } in &mut rows {
            // An event that was never seen has no spread, which must not pass for certainty.
            let bound =
                |it: Option<f64>| it.filter(|_| value.mean > 0.0).map(|it| it.clamp(0.0, 1.0));
            (value.low, value.high) = (bound(value.low), bound(value.high));
        }
        let probability =
            Measure { name: format!("P({} reaches {})", event.name, event.target), rows };
        Rarity { probability, hits: hits.into_iter().filter(|&hit| hit).count() }
    }
}
