//! The threads that carry out the scheduler's decisions: one that measures and starts, and one for
//! each worker, which follows it to its end.

use std::{
    collections::HashMap,
    sync::{
        Arc, Weak,
        mpsc::{Receiver, RecvTimeoutError},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use super::{
    RunError, Shared, Start, lock,
    protocol::{Finish, Notice, Task},
    worker::{Notices, Worker},
};
use crate::{
    api::{Progress, State},
    scheduling::{Decision, Member, Scheduler},
};

const READING_INTERVAL: Duration = Duration::from_millis(500);

/// The federations that are queued or running.
pub struct Board {
    pub scheduler: Scheduler,
    pub active: HashMap<u64, Active>,
    /// Why the cluster cannot be seen just now.
    pub outage: Option<String>,
    pub is_closed: bool,
}

pub struct Active {
    pub start: Start,
    pub progress: Progress,
    pub members: Vec<Member>,
    /// For each federate that the progress lists, the place of its member.
    pub homes: Vec<usize>,
    pub running: Option<Running>,
    /// Whether somebody waits for its worker to end, and will then say what has become of it.
    pub is_stopping: bool,
}

pub struct Running {
    pub worker: Worker,
    /// Returns the last progress, unless it has recorded an end.
    pub follower: JoinHandle<Option<Progress>>,
}

impl Active {
    /// Tells its worker to stop, if it has one.
    pub fn stop(&mut self, how: fn(&Worker)) -> Option<Running> {
        self.is_stopping = true;
        self.running.take().inspect(|running| how(&running.worker))
    }
}

impl Board {
    pub fn remove(&mut self, id: u64) -> Option<Active> {
        self.scheduler.remove(id);
        self.active.remove(&id)
    }
}

/// Decides after each reading and whenever it is woken, for as long as the service lasts.
pub fn dispatch(shared: &Weak<Shared>, woken: &Receiver<()>) {
    let mut last_reading = Instant::now();
    loop {
        let waited = woken.recv_timeout(READING_INTERVAL.saturating_sub(last_reading.elapsed()));
        let shared = shared.upgrade().filter(|_| waited != Err(RecvTimeoutError::Disconnected));
        let Some(shared) = shared else { return };
        if last_reading.elapsed() >= READING_INTERVAL {
            shared.measure();
            last_reading = Instant::now();
        }
        shared.decide();
    }
}

impl Shared {
    pub fn wake(&self) {
        // If it is full, the dispatcher is about to wake anyway.
        let _ = self.waker.try_send(());
    }

    pub fn measure(&self) {
        let survey = self.site.survey();
        let mut board = lock(&self.board);
        board.outage = survey.as_ref().err().map(ToString::to_string);
        if let Ok((readings, seats)) = survey {
            board.scheduler.observe(Instant::now(), readings, seats);
        }
    }

    fn decide(self: &Arc<Self>) {
        let mut board = lock(&self.board);
        if board.is_closed || board.outage.is_some() {
            return;
        }
        let mut migrations = Vec::new();
        for decision in board.scheduler.decide(Instant::now()) {
            let (id, done) = match decision {
                Decision::Start { federation: id, nodes } => {
                    (id, self.launch(&mut board, id, nodes))
                }
                Decision::Refuse { federation, reason } => {
                    (federation, Err(RunError::TooLarge(reason)))
                }
                Decision::Migrate(seat) => {
                    migrations.push(seat);
                    continue;
                }
            };
            if let Err(cause) = done {
                self.ledger.record(id, State::Failed, Some(&cause.to_string()), None);
                board.remove(id);
            }
        }
        drop(board);
        // After a failure the next reading shows the member where it was, and it is tried again.
        migrations.iter().for_each(|seat| _ = self.site.remote().map(|it| it.migrate(seat)));
    }

    fn launch(
        self: &Arc<Self>,
        board: &mut Board,
        id: u64,
        nodes: Vec<String>,
    ) -> Result<(), RunError> {
        let Some(active) = board.active.get_mut(&id) else { return Ok(()) };
        let finish = Finish {
            parent: active.start.parent.map(|parent| self.folder(parent)),
            pace: active.start.pace,
            nodes,
            cluster: self.site.remote().map(|remote| remote.directions(id)),
        };
        let (worker, notices) = self.hire(id, Task::Finish(finish.into()))?;
        let shared = Arc::clone(self);
        let follower = thread::Builder::new().spawn(move || shared.follow(id, notices));
        let follower = follower.inspect_err(|_| worker.kill())?;
        active.running = Some(Running { worker, follower });
        Ok(())
    }

    fn follow(&self, id: u64, notices: Notices) -> Option<Progress> {
        self.ledger.record(id, State::Running, None, None);
        let last_word = notices.follow(|progress| {
            lock(&self.board).active.entry(id).and_modify(|active| active.progress = progress);
        });
        // The lock is held while the end is recorded, so that nobody finds it ended and active.
        let mut board = lock(&self.board);
        let active = board.remove(id)?;
        self.wake();
        let (state, message) = match last_word {
            Notice::Finished(message) => (State::Finished, message),
            _ if active.is_stopping => return Some(active.progress),
            Notice::Failed(cause) => (State::Failed, Some(cause)),
            // A signal has asked it to leave, as when the machine shuts down.
            _ => (State::Queued, None),
        };
        self.ledger.record(id, state, message.as_deref(), Some(&active.progress));
        if state == State::Queued {
            board.scheduler.enqueue(id, active.members.clone());
            board.active.insert(id, Active { running: None, ..active });
        }
        None
    }
}
