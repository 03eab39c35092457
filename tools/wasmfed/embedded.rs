//! What the command carries within it, as gathered by tools/embed.

use std::{borrow::Cow, collections::BTreeMap};

/// The contents of files, by their paths within a folder.
pub type Files = BTreeMap<String, Cow<'static, [u8]>>;

/// The contract between the host and a federate.
pub const WIT: &str = include_str!("../embed/federate.wit");

/// A folder of the repository.
#[derive(Clone, Copy)]
pub struct Tree(&'static [(&'static str, &'static [u8])]);

impl Tree {
    /// All its files.
    pub fn files(self) -> Files {
        self.files_in("")
    }

    /// The files whose paths start with `prefix`, such as `"src/"`, named without it.
    pub fn files_in(self, prefix: &str) -> Files {
        let within = |&(path, bytes): &(&str, &'static [u8])| {
            Some((path.strip_prefix(prefix)?.to_owned(), Cow::Borrowed(bytes)))
        };
        self.0.iter().filter_map(within).collect()
    }
}

include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
