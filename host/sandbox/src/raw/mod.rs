//! All of the crate's `unsafe` code, behind safe functions.
#![allow(unsafe_code)]

mod code;
mod host;
mod memory;
mod paging;
mod window;

pub(crate) use code::{Artifact, Callee, define};
pub(crate) use host::{lend_host, with_host};
pub(crate) use memory::{Creator, EXHAUSTED, Memory, Regions, has_room, is_exhaustion};
pub(crate) use paging::{Extent, PAGE, Paging};
pub(crate) use window::{View, Viewer, Window};
