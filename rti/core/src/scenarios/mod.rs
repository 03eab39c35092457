//! Sets of scenarios, and values that differ between them.
//!
//! A scenario is a [`Span`] of a line, and a decision cuts that span into one piece per option. A
//! set that held the scenario therefore holds all its descendants, without being touched: forking
//! costs nothing per message in flight or per table entry.

mod map;
mod set;

use serde::{Deserialize, Serialize};

pub use map::ByScenario;
pub use set::ScenarioSet;

/// The points from `start` up to, but without, `end`: one scenario, or several neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    /// The first point.
    pub start: u64,
    /// One past the last point.
    pub end: u64,
}

impl Span {
    /// The whole line: the scenario before any decision.
    pub const ALL: Self = Self { start: 0, end: u64::MAX };

    /// How many points it has.
    pub fn width(self) -> u64 {
        self.end.saturating_sub(self.start)
    }

    /// Cuts it into `count` pieces, if it has that many points.
    pub fn divide(self, count: usize) -> Option<impl Iterator<Item = Self>> {
        let count = count as u64;
        let width = self.width().checked_div(count).filter(|&width| width > 0)?;
        let edge = move |n: u64| if n == count { self.end } else { self.start + n * width };
        Some((0..count).map(move |n| Self { start: edge(n), end: edge(n + 1) }))
    }

    fn clip(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }
}
