//! A value per scenario, stored once for as long as neighbours agree.

use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use super::{ScenarioSet, Span};

/// A value for every scenario. Neighbouring scenarios with equal values share one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Pieces<T>")]
pub struct ByScenario<T> {
    /// Each piece lasts from its point to the next one's. The first starts at 0.
    pieces: SmallVec<[(u64, T); 1]>,
}

/// A stored [`ByScenario`], not yet checked.
#[derive(Deserialize)]
struct Pieces<T>(Vec<(u64, T)>);

impl<T> TryFrom<Pieces<T>> for ByScenario<T> {
    type Error = &'static str;

    fn try_from(Pieces(pieces): Pieces<T>) -> Result<Self, Self::Error> {
        let starts = pieces.iter().map(|(start, _)| *start).chain([Span::ALL.end]);
        if starts.clone().next() == Some(0) && starts.is_sorted_by(|a, b| a < b) {
            Ok(Self { pieces: pieces.into() })
        } else {
            Err("scenarios out of order")
        }
    }
}

impl<T: Default> Default for ByScenario<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> ByScenario<T> {
    /// The same value in every scenario.
    pub fn new(value: T) -> Self {
        Self { pieces: smallvec![(0, value)] }
    }

    /// The value, if all scenarios have the same.
    #[inline]
    pub fn uniform(&self) -> Option<&T> {
        match self.pieces.as_slice() {
            [(_, value)] => Some(value),
            _ => None,
        }
    }

    /// The value, if one piece holds all of `scenarios` and there are any.
    #[inline]
    pub fn common(&self, scenarios: &ScenarioSet) -> Option<&T> {
        let hull = scenarios.hull()?;
        self.uniform().or_else(|| {
            let index = self.index_of(hull.start);
            (hull.end <= self.span_of(index).end).then(|| &self.pieces[index].1)
        })
    }

    /// The value in the scenario at `point`.
    pub fn at(&self, point: u64) -> &T {
        &self.pieces[self.index_of(point)].1
    }

    /// The values within `scenarios`, each with a span for which it holds.
    pub fn within<'a>(&'a self, scenarios: &ScenarioSet) -> impl Iterator<Item = (Span, &'a T)> {
        scenarios.spans().iter().flat_map(move |&window| {
            self.touching(window).map(move |(span, value)| (span.clip(window), value))
        })
    }

    /// Like [`Self::within`], but keeps `scenarios` whole where they all have one value.
    #[inline]
    pub fn partition<'a>(&'a self, scenarios: &ScenarioSet) -> SmallVec<[(ScenarioSet, &'a T); 1]> {
        match self.common(scenarios) {
            Some(value) => SmallVec::from_buf([(scenarios.clone(), value)]),
            None => self.cut_up(scenarios),
        }
    }

    fn cut_up<'a>(&'a self, scenarios: &ScenarioSet) -> SmallVec<[(ScenarioSet, &'a T); 1]> {
        let pieces = scenarios.hull().into_iter().flat_map(|hull| self.touching(hull));
        let parts = pieces.map(|(span, value)| (scenarios.intersection(&span.into()), value));
        parts.filter(|(part, _)| !part.is_empty()).collect()
    }

    /// Every value, once for each span that has it.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.pieces.iter().map(|(_, value)| value)
    }

    /// The whole pieces that have a point in `window`.
    pub(crate) fn touching(&self, window: Span) -> impl Iterator<Item = (Span, &T)> {
        let pieces = (self.index_of(window.start)..self.pieces.len())
            .map(|index| (self.span_of(index), &self.pieces[index].1));
        pieces.take_while(move |(span, _)| span.start < window.end)
    }

    /// Moves every edge, by a function that keeps their order.
    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        for (start, _) in &mut self.pieces {
            *start = new_edge(*start);
        }
    }

    fn index_of(&self, point: u64) -> usize {
        self.pieces.partition_point(|(start, _)| *start <= point) - 1
    }

    fn span_of(&self, index: usize) -> Span {
        let end = self.pieces.get(index + 1).map_or(Span::ALL.end, |(start, _)| *start);
        Span { start: self.pieces[index].0, end }
    }
}

impl<T: Clone + PartialEq> ByScenario<T> {
    /// Calls `change` once for each span of `scenarios` that has one value.
    pub fn update(&mut self, scenarios: &ScenarioSet, mut change: impl FnMut(Span, &mut T)) {
        for span in scenarios.spans() {
            let (first, end) = (self.cut(span.start), self.cut(span.end));
            for index in first..end {
                change(self.span_of(index), &mut self.pieces[index].1);
            }
            self.coalesce(first.max(1), end.min(self.pieces.len() - 1));
        }
    }

    /// Gives `scenarios` this value.
    pub fn assign(&mut self, scenarios: &ScenarioSet, value: &T) {
        self.update(scenarios, |_, old| old.clone_from(value));
    }

    /// Makes a piece start at `point`, and returns its index.
    fn cut(&mut self, point: u64) -> usize {
        if point == Span::ALL.end {
            return self.pieces.len();
        }
        let index = self.index_of(point);
        if self.pieces[index].0 == point {
            return index;
        }
        self.pieces.insert(index + 1, (point, self.pieces[index].1.clone()));
        index + 1
    }

    /// Drops each of the pieces `first..=last` that repeats the one before.
    fn coalesce(&mut self, first: usize, last: usize) {
        let mut kept = first;
        for index in first..=last {
            if self.pieces[index].1 != self.pieces[kept - 1].1 {
                self.pieces.swap(kept, index);
                kept += 1;
            }
        }
        if kept <= last {
            self.pieces.drain(kept..=last);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_an_array_and_stays_minimal() {
        let mut map = ByScenario::new(0);
        let mut array = [0; 13];
        for step in 0..2000_u64 {
            let bits = step.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 52;
            let points = (0..12).filter(|n| bits >> n & 1 == 1);
            let set = points.clone().map(|n| Span { start: n, end: n + 1 }).collect();
            map.update(&set, |_, value| *value = (*value + step) % 3);
            points.for_each(|n| array[n as usize] = (array[n as usize] + step) % 3);

            assert!((0..13).all(|n| *map.at(n) == array[n as usize]));
            assert_eq!(map.pieces.len(), array.chunk_by(|a, b| a == b).count());
        }
    }
}
