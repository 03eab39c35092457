//! When the next checkpoint is due.

use std::{
    str::FromStr,
    time::{Duration, Instant},
};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};
use wasmfed_study::Pause;

/// A run shorter than this is quicker to repeat than to protect.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(5);
/// The share of a run that checkpoints are planned to take. The promise is 2%, which leaves room
/// for those that cost more than expected.
const SHARE: f64 = 0.0125;
/// A low guess at how fast new memory is saved.
const BYTES_A_SECOND: f64 = 100e6;

/// How often to take checkpoints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spacing {
    /// As often as their cost allows.
    #[default]
    Auto,
    /// After this much running, whatever they cost. With zero, after every round.
    Every(Duration),
    /// Only when the run is interrupted.
    Off,
}

impl FromStr for Spacing {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let interval = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
        match text {
            "auto" => Ok(Self::Auto),
            "off" => Ok(Self::Off),
            _ => interval.map(Self::Every).ok_or("expected `auto`, `off` or a number of seconds"),
        }
    }
}

/// Spaces the checkpoints of one process by what they have cost.
pub struct Schedule {
    spacing: Spacing,
    system: System,
    last_end: Instant,
    last_cost: Duration,
    /// The process's memory after the last checkpoint. The next must save what has been added.
    last_memory: u64,
}

impl Schedule {
    /// The schedule of a run that starts now.
    pub fn new(spacing: Spacing) -> Self {
        let mut system = System::new();
        let last_memory = memory(&mut system);
        Self { spacing, system, last_end: Instant::now(), last_cost: Duration::ZERO, last_memory }
    }

    /// When the run should next pause, to ask [`Self::is_due`].
    pub fn pause(&self) -> Pause {
        match self.spacing {
            Spacing::Every(Duration::ZERO) => Pause { after_rounds: Some(1), ..Pause::default() },
            Spacing::Every(interval) => {
                Pause { after: Pause::FOR_PROGRESS.after.min(Some(interval)), ..Pause::default() }
            }
            Spacing::Auto | Spacing::Off => Pause::FOR_PROGRESS,
        }
    }

    /// Whether to take a checkpoint now, which would write `rewritten` bytes besides the new ones.
    pub fn is_due(&mut self, rewritten: u64) -> bool {
        let since = self.last_end.elapsed();
        match self.spacing {
            Spacing::Auto if since >= SHORTEST_INTERVAL => {
                // It is paid for in advance, so the share holds wherever the run ends.
                self.expected_cost(rewritten) <= since.mul_f64(SHARE)
            }
            Spacing::Every(interval) => since >= interval,
            Spacing::Auto | Spacing::Off => false,
        }
    }

    /// A guess at how long a checkpoint would take now.
    pub fn expected_cost(&mut self, rewritten: u64) -> Duration {
        let growth = memory(&mut self.system).saturating_sub(self.last_memory);
        self.last_cost + Duration::from_secs_f64((growth + rewritten) as f64 / BYTES_A_SECOND)
    }

    /// Notes that a checkpoint has just been taken, and how long that took.
    pub fn note(&mut self, cost: Duration) {
        (self.last_end, self.last_cost) = (Instant::now(), cost);
        self.last_memory = memory(&mut self.system);
    }
}

fn memory(system: &mut System) -> u64 {
    let Ok(process) = sysinfo::get_current_pid() else { return 0 };
    let only_memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[process]), false, only_memory);
    system.process(process).map_or(0, sysinfo::Process::memory)
}
