//! The commands that explain and check a finished run.
//!
//! A run folder holds everything that determines its results, so nothing is recorded: each command
//! runs the scenarios that it is asked about again, alone and from time zero.

pub mod diff;
pub mod replay;
pub mod trace;
pub mod verify;

mod class;
mod decoder;
mod drawing;
mod entry;
mod event;
mod lookup;
mod rerun;
mod result;
mod spread;
mod verdict;
