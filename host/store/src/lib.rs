//! Reads federations from disk and writes run folders.
//!
//! A federation becomes a plan in two stages, of which only the first touches the disk:
//!
//! ```no_run
//! # use wasmfed_store::{Federation, Folder, Results, RunFolder};
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = Folder::open("guests/supply-chain".as_ref(), &["agent.count=3".parse()?])?;
//! let files = folder.read_files()?;
//!
//! let federation = Federation::load(folder.manifest(), &files, Default::default(), None)?;
//!
//! let run = RunFolder::numbered(&folder.runs())?;
//! let outcome = wasmfed_study::run(&federation.plan, &Default::default(), &|_| {})?;
//! run.write(&Results::new(&federation, &outcome))?;
//! # Ok(())
//! # }
//! ```

mod diagnostic;
mod federation;
mod file_names;
mod folder;
mod manifest;
mod object_model;
mod questions;
mod results;
mod run_folder;
mod tables;
mod text;

pub use diagnostic::{Diagnostic, Place};
pub use federation::{Federation, Files};
pub use folder::Folder;
pub use manifest::{Manifest, Model, Origin, Setting};
pub use object_model::ObjectModel;
pub use questions::{Cases, Instant, Request, Variation};
pub use results::Results;
pub use run_folder::{RunFolder, RunFolderError};
pub use text::printable;
