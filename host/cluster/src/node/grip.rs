//! A node's hold on one task: what it has been told, how far it has come, and its fenced writes.

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicBool, Ordering},
};

use crate::{
    Activity, Error, Job, Result, locked,
    queue::Ticket,
    task::{Holder, Task, TaskId},
};

/// What the holder of a task is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Continue,
    /// Save, and return: the task moves to another node, or its job pauses.
    Leave,
    /// Return at once: the task is over, or is another's.
    Stop,
}

pub(super) struct Grip {
    id: TaskId,
    pub epoch: u64,
    pub must_stop: Arc<AtomicBool>,
    must_leave: AtomicBool,
    pub activity: Mutex<Activity>,
    /// A pinned task's ticket may be with another node, which passes it on from time to time.
    ticket: Mutex<Option<Ticket>>,
}

impl Grip {
    pub fn new(id: &TaskId, task: &Task) -> Self {
        let time = task.saved_at.unwrap_or_default();
        let activity =
            Activity { job: id.job.clone(), task: id.name.clone(), time, ..Activity::default() };
        Self {
            id: id.clone(),
            epoch: task.epoch,
            must_stop: Arc::default(),
            must_leave: AtomicBool::new(false),
            activity: Mutex::new(activity),
            ticket: Mutex::default(),
        }
    }

    pub fn id(&self) -> &TaskId {
        &self.id
    }

    pub fn activity(&self) -> Activity {
        locked(&self.activity).clone()
    }

    pub fn order(&self) -> Order {
        match (self.must_stop.load(Ordering::Relaxed), self.must_leave.load(Ordering::Relaxed)) {
            (true, _) => Order::Stop,
            (false, true) => Order::Leave,
            (false, false) => Order::Continue,
        }
    }

    pub fn ask_to_leave(&self) {
        self.must_leave.store(true, Ordering::Relaxed);
    }

    pub fn stop(&self) {
        self.must_stop.store(true, Ordering::Relaxed);
    }

    pub fn attach(&self, ticket: Option<Ticket>) {
        if ticket.is_some() {
            *locked(&self.ticket) = ticket;
        }
    }

    pub fn detach(&self) -> Option<Ticket> {
        locked(&self.ticket).take()
    }

    pub fn keep_ticket(&self) {
        locked(&self.ticket).iter().for_each(Ticket::keep);
    }

    pub fn holds(&self, task: &Task, me: &Holder) -> bool {
        task.epoch == self.epoch && task.holder.as_ref() == Some(me)
    }

    /// Changes the task's record, or fails with [`Error::Replaced`] if the task is another's.
    pub fn write(&self, job: &Job, me: &Holder, change: impl Fn(&mut Task)) -> Result<()> {
        let fenced = |task: Option<&Task>| {
            let mut task = task.filter(|task| self.holds(task, me)).ok_or(Error::Replaced)?.clone();
            change(&mut task);
            Ok(Some(task))
        };
        job.cluster().job_table().change(&self.id.key(), fenced).map(drop)
    }

    /// Frees the task for its next holder, and returns its record.
    pub fn release(&self, job: &Job, me: &Holder) -> Result<Task> {
        let free = |task: Option<&Task>| {
            let held = task.filter(|task| self.holds(task, me));
            Ok(held.map(|task| Task { holder: None, ..task.clone() }))
        };
        let task = job.cluster().job_table().change(&self.id.key(), free)?;
        task.filter(|task| task.epoch == self.epoch).ok_or(Error::Replaced)
    }
}
