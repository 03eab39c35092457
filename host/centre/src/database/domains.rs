//! Each domain's quota, its use of the service, and what has been revoked in it.

use rusqlite::params;

use super::{
    Db, Result,
    values::{Text, json},
};
use crate::api::Quota;

#[derive(Default)]
pub struct Standing {
    /// The lowest serial number of its key that is accepted.
    pub serial: u32,
    /// Unless it has the service's default.
    pub quota: Option<Quota>,
    pub usage: Quota,
}

pub fn standing(db: Db<'_>, domain: &str) -> Result<Standing> {
    let sql = "SELECT serial, quota, storage, federations, active FROM domains WHERE name = ?";
    let found = db.find(sql, [domain], |row| {
        let usage = Quota { storage: row.get(2)?, federations: row.get(3)?, active: row.get(4)? };
        Ok(Standing { serial: row.get(0)?, quota: json(row, 1)?, usage })
    });
    found.map(Option::unwrap_or_default)
}

pub fn set_quota(db: Db<'_>, domain: &str, quota: Quota) -> Result<()> {
    db.run(
        "INSERT INTO domains (name, quota) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET quota = ?2",
        params![domain, Text(quota)],
    )
}

/// Accepts no key below `serial` from now on, and ends the tokens that came from one.
pub fn set_serial(db: Db<'_>, domain: &str, serial: u32) -> Result<()> {
    db.run(
        "INSERT INTO domains (name, serial) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET serial = ?2",
        params![domain, serial],
    )?;
    db.run("DELETE FROM tokens WHERE domain = ? AND serial < ?", params![domain, serial])
}

/// Adds a domain, unless it is known.
pub fn add(db: Db<'_>, domain: &str) -> Result<()> {
    db.run("INSERT OR IGNORE INTO domains (name) VALUES (?)", [domain])
}

pub fn revoked_users(db: Db<'_>, domain: &str) -> Result<Vec<String>> {
    let sql = "SELECT user FROM revoked_users WHERE domain = ? ORDER BY user";
    db.all(sql, [domain], |row| row.get(0))
}

pub fn is_revoked(db: Db<'_>, domain: &str, user: &str) -> Result<bool> {
    let sql = "SELECT count(*) FROM revoked_users WHERE domain = ? AND user = ?";
    db.one(sql, [domain, user], |row| row.get(0))
}

/// Either way, the user's tokens end.
pub fn set_revoked(db: Db<'_>, domain: &str, user: &str, revoked: bool) -> Result<()> {
    let sql = match revoked {
        true => "INSERT OR IGNORE INTO revoked_users VALUES (?, ?)",
        false => "DELETE FROM revoked_users WHERE domain = ? AND user = ?",
    };
    db.run(sql, [domain, user])?;
    db.run("DELETE FROM tokens WHERE domain = ? AND user = ?", [domain, user])
}
