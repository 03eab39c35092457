//! The statistics of the summary, for any quantity and any combination of decisions.

use std::collections::{BTreeMap, HashMap};

use wasmfed_study::Status;

use super::{
    Estimate, Results,
    statistics::Estimator,
    summary::{Group, Summarizer},
};

/// The scenarios of a run, grouped by what they chose at some decisions.
pub struct Alternatives<'a, 'r> {
    /// For each alternative, its option of each decision that it met.
    options: Vec<Vec<Option<&'a str>>>,
    summarizer: Summarizer<'a, 'r>,
    results: &'r Results<'a>,
}

/// What one alternative leads to.
#[derive(Debug)]
#[non_exhaustive]
pub struct Standing<'a> {
    /// Its option of each decision that it met.
    pub options: &'a [Option<&'a str>],
    /// The quantity, over its finished scenarios.
    pub value: Estimate,
    /// Whether the others are compared with it.
    pub is_baseline: bool,
    /// Its value less the baseline's, if that is another and has one.
    pub difference: Option<Estimate>,
}

impl<'a, 'r> Alternatives<'a, 'r> {
    /// With no decision, all scenarios are one alternative. Otherwise a scenario that met none of
    /// them belongs to none.
    pub fn new(results: &'r Results<'a>, decisions: &[&str]) -> Self {
        let columns = &results.columns;
        let choices = Vec::from_iter(decisions.iter().map(|&name| columns.choices.get(name)));
        let (mut options, mut groups, mut places) = (Vec::new(), Vec::new(), HashMap::new());
        for (row, &replication) in columns.replications.iter().enumerate() {
            let taken = Vec::from_iter(choices.iter().map(|column| column.and_then(|it| it[row])));
            if taken.is_empty() || taken.iter().any(Option::is_some) {
                let place = *places.entry(taken).or_insert_with_key(|taken| {
                    options.push(taken.clone());
                    groups.push(Group { choice: None, baseline: 0, replications: BTreeMap::new() });
                    groups.len() - 1
                });
                groups[place].replications.entry(replication).or_default().push(row);
            }
        }
        let is_asked = |(&decision, option): (&&str, &Option<&str>)| {
            results.questions.baseline.get(decision).is_none_or(|it| *option == Some(it))
        };
        let baseline = options.iter().position(|it| decisions.iter().zip(it).all(is_asked));
        groups.iter_mut().for_each(|group| group.baseline = baseline.unwrap_or(0));
        let (weights, estimator) = (&columns.weights, Estimator::default());
        Self { options, summarizer: Summarizer { groups, weights, estimator }, results }
    }

    /// The standing of each alternative that has a value, given each scenario's.
    pub fn standings(&mut self, values: &[Option<f64>]) -> Vec<Standing<'_>> {
        let scenarios = &self.results.outcome.scenarios;
        let value = |row: usize| values[row].filter(|_| scenarios[row].status == Status::Finished);
        let estimates = self.summarizer.estimates(value).into_iter();
        let standings = estimates.map(|(place, value, difference)| Standing {
            options: &self.options[place],
            value,
            is_baseline: self.summarizer.groups[place].baseline == place,
            difference,
        });
        standings.collect()
    }
}
