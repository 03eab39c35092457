//! What the operator of a service can set about scheduling.

use std::time::Duration;

use wasmfed_cluster::Load;

use super::supported::ByResource;

/// What a federate is assumed to need, until some have been measured.
const BYTES_A_FEDERATE: f64 = (4 << 20) as f64;
const FEDERATES_A_CORE: f64 = 1000.0;
const BYTES_A_SECOND_A_FEDERATE: f64 = 10e3;

/// When nodes are full, and how long the scheduler bears with that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Policy {
    /// The highest share of a node's memory that may be used. With infinity it does not count.
    pub most_memory: f64,
    /// The same of its processors.
    pub most_cpu: f64,
    /// The same of its network.
    pub most_network: f64,
    /// How long a node stays overloaded before a member leaves it.
    pub migrate_after: Duration,
    /// How long a federation waits for room while the service has nothing running.
    pub longest_wait: Duration,
    /// The bytes that one federation may use on this machine. The default is half of all.
    pub run_memory: Option<u64>,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            most_memory: 0.9,
            most_cpu: 0.9,
            most_network: 0.8,
            migrate_after: Duration::from_secs(30),
            longest_wait: Duration::from_secs(600),
            run_memory: None,
        }
    }
}

impl Policy {
    pub(super) fn most(&self) -> ByResource {
        [self.most_memory, self.most_cpu, self.most_network]
    }
}

/// The federates that the whole of each of a node's resources is assumed to support.
pub(super) fn assumed(load: &Load) -> ByResource {
    [
        load.memory_bytes as f64 / BYTES_A_FEDERATE,
        f64::from(load.cores) * FEDERATES_A_CORE,
        load.bandwidth as f64 / BYTES_A_SECOND_A_FEDERATE,
    ]
}
