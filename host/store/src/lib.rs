//! Reads federations from disk and writes run folders.
//!
//! A federation becomes a plan in two stages, of which only the first touches the disk:
//!
//! ```no_run
//! # use wasmfed_store::{Federation, Folder, Results};
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = Folder::open("guests/supply-chain".as_ref(), &["agent.count=3".parse()?])?;
//! let files = folder.read_files()?;
//!
//! let federation = Federation::load(folder.manifest(), &files, Default::default(), None)?;
//!
//! let outcome = wasmfed_study::run(&federation.plan, &Default::default(), &|_| {})?;
//! print!("{}", Results::new(&federation, &outcome).json());
//! # Ok(())
//! # }
//! ```

mod community;
mod diagnostic;
mod disk;
mod federation;
mod file_names;
mod files;
mod folder;
mod granted;
mod manifest;
mod object_model;
mod pacer;
mod questions;
mod results;
mod run_folder;
mod saved;
mod text;
mod understudy;
mod uploads;

pub use diagnostic::{Diagnostic, Place};
pub use federation::Federation;
pub use files::Files;
pub use folder::Folder;
pub use manifest::{Manifest, Model, Origin, Purpose, Reference, Setting};
pub use object_model::ObjectModel;
pub use pacer::Pacer;
pub use questions::{
    Cases, Change, Goal, Instant, Intervened, Intervention, Presentation, Request, Total, Variation,
};
pub use results::{
    Alternatives, Estimate, Measure, MetricColumn, PAGE, Pacing, Rarity, Results, Row, Standing,
    Summary,
};
pub use run_folder::{RunFolder, RunFolderError};
pub use saved::{
    Asked, Captured, Checkpoints, Increment, Increments, Inputs, Method, Placement, Position,
    Report, Schedule, ShardFile, SnapshotFile, Spacing, StoredResults, StoredRun, StoredScenario,
};
pub use text::{composed, printable, printable_json};
