//! Lists and describes federations, and shares them.

use axum::{
    Json,
    extract::{Path, Query},
};
use wasmfed_store::Report;

use super::paging::Paging;
use crate::{
    api::{Details, Federation, GrantChanges, Grants, Page, Permission, State},
    centre::Call,
    database::{
        federations,
        grants::{self, Kind},
    },
    http::Sent,
    ledger::at_rest,
    permissions::{Right, change_grants},
    refusal::Result,
};

/// Lists the federations that the caller may see, the newest first.
#[utoipa::path(
    get, path = "/v1/federations", params(Paging), responses((status = OK, body = Page<Federation>))
)]
pub async fn list_federations(
    call: Call,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Federation>>> {
    call.to("view", move |call| {
        let found = call.read(|db| Ok(federations::list(db, &call.caller, paging.window()?)?))?;
        Ok(Json(paging.page(found.into_iter().map(Federation::from).collect(), |it| it.id)))
    })
    .await
}

/// Describes a federation, with its progress and the two views of each federate.
#[utoipa::path(get, path = "/v1/federations/{id}", responses((status = OK, body = Details)))]
pub async fn federation(call: Call, Path(id): Path<u64>) -> Result<Json<Details>> {
    call.to("view", move |call| {
        // First, so that one that ends meanwhile is shown as it was stored at its end.
        let live = call.centre.runs.live(id);
        call.read(|db| {
            let (federation, right) = call.caller.federation(db, id, Right::Basic)?;
            let stored = federations::details(db, id)?;
            let (state, is_owner) = (federation.state, right == Right::Owner);
            let live = live.filter(|_| state.is_active());
            Ok(Json(Details {
                federation: federation.into(),
                progress: live.unwrap_or_else(|| at_rest(stored.progress, state)),
                sealed: call.caller.is_sealed_off(db, right, &stored.models)?,
                permission: right.permission(Kind::Federation),
                grants: is_owner.then(|| grants::of(db, Kind::Federation, id)).transpose()?,
                manifest: stored.manifest,
                models: stored.models,
                error: stored.message,
                troubles: if state == State::Finished { troubles(call, id) } else { Vec::new() },
            }))
        })
    })
    .await
}

/// None if its folder is damaged or just being deleted, which is no reason to hide all the rest.
fn troubles(call: &Call, id: u64) -> Vec<String> {
    let report = Report::read(&call.centre.runs.folder(id));
    report.iter().flat_map(|it| it.troubles.trim_end().lines()).map(String::from).collect()
}

/// Changes which roles may view or control a federation. For its owner.
#[utoipa::path(
    patch, path = "/v1/federations/{id}/grants",
    request_body(content = BTreeMap<String, Option<String>>, description = "By DOMAIN/ROLE, a permission or null"),
    responses((status = OK, body = BTreeMap<String, Permission>))
)]
pub async fn grant_federation(
    call: Call,
    Path(id): Path<u64>,
    Sent(changes): Sent<GrantChanges>,
) -> Result<Json<Grants>> {
    call.to("grant", move |call| {
        call.write(|db| {
            let (federation, _) = call.caller.federation(db, id, Right::Owner)?;
            call.audit(db, &federation.subject().with(serde_json::json!(changes)))?;
            change_grants(db, Kind::Federation, id, &changes).map(Json)
        })
    })
    .await
}
