//! A federate's random numbers.
//!
//! Every number is a function of a key and a position, so a stream is cloned by copying a few
//! words, and compared scenarios use common random numbers.

use serde::{Deserialize, Serialize};

/// The streams of one clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Random {
    key: [u64; 4],
    drawn: u64,
    /// WASI has a stream of its own, so that seeding a hash map does not shift the model's.
    entropy_drawn: u64,
}

impl Random {
    pub fn new(seed: u64, federate: &str) -> Self {
        Self::from_parts(&[&seed.to_le_bytes(), federate.as_bytes()])
    }

    /// Starts fresh streams, which depend on the old key and a choice, but not on what was drawn.
    pub fn reseed(&mut self, decision: &str, option: &str) {
        let key = self.key.map(u64::to_le_bytes);
        *self =
            Self::from_parts(&[key.as_flattened(), decision.as_bytes(), b"=", option.as_bytes()]);
    }

    fn from_parts(parts: &[&[u8]]) -> Self {
        let hash = blake3::derive_key("wasmfed random stream", &parts.concat());
        let (words, _) = hash.as_chunks();
        let key = std::array::from_fn(|n| u64::from_le_bytes(words[n]));
        Self { key, drawn: 0, entropy_drawn: 0 }
    }

    /// Differs between most streams that differ.
    pub fn summary(&self) -> u64 {
        self.key[0] ^ self.drawn ^ self.entropy_drawn.rotate_left(32)
    }

    pub fn next(&mut self) -> u64 {
        self.drawn += 1;
        self.word(self.key[1], self.drawn)
    }

    pub fn keyed(&self, entity: u64, event: u64) -> u64 {
        self.word(self.word(self.key[2], entity), event)
    }

    pub fn fill_entropy(&mut self, bytes: &mut [u8]) {
        for chunk in bytes.chunks_mut(8) {
            self.entropy_drawn += 1;
            let word = self.word(self.key[3], self.entropy_drawn).to_le_bytes();
            chunk.copy_from_slice(&word[..chunk.len()]);
        }
    }

    /// SplitMix64 at a position, mixed once more under the key so that no two streams are shifted
    /// copies of each other.
    fn word(&self, stream: u64, position: u64) -> u64 {
        const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;
        mix(mix(stream.wrapping_add(position.wrapping_mul(GOLDEN_GAMMA))) ^ self.key[0])
    }
}

fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}
