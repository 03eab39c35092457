//! A test federate that says and does what its parameters tell it, on its way to time 10.
//!
//! It prints the time at which it joins, its clock at the end, and the parameter `say`.
//! `options`, separated by `|`, are those of a decision `pick`, raised at its first grant.
//! At the end it records `metrics` metrics, named `metric` and a number; only the last of them
//! depends on the option. With `crash` it then panics.
//! With `stall` it regulates, and asks for no time.
#![cfg(target_arch = "wasm32")]

use std::{
    sync::atomic::{AtomicU32, Ordering::Relaxed},
    time::SystemTime,
};

use exports::wasmfed::federate::reactor::{Callback, Guest};
use wasmfed::federate::{
    federation_management::{ResignAction, resign_federation_execution},
    study::{self, DecisionOption, ParameterValue},
    time_management as time,
    types::Exception,
};

wit_bindgen::generate!({ path: "../../../wit/federate.wit", world: "federate" });

const END: f64 = 10.0;

/// The place of the chosen option among all.
static CHOSEN: AtomicU32 = AtomicU32::new(0);

fn text(name: &str) -> Option<String> {
    Some(match study::get_parameter(name)? {
        ParameterValue::Boolean(value) => value.to_string(),
        ParameterValue::Integer(value) => value.to_string(),
        ParameterValue::Real(value) => format!("{value:?}"),
        ParameterValue::Text(value) => value,
    })
}

fn handle(callback: Callback) -> Result<(), Exception> {
    match callback {
        Callback::Joined(now) => {
            println!("joined at {now}");
            text("say").inspect(|words| println!("{words}"));
            time::enable_time_regulation(1.0)
        }
        Callback::TimeRegulationEnabled(_) if text("stall").is_some() => Ok(()),
        Callback::TimeRegulationEnabled(_) => time::enable_time_constrained(),
        Callback::TimeConstrainedEnabled(now) => time::time_advance_request(now + 1.0),
        Callback::TimeAdvanceGrant(END) => finish(),
        Callback::TimeAdvanceGrant(_) => match text("options") {
            Some(options) => {
                let option = |name: &str| DecisionOption { name: name.into(), probability: None };
                study::decide("pick", None, &options.split('|').map(option).collect::<Vec<_>>())
            }
            None => time::time_advance_request(END),
        },
        Callback::Decided(choice) => {
            let options = text("options").unwrap_or_default();
            let before = options.split('|').take_while(|option| *option != choice.chosen);
            CHOSEN.store(before.count() as u32, Relaxed);
            time::time_advance_request(END)
        }
        _ => Ok(()),
    }
}

fn finish() -> Result<(), Exception> {
    println!("clock {}", SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs());
    let name = text("metric").unwrap_or("m".into());
    let count: u32 = text("metrics").and_then(|count| count.parse().ok()).unwrap_or(1);
    for number in 1..=count {
        let value = if number == count { CHOSEN.load(Relaxed) } else { 0 };
        study::record_metric(&format!("{name}{number}"), f64::from(value) - 0.5)?;
    }
    assert!(text("crash").is_none(), "told to crash");
    resign_federation_execution(ResignAction::NoAction)
}

struct Puppet;

impl Guest for Puppet {
    fn step(callbacks: Vec<Callback>) {
        callbacks.into_iter().try_for_each(handle).expect("the RTI refused a call");
    }

    fn canonical_state(_approximate: bool) -> Option<Vec<u8>> {
        None
    }
}

export!(Puppet);
