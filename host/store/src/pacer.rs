//! Ties logical time to the wall clock. It is told the time, and reads no clock itself.

use std::time::{Duration, Instant};

use wasmfed_contract::LogicalTime;
use wasmfed_study::{Pause, Run};

use crate::{Federation, Pacing};

/// Says when a run may advance, and how far. Ask [`Self::wait`] before each advance.
pub struct Pacer {
    /// The seconds of wall time for one unit of logical time.
    seconds_per_unit: f64,
    /// What lies before this time is the past of a fork or an intervention, and is not paced.
    present: LogicalTime,
    /// The end time or, without one, the last finite time.
    end: LogicalTime,
    /// A logical time that was let through, and when. All later ones are due relative to it, so
    /// that errors do not add up.
    anchor: Option<(LogicalTime, Instant)>,
    /// The last time that was let through.
    passed: LogicalTime,
    /// Since when the run has been ready for its next time.
    ready: Option<Instant>,
    /// The seconds that the advances in the record were given.
    allowed: f64,
    /// How the run has kept to the clock so far.
    pub record: Pacing,
}

impl Pacer {
    /// The longest that [`Self::wait`] says, so that a waiting run still hears what it is asked.
    pub const LONGEST_WAIT: Duration = Duration::from_millis(50);

    /// A pacer for a run that goes `factor` times as fast as real time. One that `is_ending` has
    /// left the past of any fork behind.
    pub fn new(federation: &Federation, factor: f64, is_ending: bool) -> Self {
        let plan = &federation.plan;
        let present = if is_ending { 0.0 } else { federation.last_asked_at().min(plan.until) };
        let end = plan.until.min(f64::MAX);
        Self { present, end, ..Self::of_factor(factor, plan.seconds_per_unit) }
    }

    fn of_factor(factor: f64, logical_seconds_per_unit: f64) -> Self {
        Self {
            seconds_per_unit: logical_seconds_per_unit / factor,
            present: 0.0,
            end: f64::MAX,
            anchor: None,
            passed: 0.0,
            ready: None,
            allowed: 0.0,
            record: Pacing::new(factor),
        }
    }

    /// How long to wait before asking again, if the run may not advance now.
    pub fn wait(&mut self, run: &Run<'_>, now: Instant) -> Option<Duration> {
        // There is no waiting for an end at which nothing is due.
        let next = run.next_time().filter(|time| (self.present..=self.end).contains(time))?;
        // A scenario that goes back to a save is paced from there.
        self.present = 0.0;
        let seconds = self.wait_for(next, now)?;
        Some(Duration::from_secs_f64(seconds.min(Self::LONGEST_WAIT.as_secs_f64())))
    }

    /// How far the run may go, once it need not wait.
    pub fn limit(&self, run: &Run<'_>) -> Pause {
        let next = run.next_time().map_or(self.end, |time| time.min(self.end));
        // After the end time, scenarios go back to their saves, and those are paced too.
        let after_rounds = (next == self.end).then_some(1);
        Pause { before: Some(next.next_up().max(self.present)), after_rounds, after: None }
    }

    /// The share of their time that the advances so far have left idle.
    pub fn idle_share(&self) -> Option<f64> {
        (self.allowed > 0.0).then(|| (self.record.idle / self.allowed).min(1.0))
    }

    /// The seconds still to wait before `time`. With none, the run is taken to go on to it.
    fn wait_for(&mut self, time: LogicalTime, now: Instant) -> Option<f64> {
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
                self.allowed += (time - self.passed) * self.seconds_per_unit;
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
    use super::*;

    /// What a pacer of one unit a second answers, for each logical time and time on the clock.
    fn answers<const N: usize>(pacer: &mut Pacer, asked: [(f64, f64); N]) -> [Option<f64>; N] {
        let start = Instant::now();
        asked.map(|(time, clock)| pacer.wait_for(time, start + Duration::from_secs_f64(clock)))
    }

    fn pacer() -> Pacer {
        Pacer::of_factor(60.0, 60.0)
    }

    #[test]
    fn it_waits_until_a_time_is_due_and_counts_that_as_idle() {
        let mut pacer = pacer();
        let asked = [(5.0, 0.0), (5.0, 0.25), (7.0, 0.5), (7.0, 1.5), (7.0, 2.25), (8.0, 2.5)];
        assert_eq!(answers(&mut pacer, asked), [None, None, Some(1.5), Some(0.5), None, Some(0.5)]);
        let Pacing { advances, idle, late, .. } = pacer.record;
        assert_eq!((advances, idle, late), (1, 1.5, 0));
        assert_eq!(pacer.idle_share(), Some(0.75));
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
        assert_eq!(pacer.idle_share(), None);
    }
}
