//! A member's own connection, over which its frames go and come.
//!
//! A frame's subject is `wasmfed.frames.RECEIVER.SENDER.JOB`, so permissions can say who may read
//! a member's frames, and who may send in its name.

use std::{collections::BTreeMap, time::Duration};

use async_nats::{Client, ConnectOptions, Subject, Subscriber, connection::State};
use futures_util::StreamExt;
use tokio::{sync::mpsc, time::sleep};
use wasmfed_study::Frame;

use super::{
    pieces::{Cutter, Joiner},
    task_name,
};
use crate::{
    Error, Result,
    connection::complaint,
    node::{Assignment, Order},
};

const SUBJECTS: &str = "wasmfed.frames";
const RETRY_DELAY: Duration = Duration::from_millis(200);
/// A server that has turned it away so often, while the node itself is connected, means it.
const MOST_REFUSALS: u32 = 25;

pub struct Post {
    client: Client,
    incoming: Subscriber,
    complaints: mpsc::Receiver<String>,
    /// By the receiver's place in the community.
    outgoing: Vec<Subject>,
    cutter: Cutter,
    /// Each sender's place, by the subject of its frames.
    senders: BTreeMap<Subject, (usize, Joiner)>,
}

impl Post {
    /// Connects on the caller's runtime, waiting out any outage.
    pub async fn open(assignment: &Assignment) -> Result<Self> {
        let (job, me) = (assignment.job.id(), &assignment.name);
        let subject = |to: &str, from: &str| Subject::from(format!("{SUBJECTS}.{to}.{from}.{job}"));
        let members = assignment.federation.plan.community.iter().flat_map(|it| &it.members);
        let names = Vec::from_iter(members.map(|member| task_name(&member.name)));
        let sender = |(place, name): (_, &String)| (subject(me, name), (place, Joiner::default()));

        let (complain, complaints) = mpsc::channel(1);
        let client = connect(assignment, complain).await?;
        Ok(Self {
            incoming: client.subscribe(subject(me, "*")).await.map_err(refused)?,
            client,
            complaints,
            outgoing: names.iter().map(|name| subject(name, me)).collect(),
            cutter: Cutter::new(assignment.epoch),
            senders: names.iter().enumerate().map(sender).collect(),
        })
    }

    /// Queues a frame, which leaves when the caller next waits or yields. Without a connection it
    /// is dropped, as it would only be stale by the time there is one.
    pub async fn send(&mut self, to: usize, frame: &Frame) -> Result<()> {
        if self.client.connection_state() != State::Connected {
            return Ok(());
        }
        for piece in self.cutter.cut(&frame.to_bytes(), self.client.max_payload()) {
            self.client.publish(self.outgoing[to].clone(), piece).await.map_err(refused)?;
        }
        Ok(())
    }

    /// The next frame, and its sender. Nothing is lost if the caller stops waiting for it.
    pub async fn next(&mut self) -> Result<(usize, Frame)> {
        loop {
            let message = tokio::select! {
                biased;
                message = self.incoming.next() => message.ok_or_else(|| refused("it hung up"))?,
                Some(complaint) = self.complaints.recv() => return Err(refused(complaint)),
            };
            if let Some((from, joiner)) = self.senders.get_mut(&message.subject)
                && let Some(bytes) = joiner.add(&message.payload)
            {
                return Ok((*from, Frame::from_bytes(&bytes)?));
            }
        }
    }
}

async fn connect(assignment: &Assignment, complain: mpsc::Sender<String>) -> Result<Client> {
    let (cluster, mut refusals) = (assignment.job.cluster(), 0);
    while assignment.order() == Order::Continue {
        let complain = complain.clone();
        let options = ConnectOptions::new().event_callback(move |event| {
            complaint(&event).map(|text| complain.try_send(text.to_owned()));
            async {}
        });
        match cluster.access().connect_with(options).await {
            Ok(client) => return Ok(client),
            Err(_) if cluster.nats().connection_state() != State::Connected => refusals = 0,
            Err(_) if refusals < MOST_REFUSALS => refusals += 1,
            Err(error) => return Err(error),
        }
        sleep(RETRY_DELAY).await;
    }
    // It has done nothing yet that it would have to save.
    Err(Error::Replaced)
}

fn refused(cause: impl ToString) -> Error {
    Error::Refused { what: "carry a member's frames".to_owned(), cause: cause.to_string() }
}
