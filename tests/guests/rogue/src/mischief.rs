//! The commands that go past a limit or break a rule.

use std::{fs, hint::black_box, mem, net::TcpStream};

use wasmfed_sdk::prelude::*;

use crate::{Note, Rogue, Thing};

/// Later than the end of any test.
const NEVER: f64 = 1e9;

/// A number, or `endless`.
pub fn amount(word: &str) -> u64 {
    if word == "endless" { u64::MAX } else { word.parse().expect("a number") }
}

impl Rogue {
    /// Makes so many of something.
    pub fn flood(&mut self, what: &str, amount: u64) -> Result {
        for _ in 0..amount {
            self.names += 1;
            let name = format!("n{}", self.names);
            match what {
                "output" => println!("{}", "x".repeat(999)),
                "messages" => _ = Note {}.send(Stamp::at(NEVER).tag(&[0; 10_000]))?,
                "objects" => _ = Thing::register()?,
                "names" => rti::reserve_object_instance_names(&[name])?,
                "regions" => _ = Region::new(&[])?,
                "metrics" => record(&name, 1)?,
                "samples" => record("same", 1)?,
                "handles" => mem::forget(fs::File::open(".")?),
                "files" => fs::write(name, "")?,
                "decisions" => rti::decide(&name, None, &[option("only")])?,
                "branches" => rti::decide(&name, None, &[option("left"), option("right")])?,
                _ => panic!("there is no flood of {what}"),
            }
        }
        Ok(())
    }
}

fn option(name: &str) -> rti::DecisionOption {
    rti::DecisionOption { name: name.into(), probability: None }
}

/// Does one thing wrong.
pub fn commit(what: &str, argument: &str) {
    match what {
        "connection" => println!("{:?}", TcpStream::connect(argument).map(drop)),
        "recursion" => _ = black_box(recurse(amount(argument))),
        "recursion-with-buffers" => _ = black_box(recurse_with_buffers(amount(argument))),
        "long-call" => _ = rti::get_parameter(&"x".repeat(amount(argument) as usize)),
        "pointer" => record_at(amount(argument) as u32, 1),
        "length" => record_at(8, amount(argument) as u32),
        _ => panic!("there is no misdeed {what}"),
    }
}

/// It keeps nothing in linear memory, and so takes native stack alone.
#[inline(never)]
fn recurse(depth: u64) -> u64 {
    if depth == 0 { 1 } else { recurse(depth - 1).rotate_left(3).wrapping_mul(depth | 1) ^ depth }
}

#[inline(never)]
fn recurse_with_buffers(depth: u64) -> u8 {
    let buffer = black_box([depth as u8; 1024]);
    if depth == 0 { 0 } else { black_box(recurse_with_buffers(depth - 1)) ^ black_box(&buffer)[9] }
}

/// Records a metric whose name is said to lie at this place.
#[allow(unsafe_code, reason = "no safe code can make a bad call")]
fn record_at(pointer: u32, len: u32) {
    #[link(wasm_import_module = "wasmfed:federate/study@1.0.0")]
    unsafe extern "C" {
        #[link_name = "record-metric"]
        fn record_metric(pointer: u32, len: u32, value: f64, result: *mut [u32; 4]);
    }
    // SAFETY: the host only reads the name, and there is room for the result.
    unsafe { record_metric(pointer, len, 1.0, &mut [0; 4]) }
}
