//! The shared simulation service: registry, scheduling and sign-in.
//!
//! A request passes these in turn:
//!
//! | Module | Decides |
//! |---|---|
//! | `http` | Whether to listen to it at all: its host, origin, size and rate, and whose token it has |
//! | `routes` | What it means |
//! | `permissions` | Whether the caller may |
//! | `database`, [`running`] | Nothing: they store it, and carry it out |

pub mod api;
pub mod browsers;
mod centre;
mod challenges;
mod database;
mod error;
mod folder;
mod http;
mod ledger;
mod limits;
mod permissions;
mod refusal;
mod routes;
pub mod running;
mod scheduling;
mod service;
mod submission;

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::UNIX_EPOCH,
};

pub use error::Error;
pub use folder::ServiceFolder;
pub use http::Tls;
pub use limits::Limits;
pub use permissions::ADMIN;
pub use service::{Config, Door, Service};

/// The seconds since 1970.
pub fn now() -> u64 {
    UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}

/// A panic in one request must not fail all that follow.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
