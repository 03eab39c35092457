//! A snapshot: one file with a run's inputs, and its state before some time.

use std::{io, path::Path};

use wasmfed_contract::LogicalTime;

use super::{
    Captured, Inputs, Position,
    archive::{Kind, Reader, Writer},
    state::{Blocks, Written},
};
use crate::{Diagnostic, Federation, Instant};

/// A snapshot file that has been checked, and whose state is still to be loaded.
#[non_exhaustive]
pub struct SnapshotFile {
    /// Everything before this time has happened, and nothing else.
    pub at: Instant,
    /// Where its run stands.
    pub position: Position,
    file: Reader,
}

impl SnapshotFile {
    /// The version of the format that this release writes.
    pub const VERSION: u32 = super::archive::VERSION;

    /// Whether a snapshot could be written to `path`. It is asked before the run that it would waste.
    pub fn probe(path: &Path) -> io::Result<()> {
        Writer::create(path, Kind::Snapshot).map(drop)
    }

    /// Whether the file at `path` says that it is a snapshot, of whatever version and soundness.
    pub fn is_at(path: &Path) -> bool {
        Kind::Snapshot.is_of(path)
    }

    /// Writes a snapshot, and replaces any file at `path` only once it is complete.
    pub fn write(path: &Path, inputs: &Inputs, at: Instant, state: &Captured) -> io::Result<()> {
        let mut file = Writer::create(path, Kind::Snapshot)?;
        inputs.write(&mut file)?;
        file.value(&(at.get(), state.position))?;
        Written::default().add(&state.checkpoint, &mut file)?.write(&mut file)?;
        file.finish().map(drop)
    }

    /// Checks a whole file, and reads its inputs.
    pub fn open(path: &Path) -> Result<(Self, Inputs), Diagnostic> {
        let mut file = Reader::open(path, Kind::Snapshot)?;
        let inputs = Inputs::read(&mut file)?;
        let (at, position): (LogicalTime, _) = file.value()?;
        let at = at.to_string().parse().map_err(|_| file.damaged("it is of no logical time"))?;
        Ok((Self { at, position, file }, inputs))
    }

    /// Its size in bytes.
    pub fn bytes(&self) -> u64 {
        self.file.size
    }

    /// Loads its state into the federation of its inputs.
    pub fn load(mut self, federation: &Federation) -> Result<Captured, Diagnostic> {
        let mut blocks = Blocks::default();
        blocks.add(&mut self.file)?;
        blocks.restore(&mut self.file, self.position, federation)
    }
}
