//! The federations that have been registered. Their inputs and results are in run folders.

use rusqlite::{Row, params};

use super::{
    Db, LARGEST, Result, Window,
    values::{Text, json, word},
};
use crate::{
    api::{self, Progress, State},
    permissions::{Caller, Owner},
};

#[derive(Clone)]
pub struct Federation {
    pub id: u64,
    pub owner: Owner,
    pub name: String,
    pub state: State,
    pub has_failures: bool,
    pub registered: u64,
    pub parent: Option<u64>,
    pub pace: Option<f64>,
}

impl From<Federation> for api::Federation {
    fn from(stored: Federation) -> Self {
        let Federation { id, owner, name, state, has_failures, registered, parent, .. } = stored;
        Self { id, name, owner: owner.to_string(), state, has_failures, registered, parent }
    }
}

pub struct Details {
    pub message: Option<String>,
    /// The references to the registry.
    pub models: Vec<String>,
    pub progress: Progress,
    pub manifest: String,
}

/// A finished federation has a message only if scenarios have failed.
const ALL: &str = "SELECT id, domain, user, name, state, registered, parent, pace,
        state = 'finished'
        AND EXISTS (SELECT 1 FROM details WHERE federation = id AND message IS NOT NULL)
    FROM federations";

fn federation(row: &Row<'_>) -> Result<Federation> {
    Ok(Federation {
        id: row.get(0)?,
        owner: Owner { domain: row.get(1)?, user: row.get(2)? },
        name: row.get(3)?,
        state: word(row, 4)?,
        registered: row.get(5)?,
        parent: row.get(6)?,
        pace: row.get(7)?,
        has_failures: row.get(8)?,
    })
}

pub fn find(db: Db<'_>, id: u64) -> Result<Option<Federation>> {
    db.find(&format!("{ALL} WHERE id = ?"), [id.min(LARGEST)], federation)
}

pub fn details(db: Db<'_>, id: u64) -> Result<Details> {
    let sql = "SELECT message, models, progress, manifest FROM details WHERE federation = ?";
    db.one(sql, [id], |row| {
        let (models, progress) = (json(row, 1)?, json(row, 2)?);
        Ok(Details { message: row.get(0)?, models, progress, manifest: row.get(3)? })
    })
}

/// Those that are queued or running, the oldest first.
pub fn active(db: Db<'_>) -> Result<Vec<Federation>> {
    db.all(&format!("{ALL} WHERE active ORDER BY id"), [], federation)
}

/// The highest id that has ever been stored.
pub fn last_id(db: Db<'_>) -> Result<u64> {
    let sql = "SELECT seq FROM sqlite_sequence WHERE name = 'federations'";
    db.find(sql, [], |row| row.get(0)).map(Option::unwrap_or_default)
}

/// Those that a caller owns or has been granted.
pub fn list(db: Db<'_>, caller: &Caller, window: Window) -> Result<Vec<Federation>> {
    let (Owner { domain, user }, Window { below, length }) = (caller.owner(), window);
    let own = match caller.is_admin() {
        true => db.ids(OF_DOMAIN, params![domain, below, length]),
        false => db.ids(OF_USER, params![domain, user, below, length]),
    };
    let granted = caller.roles().map(|role| db.ids(OF_ROLE, params![role, below, length]));
    let parts = granted.chain([own]).collect::<Result<Vec<_>>>()?;
    window.of_union(parts).filter_map(|id| find(db, id).transpose()).collect()
}

const OF_DOMAIN: &str = "SELECT id FROM federations INDEXED BY federations_by_domain
    WHERE domain = ? AND id < ? ORDER BY id DESC LIMIT ?";
const OF_USER: &str = "SELECT id FROM federations INDEXED BY federations_by_user
    WHERE domain = ? AND user = ? AND id < ? ORDER BY id DESC LIMIT ?";
const OF_ROLE: &str = "SELECT id FROM grants INDEXED BY grants_by_role
    WHERE kind = 'federation' AND role = ? AND id < ? ORDER BY id DESC LIMIT ?";

/// `bytes` is the size of its run folder.
pub fn add(db: Db<'_>, new: &Federation, details: &Details, bytes: u64) -> Result<()> {
    let Federation { id, owner, name, state, registered, parent, pace, .. } = new;
    let Owner { domain, user } = owner;
    db.run(
        "INSERT INTO federations VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        params![id, domain, user, name, Text(state), registered, parent, pace, bytes],
    )?;
    let Details { message, models, progress, manifest } = details;
    db.run(
        "INSERT INTO details VALUES (?, ?, ?, ?, ?)",
        params![id, message, Text(models), Text(progress), manifest],
    )
}

pub fn set_state(db: Db<'_>, id: u64, state: State, message: Option<&str>) -> Result<()> {
    let sql = "UPDATE federations SET state = ?1 WHERE id = ?2 AND state != ?1";
    db.run(sql, params![Text(state), id])?;
    let sql = "UPDATE details SET message = ?1 WHERE federation = ?2 AND message IS NOT ?1";
    db.run(sql, params![message, id])
}

pub fn set_pace(db: Db<'_>, id: u64, pace: Option<f64>) -> Result<()> {
    db.run("UPDATE federations SET pace = ? WHERE id = ?", params![pace, id])
}

pub fn set_bytes(db: Db<'_>, id: u64, bytes: u64) -> Result<()> {
    db.run("UPDATE federations SET bytes = ? WHERE id = ?", [bytes, id])
}

pub fn set_progress(db: Db<'_>, id: u64, progress: &Progress) -> Result<()> {
    db.run("UPDATE details SET progress = ? WHERE federation = ?", params![Text(progress), id])
}

pub fn remove(db: Db<'_>, id: u64) -> Result<()> {
    db.run("DELETE FROM federations WHERE id = ?", [id])
}

#[cfg(test)]
mod tests {
    use rusqlite::{StatementStatus, params_from_iter};

    use super::*;
    use crate::database::Database;

    /// SQLite's count of its own instructions stands in for the time.
    #[test]
    fn the_work_of_listing_does_not_grow_with_the_table() {
        let work = |rows: u32| {
            let folder = tempfile::tempdir().unwrap();
            let database = Database::open(&folder.path().join("db")).unwrap();
            database.write(|db| {
                db.0.execute_batch(&format!(
                    "INSERT INTO domains (name) VALUES ('a'), ('b');
                     WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {rows})
                     INSERT INTO federations SELECT
                       i, iif(i <= 60, 'a', 'b'), 'u', '', 'finished', 0, NULL, NULL, 0 FROM n;
                     INSERT INTO grants SELECT 'federation', id, domain || '/r', 'view'
                     FROM federations"
                ))?;
                let queries: [(_, &[_]); _] =
                    [(OF_DOMAIN, &["a"]), (OF_USER, &["a", "u"]), (OF_ROLE, &["a/r"]), (OF_DOMAIN, &["b"])];
                let steps = queries.map(|(sql, keys)| {
                    let values = params_from_iter(keys.iter().chain(&["99999", "20"]));
                    let mut statement = db.0.prepare(sql).unwrap();
                    assert_eq!(statement.query_map(values, |_| Ok(())).unwrap().count(), 20);
                    statement.get_status(StatementStatus::VmStep)
                });
                Result::Ok(steps)
            })
        };
        assert_eq!(work(100), work(10_000));
    }
}
