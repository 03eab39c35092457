//! The loop that drives one member: step, send, and wait for whatever comes next.

use std::time::{Duration, Instant};

use futures_util::FutureExt;
use tokio::{
    task::yield_now,
    time::{Interval, MissedTickBehavior, interval},
};
use wasmfed_study::{MemberRun, Pause, Standing};

use super::{post::Post, saving::Saver};
use crate::{
    Result,
    node::{Assignment, Order},
};

/// How often a member looks up from its work, and heeds its node's orders.
const GLANCE: Duration = Duration::from_millis(25);
/// Every so many glances it hails its neighbours, which shows them what they have missed.
const GLANCES_A_HAIL: u64 = 8;
/// Before work that takes this long, it pays to tell the neighbours whatever has changed.
const WORTH_A_FRAME: Duration = Duration::from_micros(200);

pub struct Stepper<'a> {
    assignment: &'a Assignment,
    run: MemberRun<'a>,
    post: Post,
    saver: Saver,
    standing: Standing,
    /// How long its last steps took.
    last_work: Duration,
    glance: Interval,
    glances: u64,
    /// The glances since its last step.
    idle_glances: u64,
    most_buffered: usize,
}

impl<'a> Stepper<'a> {
    pub fn new(assignment: &'a Assignment, run: MemberRun<'a>, post: Post, saver: Saver) -> Self {
        let mut glance = interval(GLANCE);
        glance.set_missed_tick_behavior(MissedTickBehavior::Delay);
        Self {
            assignment,
            run,
            post,
            saver,
            standing: Standing::Working,
            last_work: Duration::ZERO,
            glance,
            glances: 0,
            idle_glances: 0,
            most_buffered: 0,
        }
    }

    /// Returns on the node's order. A member that has ended still answers its neighbours.
    pub async fn step(mut self) -> Result<()> {
        while self.assignment.order() == Order::Continue {
            let may_step = !self.has_ended() && self.saver.tend(&mut self.run)?;
            if may_step && self.standing == Standing::Working {
                if self.last_work > WORTH_A_FRAME {
                    self.transmit().await?;
                }
                self.advance()?;
            }
            let has_yielded = self.transmit().await?;
            if !may_step || self.standing != Standing::Working {
                self.attend().await?;
            } else if !has_yielded {
                yield_now().await;
            }
            while self.attend().now_or_never().transpose()?.is_some() {}
        }
        if self.assignment.order() == Order::Leave && !self.has_ended() {
            self.saver.capture(&mut self.run)?;
        }
        Ok(())
    }

    fn has_ended(&self) -> bool {
        self.standing == Standing::Ended
    }

    fn advance(&mut self) -> Result<()> {
        let (started, steps) = (Instant::now(), self.run.progress().steps);
        self.standing = self.run.advance(Pause { after: Some(GLANCE), ..Pause::default() })?;
        if self.run.progress().steps != steps {
            (self.last_work, self.idle_glances) = (started.elapsed(), 0);
        }
        if self.has_ended() {
            self.saver.deliver(self.run.harvest().to_bytes())?;
            let (member, bytes) = (&self.assignment.name, self.weigh_buffers());
            self.assignment.log(&format!(
                "The member {member} has ended, having kept at most {bytes} bytes for resending"
            ));
        }
        Ok(())
    }

    /// Returns whether there was anything to send. If so, the connection has had its turn.
    async fn transmit(&mut self) -> Result<bool> {
        let frames = self.run.transmit();
        for (neighbour, frame) in &frames {
            self.post.send(*neighbour, frame).await?;
        }
        if !frames.is_empty() {
            yield_now().await;
        }
        Ok(!frames.is_empty())
    }

    /// Waits for one event, and deals with it.
    async fn attend(&mut self) -> Result<()> {
        tokio::select! {
            biased;
            receipt = self.saver.stored() => {
                self.weigh_buffers();
                self.run.confirm(receipt?);
            }
            _ = self.glance.tick() => self.look_up(),
            arrival = self.post.next() => {
                let (neighbour, frame) = arrival?;
                self.run.receive(neighbour, frame)?;
                if !self.has_ended() {
                    self.standing = Standing::Working;
                }
            }
        }
        Ok(())
    }

    fn look_up(&mut self) {
        self.assignment.show(self.run.progress());
        // A member that has just come to a halt may be waiting for a frame that was lost.
        if self.glances.is_multiple_of(GLANCES_A_HAIL) || self.idle_glances.is_power_of_two() {
            self.run.hail();
            self.weigh_buffers();
        }
        self.glances += 1;
        self.idle_glances += 1;
    }

    /// The most that it has been seen to keep for resending.
    fn weigh_buffers(&mut self) -> usize {
        self.most_buffered = self.most_buffered.max(self.run.buffered());
        self.most_buffered
    }
}
