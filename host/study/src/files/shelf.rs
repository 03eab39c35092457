//! The contents of written files in a checkpoint: once, however many clones share them.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Contents, Disk, contents::Chunk};

/// The contents of the files of some disks, which are stored without them.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Shelf {
    chunks: Vec<Chunk>,
    /// Each as the places of its chunks.
    contents: Vec<Vec<usize>>,
    /// The place of the contents of each file, disk by disk.
    files: Vec<usize>,
}

impl Shelf {
    pub fn of<'a>(disks: impl Iterator<Item = &'a Disk>) -> Self {
        let mut shelf = Self::default();
        let (mut chunks, mut contents) = (FxHashMap::default(), FxHashMap::default());
        for file in disks.flat_map(|disk| disk.files.used.values()) {
            let list = &file.contents.0;
            let place = contents.entry(Arc::as_ptr(list)).or_insert_with(|| {
                let places = list.iter().map(|chunk| {
                    let known = chunks.entry(Arc::as_ptr(chunk));
                    *known.or_insert_with(|| push(&mut shelf.chunks, chunk.clone()))
                });
                push(&mut shelf.contents, places.collect())
            });
            shelf.files.push(*place);
        }
        shelf
    }

    /// Gives the same disks their contents back, unless it or they make no sense.
    pub fn refill<'a>(self, disks: impl Iterator<Item = &'a mut Disk>) -> Option<()> {
        let contents = self.contents.iter().map(|places| {
            let chunks = places.iter().map(|&place| self.chunks.get(place).cloned());
            Contents::of(chunks.collect::<Option<_>>()?)
        });
        let contents: Vec<_> = contents.collect::<Option<_>>()?;
        let mut places = self.files.iter();
        for disk in disks {
            let state = disk.change();
            for file in state.files.used.values_mut() {
                file.contents = contents.get(*places.next()?)?.clone();
                state.bytes += file.contents.size() as u64;
            }
            state.is_consistent().then_some(())?;
        }
        Some(())
    }
}

/// Returns the value's place.
fn push<T>(list: &mut Vec<T>, value: T) -> usize {
    list.push(value);
    list.len() - 1
}
