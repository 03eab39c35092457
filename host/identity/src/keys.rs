//! The three levels of keys, each of which issues the next.
//!
//! | Level | Secret | Public |
//! |---|---|---|
//! | root | `s₀` | `Q₀ = s₀·P` |
//! | domain | `S₁ = s₀·H(domain)` | |
//! | user | `S₂ = S₁ + s₁·H(user)` | `Q₁ = s₁·P` |
//! | signature | | `S₂ + s₂·H(sign-in)`, `Q₁`, `Q₂ = s₂·P` |
//!
//! `s₁` is drawn for each user and `s₂` for each signature, and neither is kept. Anyone may choose
//! their own, so the Q values prove nothing: what cannot be had without a key is `S₁`.

use std::fmt;

use crate::{
    Error, Identity, check_name,
    curve::{Public, Scalar, Sum},
    statement::Statement,
};

/// The authority's secret, from which every other key can be made.
pub struct RootKey(pub(crate) Scalar);

impl RootKey {
    /// A new root, from the system's random numbers.
    pub fn generate() -> Result<Self, Error> {
        Scalar::random().map(Self)
    }

    /// All that a service needs in order to check this root's users.
    pub fn public(&self) -> RootPublic {
        RootPublic(self.0.public())
    }

    /// A domain's key. To replace it, issue a higher `serial` and have services revoke the old one.
    pub fn issue(&self, domain: &str, serial: u32) -> Result<DomainKey, Error> {
        check_name(domain)?;
        let secret = Sum::of(&self.0, &Statement::domain(domain, serial));
        Ok(DomainKey { root: self.public(), name: domain.to_owned(), serial, secret })
    }
}

/// A root's public parameters.
#[derive(Clone, PartialEq, Eq)]
pub struct RootPublic(pub(crate) Public);

impl RootPublic {
    /// 32 hexadecimal digits by which people tell roots apart.
    pub fn fingerprint(&self) -> String {
        blake3::hash(&self.0.to_bytes()).to_hex()[..32].to_owned()
    }
}

/// An organisation's secret, from which its users' keys are made.
pub struct DomainKey {
    pub(crate) root: RootPublic,
    pub(crate) name: String,
    pub(crate) serial: u32,
    pub(crate) secret: Sum,
}

impl DomainKey {
    /// The domain's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Which of the domain's keys this is.
    pub fn serial(&self) -> u32 {
        self.serial
    }

    /// The root that issued it.
    pub fn root(&self) -> &RootPublic {
        &self.root
    }

    /// A user's key, valid until `expires`, in seconds from 1970.
    pub fn issue(&self, user: &str, roles: &[&str], expires: u64) -> Result<UserKey, Error> {
        let identity = Identity {
            domain: self.name.clone(),
            serial: self.serial,
            user: user.to_owned(),
            roles: roles.iter().map(|&role| role.to_owned()).collect(),
            expires,
        };
        identity.check()?;
        let scalar = Scalar::random()?;
        let secret = self.secret.plus(&scalar, &Statement::user(&identity));
        Ok(UserKey { root: self.root.clone(), identity, q: scalar.public(), secret })
    }

    pub(crate) fn is_genuine(&self) -> bool {
        self.secret.is_sum_of([(&self.root.0, Statement::domain(&self.name, self.serial))])
    }
}

/// A user's secret, with which they sign in.
pub struct UserKey {
    pub(crate) root: RootPublic,
    pub(crate) identity: Identity,
    pub(crate) q: Public,
    pub(crate) secret: Sum,
}

impl UserKey {
    /// Whom the key signs for.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// The root that issued its domain's key.
    pub fn root(&self) -> &RootPublic {
        &self.root
    }

    pub(crate) fn is_genuine(&self) -> bool {
        let Self { root, identity, q, secret } = self;
        let domain = Statement::domain(&identity.domain, identity.serial);
        secret.is_sum_of([(&root.0, domain), (q, Statement::user(identity))])
    }
}

impl fmt::Debug for RootPublic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "RootPublic({})", self.fingerprint())
    }
}

impl fmt::Debug for RootKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "RootKey({})", self.public().fingerprint())
    }
}

impl fmt::Debug for DomainKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "DomainKey({}, serial {})", self.name, self.serial)
    }
}

impl fmt::Debug for UserKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "UserKey({})", self.identity)
    }
}
