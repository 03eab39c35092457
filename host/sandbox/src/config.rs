//! The settings of a sandbox, and the limits of one federate.

use std::path::PathBuf;

/// What runs the components.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Runtime {
    /// wasmfed's own component runtime, whose guests can be snapshotted.
    #[default]
    Cloning,
    /// Wasmtime's component runtime and WASI: an independent check, which cannot take snapshots.
    Stock,
}

/// The settings of a [`Sandbox`](crate::Sandbox).
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// What runs the components.
    pub runtime: Runtime,
    /// A folder for compiled code. Whoever can write to it can run code in this process.
    pub cache: Option<PathBuf>,
    /// Gives every NaN the same bits on every processor, which slows floating-point code.
    pub canonicalize_nans: bool,
    /// Bytes of native stack for one step; 1 MiB by default. A thread that takes steps needs more.
    pub stack: Option<usize>,
}

/// What one federate may use. Going past a limit is a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes of linear memory, over all the federate's memories.
    pub memory: u64,
    /// Fuel for one step. Most instructions cost one unit.
    pub fuel: u64,
    /// Handles to resources, over all of the federate's components.
    pub handles: usize,
    /// Bytes in the strings and lists of one call. Lists may overlap, so memory alone is no bound.
    pub call_size: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 1 << 30, fuel: 50_000_000_000, handles: 100_000, call_size: 16 << 20 }
    }
}
