//! What is kept of a run so that it can go on: its inputs, its checkpoints, and snapshots.
//!
//! All of it may be a stranger's. Reading it touches no other file, and believes no size.

mod archive;
mod checkpoints;
mod increments;
mod inputs;
mod packed;
mod placement;
mod run;
mod schedule;
mod snapshot;
mod state;

pub use checkpoints::Checkpoints;
pub use increments::{Increment, Increments};
pub use inputs::{Asked, Inputs, Method};
pub use placement::{Placement, ShardFile};
pub use run::{Report, StoredResults, StoredRun, StoredScenario};
pub use schedule::{Schedule, Spacing};
pub use snapshot::SnapshotFile;
pub use state::{Captured, Position};
