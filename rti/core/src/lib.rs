//! An HLA run-time infrastructure that serves many scenarios at once.
//!
//! The RTI is a state machine with no I/O, clock or threads, and it knows nothing of what a
//! federate is made of. It has two halves:
//!
//! - An [`Ambassador`] is one clone's end of the RTI. It answers service calls from that clone's
//!   own history, and notes what they do to others. Ambassadors can be called in parallel.
//! - The [`Federation`] holds what clones have in common. Between steps it carries out those notes,
//!   decides who steps next with which callbacks, and splits a clone whose scenarios would see
//!   different ones.
//!
//! Every clone, message and table entry carries a [`ScenarioSet`]. Seen from any one scenario, the
//! federation behaves exactly as if no other existed.

mod ambassador;
mod charter;
mod demand;
mod effect;
mod excerpt;
mod extent;
mod federation;
mod handle_map;
mod notice;
mod scenarios;
mod sorted;
mod time;

pub use ambassador::Ambassador;
pub use charter::{Charter, Enrolment, Gateway};
pub use effect::Sent;
pub use excerpt::Excerpt;
pub use federation::{
    Awaited, Backlog, Breach, CloneId, Federation, Letter, Observation, Observed, Outgoing,
    Registered, Round, Split, Standstill, Step, StoredFederation, Timing, Wait,
};
pub use scenarios::{ByScenario, ScenarioSet, Span};
pub use time::{Moment, Phase};
