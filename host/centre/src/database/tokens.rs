//! Tokens and tickets. Only their hashes are stored, so a copy of the database signs nobody in.

use rusqlite::params;
use serde::Serialize;
use wasmfed_identity::Identity;

use super::{
    Db, Result,
    values::{Text, json},
};
use crate::now;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Token,
    Ticket,
}

pub fn add(db: Db<'_>, kind: Kind, hash: &[u8; 32], holder: &Identity, expires: u64) -> Result<()> {
    db.run("DELETE FROM tokens WHERE expires <= ?", [now()])?;
    let Identity { domain, user, serial, .. } = holder;
    db.run(
        "INSERT INTO tokens VALUES (?, ?, ?, ?, ?, ?, ?)",
        params![hash, Text(kind), domain, user, serial, Text(holder), expires],
    )
}

/// Whom it stands for, unless it has lapsed.
pub fn holder(db: Db<'_>, kind: Kind, hash: &[u8; 32]) -> Result<Option<Identity>> {
    let sql = "SELECT identity FROM tokens WHERE hash = ? AND kind = ? AND expires > ?";
    db.find(sql, params![hash, Text(kind), now()], |row| json(row, 0))
}

pub fn remove(db: Db<'_>, hash: &[u8; 32]) -> Result<()> {
    db.run("DELETE FROM tokens WHERE hash = ?", [hash])
}
