//! How much of its memory, processors and network a node uses.

use std::{num::NonZeroUsize, thread, time::Instant};

use serde::{Deserialize, Serialize};
use sysinfo::{Networks, ProcessRefreshKind, ProcessesToUpdate, System};

/// One gigabit a second, in bytes.
const DEFAULT_BANDWIDTH: u64 = 125_000_000;

/// What a node has, where that is not what the system says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Means {
    /// The bytes of memory that this process is meant to stay within.
    pub memory: Option<u64>,
    /// The bytes a second that the network carries each way. The default is a gigabit.
    pub bandwidth: Option<u64>,
}

/// A reading. Use is that of the whole machine, whoever causes it, as a share from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Load {
    /// The use of the machine's memory or, if that is higher, of [`Means::memory`].
    pub memory: f64,
    /// The use of the processors since the last reading.
    pub cpu: f64,
    /// The use of the busiest interface, in its busier direction, since the last reading.
    pub network: f64,
    /// The bytes of memory that there are.
    pub memory_bytes: u64,
    /// The processors that there are.
    pub cores: u32,
    /// The bytes a second that the network carries.
    pub bandwidth: u64,
}

/// Measures this machine.
pub struct Gauge {
    means: Means,
    cores: u32,
    system: System,
    networks: Networks,
    last_reading: Instant,
}

impl Gauge {
    /// A gauge whose first reading covers the time from now.
    pub fn new(means: Means) -> Self {
        let mut system = System::new();
        system.refresh_cpu_usage();
        let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get) as u32;
        let networks = Networks::new_with_refreshed_list();
        Self { means, cores, system, networks, last_reading: Instant::now() }
    }

    /// Takes a reading. Within 200 ms of the last, that of the processors is the same.
    pub fn read(&mut self) -> Load {
        let (memory, memory_bytes) = self.memory();
        let bandwidth = self.means.bandwidth.unwrap_or(DEFAULT_BANDWIDTH);
        self.system.refresh_cpu_usage();
        let cpu = share(self.system.global_cpu_usage().into(), 100.0);
        let network = share(self.traffic(), bandwidth as f64);
        Load { memory, cpu, network, memory_bytes, cores: self.cores, bandwidth }
    }

    /// The share that is used, and the bytes that there are.
    fn memory(&mut self) -> (f64, u64) {
        self.system.refresh_memory();
        let machine = self.system.total_memory();
        let container = self.system.cgroup_limits().filter(|it| it.total_memory < machine);
        let bounds = [
            Some((machine.saturating_sub(self.system.available_memory()), machine)),
            container.map(|it| (it.rss, it.total_memory)),
            self.means.memory.map(|most| (self.resident(), most)),
        ];
        bounds.into_iter().flatten().fold((0.0, machine), |(highest, least), (used, most)| {
            (share(used as f64, most as f64).max(highest), least.min(most))
        })
    }

    fn resident(&mut self) -> u64 {
        let Ok(own) = sysinfo::get_current_pid() else { return 0 };
        let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
        self.system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, memory);
        self.system.process(own).map_or(0, sysinfo::Process::memory)
    }

    /// Bytes a second. Loopback is no network: its cost shows in the processors.
    fn traffic(&mut self) -> f64 {
        self.networks.refresh(true);
        let seconds = self.last_reading.elapsed().as_secs_f64();
        self.last_reading = Instant::now();
        let outward =
            self.networks.iter().filter(|(name, _)| !matches!(name.as_str(), "lo" | "lo0"));
        let bytes = outward.map(|(_, it)| it.received().max(it.transmitted())).max();
        bytes.unwrap_or(0) as f64 / seconds
    }
}

fn share(part: f64, whole: f64) -> f64 {
    let share = part / whole;
    if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_counts_against_the_means_if_they_are_tighter_than_the_machine() {
        let machine = Gauge::new(Means::default()).read();
        assert!(machine.memory > 0.0 && machine.memory < 1.0, "{machine:?}");

        let tight = Gauge::new(Means { memory: Some(4096), bandwidth: Some(7) }).read();
        assert_eq!((tight.memory, tight.memory_bytes, tight.bandwidth), (1.0, 4096, 7));

        let ample = Gauge::new(Means { memory: Some(u64::MAX), bandwidth: None }).read();
        assert_eq!(ample.memory_bytes, machine.memory_bytes);
    }
}
