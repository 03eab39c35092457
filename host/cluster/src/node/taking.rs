//! Deciding whether a task is this node's to take, and taking it.

use std::{
    panic::{self, AssertUnwindSafe},
    sync::Arc,
    thread::Scope,
    time::Duration,
};

use super::{Assignment, GLANCE, Grip, Worker};
use crate::{
    Error, Failure, Job, Result, community,
    job::JobRecord,
    locked,
    queue::{Lane, Ticket, Tickets},
    subtree,
    task::{Task, TaskId, Work},
};

/// How long one request for work stands. A node that leaves waits for it to end.
const PULL: Duration = Duration::from_millis(500);
/// The least time for which a ticket is put back.
const SHORTEST_DELAY: Duration = Duration::from_millis(10);
/// A task that has cost this many nodes in a row is taken to be the cause.
const MOST_LOSSES: u32 = 5;

enum Verdict {
    /// The task is over, or gone.
    Settled,
    /// It is another's, or not to be run just now.
    Later,
    /// It is another's for at least this long.
    Held(Duration),
    Taken(Job, JobRecord, Box<Task>),
}

impl Worker {
    pub(super) fn take_from<'a>(
        &'a self,
        lane: Lane,
        tickets: &Tickets,
        scope: &'a Scope<'a, '_>,
    ) -> Result<()> {
        while !self.is_draining() {
            let held = locked(&self.held);
            if lane == Lane::Idle && !held.is_empty() {
                drop(self.change.wait_timeout(held, GLANCE));
                continue;
            }
            drop(held);
            if let Some(ticket) = tickets.next(PULL)? {
                self.consider(&ticket.task(), Some(ticket), scope)?;
            }
        }
        Ok(())
    }

    /// Takes a task if it should, and keeps, settles or puts back its ticket.
    pub(super) fn consider<'a>(
        &'a self,
        id: &TaskId,
        ticket: Option<Ticket>,
        scope: &'a Scope<'a, '_>,
    ) -> Result<()> {
        let _deciding = locked(&self.deciding);
        if let Some(grip) = locked(&self.held).get(id) {
            grip.attach(ticket);
            return Ok(());
        }
        if self.is_draining() {
            ticket.into_iter().for_each(|ticket| ticket.put_back(None));
            return Ok(());
        }
        match self.judge(id) {
            Ok(Verdict::Settled) => ticket.into_iter().for_each(Ticket::settle),
            Ok(Verdict::Later) => ticket.into_iter().for_each(|it| it.put_back(Some(self.beat()))),
            Ok(Verdict::Held(grace)) => {
                let delay = grace.min(self.beat()).max(SHORTEST_DELAY);
                ticket.into_iter().for_each(|it| it.put_back(Some(delay)));
            }
            Ok(Verdict::Taken(job, record, task)) => {
                let grip = Arc::new(Grip::new(id, &task));
                grip.attach(ticket);
                let mut held = locked(&self.held);
                held.insert(id.clone(), Arc::clone(&grip));
                if self.is_done() {
                    grip.stop();
                }
                self.change.notify_all();
                scope.spawn(move || self.carry_out(&job, &record, &task, &grip));
            }
            Err(
                error @ (Error::OtherVersion { .. } | Error::Damaged(_) | Error::InvalidName(_)),
            ) => {
                self.cluster.log(&format!("Passing over {id}: {error}"));
                ticket.into_iter().for_each(|it| it.put_back(Some(6 * self.options.lease)));
            }
            // It was removed in the meantime.
            Err(Error::Unknown(_)) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn judge(&self, id: &TaskId) -> Result<Verdict> {
        let job = self.cluster.job(&id.job)?;
        let Some(record) = job.record()? else {
            // A node that was splitting a task while its job was removed has left this behind.
            self.cluster.job_table().remove(&id.key())?;
            return Ok(Verdict::Settled);
        };
        let Some(task) = job.task(&id.name)? else { return Ok(Verdict::Settled) };
        if is_over(&job, &record, &task)? {
            // Its last holder may have died before it made them.
            job.add_tasks(task.parts(&id.name))?;
            return Ok(Verdict::Settled);
        }
        if record.is_paused || record.failure.is_some() {
            return Ok(Verdict::Later);
        }
        let other = task.holder.as_ref().filter(|holder| **holder != self.me);
        if let Some(holder) = other
            && let Some(grace) = self.grace(&holder.node, Some(&holder.incarnation))?
        {
            return Ok(Verdict::Held(grace));
        }
        let Some(heir) = self.heir(&id.name, &task)? else { return Ok(Verdict::Later) };

        let mut next = task.clone();
        if other.is_some() {
            (next.holder, next.takeovers, next.losses) =
                (None, task.takeovers + 1, task.losses + 1);
        }
        let is_cursed = next.losses >= MOST_LOSSES;
        if is_cursed {
            next.losses = 0;
        } else if heir == self.me.node {
            (next.holder, next.epoch) = (Some(self.me.clone()), task.epoch + 1);
        }
        next.pin = (task.pin.is_some() || task.is_member()).then_some(heir);
        let is_unchanged = |it: &&Task| **it == task && next != task;
        let change = |now: Option<&Task>| Ok(now.filter(is_unchanged).map(|_| next.clone()));
        if self.cluster.job_table().change(&id.key(), change)?.as_ref() != Some(&next) {
            return Ok(Verdict::Later);
        }
        if let Some(lost) = other {
            self.cluster.log(&format!("The node {} is lost; it had {id}", lost.node));
        }
        if is_cursed {
            let message = format!(
                "{MOST_LOSSES} nodes in a row died on {id}; it may need more memory than they have"
            );
            job.fail(&Failure { message, is_bad_input: false })?;
        } else if next.holder.as_ref() == Some(&self.me) {
            return Ok(Verdict::Taken(job, record, Box::new(next)));
        }
        job.call(&id.name, &next);
        Ok(Verdict::Later)
    }

    /// The node that should have a task that nobody holds, if one can be named yet.
    fn heir(&self, name: &str, task: &Task) -> Result<Option<String>> {
        let is_mine = task.pin.as_ref().map_or(!task.is_member(), |pin| *pin == self.me.node);
        if is_mine && self.options.members.is_empty() && !task.is_reserved {
            return Ok(Some(self.me.node.clone()));
        }
        let nodes = self.cluster.nodes()?;
        if let Some(pin) = &task.pin {
            match nodes.iter().find(|node| node.name == *pin) {
                Some(node) if task.suits(name, node) => return Ok(Some(pin.clone())),
                None if self.grace(pin, None)?.is_some() => return Ok(None),
                _ => {}
            }
        }
        let willing = nodes.into_iter().filter(|node| task.suits(name, node));
        Ok(willing.min_by_key(|node| node.work.len()).map(|node| node.name))
    }

    fn carry_out(&self, job: &Job, record: &JobRecord, task: &Task, grip: &Arc<Grip>) {
        let id = grip.id();
        self.cluster.log(&match task.saved_at {
            Some(time) => format!("Took {id}, from time {time}"),
            None => format!("Took {id}"),
        });
        let work = || {
            let assignment = Assignment::new(self, job, (record, task), grip)?;
            match &task.work {
                Work::Member(member) => community::carry_out(&assignment, *member),
                work => subtree::carry_out(&assignment, work),
            }
        };
        let done = panic::catch_unwind(AssertUnwindSafe(work))
            .unwrap_or_else(|_| Err(std::io::Error::other("wasmfed itself has failed").into()));
        let let_go = self.let_go(job, task, grip, done);

        locked(&self.held).remove(id);
        self.change.notify_all();
        let is_over = matches!(let_go, Ok(None));
        if let Ok(Some(task)) = &let_go {
            job.call(&id.name, task);
        }
        match grip.detach() {
            Some(ticket) if is_over => ticket.settle(),
            Some(ticket) => ticket.put_back(None),
            None => {}
        }
        job.announce();
        if let Err(error) = let_go {
            self.cluster.log(&format!("Dropped {id}: {error}"));
        }
    }

    /// Gives up a task after working on it, and returns it unless it is over.
    fn let_go(
        &self,
        job: &Job,
        task: &Task,
        grip: &Grip,
        done: Result<()>,
    ) -> Result<Option<Task>> {
        let id = grip.id();
        let Some(record) = job.record()? else {
            task.bucket.iter().try_for_each(|bucket| job.clear(bucket))?;
            self.cluster.log(&format!("Dropped {id}: its job has been removed"));
            return Ok(None);
        };
        let error = done.err().filter(|error| !matches!(error, Error::Replaced));
        if let Some(error) = &error {
            // What goes wrong for a replaced node is no news of the job.
            grip.write(job, &self.me, |_| {})?;
            let message = match error.is_bad_input() {
                true => error.to_string(),
                false => format!("on the node {}: {error}", self.me.node),
            };
            job.fail(&Failure { message, is_bad_input: error.is_bad_input() })?;
        }
        let task = grip.release(job, &self.me)?;
        let is_over = is_over(job, &record, &task)?;
        if is_over {
            job.add_tasks(task.parts(&id.name))?;
        }
        self.cluster.log(&match (error, task.parts(&id.name).len()) {
            (Some(error), _) => format!("Failed at {id}: {error}"),
            (None, _) if !is_over => format!("Handed over {id}"),
            (None, 0) => format!("Finished {id}"),
            (None, parts) => format!("Split {id} into {parts}"),
        });
        Ok((!is_over).then_some(task))
    }
}

/// Whether a task needs no node any more. A member answers its neighbours until all have ended.
pub(super) fn is_over(job: &Job, record: &JobRecord, task: &Task) -> Result<bool> {
    Ok(task.end.is_some()
        && (!task.is_member() || job.describe(record.clone(), &job.tasks()?).is_done()))
}
