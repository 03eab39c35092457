//! A member's checkpoints and results: captured where it steps, and stored from another thread.

use std::{
    io,
    sync::mpsc,
    time::{Duration, Instant},
};

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use wasmfed_contract::LogicalTime;
use wasmfed_store::Increments;
use wasmfed_study::{Checkpoint, MemberRun, Progress, Receipt};

use super::cadence::{Cadence, Urgency};
use crate::{Error, Result, node::Assignment};

enum Deposit {
    Checkpoint { checkpoint: Checkpoint, time: LogicalTime, receipt: Receipt, work: Duration },
    Harvest(Vec<u8>),
}

/// Says that a checkpoint is durable, and what it cost.
struct Stored {
    receipt: Receipt,
    work: Duration,
    bytes: usize,
}

/// The stepping thread's end.
pub struct Saver {
    deposits: mpsc::Sender<Deposit>,
    stored: UnboundedReceiver<Stored>,
    cadence: Cadence,
    last_capture: Instant,
    /// The steps that the member had taken by then.
    steps: u64,
    is_storing: bool,
}

/// The other thread's end.
pub struct Writer<'a> {
    assignment: &'a Assignment,
    deposits: mpsc::Receiver<Deposit>,
    stored: UnboundedSender<Stored>,
}

pub fn pair(assignment: &Assignment) -> (Saver, Writer<'_>) {
    let (deposits, stored) = (mpsc::channel(), unbounded_channel());
    let saver = Saver {
        deposits: deposits.0,
        stored: stored.1,
        cadence: Cadence::new(assignment.spacing, assignment.federation.plan.limits.queued),
        last_capture: Instant::now(),
        steps: 0,
        is_storing: false,
    };
    (saver, Writer { assignment, deposits: deposits.1, stored: stored.0 })
}

/// The last checkpoint of the member's earlier holders.
pub fn restore(assignment: &Assignment) -> Result<Option<Checkpoint>> {
    let chain = assignment.blobs().iter().map(|blob| assignment.get(blob));
    let mut chain = chain.collect::<Result<Vec<_>>>()?;
    let Some(latest) = chain.pop() else { return Ok(None) };
    let restored = Increments::restore(&assignment.federation, chain, latest);
    // Unlike other diagnostics, it is not the submitter's mistake.
    Ok(Some(restored.map_err(|refusal| io::Error::other(refusal.message))?))
}

impl Saver {
    /// Takes a checkpoint if one is due. Returns whether the member may go on stepping, which it
    /// may not while its input piles up faster than the checkpoints are stored.
    pub fn tend(&mut self, run: &mut MemberRun<'_>) -> Result<bool> {
        let has_news = || run.unconfirmed() > 0 || run.progress().steps != self.steps;
        match self.cadence.urgency(self.last_capture.elapsed(), run.unconfirmed()) {
            Urgency::Pressing if self.is_storing => return Ok(false),
            Urgency::Pressing => self.capture(run)?,
            Urgency::Due if !self.is_storing && has_news() => self.capture(run)?,
            Urgency::Due | Urgency::NotDue => {}
        }
        Ok(true)
    }

    pub fn capture(&mut self, run: &mut MemberRun<'_>) -> Result<()> {
        let Progress { time, steps, .. } = run.progress();
        (self.last_capture, self.steps, self.is_storing) = (Instant::now(), steps, true);
        let (checkpoint, receipt) = run.checkpoint()?;
        let work = self.last_capture.elapsed();
        self.deposit(Deposit::Checkpoint { checkpoint, time, receipt, work })
    }

    pub fn deliver(&mut self, harvest: Vec<u8>) -> Result<()> {
        self.deposit(Deposit::Harvest(harvest))
    }

    /// Waits for the next checkpoint to be durable.
    pub async fn stored(&mut self) -> Result<Receipt> {
        let Stored { receipt, work, bytes } = self.stored.recv().await.ok_or(Self::ORPHANED)?;
        self.cadence.note(work, bytes);
        self.is_storing = false;
        Ok(receipt)
    }

    /// The writer has given up. Its own error says why, and is the one that counts.
    const ORPHANED: Error = Error::Replaced;

    fn deposit(&self, deposit: Deposit) -> Result<()> {
        self.deposits.send(deposit).map_err(|_| Self::ORPHANED)
    }
}

impl Writer<'_> {
    /// Stores all that it is handed, until the [`Saver`] is dropped.
    pub fn write(self) -> Result<()> {
        let (mut increments, mut chain) = (Increments::default(), Vec::new());
        for deposit in self.deposits {
            match deposit {
                Deposit::Harvest(harvest) => self.assignment.deliver(harvest)?,
                Deposit::Checkpoint { checkpoint, time, receipt, work } => {
                    let started = Instant::now();
                    let increment = increments.add(&checkpoint)?;
                    drop(checkpoint);
                    let (work, bytes) = (work + started.elapsed(), increment.bytes.len());
                    if increment.is_whole {
                        chain.clear();
                    }
                    chain.push(self.assignment.put(&increment.bytes)?);
                    self.assignment.commit(chain.clone(), time)?;
                    // A member that is leaving does not wait for it.
                    let _ = self.stored.send(Stored { receipt, work, bytes });
                }
            }
        }
        Ok(())
    }
}
