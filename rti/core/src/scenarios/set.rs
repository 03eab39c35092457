//! A set of scenarios.

use std::{fmt, slice, sync::Arc};

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Span;

/// A set of scenarios. It is cheap to clone, and the usual one-span set needs no allocation.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<Span>", into = "Vec<Span>")]
pub struct ScenarioSet(Spans);

/// Sorted, and neither empty nor touching, so that equal sets have equal forms.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
enum Spans {
    #[default]
    None,
    One(Span),
    Many(Arc<[Span]>),
}

impl ScenarioSet {
    /// Every scenario.
    pub const ALL: Self = Self(Spans::One(Span::ALL));

    /// The set's spans, in order.
    #[inline]
    pub fn spans(&self) -> &[Span] {
        match &self.0 {
            Spans::None => &[],
            Spans::One(span) => slice::from_ref(span),
            Spans::Many(spans) => spans,
        }
    }

    /// Whether it holds no scenario.
    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Spans::None)
    }

    /// The narrowest span that holds it all.
    #[inline]
    pub(super) fn hull(&self) -> Option<Span> {
        let spans = self.spans();
        Some(Span { start: spans.first()?.start, end: spans.last()?.end })
    }

    /// How much of the line it covers.
    pub fn width(&self) -> u64 {
        self.spans().iter().map(|span| span.width()).sum()
    }

    /// Whether it holds the scenario at `point`.
    pub fn contains(&self, point: u64) -> bool {
        self.within(Span { start: point, end: point + 1 }).next().is_some()
    }

    /// The scenarios in both.
    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Spans::One(ours), Spans::One(theirs)) => ours.clip(*theirs).into(),
            _ => self.intersect_spans(other),
        }
    }

    fn intersect_spans(&self, other: &Self) -> Self {
        if self == other {
            return self.clone();
        }
        let (few, many) =
            if self.spans().len() < other.spans().len() { (self, other) } else { (other, self) };
        let common: SmallVec<[Span; 4]> =
            few.spans().iter().flat_map(|&span| many.within(span)).collect();
        [few, many].into_iter().find(|set| *set.spans() == *common).map_or_else(
            || Self::from_canonical(&common),
            // Sharing the allocation also makes later comparisons a test of two pointers.
            Self::clone,
        )
    }

    /// The scenarios in this set but not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        let mut rest = SmallVec::<[Span; 4]>::new();
        for &span in self.spans() {
            let mut start = span.start;
            for hole in other.within(span) {
                rest.push(Span { start, end: hole.start });
                start = hole.end;
            }
            rest.push(Span { start, end: span.end });
        }
        rest.retain(|span| span.width() > 0);
        Self::from_canonical(&rest)
    }

    /// The scenarios in either.
    pub fn union(&self, other: &Self) -> Self {
        self.spans().iter().chain(other.spans()).copied().collect()
    }

    /// Moves every edge, by a function that keeps their order.
    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        let moved = |span: &Span| Span { start: new_edge(span.start), end: new_edge(span.end) };
        *self = self.spans().iter().map(moved).collect();
    }

    fn within(&self, window: Span) -> impl Iterator<Item = Span> {
        let spans = self.spans();
        let first = spans.partition_point(|span| span.end <= window.start);
        let touched = spans[first..].iter().take_while(move |span| span.start < window.end);
        touched.map(move |span| span.clip(window))
    }

    fn from_canonical(spans: &[Span]) -> Self {
        Self(match spans {
            [] => Spans::None,
            [span] => Spans::One(*span),
            _ => Spans::Many(spans.into()),
        })
    }
}

impl From<Span> for ScenarioSet {
    #[inline]
    fn from(span: Span) -> Self {
        Self(if span.width() > 0 { Spans::One(span) } else { Spans::None })
    }
}

impl From<Vec<Span>> for ScenarioSet {
    fn from(spans: Vec<Span>) -> Self {
        spans.into_iter().collect()
    }
}

impl From<ScenarioSet> for Vec<Span> {
    fn from(set: ScenarioSet) -> Self {
        set.spans().to_vec()
    }
}

impl FromIterator<Span> for ScenarioSet {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut spans: SmallVec<[Span; 4]> =
            spans.into_iter().filter(|span| span.width() > 0).collect();
        spans.sort();
        spans.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Self::from_canonical(&spans)
    }
}

impl fmt::Debug for ScenarioSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.spans().iter().map(|span| span.start..span.end)).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set_of(bits: u8) -> ScenarioSet {
        (0..8).filter(|n| bits >> n & 1 == 1).map(|n| Span { start: n, end: n + 1 }).collect()
    }

    #[test]
    fn operations_agree_with_bit_masks() {
        for (a, b) in (0..=u8::MAX).flat_map(|a| (0..=u8::MAX).map(move |b| (a, b))) {
            let (left, right) = (set_of(a), set_of(b));
            assert_eq!(left.intersection(&right), set_of(a & b));
            assert_eq!(left.union(&right), set_of(a | b));
            assert_eq!(left.difference(&right), set_of(a & !b));
            assert_eq!(left.contains(u64::from(b % 8)), a >> (b % 8) & 1 == 1);
        }
    }
}
