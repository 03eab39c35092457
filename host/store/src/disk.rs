//! Steps on the file system that survive a crash, and that a stranger's folder cannot mislead.

use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::Path,
};

/// The extension of a file that is still being written.
pub(crate) const PARTIAL: &str = "partial";

/// Opens an ordinary file. A pipe or a device could keep its reader waiting for ever.
pub(crate) fn open(path: &Path) -> io::Result<File> {
    match fs::metadata(path)?.is_file() {
        true => File::open(path),
        false => Err(io::Error::other("it is not a file")),
    }
}

/// Whether this is a folder, and no link to one.
pub(crate) fn is_folder(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| metadata.is_dir())
}

/// Whether this is an ordinary file, and no link to one.
pub(crate) fn is_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| metadata.is_file())
}

/// Removes a file or a folder, if it is there. Of a link, only the link goes.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}

/// Renames, and waits until the new name is on the disk.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)?;
    sync_name(to);
    Ok(())
}

/// Waits until a file's name is on the disk, on those systems that can flush a folder.
pub(crate) fn sync_name(path: &Path) {
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}
