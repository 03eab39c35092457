//! Finding what a path names, among the granted files and the clone's own.

use std::{collections::BTreeMap, ops::Bound};

use twox_hash::XxHash3_64;
use wasmfed_contract::{Fault, FileError, FileKind, FileResult, FileStatus};

use super::{
    Given, Granted,
    disk::{Own, State, Subject},
};

/// In bytes. These keep the path of any written file within what file systems take.
const LONGEST_PATH: usize = 1024;
const LONGEST_NAME: usize = 255;
const DEEPEST: usize = 32;

/// The granted files and a clone's own, as one tree. No path is in both.
#[derive(Clone, Copy)]
pub(super) struct Tree<'a> {
    pub granted: &'a Granted,
    pub own: &'a State,
}

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Given(&'a Given),
    Own(Own),
}

impl Node<'_> {
    pub fn kind(self) -> FileKind {
        match self {
            Self::Given(Given::File(_)) | Self::Own(Own::File(_)) => FileKind::File,
            Self::Given(Given::Folder | Given::Grant) | Self::Own(Own::Folder) => FileKind::Folder,
            Self::Given(Given::LinkOut) => FileKind::Link,
        }
    }

    pub fn subject(self, path: &str) -> Subject {
        match self {
            Self::Own(Own::File(file)) => Subject::File(file),
            _ => Subject::Path(path.into()),
        }
    }
}

impl<'a> Tree<'a> {
    /// What is at a plain path: one from the root, without `.`, `..` or an empty name.
    pub fn find(self, path: &str) -> Option<Node<'a>> {
        let own = if path.is_empty() { Some(&Own::Folder) } else { self.own.names.get(path) };
        own.copied().map(Node::Own).or_else(|| self.granted.0.get(path).map(Node::Given))
    }

    /// The plain form of a path from `folder`. All but its last name must be folders.
    pub fn resolve(self, folder: &str, path: &str) -> FileResult<String> {
        require(!path.is_empty(), FileError::NotFound)?;
        require(!path.contains('\0'), FileError::Invalid)?;
        require(path.len() <= 4 * LONGEST_PATH, FileError::NameTooLong)?;
        let mut plain = if path.starts_with('/') { String::new() } else { folder.to_owned() };
        for name in path.split('/').filter(|name| !name.is_empty()) {
            let node = self.follow(&plain)?.ok_or(FileError::NotFound)?;
            require(node.kind() == FileKind::Folder, FileError::NotFolder)?;
            match name {
                "." => {}
                ".." if plain.is_empty() || matches!(node, Node::Given(Given::Grant)) => {
                    return Err(climbing(path, &plain).into());
                }
                ".." => plain.truncate(parent(&plain).len()),
                name => plain = join(&plain, name),
            }
        }
        let is_file = self.find(&plain).is_some_and(|node| node.kind() == FileKind::File);
        require(!(is_file && path.ends_with('/')), FileError::NotFolder).map(|()| plain)
    }

    /// Like [`Self::find`], for a guest that means to go through a link.
    pub fn follow(self, path: &str) -> FileResult<Option<Node<'a>>> {
        match self.find(path) {
            Some(Node::Given(Given::LinkOut)) => Err(FileError::Fault(Fault::new(format!(
                "it followed `{path}`, a symbolic link that leads out of its granted folder; \
                 grant the link's target under `folders` instead"
            )))),
            found => Ok(found),
        }
    }

    /// What the clone has at a path that it is about to change.
    pub fn changeable(self, path: &str) -> FileResult<Option<Own>> {
        let is_granted = [path, parent(path)].iter().any(|it| self.granted.0.contains_key(*it));
        require(!is_granted && !path.is_empty(), FileError::ReadOnly)?;
        check_length(path).map(|()| self.own.names.get(path).copied())
    }

    /// The first name in a folder that sorts after `last`.
    pub fn next_in(self, folder: &str, last: &str) -> Option<(String, FileKind)> {
        let is_direct = |name: &&str| !name.contains('/');
        let given = below(&self.granted.0, folder, last).find(is_direct);
        let name = given.into_iter().chain(below(&self.own.names, folder, last).find(is_direct));
        let name = name.min()?;
        Some((name.to_owned(), self.find(&join(folder, name))?.kind()))
    }

    pub fn status(self, subject: &Subject) -> FileResult<FileStatus> {
        let (kind, size, identity) = match subject {
            Subject::File(file) => {
                (FileKind::File, self.own.file(*file).contents.size(), u64::from(*file))
            }
            Subject::Path(path) => {
                let (kind, size) = match self.find(path) {
                    Some(Node::Given(Given::File(bytes))) => (FileKind::File, bytes.len()),
                    // The folder that was opened has gone.
                    None | Some(Node::Own(Own::File(_))) => return Err(FileError::NotFound),
                    Some(other) => (other.kind(), 0),
                };
                (kind, size, XxHash3_64::oneshot(path.as_bytes()) >> 2 | 1 << 62)
            }
        };
        Ok(FileStatus { kind, size: size as u64, identity })
    }

    pub fn read(self, subject: &Subject, offset: u64, len: usize) -> FileResult<Vec<u8>> {
        let within = |size: usize| {
            let start = offset.min(size as u64) as usize;
            start..start + len.min(size - start)
        };
        match subject {
            Subject::File(file) => {
                let contents = &self.own.file(*file).contents;
                Ok(contents.read(within(contents.size())))
            }
            Subject::Path(path) => match self.granted.0.get(&**path) {
                Some(Given::File(bytes)) => Ok(bytes[within(bytes.len())].to_vec()),
                _ => Err(FileError::IsFolder),
            },
        }
    }
}

#[cold]
fn climbing(path: &str, folder: &str) -> Fault {
    let left = match folder {
        "" => "the federate's own folder".to_owned(),
        folder => format!("the granted folder `{folder}`"),
    };
    Fault::new(format!(
        "it used the path `{path}`, whose `..` leads out of {left}; \
         a federate reads only what `folders` grants it"
    ))
}

pub(super) fn require(holds: bool, otherwise: FileError) -> FileResult<()> {
    if holds { Ok(()) } else { Err(otherwise) }
}

pub(super) fn check_length(path: &str) -> FileResult<()> {
    let fits = |(depth, name): (usize, &str)| depth < DEEPEST && name.len() <= LONGEST_NAME;
    let fits = path.len() <= LONGEST_PATH && path.split('/').enumerate().all(fits);
    require(fits, FileError::NameTooLong)
}

pub(super) fn join(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.to_owned() } else { format!("{folder}/{name}") }
}

fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(parent, _)| parent)
}

/// All that is below a folder, at any depth, by those paths from there that sort after `last`.
pub(super) fn below<'a, T>(
    paths: &'a BTreeMap<String, T>,
    folder: &str,
    last: &str,
) -> impl Iterator<Item = &'a str> + use<'a, T> {
    let prefix = join(folder, "");
    let later = paths.range((Bound::Excluded(join(folder, last)), Bound::Unbounded));
    later.map_while(move |(path, _)| path.strip_prefix(&prefix))
}
