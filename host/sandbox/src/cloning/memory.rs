//! Takes images of linear memories, and puts them back.
//!
//! An image is a base, or zeros, and the pages that differ from that. Restoring maps the base
//! copy-on-write and copies the pages. Mapping has a price, so a small memory has no base, and a
//! new base is made only once much has changed, or many clones are alive. Without [`Paging`] there
//! are no bases at all, and taking an image compares every page.

use std::{
    ops::RangeInclusive,
    sync::{Arc, atomic::Ordering},
};

use wasmtime::{Result, Store};

use super::{
    image::{Base, Image, Page, ZEROS, span},
    patch::Lines,
};
use crate::raw::{self, PAGE, Paging};

/// From how many pages on a component's initial data becomes a base. All its federates gain by
/// that.
pub(super) const SHARE_AT_LOAD: usize = 16;
/// From how many changed pages on a later image may get a base of its own.
pub(super) const SHARE_LATER: usize = 256;
/// After how many pages, copied into new machines, an image may get a base for its further clones.
const SHARE_IN_A_CROWD: usize = 64;
/// How many pages of an earlier state are worth overwriting, which is faster than faulting in new
/// ones.
const LEFTOVERS: usize = 256;

/// The memory of a machine.
pub(super) struct Memory {
    raw: raw::Memory,
    /// What is mapped at its start.
    base: Option<Arc<Base>>,
    is_new: bool,
}

impl Memory {
    pub fn new(raw: raw::Memory) -> Self {
        Self { raw, base: None, is_new: true }
    }

    pub fn view<T>(&self, store: &Store<T>, handle: wasmtime::Memory) -> Option<raw::View> {
        self.raw.view(store, handle)
    }

    /// The sizes that it may have, in bytes.
    pub fn sizes<T>(&self, store: &Store<T>) -> RangeInclusive<u64> {
        let ty = self.raw.handle.ty(store);
        ty.minimum() * ty.page_size()..=ty.maximum().map_or(1 << 32, |max| max * ty.page_size())
    }

    /// The bytes that it does not share with a base: all, where the system does not tell.
    pub fn written<T>(&self, store: &Store<T>, paging: Option<&Arc<Paging>>) -> usize {
        let private = self.private_pages(store, paging);
        private.map_or(self.raw.handle.data_size(store), |pages| pages.len() * PAGE)
    }

    /// The rising numbers of the pages that it does not share with a base, if the system tells.
    pub fn private_pages<T>(
        &self,
        store: &Store<T>,
        paging: Option<&Arc<Paging>>,
    ) -> Option<Vec<u32>> {
        paging?.private_pages(self.raw.handle.data(store))
    }

    /// Whether it can differ from `image` only in its private pages and the image's own.
    pub fn is_akin<T>(&self, store: &Store<T>, image: &Image) -> bool {
        self.has_base_of(image) && self.raw.handle.data_size(store) >= image.size
    }

    /// Takes out its differences from `image`, which all lie in `pages`.
    pub fn take_lines<T>(&mut self, store: &mut Store<T>, pages: &[u32], image: &Image) -> Lines {
        Lines::take(self.raw.handle.data_mut(store), pages, image)
    }

    /// Makes a memory that holds `image`, and zeros beyond it, hold that with `lines`.
    pub fn put_lines<T>(
        &mut self,
        store: &mut Store<T>,
        image: &Image,
        lines: Option<&Lines>,
    ) -> Result<()> {
        self.raw.resize(store, lines.map_or(image.size, |lines| lines.size))?;
        if let Some(lines) = lines {
            lines.put(self.raw.handle.data_mut(store));
        }
        Ok(())
    }

    /// An image that shares its unchanged pages with `last`, and has a new base if at least
    /// `threshold` pages, and a quarter as many as the old base has, differ from that.
    pub fn capture<T>(
        &mut self,
        store: &mut Store<T>,
        paging: Option<&Arc<Paging>>,
        last: Option<&Image>,
        threshold: usize,
    ) -> Result<Image> {
        let bytes = self.raw.handle.data(&*store);
        let size = bytes.len();
        let private = paging.and_then(|paging| paging.private_pages(bytes));
        let mut changed = private.unwrap_or_else(|| (0..(size / PAGE) as u32).collect());
        changed.retain(|&page| bytes[span(page)] != *self.beneath(page));

        if changed.len() >= threshold.max(self.in_base().len() / 4)
            && self.raw.reserve()
            && let Some(image) = paging.and_then(|paging| self.flatten(paging, bytes, &changed))
        {
            // The machine moves onto the new base too, which frees its own copies of the pages.
            return self.reset(store, &image).map(|()| image);
        }

        let share = |page| {
            let (now, before) = (&bytes[span(page)], last.and_then(|last| last.own_page(page)));
            let same = before.filter(|before| *before.bytes == *now);
            (page, same.map_or_else(|| Page::new(now), Arc::clone))
        };
        Ok(Image::new(size, self.base.clone(), changed.into_iter().map(share).collect()))
    }

    /// Sets aside what restoring `image` takes. False if the process is out of mappings.
    pub fn reserve(&mut self, image: &Image) -> bool {
        image.base.is_none() || self.raw.reserve()
    }

    pub fn restore<T>(
        &mut self,
        store: &mut Store<T>,
        paging: Option<&Arc<Paging>>,
        image: &Image,
    ) -> Result<()> {
        let image = image.flattened.get().filter(|_| self.raw.reserve()).map_or(image, Box::as_ref);
        self.overwrite(store, paging, image)?;

        // A machine is new because no clone has left one behind. Once such copies have taken twice
        // the room of a base, the clone that crosses that line makes one for those to come.
        // A few pages are not worth a mapping, for want of which other clones would be parked.
        let pages = image.pages.len();
        if let (true, Some(paging)) = (std::mem::take(&mut self.is_new), paging)
            && pages >= SHARE_AT_LOAD
        {
            let line = SHARE_IN_A_CROWD.max(2 * (self.in_base().len() + pages));
            let before = image.copied.fetch_add(pages, Ordering::Relaxed);
            if (before..before + pages).contains(&line) {
                let own: Vec<_> = image.pages.iter().map(|&(page, _)| page).collect();
                if let Some(flat) = self.flatten(paging, self.raw.handle.data(&*store), &own) {
                    _ = image.flattened.set(Box::new(flat));
                }
            }
        }
        Ok(())
    }

    fn overwrite<T>(
        &mut self,
        store: &mut Store<T>,
        paging: Option<&Arc<Paging>>,
        image: &Image,
    ) -> Result<()> {
        let mut leftovers = None;
        if let Some(paging) = paging
            && self.has_base_of(image)
        {
            self.raw.resize(store, image.size)?;
            leftovers = paging.private_pages(self.raw.handle.data(&*store)).map(|mut pages| {
                pages.retain(|&page| image.own_page(page).is_none());
                pages
            });
        }
        let leftovers = match leftovers {
            Some(pages) if pages.len() <= LEFTOVERS => pages,
            _ => self.reset(store, image).map(|()| Vec::new())?,
        };

        let bytes = self.raw.handle.data_mut(store);
        for page in leftovers {
            // A page that was only read may be the kernel's page of zeros, which a write would
            // copy.
            if bytes[span(page)] != *self.beneath(page) {
                bytes[span(page)].copy_from_slice(self.beneath(page));
            }
        }
        for (page, contents) in &image.pages {
            bytes[span(*page)].copy_from_slice(&contents.bytes);
        }
        Ok(())
    }

    /// Leaves nothing but the base of `image`.
    fn reset<T>(&mut self, store: &mut Store<T>, image: &Image) -> Result<()> {
        self.base.clone_from(&image.base);
        self.raw.reset(store, image.size, image.base.as_ref().map(|base| &base.extent))
    }

    /// An image that is all base, of `bytes`, in which only the `changed` pages differ from the
    /// present base. `None` if they are all zero or the system has no room; plain pages then serve.
    fn flatten(&self, paging: &Arc<Paging>, bytes: &[u8], changed: &[u32]) -> Option<Image> {
        let mut filled = [self.in_base(), changed].concat();
        filled.sort();
        filled.dedup();
        filled.retain(|&page| bytes[span(page)] != ZEROS);
        let mut extent = paging.extent(span(*filled.last()?).end).ok()?;
        for run in filled.chunk_by(|a, b| a + 1 == *b) {
            let (start, end) = (span(run[0]).start, span(run[run.len() - 1]).end);
            extent.write(start, &bytes[start..end]).ok()?;
        }
        let known_hash = |page: &u32| {
            let old = self.base.as_ref().filter(|_| changed.binary_search(page).is_err())?;
            Some(old.hashes[old.place(*page)?].clone())
        };
        let hashes = filled.iter().map(|page| known_hash(page).unwrap_or_default()).collect();
        Some(Image::new(bytes.len(), Some(Base::new(extent, filled, hashes)), Vec::new()))
    }

    fn has_base_of(&self, image: &Image) -> bool {
        self.base.as_ref().map(Arc::as_ptr) == image.base.as_ref().map(Arc::as_ptr)
    }

    fn in_base(&self) -> &[u32] {
        self.base.as_ref().map_or(&[], |base| &base.filled)
    }

    /// What a page holds until it is written.
    fn beneath(&self, page: u32) -> &[u8] {
        self.base.as_ref().map_or(&ZEROS, |base| base.page(page))
    }
}
