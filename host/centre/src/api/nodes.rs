//! The nodes and their load.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A machine that carries federations out.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Node {
    /// Its name.
    pub name: String,
    /// The share of its memory that is in use, from 0 to 1.
    pub memory: f64,
    /// The same of its processors.
    pub cpu: f64,
    /// The same of its network.
    pub network: f64,
    /// The federates that it runs.
    pub federates: u64,
    /// How many more it can take: its supported federate number. It is `null` if there is no limit.
    pub room: Option<u64>,
    /// How many it could take if nothing else ran on its machine, or `null` likewise.
    pub capacity: Option<u64>,
    /// Whether any of the three shares is above what the service allows.
    pub overloaded: bool,
}
