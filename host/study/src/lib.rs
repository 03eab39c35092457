//! Runs the scenarios of a study, sharing federates between them.
//!
//! Describe a federation in a [`Plan`] and [`run`] it. When a federate raises a decision, the run
//! goes on with one scenario per option. Each scenario's result is that of a separate run from time
//! zero, whatever the [`Options`]. A [`Run`] does the same piece by piece, with checkpoints and traces.
//!
//! A plan may be that of a [`Community`]. Its members can then also run apart, as [`MemberRun`]s.
//!
//! The engine sees a federate only as a [`Guest`](wasmfed_contract::Guest): something that steps,
//! and that can be snapshotted and restored.

mod charter;
mod community;
mod context;
mod convergence;
mod digest;
mod error;
mod execution;
mod files;
mod forks;
mod harvest;
mod history;
mod inspection;
mod intervention;
mod layout;
mod map;
mod memory;
mod outcome;
mod plan;
mod profile;
mod quota;
mod random;
mod run;
mod runner;
mod samples;
mod separate;
mod services;
mod split;
mod trace;
mod tree;
mod usage;
mod workshop;

pub use community::{Frame, MemberRun, Receipt, Standing};
pub use error::Error;
pub use files::{Contents, Given, Granted, Written};
pub use harvest::Harvest;
pub use inspection::{LastValue, Registered, Running, Timing};
pub use intervention::*;
pub use layout::{Community, Excerpt, Link, Member};
pub use map::{Drawing, Figure, Sheet};
pub use outcome::*;
pub use plan::*;
pub use profile::{Part, Profile, Profiler, Stay, Weighing};
pub use run::{Advanced, Checkpoint, Pause, Run, run};
pub use split::Shard;
pub use trace::*;
