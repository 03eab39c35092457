//! Stopping a run with a message, before the system would end it without one.

use std::{
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// Asking the system takes some tens of microseconds.
const INTERVAL: Duration = Duration::from_millis(50);

pub(crate) struct MemoryGuard(Mutex<Gauge>);

struct Gauge {
    system: System,
    /// The default is worked out at the first reading, which a short run never comes to.
    limit: Option<u64>,
    last_reading: Instant,
}

impl MemoryGuard {
    pub fn new(limit: Option<u64>) -> Self {
        Self(Mutex::new(Gauge { system: System::new(), limit, last_reading: Instant::now() }))
    }

    /// The bytes that the process has in memory.
    pub fn resident(&self) -> u64 {
        used(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).system)
    }

    /// The limit, if it is time for a reading and the process uses more memory than that.
    pub fn exceeded_limit(&self) -> Option<u64> {
        let Gauge { system, limit, last_reading } =
            &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if last_reading.elapsed() < INTERVAL {
            return None;
        }
        *last_reading = Instant::now();
        let limit = *limit.get_or_insert_with(|| default_limit(system));
        (used(system) > limit).then_some(limit)
    }
}

fn default_limit(system: &mut System) -> u64 {
    system.refresh_memory();
    let container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    match system.available_memory() {
        // The system does not say.
        0 => u64::MAX,
        free => (free + used(system)).min(container) / 10 * 9,
    }
}

fn used(system: &mut System) -> u64 {
    let Ok(process) = sysinfo::get_current_pid() else { return 0 };
    let only_memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[process]), false, only_memory);
    system.process(process).map_or(0, sysinfo::Process::memory)
}
