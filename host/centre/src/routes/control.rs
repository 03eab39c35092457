//! Starts, pauses, cancels and deletes federations.

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use serde::Deserialize;
use utoipa::IntoParams;

use crate::{
    api::{self, Quota, State},
    centre::Call,
    database::federations::{self, Federation},
    permissions::Right,
    refusal::{Refusal, Result},
    running::Start,
};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Pacing {
    /// A new pace, as a multiple of real time. With 0 it runs as fast as it can.
    pace: Option<f64>,
}

impl Federation {
    pub fn start(&self) -> Start {
        Start { parent: self.parent, pace: self.pace }
    }

    fn must_be(&self, is_fit: impl Fn(State) -> bool, done: &str) -> Result<()> {
        if is_fit(self.state) {
            return Ok(());
        }
        let Self { id, state, .. } = self;
        Err(Refusal::conflict(format!("federation {id} is {state}, so it cannot be {done}")))
    }
}

pub fn pace(asked: Option<f64>) -> Result<Option<f64>> {
    match asked {
        None | Some(0.0) => Ok(None),
        Some(pace) if pace.is_normal() && pace > 0.0 => Ok(Some(pace)),
        Some(_) => Err(Refusal::invalid("a pace is a number, 0 or more")),
    }
}

pub fn as_it_is(call: &Call, id: u64) -> Result<Json<api::Federation>> {
    call.read(|db| Ok(Json(call.caller.federation_to_end(db, id, Right::Basic)?.into())))
}

/// Queues a federation that is registered, paused or failed. It takes `control`, and `run` for
/// each of its models.
#[utoipa::path(
    post, path = "/v1/federations/{id}/start", params(Pacing),
    responses((status = OK, body = api::Federation))
)]
pub async fn start(
    call: Call,
    Path(id): Path<u64>,
    Query(pacing): Query<Pacing>,
) -> Result<Json<api::Federation>> {
    call.to("start", move |call| {
        let _turn = call.centre.turn(id);
        // It counts against the quota from the same transaction on that finds room for it.
        let (before, message, pace) = call.write(|db| {
            let (federation, _) = call.caller.federation(db, id, Right::Full)?;
            let details = federations::details(db, id)?;
            call.caller.needs_to_run(db, &details.models)?;
            let is_fit = |it| matches!(it, State::Registered | State::Paused | State::Failed);
            federation.must_be(is_fit, "started")?;
            let more = Quota { storage: 1, federations: 0, active: 1 };
            call.centre.needs_room(db, &federation.owner.domain, more)?;
            let pace = pace(pacing.pace.or(federation.pace))?;
            federations::set_pace(db, id, pace)?;
            federations::set_state(db, id, State::Queued, None)?;
            call.audit(db, &federation.subject())?;
            Ok((federation, details.message, pace))
        })?;
        if let Err(error) = call.centre.runs.start(id, Start { pace, ..before.start() }) {
            call.write(|db| {
                federations::set_pace(db, id, before.pace)?;
                Ok(federations::set_state(db, id, before.state, message.as_deref())?)
            })?;
            return Err(error.into());
        }
        as_it_is(call, id)
    })
    .await
}

/// Takes a federation off its nodes, with a checkpoint to start from. It takes `control`.
#[utoipa::path(
    post, path = "/v1/federations/{id}/pause", responses((status = OK, body = api::Federation))
)]
pub async fn pause(call: Call, Path(id): Path<u64>) -> Result<Json<api::Federation>> {
    call.to("pause", move |call| {
        let _turn = call.centre.turn(id);
        let federation = call.read(|db| call.caller.federation_to_end(db, id, Right::Full))?;
        federation.must_be(State::is_active, "paused")?;
        call.note(&federation.subject())?;
        call.centre.runs.pause(id)?;
        as_it_is(call, id)
    })
    .await
}

/// Ends a federation for good. It can still be forked. It takes `control`.
#[utoipa::path(
    post, path = "/v1/federations/{id}/cancel", responses((status = OK, body = api::Federation))
)]
pub async fn cancel(call: Call, Path(id): Path<u64>) -> Result<Json<api::Federation>> {
    call.to("cancel", move |call| {
        let _turn = call.centre.turn(id);
        let federation = call.read(|db| call.caller.federation_to_end(db, id, Right::Full))?;
        federation.must_be(|it| !matches!(it, State::Finished | State::Cancelled), "cancelled")?;
        call.note(&federation.subject())?;
        call.centre.runs.cancel(id)?;
        as_it_is(call, id)
    })
    .await
}

/// Stops a federation, and removes it with its results. For its owner and the operator.
#[utoipa::path(delete, path = "/v1/federations/{id}", responses((status = NO_CONTENT)))]
pub async fn delete(call: Call, Path(id): Path<u64>) -> Result<StatusCode> {
    call.to("delete", move |call| {
        let _turn = call.centre.turn(id);
        let federation = call.read(|db| call.caller.federation_to_end(db, id, Right::Owner))?;
        // After a crash between the two, the row is still there to be deleted again.
        call.centre.runs.delete(id)?;
        call.write(|db| {
            federations::remove(db, id)?;
            call.audit(db, &federation.subject())
        })?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
