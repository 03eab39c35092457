//! How well a paced run kept to the wall clock.

use serde::Serialize;

/// The idle time before each advance of logical time, and its lateness, in seconds of wall time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pacing {
    /// Seconds of logical time for each second of wall time.
    pub factor: f64,
    /// How many advances had a time to keep.
    pub advances: u64,
    /// The idle time of all of them together.
    pub idle: f64,
    /// The mean idle time.
    pub idle_mean: f64,
    /// The least idle time.
    pub idle_least: f64,
    /// The most idle time.
    pub idle_most: f64,
    /// How many advances were already due when the work before them ended.
    pub late: u64,
    /// The most by which one was late.
    pub late_most: f64,
}

impl Pacing {
    /// A record of no advances.
    pub fn new(factor: f64) -> Self {
        Self { factor, ..Self::default() }
    }

    /// Adds an advance for which the run was ready so many seconds early, or with less than 0, late.
    pub fn add(&mut self, slack: f64) {
        let idle = slack.max(0.0);
        self.idle_least = if self.advances == 0 { idle } else { self.idle_least.min(idle) };
        self.idle_most = self.idle_most.max(idle);
        self.advances += 1;
        self.idle += idle;
        self.idle_mean = self.idle / self.advances as f64;
        if slack < 0.0 {
            self.late += 1;
            self.late_most = self.late_most.max(-slack);
        }
    }
}
