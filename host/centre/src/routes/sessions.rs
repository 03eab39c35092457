//! Signing in and out.

use std::sync::Arc;

use axum::{Extension, Json, extract::State, http::StatusCode};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use wasmfed_identity::{Identity, Proof};

use crate::{
    api::{Challenge, Session, SignIn, Ticket, Token},
    centre::{Call, Centre, blocking},
    challenges::random,
    database::{
        Db,
        audit::{self, Subject},
        domains,
        tokens::{self, Kind},
    },
    http::{Origin, Peer, Sent},
    now,
    refusal::{Refusal, Result},
};

const TICKET_SECONDS: u64 = 60;

impl From<Identity> for Session {
    fn from(Identity { domain, user, roles, expires, .. }: Identity) -> Self {
        Self { domain, user, roles: Vec::from_iter(roles), expires }
    }
}

/// Makes a challenge, which can be answered once, within a minute.
#[utoipa::path(post, path = "/v1/challenges", responses((status = OK, body = Challenge)))]
pub async fn challenge(
    State(centre): State<Arc<Centre>>,
    Extension(Origin(service)): Extension<Origin>,
) -> Result<Json<Challenge>> {
    centre.challenges.issue(&service, now()).map(Json)
}

/// Trades a signed challenge, or a ticket, for a token.
#[utoipa::path(
    post, path = "/v1/tokens", request_body = SignIn, responses((status = OK, body = Token))
)]
pub async fn sign_in(
    State(centre): State<Arc<Centre>>,
    Extension(Origin(service)): Extension<Origin>,
    Extension(peer): Extension<Peer>,
    Sent(offer): Sent<SignIn>,
) -> Result<Json<Token>> {
    centre.rates.sign_ins.check(&peer)?;
    let token = blocking(move || match offer {
        SignIn::Proof(proof) => by_proof(&centre, &service, proof),
        SignIn::Ticket(ticket) => by_ticket(&centre, &ticket),
    });
    token.await.map(Json)
}

/// A signature that fails leaves no entry in the audit log, as anybody can claim any name.
fn by_proof(centre: &Centre, service: &str, proof: Proof) -> Result<Token> {
    let challenge = centre.challenges.recognize(service, &proof.challenge.nonce)?;
    centre.authority.verify(&proof, service, now()).map_err(Refusal::unauthorized)?;
    centre.challenges.use_up(challenge, now())?;

    let expires = proof.identity.expires.min(now() + centre.limits.session);
    let identity = Identity { expires, ..proof.identity };
    let subject = Subject::new(&identity.domain, service);
    let token = centre.database.write(|db| {
        let Identity { domain, user, serial, .. } = &identity;
        let lowest = domains::standing(db, domain)?.serial;
        let objection = if *serial < lowest {
            Some(format!("the key of `{domain}` that issued yours has been replaced"))
        } else {
            domains::is_revoked(db, domain, user)?.then(|| format!("{identity} has been revoked"))
        };
        audit::add(db, &identity, "sign-in", &subject, objection.is_none())?;
        if let Some(objection) = objection {
            return Ok(Err(Refusal::unauthorized(objection).help("ask your domain's admin")));
        }
        domains::add(db, domain)?;
        // Only the root can have made a later key, and it does so to replace the earlier ones.
        if *serial > lowest {
            domains::set_serial(db, domain, *serial)?;
        }
        issue(centre, db, Kind::Token, &identity, expires).map(Ok)
    });
    Ok(Token { token: token??, session: identity.into() })
}

fn by_ticket(centre: &Centre, ticket: &str) -> Result<Token> {
    let hash = centre.hash(ticket);
    centre.database.write(|db| {
        let identity = tokens::holder(db, Kind::Ticket, &hash)?.ok_or_else(|| {
            Refusal::unauthorized("the ticket is unknown, has been used or has lapsed")
                .help("sign in with `wasmfed login`")
        })?;
        tokens::remove(db, &hash)?;
        audit::add(db, &identity, "sign-in", &Subject::new(&identity.domain, "by ticket"), true)?;
        let token = issue(centre, db, Kind::Token, &identity, identity.expires)?;
        Ok(Token { token, session: identity.into() })
    })
}

fn issue(centre: &Centre, db: Db<'_>, kind: Kind, to: &Identity, expires: u64) -> Result<String> {
    let secret = BASE64.encode(random::<32>().map_err(Refusal::internal)?);
    tokens::add(db, kind, &centre.hash(&secret), to, expires)?;
    Ok(secret)
}

/// Makes a ticket, which a browser trades for a token that ends no later than the caller's.
#[utoipa::path(post, path = "/v1/tickets", responses((status = OK, body = Ticket)))]
pub async fn ticket(call: Call) -> Result<Json<Ticket>> {
    call.to("ticket", |call| {
        call.write(|db| {
            // The token may have been revoked since the request came in.
            let holder = tokens::holder(db, Kind::Token, &call.caller.token)?;
            let holder = holder.ok_or_else(|| Refusal::unauthorized("the token has ended"))?;
            let expires = holder.expires.min(now() + TICKET_SECONDS);
            Ok(Json(Ticket { ticket: issue(&call.centre, db, Kind::Ticket, &holder, expires)? }))
        })
    })
    .await
}

/// Says whom the token stands for.
#[utoipa::path(get, path = "/v1/session", responses((status = OK, body = Session)))]
pub async fn session(call: Call) -> Json<Session> {
    Json(call.caller.identity.into())
}

/// Ends the token.
#[utoipa::path(delete, path = "/v1/session", responses((status = NO_CONTENT)))]
pub async fn sign_out(call: Call) -> Result<StatusCode> {
    call.to("sign-out", |call| {
        let identity = &call.caller.identity;
        call.write(|db| {
            tokens::remove(db, &call.caller.token)?;
            call.audit(db, &Subject::new(&identity.domain, identity))
        })?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
