//! The folder in which a service keeps all that it has.

use std::{
    fs::{self, DirBuilder, File, TryLockError},
    io,
    path::{Path, PathBuf},
};

use crate::Error;

const DATABASE: &str = "service.db";
const LOCK: &str = "service.lock";

/// A service's folder, which no other process can claim while this exists.
#[derive(Debug)]
pub struct ServiceFolder {
    path: PathBuf,
    _lock: File,
}

impl ServiceFolder {
    /// Claims a folder that is new, empty or a service's. Only its owner can enter a new one.
    pub fn claim(path: &Path) -> Result<Self, Error> {
        let failed = |error| Error::Folder(path.to_owned(), error);
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(path).map_err(failed)?;
        let mut entries = fs::read_dir(path).map_err(failed)?.flatten();
        // The root of a volume is as good as empty.
        let is_empty = entries.all(|entry| entry.file_name() == "lost+found");
        if !is_empty && ![LOCK, DATABASE].iter().any(|name| path.join(name).is_file()) {
            return Err(Error::NotServiceFolder(path.to_owned()));
        }
        let lock = File::create(path.join(LOCK)).map_err(failed)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { path: std::path::absolute(path).map_err(failed)?, _lock: lock }),
            Err(TryLockError::WouldBlock) => Err(Error::InUse(path.to_owned())),
            Err(TryLockError::Error(error)) => Err(failed(error)),
        }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn database(&self) -> PathBuf {
        self.path.join(DATABASE)
    }
}

/// The bytes of all the files in a folder.
pub(crate) fn size(folder: &Path) -> io::Result<u64> {
    let sizes = fs::read_dir(folder)?.map(|entry| {
        let entry = entry?;
        let found = entry.metadata()?;
        if found.is_dir() { size(&entry.path()) } else { Ok(found.len()) }
    });
    sizes.sum()
}
