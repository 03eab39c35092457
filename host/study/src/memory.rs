//! Stopping a run with a message, before the system would end it without one.

use std::sync::{Mutex, PoisonError};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

pub(crate) struct MemoryGuard {
    asked_for: Option<u64>,
    /// Set up at the first check, which a short run never comes to.
    gauge: Mutex<Option<Gauge>>,
}

struct Gauge {
    system: System,
    limit: u64,
}

impl MemoryGuard {
    pub fn new(limit: Option<u64>) -> Self {
        Self { asked_for: limit, gauge: Mutex::new(None) }
    }

    /// The limit, if the process now uses more memory.
    pub fn exceeded_limit(&self) -> Option<u64> {
        let mut gauge = self.gauge.lock().unwrap_or_else(PoisonError::into_inner);
        let Gauge { system, limit } = gauge.get_or_insert_with(|| {
            let mut system = System::new();
            let limit = self.asked_for.unwrap_or_else(|| default_limit(&mut system));
            Gauge { system, limit }
        });
        (used(system) > *limit).then_some(*limit)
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
