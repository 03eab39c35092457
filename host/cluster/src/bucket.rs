//! Blobs of any size, in the object store.

use async_nats::jetstream::{
    ErrorCode,
    context::GetStreamErrorKind,
    object_store::{self, GetErrorKind, InfoErrorKind, ObjectInfo, ObjectMetadata, ObjectStore},
    stream::Stream,
};
use base64::{Engine, engine::general_purpose::URL_SAFE};
use tokio::{io::AsyncReadExt, time::timeout};

use crate::{Cluster, Error, Result, access::ANSWER_TIME, table::subjects};

/// A slow link must carry a chunk within [`ANSWER_TIME`].
const LARGEST_CHUNK: usize = 256 << 10;

pub(crate) struct Bucket {
    cluster: Cluster,
    name: String,
    store: ObjectStore,
    stream: Stream,
}

impl Cluster {
    /// The bucket of this name, which is made if it is not there.
    pub(crate) fn bucket(&self, name: &str) -> Result<Bucket> {
        if let Some(bucket) = self.existing_bucket(name)? {
            return Ok(bucket);
        }
        let config = object_store::Config { bucket: name.to_owned(), ..Default::default() };
        let create = async || self.jetstream().create_object_store(config.clone()).await;
        self.retry(&format!("make the bucket {name}"), create)?;
        self.existing_bucket(name)?.ok_or_else(|| Error::Damaged(format!("the bucket {name}")))
    }

    pub(crate) fn existing_bucket(&self, name: &str) -> Result<Option<Bucket>> {
        self.retry(&format!("open the bucket {name}"), async || {
            let stream = match self.jetstream().get_stream(format!("OBJ_{name}")).await {
                Err(error) if is_absent(&error.kind()) => return Ok(None),
                stream => stream?,
            };
            let store = self.jetstream().get_object_store(name).await?;
            let bucket = Bucket { cluster: self.clone(), name: name.to_owned(), store, stream };
            Ok::<_, async_nats::Error>(Some(bucket))
        })
    }

    /// Removes a bucket with all that is in it, even what was only half written.
    pub(crate) fn remove_bucket(&self, name: &str) -> Result<()> {
        self.retry(&format!("delete the bucket {name}"), async || {
            match self.jetstream().delete_stream(format!("OBJ_{name}")).await {
                Err(error) if is_absent(&error.kind()) => Ok(()),
                deleted => deleted.map(drop),
            }
        })
    }
}

pub(crate) fn is_absent(kind: &GetStreamErrorKind) -> bool {
    matches!(kind, GetStreamErrorKind::JetStream(it) if it.error_code() == ErrorCode::STREAM_NOT_FOUND)
}

impl Bucket {
    pub fn put(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let payload = self.cluster.nats().server_info().max_payload;
        let chunk_size = Some(LARGEST_CHUNK.min(payload / 2));
        let put = async || {
            let metadata =
                ObjectMetadata { name: name.to_owned(), chunk_size, ..Default::default() };
            self.store.put(metadata, &mut &*bytes).await
        };
        self.cluster.retry(&self.what("store", name), put).map(drop)
    }

    /// A blob, whose checksum has been checked.
    pub fn get(&self, name: &str) -> Result<Vec<u8>> {
        let found = self.cluster.retry(&self.what("hand out", name), async || {
            let mut object = match self.store.get(name).await {
                Err(error) if error.kind() == GetErrorKind::NotFound => return Ok(None),
                object => object?,
            };
            let (size, mut bytes) = (object.info().size, Vec::new());
            bytes.try_reserve_exact(size)?;
            while bytes.len() < size {
                if timeout(2 * ANSWER_TIME, object.read_buf(&mut bytes)).await?? == 0 {
                    return Ok(None);
                }
            }
            Ok::<_, async_nats::Error>(Some(bytes))
        })?;
        found.ok_or_else(|| Error::Damaged(format!("the blob {name}")))
    }

    pub fn has(&self, name: &str) -> Result<bool> {
        Ok(self.info(name)?.is_some())
    }

    /// Removes a blob, if it is there. The client's own way would leave a marker for each. Unlike
    /// a record, a blob has no earlier revisions that could come back.
    pub fn remove(&self, name: &str) -> Result<()> {
        let Some(info) = self.info(name)? else { return Ok(()) };
        self.cluster.retry(&self.what("delete", name), async || {
            for subject in [format!("C.{}", info.nuid), format!("M.{}", URL_SAFE.encode(name))] {
                self.stream.purge().filter(format!("$O.{}.{subject}", self.name)).await?;
            }
            Ok::<_, async_nats::Error>(())
        })
    }

    /// Removes the blobs whose names start with `prefix`.
    pub fn remove_all(&self, prefix: &str) -> Result<()> {
        let start = format!("$O.{}.M.", self.name);
        let list = async || subjects(&self.stream, &format!("{start}*")).await;
        let subjects = self.cluster.retry(&self.what("list", "the blobs"), list)?;
        let decode =
            |it: &String| String::from_utf8(URL_SAFE.decode(&it[start.len()..]).ok()?).ok();
        let mut names = subjects.iter().filter_map(decode).filter(|it| it.starts_with(prefix));
        names.try_for_each(|name| self.remove(&name))
    }

    fn info(&self, name: &str) -> Result<Option<ObjectInfo>> {
        self.cluster.retry(&self.what("describe", name), async || {
            match self.store.info(name).await {
                Err(error) if error.kind() == InfoErrorKind::NotFound => Ok(None),
                info => info.map(Some),
            }
        })
    }

    fn what(&self, verb: &str, blob: &str) -> String {
        format!("{verb} {blob} in the bucket {}", self.name)
    }
}
