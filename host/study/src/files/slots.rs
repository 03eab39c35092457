//! A table whose numbers say nothing of its past, so that clones which hold the same can merge.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

/// Values by number. A new one gets the lowest number from 1 that is free.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Slots<T> {
    pub used: BTreeMap<u32, T>,
    /// The free numbers below the highest that is used.
    gaps: BTreeSet<u32>,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Self { used: BTreeMap::new(), gaps: BTreeSet::new() }
    }
}

impl<T> Slots<T> {
    /// Whether the gaps are just the numbers that are not used.
    pub fn is_consistent(&self) -> bool {
        let mut numbers = Vec::from_iter(self.used.keys().chain(&self.gaps).copied());
        numbers.sort_unstable();
        (1..).zip(numbers).all(|(expected, number)| number == expected)
    }

    pub fn insert(&mut self, value: T) -> u32 {
        let number = self.gaps.pop_first().unwrap_or(self.used.len() as u32 + 1);
        self.used.insert(number, value);
        number
    }

    pub fn remove(&mut self, number: u32) -> Option<T> {
        let value = self.used.remove(&number)?;
        self.gaps.insert(number);
        let highest = self.used.last_key_value().map_or(0, |(&number, _)| number);
        self.gaps.split_off(&highest);
        Some(value)
    }
}
