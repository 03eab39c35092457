//! The JSON of the service's routes, which the service and its clients share.
//!
//! Answers may gain keys in later releases, so readers ignore those that they do not know.
//! Requests refuse unknown keys. Wall-clock times are seconds since 1970, in UTC.

mod access;
mod federations;
mod models;
mod nodes;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::{access::*, federations::*, models::*, nodes::*};

/// What anybody may know about a service.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Service {
    /// The origin under which it was reached, such as `https://sim.example.org`.
    pub name: String,
    /// The release of wasmfed.
    pub version: String,
}

/// The body of every answer with a status of 400 or more.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Problem {
    /// The cause.
    pub error: String,
    /// What to do about it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    /// The place in a submitted file, as `FILE:LINE:COLUMN`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<String>,
}

/// A part of a list.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Page<T> {
    /// Its items.
    pub items: Vec<T>,
    /// If there are more, the value of `after` that asks for them.
    pub next: Option<String>,
}
