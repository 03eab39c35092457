//! States as plain data, which depends on no version of Wasmtime and on no processor.
//!
//! A [`StoredState`] is a small value that names *blocks* by their hashes. A block is a page of
//! memory or a part of a list of pages, so equal pages, and equal lists, are stored once.

mod list;
mod read;
mod write;

use std::io;

pub use read::StateReader;
use serde::{Deserialize, Serialize};

use super::image::Hash;
use crate::abi::StoredTable;

/// A federate's state between two steps, but for the blocks that it names.
///
/// [`StoredState::write`] makes one, and a [`StateReader`] makes a snapshot of it again.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StoredState {
    component: Hash,
    started: bool,
    memories: Vec<StoredMemory>,
    /// The low and the high 64 bits of each.
    globals: Vec<[u64; 2]>,
    handles: Vec<StoredTable>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct StoredMemory {
    size: u64,
    /// A list of pages that many states may have in common.
    base: Option<Hash>,
    /// A list of the pages that differ from the base.
    changes: Option<Hash>,
}

/// Takes blocks: byte strings of at most 4 KiB, each named by its BLAKE3 hash.
pub trait BlockSink {
    /// Whether it has this block already.
    ///
    /// A block is put after all those that it names, and is taken to vouch for them. So a sink
    /// may lose its latest blocks, but must not drop others; to shed those that are no longer
    /// needed, write the states to a new sink.
    fn has(&mut self, hash: &Hash) -> bool;

    /// Keeps a block that it did not have.
    fn put(&mut self, hash: &Hash, block: &[u8]) -> io::Result<()>;
}

/// Gives back the blocks that a [`BlockSink`] took.
pub trait BlockSource {
    /// The block of this name. The reader checks it against the hash.
    fn get(&mut self, hash: &Hash) -> io::Result<Vec<u8>>;
}

/// Why a state cannot be written or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// The snapshot or the component is not of the cloning runtime.
    #[error("only the cloning runtime can store the state of a federate")]
    WrongRuntime,
    /// The state is damaged, or does not fit the component or the limits.
    #[error("the stored state of a federate is not valid: {0}")]
    Invalid(String),
    /// The states need more than the reader's room, which is given in bytes.
    #[error("the stored states of the federates need more than {} of memory", crate::limits::size(*.0))]
    TooLarge(u64),
    /// The sink or the source has failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Refuses a state unless it is `valid`.
fn check(valid: bool, problem: &str) -> Result<(), StateError> {
    if valid { Ok(()) } else { Err(StateError::Invalid(problem.into())) }
}
