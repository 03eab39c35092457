//! Stored keys and a stored proof, which every later release must accept.
//!
//! They were computed with the Python library py_ecc from the description in docs/identity.md. The
//! scalars s₀, s₁ and s₂ are 32 bytes of 1, of 2 and of 3.

use wasmfed_identity::{DomainKey, KeyFile, Proof, RootKey, RootPublic, UserKey};

use crate::{EXPIRY, NOW, SERVICE, sign_in};

pub const ROOT: &str = include_str!("vector/root.json");
pub const PUBLIC: &str = include_str!("vector/public.json");
pub const DOMAIN: &str = include_str!("vector/domain.json");
pub const USER: &str = include_str!("vector/user.json");

pub fn key<K: KeyFile>(text: &str) -> K {
    K::parse(text.as_bytes()).unwrap()
}

pub fn proof() -> Proof {
    serde_json::from_str(include_str!("vector/proof.json")).unwrap()
}

#[test]
fn the_stored_proof_verifies() {
    key::<RootPublic>(PUBLIC).verify(&proof(), SERVICE, NOW).unwrap();
}

#[test]
fn the_stored_root_gives_the_stored_files() {
    let root: RootKey = key(ROOT);
    let domain = root.issue("harbour", 2).unwrap();
    let user = key::<UserKey>(USER).to_text();
    let written = [root.to_text(), root.public().to_text(), domain.to_text(), user];
    for (written, stored) in written.iter().zip([ROOT, PUBLIC, DOMAIN, USER]) {
        assert!(written.lines().eq(stored.lines()), "{}", **written);
    }
}

#[test]
fn the_stored_keys_still_sign() {
    let fresh = key::<DomainKey>(DOMAIN).issue("planner", &["publisher", "analyst"], EXPIRY);
    for user in [key(USER), fresh.unwrap()] {
        let signed = sign_in(&user);
        assert_eq!(signed.identity, proof().identity);
        key::<RootPublic>(PUBLIC).verify(&signed, SERVICE, NOW).unwrap();
    }
}
