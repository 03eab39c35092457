//! A federate's files: the folders granted to it, which never change, and its own beside them.
//!
//! All of it is plain data in memory, so nothing of the machine's file system shows. What a clone
//! has written and has open is its [`Disk`], which is cloned and compared with the rest of it.

mod calls;
mod contents;
mod disk;
mod edits;
mod legacies;
mod paths;
mod shelf;
mod slots;

use std::{collections::BTreeMap, sync::Arc};

use wasmfed_contract::FederateHandle;

pub use self::contents::Contents;
pub(crate) use self::{
    disk::Disk,
    edits::Edits,
    legacies::{Legacies, Legacy},
    shelf::Shelf,
};
use crate::Scenario;

/// What a federate can read, by paths such as `data/2024/demand.csv`. All its clones share it.
#[derive(Clone, Debug, Default)]
pub struct Granted(BTreeMap<String, Given>);

/// One thing in a granted folder.
#[derive(Clone, Debug)]
pub enum Given {
    /// A file, with its bytes.
    File(Arc<Vec<u8>>),
    /// A folder.
    Folder,
    /// A granted folder itself, which `..` does not leave.
    Grant,
    /// A symbolic link that leads out of its granted folder.
    LinkOut,
}

impl Granted {
    /// Grants a folder under this path, with its contents by their paths within it.
    pub fn add<'a>(&mut self, path: &str, contents: impl IntoIterator<Item = (&'a str, Given)>) {
        let above = path.match_indices('/').map(|(end, _)| (path[..end].to_owned(), Given::Folder));
        self.0.extend(above.chain([(path.to_owned(), Given::Grant)]));
        self.0.extend(contents.into_iter().map(|(name, it)| (paths::join(path, name), it)));
    }
}

/// A file or a folder that a federate has made.
#[derive(Clone, Copy, Debug)]
pub struct Written<'a> {
    /// Its path, with `/` between names. The federate chose those, so they are safe for nothing.
    pub path: &'a str,
    /// The bytes of a file; none for a folder.
    pub contents: Option<&'a Contents>,
}

impl Scenario {
    /// What each federate that wrote files left behind. A folder comes before what is in it.
    pub fn files(
        &self,
    ) -> impl Iterator<Item = (FederateHandle, impl Iterator<Item = Written<'_>>)> {
        self.disks.iter().map(|(federate, disk)| (*federate, disk.written()))
    }
}
