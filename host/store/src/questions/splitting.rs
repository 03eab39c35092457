//! Splitting: a scenario that reaches a threshold goes on as several, each with a share of its
//! weight. Rare events are then seen often, and their weights add up to their probability.

use std::sync::Arc;

use wasmfed_study::{Condition, Metric, Scenario, Trigger, When};

use super::{
    reader::Reader,
    sweeps::{check_count, samples},
};
use crate::{Diagnostic, manifest::study};

const DEFAULT_FACTOR: u64 = 2;

/// The event whose probability a study estimates: that a metric reaches a target.
#[derive(Clone, Debug)]
pub(crate) struct RareEvent {
    /// The metric as `FEDERATE.METRIC`.
    pub name: String,
    pub target: f64,
    metric: Metric,
    is_rising: bool,
}

impl RareEvent {
    pub fn has_happened(&self, scenario: &Scenario) -> bool {
        let Metric { federate, name } = &self.metric;
        let mut values =
            scenario.samples().filter(|it| it.federate == *federate && it.metric == name);
        values.any(|sample| reaches(sample.value, self.target, self.is_rising))
    }

    fn condition(&self, threshold: f64) -> Condition {
        let is_rising = self.is_rising;
        Condition {
            text: format!("{} {} {threshold}", self.name, if is_rising { ">=" } else { "<=" }),
            metrics: vec![self.metric.clone()],
            attributes: None,
            test: Arc::new(move |now| Ok(reaches(now.metrics[0], threshold, is_rising))),
        }
    }
}

fn reaches(value: f64, level: f64, is_rising: bool) -> bool {
    if is_rising { value >= level } else { value <= level }
}

impl Reader<'_> {
    /// The event, and a trigger for each threshold. None may have a name that is `taken`.
    pub fn splitting(
        &self,
        written: &study::Splitting,
        taken: &[Trigger],
    ) -> Result<(RareEvent, Vec<Trigger>), Diagnostic> {
        let study::Splitting { metric, thresholds, factor, target } = written;
        let event = RareEvent {
            name: metric.get_ref().clone(),
            target: target.get_ref().0,
            metric: self.metric(metric)?,
            is_rising: thresholds.first().is_none_or(|it| it.get_ref().0 <= target.get_ref().0),
        };
        for (threshold, next) in thresholds.iter().zip(thresholds.iter().chain([target]).skip(1)) {
            if reaches(threshold.get_ref().0, next.get_ref().0, event.is_rising) {
                let message = "each threshold lies between the one before it and the target";
                return Err(self.mistake(threshold.span(), message));
            }
        }
        if let Some(factor) = factor {
            self.read(factor, |factor| check_count(factor.0 as f64 * thresholds.len() as f64))?;
        }
        let factor = factor.as_ref().map_or(DEFAULT_FACTOR, |factor| factor.get_ref().0);
        let triggers = (1..).zip(thresholds).map(|(number, threshold)| {
            let name = format!("split-{number}");
            if taken.iter().any(|trigger| trigger.name == name) {
                let message = format!("a trigger has taken this threshold's name, `{name}`");
                return Err(self.mistake(threshold.span(), message));
            }
            let when = When::Condition(event.condition(threshold.get_ref().0));
            let options = samples(factor, Some(1.0 / factor as f64))?;
            Ok(Trigger { name, when, options, is_sampling: true, added: None })
        });
        let triggers = triggers.collect::<Result<_, _>>()?;
        Ok((event, triggers))
    }
}
