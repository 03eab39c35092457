//! The times by which neighbours count what they send each other.

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

/// A logical time, or one of two marks before and after all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Stamp(u64);

impl Stamp {
    /// That of a greeting, which goes before all that is sent at time 0.
    pub const GREETING: Self = Self(0);
    pub const ZERO: Self = Self(1);
    /// Just after the final time.
    pub const NEVER: Self = Self(LogicalTime::INFINITY.to_bits() + 2);

    /// Times are never negative or NaN, so their bits sort as they do.
    pub fn of(time: LogicalTime) -> Self {
        Self(time.max(0.0).abs().to_bits() + 1)
    }

    /// Its time, unless it is a mark.
    pub fn time(self) -> Option<LogicalTime> {
        (Self::ZERO..Self::NEVER).contains(&self).then(|| LogicalTime::from_bits(self.0 - 1))
    }

    pub fn next(self) -> Self {
        Self(self.0.saturating_add(1)).min(Self::NEVER)
    }

    pub fn previous(self) -> Self {
        Self(self.0.saturating_sub(1))
    }

    /// When what is sent then arrives, as the RTI reckons it. From the final time, nothing does.
    pub fn after(self, lookahead: f64) -> Self {
        self.time().map_or(self, |time| Self::of(time + lookahead)).max(self.next())
    }
}
