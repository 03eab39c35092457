//! `wasmfed node`: works for a cluster until it is drained or signalled.

use std::{num::NonZeroUsize, time::Duration};

use anyhow::Result;
use bytesize::ByteSize;
use wasmfed_cluster::{Means, Node, NodeOptions};
use wasmfed_store::composed;

use super::{AccessFlags, access::seconds, classify, connect};
use crate::{
    run::{self, interruption},
    terminal,
};

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// Its name in the cluster [default: the machine's name and the process's number]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    habits: Habits,
    /// Take only the member of this name, and no study; give it once for each
    #[arg(long, value_name = "NAME")]
    member: Vec<String>,
    /// The memory against which its use is reported [default: the machine's]
    #[arg(long, value_name = "SIZE")]
    memory: Option<ByteSize>,
    /// The bytes a second against which its network's use is reported [default: 125MB]
    #[arg(long, value_name = "SIZE")]
    bandwidth: Option<ByteSize>,
    #[command(flatten)]
    access: AccessFlags,
}

/// The flags that `cluster up` passes on to its nodes.
#[derive(clap::Args)]
pub struct Habits {
    /// How many steps of one task may run at once on a node [default: one for each of its cores]
    #[arg(long, value_name = "N", value_parser = run::threads)]
    pub threads: Option<NonZeroUsize>,
    /// After how long a silent node's work is taken over [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds(0.1, 600.0))]
    pub lease: Option<Duration>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let mut options = NodeOptions::new(arguments.name.clone());
    options.threads = arguments.habits.threads.unwrap_or(options.threads);
    options.lease = arguments.habits.lease.unwrap_or(options.lease);
    options.cache = run::cache();
    options.members = arguments.member.iter().map(|it| composed(it).into_owned()).collect();
    let [memory, bandwidth] = [arguments.memory, arguments.bandwidth].map(|it| Some(it?.as_u64()));
    options.means = Means { memory, bandwidth };

    let (name, mut access) = (options.name.clone(), arguments.access.required()?);
    access.inbox = Some(name.clone());
    let cluster = connect(&access)?;
    let node = Node::join(&cluster, options).map_err(classify)?;
    interruption::listen()?;
    terminal::log(&format!("The node {name} has joined {}", cluster.url()));
    node.serve(interruption::flag()).map_err(classify)?;
    terminal::log(&format!("The node {name} has left"));
    Ok(())
}
