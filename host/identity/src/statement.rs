//! The bytes that are hashed to the curve at each level of the hierarchy.
//!
//! Each statement opens with its level, repeats the levels above it, and gives every field's length
//! before the field. So no two statements are equal, and no signature is also a key.

use crate::{Challenge, Identity, curve::Public};

pub struct Statement(Vec<u8>);

impl Statement {
    /// What the root says of a domain.
    pub fn domain(name: &str, serial: u32) -> Self {
        Self::open("domain").field(name).number(serial.into())
    }

    /// What a domain says of a user.
    pub fn user(identity: &Identity) -> Self {
        Self::open("user").identity(identity)
    }

    /// What a user says to a service. It covers the two Q values that travel with the signature,
    /// which anyone who saw it could otherwise shift to make a second valid one.
    pub fn sign_in(identity: &Identity, challenge: &Challenge, q: [&Public; 2]) -> Self {
        let asked = Self::open("sign-in").identity(identity);
        let asked = asked.field(&challenge.service).field(&challenge.nonce);
        q.iter().fold(asked, |statement, q| statement.field(q.to_bytes()))
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    fn open(level: &str) -> Self {
        Self(Vec::new()).field(level)
    }

    fn identity(self, identity: &Identity) -> Self {
        let Identity { domain, serial, user, roles, expires } = identity;
        let named = self.field(domain).number((*serial).into()).field(user);
        roles.iter().fold(named.number(roles.len() as u64), Self::field).number(*expires)
    }

    fn field(self, bytes: impl AsRef<[u8]>) -> Self {
        let mut statement = self.number(bytes.as_ref().len() as u64);
        statement.0.extend(bytes.as_ref());
        statement
    }

    fn number(mut self, number: u64) -> Self {
        self.0.extend(number.to_be_bytes());
        self
    }
}
