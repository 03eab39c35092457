//! Checkpoints as bytes, each with only the pages that those before it in its *chain* lack.

use std::io;

use wasmfed_study::Checkpoint;

use super::{
    Position,
    archive::{Kind, Reader, Writer},
    checkpoints::LONGEST_CHAIN,
    state::{Blocks, Written},
};
use crate::{Diagnostic, Federation};

/// Packs the checkpoints of one run in turn.
#[derive(Default)]
pub struct Increments {
    written: Written,
    length: usize,
    /// The bytes of the chain's first increment, and of all after it.
    first_bytes: usize,
    later_bytes: usize,
}

/// One packed checkpoint.
#[non_exhaustive]
pub struct Increment {
    /// What to store.
    pub bytes: Vec<u8>,
    /// Whether it begins a new chain, and so needs none of the earlier ones.
    pub is_whole: bool,
}

impl Increments {
    /// Packs a checkpoint. After an error, the next one is whole.
    pub fn add(&mut self, checkpoint: &Checkpoint) -> io::Result<Increment> {
        let mut chain = Some(std::mem::take(self)).filter(|it| !it.is_worn()).unwrap_or_default();
        let mut archive = Writer::in_memory(Kind::State);
        archive.value(&checkpoint.reached)?;
        chain.written.add(checkpoint, &mut archive)?.write(&mut archive)?;
        let (bytes, is_whole) = (archive.into_bytes()?, chain.length == 0);
        *(if is_whole { &mut chain.first_bytes } else { &mut chain.later_bytes }) += bytes.len();
        *self = Self { length: chain.length + 1, ..chain };
        Ok(Increment { bytes, is_whole })
    }

    /// Whether so much of the chain may be out of date that it is better to start anew.
    fn is_worn(&self) -> bool {
        self.length >= LONGEST_CHAIN || self.later_bytes > self.first_bytes
    }

    /// The checkpoint that is the `latest` increment. The `earlier` ones are the rest of its chain.
    pub fn restore(
        federation: &Federation,
        earlier: impl IntoIterator<Item = Vec<u8>>,
        latest: Vec<u8>,
    ) -> Result<Checkpoint, Diagnostic> {
        let mut blocks = Blocks::default();
        let mut read_pages = |bytes| -> Result<_, Diagnostic> {
            let mut archive = Reader::of_bytes("the copy of a checkpoint", bytes, Kind::State)?;
            let reached = archive.value()?;
            blocks.add(&mut archive)?;
            Ok((reached, archive))
        };
        earlier.into_iter().try_for_each(|bytes| read_pages(bytes).map(drop))?;
        let (reached, mut archive) = read_pages(latest)?;
        let position = Position { reached, scenarios: 0, clones: 0, steps: 0, is_ending: false };
        Ok(blocks.restore(&mut archive, position, federation)?.checkpoint)
    }
}
