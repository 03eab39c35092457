//! Time in the book's unit, a tenth of a second. Logical time is in seconds, for the report's sake.

use wasmfed_sdk::prelude::*;

use crate::bounded;

/// Tenths of a second.
pub type Tick = u32;

pub const SECOND: Tick = 10;
/// A pedestrian's step. All messages arrive at multiples of it.
pub const STEP: Tick = 2;
/// The walk over the pavement. Whatever passes between the square and the roads takes at least this
/// long, which is what lets their link have a lookahead.
pub const PAVEMENT_TIME: Tick = 5 * SECOND;
/// The time between two values of a metric.
pub const RECORDS: Tick = 10 * SECOND;
/// No parameter names a later second than this.
const LATEST: u32 = 86_400;

/// The logical time of a tick.
pub fn seconds(tick: Tick) -> f64 {
    f64::from(tick) / f64::from(SECOND)
}

/// The tick of a logical time.
pub fn ticks(seconds: f64) -> Tick {
    (seconds * f64::from(SECOND)).round() as Tick
}

/// A parameter in whole seconds.
pub fn duration(name: &str) -> Result<Tick> {
    Ok(bounded(name, 0..=LATEST)? * SECOND)
}

/// A federate that regulates and is constrained.
pub struct Clock {
    pub federate: Federate,
    pub now: Tick,
    /// The time between two drawings on the map, as it was when the last was due.
    frame: Tick,
}

impl Clock {
    pub async fn start(mut federate: Federate) -> Result<Self> {
        // It is less than a step, which rounding could bring within the lookahead.
        federate.regulate_and_constrain(seconds(1)).await?;
        Ok(Self { federate, now: 0, frame: STEP })
    }

    /// The logical time so many ticks from now.
    pub fn after(&self, delay: Tick) -> f64 {
        seconds(self.now + delay)
    }

    /// The first multiple of `period` that is still to come.
    pub fn next(&self, period: Tick) -> Tick {
        (self.now + 1).next_multiple_of(period)
    }

    pub fn is_at(&self, period: Tick) -> bool {
        self.now.is_multiple_of(period)
    }

    /// Whether it is time to draw on the map.
    pub fn is_at_frame(&mut self) -> Result<bool> {
        if self.is_at(self.frame) {
            self.frame = ticks(parameter("map_interval")?);
            if self.frame == 0 || !self.frame.is_multiple_of(STEP) {
                return Err("parameter `map_interval` must be a multiple of 0.2, above 0".into());
            }
        }
        Ok(self.is_at(self.frame))
    }

    pub async fn advance_to(&mut self, tick: Tick) -> Result<Vec<Event>> {
        self.now = self.now.max(tick);
        self.federate.advance_to(seconds(self.now)).await
    }

    /// Advances to the next multiple of `period`, unless there is something to read or draw before.
    pub async fn wait(&mut self, period: Tick) -> Result<Vec<Event>> {
        let limit = self.next(period).min(self.next(self.frame));
        let events = self.federate.next_message(seconds(limit)).await?;
        self.now = ticks(self.federate.time());
        Ok(events)
    }

    /// Advances by a pedestrian's step, or for longer if there is nobody to move.
    pub async fn step(&mut self, is_idle: bool) -> Result<Vec<Event>> {
        self.wait(if is_idle { RECORDS } else { STEP }).await
    }
}
