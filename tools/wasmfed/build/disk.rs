//! Steps on the file system that are safe beside another build, and after an interrupted one.

use std::{
    fs::{self, File, TryLockError},
    io::{self, ErrorKind},
    path::{Path, PathBuf},
    process,
};

use anyhow::{Context, Result};

use crate::{embedded::Files, terminal};

/// Folders that hold no sources of the user's own.
const NOT_SOURCES: [&str; 4] = ["node_modules", "__pycache__", "runs", "target"];

pub fn unwritable(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Holds a lock until the result is dropped or the process ends, however it ends.
pub fn lock(path: &Path, waiting_for: &str) -> Result<File> {
    let locked = || -> io::Result<File> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let file = File::options().create(true).append(true).open(path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                terminal::log(&format!("Waiting for {waiting_for}"));
                file.lock()?;
            }
            // Some network file systems have no locks, and one build at a time needs none.
            Err(TryLockError::Error(error)) if error.kind() == ErrorKind::Unsupported => {}
            tried => tried?,
        }
        Ok(file)
    };
    locked().with_context(|| unwritable(path))
}

/// Makes a folder, or empties it.
pub fn empty_folder(folder: &Path) -> Result<()> {
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => fs::create_dir_all(folder),
    }
    .with_context(|| unwritable(folder))
}

/// Gives a file these contents in one go, because another process may be reading it. A file that
/// has them already is left alone, and the result is then `false`.
pub fn replace(path: &Path, contents: &[u8]) -> Result<bool> {
    if fs::read(path).is_ok_and(|old| old == contents) {
        return Ok(false);
    }
    let partial = path.with_added_extension(format!("{}.partial", process::id()));
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(&partial, contents))
        .and_then(|()| fs::rename(&partial, path))
        .inspect_err(|_| _ = fs::remove_file(&partial))
        .with_context(|| unwritable(path))?;
    Ok(true)
}

/// Makes a folder hold these files and no others.
pub fn mirror(folder: &Path, files: &Files) -> Result<()> {
    if !folder.symlink_metadata().is_ok_and(|metadata| metadata.is_dir()) {
        // Behind a link are somebody else's files, which must not be removed.
        _ = fs::remove_file(folder);
        empty_folder(folder)?;
    }
    for path in walk(folder, &|_| true)? {
        let name = path.strip_prefix(folder)?.to_string_lossy().replace('\\', "/");
        if !files.contains_key(&name) {
            fs::remove_file(&path).with_context(|| unwritable(&path))?;
        }
    }
    files.iter().try_for_each(|(name, contents)| replace(&folder.join(name), contents).map(drop))
}

/// The user's files in and below a folder that have one of these extensions, sorted.
pub fn sources(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let is_hidden = |path: &Path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    let enter = |folder: &Path| {
        let is_environment = folder.join("pyvenv.cfg").exists();
        !(is_hidden(folder) || is_environment || NOT_SOURCES.iter().any(|n| folder.ends_with(n)))
    };
    let mut files = walk(folder, &enter)?;
    files.retain(|file| {
        let extension = file.extension().unwrap_or_default();
        !is_hidden(file) && extensions.iter().any(|wanted| extension == *wanted)
    });
    files.sort();
    Ok(files)
}

/// The files after the colon of a rule for `make`, as compilers write it.
pub fn prerequisites(rule: &str) -> Vec<PathBuf> {
    let files = rule.split_once(": ").map_or("", |(_, files)| files).replace("\\\n", " ");
    // No path has a NUL, so that can stand for the spaces within one.
    let words = files.replace("\\ ", "\0").replace("\\#", "#").replace("$$", "$");
    words.split_ascii_whitespace().map(|word| word.replace('\0', " ").into()).collect()
}

/// Follows no link to a folder, since that could lead in a circle.
fn walk(folder: &Path, enter: &dyn Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let unreadable = || format!("cannot read {}", folder.display());
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).with_context(unreadable)? {
        let entry = entry.with_context(unreadable)?;
        let path = entry.path();
        if !entry.file_type().with_context(unreadable)?.is_dir() {
            files.push(path);
        } else if enter(&path) {
            files.extend(walk(&path, enter)?);
        }
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_names_files_with_any_letters() {
        let rule = "/my\\ unit: /my\\ study/a.c \\\n  b\\#1.h c$$.h\n";
        assert_eq!(prerequisites(rule), ["/my study/a.c", "b#1.h", "c$.h"].map(PathBuf::from));
    }
}
