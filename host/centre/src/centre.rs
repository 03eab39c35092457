//! What all requests share, and the frame in which a signed-in user's request is carried out.

use std::sync::{Arc, Mutex, MutexGuard, atomic::AtomicU64};

use axum::{extract::FromRequestParts, http::request::Parts};
use bytesize::ByteSize;
use tokio::sync::Semaphore;
use wasmfed_identity::RootPublic;

use crate::{
    Limits,
    api::Quota,
    challenges::Challenges,
    database::{
        Database, Db,
        audit::{self, Subject},
        domains,
    },
    http::{Budget, Names, Rates},
    lock,
    permissions::Caller,
    refusal::{Refusal, Result},
    running::Runs,
};

pub struct Centre {
    pub database: Arc<Database>,
    pub runs: Runs,
    pub authority: RootPublic,
    /// The domain whose admins run the service.
    pub operator: String,
    pub limits: Limits,
    pub names: Names,
    pub challenges: Challenges,
    pub rates: Rates,
    pub budget: Budget,
    pub submissions: Arc<Semaphore>,
    /// A federation's folder is made before its row, so its id is not the database's to choose.
    pub last_id: AtomicU64,
    pub turns: [Mutex<()>; 256],
    pub log: fn(&str),
}

impl Centre {
    /// Keeps other requests from changing a federation's state.
    pub fn turn(&self, id: u64) -> MutexGuard<'_, ()> {
        lock(&self.turns[(id % self.turns.len() as u64) as usize])
    }

    /// What is stored of a token. Under another root, no earlier token has a match.
    pub fn hash(&self, token: &str) -> [u8; 32] {
        blake3::hash((self.authority.fingerprint() + token).as_bytes()).into()
    }

    /// Demands that a domain's quota has room for `more`.
    pub fn needs_room(&self, db: Db<'_>, domain: &str, more: Quota) -> Result<()> {
        let domains::Standing { quota, usage, .. } = domains::standing(db, domain)?;
        let quota = quota.unwrap_or(self.limits.quota);
        let lacks = |part: fn(&Quota) -> u64| {
            part(&more) > 0 && part(&usage).saturating_add(part(&more)) > part(&quota)
        };
        let (most, remedy) = if lacks(|it| it.storage) {
            (format!("{} of storage", ByteSize(quota.storage)), "delete models or federations")
        } else if lacks(|it| it.federations) {
            (format!("{} federations", quota.federations), "delete some")
        } else if lacks(|it| it.active) {
            (format!("{} federations under way", quota.active), "wait for one, or pause it")
        } else {
            return Ok(());
        };
        Err(Refusal::conflict(format!("the domain `{domain}` would pass its quota of {most}"))
            .help(format!("{remedy}, or ask the operator for more")))
    }
}

/// Work that blocks. It goes on to its end even if the client hangs up, so nothing is half done.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Refusal::internal)?
}

/// A request with a valid token.
#[derive(Clone)]
pub struct Call {
    pub centre: Arc<Centre>,
    pub caller: Caller,
    /// What the audit log calls it.
    action: &'static str,
}

impl FromRequestParts<Arc<Centre>> for Call {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, centre: &Arc<Centre>) -> Result<Self> {
        let caller = parts.extensions.get::<Caller>().cloned();
        let caller = caller.ok_or_else(|| Refusal::internal("a route has no check of tokens"))?;
        Ok(Self { centre: centre.clone(), caller, action: "" })
    }
}

impl Call {
    /// Does the work of a request. A lack of permission goes into the audit log as `action`.
    pub async fn to<T: Send + 'static>(
        &self,
        action: &'static str,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let call = Self { action, ..self.clone() };
        blocking(move || {
            let done = work(&call);
            if let Some(subject) = done.as_ref().err().and_then(Refusal::denied) {
                call.write(|db| {
                    Ok(audit::add(db, &call.caller.identity, action, subject, false)?)
                })?;
            }
            done
        })
        .await
    }

    pub fn read<T>(&self, read: impl FnOnce(Db<'_>) -> Result<T>) -> Result<T> {
        self.centre.database.read(read)
    }

    pub fn write<T>(&self, write: impl FnOnce(Db<'_>) -> Result<T>) -> Result<T> {
        self.centre.database.write(write)
    }

    /// Enters the action in the audit log, in the transaction that carries it out.
    pub fn audit(&self, db: Db<'_>, subject: &Subject) -> Result<()> {
        Ok(audit::add(db, &self.caller.identity, self.action, subject, true)?)
    }

    /// The same, for an action that is carried out elsewhere.
    pub fn note(&self, subject: &Subject) -> Result<()> {
        self.write(|db| self.audit(db, subject))
    }
}
