//! A list of pages as a tree of blocks.
//!
//! A list is cut by its page numbers alone, so lists that differ little have most blocks in common.
//! No block of a list is as long as a page, so no page can pass for one.

use std::io;

use super::{BlockSink, StateError, check};
use crate::cloning::image::{Hash, hash};

/// The first byte of a block of page numbers, each with the hash of its page.
const LEAF: u8 = 0;
/// The first byte of a block of the hashes of shorter lists.
const BRANCH: u8 = 1;
/// The most entries in one block.
const ENTRIES: usize = 32;
/// How many bits of a page number choose between the parts of a branch.
const BITS: u32 = 4;
/// The most branches above a leaf. A page number has 20 bits.
pub(super) const DEPTH: u32 = 20 / BITS;

/// Puts a list that is not empty, and what `contents` gives for its pages, and returns its hash.
pub(super) fn write<'a>(
    pages: &[(u32, Hash)],
    contents: &impl Fn(u32) -> &'a [u8],
    sink: &mut dyn BlockSink,
) -> io::Result<Hash> {
    let is_leaf = pages.len() <= ENTRIES;
    let mut block = vec![if is_leaf { LEAF } else { BRANCH }];
    if is_leaf {
        for (number, hash) in pages {
            block.extend_from_slice(&number.to_le_bytes());
            block.extend_from_slice(hash);
        }
    } else {
        let shift = (pages[0].0 ^ pages[pages.len() - 1].0).ilog2() / BITS * BITS;
        for part in pages.chunk_by(|a, b| a.0 >> shift == b.0 >> shift) {
            block.extend_from_slice(&write(part, contents, sink)?);
        }
    }
    let name = hash(&block);
    if !sink.has(&name) {
        for (number, hash) in if is_leaf { pages } else { &[] } {
            if !sink.has(hash) {
                sink.put(hash, contents(*number))?;
            }
        }
        sink.put(&name, &block)?;
    }
    Ok(name)
}

/// One block of a list. It has at least one entry.
pub(super) enum Node {
    Leaf(Vec<(u32, Hash)>),
    Branch(Vec<Hash>),
}

impl Node {
    pub fn parse(block: &[u8]) -> Result<Self, StateError> {
        let entry = |&[a, b, c, d, hash @ ..]: &[u8; 36]| (u32::from_le_bytes([a, b, c, d]), hash);
        match block {
            [BRANCH, body @ ..] => Ok(Self::Branch(entries(body)?.to_vec())),
            [LEAF, body @ ..] => Ok(Self::Leaf(entries(body)?.iter().map(entry).collect())),
            _ => Err(StateError::Invalid("a list of pages is of no known kind".into())),
        }
    }
}

fn entries<const N: usize>(body: &[u8]) -> Result<&[[u8; N]], StateError> {
    let (entries, rest) = body.as_chunks();
    let is_whole = rest.is_empty() && (1..=ENTRIES).contains(&entries.len());
    check(is_whole, "a list of pages has the wrong length").map(|()| entries)
}
