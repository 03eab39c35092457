//! The site's places as regions, in messages and on the map.

use evacuation_kernel::geometry::{Rectangle, Vector, xy};
use wasmfed_sdk::{map::Point, prelude::*};

use crate::Pair;

/// The dimensions count metres from so far south-west of the square, to take in the roads.
const SHIFT: f32 = 100.0;

pub fn region(Rectangle { low, high }: Rectangle) -> Result<Region> {
    let range = |low: f32, high: f32| (low + SHIFT) as u64..(high + SHIFT).ceil() as u64;
    let (x, y) = (Dimension::named("X")?, Dimension::named("Y")?);
    Region::new(&[(x, range(low.x, high.x)), (y, range(low.y, high.y))])
}

pub fn point(Vector { x, y }: Vector) -> Point {
    Point { x: x.into(), y: y.into() }
}

pub fn outline(layer: &str, area: Rectangle) -> Result {
    map::outline(layer, area.corners().into_iter().chain([area.low]).map(point))
}

/// One federate's points on a layer of the map.
pub struct Dots {
    layer: &'static str,
    is_blank: bool,
}

impl Dots {
    pub fn on(layer: &'static str) -> Self {
        Self { layer, is_blank: true }
    }

    /// Draws them, unless there were none and are none.
    pub fn draw(&mut self, positions: impl Iterator<Item = Vector>) -> Result {
        let mut points = positions.map(point).peekable();
        let was_blank = std::mem::replace(&mut self.is_blank, points.peek().is_none());
        if was_blank && self.is_blank { Ok(()) } else { map::positions(self.layer, points, &[]) }
    }
}

impl From<Vector> for Pair {
    fn from(Vector { x, y }: Vector) -> Self {
        Self { x, y }
    }
}

impl From<Pair> for Vector {
    fn from(Pair { x, y }: Pair) -> Self {
        xy(x, y)
    }
}
