//! Writes a run's checkpoints on another thread, one at a time.

use std::{
    io, panic,
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use wasmfed_store::{Captured, Checkpoints};

/// Has either the checkpoints, or the thread that is adding one to them.
pub struct Scribe {
    checkpoints: Option<Checkpoints>,
    writing: Option<JoinHandle<(Checkpoints, io::Result<Duration>)>>,
}

impl Scribe {
    pub fn new(checkpoints: Checkpoints) -> Self {
        Self { checkpoints: Some(checkpoints), writing: None }
    }

    /// The checkpoints, unless one has been begun and not [finished](Self::finish).
    pub fn checkpoints(&self) -> Option<&Checkpoints> {
        self.checkpoints.as_ref()
    }

    /// Starts to write a checkpoint, whose capture `began` then. The last one must be finished.
    pub fn begin(&mut self, state: Captured, began: Instant) {
        let mut checkpoints = self.checkpoints.take().expect("the last one was finished");
        self.writing = Some(thread::spawn(move || {
            let written = checkpoints.add(&state).map(|()| began.elapsed());
            (checkpoints, written)
        }));
    }

    /// Whether finishing would have to wait.
    pub fn is_writing(&self) -> bool {
        self.writing.as_ref().is_some_and(|thread| !thread.is_finished())
    }

    /// Waits until the checkpoint that was begun, if any, is safe. Returns how long it took.
    pub fn finish(&mut self) -> io::Result<Option<Duration>> {
        let Some(thread) = self.writing.take() else { return Ok(None) };
        let (checkpoints, written) = thread.join().unwrap_or_else(|it| panic::resume_unwind(it));
        self.checkpoints = Some(checkpoints);
        written.map(Some)
    }
}

impl Drop for Scribe {
    /// Nothing may write to a run folder once its lock is given up.
    fn drop(&mut self) {
        let _ = self.finish();
    }
}
