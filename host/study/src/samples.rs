//! The recorded values of one clone, packed: a large study holds tens of millions.
//!
//! A sample is the place of its metric, its time unless that is the previous sample's, and its
//! value. Each is a number in groups of seven bits. The bytes of a float are reversed first, so a
//! round one, whose last bytes are zero, is short.

use std::iter;

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Samples {
    bytes: Vec<u8>,
    /// The bits of the latest sample's time.
    latest: u64,
}

impl Samples {
    pub fn push(&mut self, metric: usize, time: LogicalTime, value: f64) {
        const LONGEST: usize = 30;
        // Doubling would leave a third of a study's memory unused.
        if self.bytes.capacity() - self.bytes.len() < LONGEST {
            self.bytes.reserve_exact(2 * LONGEST + self.bytes.len() / 4);
        }
        let is_later = time.to_bits() != self.latest;
        self.put((metric as u64) << 1 | u64::from(is_later));
        if is_later {
            self.latest = time.to_bits();
            self.put(self.latest.swap_bytes());
        }
        self.put(value.to_bits().swap_bytes());
    }

    /// Each sample's metric, time and value. Damaged bytes give wrong samples, but no panic.
    pub fn iter(&self) -> impl Iterator<Item = (usize, LogicalTime, f64)> {
        let (mut rest, mut time) = (&self.bytes[..], 0.0);
        let float = |number: u64| f64::from_bits(number.swap_bytes());
        iter::from_fn(move || {
            let head = take(&mut rest)?;
            if head & 1 == 1 {
                time = float(take(&mut rest)?);
            }
            Some(((head >> 1) as usize, time, float(take(&mut rest)?)))
        })
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The room that they take.
    pub fn bytes(&self) -> usize {
        self.bytes.capacity()
    }

    fn put(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}

fn take(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_comes_back() {
        let floats = [0.0, 0.0, -0.0, 1.0, 361.0, 0.1, -1e300, f64::MIN_POSITIVE, f64::MAX];
        let pairs = floats.into_iter().flat_map(|time| floats.map(|value| (time, value)));
        let pushed = Vec::from_iter((0..).step_by(7).zip(pairs).map(|(n, (t, v))| (n, t, v)));
        let mut samples = Samples::default();
        pushed.iter().for_each(|&(metric, time, value)| samples.push(metric, time, value));
        let bits =
            |(metric, time, value): (usize, f64, f64)| (metric, time.to_bits(), value.to_bits());
        assert!(samples.iter().map(bits).eq(pushed.into_iter().map(bits)));
    }
}
