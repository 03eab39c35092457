//! One number, or four at once. The rules are written once, for either.
//!
//! Every operation here is exactly rounded and works lane by lane, so both give the same bits.

use std::{
    array,
    ops::{Add, Div, Mul, Sub},
};

use wide::f32x4;

/// The four operations, with `Other` on the right.
pub trait Arithmetic<Other>:
    Add<Other, Output = Self>
    + Sub<Other, Output = Self>
    + Mul<Other, Output = Self>
    + Div<Other, Output = Self>
    + Sized
{
}

impl Arithmetic<f32> for f32 {}
impl Arithmetic<f32> for f32x4 {}
impl Arithmetic<f32x4> for f32x4 {}

/// A number for each of `COUNT` agents.
pub trait Lanes: Copy + Default + From<f32> + Arithmetic<Self> + Arithmetic<f32> {
    /// How many agents are computed at once.
    const COUNT: usize;

    /// Asks `number` for each lane.
    fn from_fn(number: impl Fn(usize) -> f32) -> Self;
    /// The number in one lane.
    fn lane(&self, lane: usize) -> f32;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The greater of the two.
    fn at_least(self, least: impl Into<Self>) -> Self;
    /// The lesser of the two.
    fn at_most(self, most: impl Into<Self>) -> Self;
    /// `then` in the lanes that are below `bound`, and `otherwise` in the rest.
    fn if_below(self, bound: impl Into<Self>, then: Self, otherwise: Self) -> Self;
    /// Whether any lane is below `bound`.
    fn any_below(self, bound: f32) -> bool;

    /// Cut to the range from 0 to 1.
    #[inline]
    fn saturated(self) -> Self {
        self.at_least(0.0).at_most(1.0)
    }

    /// One less this.
    #[inline]
    fn complement(self) -> Self {
        Self::from(1.0) - self
    }
}

impl Lanes for f32 {
    const COUNT: usize = 1;

    #[inline]
    fn from_fn(number: impl Fn(usize) -> f32) -> Self {
        number(0)
    }

    #[inline]
    fn lane(&self, _: usize) -> f32 {
        *self
    }

    #[inline]
    fn sqrt(self) -> Self {
        f32::sqrt(self)
    }

    #[inline]
    fn at_least(self, least: impl Into<Self>) -> Self {
        let least = least.into();
        self.if_below(least, least, self)
    }

    #[inline]
    fn at_most(self, most: impl Into<Self>) -> Self {
        let most = most.into();
        most.if_below(self, most, self)
    }

    #[inline]
    fn if_below(self, bound: impl Into<Self>, then: Self, otherwise: Self) -> Self {
        if self < bound.into() { then } else { otherwise }
    }

    #[inline]
    fn any_below(self, bound: f32) -> bool {
        self < bound
    }
}

impl Lanes for f32x4 {
    const COUNT: usize = 4;

    #[inline]
    fn from_fn(number: impl Fn(usize) -> f32) -> Self {
        Self::from_array(array::from_fn(number))
    }

    #[inline]
    fn lane(&self, lane: usize) -> f32 {
        self.as_array()[lane]
    }

    #[inline]
    fn sqrt(self) -> Self {
        f32x4::sqrt(self)
    }

    #[inline]
    fn at_least(self, least: impl Into<Self>) -> Self {
        self.fast_max(least.into())
    }

    #[inline]
    fn at_most(self, most: impl Into<Self>) -> Self {
        self.fast_min(most.into())
    }

    #[inline]
    fn if_below(self, bound: impl Into<Self>, then: Self, otherwise: Self) -> Self {
        self.simd_lt(bound.into()).select(then, otherwise)
    }

    #[inline]
    fn any_below(self, bound: f32) -> bool {
        self.simd_lt(bound).any()
    }
}
