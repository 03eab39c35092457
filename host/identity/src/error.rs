//! Why a key or a proof is refused.

use std::{io, path::PathBuf};

use crate::identity::{LONGEST_NAME, MOST_ROLES};

/// Why a key or a proof is refused. No message holds any part of a secret.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The name of a domain, a user or a role breaks the rules of [`check_name`](crate::check_name).
    #[error(
        "{0:?} is not a valid name: use up to {LONGEST_NAME} of a-z, 0-9, `.`, `_` and `-`, and \
         start with a letter or a digit"
    )]
    Name(String),
    /// An identity has this many roles.
    #[error("an identity has at most {MOST_ROLES} roles, not {0}")]
    TooManyRoles(usize),
    /// Signing the challenge would let its sender sign in somewhere else.
    #[error("the challenge is for the service {named:?}, not for {expected:?}")]
    OtherService {
        /// The service that the challenge names.
        named: String,
        /// The service that is being signed in to.
        expected: String,
    },
    /// The identity's expiry has passed.
    #[error("the key has expired: ask its domain for a new one")]
    Expired,
    /// A point is badly encoded, off the curve, outside its subgroup, or the identity element.
    #[error("the signature is not made of valid points of the curve")]
    Malformed,
    /// The pairing equation does not hold.
    #[error("the signature was not made with a key for this identity under this root")]
    Forged,
    /// The text is not a key file, or not the one that was issued.
    #[error("not a usable key: {0}")]
    Damaged(String),
    /// The file holds another kind of key.
    #[error("this is {found}, where {expected} is needed")]
    OtherKind {
        /// What the file holds.
        found: &'static str,
        /// What was asked for.
        expected: &'static str,
    },
    /// The file has this version of the format.
    #[error("the key has format version {0}, which this release does not know: upgrade wasmfed")]
    Version(u32),
    /// The file of a secret key is open to other users of the machine.
    #[error("other users have access to this secret key: restrict it with `chmod 600`")]
    Exposed,
    /// The file is there already.
    #[error("the file exists, and a key is never overwritten")]
    Exists,
    /// The file cannot be read or written.
    #[error("{0}")]
    Io(io::Error),
    /// One of the others, about a file.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// The system's generator failed.
    #[error("the system gives no random numbers: {0}")]
    Random(String),
}
