//! Runs, snapshots and restores one WebAssembly federate.

mod config;
mod error;

use std::sync::Arc;

pub use config::{Config, Limits, Runtime};
pub use error::{Error, LoadError};
use wasmfed_contract::Snapshot;

/// Compiles components.
pub struct Sandbox(());

impl Sandbox {
    /// A sandbox with these settings.
    pub fn new(_config: Config) -> Result<Self, Error> {
        Err(Error("this build has no runtime".into()))
    }

    /// Checks and compiles a component.
    pub fn load(&self, _bytes: &[u8]) -> Result<Component, LoadError> {
        Err(LoadError::invalid("this build has no runtime"))
    }
}

/// A compiled component.
#[derive(Clone)]
pub struct Component(std::convert::Infallible);

impl Component {
    /// The BLAKE3 hash of the bytes that it was loaded from.
    pub fn hash(&self) -> [u8; 32] {
        match self.0 {}
    }

    /// The state of a federate before its first step.
    pub fn unstarted(&self, _limits: Limits) -> Arc<dyn Snapshot> {
        match self.0 {}
    }
}
