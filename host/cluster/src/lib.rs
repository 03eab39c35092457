//! Spreads studies and communities over the nodes of a NATS cluster.
//!
//! A run becomes a [`Job`], made of *tasks*: subtrees of a study's scenarios, or the members of a
//! community. A [`Node`] takes tasks from a work queue, and holds them under a lease. When it dies,
//! another carries them on from their checkpoints in the object store.
//!
//! ```no_run
//! # use std::ops::ControlFlow;
//! # use wasmfed_cluster::{Access, Cluster, Job, Submission};
//! # fn run(inputs: &wasmfed_store::Inputs, plan: &wasmfed_study::Plan) -> wasmfed_cluster::Result<()> {
//! let cluster = Cluster::connect(&Access::new("nats://127.0.0.1:4222"))?;
//! let job = cluster.job(&Job::new_id())?;
//! job.submit(inputs, plan, &Submission::default())?;
//! let outcome = job.wait(plan, |_progress| ControlFlow::Continue(()))?;
//! job.remove()?;
//! # Ok(())
//! # }
//! ```

mod access;
mod bucket;
mod community;
mod connection;
mod error;
mod job;
mod load;
mod news;
mod node;
mod nodes;
mod queue;
mod status;
mod subtree;
mod table;
mod task;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use access::Access;
pub use community::task_name;
pub use connection::Cluster;
pub use error::{Error, Failure, Result};
pub use job::{Job, Submission};
pub use load::{Gauge, Load, Means};
pub use node::{Node, NodeOptions};
pub use nodes::{Activity, NodeReport};
pub use status::{JobStatus, TaskStatus};

/// All nodes and submitters of a cluster must be of one release.
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A task's panic fails its job, and must not take the node with it.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn random_name() -> String {
    format!("{:016x}", getrandom::u64().expect("the system has random numbers"))
}
