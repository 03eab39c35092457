//! The audit log. Entries are added, and never changed or removed.

use rusqlite::params;
use wasmfed_identity::Identity;

use super::{Db, Result, Window};
use crate::{api::AuditEntry, now};

/// What an entry is about.
#[derive(Clone, Debug)]
pub struct Subject {
    /// The domain that it belongs to, whose admins see the entry.
    pub domain: String,
    pub name: String,
}

impl Subject {
    pub fn new(domain: &str, name: impl ToString) -> Self {
        Self { domain: domain.to_owned(), name: name.to_string() }
    }

    /// The same, with a word on what is done to it.
    pub fn with(self, detail: impl std::fmt::Display) -> Self {
        Self { name: format!("{} {detail}", self.name), ..self }
    }
}

pub fn add(
    db: Db<'_>,
    actor: &Identity,
    action: &str,
    subject: &Subject,
    allowed: bool,
) -> Result<()> {
    db.run(
        "INSERT INTO audit VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        params![now(), actor.domain, actor.user, action, subject.domain, subject.name, allowed],
    )
}

pub fn has_signed_in(db: Db<'_>, domain: &str, user: &str) -> Result<bool> {
    let sql = "SELECT EXISTS (SELECT 1 FROM audit
        WHERE actor_domain = ? AND actor_user = ? AND action = 'sign-in' AND allowed)";
    db.one(sql, [domain, user], |row| row.get(0))
}

/// What a domain's users did and what was done to its things or, without a domain, everything.
pub fn list(db: Db<'_>, domain: Option<&str>, window: Window) -> Result<Vec<AuditEntry>> {
    let part = |condition: &str| {
        let sql =
            format!("SELECT id FROM audit WHERE {condition} AND id < ? ORDER BY id DESC LIMIT ?");
        db.ids(&sql, params![domain, window.below, window.length])
    };
    let parts = match domain {
        Some(_) => vec![part("actor_domain = ?")?, part("subject_domain = ?")?],
        None => vec![part("? IS NULL")?],
    };
    window.of_union(parts).map(|id| entry(db, id)).collect()
}

fn entry(db: Db<'_>, id: u64) -> Result<AuditEntry> {
    let sql = "SELECT time, actor_user || '@' || actor_domain, action, subject, allowed
               FROM audit WHERE id = ?";
    db.one(sql, [id], |row| {
        let (time, actor, action, subject, allowed) = row.try_into()?;
        Ok(AuditEntry { id, time, actor, action, subject, allowed })
    })
}
