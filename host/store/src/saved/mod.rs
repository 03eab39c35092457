//! What is kept of a run so that it can go on: its inputs, its checkpoints, and snapshots.
//!
//! All of it may be a stranger's. Reading it touches no other file, and believes no size.

mod archive;
mod checkpoints;
mod inputs;
mod run;
mod schedule;
mod snapshot;
mod state;

pub use checkpoints::Checkpoints;
pub use inputs::{Asked, Inputs, Method};
pub use run::{Report, StoredResults, StoredRun, StoredScenario};
pub use schedule::{Schedule, Spacing};
pub use snapshot::SnapshotFile;
pub use state::{Captured, Position};
