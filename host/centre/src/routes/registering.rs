//! Makes federations: from a submission, or as a fork of another.

use std::sync::atomic::Ordering;

use axum::{Json, body::Body, extract::Path, http::StatusCode};

use super::control;
use crate::{
    api::{self, Fork, Progress, Quota, State, Submission},
    centre::Call,
    database::{
        audit::Subject,
        federations::{self, Details, Federation},
    },
    folder,
    http::{Sent, receive},
    now,
    permissions::{ANALYST, Right},
    refusal::{Refusal, Result},
    running::{self, RunError},
    submission::{self, Checked},
};

type Created = (StatusCode, Json<api::Federation>);

/// Registers a federation. It takes the role `analyst`, and `run` for each of its models.
#[utoipa::path(
    post, path = "/v1/federations", request_body = Submission,
    responses((status = CREATED, body = api::Federation))
)]
pub async fn register(call: Call, body: Body) -> Result<Created> {
    call.to("register", needs_room).await?;
    let received = receive(&call.centre, body, call.centre.limits.upload).await?;
    let turn = call.centre.submissions.clone().acquire_owned().await.map_err(Refusal::internal)?;
    call.to("register", move |call| {
        let submission: Submission = received.json()?;
        let (text, start) = (submission.manifest.clone(), submission.start);
        let pace = control::pace(submission.pace)?;
        let Checked { manifest, inputs, references } = submission::check(call, submission)?;
        let progress = running::unstarted(&manifest);
        let details = Details { message: None, models: references, progress, manifest: text };
        let new = Federation { pace, ..blank(call, manifest.name().to_owned()) };
        call.centre.runs.register(new.id, &inputs)?;
        drop((turn, inputs, received));
        accept(call, new, &details, start)
    })
    .await
}

/// Registers a fork of a federation in any state. It takes what registering does, and `control`.
#[utoipa::path(
    post, path = "/v1/federations/{id}/fork", request_body = Fork,
    responses((status = CREATED, body = api::Federation))
)]
pub async fn fork(call: Call, Path(id): Path<u64>, Sent(fork): Sent<Fork>) -> Result<Created> {
    let turn = call.centre.submissions.clone().acquire_owned().await.map_err(Refusal::internal)?;
    call.to("fork", move |call| {
        let (parent, mut details) = call.read(|db| {
            let (parent, _) = call.caller.federation(db, id, Right::Full)?;
            let details = federations::details(db, id)?;
            call.caller.needs_to_run(db, &details.models)?;
            Ok((parent, details))
        })?;
        needs_room(call)?;
        let (at, pace) = (submission::time(fork.at)?, control::pace(fork.pace)?);
        let mut request = submission::request(&fork.questions)?;
        request.change(&submission::settings(&fork.questions)?, at)?;

        let new = Federation { parent: Some(id), pace, ..blank(call, parent.name) };
        call.centre.runs.fork(new.id, id, at, request)?;
        drop(turn);
        let federates =
            details.progress.federates.iter().map(|it| api::Federate::waiting(&it.name));
        details.progress = Progress { federates: federates.collect(), ..Progress::default() };
        accept(call, new, &Details { message: None, ..details }, fork.start)
    })
    .await
}

/// What can be told before the work is done.
fn needs_room(call: &Call) -> Result<()> {
    let domain = &call.caller.identity.domain;
    call.caller.needs_role(ANALYST, &Subject::new(domain, "a new federation"))?;
    let more = Quota { storage: 1, federations: 1, active: 0 };
    call.read(|db| call.centre.needs_room(db, domain, more))
}

fn blank(call: &Call, name: String) -> Federation {
    Federation {
        id: call.centre.last_id.fetch_add(1, Ordering::Relaxed) + 1,
        owner: call.caller.owner(),
        name,
        state: State::Registered,
        has_failures: false,
        registered: now(),
        parent: None,
        pace: None,
    }
}

/// Stores a federation whose folder is ready, and starts it if that was asked. A refusal of either
/// leaves nothing behind.
fn accept(call: &Call, new: Federation, details: &Details, start: bool) -> Result<Created> {
    let (centre, id) = (&call.centre, new.id);
    let _turn = centre.turn(id);
    let stored = folder::size(&centre.runs.folder(id)).map_err(Refusal::from).and_then(|bytes| {
        call.write(|db| {
            let more = Quota { storage: bytes, federations: 1, active: start.into() };
            centre.needs_room(db, &new.owner.domain, more)?;
            let state = if start { State::Queued } else { State::Registered };
            federations::add(db, &Federation { state, ..new.clone() }, details, bytes)?;
            call.audit(db, &new.subject())?;
            // The owners of its models learn who runs them.
            details.models.iter().try_for_each(|model| {
                let domain = model.split('/').next().unwrap_or_default();
                call.audit(
                    db,
                    &Subject::new(domain, model).with(format_args!("in federation {id}")),
                )
            })
        })
    });
    let started = || centre.runs.start(id, new.start()).map_err(RunError::into);
    if let Err(refusal) = stored.and_then(|()| if start { started() } else { Ok(()) }) {
        call.write(|db| Ok(federations::remove(db, id)?))?;
        centre.runs.delete(id)?;
        return Err(refusal);
    }
    Ok((StatusCode::CREATED, control::as_it_is(call, id)?))
}
