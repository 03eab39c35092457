//! Thins a map that is too large: fewer frames, fewer points and coarser grids.

use std::collections::HashMap;

use serde::Serialize;
use wasmfed_contract::FederateHandle;
use wasmfed_contract::{LogicalTime, Point};
use wasmfed_study::{Drawing, Figure, Sheet};

use super::thinning::{Slots, spread};

/// What a figure costs besides its coordinates and values, counted as numbers.
pub const MARK_COST: usize = 6;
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
        let sieve = |(frames, stride): (Option<usize>, usize)| Self {
            frames,
            stride,
            slots: Slots::over(times(), frames.unwrap_or(1)),
        };
        let fits = |sieve: &Self| {
            let kept = sheets.iter().flat_map(|(federate, sketches)| {
                sketches.iter().zip(sieve.verdicts(*federate, sketches)).filter(|it| it.1)
            });
            let cost = |sketch: &Sketch| MARK_COST + (sketch.numbers / sieve.stride).max(5);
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

    /// What it keeps of a figure's geometry, and of its values.
    pub fn numbers(&self, figure: &Figure) -> (Vec<f32>, Vec<f32>) {
        let (geometry, values): (Vec<f64>, Vec<f64>) = match figure {
            Figure::Positions { points, values } => (
                points.iter().step_by(self.stride).flat_map(coordinates).collect(),
                values.iter().step_by(self.stride).copied().collect(),
            ),
            Figure::Trip { start, end, arrival, value } => {
                (vec![start.x, start.y, end.x, end.y, *arrival], Vec::from_iter(*value))
            }
            Figure::Grid { corner, cell_size, columns, values } => {
                let columns = *columns as usize;
                let side = self.stride.isqrt().min(columns).min(values.len() / columns).max(1);
                let (size, blocks) = (cell_size * side as f64, columns.div_ceil(side) as f64);
                (vec![corner.x, corner.y, size, blocks], block_means(values, columns, side))
            }
            Figure::Outline(points) => {
                let stride = self.stride.min(points.len().div_ceil(16));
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
    fn a_coarser_grid_has_the_means_of_whole_and_cut_blocks() {
        let values = [1, 2, 3, 4, 5, 6, 7, 8, 9].map(f64::from);
        assert_eq!(block_means(&values, 3, 2), [3.0, 4.5, 7.5, 9.0]);
        assert_eq!(block_means(&values, 3, 1), values);
    }
}
