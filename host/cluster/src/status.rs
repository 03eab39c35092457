//! How far a job has come, and its results once it has ended.

use std::{
    collections::BTreeSet,
    ops::ControlFlow,
    time::{Duration, Instant},
};

use serde::Serialize;
use wasmfed_contract::LogicalTime;
use wasmfed_study::{Harvest, Outcome, Plan, Progress};

use crate::{
    Cluster, Error, Failure, Job, NodeReport, Result,
    job::{JOBS, JobRecord},
    news::News,
    task::{End, Task},
};

/// How often one who waits looks without having had news.
const POLL: Duration = Duration::from_secs(1);
/// How often one who waits is asked whether to go on.
const GLANCE: Duration = Duration::from_millis(100);

/// Where a job stands.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct JobStatus {
    /// Its id.
    pub id: String,
    /// Its federation's name.
    pub name: String,
    /// Whether it has been asked to pause. It has once none of its tasks has a node.
    pub is_paused: bool,
    /// Why it has stopped without results, if it has.
    pub failure: Option<Failure>,
    /// Its tasks by name, without those that have been split.
    pub tasks: Vec<TaskStatus>,
}

/// Where one task stands.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct TaskStatus {
    /// A member's name; `0` for a study, and `0-0`, `0-1` and so on for its parts.
    pub name: String,
    /// Whether it is a member of a community.
    pub is_member: bool,
    /// Whether it is only for nodes that name its member.
    pub is_reserved: bool,
    /// The node that holds it.
    pub node: Option<String>,
    /// Whether its results are stored.
    pub is_done: bool,
    /// The logical time of its last checkpoint.
    pub saved_at: Option<LogicalTime>,
    /// How often it was taken over from a lost node.
    pub takeovers: u32,
}

impl JobStatus {
    /// Whether all its results are stored.
    pub fn is_done(&self) -> bool {
        !self.tasks.is_empty() && self.tasks.iter().all(|task| task.is_done)
    }

    /// The earliest time among the tasks that some of `nodes` work on, and their work added up.
    pub fn progress(&self, nodes: &[NodeReport]) -> Progress {
        let work = || nodes.iter().flat_map(|node| &node.work).filter(|it| it.job == self.id);
        let scenarios = work().map(|it| it.scenarios);
        Progress {
            time: work().map(|it| it.time).reduce(f64::min).unwrap_or(0.0),
            scenarios: match self.tasks.iter().any(|task| task.is_member) {
                true => scenarios.max().unwrap_or(0),
                false => scenarios.sum(),
            },
            clones: work().map(|it| it.clones).sum(),
            steps: work().map(|it| it.steps).sum(),
        }
    }

    /// Names the tasks that are not done, and that none of `nodes` has or would take.
    fn stranded(&self, nodes: &[NodeReport]) -> Option<String> {
        let is_served = |task: &TaskStatus| {
            let member = task.is_member.then_some(&*task.name);
            let mut eligible =
                nodes.iter().filter(|it| !task.is_reserved || !it.members.is_empty());
            eligible.any(|node| node.takes(member) || task.node.as_ref() == Some(&node.name))
        };
        let tasks = self.tasks.iter().filter(|it| !self.is_paused && !it.is_done && !is_served(it));
        let (members, others): (Vec<_>, Vec<_>) = tasks.partition(|task| task.is_member);
        match &Vec::from_iter(members.iter().map(|task| format!("`{}`", task.name)))[..] {
            [] => (!others.is_empty()).then(|| "studies".to_owned()),
            [member] => Some(format!("the member {member}")),
            [most @ .., last] => Some(format!("the members {} and {last}", most.join(", "))),
        }
    }
}

impl Cluster {
    /// All jobs that have not been removed.
    pub fn jobs(&self) -> Result<Vec<JobStatus>> {
        let ids = self.job_table().under::<serde_json::Value>(JOBS)?;
        let status = |(id, _): (String, _)| match self.job(&id)?.status() {
            Err(error @ (Error::OtherVersion { .. } | Error::Damaged(_))) => {
                let failure = Some(Failure { message: error.to_string(), is_bad_input: false });
                Ok(Some(JobStatus { id, failure, ..JobStatus::default() }))
            }
            status => status,
        };
        ids.into_iter().map(status).filter_map(Result::transpose).collect()
    }
}

impl Job {
    /// Where it stands, if it exists.
    pub fn status(&self) -> Result<Option<JobStatus>> {
        let Some(record) = self.record()? else { return Ok(None) };
        Ok(Some(self.describe(record, &self.tasks()?)))
    }

    /// Its results, once it has them all. `plan` is the one that was submitted.
    pub fn outcome(&self, plan: &Plan) -> Result<Option<Outcome>> {
        Ok(self.look(plan)?.break_value())
    }

    /// Waits for its results, for as long as `watch`, which is called ten times a second, says so.
    pub fn wait(
        &self,
        plan: &Plan,
        mut watch: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Option<Outcome>> {
        let cluster = self.cluster();
        let (mut listener, mut stranded) = (cluster.listen()?, None::<(String, Instant)>);
        loop {
            let status = match self.look(plan)? {
                ControlFlow::Break(outcome) => return Ok(Some(outcome)),
                ControlFlow::Continue(status) => status,
            };
            let nodes = cluster.matching_nodes()?;
            stranded = match (status.stranded(&nodes), stranded) {
                (None, _) => None,
                (Some(what), Some((known, since))) if what == known => {
                    if since.elapsed() >= cluster.access().patience {
                        return Err(Error::NoNode { what, seconds: since.elapsed().as_secs() });
                    }
                    Some((what, since))
                }
                (Some(what), _) => {
                    cluster.log(&format!("Waiting for a node that takes {what}"));
                    Some((what, Instant::now()))
                }
            };
            let (progress, looked) = (status.progress(&nodes), Instant::now());
            while looked.elapsed() < POLL {
                if watch(progress).is_break() {
                    return Ok(None);
                }
                if matches!(listener.next(GLANCE), Some(News::Job(id)) if id == self.id()) {
                    break;
                }
            }
        }
    }

    fn look(&self, plan: &Plan) -> Result<ControlFlow<Outcome, JobStatus>> {
        let record = self.record()?.ok_or_else(|| Error::Cancelled(self.id().to_owned()))?;
        let (started, tasks) = (record.started, self.tasks()?);
        let status = self.describe(record, &tasks);
        if !status.is_done() {
            return match status.failure {
                Some(failure) => Err(Error::Failed(failure)),
                None => Ok(ControlFlow::Continue(status)),
            };
        }
        let seconds = (self.cluster().now()? - started).max(0.0);
        let mut outcome = self.gather(plan, tasks)?;
        outcome.stats.seconds = seconds;
        Ok(ControlFlow::Break(outcome))
    }

    fn gather(&self, plan: &Plan, mut tasks: Vec<(String, Task)>) -> Result<Outcome> {
        tasks.sort_by_key(|(_, task)| task.member());
        let common = self.cluster().bucket(&self.common_bucket(plan.community.is_some()))?;
        let harvests = tasks.iter().filter_map(|(_, task)| match &task.end {
            Some(End::Harvest(blob)) => Some((&task.bucket, blob)),
            _ => None,
        });
        let harvests = harvests.map(|(own, blob)| {
            let own = own.as_deref().map(|name| self.cluster().bucket(name)).transpose()?;
            Ok(Harvest::from_bytes(plan, &own.as_ref().unwrap_or(&common).get(blob)?)?)
        });
        let harvests = harvests.collect::<Result<_>>()?;
        Ok(match plan.community {
            Some(_) => Outcome::of_members(plan, harvests)?,
            None => Outcome::of_parts(plan, harvests),
        })
    }

    /// Tasks are made and read one by one, so some that are due may not be among `tasks`.
    pub(crate) fn describe(&self, record: JobRecord, tasks: &[(String, Task)]) -> JobStatus {
        let JobRecord { name, roots, is_paused, failure, .. } = record;
        let parts = tasks.iter().flat_map(|(name, task)| task.parts(name)).map(|(name, _)| name);
        let mut missing: BTreeSet<_> = roots.into_iter().chain(parts).collect();
        let mut shown = Vec::new();
        for (name, task) in tasks {
            missing.remove(name);
            if !matches!(task.end, Some(End::Split { .. })) {
                shown.push(TaskStatus {
                    name: name.clone(),
                    is_member: task.is_member(),
                    is_reserved: task.is_reserved,
                    node: task.holder.as_ref().map(|holder| holder.node.clone()),
                    is_done: task.end.is_some(),
                    saved_at: task.saved_at,
                    takeovers: task.takeovers,
                });
            }
        }
        shown.extend(missing.into_iter().map(|name| TaskStatus { name, ..TaskStatus::default() }));
        JobStatus { id: self.id().to_owned(), name, is_paused, failure, tasks: shown }
    }
}
