//! All that a federation reads from the disk, besides its manifest.

use std::{
    collections::{BTreeMap, btree_map},
    ops::Deref,
};

use crate::granted::Data;

/// The FOM modules, tables of cases and components, by their paths from the manifest's folder;
/// and a copy of the granted folders.
#[derive(Clone, Debug, Default)]
pub struct Files {
    pub(crate) named: BTreeMap<String, Vec<u8>>,
    pub(crate) data: Data,
}

impl Files {
    /// Each granted folder, with the bytes of the files in it.
    pub fn folders(&self) -> impl Iterator<Item = (&str, u64)> {
        self.data.sizes()
    }
}

impl Deref for Files {
    type Target = BTreeMap<String, Vec<u8>>;

    fn deref(&self) -> &Self::Target {
        &self.named
    }
}

impl FromIterator<(String, Vec<u8>)> for Files {
    fn from_iter<I: IntoIterator<Item = (String, Vec<u8>)>>(files: I) -> Self {
        Self { named: files.into_iter().collect(), data: Data::default() }
    }
}

impl IntoIterator for Files {
    type Item = (String, Vec<u8>);
    type IntoIter = btree_map::IntoIter<String, Vec<u8>>;

    fn into_iter(self) -> Self::IntoIter {
        self.named.into_iter()
    }
}
