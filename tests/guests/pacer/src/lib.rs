//! A test federate that alternates waits of 5 and 2, and has no code for saving itself.
//!
//! At each event it prints the time, and records a level that depends on all its past: its draws,
//! its parameters and its heap. `federation.toml` explains the parameters.

use wasmfed_sdk::prelude::*;

federate!(run);

const WORDS_IN_KIB: usize = 1024 / size_of::<u64>();

async fn run(mut federate: Federate) -> Result {
    let (mut level, mut heap, mut cursor) = (0u64, Vec::new(), 0);
    for wait in [5.0, 2.0].into_iter().cycle() {
        federate.advance_to(federate.time() + wait).await?;
        let draw = Random::stream().bits();
        level = level.wrapping_add(draw.wrapping_mul(parameter::<u32>("gain")?.into()));
        let mut noise = || {
            level = (level ^ level >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
            level
        };
        (0..parameter::<u32>("work")?).for_each(|_| _ = noise());
        heap.resize_with(parameter::<u32>("heap")? as usize * 1024 * WORDS_IN_KIB, &mut noise);
        for _ in 0..heap.len().min(parameter::<u32>("dirty")? as usize * WORDS_IN_KIB) {
            cursor = (cursor + 1) % heap.len();
            heap[cursor] ^= noise();
        }
        level ^= heap.get(draw as usize % heap.len().max(1)).unwrap_or(&0);
        println!("event at {}", federate.time());
        record("level", (level >> 32) as u32)?;
    }
    Ok(())
}
