//! The geometry of data distribution.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use wasmfed_contract::DimensionHandle;

/// The committed ranges of a region, by rising dimension.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Extent(pub Arc<[Range]>);

/// A range that is not empty: `lower..upper`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Range {
    pub dimension: DimensionHandle,
    pub lower: u64,
    pub upper: u64,
}

impl Extent {
    pub fn range(&self, dimension: DimensionHandle) -> Option<&Range> {
        self.0.iter().find(|range| range.dimension == dimension)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let mut shared =
            self.0.iter().filter_map(|ours| Some((ours, other.range(ours.dimension)?))).peekable();
        shared.peek().is_some() && shared.all(|(a, b)| a.lower < b.upper && b.lower < a.upper)
    }
}

/// The extents of the regions in which something is sent. With none, it is sent everywhere.
pub(crate) type Footprint = Vec<Extent>;

pub(crate) fn footprints_overlap(ours: &[Extent], theirs: &[Extent]) -> bool {
    ours.is_empty()
        || theirs.is_empty()
        || ours.iter().any(|extent| theirs.iter().any(|other| extent.overlaps(other)))
}
