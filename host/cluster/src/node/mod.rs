//! A node: a process that takes tasks from the queues and carries them out.
//!
//! Each of its duties has a thread: renewing the lease, taking from each queue, minding the
//! records of the tasks in hand, and each task.

mod assignment;
mod grip;
mod lease;
mod minding;
mod shelf;
mod taking;

use std::{
    collections::BTreeMap,
    num::NonZeroUsize,
    path::PathBuf,
    sync::{
        Arc, Condvar, Mutex,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

pub(crate) use self::{assignment::Assignment, grip::Order};
use self::{grip::Grip, lease::Standing, shelf::Shelf};
use crate::{
    Activity, Cluster, Error, Gauge, Means, NodeReport, Result, VERSION,
    community::task_name,
    error::check_name,
    locked,
    news::Listener,
    queue::{Lane, Tickets},
    random_name,
    task::{Holder, TaskId},
};

/// Reports are at most this old.
const LONGEST_BEAT: Duration = Duration::from_secs(1);
/// How soon a node notices that it should stop.
const GLANCE: Duration = Duration::from_millis(100);

/// How a node works.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeOptions {
    /// Its name, which no other node of the cluster may have.
    pub name: String,
    /// How many steps of one task may run at once.
    pub threads: NonZeroUsize,
    /// After this much silence, others take over its tasks.
    pub lease: Duration,
    /// The folder for compiled code.
    pub cache: Option<PathBuf>,
    /// If there are any, it takes only the members of these names, and no other work.
    pub members: Vec<String>,
    /// What its load is measured against.
    pub means: Means,
}

impl NodeOptions {
    /// The default of [`Self::lease`].
    pub const LEASE: Duration = Duration::from_secs(10);

    /// A node that takes any work, on all cores. Without a name, it is called after its machine.
    pub fn new(name: Option<String>) -> Self {
        let after_machine = || {
            let host = sysinfo::System::host_name().unwrap_or_default();
            let host = host.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next();
            let host = host.filter(|it| !it.is_empty()).unwrap_or("node");
            format!("{host}-{}", std::process::id())
        };
        Self {
            name: name.unwrap_or_else(after_machine),
            threads: thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            lease: Self::LEASE,
            cache: None,
            members: Vec::new(),
            means: Means::default(),
        }
    }
}

/// A node that has joined a cluster.
pub struct Node {
    worker: Worker,
    gauge: Gauge,
    lanes: Vec<(Lane, Tickets)>,
    listener: Listener,
}

/// What a node's threads share.
struct Worker {
    /// It waits out every outage, until the node is done.
    cluster: Cluster,
    options: NodeOptions,
    me: Holder,
    standing: Mutex<Standing>,
    held: Mutex<BTreeMap<TaskId, Arc<Grip>>>,
    /// Rung when a task is taken or let go.
    change: Condvar,
    /// Held while it is decided whether to take a task.
    deciding: Mutex<()>,
    shelf: Shelf,
    is_draining: AtomicBool,
    is_done: Arc<AtomicBool>,
    /// What has ended the node.
    fault: Mutex<Option<Error>>,
}

impl Node {
    /// Takes out a lease. If a dead node had the name, this waits until that one's has run out.
    pub fn join(cluster: &Cluster, mut options: NodeOptions) -> Result<Self> {
        options.members.iter_mut().for_each(|member| *member = task_name(member));
        let me = Holder { node: check_name(&options.name)?.to_owned(), incarnation: random_name() };
        options.members.iter().try_for_each(|member| check_name(member).map(drop))?;
        let revision = lease::await_name(cluster, &me.node)?;
        cluster.matching_nodes()?;

        let is_done = Arc::default();
        let cluster = cluster.until(&is_done);
        let (queue, listener) = (cluster.queue()?, cluster.listen()?);
        let mut lanes = vec![Lane::Urgent];
        lanes.extend(options.members.is_empty().then_some(Lane::Idle));
        let subscribe = |lane| Ok((lane, queue.subscribe(lane, options.lease)?));
        let lanes = lanes.into_iter().map(subscribe).collect::<Result<_>>()?;
        let mut gauge = Gauge::new(options.means);
        let worker = Worker {
            cluster,
            options,
            me,
            standing: Mutex::new(Standing::new(revision)),
            held: Mutex::default(),
            change: Condvar::new(),
            deciding: Mutex::default(),
            shelf: Shelf::default(),
            is_draining: AtomicBool::new(false),
            is_done,
            fault: Mutex::default(),
        };
        worker.renew(&worker.report(&mut gauge))?;
        Ok(Self { worker, gauge, lanes, listener })
    }

    /// Works until `stop` is set or the node is drained, and then hands over its tasks and leaves.
    pub fn serve(self, stop: &AtomicBool) -> Result<()> {
        let Self { worker, mut gauge, lanes, listener } = self;
        let worker = &worker;
        thread::scope(|scope| {
            for (lane, tickets) in &lanes {
                scope.spawn(move || worker.outlive(worker.take_from(*lane, tickets, scope)));
            }
            scope.spawn(move || worker.outlive(worker.mind(listener, scope)));
            scope.spawn(|| worker.outlive(worker.keep_lease(&mut gauge)));
            worker.await_end(stop);
        });
        match locked(&worker.fault).take() {
            Some(fault) => Err(fault),
            None => worker.end_lease(),
        }
    }
}

impl Worker {
    /// Returns once the node has been drained, or cannot go on. Its threads then end.
    fn await_end(&self, stop: &AtomicBool) {
        while !self.is_done() && !self.is_draining() && !stop.load(Ordering::Relaxed) {
            thread::sleep(GLANCE);
        }
        self.is_draining.store(true, Ordering::Relaxed);
        let (started, mut held) = (Instant::now(), locked(&self.held));
        while !held.is_empty() && !self.is_done() {
            if started.elapsed() > self.cluster.access().patience {
                self.cluster
                    .log("Leaving without having handed over; the tasks will be taken over");
                break;
            }
            held.values().for_each(|grip| grip.ask_to_leave());
            held = self.change.wait_timeout(held, GLANCE).unwrap_or_else(|it| it.into_inner()).0;
        }
        self.is_done.store(true, Ordering::Relaxed);
        held.values().for_each(|grip| grip.stop());
        self.change.notify_all();
    }

    /// Ends the node if one of its duties has failed.
    fn outlive(&self, duty: Result<()>) {
        if let (Err(fault), false) = (duty, self.is_done()) {
            locked(&self.fault).get_or_insert(fault);
            self.is_done.store(true, Ordering::Relaxed);
        }
    }

    fn keep_lease(&self, gauge: &mut Gauge) -> Result<()> {
        while !self.is_done() {
            let tasks = Vec::from_iter(locked(&self.held).keys().cloned());
            self.renew(&self.report(gauge))?;
            // Others split their work by who is idle, so a change is reported at once.
            let is_same = |held: &mut BTreeMap<_, _>| held.keys().eq(&tasks) && !self.is_done();
            drop(self.change.wait_timeout_while(locked(&self.held), self.beat(), is_same));
        }
        Ok(())
    }

    fn report(&self, gauge: &mut Gauge) -> NodeReport {
        let work: Vec<Activity> = locked(&self.held).values().map(|it| it.activity()).collect();
        NodeReport {
            name: self.me.node.clone(),
            version: VERSION.to_owned(),
            threads: self.options.threads.get(),
            is_draining: self.is_draining(),
            members: self.options.members.clone(),
            load: gauge.read(),
            work,
        }
    }

    /// How often it gives a sign of life.
    fn beat(&self) -> Duration {
        LONGEST_BEAT.min(self.options.lease / 4)
    }

    fn is_draining(&self) -> bool {
        self.is_draining.load(Ordering::Relaxed)
    }

    fn is_done(&self) -> bool {
        self.is_done.load(Ordering::Relaxed)
    }
}
