//! What roles may do with a model or a federation.

use rusqlite::params;
use serde::Serialize;

use super::{
    Db, Result,
    values::{Text, word},
};
use crate::api::{Grants, Permission};

/// What a permission is for.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Model,
    Federation,
}

pub fn of(db: Db<'_>, kind: Kind, id: u64) -> Result<Grants> {
    let sql = "SELECT role, permission FROM grants WHERE kind = ? AND id = ?";
    db.all(sql, params![Text(kind), id], |row| Ok((row.get(0)?, word(row, 1)?)))
}

pub fn set(db: Db<'_>, kind: Kind, id: u64, role: &str, to: Option<Permission>) -> Result<()> {
    match to {
        Some(permission) => db.run(
            "INSERT OR REPLACE INTO grants VALUES (?, ?, ?, ?)",
            params![Text(kind), id, role, Text(permission)],
        ),
        None => db.run(
            "DELETE FROM grants WHERE kind = ? AND id = ? AND role = ?",
            params![Text(kind), id, role],
        ),
    }
}
