//! Ties logical time to the wall clock. It is told the time, and reads no clock itself.

use std::time::Instant;

use wasmfed_contract::LogicalTime;
use wasmfed_store::Pacing;

pub struct Pacer {
    /// The seconds of wall time for one unit of logical time.
    seconds_per_unit: f64,
    /// A logical time that was let through, and when. All later ones are due relative to it, so
    /// that errors do not add up.
    anchor: Option<(LogicalTime, Instant)>,
    /// The last time that was let through.
    passed: LogicalTime,
    /// Since when the run has been ready for its next time.
    ready: Option<Instant>,
    pub record: Pacing,
}

impl Pacer {
    pub fn new(factor: f64, logical_seconds_per_unit: f64) -> Self {
        let (seconds_per_unit, record) = (logical_seconds_per_unit / factor, Pacing::new(factor));
        Self { seconds_per_unit, anchor: None, passed: 0.0, ready: None, record }
    }

    /// The seconds still to wait before `time`. With none, the run is taken to go on to it.
    pub fn wait_for(&mut self, time: LogicalTime, now: Instant) -> Option<f64> {
        match self.anchor {
            Some(_) if time == self.passed => {}
            Some((anchor, anchored_at)) if time > self.passed => {
                let due = (time - anchor) * self.seconds_per_unit;
                let left_at = |instant: Instant| due - (instant - anchored_at).as_secs_f64();
                let ready = *self.ready.get_or_insert(now);
                if left_at(now) > 0.0 {
                    return Some(left_at(now));
                }
                self.record.add(left_at(ready));
            }
            // It starts, or goes on after a pause, or has gone back to a save.
            _ => self.anchor = Some((time, now)),
        }
        (self.passed, self.ready) = (time, None);
        None
    }

    /// The time that the run spends paused is neither idle nor to be made up for.
    pub fn pause(&mut self) {
        self.anchor = None;
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// What a pacer of one unit a second answers, for each logical time and time on the clock.
    fn answers<const N: usize>(pacer: &mut Pacer, asked: [(f64, f64); N]) -> [Option<f64>; N] {
        let start = Instant::now();
        asked.map(|(time, clock)| pacer.wait_for(time, start + Duration::from_secs_f64(clock)))
    }

    fn pacer() -> Pacer {
        Pacer::new(60.0, 60.0)
    }

    #[test]
    fn it_waits_until_a_time_is_due_and_counts_that_as_idle() {
        let mut pacer = pacer();
        let asked = [(5.0, 0.0), (5.0, 0.25), (7.0, 0.5), (7.0, 1.5), (7.0, 2.25), (8.0, 2.5)];
        assert_eq!(answers(&mut pacer, asked), [None, None, Some(1.5), Some(0.5), None, Some(0.5)]);
        let Pacing { advances, idle, late, .. } = pacer.record;
        assert_eq!((advances, idle, late), (1, 1.5, 0));
    }

    #[test]
    fn a_run_that_is_late_catches_up() {
        let mut pacer = pacer();
        let asked = [(0.0, 0.0), (1.0, 2.5), (2.0, 2.5), (3.0, 2.75), (3.0, 3.0)];
        assert_eq!(answers(&mut pacer, asked), [None, None, None, Some(0.25), None]);
        let Pacing { advances, idle_least, idle_most, late, late_most, .. } = pacer.record;
        assert_eq!((advances, idle_least, idle_most, late, late_most), (3, 0.0, 0.25, 2, 1.5));
    }

    #[test]
    fn it_starts_afresh_after_a_pause_and_after_going_back() {
        let mut pacer = pacer();
        let asked = [(9.0, 0.0), (2.0, 4.0), (3.0, 4.5)];
        assert_eq!(answers(&mut pacer, asked), [None, None, Some(0.5)]);
        pacer.pause();
        assert_eq!(answers(&mut pacer, [(3.0, 50.0), (4.0, 50.0)]), [None, Some(1.0)]);
        assert_eq!(pacer.record.advances, 0);
    }
}
