//! How people and vehicles move in the evacuation. Nothing here knows of the federation.
//!
//! Lengths are in metres and times in seconds.

pub mod continuum;
pub mod dice;
mod eikonal;
pub mod floor;
pub mod geometry;
pub mod lane;
pub mod party;
pub mod route;
pub mod site;
pub mod walker;
