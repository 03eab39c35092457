//! Why a federation was not started, stopped or replayed.

use std::io;

use wasmfed_store::{Diagnostic, RunFolderError};

/// Why something was not done.
#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// The request makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// No node can take the federation.
    #[error("{0}")]
    TooLarge(String),
    /// The federation is in another state.
    #[error("{0}")]
    Conflict(String),
    /// It may work later.
    #[error("{0}")]
    Busy(String),
    /// The service's own disk or processes have failed. The text may name its files.
    #[error("{0}")]
    Internal(String),
}

impl From<io::Error> for RunError {
    fn from(error: io::Error) -> Self {
        Self::Internal(error.to_string())
    }
}

impl From<RunFolderError> for RunError {
    fn from(error: RunFolderError) -> Self {
        Self::Internal(error.to_string())
    }
}

/// What was registered has been checked, so a mistake in it is damage on the disk.
impl From<Diagnostic> for RunError {
    fn from(error: Diagnostic) -> Self {
        Self::Internal(error.to_string())
    }
}

impl From<wasmfed_cluster::Error> for RunError {
    fn from(error: wasmfed_cluster::Error) -> Self {
        Self::Busy(error.to_string())
    }
}
