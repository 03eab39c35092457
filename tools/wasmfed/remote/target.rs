//! What a command acts on: a federation by its number, or a model by its name.

use std::{fmt, str::FromStr};

use super::address::escaped;

#[derive(Clone)]
pub enum Target {
    Federation(u64),
    Model { domain: String, name: String, version: Option<String> },
}

impl Target {
    /// Its route.
    pub fn path(&self) -> String {
        match self {
            Self::Model { version: Some(version), .. } => {
                format!("{}/versions/{}", self.whole(), escaped(version))
            }
            _ => self.whole(),
        }
    }

    /// The route of its grants, which all of a model's versions share.
    pub fn grants(&self) -> String {
        format!("{}/grants", self.whole())
    }

    /// The route of the federation, or of the model with all its versions.
    pub fn whole(&self) -> String {
        match self {
            Self::Federation(id) => format!("federations/{id}"),
            Self::Model { domain, name, .. } => {
                format!("models/{}/{}", escaped(domain), escaped(name))
            }
        }
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Ok(id) = text.parse() {
            return Ok(Self::Federation(id));
        }
        let form =
            || format!("`{text}` is neither a federation's number nor DOMAIN/NAME[@VERSION]");
        let (model, version) = text.split_once('@').map_or((text, None), |it| (it.0, Some(it.1)));
        let (domain, name) = model.split_once('/').ok_or_else(form)?;
        let is_part = |part: &str| part.starts_with(char::is_alphanumeric) && !part.contains('/');
        if ![domain, name].into_iter().chain(version).all(is_part) {
            return Err(form());
        }
        Ok(Self::Model {
            domain: domain.into(),
            name: name.into(),
            version: version.map(Into::into),
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Federation(id) => write!(f, "federation {id}"),
            Self::Model { domain, name, version } => {
                write!(f, "{domain}/{name}")?;
                version.iter().try_for_each(|version| write!(f, "@{version}"))
            }
        }
    }
}
