//! The routes. Each is declared once, for both the router and the OpenAPI description.

mod control;
mod domains;
mod federations;
mod models;
mod paging;
mod registering;
mod results;
mod sessions;

use std::sync::Arc;

use axum::{
    Extension, Json, Router,
    body::Bytes,
    extract::State,
    http::header,
    middleware::{from_fn, from_fn_with_state},
    routing::get,
};
use utoipa::{
    OpenApi,
    openapi::{
        self, Content, Ref, ResponseBuilder,
        security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme},
    },
};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    api::{Node, Page, Problem, Service},
    centre::Centre,
    http::{Origin, admit, needs_token},
};

const TOKEN: &str = "token";

#[derive(OpenApi)]
#[openapi(info(title = "wasmfed"), components(schemas(Problem)))]
struct Description;

pub fn router(centre: &Arc<Centre>, pages: Router) -> Router {
    let open = OpenApiRouter::with_openapi(Description::openapi())
        .routes(routes!(service))
        .routes(routes!(sessions::challenge))
        .routes(routes!(sessions::sign_in));
    let mut guarded = OpenApiRouter::default()
        .routes(routes!(sessions::session, sessions::sign_out))
        .routes(routes!(sessions::ticket))
        .routes(routes!(nodes))
        .routes(routes!(models::list_models))
        .routes(routes!(models::model))
        .routes(routes!(models::grant_model))
        .routes(routes!(models::publish, models::download, models::withdraw))
        .routes(routes!(federations::list_federations, registering::register))
        .routes(routes!(federations::federation, control::delete))
        .routes(routes!(federations::grant_federation))
        .routes(routes!(registering::fork))
        .routes(routes!(control::start))
        .routes(routes!(control::pause))
        .routes(routes!(control::cancel))
        .routes(routes!(results::results))
        .routes(routes!(results::report))
        .routes(routes!(results::archive))
        .routes(routes!(results::replay))
        .routes(routes!(domains::domain))
        .routes(routes!(domains::set_quota))
        .routes(routes!(domains::retire_keys))
        .routes(routes!(domains::revoke))
        .routes(routes!(domains::audit_log))
        .route_layer(from_fn(needs_token));
    for operation in operations(guarded.get_openapi_mut()) {
        operation.security = Some(vec![SecurityRequirement::new(TOKEN, [""; 0])]);
    }

    let (router, description) = open.merge(guarded).split_for_parts();
    let description = ([(header::CONTENT_TYPE, "application/json")], complete(description));
    router
        .route("/openapi.json", get(async move || description))
        .with_state(centre.clone())
        .merge(pages)
        .layer(from_fn_with_state(centre.clone(), admit))
}

/// Adds what all routes have in common.
fn complete(mut description: openapi::OpenApi) -> Bytes {
    let problem = Content::new(Some(Ref::from_schema_name("Problem")));
    let refusal =
        ResponseBuilder::new().description("Refused").content("application/json", problem);
    let refusal = refusal.build();
    for operation in operations(&mut description) {
        operation.responses.responses.insert("default".to_owned(), refusal.clone().into());
    }
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    description.components.get_or_insert_default().add_security_scheme(TOKEN, bearer);
    description.to_json().expect("every key is text").into()
}

fn operations(
    description: &mut openapi::OpenApi,
) -> impl Iterator<Item = &mut openapi::path::Operation> {
    let paths = description.paths.paths.values_mut();
    paths
        .flat_map(|it| [&mut it.get, &mut it.post, &mut it.put, &mut it.patch, &mut it.delete])
        .flatten()
}

/// Names the service and its release.
#[utoipa::path(get, path = "/v1/service", responses((status = OK, body = Service)))]
async fn service(Extension(Origin(name)): Extension<Origin>) -> Json<Service> {
    Json(Service { name, version: env!("CARGO_PKG_VERSION").to_owned() })
}

/// Lists all the nodes, with their load.
#[utoipa::path(get, path = "/v1/nodes", responses((status = OK, body = Page<Node>)))]
async fn nodes(State(centre): State<Arc<Centre>>) -> Json<Page<Node>> {
    Json(Page { items: centre.runs.nodes(), next: None })
}
