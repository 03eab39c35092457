//! What the tests share: an object model, and two ways to write a federation.
//!
//! With [`join`], a test plays every federate itself, line by line:
//!
//! ```text
//! let [a, b] = join();
//! ok!(b.subscribe_interaction_class(Note, false));
//! refused!(a.send_interaction(Note, vec![], "hello", Untimed), InteractionClassNotPublished);
//! ok!(a.publish_interaction_class(Note));
//! ok!(a.send_interaction(Note, vec![], "hello", Untimed));
//! hears!(b, "Note 'hello'");
//! ```
//!
//! With [`model`], a federate is a closure over a state that can be cloned, for whole studies.

/// Calls a service, with arguments in any of the short forms of [`Argument`].
macro_rules! call {
    ($who:ident . $service:ident ( $($argument:expr),* $(,)? )) => {
        $who.call(move |rti| rti.$service($($crate::harness::Argument::pass($argument)),*))
    };
}

/// Calls a service that must succeed.
macro_rules! ok {
    ($($call:tt)*) => {
        call!($($call)*).unwrap()
    };
}

/// Calls a service that must raise this exception.
macro_rules! refused {
    ($who:ident . $service:ident $arguments:tt, $kind:ident $(,)?) => {
        $crate::harness::assert_raised(
            call!($who.$service $arguments),
            wasmfed_contract::ExceptionKind::$kind,
        )
    };
}

/// Expects exactly these callbacks, spelt as in [`text`], and lets time run until they have come.
macro_rules! hears {
    ($who:ident, $($callback:literal),+ $(,)?) => {
        $who.hears(&[$(format!($callback)),+])
    };
}

mod argument;
mod community;
mod diaries;
mod models;
mod names;
mod network;
mod questions;
mod stage;
mod text;

use std::fmt::Debug;

pub use wasmfed_contract::{
    Callback, Fault, Fingerprint, Host, OrderType, ResignAction,
    Timestamp::{Retractable, Untimed},
};
use wasmfed_contract::{Exception, ExceptionKind};
pub use wasmfed_study::{CloningKind::*, CloningMode, Failure, Options, Plan, Status};

pub use self::{
    argument::{Argument, Caller},
    community::{community, divided},
    diaries::*,
    models::{
        Results, decide, fingerprint, model, options, plan, results, results_of, run,
        run_every_way, run_traced, run_with,
    },
    names::{
        Attribute, Attribute::*, Class, Class::*, Dimension, Dimension::*, Kind, Kind::*,
        Parameter::*, UNDEFINED, fom_with,
    },
    network::Network,
    questions::*,
    stage::{Actor, join, join_with},
    text::text,
};

#[track_caller]
pub fn assert_raised<T: Debug>(result: Result<T, Exception>, kind: ExceptionKind) {
    match result {
        Ok(value) => panic!("expected {kind:?}, but the call returned {value:?}"),
        Err(exception) => {
            assert_eq!(exception.kind, kind, "{exception}");
            assert!(!exception.message.is_empty(), "{kind:?} names no cause");
        }
    }
}

/// Lets a federate send every interaction and update every attribute.
pub fn publish_all(federate: &Actor) {
    for kind in [Signal, Alarm, Note] {
        ok!(federate.publish_interaction_class(kind));
    }
    ok!(federate.publish_object_class_attributes(Vehicle, [Position, Fuel, Label]));
    ok!(federate.publish_object_class_attributes(Truck, [Position, Fuel, Label, Load]));
}

/// Federates that publish everything and subscribe to vehicles, and a vehicle of the first one's
/// that all of them know.
pub fn sharing_a_car<const N: usize>() -> ([Actor; N], u64) {
    let actors = join();
    for actor in &actors {
        publish_all(actor);
        ok!(actor.subscribe_object_class_attributes(Vehicle, [Position, Fuel, Label], false));
    }
    let owner = &actors[0];
    let car = ok!(owner.register_object_instance(Vehicle, None));
    for other in &actors[1..] {
        hears!(other, "discover {car} as Vehicle");
    }
    (actors, car)
}

/// Federates that publish everything, and subscribe to signals and notes.
pub fn talking<const N: usize>() -> [Actor; N] {
    talking_with(|_| {})
}

pub fn talking_with<const N: usize>(change: impl FnOnce(&mut Plan)) -> [Actor; N] {
    let actors = join_with(change);
    for actor in &actors {
        publish_all(actor);
        ok!(actor.subscribe_interaction_class(Signal, false));
        ok!(actor.subscribe_interaction_class(Note, false));
    }
    actors
}
