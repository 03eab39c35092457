//! Vectors in the plane, of one agent or of several.

use std::ops::{Add, AddAssign, Mul, Sub};

use crate::lanes::Lanes;

/// A place, a velocity or a force.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector<L = f32> {
    /// Along the street, towards the building.
    pub x: L,
    /// Across the street.
    pub y: L,
}

impl Vector {
    /// The same in every lane.
    #[inline]
    pub(crate) fn splat<L: Lanes>(self) -> Vector<L> {
        Vector { x: self.x.into(), y: self.y.into() }
    }
}

impl<L: Lanes> Vector<L> {
    #[inline]
    pub(crate) fn dot(self, other: Self) -> L {
        self.x * other.x + self.y * other.y
    }

    #[inline]
    pub(crate) fn length(self) -> L {
        self.dot(self).sqrt()
    }

    /// Shortened to the length `most`, which is above 0, if it is longer.
    #[inline]
    pub(crate) fn limited(self, most: f32) -> Self {
        self * (L::from(most) / self.length().at_least(most))
    }

    #[inline]
    pub(crate) fn lane(&self, lane: usize) -> Vector {
        Vector { x: self.x.lane(lane), y: self.y.lane(lane) }
    }
}

impl<L: Lanes> Add for Vector<L> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl<L: Lanes> AddAssign for Vector<L> {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<L: Lanes> Sub for Vector<L> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl<L: Lanes, Factor: Into<L>> Mul<Factor> for Vector<L> {
    type Output = Self;

    #[inline]
    fn mul(self, factor: Factor) -> Self {
        let factor = factor.into();
        Self { x: self.x * factor, y: self.y * factor }
    }
}
