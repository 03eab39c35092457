//! Runs, snapshots and restores one WebAssembly federate.
