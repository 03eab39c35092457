//! When each clone is next looked at, and which comes first.

use super::CloneId;
use crate::Moment;

/// A moment in the high bits and a clone in the low ones, so that one comparison orders both.
type Key = u128;

const NEVER: Key = Key::MAX;

/// A tournament tree: each clone has a leaf, and every other node holds the lesser of its two
/// children. Unlike in a heap nothing moves, so a change is one short walk with no guesswork in it.
#[derive(Debug)]
pub(super) struct Calendar {
    /// The root is at 1, and the leaves are the second half.
    nodes: Vec<Key>,
}

impl Default for Calendar {
    fn default() -> Self {
        Self { nodes: vec![NEVER; 2] }
    }
}

impl Calendar {
    /// The earliest moment, and the lowest clone that has it.
    #[inline]
    pub fn first(&self) -> Option<(Moment, CloneId)> {
        unpack(self.nodes[1])
    }

    #[inline]
    pub fn get(&self, clone: CloneId) -> Option<Moment> {
        unpack(*self.nodes.get(self.leaf_of(clone))?).map(|(moment, _)| moment)
    }

    #[inline]
    pub fn set(&mut self, clone: CloneId, moment: Option<Moment>) {
        while self.leaf_of(clone) >= self.nodes.len() {
            self.double();
        }
        let mut node = self.leaf_of(clone);
        let mut least = moment.map_or(NEVER, |it| it.to_bits() << u32::BITS | Key::from(clone.0));
        while node > 0 && self.nodes[node] != least {
            self.nodes[node] = least;
            least = least.min(self.nodes[node ^ 1]);
            node /= 2;
        }
    }

    fn leaf_of(&self, clone: CloneId) -> usize {
        self.nodes.len() / 2 + clone.index()
    }

    #[cold]
    fn double(&mut self) {
        let width = self.nodes.len();
        let mut nodes = vec![NEVER; 2 * width];
        nodes[width..][..width / 2].copy_from_slice(&self.nodes[width / 2..]);
        for node in (1..width).rev() {
            nodes[node] = nodes[2 * node].min(nodes[2 * node + 1]);
        }
        self.nodes = nodes;
    }
}

#[inline]
fn unpack(key: Key) -> Option<(Moment, CloneId)> {
    (key != NEVER).then(|| (Moment::from_bits(key >> u32::BITS), CloneId(key as u32)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Phase;

    #[test]
    fn it_agrees_with_a_search_of_all_clones() {
        let (mut calendar, mut moments) = (Calendar::default(), [None; 37]);
        for step in 0..5000_u64 {
            let bits = step.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24;
            let clone = CloneId((bits % 37) as u32);
            let time = [0.0, 0.5, 3.0, f64::INFINITY].get((bits >> 8) as usize % 6);
            let phase = [Phase::Open, Phase::Closing][(bits >> 16) as usize % 2];
            let start = time.map(|&time| Moment::start_of(time, phase));
            let moment = start.map(|it| if bits >> 20 & 1 == 1 { it.next_round() } else { it });
            calendar.set(clone, moment);
            moments[clone.index()] = moment;

            let booked = (0..).zip(moments).filter_map(|(n, it)| Some((it?, CloneId(n))));
            assert_eq!(calendar.first(), booked.min());
            assert_eq!(calendar.get(clone), moment);
        }
    }
}
