//! What every request passes before it reaches a route, and every answer after it.
//!
//! `Host` keeps out a site whose name was pointed at this machine, and `Origin` the pages of other
//! sites. A token travels in a header that no browser adds by itself, so there are no cookies.

use std::sync::Arc;

use axum::{
    Extension,
    extract::{Request, State},
    http::{HeaderMap, header},
    middleware::Next,
    response::{IntoResponse, Response},
};

use super::Peer;
use crate::{
    browsers::{secure, single},
    centre::Centre,
    database::tokens::{self, Kind},
    permissions::Caller,
    refusal::{Fault, Refusal, Result},
};

/// The name under which a request has reached the service.
#[derive(Clone)]
pub struct Origin(pub String);

pub async fn admit(
    State(centre): State<Arc<Centre>>,
    Extension(peer): Extension<Peer>,
    mut request: Request,
    next: Next,
) -> Response {
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let mut response = match check(&centre, peer, &mut request) {
        Ok(()) => as_problem(next.run(request).await).await,
        Err(refusal) => refusal.into_response(),
    };
    if let Some(Fault(cause)) = response.extensions().get() {
        (centre.log)(&format!("{method} {} failed: {cause}", uri.path()));
    }
    secure(response.headers_mut());
    response
}

/// Guards all the routes but the open ones.
pub async fn needs_token(request: Request, next: Next) -> Result<Response> {
    if request.extensions().get::<Caller>().is_some() {
        return Ok(next.run(request).await);
    }
    let error = match request.headers().contains_key(header::AUTHORIZATION) {
        true => "the token is unknown, has expired or was revoked",
        false => "this needs a token",
    };
    Err(Refusal::unauthorized(error).help("sign in with `wasmfed login`"))
}

fn check(centre: &Centre, peer: Peer, request: &mut Request) -> Result<()> {
    let headers = request.headers();
    let origin = single(headers, header::HOST).and_then(|host| centre.names.of_host(host));
    let origin = origin.ok_or_else(|| {
        Refusal::forbidden("this service does not answer to that host name")
            .help("use the address that it printed when it started")
    })?;
    if headers.contains_key(header::ORIGIN) && single(headers, header::ORIGIN) != Some(origin) {
        return Err(Refusal::forbidden("this service does not answer to other origins"));
    }
    match caller(centre, headers)? {
        Some(caller) => {
            centre.rates.users.check(&caller.identity.to_string())?;
            request.extensions_mut().insert(caller);
        }
        None => centre.rates.strangers.check(&peer)?,
    }
    request.extensions_mut().insert(Origin(origin.to_owned()));
    Ok(())
}

/// One look-up by key, which waits for no writer, and so needs no thread of its own.
fn caller(centre: &Centre, headers: &HeaderMap) -> Result<Option<Caller>> {
    let parts = single(headers, header::AUTHORIZATION).and_then(|value| value.split_once(' '));
    let Some((_, token)) = parts.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) else {
        return Ok(None);
    };
    let token = centre.hash(token.trim());
    let identity = centre.database.read(|db| tokens::holder(db, Kind::Token, &token))?;
    Ok(identity.map(|identity| Caller {
        is_at_home: identity.domain == centre.operator,
        identity,
        token,
    }))
}

/// Gives the router's own refusals, which are plain text or empty, the form of all others.
async fn as_problem(response: Response) -> Response {
    let (status, kind) = (response.status(), response.headers().get(header::CONTENT_TYPE));
    if !status.is_client_error() || kind.is_some_and(|kind| kind == "application/json") {
        return response;
    }
    let text = axum::body::to_bytes(response.into_body(), 1 << 16).await.unwrap_or_default();
    let refusal = match text.is_empty() {
        true => Refusal::new(status, "there is no such route").help("/openapi.json lists them"),
        false => Refusal::new(status, String::from_utf8_lossy(&text)),
    };
    refusal.into_response()
}
