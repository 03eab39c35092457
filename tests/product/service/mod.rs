//! `wasmfed serve`, through its routes.

mod database;
pub mod harness;
mod limits;
mod listening;
mod registry;
mod routes;
mod running;
mod sign_in;
mod submissions;
pub mod walk;
