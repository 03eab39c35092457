//! A community: several federations, each with an RTI and a scenario tree of its own.
//!
//! A [`MemberRun`] is one of them, as a state machine that exchanges [`Frame`]s with its neighbours.
//! Whoever carries the frames decides where the members run: `Together` does it within a process.

mod channel;
mod member;
mod stamp;
mod together;

pub(crate) use self::together::Together;
pub use self::{
    channel::Frame,
    member::{MemberRun, Receipt, Standing},
};
