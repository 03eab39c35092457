//! Minding the tasks in hand: keeping their tickets, and heeding what their records say.

use std::{
    sync::{Arc, atomic::Ordering},
    thread::Scope,
    time::Instant,
};

use super::{GLANCE, Grip, Worker, taking::is_over};
use crate::{
    Error, Result, locked,
    news::{Listener, News},
};

impl Worker {
    pub(super) fn mind<'a>(
        &'a self,
        mut listener: Listener,
        scope: &'a Scope<'a, '_>,
    ) -> Result<()> {
        let mut last_round = Instant::now();
        while !self.is_done() {
            match listener.next(GLANCE.min(self.beat())) {
                Some(News::Job(job)) => {
                    let mut grips = self.grips().into_iter().filter(|grip| grip.id().job == job);
                    grips.try_for_each(|grip| self.review(&grip))?;
                }
                Some(News::Call { node, task }) if node == self.me.node => {
                    self.consider(&task, None, scope)?;
                }
                Some(News::Drain(node)) if node == self.me.node => {
                    self.is_draining.store(true, Ordering::Relaxed);
                }
                _ => {}
            }
            if last_round.elapsed() >= self.beat() {
                last_round = Instant::now();
                let grips = self.grips();
                grips.iter().for_each(|grip| grip.keep_ticket());
                grips.iter().try_for_each(|grip| self.review(grip))?;
                self.shelf.tidy();
            }
        }
        Ok(())
    }

    fn grips(&self) -> Vec<Arc<Grip>> {
        locked(&self.held).values().cloned().collect()
    }

    fn review(&self, grip: &Grip) -> Result<()> {
        let job = self.cluster.job(&grip.id().job)?;
        let records = job.record().and_then(|record| Ok(record.zip(job.task(&grip.id().name)?)));
        let (record, task) = match records {
            Ok(Some(records)) => records,
            Ok(None) | Err(Error::OtherVersion { .. } | Error::Damaged(_)) => {
                grip.stop();
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        if !grip.holds(&task, &self.me)
            || record.failure.is_some()
            || is_over(&job, &record, &task)?
        {
            grip.stop();
        } else if record.is_paused || task.pin.is_some_and(|pin| pin != self.me.node) {
            grip.ask_to_leave();
        }
        Ok(())
    }
}
