//! Inputs and checkpoints as bytes, for sending to another machine.

use std::io;

use wasmfed_study::Checkpoint;

use super::{
    Increments, Inputs,
    archive::{Kind, Reader, Writer},
};
use crate::{Diagnostic, Federation};

impl Inputs {
    /// What their file in a run folder holds.
    pub fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let mut archive = Writer::in_memory(Kind::Inputs);
        self.write(&mut archive)?;
        archive.into_bytes()
    }

    /// Undoes [`Self::to_bytes`].
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        Self::read(&mut Reader::of_bytes("the copy of the inputs", bytes, Kind::Inputs)?)
    }
}

impl Federation {
    /// A checkpoint, with all its pages.
    pub fn pack(checkpoint: &Checkpoint) -> io::Result<Vec<u8>> {
        Ok(Increments::default().add(checkpoint)?.bytes)
    }

    /// Undoes [`Self::pack`].
    pub fn unpack(&self, bytes: Vec<u8>) -> Result<Checkpoint, Diagnostic> {
        Increments::restore(self, [], bytes)
    }
}
