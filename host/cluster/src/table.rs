//! Records in a key-value bucket, as JSON, changed by compare-and-set.
//!
//! Reads ask the stream's leader, so none is stale, and keep no state on the broker, so its
//! restart loses nothing.
//!
//! A record is removed by writing a marker over it. Purging it would not last: the broker keeps no
//! note of the revisions that it has replaced, and finds them again after it has been killed.

use std::time::Duration;

use async_nats::jetstream::{
    kv::{self, UpdateErrorKind},
    message::StreamMessage,
    stream::{Config, DiscardPolicy, LastRawMessageError, LastRawMessageErrorKind, Stream},
};
use futures_util::{StreamExt, TryStreamExt, stream};
use serde::{
    Serialize,
    de::{DeserializeOwned, IgnoredAny},
};

use crate::{Cluster, Error, Result, bucket::is_absent};

/// When the record of a dead node goes.
const NODE_MEMORY: Duration = Duration::from_secs(3600);
const READS_AT_ONCE: usize = 64;
const CLOCK: &str = "clock";

/// The buckets that every client of a cluster uses.
pub(crate) struct Tables {
    nodes: kv::Store,
    jobs: kv::Store,
}

impl Tables {
    pub fn open(cluster: &Cluster) -> Result<Self> {
        let open = |name: &str, max_age| {
            cluster.retry(&format!("open the bucket {name}"), async || {
                // The client's own way to make one fails on a server before 2.10. An operator may
                // have made it beforehand, with replicas or limits.
                let config = Config {
                    name: format!("KV_{name}"),
                    subjects: vec![format!("$KV.{name}.>")],
                    max_messages_per_subject: 1,
                    max_age,
                    discard: DiscardPolicy::New,
                    allow_rollup: true,
                    deny_delete: true,
                    ..Config::default()
                };
                cluster.jetstream().get_or_create_stream(config).await?;
                Ok::<_, async_nats::Error>(cluster.jetstream().get_key_value(name).await?)
            })
        };
        let nodes = open("wasmfed-nodes", NODE_MEMORY)?;
        Ok(Self { nodes, jobs: open("wasmfed-jobs", Duration::ZERO)? })
    }
}

impl Cluster {
    /// Whether the broker says that it no longer has the buckets that this client opened.
    pub(crate) fn has_lost_store(&self) -> bool {
        let Some(tables) = self.opened_tables() else { return false };
        let opened = tables.jobs.stream.cached_info();
        let is_lost = async {
            match self.jetstream().get_stream(&opened.config.name).await {
                Err(error) if is_absent(&error.kind()) => Ok(true),
                // Another client may have made them anew.
                found => found.map(|it| it.cached_info().created != opened.created),
            }
        };
        self.try_once(is_lost) == Some(true)
    }

    pub(crate) fn node_table(&self) -> Table<'_> {
        Table { cluster: self, store: &self.tables().nodes }
    }

    pub(crate) fn job_table(&self) -> Table<'_> {
        Table { cluster: self, store: &self.tables().jobs }
    }

    /// The time by the broker's clock, which is the only one whose readings are compared.
    pub(crate) fn now(&self) -> Result<f64> {
        let table = self.node_table();
        self.retry("tell the time", async || table.store.put(CLOCK, "null".into()).await)?;
        let row = table.get::<()>(CLOCK)?;
        row.map(|row| row.time).ok_or_else(|| Error::Damaged("the clock".to_owned()))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    cluster: &'a Cluster,
    store: &'a kv::Store,
}

pub(crate) struct Row<T> {
    pub value: T,
    /// It grows with every write to the bucket.
    pub revision: u64,
    /// When it was written, in seconds by the broker's clock.
    pub time: f64,
}

impl Table<'_> {
    pub fn get<T: DeserializeOwned>(self, key: &str) -> Result<Option<Row<T>>> {
        self.read(key)?.filter(|it| !is_marker(it)).as_ref().map(parse).transpose()
    }

    /// The rows whose keys are `prefix` and one more token, by that token.
    pub fn under<T: DeserializeOwned>(self, prefix: &str) -> Result<Vec<(String, Row<T>)>> {
        let start = self.subject(&format!("{prefix}."));
        let messages: Vec<_> = self.cluster.retry(&self.what("list"), async || {
            let subjects = subjects(&self.store.stream, &format!("{start}*")).await?;
            let reads = stream::iter(&subjects).map(|subject| self.last(subject));
            Ok::<_, async_nats::Error>(reads.buffered(READS_AT_ONCE).try_collect().await?)
        })?;
        let named = |it: &StreamMessage| Ok((it.subject[start.len()..].to_owned(), parse(it)?));
        messages.iter().flatten().filter(|it| !is_marker(it)).map(named).collect()
    }

    /// Replaces a value by what `change` makes of it, unless that is nothing. Returns the value
    /// that then stands. If another writer came first, or the broker's answer was lost, `change`
    /// is asked again, perhaps about its own work.
    pub fn change<T: Serialize + DeserializeOwned>(
        self,
        key: &str,
        mut change: impl FnMut(Option<&T>) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        loop {
            let row = self.get(key)?;
            let Some(new) = change(row.as_ref().map(|row| &row.value))? else {
                return Ok(row.map(|row| row.value));
            };
            if self.swap(key, &new, row.map_or(0, |row| row.revision))?.is_some() {
                return Ok(Some(new));
            }
        }
    }

    /// Writes a value if the key is still at a `revision`, where 0 stands for none at all.
    pub fn swap(self, key: &str, value: &impl Serialize, revision: u64) -> Result<Option<u64>> {
        let json = bytes::Bytes::from(serde_json::to_vec(value).map_err(std::io::Error::from)?);
        let write_over = |revision| {
            self.cluster.retry(&self.what("write to"), async || {
                match self.store.update(key, json.clone(), revision).await {
                    Err(error) if error.kind() == UpdateErrorKind::WrongLastRevision => Ok(None),
                    written => written.map(Some),
                }
            })
        };
        let mut written = write_over(revision)?;
        while written.is_none() && revision == 0 {
            written = match self.read(key)? {
                Some(message) if !is_marker(&message) => break,
                marker => write_over(marker.map_or(0, |it| it.sequence))?,
            };
        }
        Ok(written)
    }

    /// Removes a record, and returns whether there was one.
    pub fn remove(self, key: &str) -> Result<bool> {
        let is_there = self.read(key)?.is_some_and(|it| !is_marker(&it));
        if is_there {
            self.cluster.retry(&self.what("delete from"), async || self.store.delete(key).await)?;
        }
        Ok(is_there)
    }

    /// Empties the bucket, markers and all, unless it has a record under `prefix`. This does last,
    /// as the broker then deletes its files.
    pub fn sweep(self, prefix: &str) -> Result<()> {
        let stream = &self.store.stream;
        let info = self.cluster.retry(&self.what("describe"), async || stream.get_info().await)?;
        if info.state.messages > 0 && self.under::<IgnoredAny>(prefix)?.is_empty() {
            // Whatever has been written in the meantime stays.
            let purge = async || stream.purge().sequence(info.state.last_sequence + 1).await;
            self.cluster.retry(&self.what("empty"), purge)?;
        }
        Ok(())
    }

    fn read(self, key: &str) -> Result<Option<StreamMessage>> {
        let subject = self.subject(key);
        self.cluster.retry(&self.what("read"), async || self.last(&subject).await)
    }

    async fn last(self, subject: &str) -> Result<Option<StreamMessage>, LastRawMessageError> {
        match self.store.stream.get_last_raw_message_by_subject(subject).await {
            Err(error) if error.kind() == LastRawMessageErrorKind::NoMessageFound => Ok(None),
            found => found.map(Some),
        }
    }

    fn subject(self, key: &str) -> String {
        format!("{}{key}", self.store.prefix)
    }

    fn what(self, verb: &str) -> String {
        format!("{verb} the bucket {}", self.store.name)
    }
}

/// The subjects of a stream that fit a pattern, sorted.
pub(crate) async fn subjects<I>(
    stream: &Stream<I>,
    pattern: &str,
) -> Result<Vec<String>, async_nats::Error> {
    let counts = stream.info_with_subjects(pattern).await?;
    let mut subjects: Vec<_> = counts.map_ok(|(subject, _)| subject).try_collect().await?;
    subjects.sort();
    Ok(subjects)
}

fn is_marker(message: &StreamMessage) -> bool {
    message.payload.is_empty()
}

fn parse<T: DeserializeOwned>(message: &StreamMessage) -> Result<Row<T>> {
    let value = serde_json::from_slice(&message.payload)
        .map_err(|_| Error::Damaged(format!("the record {}", message.subject)))?;
    let time = message.time.unix_timestamp_nanos() as f64 / 1e9;
    Ok(Row { value, revision: message.sequence, time })
}
