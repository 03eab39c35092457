//! A table by handle, in which handles that were made together lie together.
//!
//! Models tend to go through their objects in the order in which they registered them. An ordinary
//! hash makes each such lookup a cache miss, once the table is large.

use std::{
    collections::HashMap,
    hash::{BuildHasher, BuildHasherDefault, Hasher},
};

use rustc_hash::FxBuildHasher;

/// Its order is arbitrary, so nothing may depend on it.
pub(crate) type HandleMap<V> = HashMap<u64, V, BuildHasherDefault<NeighbourHasher>>;

/// So many consecutive handles get consecutive places. Longer runs would collide for longer.
const RUN: u64 = 32;
/// The table finds a place by the low bits of a hash, and tells neighbours apart by the high ones.
const PLACE_BITS: u64 = u32::MAX as u64;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NeighbourHasher(u64);

impl Hasher for NeighbourHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = FxBuildHasher.hash_one((self.0, bytes));
    }

    #[inline]
    fn write_u64(&mut self, handle: u64) {
        self.0 = handle;
    }

    #[inline]
    fn finish(&self) -> u64 {
        let place = FxBuildHasher.hash_one(self.0 / RUN).wrapping_add(self.0 % RUN);
        FxBuildHasher.hash_one(self.0) & !PLACE_BITS | place & PLACE_BITS
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::charter::make_handle;

    const PLACES: u64 = 1 << 14;

    fn place(handle: u64) -> u64 {
        HandleMap::<()>::default().hasher().hash_one(handle) % PLACES
    }

    #[test]
    fn consecutive_handles_are_neighbours() {
        let places = Vec::from_iter((0..3200).map(|count| place(make_handle(7, count))));
        assert!(places.windows(2).filter(|pair| pair[0] + 1 != pair[1]).count() < 100);
    }

    #[test]
    fn the_first_handles_of_many_makers_are_spread_out() {
        let places = BTreeSet::from_iter((0..512).map(|maker| place(make_handle(maker, 1))));
        assert!(places.len() > 480, "{}", places.len());
    }
}
