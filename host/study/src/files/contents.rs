//! The bytes of a written file, in chunks that clones share until one of them changes a chunk.

use std::{ops::Range, sync::Arc};

pub(super) const CHUNK: usize = 16 << 10;

pub(super) type Chunk = Arc<Vec<u8>>;

/// The bytes of a file that a federate wrote.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contents(pub(super) Arc<Vec<Chunk>>);

impl Contents {
    /// The bytes, in pieces.
    pub fn pieces(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|chunk| chunk.as_slice())
    }

    /// The contents of these chunks, if all but the last are full and none is empty.
    pub(super) fn of(chunks: Vec<Chunk>) -> Option<Self> {
        let is_whole = chunks.split_last().is_none_or(|(last, others)| {
            (1..=CHUNK).contains(&last.len()) && others.iter().all(|it| it.len() == CHUNK)
        });
        is_whole.then(|| Self(chunks.into()))
    }

    pub(super) fn size(&self) -> usize {
        self.0.last().map_or(0, |last| (self.0.len() - 1) * CHUNK + last.len())
    }

    /// The bytes in a range, which must lie within the file.
    pub(super) fn read(&self, range: Range<usize>) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(range.len());
        parts(range).for_each(|(chunk, part)| bytes.extend_from_slice(&self.0[chunk][part]));
        bytes
    }

    pub(super) fn write(&mut self, offset: usize, mut bytes: &[u8]) {
        let end = offset + bytes.len();
        self.resize(end.max(self.size()));
        let chunks = Arc::make_mut(&mut self.0);
        for (chunk, part) in parts(offset..end) {
            let (head, rest) = bytes.split_at(part.len());
            Arc::make_mut(&mut chunks[chunk])[part].copy_from_slice(head);
            bytes = rest;
        }
    }

    pub(super) fn resize(&mut self, size: usize) {
        let (chunks, count) = (Arc::make_mut(&mut self.0), size.div_ceil(CHUNK));
        let last_kept = chunks.len().min(count).saturating_sub(1);
        chunks.resize_with(count, Chunk::default);
        for (number, chunk) in chunks.iter_mut().enumerate().skip(last_kept) {
            let len = CHUNK.min(size - number * CHUNK);
            if chunk.len() != len {
                Arc::make_mut(chunk).resize(len, 0);
            }
        }
    }
}

/// The chunks that a range of bytes touches, and the part of each.
fn parts(mut range: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
    std::iter::from_fn(move || {
        let (chunk, start) = (range.start / CHUNK, range.start % CHUNK);
        let len = range.len().min(CHUNK - start);
        range.start += len;
        (len > 0).then_some((chunk, start..start + len))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_behaves_as_a_vector_does_and_leaves_its_clones_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut contents, mut plain) = (Contents::default(), Vec::new());
        for round in 0..300 {
            let (clone, before) = (contents.clone(), plain.clone());
            let near_an_edge = (CHUNK * random.usize(..4) + random.usize(..3)).saturating_sub(1);
            if random.bool() {
                contents.resize(near_an_edge);
                plain.resize(near_an_edge, 0);
            } else {
                let bytes = vec![round as u8; random.usize(1..2 * CHUNK)];
                contents.write(near_an_edge, &bytes);
                plain.resize(plain.len().max(near_an_edge + bytes.len()), 0);
                plain[near_an_edge..][..bytes.len()].copy_from_slice(&bytes);
            }
            let start = random.usize(..=plain.len());
            assert!(contents.read(start..contents.size()) == plain[start..]);
            assert!(clone.read(0..clone.size()) == before);
            assert!(Contents::of(contents.0.to_vec()).is_some());
        }
    }

    #[test]
    fn a_write_copies_only_the_chunk_that_it_touches() {
        let mut parent = Contents::default();
        parent.resize(10 * CHUNK);
        let mut child = parent.clone();
        child.write(3 * CHUNK, b"x");
        let pairs = parent.0.iter().zip(child.0.iter());
        assert_eq!(pairs.filter(|(a, b)| Arc::ptr_eq(a, b)).count(), 9);
    }
}
