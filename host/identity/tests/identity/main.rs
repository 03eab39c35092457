//! Tests of keys and proofs, through the crate's public interface.

mod files;
mod forgeries;
mod signing;
mod vector;

use wasmfed_identity::{Challenge, Proof, UserKey};

const SERVICE: &str = "https://sim.example.org";
const NOW: u64 = 1_800_000_000;
const EXPIRY: u64 = 1_900_000_000;

fn sign_in(user: &UserKey) -> Proof {
    user.sign(&Challenge::new(SERVICE).unwrap(), SERVICE).unwrap()
}
