//! Hints that a record has changed. They only save time: every listener also looks by itself.

use std::time::Duration;

use async_nats::Subscriber;
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};

use crate::{Cluster, Result, task::TaskId};

const SUBJECT: &str = "wasmfed.news";

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum News {
    /// A job, or one of its tasks, has been moved, paused, ended or removed.
    Job(String),
    /// A task waits for a node.
    Call { node: String, task: TaskId },
    /// A node is asked to hand over its work and leave.
    Drain(String),
}

pub(crate) struct Listener {
    cluster: Cluster,
    subscriber: Option<Subscriber>,
}

impl Cluster {
    pub(crate) fn announce(&self, news: &News) {
        let json = serde_json::to_vec(news).expect("it is plain data");
        self.try_once(self.nats().publish(SUBJECT, json.into()));
    }

    pub(crate) fn listen(&self) -> Result<Listener> {
        let subscriber = self.retry("send news", async || self.nats().subscribe(SUBJECT).await)?;
        Ok(Listener { cluster: self.clone(), subscriber: Some(subscriber) })
    }
}

impl Listener {
    /// The next news, if any comes within some time.
    pub fn next(&mut self, within: Duration) -> Option<News> {
        let subscriber = self.subscriber.as_mut()?;
        let next = async { tokio::time::timeout(within, subscriber.next()).await };
        serde_json::from_slice(&self.cluster.runtime().block_on(next).ok()??.payload).ok()
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        // A subscriber takes its leave in a task of the current runtime.
        let _runtime = self.cluster.runtime().enter();
        self.subscriber = None;
    }
}
