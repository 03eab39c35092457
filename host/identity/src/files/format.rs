//! The JSON of a key file.

use std::collections::BTreeSet;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::{AnyKey, MOST_BYTES};
use crate::{
    DomainKey, Error, Identity, RootKey, RootPublic, UserKey, check_name,
    curve::{Public, Scalar, Sum},
};

const VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    #[serde(rename = "wasmfed root key")]
    Root,
    #[serde(rename = "wasmfed root parameters")]
    Public,
    #[serde(rename = "wasmfed domain key")]
    Domain,
    #[serde(rename = "wasmfed user key")]
    User,
}

impl Kind {
    pub fn is_secret(self) -> bool {
        self != Self::Public
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Root => "a root's secret key",
            Self::Public => "a root's public file",
            Self::Domain => "a domain's key",
            Self::User => "a user's key",
        }
    }
}

/// The fields of all four kinds. It is flat since serde reads a tagged enum through copies, which
/// could not be wiped.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    pub kind: Kind,
    version: u32,
    root: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    domain: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    serial: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    user: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    roles: Option<BTreeSet<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expires: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    q: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    secret: Option<Secret>,
}

#[derive(Serialize, Deserialize)]
struct Secret(String);

impl Drop for Secret {
    fn drop(&mut self) {
        zeroize::Zeroize::zeroize(&mut self.0);
    }
}

impl Stored {
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        if bytes.len() > MOST_BYTES {
            return Err(Error::Damaged("the file is far larger than any key".into()));
        }
        // Serde's own message could quote the secret.
        let unreadable = |error: serde_json::Error| {
            let line = error.line();
            Error::Damaged(format!("line {line} is not what `wasmfed keys` writes"))
        };
        let text = ascii(bytes);
        match serde_json::from_slice::<Versioned>(&text).map_err(unreadable)?.version {
            VERSION => serde_json::from_slice(&text).map_err(unreadable),
            other => Err(Error::Version(other)),
        }
    }

    pub fn to_text(&self) -> Zeroizing<String> {
        let mut text = Vec::with_capacity(MOST_BYTES);
        serde_json::to_writer_pretty(&mut text, self).expect("a vector takes any JSON");
        text.push(b'\n');
        Zeroizing::new(String::from_utf8(text).expect("JSON is UTF-8"))
    }

    pub fn into_key(self) -> Result<AnyKey, Error> {
        let root = RootPublic(decoded("root", Some(&self.root), Public::from_bytes)?);
        let secret = self.secret.as_ref().map(|secret| &secret.0);
        let (is_genuine, key) = match self.kind {
            Kind::Public => (secret.is_none(), AnyKey::Public(root)),
            Kind::Root => {
                let key = RootKey(decoded("secret", secret, Scalar::from_bytes)?);
                (key.public() == root, AnyKey::Root(key))
            }
            Kind::Domain => {
                let (name, serial) = (given("domain", self.domain)?, given("serial", self.serial)?);
                check_name(&name)?;
                let secret = decoded("secret", secret, Sum::from_bytes)?;
                let key = DomainKey { root, name, serial, secret };
                (key.is_genuine(), AnyKey::Domain(key))
            }
            Kind::User => {
                let identity = Identity {
                    domain: given("domain", self.domain)?,
                    serial: given("serial", self.serial)?,
                    user: given("user", self.user)?,
                    roles: given("roles", self.roles)?,
                    expires: given("expires", self.expires)?,
                };
                identity.check()?;
                let q = decoded("q", self.q.as_ref(), Public::from_bytes)?;
                let secret = decoded("secret", secret, Sum::from_bytes)?;
                let key = UserKey { root, identity, q, secret };
                (key.is_genuine(), AnyKey::User(key))
            }
        };
        let altered = || Error::Damaged("it has been changed since it was issued".into());
        is_genuine.then_some(key).ok_or_else(altered)
    }

    fn new(kind: Kind, root: &RootPublic, secret: Option<&[u8]>) -> Self {
        Self {
            kind,
            version: VERSION,
            root: BASE64.encode(root.0.to_bytes()),
            domain: None,
            serial: None,
            user: None,
            roles: None,
            expires: None,
            q: None,
            secret: secret.map(|secret| Secret(BASE64.encode(secret))),
        }
    }
}

impl From<&RootPublic> for Stored {
    fn from(root: &RootPublic) -> Self {
        Self::new(Kind::Public, root, None)
    }
}

impl From<&RootKey> for Stored {
    fn from(key: &RootKey) -> Self {
        Self::new(Kind::Root, &key.public(), Some(&*key.0.to_bytes()))
    }
}

impl From<&DomainKey> for Stored {
    fn from(key: &DomainKey) -> Self {
        Self {
            domain: Some(key.name.clone()),
            serial: Some(key.serial),
            ..Self::new(Kind::Domain, &key.root, Some(key.secret.as_bytes()))
        }
    }
}

impl From<&UserKey> for Stored {
    fn from(key: &UserKey) -> Self {
        let Identity { domain, serial, user, roles, expires } = key.identity.clone();
        Self {
            domain: Some(domain),
            serial: Some(serial),
            user: Some(user),
            roles: Some(roles),
            expires: Some(expires),
            q: Some(BASE64.encode(key.q.to_bytes())),
            ..Self::new(Kind::User, &key.root, Some(key.secret.as_bytes()))
        }
    }
}

/// A key file is ASCII. What an editor or a mail program adds to that is zero bytes, in UTF-16, and
/// bytes above 127, in a byte-order mark or a no-break space. If anything that counts is lost with
/// them, the key fails its check.
fn ascii(bytes: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut text = Zeroizing::new(Vec::with_capacity(bytes.len()));
    text.extend(bytes.iter().filter(|byte| matches!(byte, 1..=127)));
    text
}

fn given<T>(field: &str, value: Option<T>) -> Result<T, Error> {
    value.ok_or_else(|| Error::Damaged(format!("`{field}` is missing")))
}

fn decoded<T>(
    field: &str,
    text: Option<&String>,
    from_bytes: fn(&[u8]) -> Option<T>,
) -> Result<T, Error> {
    let mut bytes = Zeroizing::new([0; Public::BYTES]);
    let length = BASE64.decode_slice(given(field, text)?, &mut *bytes).ok();
    let value = length.and_then(|length| from_bytes(&bytes[..length]));
    value.ok_or_else(|| Error::Damaged(format!("`{field}` is not a valid value on the curve")))
}
