//! A job: one run on a cluster. Submitting it, steering it, and cleaning up after it.
//!
//! All that there is of a job lies with the broker, so it goes on without its submitter.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use serde::{Deserialize, Serialize, de::IgnoredAny};
use wasmfed_store::{Federation, Inputs, Spacing};
use wasmfed_study::{Checkpoint, CloningMode, Plan};

use crate::{
    Cluster, Error, Failure, Result, VERSION, community,
    error::check_name,
    news::News,
    random_name,
    task::{Task, TaskId, Work},
};

/// The bucket for the inputs of all communities. Permissions could not name one for each job.
const COMMUNITIES: &str = "wasmfed-communities";
/// What the keys of jobs start with.
pub(crate) const JOBS: &str = "job";
const START: &str = "start";
/// The name of a study's first task.
const ROOT: &str = "0";

/// A handle on the job of some id, which need not exist.
#[derive(Clone)]
pub struct Job {
    cluster: Cluster,
    id: String,
}

/// How a run is to be carried out.
#[derive(Clone, Default)]
pub struct Submission {
    /// The state to carry on from, in place of time zero.
    pub from: Option<Checkpoint>,
    /// The node on which the study runs whole, at once, for as long as that node lives. Without
    /// one, the study waits for an idle node, and is split whenever others are idle too.
    pub node: Option<String>,
    /// For some members of a community, the node to start on. The others are spread evenly.
    pub places: BTreeMap<String, String>,
    /// How often nodes take checkpoints.
    pub checkpoints: Spacing,
    /// How many times as fast as real time a study goes that has a [`node`](Self::node).
    pub pace: Option<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct JobRecord {
    version: String,
    pub name: String,
    /// When it was submitted, by the broker's clock.
    pub started: f64,
    /// `auto`, `off` or a number of seconds.
    checkpoints: String,
    pub pace: Option<f64>,
    /// The tasks that it began with.
    pub roots: Vec<String>,
    pub is_paused: bool,
    pub failure: Option<Failure>,
}

impl JobRecord {
    pub fn spacing(&self) -> Spacing {
        self.checkpoints.parse().unwrap_or_default()
    }
}

impl Cluster {
    /// The job of an id, which is made of letters, digits, `-` and `_`.
    pub fn job(&self, id: &str) -> Result<Job> {
        Ok(Job { cluster: self.clone(), id: check_name(id)?.to_owned() })
    }
}

impl Job {
    /// An id that no job has had.
    pub fn new_id() -> String {
        random_name()
    }

    /// Its id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Hands a run to the nodes. `plan` is that of the `inputs`.
    ///
    /// If the job exists, this only finishes a submission that was cut short, and lets a job that
    /// has failed try again from its checkpoints. So store the id first, and submit to re-attach.
    /// A job whose inputs are gone starts anew.
    pub fn submit(&self, inputs: &Inputs, plan: &Plan, submission: &Submission) -> Result<()> {
        if inputs.method().options().cloning == CloningMode::None {
            return Err(wasmfed_study::Error::NeedsCloning("a cluster").into());
        }
        self.cluster.matching_nodes()?;
        let tasks = self.first_tasks(plan, submission)?;
        let common = self.common_bucket(plan.community.is_some());
        if self.record()?.is_some() && !self.has_inputs(&common)? {
            self.cluster
                .log(&format!("The job {} has lost its inputs; submitting it anew", self.id));
            self.remove()?;
        }
        if self.record()?.is_none() {
            // A member's node may have no right to make buckets.
            let mut own = tasks.iter().filter_map(|(_, task)| task.bucket.as_deref());
            own.try_for_each(|name| self.cluster.bucket(name).map(drop))?;
            let bucket = self.cluster.bucket(&common)?;
            bucket.put(&self.inputs_blob(), &inputs.to_bytes()?)?;
            // A community starts from time zero: its state would show each member to the others.
            if let (Some(checkpoint), None) = (&submission.from, &plan.community) {
                bucket.put(START, &Federation::pack(checkpoint)?)?;
            }
            let record = JobRecord {
                version: VERSION.to_owned(),
                name: plan.name.clone(),
                started: self.cluster.now()?,
                checkpoints: describe(submission.checkpoints),
                pace: submission.pace,
                roots: tasks.iter().map(|(name, _)| name.clone()).collect(),
                is_paused: false,
                failure: None,
            };
            self.cluster.job_table().swap(&self.key(), &record, 0)?;
        }
        self.amend(|record| (record.failure, record.pace) = (None, submission.pace))?;
        self.add_tasks(tasks)
    }

    /// Makes its nodes save their tasks and let go of them, or lets them carry on.
    pub fn pause(&self, is_paused: bool) -> Result<()> {
        self.amend(|record| record.is_paused = is_paused)
    }

    /// Asks for a task to be moved to a node: its holder saves it, and that node carries it on.
    pub fn migrate(&self, task: &str, node: &str) -> Result<()> {
        self.record()?.ok_or_else(|| self.unknown())?;
        let task = &community::task_name(task);
        let (id, target) = (self.task_id(check_name(task)?), self.cluster.node(node)?);
        self.cluster.job_table().change(&id.key(), |found: Option<&Task>| {
            let found = found.ok_or_else(|| Error::Unknown(id.to_string()))?;
            match found.suits(task, &target) {
                true => Ok(Some(Task { pin: Some(node.to_owned()), ..found.clone() })),
                false => Err(Error::Unknown(format!("node `{node}` that takes {id}"))),
            }
        })?;
        self.announce();
        self.cluster.announce(&News::Call { node: node.to_owned(), task: id });
        Ok(())
    }

    /// Stops it if it runs, and removes all that there is of it. Returns whether there was a job.
    pub fn remove(&self) -> Result<bool> {
        let table = self.cluster.job_table();
        // Those of another release cannot be read, but can be removed.
        let tasks = self.tasks().unwrap_or_default();
        let buckets = tasks.into_iter().filter_map(|it| it.1.bucket);
        let buckets: BTreeSet<_> = buckets.chain([COMMUNITIES.to_owned()]).collect();
        let existed = table.remove(&self.key())?;
        for (name, _) in table.under::<IgnoredAny>(&self.tasks_key())? {
            table.remove(&self.task_id(&name).key())?;
        }
        self.announce();
        self.cluster.queue()?.withdraw(&self.id)?;
        self.cluster.remove_bucket(&self.bucket_name())?;
        for bucket in buckets {
            match self.clear(&bucket) {
                // It is closed to this client, and left to the member's node.
                Err(Error::Refused { .. }) => {}
                cleared => cleared?,
            }
        }
        table.sweep(JOBS)?;
        Ok(existed)
    }

    fn has_inputs(&self, bucket: &str) -> Result<bool> {
        self.cluster.existing_bucket(bucket)?.map_or(Ok(false), |it| it.has(&self.inputs_blob()))
    }

    fn first_tasks(&self, plan: &Plan, submission: &Submission) -> Result<Vec<(String, Task)>> {
        if plan.community.is_some() {
            return community::tasks(self, plan, submission);
        }
        community::check_places(&[], &submission.places)?;
        let from = submission.from.as_ref().map(|_| START.to_owned());
        let work = match &submission.node {
            Some(node) => check_name(node).map(|_| Work::Whole { from })?,
            None if plan.rankings.is_empty() => Work::Subtree { from, index: 0, count: 1 },
            None => return Err(Error::Ranking),
        };
        Ok(vec![(ROOT.to_owned(), Task::new(work, submission.node.clone()))])
    }

    /// Makes those of some tasks that do not exist, and sees that all have their tickets.
    pub(crate) fn add_tasks(&self, tasks: Vec<(String, Task)>) -> Result<()> {
        let (table, queue) = (self.cluster.job_table(), self.cluster.queue()?);
        for (name, task) in tasks {
            let id = self.task_id(&name);
            table.swap(&id.key(), &task, 0)?;
            let Some(row) = table.get::<Task>(&id.key())? else { continue };
            queue.offer(task.lane(), &id, row.revision)?;
            self.call(&name, &row.value);
        }
        Ok(())
    }

    /// Tells a task's own node that the task is waiting.
    pub(crate) fn call(&self, name: &str, task: &Task) {
        if let (Some(node), None) = (task.pin.clone(), &task.holder) {
            self.cluster.announce(&News::Call { node, task: self.task_id(name) });
        }
    }

    pub(crate) fn cluster(&self) -> &Cluster {
        &self.cluster
    }

    pub(crate) fn bucket_name(&self) -> String {
        format!("wasmfed-job-{}", self.id)
    }

    /// The bucket that all its nodes read.
    pub(crate) fn common_bucket(&self, is_community: bool) -> String {
        if is_community { COMMUNITIES.to_owned() } else { self.bucket_name() }
    }

    pub(crate) fn inputs_blob(&self) -> String {
        format!("{}/inputs", self.id)
    }

    /// Removes its blobs from a bucket that it shares with other jobs.
    pub(crate) fn clear(&self, bucket: &str) -> Result<()> {
        let bucket = self.cluster.existing_bucket(bucket)?;
        bucket.map_or(Ok(()), |bucket| bucket.remove_all(&format!("{}/", self.id)))
    }

    pub(crate) fn task_id(&self, name: &str) -> TaskId {
        TaskId { job: self.id.clone(), name: name.to_owned() }
    }

    pub(crate) fn record(&self) -> Result<Option<JobRecord>> {
        let Some(row) = self.cluster.job_table().get::<serde_json::Value>(&self.key())? else {
            return Ok(None);
        };
        let who = format!("the job {}", self.id);
        match row.value["version"].as_str() {
            Some(version) if version != VERSION => {
                Err(Error::OtherVersion { who, version: version.to_owned() })
            }
            _ => serde_json::from_value(row.value).map_err(|_| Error::Damaged(who)),
        }
    }

    pub(crate) fn task(&self, name: &str) -> Result<Option<Task>> {
        Ok(self.cluster.job_table().get(&self.task_id(name).key())?.map(|row| row.value))
    }

    pub(crate) fn tasks(&self) -> Result<Vec<(String, Task)>> {
        let rows = self.cluster.job_table().under(&self.tasks_key())?;
        Ok(rows.into_iter().map(|(name, row)| (name, row.value)).collect())
    }

    /// Stops it, unless something else already has.
    pub(crate) fn fail(&self, failure: &Failure) -> Result<()> {
        self.amend(|record| _ = record.failure.get_or_insert_with(|| failure.clone()))
    }

    pub(crate) fn announce(&self) {
        self.cluster.announce(&News::Job(self.id.clone()));
    }

    fn amend(&self, change: impl Fn(&mut JobRecord)) -> Result<()> {
        self.cluster.job_table().change(&self.key(), |record: Option<&JobRecord>| {
            let mut record = record.ok_or_else(|| self.unknown())?.clone();
            change(&mut record);
            Ok(Some(record))
        })?;
        self.announce();
        Ok(())
    }

    fn key(&self) -> String {
        format!("{JOBS}.{}", self.id)
    }

    /// What the keys of its tasks start with.
    fn tasks_key(&self) -> String {
        format!("task.{}", self.id)
    }

    fn unknown(&self) -> Error {
        Error::Unknown(format!("job {}", self.id))
    }
}

fn describe(spacing: Spacing) -> String {
    match spacing {
        Spacing::Every(interval) => Duration::as_secs_f64(&interval).to_string(),
        Spacing::Off => "off".to_owned(),
        _ => "auto".to_owned(),
    }
}
