//! Small sets of handles, kept as sorted lists.

use smallvec::{Array, SmallVec};

/// A sorted list with no item twice.
pub(crate) trait SortedSet {
    /// Puts an item in its place, unless it is there.
    fn include(&mut self, item: u32);
}

impl SortedSet for Vec<u32> {
    #[inline]
    fn include(&mut self, item: u32) {
        if let Err(place) = self.binary_search(&item) {
            self.insert(place, item);
        }
    }
}

impl<A: Array<Item = u32>> SortedSet for SmallVec<A> {
    #[inline]
    fn include(&mut self, item: u32) {
        if let Err(place) = self.binary_search(&item) {
            self.insert(place, item);
        }
    }
}
