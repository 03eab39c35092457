//! The contents of a linear memory, at rest: a base, or zeros, and the pages that differ from that.
//!
//! Pages and bases never change and are shared between images, so each is hashed at most once.

use std::{
    ops::Range,
    sync::{Arc, LazyLock, OnceLock, atomic::AtomicUsize},
};

use wasmfed_contract::Scales;

use crate::raw::{Extent, PAGE};

/// The BLAKE3 hash of some bytes.
pub type Hash = [u8; 32];

pub(super) static ZEROS: [u8; PAGE] = [0; PAGE];

pub(super) fn hash(bytes: &[u8]) -> Hash {
    blake3::hash(bytes).into()
}

/// The addresses in a page.
pub(super) fn span(page: u32) -> Range<usize> {
    page as usize * PAGE..(page as usize + 1) * PAGE
}

pub(super) struct Page {
    pub bytes: Box<[u8]>,
    pub hash: OnceLock<Hash>,
}

impl Page {
    pub fn new(bytes: &[u8]) -> Arc<Self> {
        Arc::new(Self { bytes: bytes.into(), hash: OnceLock::new() })
    }
}

/// Pages that machines map instead of copying them.
pub(super) struct Base {
    pub extent: Arc<Extent>,
    /// The rising numbers of the pages that are not zero. Reading another would make it take room.
    pub filled: Vec<u32>,
    /// One for each of `filled`.
    pub hashes: Vec<OnceLock<Hash>>,
    /// The hash of the stored list of its pages.
    pub list: OnceLock<Hash>,
}

impl Base {
    pub fn new(extent: Extent, filled: Vec<u32>, hashes: Vec<OnceLock<Hash>>) -> Arc<Self> {
        Arc::new(Self { extent: Arc::new(extent), filled, hashes, list: OnceLock::new() })
    }

    /// Where a page is among the `filled` ones.
    pub fn place(&self, page: u32) -> Option<usize> {
        self.filled.binary_search(&page).ok()
    }

    pub fn page(&self, page: u32) -> &[u8] {
        self.place(page).map_or(&ZEROS, |_| &self.extent.bytes()[span(page)])
    }

    pub fn page_hashes(&self) -> impl Iterator<Item = (u32, Hash)> {
        let hashed = |(&page, known): (_, &OnceLock<_>)| {
            (page, *known.get_or_init(|| hash(&self.extent.bytes()[span(page)])))
        };
        self.filled.iter().zip(&self.hashes).map(hashed)
    }
}

pub(super) struct Image {
    pub size: usize,
    pub base: Option<Arc<Base>>,
    /// The pages that differ from the base, by rising number.
    pub pages: Vec<(u32, Arc<Page>)>,
    /// The hash of the stored list of `pages`.
    pub list: OnceLock<Hash>,
    /// How many pages have been copied into new machines, each of which took new room.
    pub copied: AtomicUsize,
    /// The same contents as nothing but a base, once that has become the cheaper way.
    pub flattened: OnceLock<Box<Self>>,
}

impl Image {
    pub fn new(size: usize, base: Option<Arc<Base>>, pages: Vec<(u32, Arc<Page>)>) -> Self {
        let (list, copied, flattened) = Default::default();
        Self { size, base, pages, list, copied, flattened }
    }

    pub fn own_page(&self, number: u32) -> Option<&Arc<Page>> {
        let place = self.pages.binary_search_by_key(&number, |&(number, _)| number).ok()?;
        Some(&self.pages[place].1)
    }

    /// The contents of a page, which are zeros beyond the size.
    pub fn page(&self, number: u32) -> &[u8] {
        self.own_page(number).map_or_else(|| self.beneath(number), |page| &page.bytes)
    }

    /// What the base has for a page.
    pub fn beneath(&self, number: u32) -> &[u8] {
        self.base.as_ref().map_or(&ZEROS, |base| base.page(number))
    }

    pub fn own_page_hashes(&self) -> impl Iterator<Item = (u32, Hash)> {
        let hashed = |(number, page): &(u32, Arc<Page>)| {
            (*number, *page.hash.get_or_init(|| hash(&page.bytes)))
        };
        self.pages.iter().map(hashed)
    }

    /// The pages that are not zero, by rising number, whether they are in the base or not.
    pub fn page_hashes(&self) -> impl Iterator<Item = (u32, Hash)> {
        static OF_ZEROS: LazyLock<Hash> = LazyLock::new(|| hash(&ZEROS));
        let beneath = self.base.iter().flat_map(|base| base.page_hashes());
        overlay(beneath, self.own_page_hashes()).filter(|(_, hash)| *hash != *OF_ZEROS)
    }

    pub fn weigh(&self, scales: &mut Scales) {
        let base = self.base.as_ref().filter(|base| scales.is_new(base));
        let own = self.pages.iter().filter(|(_, page)| scales.is_new(page)).count();
        scales.snapshots += (own + base.map_or(0, |base| base.filled.len())) * PAGE;
    }

    /// How many pages are not zero.
    pub fn filled(&self) -> usize {
        let own = self.pages.iter().filter(|(_, page)| *page.bytes != ZEROS).count();
        let Some(base) = &self.base else { return own };
        let covered = self.pages.iter().filter_map(|&(number, _)| base.place(number)).count();
        own + base.filled.len() - covered
    }
}

/// Joins two lists with rising page numbers. Where both have a page, that of `above` counts.
pub(super) fn overlay<T>(
    beneath: impl IntoIterator<Item = (u32, T)>,
    above: impl IntoIterator<Item = (u32, T)>,
) -> impl Iterator<Item = (u32, T)> {
    let (mut beneath, mut above) = (beneath.into_iter().peekable(), above.into_iter().peekable());
    std::iter::from_fn(move || {
        let Some(&(next, _)) = above.peek() else { return beneath.next() };
        beneath.next_if(|(page, _)| *page < next).or_else(|| {
            beneath.next_if(|(page, _)| *page == next);
            above.next()
        })
    })
}
