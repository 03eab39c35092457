//! The service's state, in SQLite. The modules here hold all the SQL, and decide nothing.
//!
//! A write is one transaction, which is on the disk when it returns. Reads have connections of
//! their own, and never wait for it.

pub mod audit;
pub mod domains;
pub mod federations;
pub mod grants;
pub mod models;
pub mod tokens;
mod values;

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::Mutex,
};

use rusqlite::{Connection, OptionalExtension, Params, Row, TransactionBehavior};
use rusqlite_migration::{M, Migrations};

use crate::{Error, lock};

/// The schema's version is the number of these that have been applied.
const MIGRATIONS: &[M<'_>] = &[M::up(include_str!("migrations/1.sql"))];
/// Marks the file as ours: `wfed`.
const APPLICATION: i32 = 0x7766_6564;
const MOST_IDLE_READERS: usize = 16;
/// The largest number that SQLite stores.
pub const LARGEST: u64 = i64::MAX as u64;

pub type Result<T> = rusqlite::Result<T>;

pub struct Database {
    path: PathBuf,
    writer: Mutex<Connection>,
    readers: Mutex<Vec<Connection>>,
}

/// A connection, within a transaction.
#[derive(Clone, Copy)]
pub struct Db<'a>(&'a Connection);

/// A stretch of a list that is sorted by id, from the highest down.
#[derive(Clone, Copy)]
pub struct Window {
    pub below: u64,
    pub length: usize,
}

impl Database {
    /// Opens or makes the file, and brings its schema up to date.
    pub fn open(path: &Path) -> std::result::Result<Self, Error> {
        let unusable = |cause: String| Error::Database { path: path.to_owned(), cause };
        let failed = |error: rusqlite::Error| unusable(error.to_string());
        let mut writer = connect(path).map_err(failed)?;
        let number = |name| writer.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
        let version = number("user_version").map_err(failed)?;
        let is_blank = number("schema_version").map_err(failed)? == 0;
        if !is_blank && number("application_id").map_err(failed)? != APPLICATION {
            return Err(unusable("it belongs to another program".into()));
        }
        if version as usize > MIGRATIONS.len() {
            return Err(unusable(format!(
                "it has version {version}, which this release does not know: upgrade wasmfed"
            )));
        }
        writer.pragma_update(None, "application_id", APPLICATION).map_err(failed)?;
        writer.pragma_update(None, "journal_mode", "wal").map_err(failed)?;
        let migrated = Migrations::from_slice(MIGRATIONS).to_latest(&mut writer);
        migrated.map_err(|error| unusable(error.to_string()))?;
        Ok(Self { path: path.to_owned(), writer: writer.into(), readers: Mutex::default() })
    }

    /// Reads one consistent state.
    pub fn read<T, E: From<rusqlite::Error>>(
        &self,
        read: impl FnOnce(Db<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let idle = lock(&self.readers).pop();
        let mut reader = idle.map_or_else(|| connect(&self.path), Ok)?;
        let found = read(Db(&*reader.transaction()?));
        let mut readers = lock(&self.readers);
        if readers.len() < MOST_IDLE_READERS {
            readers.push(reader);
        }
        found
    }

    /// Makes all of a change or, after an error, none of it.
    pub fn write<T, E: From<rusqlite::Error>>(
        &self,
        write: impl FnOnce(Db<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let mut writer = lock(&self.writer);
        let transaction = writer.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let written = write(Db(&transaction))?;
        transaction.commit()?;
        Ok(written)
    }
}

fn connect(path: &Path) -> Result<Connection> {
    let connection = Connection::open(path)?;
    connection.set_prepared_statement_cache_capacity(64);
    connection.execute_batch(
        "PRAGMA foreign_keys = on; PRAGMA synchronous = full; PRAGMA journal_size_limit = 16777216",
    )?;
    Ok(connection)
}

impl Db<'_> {
    fn run(self, sql: &str, values: impl Params) -> Result<()> {
        self.0.prepare_cached(sql)?.execute(values).map(drop)
    }

    fn one<T>(
        self,
        sql: &str,
        values: impl Params,
        read: impl FnOnce(&Row<'_>) -> Result<T>,
    ) -> Result<T> {
        self.0.prepare_cached(sql)?.query_row(values, read)
    }

    fn find<T>(
        self,
        sql: &str,
        values: impl Params,
        read: impl FnOnce(&Row<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.one(sql, values, read).optional()
    }

    fn all<T, C: FromIterator<T>>(
        self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&Row<'_>) -> Result<T>,
    ) -> Result<C> {
        self.0.prepare_cached(sql)?.query_map(values, read)?.collect()
    }

    fn ids(self, sql: &str, values: impl Params) -> Result<Vec<u64>> {
        self.all(sql, values, |row| row.get(0))
    }
}

impl Window {
    /// The window of a union, from that of each part. Each part is one short scan of an index, so
    /// the cost does not grow with the table.
    fn of_union(self, parts: impl IntoIterator<Item = Vec<u64>>) -> impl Iterator<Item = u64> {
        BTreeSet::from_iter(parts.into_iter().flatten()).into_iter().rev().take(self.length)
    }
}
