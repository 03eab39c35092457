//! What the code that carries out a task sees of the cluster.
//!
//! A blob's name holds its writer's epoch, so no holder overwrites another's, and a blob counts
//! only once the task's record names it. A replaced node can thus write nothing that is ever read.

use std::{
    mem,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering},
    },
};

use wasmfed_contract::LogicalTime;
use wasmfed_store::{Federation, Spacing};
use wasmfed_study::{Checkpoint, Options, Progress};

use super::{Grip, Order, Worker};
use crate::{
    Activity, Error, Job, Result,
    bucket::Bucket,
    job::JobRecord,
    locked,
    task::{End, Holder, Task},
};

/// One task, for as long as this node holds it. Its calls wait out any outage of the broker, and
/// fail with [`Error::Replaced`] once the task is another's.
pub(crate) struct Assignment {
    pub job: Job,
    pub name: String,
    /// It grows by one with each holder.
    pub epoch: u64,
    pub federation: Arc<Federation>,
    pub options: Options,
    pub spacing: Spacing,
    pub pace: Option<f64>,
    me: Holder,
    grip: Arc<Grip>,
    /// The job's bucket.
    common: Bucket,
    /// The task's own, if it has one.
    own: Option<Bucket>,
    inherited: Vec<String>,
    committed: Mutex<Vec<String>>,
    written: AtomicU64,
}

impl Assignment {
    pub(super) fn new(
        worker: &Worker,
        job: &Job,
        (record, task): (&JobRecord, &Task),
        grip: &Arc<Grip>,
    ) -> Result<Self> {
        let cluster = worker.cluster.until(&grip.must_stop);
        let job = cluster.job(job.id())?;
        let common = cluster.existing_bucket(&job.common_bucket(task.is_member()))?;
        let common =
            common.ok_or_else(|| Error::Damaged(format!("the bucket of job {}", job.id())))?;
        let own = task.bucket.as_deref().map(|name| cluster.bucket(name)).transpose()?;
        let cache = worker.options.cache.clone();
        let (federation, method) = worker.shelf.load((&job, record.started), &common, cache)?;

        let plan = &federation.plan;
        let member = plan.community.as_ref().zip(task.member());
        let member = member.and_then(|(community, place)| community.members.get(place));
        locked(&grip.activity).federates =
            member.map_or(plan.federates.len(), |member| member.federates.len()) as u32;
        Ok(Self {
            job,
            name: grip.id().name.clone(),
            epoch: grip.epoch,
            options: federation
                .tune(Options { threads: worker.options.threads, ..method.options() }),
            federation,
            spacing: record.spacing(),
            pace: record.pace,
            me: worker.me.clone(),
            grip: Arc::clone(grip),
            common,
            own,
            inherited: task.blobs.clone(),
            committed: Mutex::new(task.blobs.clone()),
            written: AtomicU64::new(0),
        })
    }

    /// The name of this node.
    pub fn node(&self) -> &str {
        &self.me.node
    }

    pub fn order(&self) -> Order {
        self.grip.order()
    }

    /// Notes how far it has come, for the node's next report.
    pub fn show(&self, Progress { time, scenarios, clones, steps }: Progress) {
        let (mut activity, time) = (locked(&self.grip.activity), time.min(f64::MAX));
        *activity = Activity { time, scenarios, clones, steps, ..mem::take(&mut activity) };
    }

    /// The same for the share of its time that a paced study has waited.
    pub fn show_idle(&self, share: Option<f64>) {
        locked(&self.grip.activity).idle = share;
    }

    pub fn log(&self, text: &str) {
        self.job.cluster().log(text);
    }

    /// The blobs of the checkpoint that this node took over.
    pub fn blobs(&self) -> &[String] {
        &self.inherited
    }

    pub fn get(&self, blob: &str) -> Result<Vec<u8>> {
        self.bucket().get(blob)
    }

    /// Stores a blob in the task's bucket, and returns its name.
    pub fn put(&self, bytes: &[u8]) -> Result<String> {
        self.put_in(self.bucket(), bytes)
    }

    /// Makes some blobs the task's checkpoint, and deletes those of the last that it does not name.
    pub fn commit(&self, blobs: Vec<String>, time: LogicalTime) -> Result<()> {
        let mut committed = locked(&self.committed);
        self.grip.write(&self.job, &self.me, |task| {
            (task.blobs, task.saved_at, task.losses) = (blobs.clone(), Some(time.min(f64::MAX)), 0);
        })?;
        let mut outdated = mem::replace(&mut *committed, blobs).into_iter();
        outdated.try_for_each(|blob| match committed.contains(&blob) {
            true => Ok(()),
            false => self.bucket().remove(&blob),
        })
    }

    /// The checkpoint that [`Self::save`] last stored on an earlier holder.
    pub fn saved(&self) -> Result<Option<Checkpoint>> {
        self.blobs().first().map(|blob| self.load(blob)).transpose()
    }

    pub fn load(&self, blob: &str) -> Result<Checkpoint> {
        let unpacked = self.federation.unpack(self.get(blob)?);
        // Unlike other diagnostics, it is not the submitter's mistake.
        unpacked.map_err(|refusal| std::io::Error::other(refusal.message).into())
    }

    /// Stores a whole checkpoint in one blob.
    pub fn save(&self, checkpoint: &Checkpoint, time: LogicalTime) -> Result<()> {
        self.commit(vec![self.put(&Federation::pack(checkpoint)?)?], time)
    }

    /// Stores the task's results, unless an earlier holder has.
    pub fn deliver(&self, harvest: impl AsRef<[u8]>) -> Result<()> {
        self.end(&End::Harvest(self.put(harvest.as_ref())?))
    }

    /// Ends the task by making `count` others of it, which share out the scenarios of a checkpoint.
    pub fn split(&self, checkpoint: &Checkpoint, count: usize) -> Result<()> {
        let from = self.put_in(&self.common, &Federation::pack(checkpoint)?)?;
        self.end(&End::Split { from, count })
    }

    fn end(&self, end: &End) -> Result<()> {
        let note = |task: &mut Task| _ = task.end.get_or_insert_with(|| end.clone());
        self.grip.write(&self.job, &self.me, note)?;
        self.job.announce();
        Ok(())
    }

    fn bucket(&self) -> &Bucket {
        self.own.as_ref().unwrap_or(&self.common)
    }

    fn put_in(&self, bucket: &Bucket, bytes: &[u8]) -> Result<String> {
        let number = self.written.fetch_add(1, Ordering::Relaxed);
        let (job, task, holder) = (self.job.id(), &self.name, &self.me.incarnation);
        let name = format!("{job}/{task}/{}-{holder}/{number}", self.epoch);
        bucket.put(&name, bytes)?;
        Ok(name)
    }
}
