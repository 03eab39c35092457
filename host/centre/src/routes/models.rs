//! The registry's routes.

use axum::{
    Json,
    body::Body,
    extract::{Path, Query},
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::Deserialize;
use serde_json::{Map, Value};
use utoipa::IntoParams;
use wasmfed_store::Reference;

use super::{paging::Paging, results::Binary};
use crate::{
    api::{self, GrantChanges, Grants, ModelKind, Page, Permission, Quota, Version},
    centre::Call,
    database::{
        Db,
        audit::Subject,
        grants::{self, Kind},
        models::{self, Model, Published},
    },
    http::{Sent, receive},
    now,
    permissions::{PUBLISHER, Right, change_grants},
    refusal::{Refusal, Result},
};

const MOST_VERSIONS: usize = 1000;
/// Of a description, and of the parameters' JSON.
const MOST_NOTE_BYTES: usize = 4096;
const WASM: &[u8] = b"\0asm";
/// Where a binary says whether it is a component or a core module.
const LAYER: std::ops::Range<usize> = 6..8;

/// Lists the models that the caller may use, by name.
#[utoipa::path(
    get, path = "/v1/models", params(Paging), responses((status = OK, body = Page<api::Model>))
)]
pub async fn list_models(
    call: Call,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<api::Model>>> {
    call.to("view", move |call| {
        call.read(|db| {
            let after = paging.after.as_deref().unwrap_or_default();
            let found = models::list(db, &call.caller, after, paging.length()?)?;
            let described = found.iter().map(|model| describe(call, db, &model.name));
            Ok(Json(paging.page(described.collect::<Result<_>>()?, |model| model.name.clone())))
        })
    })
    .await
}

/// Describes a model and its versions.
#[utoipa::path(
    get, path = "/v1/models/{domain}/{name}", responses((status = OK, body = api::Model))
)]
pub async fn model(
    call: Call,
    Path((domain, name)): Path<(String, String)>,
) -> Result<Json<api::Model>> {
    let name = format!("{domain}/{name}");
    call.to("view", move |call| call.read(|db| describe(call, db, &name))).await.map(Json)
}

fn describe(call: &Call, db: Db<'_>, name: &str) -> Result<api::Model> {
    let (model, right) = call.caller.model(db, name, Right::Basic)?;
    Ok(api::Model {
        versions: models::versions(db, &model)?,
        grants: (right == Right::Owner)
            .then(|| grants::of(db, Kind::Model, model.id))
            .transpose()?,
        permission: right.permission(Kind::Model),
        owner: model.owner.to_string(),
        kind: model.kind,
        name: model.name,
    })
}

/// Changes which roles may run or download a model, in all its versions. For its owner.
#[utoipa::path(
    patch, path = "/v1/models/{domain}/{name}/grants",
    request_body(content = BTreeMap<String, Option<String>>, description = "By DOMAIN/ROLE, a permission or null"),
    responses((status = OK, body = BTreeMap<String, Permission>))
)]
pub async fn grant_model(
    call: Call,
    Path((domain, name)): Path<(String, String)>,
    Sent(changes): Sent<GrantChanges>,
) -> Result<Json<Grants>> {
    call.to("grant", move |call| {
        call.write(|db| {
            let (model, _) = call.caller.model(db, &format!("{domain}/{name}"), Right::Owner)?;
            call.audit(db, &model.subject().with(serde_json::json!(changes)))?;
            change_grants(db, Kind::Model, model.id, &changes).map(Json)
        })
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Notes {
    /// What the model is for.
    description: Option<String>,
    /// A JSON object: the parameters that a manifest should give it.
    parameters: Option<String>,
    /// A BLAKE3 hash, in hexadecimal, in place of a body. Nothing is published: the answer only
    /// says whether the name and the version are open to the caller for such bytes.
    check: Option<String>,
}

impl Notes {
    fn read(self) -> Result<(String, Map<String, Value>)> {
        let description = self.description.unwrap_or_default();
        let parameters = self.parameters.as_deref().unwrap_or("{}");
        if description.len().max(parameters.len()) > MOST_NOTE_BYTES {
            let error = format!("`description` and `parameters` take {MOST_NOTE_BYTES} bytes each");
            return Err(Refusal::too_large(error));
        }
        let is_scalar = |it: &Value| it.is_number() || it.is_boolean() || it.is_string();
        match serde_json::from_str::<Map<_, _>>(parameters) {
            Ok(parameters) if parameters.values().all(is_scalar) => Ok((description, parameters)),
            _ => Err(Refusal::invalid("`parameters` is a JSON object of numbers, bools and text")),
        }
    }
}

/// Publishes a component or a FOM module. Sending the same bytes again changes nothing.
#[utoipa::path(
    put, path = "/v1/models/{domain}/{name}/versions/{version}", params(Notes),
    request_body(content = Binary, content_type = "application/octet-stream"),
    responses((status = CREATED, body = Version), (status = OK, body = Version), (status = NO_CONTENT))
)]
pub async fn publish(
    call: Call,
    Path((domain, name, version)): Path<(String, String, String)>,
    Query(notes): Query<Notes>,
    body: Body,
) -> Result<Response> {
    let reference = Reference::new(&domain, &name, &version)?;
    let check = notes.check.clone();
    let (description, parameters) = notes.read()?;
    // Whoever may not publish is told so before they send anything.
    let (early, is_check) = (reference.clone(), check.is_some());
    call.to("publish", move |call| {
        call.read(|db| match own_model(call, db, &early)?.zip(check) {
            Some((model, hash)) => same_version(db, &model, &early, &hash).map(drop),
            None => Ok(()),
        })
    })
    .await?;
    if is_check {
        return Ok(StatusCode::NO_CONTENT.into_response());
    }
    let received = receive(&call.centre, body, call.centre.limits.upload).await?;
    call.to("publish", move |call| {
        let bytes = received.as_ref();
        let kind = kind_of(&reference, bytes)?;
        let new = Version {
            reference: reference.to_string(),
            hash: blake3::hash(bytes).to_string(),
            bytes: bytes.len() as u64,
            published: now(),
            description,
            parameters,
        };
        call.write(|db| match make_way(call, db, &reference, kind, &new.hash)? {
            (_, Some(known)) => Ok((StatusCode::OK, Json(known))),
            (model, None) => {
                call.centre.needs_room(
                    db,
                    &domain,
                    Quota { storage: new.bytes, ..Quota::default() },
                )?;
                models::publish(db, &model, reference.version(), &new, bytes)?;
                call.audit(db, &Subject::new(&domain, &reference).with(&new.hash))?;
                Ok((StatusCode::CREATED, Json(new)))
            }
        })
    })
    .await
    .map(IntoResponse::into_response)
}

/// Demands that the caller may publish under a name, and returns the model that has it.
fn own_model(call: &Call, db: Db<'_>, reference: &Reference) -> Result<Option<Model>> {
    let subject = Subject::new(reference.domain(), reference);
    call.caller.needs_role(PUBLISHER, &subject)?;
    match models::find(db, reference.model())? {
        Some(model) if call.caller.right_to_model(db, &model)? < Some(Right::Owner) => {
            let error = format!("{} belongs to {}", model.name, model.owner);
            Err(Refusal::forbidden(error)
                .help("choose another name with `--name`")
                .denying(subject))
        }
        found => Ok(found),
    }
}

/// The model to which a version is to be added, and that version if it is there already.
fn make_way(
    call: &Call,
    db: Db<'_>,
    reference: &Reference,
    kind: ModelKind,
    hash: &str,
) -> Result<(Model, Option<Version>)> {
    let Some(model) = own_model(call, db, reference)? else {
        return Ok((models::add(db, reference.model(), kind, &call.caller.owner())?, None));
    };
    let name = &model.name;
    match same_version(db, &model, reference, hash)? {
        Some(known) if !known.is_withdrawn => Ok((model, Some(known.version))),
        _ if model.kind != kind => {
            Err(Refusal::conflict(format!("{name} is {}, and this is {kind}", model.kind)))
        }
        _ if models::versions(db, &model)?.len() >= MOST_VERSIONS => Err(Refusal::conflict(
            format!("{name} has {MOST_VERSIONS} versions, which is the limit"),
        )
        .help("withdraw some")),
        _ => Ok((model, None)),
    }
}

/// The version, if it was ever published. It must then have had this hash.
fn same_version(
    db: Db<'_>,
    model: &Model,
    reference: &Reference,
    hash: &str,
) -> Result<Option<Published>> {
    match models::find_version(db, model, reference.version())? {
        Some(known) if known.version.hash != hash => {
            Err(Refusal::conflict(format!("{reference} was published with other contents")).help(
                "a version never changes: publish a new one or, if this is another model, choose \
                 another name with `--name`",
            ))
        }
        known => Ok(known),
    }
}

fn kind_of(reference: &Reference, bytes: &[u8]) -> Result<ModelKind> {
    if bytes.starts_with(WASM) {
        return match bytes.get(LAYER) {
            Some([1, 0]) => Ok(ModelKind::Component),
            _ => Err(Refusal::invalid("this is WebAssembly, but not a component")),
        };
    }
    match wasmfed_fom::Module::parse(&reference.to_string(), bytes) {
        Ok(_) => Ok(ModelKind::Fom),
        Err(error) => {
            let cause = error.message();
            let error_text = format!("this is neither a component nor a FOM module: {cause}");
            Err(Refusal::invalid(error_text).at(error.location()))
        }
    }
}

fn find(call: &Call, db: Db<'_>, reference: &Reference, need: Right) -> Result<Published> {
    let (model, _) = call.caller.model(db, reference.model(), need)?;
    match models::find_version(db, &model, reference.version())? {
        Some(version) if !version.is_withdrawn => Ok(version),
        _ => Err(Refusal::not_found(format!("there is no version {reference}"))
            .help(model.latest_versions(db)?)),
    }
}

/// Returns the bytes of a version. It takes `download`.
#[utoipa::path(
    get, path = "/v1/models/{domain}/{name}/versions/{version}",
    responses((status = OK, body = Binary, content_type = "application/octet-stream"))
)]
pub async fn download(
    call: Call,
    Path((domain, name, version)): Path<(String, String, String)>,
) -> Result<Binary> {
    let reference = Reference::new(&domain, &name, &version)?;
    call.to("download", move |call| {
        let file = call.read(|db| {
            let version = find(call, db, &reference, Right::Full)?;
            call.centre.budget.lend(version.version.bytes, || Ok(models::contents(db, &version)?))
        })?;
        call.note(&Subject::new(&domain, reference))?;
        Ok(Binary("application/octet-stream", file.into()))
    })
    .await
}

/// Withdraws a version, so that no federation starts with it any more. For the model's owner.
#[utoipa::path(
    delete, path = "/v1/models/{domain}/{name}/versions/{version}", responses((status = NO_CONTENT))
)]
pub async fn withdraw(
    call: Call,
    Path((domain, name, version)): Path<(String, String, String)>,
) -> Result<StatusCode> {
    let reference = Reference::new(&domain, &name, &version)?;
    call.to("withdraw", move |call| {
        call.write(|db| {
            models::withdraw(db, &find(call, db, &reference, Right::Owner)?)?;
            call.audit(db, &Subject::new(&domain, &reference))
        })?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
