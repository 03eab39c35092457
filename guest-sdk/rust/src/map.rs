//! Recording for the map, which a run's report plays back.
//!
//! A map has layers, whose names are federation-wide. `x` grows to the right and `y` upwards, in
//! any one unit. Everything is recorded at the federate's logical time.
//!
//! ```no_run
//! use wasmfed_sdk::prelude::*;
//!
//! # fn draw() -> Result {
//! map::outline("roads", [(0.0, 0.0), (8.0, 0.0), (8.0, 5.0)])?;
//! map::positions("depots", [(0.0, 0.0), (8.0, 5.0)], &[120.0, 45.0])?;
//! map::trip("lorries", (0.0, 0.0), (8.0, 0.0), 12.5, None)?;
//! map::grid("demand", (0.0, 0.0), 4.0, 2, &[3.0, 1.0, 0.0, 7.0])
//! # }
//! ```

pub use crate::rti::Point;
use crate::{Result, rti};

impl From<(f64, f64)> for Point {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y }
    }
}

/// Records where things are, in place of this federate's earlier positions on the layer. `values`
/// colours them: it is empty, or has one for each point.
pub fn positions(
    layer: &str,
    points: impl IntoIterator<Item: Into<Point>>,
    values: &[f64],
) -> Result {
    Ok(rti::record_positions(layer, &collect(points), values)?)
}

/// Records something that leaves `start` now and moves in a straight line, to vanish at `end` at
/// the time `arrival`. `value` colours it.
pub fn trip(
    layer: &str,
    start: impl Into<Point>,
    end: impl Into<Point>,
    arrival: f64,
    value: Option<f64>,
) -> Result {
    Ok(rti::record_trip(layer, start.into(), end.into(), arrival, value)?)
}

/// Records square cells, in place of this federate's earlier grid on the layer. `values` has rows
/// of `columns` cells, from the bottom left `corner` on.
pub fn grid(
    layer: &str,
    corner: impl Into<Point>,
    cell_size: f64,
    columns: u32,
    values: &[f64],
) -> Result {
    Ok(rti::record_grid(layer, corner.into(), cell_size, columns, values)?)
}

/// Records a line through two points or more, such as a road. It stays from now on.
pub fn outline(layer: &str, points: impl IntoIterator<Item: Into<Point>>) -> Result {
    Ok(rti::record_outline(layer, &collect(points))?)
}

fn collect(points: impl IntoIterator<Item: Into<Point>>) -> Vec<Point> {
    points.into_iter().map(Into::into).collect()
}
