//! What the service and a worker say to each other, as lines of JSON. Both are of one release.
//!
//! The worker reads one [`Order`] and writes [`Notice`]s. The end of its input asks it to save its
//! run and leave, so no worker outlives a service that is killed.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use wasmfed_cluster::Access;

use crate::api::{Progress, Replay, Replayed};

/// The argument that makes a worker of the program.
pub const COMMAND: &str = "work";

/// What a worker is to do.
#[derive(Serialize, Deserialize)]
pub struct Order {
    /// The run folder.
    pub folder: PathBuf,
    /// The bytes of memory that it may use.
    pub memory: u64,
    /// What to do with the run.
    pub task: Task,
}

/// What is done with a run.
#[derive(Serialize, Deserialize)]
pub enum Task {
    /// Take it to its results.
    Finish(Box<Finish>),
    /// Replay one of its federates.
    Replay(Replay),
}

/// How to take a run to its results.
#[derive(Serialize, Deserialize)]
pub struct Finish {
    /// The folder of the run that it is a fork of, which may be gone.
    pub parent: Option<PathBuf>,
    /// How many times as fast as real time it runs.
    pub pace: Option<f64>,
    /// The node of each member, or of the whole federation.
    pub nodes: Vec<String>,
    /// The way to the cluster, and the run's name there. Without, the worker runs it itself.
    pub cluster: Option<(Access, String)>,
}

/// What a worker reports. All but the first are its last word.
#[derive(Debug, Serialize, Deserialize)]
pub enum Notice {
    /// How far the run has come.
    Progress(Progress),
    /// The results are stored. If scenarios have failed, this says how many.
    Finished(Option<String>),
    /// What the replay showed.
    Replayed(Replayed),
    /// It has been asked to leave.
    Left,
    /// Why it cannot be done.
    Failed(String),
}
