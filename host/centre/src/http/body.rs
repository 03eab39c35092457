//! Reads a request's body, within the limits on its size, its time and the service's memory.

use std::{sync::Arc, time::Duration};

use axum::{
    body::{Body, Bytes, HttpBody},
    extract::{FromRequest, Request},
    http::StatusCode,
};
use bytesize::ByteSize;
use futures_util::StreamExt;
use serde::de::DeserializeOwned;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::{Instant, timeout_at},
};

use crate::{
    centre::Centre,
    refusal::{Refusal, Result},
};

/// The bytes a second that a body must average, once the service's patience is used up.
const SLOWEST: f64 = (16 << 10) as f64;

/// The bytes that all large bodies together may take.
pub struct Budget(Arc<Semaphore>);

impl Budget {
    pub fn new(bytes: u64) -> Self {
        Self(Semaphore::new(bytes.min(Semaphore::MAX_PERMITS as u64) as usize).into())
    }

    /// An answer of a known length, which keeps its share until the client has it all.
    pub fn lend(&self, length: u64, read: impl FnOnce() -> Result<Vec<u8>>) -> Result<Bytes> {
        let share = self.take(length as usize)?;
        Ok(Bytes::from_owner(Held { bytes: read()?, share }))
    }

    fn take(&self, bytes: usize) -> Result<OwnedSemaphorePermit> {
        let taken = self.0.clone().try_acquire_many_owned(bytes.try_into().unwrap_or(u32::MAX));
        taken.map_err(|_| Refusal::busy("too many uploads and downloads are under way"))
    }
}

/// A whole body. It keeps its share of the budget until it is dropped.
pub struct Held {
    bytes: Vec<u8>,
    share: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Held {
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        let text = wasmfed_fom::decode_text(&self.bytes).map_err(Refusal::invalid)?;
        serde_json::from_str(&text)
            .map_err(|error| Refusal::invalid(format!("cannot read the request's JSON: {error}")))
    }
}

/// A body that states too large a length is refused before any of it is read.
pub async fn receive(centre: &Centre, body: Body, most: u64) -> Result<Held> {
    let too_large =
        || Refusal::too_large(format!("the body is larger than the limit of {}", ByteSize(most)));
    if body.size_hint().lower() > most {
        return Err(too_large());
    }
    let (start, patience) = (Instant::now(), centre.limits.patience());
    let mut received = Held { bytes: Vec::new(), share: centre.budget.take(0)? };
    let mut chunks = body.into_data_stream();
    loop {
        let earned = Duration::from_secs_f64(received.bytes.len() as f64 / SLOWEST);
        let next = timeout_at(Instant::now().min(start + earned) + patience, chunks.next()).await;
        let slow = |_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "the body arrives too slowly");
        let Some(chunk) = next.map_err(slow)? else { return Ok(received) };
        let chunk = chunk.map_err(|_| Refusal::invalid("the body breaks off"))?;
        let length = (received.bytes.len() + chunk.len()) as u64;
        if length > most {
            return Err(too_large());
        }
        // Small bodies are bounded by the connections, and must get through whatever others send.
        if length > centre.limits.body {
            received.share.merge(centre.budget.take(chunk.len())?);
        }
        received.bytes.extend_from_slice(&chunk);
    }
}

/// The JSON of a small body.
pub struct Sent<T>(pub T);

impl<T: DeserializeOwned> FromRequest<Arc<Centre>> for Sent<T> {
    type Rejection = Refusal;

    async fn from_request(request: Request, centre: &Arc<Centre>) -> Result<Self> {
        receive(centre, request.into_body(), centre.limits.body).await?.json().map(Self)
    }
}
