//! Cuts frames to the server's payload limit, and puts them together again.
//!
//! A piece is a [`Label`] and then a part of its frame. One connection's pieces arrive in order or
//! not at all, so a frame with a gap is dropped, and the members make up for it as for any loss.

use std::mem;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

/// The most that a label takes.
const LABEL: usize = 40;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct Label {
    /// Tells the sender from the earlier holders of its member.
    epoch: u64,
    /// Counts the sender's frames.
    frame: u64,
    index: usize,
    count: usize,
}

/// The sending end.
pub struct Cutter {
    epoch: u64,
    frames: u64,
}

impl Cutter {
    pub fn new(epoch: u64) -> Self {
        Self { epoch, frames: 0 }
    }

    /// The pieces of a frame, none of which has more than `limit` bytes.
    pub fn cut<'a>(&mut self, frame: &'a [u8], limit: usize) -> impl Iterator<Item = Bytes> + 'a {
        self.frames += 1;
        let parts = frame.chunks(limit.saturating_sub(LABEL).max(1));
        let label = Label { epoch: self.epoch, frame: self.frames, index: 0, count: parts.len() };
        parts.enumerate().map(move |(index, part)| {
            let piece = Vec::with_capacity(LABEL + part.len());
            let mut piece = postcard::to_extend(&Label { index, ..label }, piece)
                .expect("a vector takes any numbers");
            piece.extend_from_slice(part);
            piece.into()
        })
    }
}

/// The receiving end for one neighbour.
#[derive(Default)]
pub struct Joiner {
    /// The label of the piece that would follow the last one.
    expected: Label,
    frame: Vec<u8>,
}

impl Joiner {
    /// The frame that this piece completes, if any. A node that has been replaced is not heard.
    pub fn add(&mut self, piece: &[u8]) -> Option<Vec<u8>> {
        let (label, part) = postcard::take_from_bytes::<Label>(piece).ok()?;
        if label.index == 0 && label.epoch >= self.expected.epoch {
            self.frame.clear();
        } else if label != self.expected {
            return None;
        }
        self.frame.extend_from_slice(part);
        self.expected = Label { index: label.index + 1, ..label };
        (self.expected.index == label.count).then(|| mem::take(&mut self.frame))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMIT: usize = 100;

    fn pieces(cutter: &mut Cutter, filling: u8) -> Vec<Bytes> {
        cutter.cut(&[filling; 150], LIMIT).collect()
    }

    fn joined<'a>(pieces: impl IntoIterator<Item = &'a Bytes>) -> Vec<Vec<u8>> {
        let mut joiner = Joiner::default();
        pieces.into_iter().filter_map(|piece| joiner.add(piece)).collect()
    }

    #[test]
    fn frames_of_any_length_arrive_whole_in_pieces_that_fit() {
        let mut cutter = Cutter { epoch: u64::MAX, frames: u64::MAX / 2 };
        for length in 1..=255 {
            let frame = Vec::from_iter(0..length);
            let pieces = Vec::from_iter(cutter.cut(&frame, LIMIT));
            assert!(pieces.iter().all(|piece| piece.len() <= LIMIT));
            assert_eq!(joined(&pieces), [frame]);
        }
    }

    #[test]
    fn the_ends_of_two_frames_do_not_make_a_third() {
        let mut cutter = Cutter::new(1);
        let [a, b, c] = [1, 2, 3].map(|filling| pieces(&mut cutter, filling));
        assert_eq!(joined([&a[0], &b[1], &b[2]].into_iter().chain(&c)), [[3; 150]]);
    }

    #[test]
    fn a_replaced_node_neither_is_heard_nor_spoils_a_frame() {
        let (old, new) = (pieces(&mut Cutter::new(1), 1), pieces(&mut Cutter::new(2), 2));
        let mixed = new.iter().zip(&old).flat_map(|(new, old)| [new, old]);
        assert_eq!(joined(mixed), [[2; 150]]);
    }
}
