//! Who a user is. In an identity-based scheme, this is also their public key.

use std::{collections::BTreeSet, fmt};

use serde::{Deserialize, Serialize};

use crate::Error;

pub(crate) const LONGEST_NAME: usize = 63;
pub(crate) const MOST_ROLES: usize = 32;

/// All that a domain says about a user. A key signs for exactly one value of this type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Identity {
    /// The organisation that issued the key.
    pub domain: String,
    /// Which of the domain's keys issued it. A replacement has a higher number.
    pub serial: u32,
    /// The user's name within the domain.
    pub user: String,
    /// The user's roles within the domain.
    pub roles: BTreeSet<String>,
    /// The first second, counted from 1970 in UTC, at which the key is no longer valid.
    pub expires: u64,
}

impl Identity {
    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.roles.len() > MOST_ROLES {
            return Err(Error::TooManyRoles(self.roles.len()));
        }
        [&self.domain, &self.user].into_iter().chain(&self.roles).try_for_each(|n| check_name(n))
    }
}

/// `user@domain`.
impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}@{}", self.user, self.domain)
    }
}

/// Checks the name of a domain, a user or a role: up to 63 of `a-z`, `0-9`, `.`, `_` and `-`, with
/// a letter or a digit first. So no name passes for another by its case or its script.
pub fn check_name(name: &str) -> Result<(), Error> {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit();
    let is_valid = name.len() <= LONGEST_NAME
        && name.starts_with(is_plain)
        && name.chars().all(|c| is_plain(c) || matches!(c, '.' | '_' | '-'));
    if is_valid { Ok(()) } else { Err(Error::Name(name.chars().take(2 * LONGEST_NAME).collect())) }
}
