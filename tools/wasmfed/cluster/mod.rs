//! `wasmfed cluster` and `wasmfed node`: starting, watching and steering a cluster.

mod access;
mod server;
mod status;
mod up;

pub mod node;

use anyhow::Result;
use wasmfed_cluster::{Cluster, Error};
use wasmfed_store::Diagnostic;

pub use self::{
    access::{AccessFlags, HEADING, connect},
    server::need as server_need,
};
use crate::terminal;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Start a NATS server and nodes on this machine, print the URL, and stop them on exit
    Up(up::Arguments),
    /// Show the nodes and the jobs
    Status(status::Arguments),
    /// Move a member, or a part of a study, to another node while it runs
    Migrate {
        /// The job, as `cluster status` shows it
        job: String,
        /// The member's name, or the task's
        task: String,
        /// The node to move it to
        node: String,
        #[command(flatten)]
        access: AccessFlags,
    },
    /// Have a node hand over its work and leave, and wait until it has
    Drain {
        /// The node's name
        node: String,
        #[command(flatten)]
        access: AccessFlags,
    },
    /// Stop a job, and remove all that the cluster has of it
    Cancel {
        /// The job, as `cluster status` shows it
        job: String,
        #[command(flatten)]
        access: AccessFlags,
    },
}

pub fn execute(command: &Command) -> Result<()> {
    let steer = |access: &AccessFlags, act: &dyn Fn(&Cluster) -> Result<String, Error>| {
        terminal::log(&act(&connect(&access.required()?)?).map_err(classify)?);
        Ok(())
    };
    match command {
        Command::Up(arguments) => up::execute(arguments),
        Command::Status(arguments) => status::execute(arguments),
        Command::Migrate { job, task, node, access } => steer(access, &|cluster| {
            cluster.job(job)?.migrate(task, node)?;
            Ok(format!("Moving {task} to {node}"))
        }),
        Command::Drain { node, access } => {
            steer(access, &|cluster| cluster.drain(node).map(|()| format!("{node} has left")))
        }
        Command::Cancel { job, access } => {
            steer(access, &|cluster| match cluster.job(job)?.remove()? {
                true => Ok(format!("Cancelled the job {job}")),
                false => Err(Error::Unknown(format!("job {job}"))),
            })
        }
    }
}

/// Tells the errors that are bad input from the others.
pub fn classify(error: Error) -> anyhow::Error {
    match error {
        Error::Input(mistake) => mistake.into(),
        error if error.is_bad_input() => Diagnostic::new(error.to_string()).into(),
        error => error.into(),
    }
}
