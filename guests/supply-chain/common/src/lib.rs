//! What the supply chain's federates share: the FOM's types, and a day's computation.

use std::hint::black_box;

use wasmfed_sdk::prelude::*;

fom!("../supply-chain.xml");

/// Stands in for a detailed model's daily computation: `work` steps of a chaotic recurrence, each
/// of which needs the one before. It costs the same on every day and under every policy.
pub fn work_for_a_day() -> Result {
    let mut level = black_box(0.25_f64);
    for _ in 0..parameter::<u64>("work")? {
        level = 3.9 * level * (1.0 - level);
    }
    black_box(level);
    Ok(())
}

/// How many federates the manifest's entry of this name stands for.
pub fn count_of(federate_type: &str) -> i32 {
    rti::get_federates_of_type(federate_type).len() as i32
}
