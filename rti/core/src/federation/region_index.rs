//! Finds what might overlap an extent, without comparing all pairs.

use std::collections::BTreeMap;

use rstar::{
    AABB, RTree,
    primitives::{GeomWithData, Rectangle},
};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use wasmfed_contract::DimensionHandle;

use crate::{
    ByScenario, ScenarioSet, Span,
    extent::{Extent, Footprint},
};

/// The first three dimensions of a region, and then the line of scenarios: as one more dimension,
/// it keeps the regions of other scenarios out of a search.
type Point = [f64; 4];
type Item = GeomWithData<Rectangle<Point>, u64>;
type Dimensions = SmallVec<[DimensionHandle; 4]>;

/// Footprints by handle. A search misses none that overlaps, and may find some that do not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct RegionIndex {
    placed: FxHashMap<u64, ByScenario<Footprint>>,
    /// Follows from `placed`: call [`Self::rebuild`] after loading.
    #[serde(skip)]
    trees: BTreeMap<Dimensions, RTree<Item>>,
}

impl RegionIndex {
    /// Sets a handle's footprint in some scenarios. An empty one is not indexed.
    pub fn place(&mut self, handle: u64, scenarios: &ScenarioSet, footprint: &Footprint) {
        if footprint.is_empty() && !self.placed.contains_key(&handle) {
            return;
        }
        let mut placed = self.placed.remove(&handle).unwrap_or_default();
        for &span in scenarios.spans() {
            // The pieces next door may be cut or joined too.
            let around =
                Span { start: span.start.saturating_sub(1), end: span.end.saturating_add(1) };
            let before: Vec<_> = items(handle, placed.touching(around)).collect();
            placed.assign(&span.into(), footprint);
            let after: Vec<_> = items(handle, placed.touching(around)).collect();
            if before != after {
                for (dimensions, item) in before {
                    self.trees.entry(dimensions).or_default().remove(&item);
                }
                self.insert(after);
            }
        }
        if placed.uniform().is_none_or(|footprint| !footprint.is_empty()) {
            self.placed.insert(handle, placed);
        }
    }

    /// The handles that might overlap one of `extents`, sorted.
    pub fn search<'a>(
        &self,
        extents: impl IntoIterator<Item = &'a Extent>,
        scenarios: &ScenarioSet,
    ) -> Vec<u64> {
        let mut found = Vec::new();
        for extent in extents {
            for (dimensions, tree) in &self.trees {
                if dimensions.iter().any(|&dimension| extent.range(dimension).is_some()) {
                    for &span in scenarios.spans() {
                        let (lower, upper) = corners(extent, dimensions, span);
                        let hits =
                            tree.locate_in_envelope_intersecting(AABB::from_corners(lower, upper));
                        found.extend(hits.map(|item| item.data));
                    }
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Every extent that a handle has in any of `scenarios`.
    pub fn extents(&self, handle: u64, scenarios: &ScenarioSet) -> Footprint {
        let pieces =
            self.placed.get(&handle).into_iter().flat_map(|placed| placed.within(scenarios));
        pieces.flat_map(|(_, footprint)| footprint).cloned().collect()
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.placed.values_mut().for_each(|placed| placed.rescale(new_edge));
        self.rebuild();
    }

    pub fn rebuild(&mut self) {
        let placed = self.placed.iter();
        let all: Vec<_> =
            placed.flat_map(|(&key, it)| items(key, it.touching(Span::ALL))).collect();
        self.trees.clear();
        self.insert(all);
    }

    fn insert(&mut self, items: Vec<(Dimensions, Item)>) {
        for (dimensions, item) in items {
            self.trees.entry(dimensions).or_default().insert(item);
        }
    }
}

fn items<'a>(
    handle: u64,
    pieces: impl Iterator<Item = (Span, &'a Footprint)>,
) -> impl Iterator<Item = (Dimensions, Item)> {
    let extents = pieces.flat_map(|(span, footprint)| footprint.iter().map(move |it| (span, it)));
    extents.map(move |(span, extent)| {
        let dimensions: Dimensions = extent.0.iter().map(|range| range.dimension).collect();
        let (lower, upper) = corners(extent, &dimensions, span);
        (dimensions, Item::new(Rectangle::from_corners(lower, upper), handle))
    })
}

/// A closed box around an extent. Rounding to floats keeps order, so it can add overlaps but never
/// lose one.
fn corners(extent: &Extent, dimensions: &[DimensionHandle], span: Span) -> (Point, Point) {
    let (mut lower, mut upper) = ([0.0; 4], [1.0; 4]);
    for (axis, &dimension) in dimensions.iter().take(3).enumerate() {
        let (first, end) = extent.range(dimension).map_or((0, u64::MAX), |it| (it.lower, it.upper));
        (lower[axis], upper[axis]) = (first as f64, end.saturating_sub(1) as f64 + 0.5);
    }
    let fraction = |point: u64| point as f64 / Span::ALL.end as f64;
    (lower[3], upper[3]) = (fraction(span.start), fraction(span.end));
    (lower, upper)
}
