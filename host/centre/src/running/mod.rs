//! Carries federations out, each in an ordinary run folder and by a worker process of its own.
//!
//! The database says which state a federation is in. This module holds only those that are queued
//! or running, and reports each change to a [`Ledger`]. After a crash it is enough to
//! [start](Runs::start) them again: a run folder carries on from its last checkpoint.

mod dispatcher;
mod error;
pub mod protocol;
mod site;
mod worker;

use std::{
    fs, io,
    path::{self, Path, PathBuf},
    sync::{
        Arc, Mutex,
        mpsc::{self, RecvTimeoutError, SyncSender},
    },
    thread,
    time::{Duration, Instant},
};

use tokio::sync::Semaphore;
use wasmfed_cluster::{Access, Gauge, Means};
use wasmfed_store::{Diagnostic, Inputs, Manifest, Request, RunFolder, StoredRun};

pub use self::error::RunError;
use self::{
    dispatcher::{Active, Board, Running},
    protocol::{Notice, Order, Task},
    site::Site,
    worker::{Notices, Worker},
};
pub use crate::scheduling::Policy;
use crate::{
    api::{Federate, Node, Progress, Replay, Replayed, State},
    lock,
    scheduling::Scheduler,
};

const RUNS: &str = "runs";
const MOST_REPLAYS: usize = 4;
const LONGEST_REPLAY: Duration = Duration::from_secs(120);

/// Where and how federations are carried out.
pub struct Config {
    /// The service's folder.
    pub folder: PathBuf,
    /// The program that follows the [`protocol`].
    pub worker: PathBuf,
    /// The cluster whose nodes to use, in place of the embedded one.
    pub cluster: Option<Access>,
    /// When nodes are full.
    pub policy: Policy,
}

/// Keeps the state of each federation. It must not call [`Runs`], nor wait for anybody who does.
pub trait Ledger: Send + Sync {
    /// A federation has changed its state. When this returns, that survives a crash.
    fn record(&self, id: u64, state: State, message: Option<&str>, progress: Option<&Progress>);
}

/// How to start a federation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Start {
    /// The federation that it is a fork of, whose checkpoints may save it some of its past.
    pub parent: Option<u64>,
    /// How many times as fast as real time it runs, which is above 0.
    pub pace: Option<f64>,
}

/// The federations of a service. Calls may block, and those for one federation must take turns.
pub struct Runs(Arc<Shared>);

struct Shared {
    folder: PathBuf,
    worker: PathBuf,
    memory: u64,
    site: Site,
    ledger: Arc<dyn Ledger>,
    board: Mutex<Board>,
    waker: SyncSender<()>,
    replays: Semaphore,
}

/// What a federation was doing when it was stopped.
enum Stopped {
    Nothing,
    Waiting,
    Running(Progress),
}

impl Runs {
    /// Connects to the cluster, if there is one, and begins to measure the nodes.
    pub fn open(config: Config, ledger: Arc<dyn Ledger>) -> Result<Self, RunError> {
        let Config { folder, worker, cluster, policy } = config;
        let folder = path::absolute(folder)?;
        fs::create_dir_all(folder.join(RUNS))?;
        let half = || Gauge::new(Means::default()).read().memory_bytes / 2;
        let (scheduler, active) = (Scheduler::new(policy), Default::default());
        let (waker, woken) = mpsc::sync_channel(1);
        let shared = Arc::new(Shared {
            worker,
            memory: policy.run_memory.unwrap_or_else(half),
            site: Site::open(&folder, cluster)?,
            folder,
            ledger,
            board: Mutex::new(Board { scheduler, active, outage: None, is_closed: false }),
            waker,
            replays: Semaphore::new(MOST_REPLAYS),
        });
        shared.measure();
        let weak = Arc::downgrade(&shared);
        thread::Builder::new().spawn(move || dispatcher::dispatch(&weak, &woken))?;
        Ok(Self(shared))
    }

    /// The run folder of a federation. Its `saved` and `unfinished` hold components.
    pub fn folder(&self, id: u64) -> PathBuf {
        self.0.folder(id)
    }

    /// The same, from the service's folder.
    pub fn folder_in(service: &Path, id: u64) -> PathBuf {
        service.join(RUNS).join(id.to_string())
    }

    /// The most memory that one federation gets.
    pub fn memory(&self) -> u64 {
        self.0.memory
    }

    /// Makes a federation's run folder, in place of any that a crash has left under its number.
    pub fn register(&self, id: u64, inputs: &Inputs) -> Result<(), RunError> {
        self.remove_folder(id)?;
        let mut folder = RunFolder::claim(&self.folder(id), false)?;
        folder.begin(inputs)?;
        folder.keep();
        Ok(())
    }

    /// Registers a fork of a federation, which may be in any state and need not outlast it.
    pub fn fork(
        &self,
        id: u64,
        parent: u64,
        at: wasmfed_store::Instant,
        request: Request,
    ) -> Result<(), RunError> {
        let mut inputs = self.stored(parent)?.inputs;
        inputs.amend(at, request);
        self.register(id, &inputs)
    }

    /// Starts or carries on a federation that is stored as queued. An error changes nothing.
    pub fn start(&self, id: u64, start: Start) -> Result<(), RunError> {
        let shared = &self.0;
        let manifest = self.stored(id)?.inputs.manifest()?;
        let members = shared.site.members(&manifest);
        if start.pace.is_some() && shared.site.community(&manifest).is_some() {
            return Err(RunError::Invalid("a community on a cluster cannot be paced".to_owned()));
        }
        let (progress, homes) = (unstarted(&manifest), shared.site.homes(&manifest));
        let mut board = lock(&shared.board);
        if board.active.contains_key(&id) {
            return Err(RunError::Conflict("it has already been started".to_owned()));
        }
        board.scheduler.check(&members).map_err(RunError::TooLarge)?;
        board.scheduler.enqueue(id, members.clone());
        let active = Active { start, progress, members, homes, running: None, is_stopping: false };
        board.active.insert(id, active);
        shared.wake();
        Ok(())
    }

    /// Takes a federation off its nodes, with a checkpoint from which it can carry on.
    pub fn pause(&self, id: u64) -> Result<(), RunError> {
        let progress = match self.stop(id, Worker::dismiss) {
            Stopped::Nothing => return Err(RunError::Conflict("it is not under way".to_owned())),
            Stopped::Waiting => None,
            Stopped::Running(progress) => Some(progress),
        };
        let paused = self.0.site.remote().map_or(Ok(()), |remote| remote.pause(id));
        self.conclude(id, State::Paused, progress.as_ref(), paused)
    }

    /// Ends a federation that has not finished. Its folder stays, so it can still be forked.
    pub fn cancel(&self, id: u64) -> Result<(), RunError> {
        let progress = match self.stop(id, Worker::kill) {
            Stopped::Running(progress) => Some(progress),
            Stopped::Nothing if self.stored(id).is_ok_and(|run| run.is_finished) => {
                return Err(RunError::Conflict("it has finished".to_owned()));
            }
            Stopped::Nothing | Stopped::Waiting => None,
        };
        self.conclude(id, State::Cancelled, progress.as_ref(), self.withdraw(id))
    }

    /// Ends a federation, and removes its folder.
    pub fn delete(&self, id: u64) -> Result<(), RunError> {
        match (self.stop(id, Worker::kill), self.withdraw(id)) {
            (_, Ok(())) => Ok(self.remove_folder(id)?),
            (Stopped::Nothing, refused) => refused,
            (_, refused) => self.conclude(id, State::Cancelled, None, refused),
        }
    }

    /// How a federation stands, if it is queued or running.
    pub fn live(&self, id: u64) -> Option<Progress> {
        let board = lock(&self.0.board);
        let Active { progress, homes, running, .. } = board.active.get(&id)?;
        let (mut progress, nodes) = (progress.clone(), board.scheduler.nodes_of(id));
        for (federate, &home) in progress.federates.iter_mut().zip(homes) {
            federate.node = nodes.get(home).cloned();
        }
        let room = || board.scheduler.waiting_for(id, Instant::now());
        progress.waiting_for = board.outage.clone().filter(|_| running.is_none()).or_else(room);
        Some(progress)
    }

    /// The nodes, as they were last measured.
    pub fn nodes(&self) -> Vec<Node> {
        let board = lock(&self.0.board);
        if board.outage.is_some() { Vec::new() } else { board.scheduler.nodes(Instant::now()) }
    }

    /// Replays one federate of a finished federation, on this machine.
    pub fn replay(&self, id: u64, replay: Replay) -> Result<Replayed, RunError> {
        let busy = |_| RunError::Busy(format!("{MOST_REPLAYS} replays are under way already"));
        let _turn = self.0.replays.try_acquire().map_err(busy)?;
        let (worker, notices) = self.0.hire(id, Task::Replay(replay))?;
        let (done, ended) = mpsc::channel();
        thread::Builder::new().spawn(move || done.send(notices.follow(drop)).is_ok())?;
        match ended.recv_timeout(LONGEST_REPLAY) {
            Ok(Notice::Replayed(replayed)) => Ok(replayed),
            Ok(Notice::Failed(cause)) => Err(RunError::Invalid(cause)),
            Err(RecvTimeoutError::Timeout) => {
                worker.kill();
                let most = LONGEST_REPLAY.as_secs();
                Err(RunError::TooLarge(format!(
                    "the replay takes longer than the limit of {most} s"
                )))
            }
            _ => Err(RunError::Busy("the replay was interrupted".to_owned())),
        }
    }

    /// Saves what runs on the embedded node, and starts nothing more. A cluster goes on working.
    pub fn close(&self) {
        let mut board = lock(&self.0.board);
        board.is_closed = true;
        let running = board.active.values_mut().filter_map(|it| it.stop(Worker::dismiss));
        let running = Vec::from_iter(running);
        drop(board);
        running.into_iter().for_each(|it| _ = it.follower.join());
    }

    /// Returns when no worker is left that could touch the federation's folder.
    fn stop(&self, id: u64, how: fn(&Worker)) -> Stopped {
        let mut board = lock(&self.0.board);
        let Some(active) = board.active.get_mut(&id) else { return Stopped::Nothing };
        let Some(Running { follower, .. }) = active.stop(how) else {
            board.remove(id);
            self.0.wake();
            return Stopped::Waiting;
        };
        drop(board);
        follower.join().ok().flatten().map_or(Stopped::Nothing, Stopped::Running)
    }

    fn withdraw(&self, id: u64) -> Result<(), RunError> {
        self.0.site.remote().map_or(Ok(()), |remote| remote.remove(id))
    }

    /// Records the state of a stopped federation, unless the cluster could not be `told`.
    fn conclude(
        &self,
        id: u64,
        state: State,
        progress: Option<&Progress>,
        told: Result<(), RunError>,
    ) -> Result<(), RunError> {
        let doubt = told.as_ref().err().map(|it| format!("it may still be on the cluster: {it}"));
        let state = if told.is_ok() { state } else { State::Failed };
        self.0.ledger.record(id, state, doubt.as_deref(), progress);
        told
    }

    /// A run that is just finishing renames its parts, so a first look may miss them.
    fn stored(&self, id: u64) -> Result<StoredRun, Diagnostic> {
        let folder = self.folder(id);
        StoredRun::open(&folder).or_else(|_| StoredRun::open(&folder))
    }

    fn remove_folder(&self, id: u64) -> io::Result<()> {
        match fs::remove_dir_all(self.folder(id)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }
}

impl Shared {
    fn folder(&self, id: u64) -> PathBuf {
        Runs::folder_in(&self.folder, id)
    }

    fn hire(&self, id: u64, task: Task) -> Result<(Worker, Notices), RunError> {
        let order = Order { folder: self.folder(id), memory: self.memory, task };
        let started = Worker::start(&self.worker, &order);
        started.map_err(|error| RunError::Busy(format!("cannot start a process for it: {error}")))
    }
}

/// The progress of a federation that has not begun.
pub(crate) fn unstarted(manifest: &Manifest) -> Progress {
    let federates = manifest.federate_names().take(Progress::MOST_FEDERATES).map(Federate::waiting);
    Progress { federates: federates.collect(), ..Progress::default() }
}
