//! Challenges that can each be answered once.
//!
//! Anybody may ask for one, so an open challenge takes no memory: its nonce carries its expiry and
//! a seal over both that and the service's name. The seal's key dies with the process, and with it
//! every challenge, so the list of those that were answered need not be stored either.

use std::{collections::BTreeSet, sync::Mutex};

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};

use crate::{
    api::Challenge,
    lock,
    refusal::{Refusal, Result},
};

const SECONDS: u64 = 60;

pub struct Challenges {
    key: [u8; 32],
    answered: Mutex<Answered>,
}

#[derive(Default)]
struct Answered {
    challenges: BTreeSet<Genuine>,
    /// The latest time seen, so that a clock that is set back revives none that was forgotten.
    now: u64,
}

/// A challenge that this process has made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Genuine {
    expires: u64,
    salt: [u8; 16],
}

impl Challenges {
    pub fn new() -> Result<Self, getrandom::Error> {
        Ok(Self { key: random()?, answered: Mutex::default() })
    }

    pub fn issue(&self, service: &str, now: u64) -> Result<Challenge> {
        let expires = now.max(lock(&self.answered).now) + SECONDS;
        let challenge = Genuine { expires, salt: random().map_err(Refusal::internal)? };
        let seal = self.seal(service, challenge);
        let nonce = [&expires.to_le_bytes()[..], &challenge.salt, seal.as_bytes()].concat();
        Ok(Challenge { service: service.to_owned(), nonce: BASE64.encode(nonce), expires })
    }

    pub fn recognize(&self, service: &str, nonce: &str) -> Result<Genuine> {
        let read = || {
            let bytes = BASE64.decode(nonce).ok()?;
            let (expires, rest) = bytes.split_first_chunk()?;
            let (salt, seal) = rest.split_first_chunk()?;
            let challenge = Genuine { expires: u64::from_le_bytes(*expires), salt: *salt };
            // Hashes are compared in constant time.
            (self.seal(service, challenge) == *seal).then_some(challenge)
        };
        read().ok_or_else(|| Refusal::unauthorized("the challenge is not one of this service's"))
    }

    pub fn use_up(&self, challenge: Genuine, now: u64) -> Result<()> {
        let Answered { challenges, now: latest } = &mut *lock(&self.answered);
        *latest = now.max(*latest);
        while challenges.first().is_some_and(|first| first.expires <= *latest) {
            challenges.pop_first();
        }
        if challenge.expires <= *latest {
            Err(Refusal::unauthorized("the challenge has lapsed"))
        } else if !challenges.insert(challenge) {
            Err(Refusal::unauthorized("the challenge has been answered before"))
        } else {
            Ok(())
        }
    }

    fn seal(&self, service: &str, Genuine { expires, salt }: Genuine) -> blake3::Hash {
        let sealed = [&expires.to_le_bytes()[..], &salt, service.as_bytes()].concat();
        blake3::keyed_hash(&self.key, &sealed)
    }
}

pub fn random<const N: usize>() -> Result<[u8; N], getrandom::Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map(|()| bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_challenge_lapses_and_stays_used_when_the_clock_goes_back() {
        let challenges = Challenges::new().unwrap();
        let issue = |now| challenges.recognize("a", &challenges.issue("a", now).unwrap().nonce);
        let [first, second, late] = [0, 0, 100].map(|now| issue(now).unwrap());
        assert!(challenges.use_up(first, SECONDS - 1).is_ok());
        assert!(challenges.use_up(second, SECONDS).is_err());
        assert!(challenges.use_up(late, 100).is_ok());
        assert_eq!(lock(&challenges.answered).challenges.len(), 1);
        assert!(challenges.use_up(first, 0).is_err());
        assert!(challenges.use_up(issue(0).unwrap(), 0).is_ok());
    }
}
