//! The record of a task: one node's part of a job.
//!
//! It is the only authority on who holds the task. Each holder writes to it by compare-and-set,
//! and only while it names that holder and its epoch, which is what fences off a replaced node.

use std::fmt;

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

use crate::{NodeReport, queue::Lane};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct TaskId {
    pub job: String,
    pub name: String,
}

impl TaskId {
    pub fn key(&self) -> String {
        format!("task.{}.{}", self.job, self.name)
    }
}

impl fmt::Display for TaskId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "task {} of job {}", self.name, self.job)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Task {
    pub work: Work,
    /// The node that it should be on, for as long as that lives.
    pub pin: Option<String>,
    /// Whether it is only for nodes that name its member, as one did when it was submitted.
    pub is_reserved: bool,
    /// The bucket for its checkpoints and results, if not the job's.
    pub bucket: Option<String>,
    pub holder: Option<Holder>,
    /// How many holders it has had.
    pub epoch: u64,
    /// How many of those were lost.
    pub takeovers: u32,
    /// How many were lost in a row without having saved anything.
    pub losses: u32,
    /// The blobs of its last checkpoint.
    pub blobs: Vec<String>,
    pub saved_at: Option<LogicalTime>,
    pub end: Option<End>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Work {
    /// All scenarios of a study, kept together; from the checkpoint in a blob, or from time zero.
    Whole { from: Option<String> },
    /// The `index`th of `count` runs of neighbouring scenarios, which may be split again.
    Subtree { from: Option<String>, index: usize, count: usize },
    /// The member of a community with this place in the plan.
    Member(usize),
}

/// One process of a node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Holder {
    pub node: String,
    pub incarnation: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum End {
    /// Its results are in this blob.
    Harvest(String),
    /// It has become `count` tasks, which share the checkpoint in a blob.
    Split { from: String, count: usize },
}

impl Task {
    pub fn new(work: Work, pin: Option<String>) -> Self {
        Self {
            work,
            pin,
            is_reserved: false,
            bucket: None,
            holder: None,
            epoch: 0,
            takeovers: 0,
            losses: 0,
            blobs: Vec::new(),
            saved_at: None,
            end: None,
        }
    }

    pub fn member(&self) -> Option<usize> {
        if let Work::Member(place) = self.work { Some(place) } else { None }
    }

    pub fn is_member(&self) -> bool {
        self.member().is_some()
    }

    /// Whether a node may have it, under this name.
    pub fn suits(&self, name: &str, node: &NodeReport) -> bool {
        node.takes(self.is_member().then_some(name))
            && !(self.is_reserved && node.members.is_empty())
    }

    pub fn lane(&self) -> Lane {
        if matches!(self.work, Work::Subtree { .. }) { Lane::Idle } else { Lane::Urgent }
    }

    /// The tasks into which the one of this name has been split.
    pub fn parts(&self, name: &str) -> Vec<(String, Self)> {
        let Some(End::Split { from, count }) = &self.end else { return Vec::new() };
        let part = |index| {
            let work = Work::Subtree { from: Some(from.clone()), index, count: *count };
            (format!("{name}-{index}"), Self::new(work, None))
        };
        (0..*count).map(part).collect()
    }
}
