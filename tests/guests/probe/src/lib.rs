//! A test federate that prints, iterates a hash map, draws random numbers, reads the clock and
//! grows its memory at each of the times 1 to 10. At 5 it raises the decision `branch` (`a`, `b`,
//! `c`).
//!
//! Parameters: `ballast` is a number of MiB to fill at the start. `fault` is `trap`, `loop` or
//! `memory`, and makes option `b` misbehave in that way at time 7. With `canonical`, of any value,
//! it gives a canonical form.
#![cfg(target_arch = "wasm32")]

use std::{
    cell::RefCell,
    collections::HashMap,
    hint::black_box,
    thread,
    time::{Duration, Instant, SystemTime},
};

use exports::wasmfed::federate::reactor::{Callback, Guest};
use wasmfed::federate::{
    federation_management::{ResignAction, resign_federation_execution},
    study::{self, DecisionOption, ParameterValue},
    time_management as time,
    types::Exception,
};

wit_bindgen::generate!({ path: "../../../wit/federate.wit", world: "federate" });

const DECISION_TIME: f64 = 5.0;
const FAULT_TIME: f64 = 7.0;
const END: f64 = 10.0;

#[derive(Default)]
struct Probe {
    option: String,
    started: Option<Instant>,
    draws: HashMap<u64, u64>,
    blocks: Vec<Vec<u8>>,
    ballast: Vec<u8>,
    checksum: u32,
    has_form: bool,
}

impl Probe {
    fn handle(&mut self, callback: Callback) -> Result<(), Exception> {
        match callback {
            Callback::Joined(_) => {
                self.started = Some(Instant::now());
                if let Some(ParameterValue::Integer(mib)) = study::get_parameter("ballast") {
                    self.ballast = vec![1; (mib as usize) << 20];
                }
                self.has_form = study::get_parameter("canonical").is_some();
                time::enable_time_regulation(1.0)
            }
            Callback::TimeRegulationEnabled(_) => time::enable_time_constrained(),
            Callback::TimeConstrainedEnabled(now) => time::time_advance_request(now + 1.0),
            Callback::Decided(choice) => {
                self.option = choice.chosen;
                time::time_advance_request(DECISION_TIME + 1.0)
            }
            Callback::TimeAdvanceGrant(now) => self.granted(now),
            _ => Ok(()),
        }
    }

    fn granted(&mut self, now: f64) -> Result<(), Exception> {
        self.work(now);
        if now == FAULT_TIME && self.option == "b" {
            misbehave();
        }
        study::record_metric("checksum", self.checksum.into())?;
        if now == DECISION_TIME {
            let option = |name: &str| DecisionOption { name: name.into(), probability: None };
            study::decide("branch", None, &["a", "b", "c"].map(option))
        } else if now == END {
            study::record_metric("draws", self.draws.len() as f64)?;
            resign_federation_execution(ResignAction::NoAction)
        } else {
            time::time_advance_request(now + 1.0)
        }
    }

    /// It uses WASI on the way, which must do no harm.
    fn form(&self) -> Vec<u8> {
        println!("asked at {:?}", SystemTime::now());
        let mut draws = Vec::from_iter(HashMap::<_, _>::from_iter(&self.draws));
        draws.sort();
        format!("{} {} {draws:?}", self.option, self.checksum).into_bytes()
    }

    fn work(&mut self, now: f64) {
        let extra_draws = self.option.bytes().next().map_or(0, |letter| letter - b'a');
        for _ in 0..3 + extra_draws {
            self.draws.insert(study::random() % 1000, study::random());
        }
        // A new map has new keys, and so a new order.
        let order: Vec<u64> = HashMap::<_, _>::from_iter(self.draws.clone()).into_keys().collect();

        // Mostly untouched, so that the memory grows while the clone stays small.
        let mut block = Vec::with_capacity(100_000);
        block.extend(study::random().to_le_bytes());
        self.blocks.push(block);
        if let Some(place) = (study::random() as usize).checked_rem(self.ballast.len()) {
            self.ballast[place / 4096 * 4096] = now as u8;
        }
        let bytes = self.blocks.iter().flatten().chain(self.ballast.iter().step_by(4096));
        for value in bytes.map(|&byte| byte.into()).chain(order.iter().map(|&key| key as u32)) {
            self.checksum = self.checksum.wrapping_mul(31).wrapping_add(value);
        }

        thread::sleep(Duration::from_secs(3600));
        let wall = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let elapsed = self.started.map(|started| started.elapsed()).unwrap_or_default();
        let pages = core::arch::wasm32::memory_size(0);
        println!("time {now} option {:?} wall {wall:?} elapsed {elapsed:?}", self.option);
        eprintln!("pages {pages} order {order:?}");
    }
}

#[inline(never)]
fn misbehave() {
    let Some(ParameterValue::Text(fault)) = study::get_parameter("fault") else { return };
    println!("about to misbehave: {fault}");
    match fault.as_str() {
        "trap" => panic!("the probe was asked to trap"),
        "loop" => while black_box(true) {},
        // It would survive a refusal, if the sandbox let it.
        "memory" => while core::arch::wasm32::memory_grow(0, 256) != usize::MAX {},
        _ => {}
    }
}

thread_local!(static PROBE: RefCell<Probe> = RefCell::default());

impl Guest for Probe {
    fn step(callbacks: Vec<Callback>) {
        for callback in callbacks {
            PROBE.with_borrow_mut(|probe| probe.handle(callback)).expect("the RTI refused a call");
        }
    }

    fn canonical_state(_approximate: bool) -> Option<Vec<u8>> {
        PROBE.with_borrow(|probe| probe.has_form.then(|| probe.form()))
    }
}

export!(Probe);
