//! A run between two rounds, as sections of a file: where it stands, its guests, and their pages.

use std::{
    collections::{HashMap, HashSet, hash_map::Entry},
    io,
    ops::Range,
};

use serde::{Deserialize, Serialize};
use sysinfo::System;
use wasmfed_contract::{FederateHandle, LogicalTime};
use wasmfed_sandbox::{BlockSink, BlockSource, Hash, StateError, StateReader, StoredState};
use wasmfed_study::{Checkpoint, Progress, Run};

use super::archive::{Reader, Writer};
use crate::{Diagnostic, Federation};

/// Where a saved run stands.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// The latest time at which anything has happened, if anything has.
    pub reached: Option<LogicalTime>,
    /// Scenarios known so far.
    pub scenarios: u64,
    /// Copies of federates alive.
    pub clones: u64,
    /// Steps taken so far.
    pub steps: u64,
    /// Whether it has come to its end time. Scenarios may then have ended for that reason, while
    /// others have gone back to a save, so it is no state of a run with another end.
    pub is_ending: bool,
}

/// A run between two rounds, in memory.
#[derive(Clone)]
#[non_exhaustive]
pub struct Captured {
    /// Where it stands.
    pub position: Position,
    /// What carries it on.
    pub checkpoint: Checkpoint,
}

impl Captured {
    /// Captures a run, which can go on.
    pub fn of(run: &mut Run<'_>, is_ending: bool) -> Result<Self, wasmfed_study::Error> {
        let (checkpoint, Progress { scenarios, clones, steps, .. }) =
            (run.checkpoint()?, run.progress());
        let position =
            Position { reached: checkpoint.reached, scenarios, clones, steps, is_ending };
        Ok(Self { position, checkpoint })
    }
}

/// The federate of each clone, and its guest if that has started.
type Guests = Vec<(FederateHandle, Option<StoredState>)>;

/// The blocks that have been written, and so need not be written again.
#[derive(Default)]
pub(super) struct Written {
    hashes: HashSet<Hash>,
    pub bytes: u64,
}

/// The part of a checkpoint that names its blocks.
pub(super) struct Outline<'a> {
    guests: Guests,
    engine: &'a [u8],
}

impl Written {
    /// Writes a section with those of a checkpoint's blocks that are new.
    pub fn add<'a>(
        &mut self,
        checkpoint: &'a Checkpoint,
        file: &mut Writer,
    ) -> io::Result<Outline<'a>> {
        let mut sink = Sink { written: self, file };
        let guests = checkpoint.guests.iter().map(|(federate, guest)| {
            let stored = guest.as_deref().map(|guest| StoredState::write(guest, &mut sink));
            Ok((*federate, stored.transpose()?))
        });
        let guests = guests.collect::<Result<_, _>>().map_err(|error| match error {
            StateError::Io(error) => error,
            other => io::Error::other(other),
        })?;
        file.end_section()?;
        Ok(Outline { guests, engine: &checkpoint.state })
    }
}

impl Outline<'_> {
    pub fn write(&self, file: &mut Writer) -> io::Result<()> {
        file.value(&self.guests)?;
        file.section(self.engine)
    }
}

struct Sink<'a> {
    written: &'a mut Written,
    file: &'a mut Writer,
}

impl BlockSink for Sink<'_> {
    fn has(&mut self, hash: &Hash) -> bool {
        self.written.hashes.contains(hash)
    }

    fn put(&mut self, hash: &Hash, block: &[u8]) -> io::Result<()> {
        self.written.hashes.insert(*hash);
        self.written.bytes += block.len() as u64;
        self.file.append(&(block.len() as u16).to_le_bytes())?;
        self.file.append(block)
    }
}

/// The blocks that have been read.
#[derive(Default)]
pub(super) struct Blocks {
    sections: Vec<Vec<u8>>,
    places: HashMap<Hash, (usize, Range<usize>)>,
}

impl Blocks {
    /// Reads a section of blocks.
    pub fn add(&mut self, file: &mut Reader) -> Result<(), Diagnostic> {
        let section = file.section()?;
        let mut end = 0;
        while let Some(length) = section[end..].first_chunk() {
            let span = end + 2..end + 2 + usize::from(u16::from_le_bytes(*length));
            // A shorter block could name nothing, and its entry here would outweigh it.
            let block = section.get(span.clone()).filter(|block| block.len() > size_of::<Hash>());
            let block = block.ok_or_else(|| file.damaged("a page has the wrong length"))?;
            end = span.end;
            self.places.insert(blake3::hash(block).into(), (self.sections.len(), span));
        }
        self.sections.push(section);
        Ok(())
    }

    /// Reads the sections of an [`Outline`], and makes its guests of these blocks.
    pub fn restore(
        mut self,
        file: &mut Reader,
        position: Position,
        federation: &Federation,
    ) -> Result<Captured, Diagnostic> {
        let (stored, state): (Guests, _) = (file.value()?, file.section()?);
        let mut reader = StateReader::new(room(federation.plan.limits.total_memory));
        let (mut guests, mut known) = (Vec::new(), HashMap::new());
        for (federate, guest) in &stored {
            let component = federation.compiled.get(*federate as usize);
            let component = component.ok_or_else(|| file.damaged("a clone is of no federate"))?;
            let guest = guest.as_ref().map(|guest| match known.entry((component.hash(), guest)) {
                Entry::Occupied(same) => Ok(Clone::clone(same.get())),
                Entry::Vacant(new) => reader
                    .read(guest, component, federation.sandbox_limits, &mut self)
                    .map(|snapshot| new.insert(snapshot).clone()),
            });
            guests.push((*federate, guest.transpose().map_err(|error| file.refusal(&error))?));
        }
        let checkpoint = Checkpoint { reached: position.reached, state, guests };
        Ok(Captured { position, checkpoint })
    }
}

impl BlockSource for Blocks {
    fn get(&mut self, hash: &Hash) -> io::Result<Vec<u8>> {
        let missing = || io::Error::other("a page of memory is missing");
        let (section, span) = self.places.get(hash).ok_or_else(missing)?;
        Ok(self.sections[*section][span.clone()].to_vec())
    }
}

/// The memory that guests may fill. A stranger's manifest can only lower it.
fn room(limit: Option<u64>) -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    let free = Some(system.available_memory()).filter(|&known| known > 0);
    let container = system.cgroup_limits().map(|limits| limits.total_memory);
    let spare = free.into_iter().chain(container).map(|bytes| bytes / 10 * 9);
    spare.chain(limit).min().unwrap_or(u64::MAX)
}
