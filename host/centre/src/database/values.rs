//! How values that SQLite has no type for are kept in columns of text.

use rusqlite::{
    Error, Row, ToSql,
    types::{ToSqlOutput, Type},
};
use serde::{
    Serialize,
    de::{DeserializeOwned, IntoDeserializer, value},
};

use super::Result;

/// A value as JSON, except that the variant of a plain enum is its bare name.
pub struct Text<T>(pub T);

impl<T: Serialize> ToSql for Text<T> {
    fn to_sql(&self) -> Result<ToSqlOutput<'_>> {
        let json = serde_json::to_string(&self.0);
        let json = json.map_err(|error| Error::ToSqlConversionFailure(error.into()))?;
        Ok(json.trim_matches('"').to_owned().into())
    }
}

/// Reads a plain enum.
pub fn word<T: DeserializeOwned>(row: &Row<'_>, column: usize) -> Result<T> {
    T::deserialize(row.get_ref(column)?.as_str()?.into_deserializer())
        .map_err(|error: value::Error| damaged(column, error))
}

/// Reads anything else. SQL's null is JSON's.
pub fn json<T: DeserializeOwned>(row: &Row<'_>, column: usize) -> Result<T> {
    serde_json::from_str(row.get_ref(column)?.as_str_or_null()?.unwrap_or("null"))
        .map_err(|error| damaged(column, error))
}

fn damaged(column: usize, cause: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::FromSqlConversionFailure(column, Type::Text, cause.into())
}
