//! Sign-in across organisations: Gentry and Silverberg's hierarchical identity-based signature,
//! on BLS12-381.
//!
//! A root issues keys to domains, and a domain to its users. A user's [`Identity`] carries their
//! roles and an expiry. A service checks a [`Proof`] with the root's public parameters alone:
//!
//! ```
//! # use wasmfed_identity::{Challenge, RootKey};
//! # fn main() -> Result<(), wasmfed_identity::Error> {
//! # let (now, service) = (1_800_000_000, "https://sim.example.org");
//! let root = RootKey::generate()?;
//! let user = root.issue("harbour", 1)?.issue("planner", &["analyst"], now + 3600)?;
//!
//! let challenge = Challenge::new(service)?;
//! let proof = user.sign(&challenge, service)?;
//! root.public().verify(&proof, service, now)?;
//! assert_eq!(proof.identity.to_string(), "planner@harbour");
//! # Ok(())
//! # }
//! ```
//!
//! This crate keeps no state. It is for the service to accept each challenge once, and to refuse
//! the users and the serial numbers that it has revoked. The code has had no outside audit.

mod curve;
mod error;
mod files;
mod identity;
mod keys;
mod proof;
mod statement;

pub use error::Error;
pub use files::{AnyKey, KeyFile};
pub use identity::{Identity, check_name};
pub use keys::{DomainKey, RootKey, RootPublic, UserKey};
pub use proof::{Challenge, Proof};
