//! The folder that holds a run's results.
//!
//! It is claimed before the run starts, so that no run is wasted on a folder that it may not use.
//! An earlier run's results stay until the new ones are complete, and no other file is touched.

use std::{
    fs::{self, File, TryLockError},
    io::{self, BufWriter, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};

use crate::{
    Results,
    results::{OUTPUT, VERSION},
    tables,
};

/// Marks a run folder, gives its version, and is locked while a run writes there.
const MARKER: &str = "run.json";
const FORMAT: &str = "wasmfed-run";
const JSON: &str = "results.json";
const METRICS: &str = "metrics.csv";
const SERIES: &str = "series.csv";
/// Where results are written before they are moved into place.
const STAGE: &str = ".partial";

#[derive(Serialize, Deserialize)]
struct Marker {
    format: String,
    version: u64,
}

/// Why a folder cannot take a run's results.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunFolderError {
    /// It holds the results of another run.
    #[error("{0} already holds a run")]
    HoldsRun(PathBuf),
    /// It is a file, or a folder of other things.
    #[error("{0} is neither empty nor a run folder")]
    NotRunFolder(PathBuf),
    /// A later release made it.
    #[error("{0} is a run folder of version {1}, which this wasmfed does not know")]
    UnknownVersion(PathBuf, u64),
    /// Another process has claimed it.
    #[error("another run is writing to {0}")]
    InUse(PathBuf),
    /// The file system refused.
    #[error("cannot write to {0}: {1}")]
    Io(PathBuf, io::Error),
}

/// A claim on a folder. Dropped without results, it leaves the folder as it found it.
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
    _lock: File,
    made_folder: bool,
    made_marker: bool,
}

impl RunFolder {
    /// Claims a new folder in `parent`, numbered after those that are there.
    pub fn numbered(parent: &Path) -> Result<Self, RunFolderError> {
        let io = |error| RunFolderError::Io(parent.to_owned(), error);
        fs::create_dir_all(parent).map_err(io)?;
        let names = fs::read_dir(parent).map_err(io)?.flatten().map(|entry| entry.file_name());
        let last = names.filter_map(|name| name.to_str()?.parse::<u32>().ok()).max();
        let mut number = last.map_or(0, u64::from);
        loop {
            number += 1;
            let path = parent.join(format!("{number:04}"));
            if make_folder(&path).map_err(io)? {
                return Self::lock(path, true, false);
            }
        }
    }

    /// Claims `path`, which must be new or empty or, with `overwrite`, a run folder.
    pub fn claim(path: &Path, overwrite: bool) -> Result<Self, RunFolderError> {
        let made =
            path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| make_folder(path));
        let made = made.map_err(|error| RunFolderError::Io(path.to_owned(), error))?;
        Self::lock(path.to_owned(), made, overwrite)
    }

    fn lock(path: PathBuf, made_folder: bool, overwrite: bool) -> Result<Self, RunFolderError> {
        let io = |error| RunFolderError::Io(path.clone(), error);
        let is_empty = path.is_dir() && fs::read_dir(&path).map_err(io)?.next().is_none();
        let marker = path.join(MARKER);
        if !is_empty && !marker.is_file() {
            return Err(RunFolderError::NotRunFolder(path));
        }
        let opened = if is_empty { File::create_new(marker) } else { File::open(marker) };
        let mut marker = match opened {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                return Err(RunFolderError::InUse(path));
            }
            opened => opened.map_err(io)?,
        };
        match marker.try_lock() {
            Err(TryLockError::WouldBlock) => return Err(RunFolderError::InUse(path)),
            // Some network file systems have no locks, and should still take results.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        if is_empty {
            let text = serde_json::json!(Marker { format: FORMAT.into(), version: VERSION });
            writeln!(marker, "{text}").map_err(io)?;
        } else {
            check_existing(&path, &marker, overwrite)?;
        }
        Ok(Self { path, _lock: marker, made_folder, made_marker: is_empty })
    }

    /// Writes the results, and returns the folder's path.
    pub fn write(mut self, results: &Results<'_>) -> Result<PathBuf, RunFolderError> {
        let stage = self.path.join(STAGE);
        let written = write_files(&stage, results).and_then(|()| move_files(&stage, &self.path));
        // Nothing in it is of use any more, and the next run would clear it too.
        let _ = remove(&stage);
        written.map_err(|error| RunFolderError::Io(self.path.clone(), error))?;
        (self.made_folder, self.made_marker) = (false, false);
        Ok(self.path.clone())
    }
}

impl Drop for RunFolder {
    fn drop(&mut self) {
        // If this fails, what stays is a run folder without results, which the next run may use.
        if self.made_marker {
            let _ = fs::remove_file(self.path.join(MARKER));
        }
        if self.made_folder {
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// Whether the folder had to be made.
fn make_folder(path: &Path) -> io::Result<bool> {
    match fs::create_dir(path) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(error),
    }
}

fn check_existing(path: &Path, marker: &File, overwrite: bool) -> Result<(), RunFolderError> {
    let marker = serde_json::from_reader(io::BufReader::new(marker.take(1 << 16))).ok();
    let has_results = [JSON, METRICS, SERIES, OUTPUT].iter().any(|name| path.join(name).exists());
    match marker.filter(|marker: &Marker| marker.format == FORMAT).map(|marker| marker.version) {
        None => Err(RunFolderError::NotRunFolder(path.to_owned())),
        Some(VERSION) if overwrite || !has_results => Ok(()),
        Some(VERSION) => Err(RunFolderError::HoldsRun(path.to_owned())),
        Some(version) => Err(RunFolderError::UnknownVersion(path.to_owned(), version)),
    }
}

fn write_files(folder: &Path, results: &Results<'_>) -> io::Result<()> {
    remove(folder)?;
    fs::create_dir_all(folder.join(OUTPUT))?;
    fs::write(folder.join(JSON), results.json())?;
    tables::write_metrics(results, File::create(folder.join(METRICS))?)?;
    tables::write_series(results, File::create(folder.join(SERIES))?)?;
    for (index, scenario) in results.outcome.scenarios.iter().enumerate() {
        for (federate, _) in (0..).zip(&results.plan.federates) {
            let mut pieces = scenario.output(federate).peekable();
            if pieces.peek().is_some() {
                let path = folder.join(results.output_file(index, federate));
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                let mut file = BufWriter::new(File::create_new(path)?);
                pieces.try_for_each(|piece| file.write_all(piece))?;
                file.flush()?;
            }
        }
    }
    Ok(())
}

/// The JSON goes first and comes back last, so a folder that has it is complete.
fn move_files(from: &Path, to: &Path) -> io::Result<()> {
    remove(&to.join(JSON))?;
    [OUTPUT, SERIES, METRICS, JSON].into_iter().try_for_each(|name| {
        remove(&to.join(name))?;
        fs::rename(from.join(name), to.join(name))
    })
}

/// Removes a file or a folder, if it is there. Of a link, only the link goes.
fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}
