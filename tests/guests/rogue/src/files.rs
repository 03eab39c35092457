//! The commands that use files, all through the standard library.

use std::{
    env,
    fs::{self, File},
    io::{self, Read, Seek, SeekFrom, Write},
    time::UNIX_EPOCH,
};

use crate::{Rogue, mischief::amount};

impl Rogue {
    /// Carries out a command, which may give some text.
    pub fn use_files(&mut self, words: &[&str]) -> io::Result<Option<String>> {
        let appending = |path| File::options().append(true).create(true).open(path);
        match *words {
            ["read", path] => return fs::read_to_string(path).map(Some),
            ["list", path] => return list(path).map(Some),
            ["stat", path] => return stat(path).map(Some),
            ["environment"] => {
                return Ok(Some(format!("{} {}", env::vars().count(), env::args().count())));
            }
            ["take", count] => {
                let mut bytes = vec![0; amount(count) as usize];
                self.held()?.read_exact(&mut bytes)?;
                return Ok(Some(String::from_utf8_lossy(&bytes).into_owned()));
            }
            ["write", path, text] => fs::write(path, text)?,
            ["append", path, text] => appending(path)?.write_all(text.as_bytes())?,
            ["copy", from, to] => _ = fs::copy(from, to)?,
            ["grow", path, size] => File::create(path)?.set_len(amount(size))?,
            ["mkdir", path] => fs::create_dir_all(path)?,
            ["rmdir", path] => fs::remove_dir(path)?,
            ["remove", path] => fs::remove_file(path)?,
            ["clear", path] => fs::remove_dir_all(path)?,
            ["rename", from, to] => fs::rename(from, to)?,
            ["link", from, to] => fs::hard_link(from, to)?,
            ["hold", path] => self.held = Some(File::open(path)?),
            ["start", path] => self.held = Some(File::create_new(path)?),
            ["put", text] => self.held()?.write_all(text.as_bytes())?,
            ["seek", offset] => _ = self.held()?.seek(SeekFrom::Start(amount(offset)))?,
            _ => panic!("there is no command {words:?}"),
        }
        Ok(None)
    }

    fn held(&mut self) -> io::Result<&mut File> {
        self.held.as_mut().ok_or_else(|| io::Error::other("no file is held"))
    }
}

/// The kind of an error, or its text if the standard library has no kind for it.
pub fn describe(error: &io::Error) -> String {
    let kind = format!("{:?}", error.kind());
    if kind == "Uncategorized" { error.to_string() } else { kind }
}

/// The names as they come, and after that of a folder `/`, and of a link `@`.
fn list(path: &str) -> io::Result<String> {
    let names = fs::read_dir(path)?.map(|entry| {
        let entry = entry?;
        let mark = match entry.file_type()? {
            kind if kind.is_dir() => "/",
            kind if kind.is_symlink() => "@",
            _ => "",
        };
        Ok(format!("{}{mark}", entry.file_name().display()))
    });
    Ok(names.collect::<io::Result<Vec<_>>>()?.join(" "))
}

fn stat(path: &str) -> io::Result<String> {
    let found = fs::metadata(path)?;
    let age = found.modified()?.duration_since(UNIX_EPOCH).map_err(io::Error::other)?;
    Ok(format!("{} bytes at {age:?}", found.len()))
}
