//! The registry.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Grants, Permission};

/// A component or a FOM module, in all its versions.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Model {
    /// `DOMAIN/NAME`.
    pub name: String,
    /// What it is.
    pub kind: ModelKind,
    /// Who first published it, as `USER@DOMAIN`.
    pub owner: String,
    /// What the caller may do with it.
    pub permission: Permission,
    /// Its versions, the latest published first.
    pub versions: Vec<Version>,
    /// Who else may use it. Only those who can change this are told.
    #[schema(value_type = Option<BTreeMap<String, Permission>>)]
    pub grants: Option<Grants>,
}

/// What a model is, which its bytes tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ModelKind {
    /// A WebAssembly component, for a federate's `model`.
    Component,
    /// A FOM module, for a `fom` list.
    Fom,
}

impl fmt::Display for ModelKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Component => "a component",
            Self::Fom => "a FOM module",
        })
    }
}

/// One version of a model. Its contents never change.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Version {
    /// What a manifest calls it: `DOMAIN/NAME@VERSION`.
    pub reference: String,
    /// The BLAKE3 hash of its bytes, in hexadecimal.
    pub hash: String,
    /// Its size.
    pub bytes: u64,
    /// When it was published.
    pub published: u64,
    /// What its publisher says about it.
    pub description: String,
    /// The parameters that its publisher suggests for a manifest.
    #[schema(value_type = Object)]
    pub parameters: serde_json::Map<String, serde_json::Value>,
}
