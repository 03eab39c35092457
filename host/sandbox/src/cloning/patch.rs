//! A state as the few bytes in which it differs from another, for clones that share a machine.
//!
//! A step touches many pages, but few lines in each. Moving just those lines in and out of a
//! machine is cheaper than the page faults of a new machine, and they take far less room.

use std::sync::Arc;

use super::{
    image::{Image, Page, overlay, span},
    machine::State,
};
use crate::{abi::Handles, raw::PAGE};

/// The lines of a page have one bit each in a `u64`.
const LINE: usize = PAGE / u64::BITS as usize;

/// What makes a started state of another state.
pub(super) struct Patch {
    pub memories: Vec<Lines>,
    pub globals: Vec<u128>,
    pub handles: Handles,
}

/// The lines in which a memory differs from an image, which is no larger.
pub(super) struct Lines {
    pub size: usize,
    /// Rising page numbers, each with a bit for every line that differs.
    masks: Vec<(u32, u64)>,
    lines: Vec<[u8; LINE]>,
}

impl Patch {
    /// Bytes, over all memories of the state that it makes.
    pub fn size(&self) -> usize {
        self.memories.iter().map(|memory| memory.size).sum()
    }

    /// The room that its lines take.
    pub fn bytes(&self) -> usize {
        self.memories.iter().map(|memory| size_of_val(&*memory.lines)).sum()
    }

    /// The state that it makes of `original`, with which that shares all other pages.
    pub fn applied_to(&self, original: &State) -> State {
        let memories = self.memories.iter().zip(&original.memories);
        State {
            started: true,
            memories: memories.map(|(lines, image)| lines.applied_to(image)).collect(),
            globals: self.globals.clone(),
            handles: self.handles.clone(),
        }
    }
}

impl Lines {
    /// Takes the differences out of `memory`, which then equals `image`. They must all lie in
    /// `pages`, whose numbers rise.
    pub fn take(memory: &mut [u8], pages: &[u32], image: &Image) -> Self {
        let compare = |&page| (page, differences(&memory[span(page)], image.page(page)));
        let masks: Vec<_> = pages.iter().map(compare).filter(|&(_, mask)| mask != 0).collect();
        let count = masks.iter().map(|(_, mask)| mask.count_ones() as usize).sum();
        let mut lines = Vec::with_capacity(count);
        for &(page, mask) in &masks {
            let now = memory[span(page)].as_chunks_mut().0;
            let before = image.page(page).as_chunks().0;
            lines.extend(bits(mask).map(|line| std::mem::replace(&mut now[line], before[line])));
        }
        Self { size: memory.len(), masks, lines }
    }

    /// Undoes [`Self::take`].
    pub fn put(&self, memory: &mut [u8]) {
        for (page, mask, lines) in self.by_page() {
            write(&mut memory[span(page)], mask, lines);
        }
    }

    fn applied_to(&self, image: &Image) -> Image {
        let patched = self.by_page().map(|(page, mask, lines)| {
            let mut bytes = [0; PAGE];
            bytes.copy_from_slice(image.page(page));
            write(&mut bytes, mask, lines);
            (page, (bytes != image.beneath(page)).then(|| Page::new(&bytes)))
        });
        let unpatched = image.pages.iter().map(|(number, page)| (*number, Some(Arc::clone(page))));
        let pages = overlay(unpatched, patched).filter_map(|(number, page)| Some((number, page?)));
        Image::new(self.size, image.base.clone(), pages.collect())
    }

    fn by_page(&self) -> impl Iterator<Item = (u32, u64, &[[u8; LINE]])> {
        let mut rest = &self.lines[..];
        self.masks.iter().map(move |&(page, mask)| {
            let lines;
            (lines, rest) = rest.split_at(mask.count_ones() as usize);
            (page, mask, lines)
        })
    }
}

/// A bit for each line in which two pages differ.
fn differences(one: &[u8], other: &[u8]) -> u64 {
    if one == other {
        return 0;
    }
    // Half a line is compared in a few vector instructions, but a whole one by a call.
    const HALF: usize = LINE / 2;
    let differ = |one: &[u8; LINE], other: &[u8; LINE]| {
        (one[..HALF] != other[..HALF]) | (one[HALF..] != other[HALF..])
    };
    let lines = one.as_chunks().0.iter().zip(other.as_chunks().0);
    lines.rfold(0, |mask, (one, other)| mask << 1 | u64::from(differ(one, other)))
}

fn write(page: &mut [u8], mask: u64, lines: &[[u8; LINE]]) {
    let page = page.as_chunks_mut().0;
    bits(mask).zip(lines).for_each(|(place, line)| page[place] = *line);
}

/// The places of the bits that are set, rising.
fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    (0..mask.count_ones()).map(move |_| {
        let lowest = mask.trailing_zeros();
        mask &= mask - 1;
        lowest as usize
    })
}
