//! What a finished federation gives: its results, its report, its run folder and replays.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::Path as FilePath,
};

use axum::{
    Json,
    body::{Body, Bytes},
    extract::Path,
    http::header,
    response::{IntoResponse, Response},
};
use futures_util::stream;
use tokio::sync::mpsc;
use utoipa::{
    PartialSchema, ToSchema,
    openapi::{KnownFormat, ObjectBuilder, RefOr, Schema, SchemaFormat, Type},
};
use wasmfed_store::{PAGE, RunFolder};

use crate::{
    api::{Replay, Replayed, State},
    centre::Call,
    database::federations::{self, Federation},
    http::Sent,
    permissions::Right,
    refusal::{Refusal, Result},
};

const CHUNK: usize = 64 << 10;

/// The media type and the bytes of a file.
pub struct Binary(pub &'static str, pub Body);

impl ToSchema for Binary {}

impl PartialSchema for Binary {
    fn schema() -> RefOr<Schema> {
        let format = SchemaFormat::KnownFormat(KnownFormat::Binary);
        ObjectBuilder::new().schema_type(Type::String).format(Some(format)).into()
    }
}

impl IntoResponse for Binary {
    fn into_response(self) -> Response {
        ([(header::CONTENT_TYPE, self.0)], self.1).into_response()
    }
}

/// A finished federation, the caller's right to it, and what it takes from the registry.
fn finished(call: &Call, id: u64, need: Right) -> Result<(Federation, Right, Vec<String>)> {
    call.read(|db| match call.caller.federation(db, id, need)? {
        (federation, right) if federation.state == State::Finished => {
            Ok((federation, right, federations::details(db, id)?.models))
        }
        (Federation { state, .. }, _) => {
            Err(Refusal::conflict(format!("federation {id} is {state}, so it has no results")))
        }
    })
}

async fn file(call: Call, id: u64, name: &'static str, kind: &'static str) -> Result<Binary> {
    call.to("download", move |call| {
        let (federation, ..) = finished(call, id, Right::Basic)?;
        let mut file = File::open(call.centre.runs.folder(id).join(name))?;
        call.note(&federation.subject().with(name))?;
        Ok(Binary(kind, streamed(move |out| io::copy(&mut file, out).map(drop))))
    })
    .await
}

/// Returns the JSON that `wasmfed run --json` prints. It takes `view`.
#[utoipa::path(get, path = "/v1/federations/{id}/results", responses((status = OK, body = Object)))]
pub async fn results(call: Call, Path(id): Path<u64>) -> Result<Binary> {
    file(call, id, RunFolder::JSON, "application/json").await
}

/// Returns the report, one HTML file that works offline. It takes `view`.
#[utoipa::path(
    get, path = "/v1/federations/{id}/report",
    responses((status = OK, body = String, content_type = "text/html"))
)]
pub async fn report(call: Call, Path(id): Path<u64>) -> Result<Binary> {
    file(call, id, PAGE, "text/html; charset=utf-8").await
}

/// Returns the run folder as a tar file. It takes `view`. The inputs and checkpoints are in it
/// only for a caller who has `control`, and `download` for each model.
#[utoipa::path(
    get, path = "/v1/federations/{id}/archive",
    responses((status = OK, body = Binary, content_type = "application/x-tar"))
)]
pub async fn archive(call: Call, Path(id): Path<u64>) -> Result<Binary> {
    call.to("download", move |call| {
        let (federation, right, models) = finished(call, id, Right::Basic)?;
        let is_sealed = call.read(|db| call.caller.is_sealed_off(db, right, &models))?;
        call.note(&federation.subject().with(if is_sealed { "results" } else { "in full" }))?;
        // What may leave is listed, so that nothing that a run folder gains later slips out.
        let names = RunFolder::results().chain((!is_sealed).then_some(RunFolder::SAVED));
        let folder = call.centre.runs.folder(id);
        Ok(Binary("application/x-tar", streamed(move |out| pack(&folder, names, out))))
    })
    .await
}

fn pack<'a>(
    folder: &FilePath,
    names: impl Iterator<Item = &'a str>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut tar = tar::Builder::new(out);
    tar.follow_symlinks(false);
    tar.sparse(false);
    // The server's users and times are nobody's business.
    tar.mode(tar::HeaderMode::Deterministic);
    for name in names {
        match folder.join(name) {
            path if path.is_dir() => tar.append_dir_all(name, path)?,
            path if path.exists() => tar.append_path_with_name(path, name)?,
            _ => {}
        }
    }
    // A federation that was deleted meanwhile must not pass for one with few files.
    folder.join(RunFolder::JSON).metadata()?;
    tar.finish()
}

/// Runs one federate again against the inputs that it had in a scenario. It takes `control`, and
/// `run` for each model.
#[utoipa::path(
    post, path = "/v1/federations/{id}/replay", request_body = Replay,
    responses((status = OK, body = Replayed))
)]
pub async fn replay(
    call: Call,
    Path(id): Path<u64>,
    Sent(replay): Sent<Replay>,
) -> Result<Json<Replayed>> {
    call.to("replay", move |call| {
        let (federation, _, models) = finished(call, id, Right::Full)?;
        call.read(|db| call.caller.needs_to_run(db, &models))?;
        call.note(&federation.subject())?;
        Ok(Json(call.centre.runs.replay(id, replay)?))
    })
    .await
}

/// A body that is written as fast as the client reads it. An error breaks the connection off.
fn streamed(write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static) -> Body {
    let (sender, mut chunks) = mpsc::channel(2);
    tokio::task::spawn_blocking(move || {
        let mut out = BufWriter::with_capacity(CHUNK, Pipe(sender.clone()));
        if let Err(error) = write(&mut out).and_then(|()| out.flush()) {
            let _ = sender.blocking_send(Err(error));
        }
    });
    Body::from_stream(stream::poll_fn(move |context| chunks.poll_recv(context)))
}

struct Pipe(mpsc::Sender<io::Result<Bytes>>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.0.blocking_send(Ok(Bytes::copy_from_slice(bytes)));
        sent.map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
