//! The two sides of a step: the guest that takes it, and the host that serves it.

use std::{any::Any, fmt, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::{
    Callback, DataDistributionManagement, DeclarationManagement, FederationManagement, Files,
    ObjectManagement, OwnershipManagement, Study, Support, TimeManagement,
};

/// A running model.
///
/// A step must depend only on the guest's state, the callbacks and the host's answers.
pub trait Guest: Send {
    /// Handles a batch of callbacks. After a fault the guest is never used again.
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault>;

    /// Captures the whole state, between two steps.
    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault>;

    /// Hashes the state, between two steps and without leaving a trace in it.
    ///
    /// Two guests of one model with equal hashes must behave alike from now on; or, if
    /// `approximate`, as nearly alike as the model cares about.
    fn fingerprint(&mut self, approximate: bool) -> Result<Fingerprint, Fault>;

    /// Does now whatever restoring has put off until the next step, so that a profile can tell the
    /// two apart. A failure is left for that step to report.
    fn prepare(&mut self) {}

    /// Puts its memory on the scales.
    fn weigh(&self, _scales: &mut crate::Scales) {}
}

/// A hash of a guest's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    /// A cryptographic hash, as a collision would give a wrong result.
    pub hash: [u8; 32],
    /// What it cost, the host's copying and hashing included.
    pub work: Work,
}

/// A guest's state at rest. A model that has not started yet is one too.
pub trait Snapshot: Any + Send + Sync {
    /// Makes a guest that carries on from this state, independently of any other.
    fn restore(&self) -> Result<Box<dyn Guest>, Fault>;

    /// Puts its memory on the scales.
    fn weigh(&self, _scales: &mut crate::Scales) {}
}

/// Everything that a guest can reach during a step.
pub trait Host {
    /// The HLA services.
    fn rti(&mut self) -> &mut dyn Rti;

    /// The study services.
    fn study(&mut self) -> &mut dyn Study;

    /// What stands behind WASI.
    fn system(&mut self) -> &mut dyn System;

    /// Asked after every call: if the call took the guest past a limit, the step must end with
    /// this fault.
    fn check_limits(&self) -> Result<(), Fault>;
}

/// All groups of HLA services.
pub trait Rti:
    FederationManagement
    + DeclarationManagement
    + ObjectManagement
    + OwnershipManagement
    + TimeManagement
    + DataDistributionManagement
    + Support
{
}

/// The deterministic stand-ins for an operating system.
pub trait System {
    /// Takes bytes written to standard output or standard error.
    fn print(&mut self, bytes: &[u8]);

    /// What every clock shows: logical time, in nanoseconds.
    fn now(&self) -> u64;

    /// Fills `bytes` from a seeded stream. Each call starts at a new 8-byte word of it.
    fn entropy(&mut self, bytes: &mut [u8]);

    /// The guest's files, if this host has any.
    fn files(&mut self) -> Option<&mut dyn Files> {
        None
    }
}

/// Roughly how many instructions a step took. It guides scheduling, and never a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Work(pub u64);

/// Why a guest cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    /// The cause, as a phrase in lower case.
    pub message: String,
    /// The guest's stack, innermost frame first; empty if it was not running.
    pub backtrace: Vec<String>,
    /// Whether a limit was hit. That fails a scenario even where a failing federate would resign,
    /// because no result may depend on a limit.
    pub is_limit: bool,
}

impl Fault {
    /// A fault with no backtrace.
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), backtrace: Vec::new(), is_limit: false }
    }

    /// The fault of hitting a limit, with no backtrace.
    #[cold]
    pub fn limit(message: impl Into<String>) -> Self {
        Self { is_limit: true, ..Self::new(message) }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
