//! Means of independent samples, with Student's confidence intervals.

use std::collections::HashMap;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

const CONFIDENCE: f64 = 0.95;

/// A mean over replications, and its 95% confidence interval if there are at least two.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// Where the interval starts.
    pub low: Option<f64>,
    /// Where it ends.
    pub high: Option<f64>,
    /// How many replications had a value.
    pub replications: usize,
}

/// Remembers its quantiles, each of which takes a search.
#[derive(Default)]
pub(super) struct Estimator {
    quantiles: HashMap<usize, f64>,
}

impl Estimator {
    pub fn estimate(&mut self, samples: &[f64]) -> Option<Estimate> {
        let mean = weighted_mean(samples.iter().map(|&sample| (sample, 1.0)))?;
        let (replications, count) = (samples.len(), samples.len() as f64);
        let margin = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|distribution| {
            let quantile = || distribution.inverse_cdf((1.0 + CONFIDENCE) / 2.0);
            let quantile = *self.quantiles.entry(replications).or_insert_with(quantile);
            let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
            quantile * (squares / (count - 1.0) / count).sqrt()
        });
        let (low, high) = margin.map(|margin| (mean - margin, mean + margin)).unzip();
        Some(Estimate { mean, low, high, replications })
    }
}

/// The mean of values with weights. That of equal values is exactly their value.
pub(super) fn weighted_mean(values: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let (mut first, mut is_constant, mut sum, mut total) = (None, true, 0.0, 0.0);
    for (value, weight) in values {
        is_constant &= *first.get_or_insert(value) == value;
        sum += value * weight;
        total += weight;
    }
    if is_constant { first } else { (total > 0.0).then(|| sum / total) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_agree_with_the_printed_tables_of_t() {
        for (count, quantile) in [(2, 12.7062), (10, 2.2622), (1000, 1.9623), (40_000, 1.9600)] {
            // Half are 1 and half are -1, so the standard error is 1 / √(count - 1).
            let samples = [1.0, -1.0].repeat(count / 2);
            let high = Estimator::default().estimate(&samples).unwrap().high.unwrap();
            assert!((high * (count as f64 - 1.0).sqrt() - quantile).abs() < 1e-4, "{count}");
        }
    }
}
