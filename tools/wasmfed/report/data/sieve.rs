//! Thins a map that is too large: fewer frames, fewer points and coarser grids.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use wasmfed_contract::FederateHandle;
use wasmfed_contract::{LogicalTime, Point};
use wasmfed_study::{Drawing, Figure, Sheet};

use super::thinning::{Slots, spread};

/// What a figure costs besides its coordinates and values, counted as numbers.
pub const MARK_COST: usize = 6;
/// A layer that never has more numbers than this, a hundred points or so, keeps all its points.
const FEW_NUMBERS: usize = 300;
/// The frames and the stride of each level of detail. A stride is a square, for the sake of grids.
const LEVELS: [(Option<usize>, usize); 10] = [
    (None, 1),
    (Some(240), 1),
    (Some(80), 1),
    (Some(60), 4),
    (Some(40), 9),
    (Some(30), 25),
    (Some(24), 64),
    (Some(12), 256),
    (Some(6), 1 << 12),
    (Some(2), 1 << 20),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Kind {
    Positions,
    Trip,
    Grid,
    Outline,
}

impl Kind {
    pub fn of(figure: &Figure) -> Self {
        match figure {
            Figure::Positions { .. } => Self::Positions,
            Figure::Trip { .. } => Self::Trip,
            Figure::Grid { .. } => Self::Grid,
            Figure::Outline(_) => Self::Outline,
        }
    }
}

/// One level of detail.
pub struct Sieve {
    /// The most states that are kept of a layer, unless all are.
    pub frames: Option<usize>,
    /// One in so many points and trips is kept, and so many cells are averaged.
    pub stride: usize,
    slots: Slots,
    /// The layers of a few points, each of which would be missed.
    sparse: HashSet<String>,
}

/// All that a sieve needs to know of a drawing.
struct Sketch {
    time: LogicalTime,
    layer: String,
    kind: Kind,
    numbers: usize,
}

impl Sieve {
    /// The finest that leaves no more than `budget` numbers of these sheets, or else the coarsest.
    pub fn fitting<'a>(sheets: impl Iterator<Item = Sheet<'a>>, budget: usize) -> Self {
        let sheets = Vec::from_iter(sheets.map(|sheet| (sheet.federate(), sketches(sheet))));
        let times = || sheets.iter().flat_map(|sheet| &sheet.1).map(|sketch| sketch.time);
        let sparse = sparse_layers(&sheets);
        let sieve = |(frames, stride): (Option<usize>, usize)| Self {
            frames,
            stride,
            slots: Slots::over(times(), frames.unwrap_or(1)),
            sparse: sparse.clone(),
        };
        let fits = |sieve: &Self| {
            let kept = sheets.iter().flat_map(|(federate, sketches)| {
                sketches.iter().zip(sieve.verdicts(*federate, sketches)).filter(|it| it.1)
            });
            let cost = |Sketch { layer, kind, numbers, .. }: &Sketch| {
                MARK_COST + (numbers / sieve.stride_of(layer, *kind)).max(5)
            };
            kept.map(|(sketch, _)| cost(sketch)).sum::<usize>() <= budget
        };
        let [finer @ .., coarsest] = LEVELS;
        finer.into_iter().map(sieve).find(fits).unwrap_or_else(|| sieve(coarsest))
    }

    /// The drawings of a sheet that it keeps.
    pub fn sift(&self, sheet: Sheet<'_>) -> impl Iterator<Item = Drawing> {
        let verdicts = self.frames.map(|_| self.verdicts(sheet.federate(), &sketches(sheet)));
        let mut verdicts = verdicts.into_iter().flatten();
        sheet.drawings().filter(move |it| verdicts.next().unwrap_or(true) && it.time.is_finite())
    }

    /// Of states that replace each other, it keeps the last in each slot. Of the rest, a sample.
    fn verdicts(&self, federate: FederateHandle, sketches: &[Sketch]) -> Vec<bool> {
        let mut verdicts = vec![true; sketches.len()];
        let mut latest = HashMap::new();
        for (place, Sketch { time, layer, kind, .. }) in sketches.iter().enumerate() {
            match kind {
                Kind::Positions | Kind::Grid if self.frames.is_some() => {
                    if let Some(earlier) = latest.insert((layer, kind, self.slots.of(*time)), place)
                    {
                        verdicts[earlier] = false;
                    }
                }
                Kind::Positions | Kind::Grid => {}
                // Roads that are missing would mislead, so they go last.
                Kind::Outline if self.stride < 1 << 12 => {}
                Kind::Trip | Kind::Outline => {
                    let draw = spread(place + federate as usize);
                    verdicts[place] = draw <= u64::MAX / self.stride as u64;
                }
            }
        }
        verdicts
    }

    fn stride_of(&self, layer: &str, kind: Kind) -> usize {
        if kind == Kind::Positions && self.sparse.contains(layer) { 1 } else { self.stride }
    }

    /// What it keeps of a figure's geometry, and of its values.
    pub fn numbers(&self, layer: &str, figure: &Figure) -> (Vec<f32>, Vec<f32>) {
        let stride = self.stride_of(layer, Kind::of(figure));
        let (geometry, values): (Vec<f64>, Vec<f64>) = match figure {
            Figure::Positions { points, values } => (
                points.iter().step_by(stride).flat_map(coordinates).collect(),
                values.iter().step_by(stride).copied().collect(),
            ),
            Figure::Trip { start, end, arrival, value } => {
                (vec![start.x, start.y, end.x, end.y, *arrival], Vec::from_iter(*value))
            }
            Figure::Grid { corner, cell_size, columns, values } => {
                let columns = *columns as usize;
                let side = stride.isqrt().min(columns).min(values.len() / columns).max(1);
                let (size, blocks) = (cell_size * side as f64, columns.div_ceil(side) as f64);
                (vec![corner.x, corner.y, size, blocks], block_means(values, columns, side))
            }
            Figure::Outline(points) => {
                let stride = stride.min(points.len().div_ceil(16));
                let kept = points[..points.len() - 1].iter().step_by(stride).chain(points.last());
                (kept.flat_map(coordinates).collect(), Vec::new())
            }
        };
        // Half the digits are more than a screen can show.
        let narrow = |number: f64| (number as f32).clamp(f32::MIN, f32::MAX);
        (geometry.into_iter().map(narrow).collect(), values.into_iter().map(narrow).collect())
    }
}

fn sketches(sheet: Sheet<'_>) -> Vec<Sketch> {
    let sketches = sheet.drawings().map(|Drawing { time, layer, figure }| {
        let numbers = match &figure {
            Figure::Positions { points, values } => 2 * points.len() + values.len(),
            Figure::Trip { .. } => 6,
            Figure::Grid { values, .. } => 4 + values.len(),
            Figure::Outline(points) => 2 * points.len(),
        };
        Sketch { time, layer, kind: Kind::of(&figure), numbers }
    });
    sketches.collect()
}

/// The layers whose points are few, even with the most that each federate ever draws.
fn sparse_layers(sheets: &[(FederateHandle, Vec<Sketch>)]) -> HashSet<String> {
    let mut most = HashMap::<&str, HashMap<FederateHandle, usize>>::new();
    for (federate, sketches) in sheets {
        for sketch in sketches.iter().filter(|sketch| sketch.kind == Kind::Positions) {
            let numbers = most.entry(&sketch.layer).or_default().entry(*federate).or_default();
            *numbers = sketch.numbers.max(*numbers);
        }
    }
    most.retain(|_, federates| federates.values().sum::<usize>() <= FEW_NUMBERS);
    most.into_keys().map(Into::into).collect()
}

fn coordinates(point: &Point) -> [f64; 2] {
    [point.x, point.y]
}

/// The mean of each square of `side` by `side` cells, row by row.
fn block_means(values: &[f64], columns: usize, side: usize) -> Vec<f64> {
    let means = values.chunks(columns * side).flat_map(|band| {
        (0..columns).step_by(side).map(move |left| {
            let cells = band.chunks(columns).flat_map(|row| &row[left..columns.min(left + side)]);
            cells.clone().sum::<f64>() / cells.count() as f64
        })
    });
    means.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_layer_that_is_small_over_all_federates_keeps_every_point() {
        let sketch = |layer: &str, points: usize| {
            let (time, kind) = (0.0, Kind::Positions);
            Sketch { time, layer: layer.into(), kind, numbers: 2 * points }
        };
        let sheet = |federate| (federate, [("police", 30), ("crowd", 90)].repeat(9));
        let sheets = [0, 1].map(sheet).map(|(federate, drawn)| {
            (federate, drawn.into_iter().map(|(layer, points)| sketch(layer, points)).collect())
        });
        let (slots, sparse) = (Slots::over([0.0].into_iter(), 1), sparse_layers(&sheets));
        let sieve = Sieve { frames: None, stride: 9, slots, sparse };
        let points = vec![Point { x: 1.0, y: 2.0 }; 27];
        let figure = Figure::Positions { points, values: Vec::new() };
        let kept = ["police", "crowd"].map(|layer| sieve.numbers(layer, &figure).0.len() / 2);
        assert_eq!(kept, [27, 3]);
    }

    #[test]
    fn a_coarser_grid_has_the_means_of_whole_and_cut_blocks() {
        let values = [1, 2, 3, 4, 5, 6, 7, 8, 9].map(f64::from);
        assert_eq!(block_means(&values, 3, 2), [3.0, 4.5, 7.5, 9.0]);
        assert_eq!(block_means(&values, 3, 1), values);
    }
}
