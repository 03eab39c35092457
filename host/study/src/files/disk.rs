//! What one clone has written and what it has open.

use std::{
    collections::BTreeMap,
    ops::Deref,
    sync::{Arc, LazyLock},
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{Access, FileId};

use super::{Contents, Written, paths, slots::Slots};

/// A clone's files. A copy costs a pointer, and shares all that neither side changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Disk(Arc<State>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct State {
    /// The files and folders that it has made, by path.
    pub(super) names: Arc<BTreeMap<String, Own>>,
    pub(super) files: Slots<File>,
    pub(super) open: Slots<Open>,
    /// The size of all `files`.
    #[serde(skip)]
    pub(super) bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Own {
    Folder,
    File(u32),
}

/// A written file. It lasts while it has a name or is open.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct File {
    pub path: Option<Arc<str>>,
    /// How often it is open.
    pub users: u32,
    /// Stored on a [`Shelf`](super::Shelf), where clones go on sharing it.
    #[serde(skip)]
    pub contents: Contents,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Open {
    pub subject: Subject,
    pub access: Access,
    pub position: Position,
}

/// What is open.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Subject {
    /// A folder, or a file in a granted one.
    Path(Arc<str>),
    /// A written file, which may be renamed or removed meanwhile.
    File(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Position {
    Offset(u64),
    End,
    /// In a listing: the last name that it gave.
    After(String),
}

impl Default for Disk {
    fn default() -> Self {
        static BLANK: LazyLock<Disk> = LazyLock::new(|| Disk(Arc::default()));
        BLANK.clone()
    }
}

impl Deref for Disk {
    type Target = State;

    fn deref(&self) -> &State {
        &self.0
    }
}

impl Disk {
    pub(super) fn change(&mut self) -> &mut State {
        Arc::make_mut(&mut self.0)
    }
}

impl State {
    pub(crate) fn has_written(&self) -> bool {
        !self.names.is_empty()
    }

    pub(super) fn written(&self) -> impl Iterator<Item = Written<'_>> {
        self.names.iter().map(|(path, own)| match own {
            Own::Folder => Written { path, contents: None },
            Own::File(file) => Written { path, contents: Some(&self.file(*file).contents) },
        })
    }

    /// Whether every file that it refers to exists, and knows of that.
    pub(super) fn is_consistent(&self) -> bool {
        let mut users = BTreeMap::<u32, u32>::new();
        for open in self.open.used.values() {
            if let Subject::File(file) = open.subject {
                *users.entry(file).or_default() += 1;
            }
        }
        let path_of = |file: u32| self.files.used.get(&file).and_then(|it| it.path.as_deref());
        let is_named = |(path, own): (&String, &Own)| match own {
            Own::Folder => true,
            Own::File(file) => path_of(*file) == Some(path),
        };
        let is_counted = |(file, it): (_, &File)| it.users == users.remove(file).unwrap_or(0);
        self.names.iter().all(is_named)
            && self.files.used.iter().all(is_counted)
            && users.is_empty()
            && self.files.is_consistent()
            && self.open.is_consistent()
    }

    pub(super) fn file(&self, file: u32) -> &File {
        &self.files.used[&file]
    }

    /// Changes a file, and drops it if that leaves it out of reach.
    pub(super) fn change_file(&mut self, number: u32, change: impl FnOnce(&mut File)) {
        let file = self.files.used.get_mut(&number).expect("it has a name or is open");
        self.bytes -= file.contents.size() as u64;
        change(file);
        if file.path.is_some() || file.users > 0 {
            self.bytes += file.contents.size() as u64;
        } else {
            self.files.remove(number);
        }
    }

    pub(super) fn add_open(&mut self, open: Open) -> FileId {
        if let Subject::File(file) = open.subject {
            self.change_file(file, |file| file.users += 1);
        }
        self.open.insert(open)
    }

    pub(super) fn close(&mut self, open: FileId) {
        if let Some(Open { subject: Subject::File(file), .. }) = self.open.remove(open) {
            self.change_file(file, |file| file.users -= 1);
        }
    }

    pub(super) fn create_file(&mut self, path: &str) -> u32 {
        let blank = File { path: Some(path.into()), users: 0, contents: Contents::default() };
        let file = self.files.insert(blank);
        self.link(path, Own::File(file));
        file
    }

    pub(super) fn link(&mut self, path: &str, own: Own) {
        self.unlink(path);
        Arc::make_mut(&mut self.names).insert(path.to_owned(), own);
    }

    pub(super) fn unlink(&mut self, path: &str) {
        if let Some(Own::File(file)) = Arc::make_mut(&mut self.names).remove(path) {
            self.change_file(file, |file| file.path = None);
        }
    }

    /// Moves one name, and nothing below it.
    pub(super) fn relink(&mut self, from: &str, to: &str) {
        let Some(own) = Arc::make_mut(&mut self.names).remove(from) else { return };
        if let Own::File(file) = own {
            self.change_file(file, |file| file.path = Some(to.into()));
        }
        self.link(to, own);
    }

    pub(super) fn is_empty_folder(&self, folder: &str) -> bool {
        paths::below(&self.names, folder, "").next().is_none()
    }
}
