//! Signing in, permissions, quotas and the audit log.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Something to sign, which can be traded for a token once.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Challenge {
    /// The service's origin. A client signs only the origin that it has dialled.
    pub service: String,
    /// What makes the challenge unique.
    pub nonce: String,
    /// When it lapses.
    pub expires: u64,
}

/// What is traded for a token.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SignIn {
    /// A signed challenge: its `identity`, `challenge` and `signature`.
    #[schema(value_type = Object)]
    Proof(wasmfed_identity::Proof),
    /// A ticket.
    Ticket(String),
}

/// Hands a session on to a browser, so that no token appears in an address.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct Ticket {
    /// It can be traded for a token once, within a minute.
    pub ticket: String,
}

/// What signing in gives.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct Token {
    /// The secret, for the header `Authorization: Bearer TOKEN`.
    pub token: String,
    /// Whom it stands for.
    pub session: Session,
}

/// A user who has signed in.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Session {
    /// The user's domain.
    pub domain: String,
    /// The user's name in it.
    pub user: String,
    /// The roles that the domain gave the user.
    pub roles: Vec<String>,
    /// When the token lapses.
    pub expires: u64,
}

/// What a role may do. A model takes `run` or `download`, and a federation `view` or `control`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Permission {
    /// See the model, and use it in federations.
    Run,
    /// The same, and get its code and snapshots.
    Download,
    /// See the federation and its results.
    View,
    /// The same, and start, pause and cancel it.
    Control,
}

/// Permissions by role, which is written `DOMAIN/ROLE`.
pub type Grants = BTreeMap<String, Permission>;

/// Changes to permissions, by `DOMAIN/ROLE`. `null` takes a role's permission away.
pub type GrantChanges = BTreeMap<String, Option<Permission>>;

/// What a domain uses, or may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Quota {
    /// The bytes of its models, submissions and run folders.
    pub storage: u64,
    /// Its federations.
    pub federations: u64,
    /// Those of them that are queued or running.
    pub active: u64,
}

/// A domain's standing with the service.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Domain {
    /// What it may use.
    pub quota: Quota,
    /// What it uses.
    pub usage: Quota,
    /// The lowest serial number of its key that is accepted.
    pub serial: u32,
    /// Its users who may not sign in.
    pub revoked: Vec<String>,
}

/// Retires a domain's earlier keys, and all that they have issued.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CurrentKey {
    /// The lowest serial number to accept.
    pub serial: u32,
}

/// Whether a user may sign in. Setting it either way ends all the user's tokens.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Revocation {
    /// Whether the user is kept out.
    pub revoked: bool,
}

/// What the service knows of a user who was revoked or readmitted.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
pub struct User {
    /// Whether they have ever signed in. If not, the name may be misspelt.
    pub has_signed_in: bool,
}

/// An entry of the audit log.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct AuditEntry {
    /// Its number. Later entries have higher ones.
    pub id: u64,
    /// When it was made.
    pub time: u64,
    /// Who acted, as `USER@DOMAIN`.
    pub actor: String,
    /// What they did or tried, such as `publish`.
    pub action: String,
    /// To what.
    pub subject: String,
    /// Whether it was allowed.
    pub allowed: bool,
}
