//! Finds what might overlap an extent, without comparing all pairs.

use std::collections::BTreeMap;

use rstar::{AABB, Envelope, RTree, RTreeObject, SelectionFunction};
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};
use wasmfed_contract::DimensionHandle;

use crate::{
    ByScenario, ScenarioSet, Span,
    extent::{Extent, Footprint},
    handle_map::HandleMap,
};

/// The first three dimensions of a region, and then the line of scenarios: as one more dimension,
/// it keeps the regions of other scenarios out of a search.
type Point = [f64; 4];
type Item = (AABB<Point>, u64);
type Dimensions = SmallVec<[DimensionHandle; 4]>;

/// A box, and the sorted handles that have it. Thousands of objects may share one region, and a
/// tree would have to look through all equal boxes to remove one.
#[derive(Clone, Debug)]
struct Site {
    bounds: AABB<Point>,
    handles: SmallVec<[u64; 2]>,
}

impl RTreeObject for Site {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> AABB<Point> {
        self.bounds
    }
}

/// Selects the site that has just these bounds.
struct Exactly(AABB<Point>);

impl SelectionFunction<Site> for Exactly {
    fn should_unpack_parent(&self, parent: &AABB<Point>) -> bool {
        parent.contains_envelope(&self.0)
    }

    fn should_unpack_leaf(&self, site: &Site) -> bool {
        site.bounds == self.0
    }
}

/// Footprints by handle. A search misses none that overlaps, and may find some that do not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct RegionIndex {
    placed: HandleMap<ByScenario<Footprint>>,
    /// Follows from `placed`: call [`Self::rebuild`] after loading.
    #[serde(skip)]
    trees: BTreeMap<Dimensions, RTree<Site>>,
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
                self.remove(before);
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
        let mut found = Vec::<u64>::new();
        for extent in extents {
            for (dimensions, tree) in &self.trees {
                if dimensions.iter().any(|&dimension| extent.range(dimension).is_some()) {
                    for &span in scenarios.spans() {
                        let (lower, upper) = corners(extent, dimensions, span);
                        let hits =
                            tree.locate_in_envelope_intersecting(AABB::from_corners(lower, upper));
                        found.extend(hits.flat_map(|site| &site.handles));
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
        for (dimensions, (bounds, handle)) in items {
            let tree = self.trees.entry(dimensions).or_default();
            let site = tree.locate_with_selection_function_mut(Exactly(bounds)).next();
            match site {
                Some(Site { handles, .. }) => {
                    handles.insert(handles.partition_point(|&it| it < handle), handle);
                }
                None => tree.insert(Site { bounds, handles: smallvec![handle] }),
            }
        }
    }

    fn remove(&mut self, items: Vec<(Dimensions, Item)>) {
        for (dimensions, (bounds, handle)) in items {
            let tree = self.trees.entry(dimensions).or_default();
            let site = tree.locate_with_selection_function_mut(Exactly(bounds)).next();
            let Some(Site { handles, .. }) = site else { continue };
            if let Ok(place) = handles.binary_search(&handle) {
                handles.remove(place);
            }
            if handles.is_empty() {
                tree.remove_with_selection_function(Exactly(bounds));
            }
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
        (dimensions, (AABB::from_corners(lower, upper), handle))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::extent::Range;

    #[test]
    fn those_who_share_a_region_take_one_place_in_the_tree_and_leave_it_one_by_one() {
        let extent = |lower| {
            Extent([Range { dimension: 0, lower, upper: lower + 10 }].into_iter().collect())
        };
        let (mut index, all) = (RegionIndex::default(), ScenarioSet::from(Span::ALL));
        let sites = |index: &RegionIndex| index.trees.values().map(RTree::size).sum::<usize>();
        (0..100).rev().for_each(|handle| index.place(handle, &all, &vec![extent(0)]));
        assert_eq!(sites(&index), 1);

        (0..50).for_each(|handle| index.place(handle, &all, &vec![extent(20)]));
        assert_eq!(index.search([&extent(5)], &all), Vec::from_iter(50..100));
        assert_eq!(index.search([&extent(15)], &all), Vec::from_iter(0..50));

        (50..100).for_each(|handle| index.place(handle, &all, &Footprint::new()));
        assert_eq!((index.search([&extent(5)], &all), sites(&index)), (vec![], 1));
    }
}
