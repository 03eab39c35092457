//! Canonical state: a form that is equal for equal states, by which the host merges clones.

mod standard;

use std::mem;

/// A value that can be part of a federate's canonical state. Derive it, or write its one method.
///
/// Clones of a federate whose states have converged become one again. Equal states are rarely equal
/// bytes of memory, so a model says what its state is: a [`Reactor`](crate::Reactor) by
/// implementing this trait, an `async` model with [`with_state`](crate::Federate::with_state).
///
/// ```
/// use std::collections::HashMap;
/// use wasmfed_sdk::{Form, prelude::*};
///
/// #[derive(Canonical, Default)]
/// struct Tank {
///     orders: HashMap<String, u32>,
///     #[canonical(round = 0.1)]
///     level: f64,
///     #[canonical(skip)]
///     scratch: Vec<f64>,
/// }
///
/// let [one, other] = [2.01, 2.02].map(|level| Tank { level, ..Tank::default() });
/// assert_ne!(Form::exact(&one), Form::exact(&other));
/// assert_eq!(Form::approximate(&one), Form::approximate(&other));
/// ```
///
/// Values with equal forms must behave alike for ever. The form of a `HashMap`, `HashSet` or
/// `BinaryHeap` leaves out its inner order, so the model must not depend on that: neither by
/// iterating, nor by popping values that compare as equal but are not.
pub trait Canonical {
    /// Puts everything on which the value's future depends into `form`.
    fn describe(&self, form: &mut Form);
}

/// The canonical form of some values. Its bytes mean nothing beyond one build of one model.
#[derive(Debug, PartialEq)]
pub struct Form {
    bytes: Vec<u8>,
    is_approximate: bool,
    /// Numbers are being rounded to multiples of this.
    grain: Option<f64>,
}

impl Form {
    /// The form of a value in an exact run, for a model's own tests.
    pub fn exact(value: &(impl Canonical + ?Sized)) -> Self {
        let mut form = Self::new(false);
        form.put(value);
        form
    }

    /// The form of a value in a run with `--approximate`.
    pub fn approximate(value: &(impl Canonical + ?Sized)) -> Self {
        let mut form = Self::new(true);
        form.put(value);
        form
    }

    /// Whether the run has `--approximate`, so that the form may leave out what matters little.
    pub fn is_approximate(&self) -> bool {
        self.is_approximate
    }

    /// Adds a value.
    pub fn put(&mut self, value: &(impl Canonical + ?Sized)) {
        value.describe(self);
    }

    /// Adds a value. With `--approximate`, the numbers in it count as the nearest multiple of
    /// `grain`. Lengths, the keys of maps and the handles of objects and regions stay exact.
    ///
    /// # Panics
    ///
    /// If `grain` is not a finite number above 0.
    pub fn put_rounded(&mut self, value: &(impl Canonical + ?Sized), grain: impl Into<f64>) {
        let grain = grain.into();
        assert!(grain > 0.0 && grain.is_finite(), "rounding needs a finite grain above 0");
        self.put_with_grain(value, self.is_approximate.then_some(grain));
    }

    /// Adds a value that is not rounded even within one that is, such as the number of a case.
    pub fn put_exact(&mut self, value: &(impl Canonical + ?Sized)) {
        self.put_with_grain(value, None);
    }

    /// Adds any number of values, in their order.
    pub fn put_ordered(&mut self, values: impl IntoIterator<Item: Canonical>) {
        let start = self.bytes.len();
        self.put_length(0);
        let count = values.into_iter().map(|value| self.put(&value)).count() as u64;
        self.bytes[start..][..size_of::<u64>()].copy_from_slice(&count.to_le_bytes());
    }

    /// Adds any number of values whose order does not matter.
    pub fn put_unordered(&mut self, values: impl IntoIterator<Item: Canonical>) {
        let mut apart = Self { bytes: Vec::new(), ..*self };
        let place_of = |value| {
            let start = apart.bytes.len();
            apart.put(&value);
            start..apart.bytes.len()
        };
        let mut places: Vec<_> = values.into_iter().map(place_of).collect();
        places.sort_unstable_by_key(|place| &apart.bytes[place.clone()]);
        self.put_length(places.len());
        places.into_iter().for_each(|place| self.put_bytes(&apart.bytes[place]));
    }

    pub(crate) fn new(is_approximate: bool) -> Self {
        Self { bytes: Vec::new(), is_approximate, grain: None }
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    fn put_with_grain(&mut self, value: &(impl Canonical + ?Sized), grain: Option<f64>) {
        let outer = mem::replace(&mut self.grain, grain);
        self.put(value);
        self.grain = outer;
    }

    #[inline]
    fn put_number(&mut self, exact: &[u8], value: f64) {
        match self.grain {
            None => self.put_bytes(exact),
            // Adding zero turns -0 into 0.
            Some(grain) => self.put_bytes(&((value / grain).round() + 0.0).to_le_bytes()),
        }
    }

    fn put_length(&mut self, length: usize) {
        self.put_bytes(&(length as u64).to_le_bytes());
    }

    #[inline]
    fn put_bytes(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }
}
