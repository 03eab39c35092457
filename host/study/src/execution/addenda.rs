//! What a stored execution holds after its first form.
//!
//! Addenda are values that follow one another. A state that ends early was stored before the rest
//! existed, so a new one goes at the end and needs no new version of the format.

use serde::{Serialize, de::DeserializeOwned};

use super::stored::Stored;
use crate::digest::encode;

impl Stored {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        encode(&mut bytes, self);
        append(&mut bytes, self.ledger.drawings());
        append(&mut bytes, self.clonings.iter().map(|cloning| &cloning.cause));
        append(&mut bytes, self.leaves.iter().map(|leaf| leaf.path.times()));
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (mut stored, mut rest): (Self, _) = postcard::take_from_bytes(bytes).ok()?;
        stored.ledger.adopt_drawings(take(&mut rest)?);
        for (cloning, cause) in stored.clonings.iter_mut().zip(take::<Vec<_>>(&mut rest)?) {
            cloning.cause = cause;
        }
        for (leaf, times) in stored.leaves.iter_mut().zip(take::<Vec<_>>(&mut rest)?) {
            leaf.path = leaf.path.with_times(times);
        }
        Some(stored)
    }
}

fn append(bytes: &mut Vec<u8>, items: impl Iterator<Item: Serialize>) {
    encode(bytes, &Vec::from_iter(items));
}

/// The next addendum, or its default if the state has no more.
fn take<T: DeserializeOwned + Default>(rest: &mut &[u8]) -> Option<T> {
    let mut value = T::default();
    if !rest.is_empty() {
        (value, *rest) = postcard::take_from_bytes(rest).ok()?;
    }
    Some(value)
}
