//! What admins do: quotas, revocation and the audit log.

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use wasmfed_identity::check_name;

use super::paging::Paging;
use crate::{
    api::{AuditEntry, CurrentKey, Domain, Page, Quota, Revocation, User},
    centre::Call,
    database::{
        audit::{self, Subject},
        domains,
    },
    http::Sent,
    refusal::{Refusal, Result},
};

fn subject(domain: &str) -> Result<Subject> {
    check_name(domain).map_err(Refusal::invalid)?;
    Ok(Subject::new(domain, domain))
}

/// Tells a domain's admins, and the operator, its quota, its use and what is revoked in it.
#[utoipa::path(get, path = "/v1/domains/{domain}", responses((status = OK, body = Domain)))]
pub async fn domain(call: Call, Path(domain): Path<String>) -> Result<Json<Domain>> {
    call.to("view", move |call| {
        call.caller.needs_admin(&subject(&domain)?)?;
        call.read(|db| {
            let domains::Standing { serial, quota, usage } = domains::standing(db, &domain)?;
            let quota = quota.unwrap_or(call.centre.limits.quota);
            Ok(Json(Domain { quota, usage, serial, revoked: domains::revoked_users(db, &domain)? }))
        })
    })
    .await
}

/// Sets a domain's quota. For the operator.
#[utoipa::path(
    put, path = "/v1/domains/{domain}/quota", request_body = Quota, responses((status = NO_CONTENT))
)]
pub async fn set_quota(
    call: Call,
    Path(domain): Path<String>,
    Sent(quota): Sent<Quota>,
) -> Result<StatusCode> {
    call.to("set-quota", move |call| {
        let Quota { storage, federations, active } = quota;
        let detail = format!("storage={storage} federations={federations} active={active}");
        let subject = subject(&domain)?.with(detail);
        call.caller.needs_operator(&subject)?;
        call.write(|db| {
            domains::set_quota(db, &domain, quota)?;
            call.audit(db, &subject)
        })?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}

/// Retires a domain's keys below a serial number, and ends their tokens. For the operator.
#[utoipa::path(
    put, path = "/v1/domains/{domain}/key", request_body = CurrentKey,
    responses((status = NO_CONTENT))
)]
pub async fn retire_keys(
    call: Call,
    Path(domain): Path<String>,
    Sent(CurrentKey { serial }): Sent<CurrentKey>,
) -> Result<StatusCode> {
    call.to("retire-keys", move |call| {
        let subject = subject(&domain)?.with(format_args!("below {serial}"));
        call.caller.needs_operator(&subject)?;
        call.write(|db| {
            // Else a stolen key of the operator's own domain could shut out its replacement.
            if domain == call.centre.operator && serial > call.caller.identity.serial {
                return Err(Refusal::conflict("that would retire your own key")
                    .help("sign in with a key under the new one, which retires the others"));
            }
            domains::set_serial(db, &domain, serial)?;
            call.audit(db, &subject)
        })?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}

/// Keeps a user out or lets them back in, and ends their tokens. For their admins and the operator.
#[utoipa::path(
    put, path = "/v1/domains/{domain}/users/{user}", request_body = Revocation,
    responses((status = OK, body = User))
)]
pub async fn revoke(
    call: Call,
    Path((domain, user)): Path<(String, String)>,
    Sent(Revocation { revoked }): Sent<Revocation>,
) -> Result<Json<User>> {
    call.to(if revoked { "revoke" } else { "readmit" }, move |call| {
        check_name(&user).map_err(Refusal::invalid)?;
        let subject = Subject { name: format!("{user}@{domain}"), ..subject(&domain)? };
        call.caller.needs_admin(&subject)?;
        if revoked && subject.name == call.caller.identity.to_string() {
            return Err(Refusal::conflict("you cannot revoke yourself").help("ask another admin"));
        }
        call.write(|db| {
            domains::set_revoked(db, &domain, &user, revoked)?;
            call.audit(db, &subject)?;
            Ok(Json(User { has_signed_in: audit::has_signed_in(db, &domain, &user)? }))
        })
    })
    .await
}

/// Lists the audit log, the newest first: for an admin their domain's part, for the operator all.
#[utoipa::path(
    get, path = "/v1/audit", params(Paging), responses((status = OK, body = Page<AuditEntry>))
)]
pub async fn audit_log(call: Call, Query(paging): Query<Paging>) -> Result<Json<Page<AuditEntry>>> {
    call.to("audit", move |call| {
        let domain = &*call.caller.identity.domain;
        call.caller.needs_admin(&subject(domain)?)?;
        let part = Some(domain).filter(|_| !call.caller.is_operator());
        let entries = call.read(|db| Ok(audit::list(db, part, paging.window()?)?))?;
        Ok(Json(paging.page(entries, |entry| entry.id)))
    })
    .await
}
