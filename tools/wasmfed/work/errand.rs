//! Has a cluster's nodes carry a service's federation out, where the scheduler has placed it.

use std::{collections::BTreeSet, ops::ControlFlow};

use anyhow::{Context, Result};
use wasmfed_cluster::{Access, Cluster, Job, Submission};
use wasmfed_store::{Captured, Inputs};
use wasmfed_study::{Outcome, Plan, Progress};

use super::bulletins::Bulletins;

pub struct Errand {
    cluster: Cluster,
    job: Job,
}

impl Errand {
    pub fn new(access: &Access, job: &str) -> Result<Self> {
        let cluster = Cluster::connect(access)?;
        Ok(Self { job: cluster.job(job)?, cluster })
    }

    /// Submits the run, or attaches to it, and waits. `nodes` has one for each member, or just one.
    pub fn run(
        &self,
        inputs: Inputs,
        plan: &Plan,
        (from, pace): (Option<Captured>, Option<f64>),
        nodes: &[String],
    ) -> Result<Outcome> {
        let members = plan.community.iter().flat_map(|it| &it.members).map(|it| it.name.clone());
        let submission = Submission {
            from: from.map(|state| state.checkpoint),
            node: nodes.first().filter(|_| plan.community.is_none()).cloned(),
            places: members.zip(nodes.iter().cloned()).collect(),
            pace,
            ..Submission::default()
        };
        let paused = self.job.status()?.filter(|status| status.is_paused);
        self.job.submit(&inputs, plan, &submission)?;
        if let Some(status) = paused {
            // It has been scheduled anew, and so may belong on other nodes.
            let whole = status.tasks.iter().map(|task| &task.name).zip(&submission.node);
            let mut places = submission.places.iter().chain(whole);
            places.try_for_each(|(task, node)| self.job.migrate(task, node))?;
            self.job.pause(false)?;
        }
        drop((inputs, submission));

        let mut bulletins = Bulletins::new(plan);
        let outcome = self.job.wait(plan, |now| {
            // Between two nodes, nobody reports on it.
            if now.steps > 0 && bulletins.is_due(now) {
                let _ = bulletins.issue(now, &joined(plan, now), pace.and_then(|_| self.idle()));
            }
            ControlFlow::Continue(())
        })?;
        let outcome = outcome.context("the cluster gave no results")?;
        let (scenarios, steps) = (outcome.scenarios.len() as u64, outcome.stats.steps_run);
        bulletins.conclude(scenarios, steps)?;
        Ok(outcome)
    }

    /// What is left if this fails goes when the federation is deleted.
    pub fn clean_up(&self) {
        let _ = self.job.remove();
    }

    fn idle(&self) -> Option<f64> {
        let mut work = self.cluster.nodes().ok()?.into_iter().flat_map(|node| node.work);
        work.find(|activity| activity.job == self.job.id())?.idle
    }
}

/// Nodes do not report who has resigned.
fn joined(plan: &Plan, now: Progress) -> BTreeSet<u32> {
    let federates = plan.federates.iter().zip(0..);
    federates.filter(|(federate, _)| federate.start <= now.time).map(|(_, it)| it).collect()
}
