//! The durable work queues.
//!
//! A ticket only points to a task. It stays in its queue until the task is over, and comes round
//! again whenever its holder falls silent. So it may come twice, and the task's record decides.

use std::time::Duration;

use async_nats::jetstream::{
    self, AckKind,
    consumer::{PullConsumer, pull},
    context::PublishErrorKind,
    message::PublishMessage,
    stream::{self, RetentionPolicy, Stream},
};
use futures_util::StreamExt;

use crate::{Cluster, Result, task::TaskId};

const STREAM: &str = "wasmfed-work";
const SUBJECTS: &str = "wasmfed.work";

/// Which nodes look at a ticket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lane {
    /// Those with nothing to do.
    Idle,
    /// All: the task must start at once, or has a node of its own.
    Urgent,
}

impl Lane {
    fn name(self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Urgent => "urgent",
        }
    }
}

pub(crate) struct Queue {
    cluster: Cluster,
    stream: Stream,
}

impl Cluster {
    pub(crate) fn queue(&self) -> Result<Queue> {
        let config = stream::Config {
            name: STREAM.to_owned(),
            subjects: vec![format!("{SUBJECTS}.>")],
            retention: RetentionPolicy::WorkQueue,
            ..Default::default()
        };
        let open = async || self.jetstream().get_or_create_stream(config.clone()).await;
        Ok(Queue { cluster: self.clone(), stream: self.retry("open the work queue", open)? })
    }
}

impl Queue {
    /// Sees to it that a task, whose record is at this `revision`, has exactly one ticket.
    ///
    /// Within the broker's duplicate window the message's id does that, and after it the rule that
    /// the subject be empty. The revision keeps a task that is made anew from counting as a duplicate.
    pub fn offer(&self, lane: Lane, task: &TaskId, revision: u64) -> Result<()> {
        let subject = format!("{SUBJECTS}.{}.{}.{}", lane.name(), task.job, task.name);
        self.cluster.retry("queue a task", async || {
            let ticket = PublishMessage::build()
                .message_id(format!("{subject}@{revision}"))
                .expected_last_subject_sequence(0);
            match self.cluster.jetstream().send_publish(subject.clone(), ticket).await?.await {
                Err(error) if error.kind() == PublishErrorKind::WrongLastSequence => Ok(()),
                stored => stored.map(drop),
            }
        })
    }

    /// Removes the tickets of a job.
    pub fn withdraw(&self, job: &str) -> Result<()> {
        let purge = async || self.stream.purge().filter(format!("{SUBJECTS}.*.{job}.*")).await;
        self.cluster.retry("delete from the work queue", purge).map(drop)
    }

    /// How many tickets no idle node has yet been given.
    pub fn waiting(&self) -> Result<u64> {
        let ask = async || self.stream.consumer_info(Lane::Idle.name()).await;
        Ok(self.cluster.retry("describe the work queue", ask)?.num_pending)
    }

    /// Joins those who take from a lane. A ticket comes round again after a `deadline` of silence.
    pub fn subscribe(&self, lane: Lane, deadline: Duration) -> Result<Tickets> {
        let config = pull::Config {
            durable_name: Some(lane.name().to_owned()),
            filter_subject: format!("{SUBJECTS}.{}.>", lane.name()),
            ack_wait: deadline,
            max_ack_pending: -1,
            max_waiting: 1 << 16,
            ..Default::default()
        };
        let join = async || self.stream.create_consumer(config.clone()).await;
        let consumer = self.cluster.retry("share the work queue", join)?;
        Ok(Tickets { cluster: self.cluster.clone(), consumer })
    }
}

pub(crate) struct Tickets {
    cluster: Cluster,
    consumer: PullConsumer,
}

impl Tickets {
    /// The next ticket, if one comes within some time.
    pub fn next(&self, within: Duration) -> Result<Option<Ticket>> {
        let message = self.cluster.retry("hand out work", async || {
            let batch = self.consumer.batch().max_messages(1).expires(within);
            batch.messages().await?.next().await.transpose()
        })?;
        Ok(message.map(|message| Ticket { cluster: self.cluster.clone(), message }))
    }
}

/// What is said about a ticket may get lost. It then comes round again, which does no harm.
pub(crate) struct Ticket {
    cluster: Cluster,
    message: jetstream::Message,
}

impl Ticket {
    pub fn task(&self) -> TaskId {
        let mut tokens = self.message.subject.rsplit('.').map(str::to_owned);
        let (name, job) = (tokens.next().unwrap_or_default(), tokens.next().unwrap_or_default());
        TaskId { job, name }
    }

    /// Moves its deadline on.
    pub fn keep(&self) {
        self.say(AckKind::Progress);
    }

    /// Takes it out of the queue.
    pub fn settle(self) {
        self.say(AckKind::Ack);
    }

    /// Puts it back, to come round again after a delay or at once.
    pub fn put_back(self, delay: Option<Duration>) {
        self.say(AckKind::Nak(delay));
    }

    fn say(&self, kind: AckKind) {
        self.cluster.try_once(self.message.ack_with(kind));
    }
}
