//! Why work on a cluster can fail.

use std::{io, path::PathBuf};

use serde::{Deserialize, Serialize};
use wasmfed_store::Diagnostic;

use crate::VERSION;

/// The result of anything that touches a cluster.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be done on a cluster.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The broker's address makes no sense. It is not repeated, as it may hold a password.
    #[error("the cluster's URL is not of the form nats://HOST:PORT or tls://HOST:PORT")]
    InvalidUrl,
    /// A name cannot be part of a NATS subject.
    #[error("`{0}` will not do as a name on a cluster: use up to 100 letters, digits, `-` and `_`")]
    InvalidName(String),
    /// A file of credentials, certificates or keys is of no use.
    #[error("cannot use {}: {cause}", path.display())]
    Credentials {
        /// The file.
        path: PathBuf,
        /// Why not.
        cause: io::Error,
    },
    /// No connection could be made.
    #[error("no NATS server answers at {url}: {cause}")]
    Unreachable {
        /// The broker.
        url: String,
        /// What went wrong.
        cause: String,
    },
    /// The broker does not know this client.
    #[error("the NATS server at {0} refused the connection: the credentials are missing or wrong")]
    Denied(String),
    /// One side does not trust the other's certificate, or only one speaks TLS.
    #[error("TLS with the NATS server at {url} failed: {cause}")]
    Tls {
        /// The broker.
        url: String,
        /// What went wrong.
        cause: String,
    },
    /// The broker stores nothing.
    #[error(
        "the NATS server at {0} has no JetStream for this account; start it with `--jetstream`"
    )]
    NoJetStream(String),
    /// The broker went away, and did not come back in time.
    #[error("the NATS server at {url} has not answered for {seconds} seconds")]
    Silent {
        /// The broker.
        url: String,
        /// For how long.
        seconds: u64,
    },
    /// The broker is there, but will not do something.
    #[error("the NATS server would not {what}: {cause}")]
    Refused {
        /// What it was asked.
        what: String,
        /// Its answer.
        cause: String,
    },
    /// The broker has come back without what it had stored.
    #[error(
        "the NATS server at {0} has lost its store, and all jobs with it; start the nodes again, \
         and `wasmfed resume` each unfinished run to submit it anew"
    )]
    StoreLost(String),
    /// A node or a job is of another release.
    #[error("{who} is of wasmfed {version}, but this is {VERSION}; a cluster needs one version")]
    OtherVersion {
        /// The node or the job.
        who: String,
        /// Its version.
        version: String,
    },
    /// Two nodes have one name.
    #[error("another node of the cluster is called `{0}`")]
    NameInUse(String),
    /// A job's work has had nowhere to go.
    #[error("for {seconds} seconds the cluster has had no node that takes {what}")]
    NoNode {
        /// The work.
        what: String,
        /// For how long.
        seconds: u64,
    },
    /// A node, a job or a task is not there.
    #[error("the cluster has no {0}")]
    Unknown(String),
    /// A study that prunes by rank cannot be split.
    #[error("pruning by rank needs all scenarios together, so this study cannot be split")]
    Ranking,
    /// A job was removed while it was waited for.
    #[error("the job {0} was cancelled")]
    Cancelled(String),
    /// A node could not do its part of a job.
    #[error("{}", .0.message)]
    Failed(Failure),
    /// This node no longer holds the task that it was working on.
    #[error("the task is no longer this node's")]
    Replaced,
    /// Something that the broker stores makes no sense.
    #[error("{0} on the cluster is missing or damaged")]
    Damaged(String),
    /// A federation could not be loaded.
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// A run stopped without results.
    #[error(transparent)]
    Study(#[from] wasmfed_study::Error),
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Error {
    /// Whether what was asked for is at fault, so that asking again is of no use.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::InvalidUrl
            | Self::InvalidName(_)
            | Self::Credentials { .. }
            | Self::NameInUse(_)
            | Self::Unknown(_)
            | Self::Ranking
            | Self::Input(_) => true,
            Self::Failed(failure) => failure.is_bad_input,
            Self::Study(error) => error.is_bad_input(),
            _ => false,
        }
    }
}

/// Why a job has stopped without results.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// The cause.
    pub message: String,
    /// Whether the federation or its questions are at fault.
    pub is_bad_input: bool,
}

/// Checks that a name can be one token of a subject, and part of a bucket's name.
pub(crate) fn check_name(name: &str) -> Result<&str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    match (1..=100).contains(&name.len()) && name.chars().all(is_plain) {
        true => Ok(name),
        false => Err(Error::InvalidName(name.to_owned())),
    }
}
