//! The order in which steps happen, and limits on timestamps.
//!
//! A run goes through [`Moment`]s in order. What a step does becomes visible in the next round or
//! at its timestamp, never within the round. `docs/order.md` has the whole rule.

use std::{cmp::Ordering, fmt};

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

/// When a step happens. This is usually, but not always, at the federate's own logical time: one
/// that was held back catches up in the rounds of a later moment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Moment {
    time: Tick,
    phase: Phase,
    round: u32,
}

/// The two parts of one logical time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Phase {
    /// More messages may still be sent for this time.
    Open,
    /// Grants promise that no more will come.
    Closing,
}

impl Moment {
    /// The first round of a phase.
    pub fn start_of(time: LogicalTime, phase: Phase) -> Self {
        Self { time: Tick::new(time), phase, round: 0 }
    }

    /// Its logical time.
    pub fn time(self) -> LogicalTime {
        self.time.get()
    }

    /// Its phase.
    pub fn phase(self) -> Phase {
        self.phase
    }

    /// Its round within the phase, from 0.
    pub fn round(self) -> u32 {
        self.round
    }

    /// 96 bits that sort as moments do: a time has no sign.
    #[inline]
    pub(crate) fn to_bits(self) -> u128 {
        u128::from(self.time.0 << 1 | self.phase as u64) << u32::BITS | u128::from(self.round)
    }

    #[inline]
    pub(crate) fn from_bits(bits: u128) -> Self {
        let high = (bits >> u32::BITS) as u64;
        let phase = if high & 1 == 0 { Phase::Open } else { Phase::Closing };
        Self { time: Tick(high >> 1), phase, round: bits as u32 }
    }

    pub(crate) fn next_round(self) -> Self {
        Self { round: self.round.saturating_add(1), ..self }
    }

    pub(crate) fn first_round(self) -> Self {
        Self { round: 0, ..self }
    }
}

impl fmt::Debug for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{:?}/{}", self.time(), self.phase, self.round)
    }
}

/// A logical time as a key. Times are never negative or NaN, so their bits sort as they do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Tick(u64);

impl Tick {
    pub fn new(time: LogicalTime) -> Self {
        Self(time.abs().to_bits())
    }

    pub fn get(self) -> LogicalTime {
        LogicalTime::from_bits(self.0)
    }
}

/// A lower limit on timestamps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Bound {
    time: Tick,
    /// Whether the limit itself is ruled out too.
    strict: bool,
}

impl Bound {
    /// Rules out nothing.
    pub const ZERO: Self = Self { time: Tick(0), strict: false };
    /// Rules out everything.
    pub const NEVER: Self = Self { time: Tick(LogicalTime::INFINITY.to_bits()), strict: true };

    /// What a grant of `time` in `phase` rules out.
    pub fn granted(time: LogicalTime, phase: Phase) -> Self {
        Self { time: Tick::new(time), strict: phase == Phase::Closing }
    }

    /// What a federate that has come this far can no longer send.
    pub fn plus(self, lookahead: f64) -> Self {
        let time = Tick::new(self.time() + lookahead);
        match time.cmp(&self.time) {
            Ordering::Greater => Self { time, strict: false },
            // A lookahead that is lost to rounding must still let others close this time, and
            // nobody holds back the final time once it has reached it.
            _ => Self { time, strict: self.strict || lookahead > 0.0 || time == Self::NEVER.time },
        }
    }

    pub fn time(self) -> LogicalTime {
        self.time.get()
    }

    pub fn admits(self, timestamp: LogicalTime) -> bool {
        self <= Self::granted(timestamp, Phase::Open)
    }

    /// Whether `time` can be granted in `phase` if nothing below this bound can arrive.
    pub fn allows_grant(self, time: LogicalTime, phase: Phase) -> bool {
        Self::granted(time, phase) <= self
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.strict {
            write!(f, "later than {}", self.time())
        } else {
            write!(f, "{} or later", self.time())
        }
    }
}
