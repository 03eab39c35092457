//! The roster: each node's lease, with what it last reported.

use std::{
    thread,
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

use crate::{Cluster, Error, Load, Result, VERSION, error::check_name, news::News, table::Row};

const DRAIN_POLL: Duration = Duration::from_millis(100);

/// What a node says of itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeReport {
    /// Its name.
    pub name: String,
    /// Its release of wasmfed.
    pub version: String,
    /// How many steps of one task may run at once.
    pub threads: usize,
    /// Whether it is handing over its work to leave.
    pub is_draining: bool,
    /// If there are any, it takes only the members of these names, and no other work.
    pub members: Vec<String>,
    /// What it uses of its machine.
    pub load: Load,
    /// What it is doing.
    pub work: Vec<Activity>,
}

/// A task that a node is working on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Activity {
    /// The job.
    pub job: String,
    /// The task's name within it.
    pub task: String,
    /// How many federates it has, clones aside.
    pub federates: u32,
    /// The logical time reached.
    pub time: LogicalTime,
    /// Its scenarios.
    pub scenarios: u64,
    /// Copies of federates alive.
    pub clones: u64,
    /// Steps taken.
    pub steps: u64,
    /// If it is paced, the share of the wall time that it has spent waiting.
    pub idle: Option<f64>,
}

impl NodeReport {
    /// How many federates it hosts.
    pub fn federates(&self) -> u32 {
        self.work.iter().map(|activity| activity.federates).sum()
    }

    /// Whether it would take the member of this name or, without one, a study.
    pub fn takes(&self, member: Option<&str>) -> bool {
        let is_listed = |member| self.members.iter().any(|name| name == member);
        !self.is_draining && (self.members.is_empty() || member.is_some_and(is_listed))
    }
}

/// The names of some nodes, for a message.
pub(crate) fn names<'a>(nodes: impl IntoIterator<Item = &'a NodeReport>) -> String {
    let names = Vec::from_iter(nodes.into_iter().map(|node| format!("`{}`", node.name)));
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}

/// A node's record. Every release must be able to read all of it but the report.
#[derive(Serialize, Deserialize)]
pub(crate) struct Lease {
    pub version: String,
    /// It tells the process from others that have had its name.
    pub incarnation: String,
    /// For how long after it was written it holds.
    pub seconds: f64,
    pub report: serde_json::Value,
}

impl Lease {
    pub fn key(node: &str) -> String {
        format!("node.{node}")
    }
}

impl Row<Lease> {
    pub fn holds_at(&self, now: f64) -> bool {
        now - self.time <= self.value.seconds
    }
}

impl Cluster {
    /// The nodes whose leases hold, by name.
    pub fn nodes(&self) -> Result<Vec<NodeReport>> {
        let now = self.now()?;
        let leases = self.node_table().under::<Lease>("node")?;
        let live = leases.into_iter().filter(|(_, lease)| lease.holds_at(now));
        let reports = live.map(|(name, Row { value: Lease { version, report, .. }, .. })| {
            NodeReport { name, version, ..serde_json::from_value(report).unwrap_or_default() }
        });
        Ok(reports.collect())
    }

    /// Asks a node to hand over its work and leave, and waits until it has.
    pub fn drain(&self, node: &str) -> Result<()> {
        self.node(node)?;
        let started = Instant::now();
        while self.nodes()?.iter().any(|it| it.name == node) {
            if started.elapsed() > self.access().patience {
                let cause =
                    format!("it is still there after {} seconds", started.elapsed().as_secs());
                return Err(Error::Io(std::io::Error::other(format!(
                    "cannot drain `{node}`: {cause}"
                ))));
            }
            self.announce(&News::Drain(node.to_owned()));
            thread::sleep(DRAIN_POLL);
        }
        Ok(())
    }

    pub(crate) fn node(&self, name: &str) -> Result<NodeReport> {
        check_name(name)?;
        let nodes = self.nodes()?;
        let found = nodes.iter().find(|node| node.name == name).cloned();
        found.ok_or_else(|| Error::Unknown(format!("node `{name}`; its nodes: {}", names(&nodes))))
    }

    /// The nodes, if all are of this release. Stored states pass between them, and results must
    /// not depend on which node had which.
    pub(crate) fn matching_nodes(&self) -> Result<Vec<NodeReport>> {
        let nodes = self.nodes()?;
        match nodes.iter().find(|node| node.version != VERSION) {
            Some(NodeReport { name, version, .. }) => Err(Error::OtherVersion {
                who: format!("the node `{name}`"),
                version: version.clone(),
            }),
            None => Ok(nodes),
        }
    }
}
