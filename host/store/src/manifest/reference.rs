//! `DOMAIN/NAME@VERSION`: a component or a FOM module in a service's registry.

use std::{fmt, str::FromStr};

use serde::Deserialize;

use crate::Diagnostic;

const LONGEST_PART: usize = 64;

/// One version of a model in a service's registry.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Reference {
    /// `DOMAIN/NAME`.
    model: String,
    version: String,
}

impl Reference {
    /// Checks the three parts.
    pub fn new(domain: &str, name: &str, version: &str) -> Result<Self, Diagnostic> {
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit();
        let is_valid = |part: &&str| {
            part.len() <= LONGEST_PART
                && part.starts_with(is_plain)
                && part.chars().all(|c| is_plain(c) || matches!(c, '.' | '_' | '-'))
        };
        match [domain, name, version].into_iter().find(|part| !is_valid(part)) {
            None => Ok(Self { model: format!("{domain}/{name}"), version: version.to_owned() }),
            Some(part) => Err(Diagnostic::new(format!(
                "`{part}` cannot be part of a model's name: use up to {LONGEST_PART} of a-z, 0-9, \
                 `.`, `_` and `-`, and start with a letter or a digit"
            ))),
        }
    }

    /// The domain that has published it.
    pub fn domain(&self) -> &str {
        self.model.split('/').next().unwrap_or_default()
    }

    /// `DOMAIN/NAME`.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The version.
    pub fn version(&self) -> &str {
        &self.version
    }

    /// Adds a hint to the error about a missing FOM module whose path could be `DOMAIN/NAME`.
    pub(crate) fn hint(path: &str, missing: Diagnostic) -> Diagnostic {
        let is_file = [".xml", ".fed"].iter().any(|ending| path.ends_with(ending));
        if is_file || format!("{path}@1").parse::<Self>().is_err() {
            return missing;
        }
        missing.help(format!("for a module in a service's registry, write `{path}@VERSION`"))
    }

    /// Why a command that works on this machine cannot use it.
    pub(crate) fn is_elsewhere(&self) -> Diagnostic {
        Diagnostic::new(format!("{self} is in a service's registry, not on this machine"))
            .help("run the federation there with `wasmfed submit`, or name a file in its place")
    }
}

impl FromStr for Reference {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let parts =
            text.split_once('/').and_then(|(domain, it)| Some((domain, it.split_once('@')?)));
        let (domain, (name, version)) =
            parts.ok_or_else(|| Diagnostic::new("a model is written DOMAIN/NAME@VERSION"))?;
        Self::new(domain, name, version)
    }
}

impl TryFrom<String> for Reference {
    type Error = Diagnostic;

    fn try_from(text: String) -> Result<Self, Diagnostic> {
        text.parse()
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.model, self.version)
    }
}
