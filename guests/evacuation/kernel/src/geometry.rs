//! Points and upright rectangles in the plane.

use std::ops::{Add, Mul, Sub};

/// A place or a displacement.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector {
    /// To the east.
    pub x: f32,
    /// To the north.
    pub y: f32,
}

/// Short for a [`Vector`].
pub const fn xy(x: f32, y: f32) -> Vector {
    Vector { x, y }
}

/// Unlike `f32::min`, this needs no call in WebAssembly.
pub(crate) fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if b < a { b } else { a }
}

impl Vector {
    /// Its length.
    pub fn length(self) -> f32 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    /// The length of the straight way to `other`.
    pub fn distance(self, other: Self) -> f32 {
        (other - self).length()
    }

    /// The same direction with a length of 1, or east if it has none.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length > 0.0 { self * length.recip() } else { xy(1.0, 0.0) }
    }

    /// Above 0 if `other` points to its left, and below if to its right.
    pub fn cross(self, other: Self) -> f32 {
        self.x * other.y - self.y * other.x
    }

    /// Turned to the left by the angle whose cosine and sine `turn` holds.
    pub fn turned(self, turn: Self) -> Self {
        xy(self.x * turn.x - self.y * turn.y, self.x * turn.y + self.y * turn.x)
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        xy(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        xy(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for Vector {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        xy(self.x * factor, self.y * factor)
    }
}

/// It includes its western and southern edges, so neighbours have no point in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle {
    /// The south-western corner.
    pub low: Vector,
    /// The north-eastern corner.
    pub high: Vector,
}

impl Rectangle {
    /// From west to east, and from south to north.
    pub const fn new([west, east]: [f32; 2], [south, north]: [f32; 2]) -> Self {
        Self { low: xy(west, south), high: xy(east, north) }
    }

    /// The square that reaches so far from its centre.
    pub const fn around(centre: Vector, reach: f32) -> Self {
        Self { low: centre, high: centre }.grown(reach)
    }

    /// Larger by `margin` on every side.
    pub const fn grown(self, margin: f32) -> Self {
        let Self { low, high } = self;
        Self::new([low.x - margin, high.x + margin], [low.y - margin, high.y + margin])
    }

    /// Whether the point lies in it.
    pub fn contains(self, Vector { x, y }: Vector) -> bool {
        (self.low.x..self.high.x).contains(&x) && (self.low.y..self.high.y).contains(&y)
    }

    /// Its middle.
    pub fn centre(self) -> Vector {
        (self.low + self.high) * 0.5
    }

    /// Its point that is nearest to `point`.
    pub fn nearest(self, point: Vector) -> Vector {
        xy(point.x.clamp(self.low.x, self.high.x), point.y.clamp(self.low.y, self.high.y))
    }

    /// By how much it must grow to reach a point.
    pub fn gap(self, point: Vector) -> f32 {
        let way = self.nearest(point) - point;
        -lesser(-way.x.abs(), -way.y.abs())
    }

    /// Its corners, anticlockwise.
    pub fn corners(self) -> [Vector; 4] {
        [self.low, xy(self.high.x, self.low.y), self.high, xy(self.low.x, self.high.y)]
    }

    /// Whether the straight way between two points leads through it.
    pub fn blocks(self, from: Vector, to: Vector) -> bool {
        let is_beside = |a, b, low, high| a <= low && b <= low || a >= high && b >= high;
        if is_beside(from.x, to.x, self.low.x, self.high.x)
            || is_beside(from.y, to.y, self.low.y, self.high.y)
        {
            return false;
        }
        let sides = self.corners().map(|corner| (to - from).cross(corner - from));
        sides.iter().any(|&side| side > 0.0) && sides.iter().any(|&side| side < 0.0)
    }
}
