//! The registry: models, their versions, and the bytes of each.

use rusqlite::{Row, params};

use super::{
    Db, Result,
    values::{Text, json, word},
};
use crate::{
    api::{ModelKind, Version},
    permissions::{Caller, Owner},
};

pub struct Model {
    pub id: u64,
    /// `DOMAIN/NAME`.
    pub name: String,
    pub kind: ModelKind,
    pub owner: Owner,
}

fn model(row: &Row<'_>) -> Result<Model> {
    let owner = Owner { domain: row.get(3)?, user: row.get(4)? };
    Ok(Model { id: row.get(0)?, name: row.get(1)?, kind: word(row, 2)?, owner })
}

pub fn find(db: Db<'_>, name: &str) -> Result<Option<Model>> {
    db.find("SELECT id, name, kind, domain, user FROM models WHERE name = ?", [name], model)
}

pub fn add(db: Db<'_>, name: &str, kind: ModelKind, owner: &Owner) -> Result<Model> {
    let sql = "INSERT INTO models VALUES (NULL, ?, ?, ?, ?) RETURNING id, name, kind, domain, user";
    db.one(sql, params![name, Text(kind), owner.domain, owner.user], model)
}

/// The models that a caller owns or has been granted, and that have a version, by name.
pub fn list(db: Db<'_>, caller: &Caller, after: &str, length: usize) -> Result<Vec<Model>> {
    let sql = "SELECT id, name, kind, domain, user FROM models AS m
        WHERE name > ?
          AND (domain = ? AND (user = ? OR ?) OR EXISTS (
            SELECT 1 FROM grants
            WHERE kind = 'model' AND id = m.id AND role IN (SELECT value FROM json_each(?))))
          AND EXISTS (
            SELECT 1 FROM versions AS v JOIN contents AS c ON c.version = v.id WHERE model = m.id)
        ORDER BY name LIMIT ?";
    let (Owner { domain, user }, roles) = (caller.owner(), Vec::from_iter(caller.roles()));
    db.all(sql, params![after, domain, user, caller.is_admin(), Text(roles), length], model)
}

/// The versions that have not been withdrawn, the latest first.
pub fn versions(db: Db<'_>, model: &Model) -> Result<Vec<Version>> {
    let sql = "SELECT v.version, hash, v.bytes, published, description, parameters
        FROM versions AS v JOIN contents AS c ON c.version = v.id
        WHERE model = ? ORDER BY v.id DESC";
    db.all(sql, [model.id], |row| version(model, row))
}

fn version(model: &Model, row: &Row<'_>) -> Result<Version> {
    Ok(Version {
        reference: format!("{}@{}", model.name, row.get_ref(0)?.as_str()?),
        hash: row.get(1)?,
        bytes: row.get(2)?,
        published: row.get(3)?,
        description: row.get(4)?,
        parameters: json(row, 5)?,
    })
}

/// A version that was ever published.
pub struct Published {
    pub id: u64,
    pub version: Version,
    pub is_withdrawn: bool,
}

pub fn find_version(db: Db<'_>, model: &Model, name: &str) -> Result<Option<Published>> {
    let sql = "SELECT v.version, hash, v.bytes, published, description, parameters, v.id,
            c.version IS NULL
        FROM versions AS v LEFT JOIN contents AS c ON c.version = v.id
        WHERE model = ? AND v.version = ?";
    db.find(sql, params![model.id, name], |row| {
        Ok(Published { version: version(model, row)?, id: row.get(6)?, is_withdrawn: row.get(7)? })
    })
}

/// Adds a version, or brings a withdrawn one back.
pub fn publish(db: Db<'_>, model: &Model, name: &str, about: &Version, bytes: &[u8]) -> Result<()> {
    let Version { hash, published, description, parameters, .. } = about;
    let id: u64 = db.one(
        "INSERT INTO versions VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7)
         ON CONFLICT DO UPDATE SET published = ?5, description = ?6, parameters = ?7 RETURNING id",
        params![model.id, name, hash, bytes.len(), published, description, Text(parameters)],
        |row| row.get(0),
    )?;
    db.run("INSERT INTO contents VALUES (?, ?, ?)", params![id, model.owner.domain, bytes])
}

pub fn contents(db: Db<'_>, version: &Published) -> Result<Vec<u8>> {
    db.one("SELECT bytes FROM contents WHERE version = ?", [version.id], |row| row.get(0))
}

pub fn withdraw(db: Db<'_>, version: &Published) -> Result<()> {
    db.run("DELETE FROM contents WHERE version = ?", [version.id])
}
