//! Each metric over time, for as many scenarios as a chart can take.

use std::collections::HashMap;

use serde::Serialize;
use wasmfed_contract::LogicalTime;

use super::{metrics::Metrics, scenarios::Selection, thinning::Slots};

/// The points of all curves.
const BUDGET: usize = 70_000;
const MOST_SCENARIOS: usize = 120;
/// Curves lose detail rather than show fewer scenarios than this.
const FEWEST_SCENARIOS: usize = 16;
const MOST_POINTS: usize = 1_500;

type Points = Vec<(LogicalTime, f64)>;

#[derive(Serialize)]
pub struct Curves(Vec<OfScenario>);

#[derive(Serialize)]
struct OfScenario {
    /// Its place in the list.
    scenario: usize,
    /// One for each metric.
    curves: Vec<Curve>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Curve {
    /// In order of time. Each value holds until the next.
    points: Points,
    is_thinned: bool,
}

impl Curves {
    pub fn new(selection: &Selection<'_>, metrics: &Metrics<'_>) -> Self {
        let (scenarios, metrics) = (&selection.by_interest, &metrics.shown);
        let mut places = HashMap::<_, Vec<usize>>::new();
        for (place, metric) in metrics.iter().enumerate() {
            for &federate in &metric.federates {
                places.entry((federate, metric.key)).or_default().push(place);
            }
        }
        let fewest_curves = (scenarios.len().min(FEWEST_SCENARIOS) * metrics.len()).max(1);
        let most_points = (BUDGET / fewest_curves).min(MOST_POINTS);

        let (mut all, mut used) = (Vec::new(), 0);
        for &(place, scenario) in scenarios.iter().take(MOST_SCENARIOS) {
            let mut recorded = vec![Points::new(); metrics.len()];
            for sample in scenario.samples() {
                for &metric in places.get(&(sample.federate, sample.metric)).into_iter().flatten() {
                    recorded[metric].push((sample.time, sample.value));
                }
            }
            let curves = recorded.into_iter().zip(metrics).map(|(points, metric)| {
                curve(if metric.is_total { running_sum(points) } else { points }, most_points)
            });
            let curves = Vec::from_iter(curves);
            used += curves.iter().map(|curve| curve.points.len()).sum::<usize>();
            if used > BUDGET && all.len() >= FEWEST_SCENARIOS {
                break;
            }
            all.push(OfScenario { scenario: place, curves });
        }
        all.sort_by_key(|it| it.scenario);
        Self(all)
    }
}

fn running_sum(mut points: Points) -> Points {
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut sum = 0.0;
    let sums = [(0.0, 0.0)].into_iter().chain(points).map(|(time, value)| {
        sum += value;
        (time, sum)
    });
    sums.collect()
}

fn curve(recorded: Points, most_points: usize) -> Curve {
    let mut points = Points::new();
    for (time, value) in recorded.into_iter().filter(|(time, _)| time.is_finite()) {
        // A later value replaces one of the same time, and after a restore all those that follow.
        points.truncate(points.partition_point(|point| point.0 < time));
        points.push((time, value));
    }
    let last = points.last().copied();
    points.dedup_by_key(|point| point.1);
    points.extend(last.filter(|last| Some(last) != points.last()));
    let is_thinned = points.len() > most_points;
    Curve { points: if is_thinned { thin(&points, most_points) } else { points }, is_thinned }
}

/// Keeps the lowest, the highest and the last point of each slot of time, so that no peak is lost.
fn thin(points: &Points, most_points: usize) -> Points {
    let slots = Slots::over(points.iter().map(|point| point.0), most_points / 3);
    let mut kept = Points::from([points[0]]);
    for slot in points.chunk_by(|a, b| slots.of(a.0) == slots.of(b.0)) {
        let by_value = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        let notable = [slot.iter().min_by(by_value), slot.iter().max_by(by_value), slot.last()];
        kept.extend(notable.into_iter().flatten());
    }
    kept.sort_by(|a, b| a.0.total_cmp(&b.0));
    kept.dedup();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_keeps_its_changes_and_its_end_on_the_last_timeline() {
        let recorded = [(0, 5), (1, 5), (2, 9), (3, 9), (2, 6), (2, 7), (3, 7), (4, 7)];
        let points = curve(recorded.map(|(t, v)| (t.into(), v.into())).into(), 30).points;
        assert_eq!(points, [(0.0, 5.0), (2.0, 7.0), (4.0, 7.0)]);
    }

    #[test]
    fn thinning_keeps_peaks_and_both_ends() {
        let value = |time| if time == 4321 { -50 } else { time % 7 };
        let thinned = curve((0..10_000).map(|it| (it.into(), value(it).into())).collect(), 30);
        assert!(thinned.is_thinned && thinned.points.len() <= 31);
        for point in [(0.0, 0.0), (4321.0, -50.0), (9999.0, 3.0)] {
            assert!(thinned.points.contains(&point), "{point:?}");
        }
    }
}
