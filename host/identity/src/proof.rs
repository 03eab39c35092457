//! Signing in: the service's challenge, the user's answer, and its check.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use serde::{Deserialize, Serialize};

use crate::{
    Error, Identity, RootPublic, UserKey,
    curve::{self, Public, Scalar, Sum},
    statement::Statement,
};

/// The message that a user signs. The service chooses it, and accepts it once.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Challenge {
    /// The service's origin, such as `https://sim.example.org`.
    pub service: String,
    /// Text that nobody could have foreseen.
    pub nonce: String,
}

impl Challenge {
    /// A challenge with 256 random bits.
    pub fn new(service: &str) -> Result<Self, Error> {
        let nonce = BASE64.encode(curve::random::<32>()?.as_slice());
        Ok(Self { service: service.to_owned(), nonce })
    }

    fn check(&self, service: &str) -> Result<(), Error> {
        if self.service == service {
            return Ok(());
        }
        Err(Error::OtherService { named: self.service.clone(), expected: service.to_owned() })
    }
}

/// A claim to an identity. Believe none of it before [`RootPublic::verify`] has passed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// Who signed.
    pub identity: Identity,
    /// What they signed.
    pub challenge: Challenge,
    /// The signature, Q₁ and Q₂: 240 bytes of compressed points, in unpadded base64url.
    pub signature: String,
}

impl UserKey {
    /// Answers a challenge that came from `service`.
    ///
    /// Pass the origin that you connected to, never one that the peer states: a challenge that names
    /// another service is refused, since the peer could sign in there with the answer.
    pub fn sign(&self, challenge: &Challenge, service: &str) -> Result<Proof, Error> {
        challenge.check(service)?;
        let scalar = Scalar::random()?;
        let q = scalar.public();
        let statement = Statement::sign_in(&self.identity, challenge, [&self.q, &q]);
        let sum = self.secret.plus(&scalar, &statement);
        let signature = BASE64.encode([sum.as_bytes(), &self.q.to_bytes(), &q.to_bytes()].concat());
        Ok(Proof { identity: self.identity.clone(), challenge: challenge.clone(), signature })
    }
}

impl RootPublic {
    /// Checks that a key under this root, unexpired at `now` (seconds from 1970), signed for the
    /// proof's identity a challenge that names `service`.
    ///
    /// The caller checks that the challenge is one of its own, and has not been answered before.
    pub fn verify(&self, proof: &Proof, service: &str, now: u64) -> Result<(), Error> {
        let Proof { identity, challenge, signature } = proof;
        identity.check()?;
        challenge.check(service)?;
        if now >= identity.expires {
            return Err(Error::Expired);
        }
        let (sum, q1, q2) = points(signature).ok_or(Error::Malformed)?;
        let holds = sum.is_sum_of([
            (&self.0, Statement::domain(&identity.domain, identity.serial)),
            (&q1, Statement::user(identity)),
            (&q2, Statement::sign_in(identity, challenge, [&q1, &q2])),
        ]);
        if holds { Ok(()) } else { Err(Error::Forged) }
    }
}

fn points(signature: &str) -> Option<(Sum, Public, Public)> {
    let bytes = BASE64.decode(signature).ok()?;
    let (sum, q) = bytes.split_at_checked(Sum::BYTES)?;
    let (q1, q2) = q.split_at_checked(Public::BYTES)?;
    Some((Sum::from_bytes(sum)?, Public::from_bytes(q1)?, Public::from_bytes(q2)?))
}
