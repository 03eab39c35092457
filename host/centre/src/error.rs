//! Why a service cannot start.

use std::{io, net::SocketAddr, path::PathBuf};

use crate::running::RunError;

/// Why a service cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Tokens and models would cross a network in the clear.
    #[error("{0} is not a loopback address, and any other needs TLS")]
    NeedsTls(SocketAddr),
    /// The service could not tell its own requests from those meant for another.
    #[error("on {0} the service must be told the name under which its users reach it")]
    NeedsName(SocketAddr),
    /// A name is neither a host nor an origin that is safe to use.
    #[error("`{0}` is not a name for the service: write HOST, HOST:PORT or https://HOST[:PORT]")]
    Name(String),
    /// The certificate or its key is of no use.
    #[error("cannot use {} for TLS: {cause}", path.display())]
    Tls {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The address is taken, or is not this machine's.
    #[error("cannot listen on {0}: {1}")]
    Listen(SocketAddr, io::Error),
    /// The folder holds something else.
    #[error("{0} is neither empty nor the folder of a service")]
    NotServiceFolder(PathBuf),
    /// Another process has the folder.
    #[error("another service is using {0}")]
    InUse(PathBuf),
    /// The file system refused.
    #[error("cannot use {0}: {1}")]
    Folder(PathBuf, io::Error),
    /// The database is damaged, another program's, or a later release's.
    #[error("cannot use the database {}: {cause}", path.display())]
    Database {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The nodes cannot be had.
    #[error(transparent)]
    Nodes(#[from] RunError),
    /// The system gives no threads or no random numbers.
    #[error("{0}")]
    System(String),
}
