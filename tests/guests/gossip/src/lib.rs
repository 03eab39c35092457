//! A test federate that passes a secret on, advancing by 1 at a time.
//!
//! Every parameter is a whole number, and most are times:
//!
//! - `decides`: when it raises `pick`, whose options `low` and `high` make its secret 1 or 2;
//! - `adds`: what it adds to its secret whenever it tells it;
//! - `tells`: when it prints, records and sends its secret;
//! - `trusts`: the handle of the federate whose secret it takes over;
//! - `doubts` and `crashes`: when it raises `confess` or panics, if it `fears` its secret;
//! - `saves` and `restores`: when it asks for that; it restores only once;
//! - `forgets`: if it is 1, its canonical state wrongly leaves the secret out.
#![cfg(target_arch = "wasm32")]

use std::cell::RefCell;

use exports::wasmfed::federate::reactor::{Callback, Guest};
use wasmfed::federate::{
    declaration_management as declare,
    federation_management::{request_federation_restore, request_federation_save},
    object_management::send_interaction,
    study::{self, DecisionOption, ParameterValue},
    support, time_management as time,
    types::{Exception, HandleValue, Timestamp},
};

wit_bindgen::generate!({ path: "../../../wit/federate.wit", world: "federate" });

#[derive(Default)]
struct Gossip {
    secret: i32,
    was_restored: bool,
    forgets: bool,
}

thread_local!(static GOSSIP: RefCell<Gossip> = RefCell::default());

fn parameter(name: &str) -> Option<i64> {
    match study::get_parameter(name)? {
        ParameterValue::Integer(value) => Some(value),
        _ => None,
    }
}

fn raise(decision: &str) -> Result<(), Exception> {
    let option = |name: &str| DecisionOption { name: name.into(), probability: None };
    study::decide(decision, None, &["low", "high"].map(option))
}

impl Gossip {
    fn handle(&mut self, callback: Callback) -> Result<(), Exception> {
        match callback {
            Callback::Joined(_) => {
                self.forgets = parameter("forgets") == Some(1);
                let rumour = support::get_interaction_class_handle("Rumour")?;
                declare::publish_interaction_class(rumour)?;
                if parameter("trusts").is_some() {
                    declare::subscribe_interaction_class(rumour, false)?;
                }
                time::enable_time_regulation(1.0)?;
            }
            Callback::TimeRegulationEnabled(_) => time::enable_time_constrained()?,
            Callback::TimeConstrainedEnabled(now) | Callback::TimeAdvanceGrant(now) => {
                self.act(now)?;
                time::time_advance_request(now + 1.0)?;
            }
            Callback::Decided(choice) => self.secret = if choice.chosen == "low" { 1 } else { 2 },
            Callback::ReceiveInteraction(rumour)
                if parameter("trusts") == Some(rumour.envelope.producer.into()) =>
            {
                let bytes = rumour.values[0].value[..].try_into();
                self.secret = i32::from_be_bytes(bytes.expect("a secret has four bytes"));
            }
            Callback::FederationRestored(_) => self.was_restored = true,
            _ => {}
        }
        Ok(())
    }

    fn act(&self, now: f64) -> Result<(), Exception> {
        let is_due = |name| parameter(name) == Some(now as i64);
        let is_afraid = parameter("fears") == Some(self.secret.into());
        assert!(!(is_due("crashes") && is_afraid), "the secret is too much");
        if is_due("decides") {
            raise("pick")?;
        }
        if is_due("doubts") && is_afraid {
            raise("confess")?;
        }
        if is_due("saves") {
            request_federation_save("innocence", None)?;
        }
        if is_due("restores") && !self.was_restored {
            request_federation_restore("innocence")?;
        }
        if is_due("tells") {
            let told = self.secret + parameter("adds").unwrap_or(0) as i32;
            println!("rumour has it: {told}");
            study::record_metric("told", told.into())?;
            let class = support::get_interaction_class_handle("Rumour")?;
            let handle = support::get_parameter_handle(class, "Secret")?;
            let values = [HandleValue { handle, value: told.to_be_bytes().into() }];
            send_interaction(class, &values, &[], Timestamp::At(now + 1.0))?;
        }
        Ok(())
    }
}

impl Guest for Gossip {
    fn step(callbacks: Vec<Callback>) {
        GOSSIP
            .with_borrow_mut(|gossip| callbacks.into_iter().try_for_each(|it| gossip.handle(it)))
            .expect("the RTI refused a call");
    }

    fn canonical_state(_approximate: bool) -> Option<Vec<u8>> {
        GOSSIP.with_borrow(|&Self { secret, was_restored, forgets }| {
            Some(vec![if forgets { 0 } else { secret as u8 }, was_restored.into()])
        })
    }
}

export!(Gossip);
