//! The folder that holds a run: its inputs and checkpoints, and at the end its results.
//!
//! It is claimed before the run starts, so that no run is wasted on a folder that it may not use.
//! An earlier run's results stay until the new ones are complete, and no other file is touched.
//! Wherever a process is killed, the folder holds a finished run or one that can be resumed.

use std::{
    fs::{self, File, TryLockError},
    io::{self, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use wasmfed_study::{Harvest, Shard};

use crate::{
    Captured, Checkpoints, Diagnostic, Inputs, Instant, Placement, Report, Request, Results,
    ShardFile, StoredRun, disk,
    results::{JSON, RESULT_FILES, VERSION, write_files},
};

/// Marks a run folder, gives its version, and is locked while a run writes there.
const MARKER: &str = "run.json";
const FORMAT: &str = "wasmfed-run";
/// The part that has the inputs and the checkpoints of a run that is under way.
pub(crate) const UNFINISHED: &str = "unfinished";
/// What that part is called once the run has finished.
pub(crate) const SAVED: &str = "saved";
pub(crate) const INPUTS: &str = "inputs";
pub(crate) const REPORT: &str = "report.json";
/// What a shard leaves in place of results.
pub(crate) const SHARD: &str = "shard";
/// Where results are written before they are moved into place.
const STAGE: &str = ".partial";

#[derive(Serialize, Deserialize)]
struct Marker {
    format: String,
    version: u64,
}

/// Why a folder cannot take a run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunFolderError {
    /// It holds the results of another run.
    #[error("{0} already holds a run")]
    HoldsRun(PathBuf),
    /// It holds a run that can be resumed.
    #[error("{0} holds an unfinished run")]
    HoldsUnfinishedRun(PathBuf),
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

/// A claim on a folder. Until it is [kept](Self::keep), dropping it undoes what it has added.
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
    _lock: File,
    made: Made,
}

#[derive(Debug, Default)]
struct Made {
    folder: bool,
    marker: bool,
    run: bool,
}

impl RunFolder {
    /// The name of the results' JSON.
    pub const JSON: &str = JSON;
    /// The name of the part of a finished run that has its components and their states.
    pub const SAVED: &str = SAVED;

    /// The names of all else that a finished run's folder may hold.
    pub fn results() -> impl Iterator<Item = &'static str> + Send {
        [MARKER].into_iter().chain(RESULT_FILES)
    }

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
                return Self::take(path, true, false);
            }
        }
    }

    /// Claims `path`, which must be new or empty or, with `overwrite`, a run folder.
    pub fn claim(path: &Path, overwrite: bool) -> Result<Self, RunFolderError> {
        let made =
            path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| make_folder(path));
        let made = made.map_err(|error| RunFolderError::Io(path.to_owned(), error))?;
        Self::take(path.to_owned(), made, overwrite)
    }

    fn take(path: PathBuf, made_folder: bool, overwrite: bool) -> Result<Self, RunFolderError> {
        let io = |error| RunFolderError::Io(path.clone(), error);
        let marker = path.join(MARKER);
        // A crash may have left a marker that is still blank.
        let is_blank = disk::is_file(&marker) && marker.metadata().map_err(io)?.len() == 0;
        let is_empty =
            path.is_dir() && fs::read_dir(&path).map_err(io)?.nth(is_blank.into()).is_none();
        if !is_empty && !disk::is_file(&marker) {
            return Err(RunFolderError::NotRunFolder(path));
        }
        let mut options = File::options();
        let mut file =
            options.read(true).append(is_empty).create(is_empty).open(&marker).map_err(io)?;
        lock(&path, &file)?;
        let is_new = is_empty && file.metadata().map_err(io)?.len() == 0;
        let made = Made { folder: made_folder, marker: is_new, run: false };
        let claim = Self { path: path.clone(), _lock: file.try_clone().map_err(io)?, made };
        if is_new {
            let text = serde_json::json!(Marker { format: FORMAT.into(), version: VERSION });
            file.write_all(format!("{text}\n").as_bytes())
                .and_then(|()| file.sync_all())
                .map_err(io)?;
            disk::sync_name(&path);
        } else {
            check_marker(&path, &file)?;
            if !overwrite {
                check_unused(&path)?;
            }
        }
        Ok(claim)
    }

    /// Claims a run folder to carry on its run: the unfinished one, if it has one.
    pub fn reopen(path: &Path) -> Result<(Self, StoredRun), Diagnostic> {
        Self::carry_on(path, check(path)?)
    }

    /// The same, after waiting for any other process to give up its claim.
    pub fn reopen_when_free(path: &Path) -> Result<(Self, StoredRun), Diagnostic> {
        let marker = check(path)?;
        // As in `lock`, a file system without locks is no obstacle.
        let _ = marker.lock();
        Self::carry_on(path, marker)
    }

    fn carry_on(path: &Path, marker: File) -> Result<(Self, StoredRun), Diagnostic> {
        lock(path, &marker).map_err(|error| Diagnostic::new(error.to_string()))?;
        let claim = Self { path: path.to_owned(), _lock: marker, made: Made::default() };
        // Then the run was killed just before its last file was in place.
        if !disk::is_file(&path.join(JSON))
            && !has_inputs(path, UNFINISHED)
            && has_inputs(path, SAVED)
        {
            let unfinished = path.join(UNFINISHED);
            disk::remove(&unfinished)
                .and_then(|()| disk::rename(&path.join(SAVED), &unfinished))
                .map_err(|error| Diagnostic::new(claim.refused(error).to_string()))?;
        }
        Ok((claim, StoredRun::in_part(path, [UNFINISHED, SAVED])?))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Stores the inputs of a new run, in place of any unfinished one. It can then be resumed.
    pub fn begin(&mut self, inputs: &Inputs) -> Result<Checkpoints, RunFolderError> {
        self.begin_placed(inputs, None)
    }

    /// The same for a run that may be carried out elsewhere, or in part.
    pub fn begin_placed(
        &mut self,
        inputs: &Inputs,
        placement: Option<&Placement>,
    ) -> Result<Checkpoints, RunFolderError> {
        let part = self.path.join(UNFINISHED);
        self.made.run = true;
        remove_part(&part)
            .and_then(|()| fs::create_dir(&part))
            .and_then(|()| placement.map_or(Ok(()), |it| it.save(&part)))
            .and_then(|()| inputs.save(&part.join(INPUTS)))
            .map_err(|error| self.refused(error))?;
        disk::sync_name(&part);
        Ok(Checkpoints::open(&part))
    }

    /// From now on the run is worth resuming, whatever becomes of this process.
    pub fn keep(&mut self) {
        self.made = Made::default();
    }

    /// Whether it holds a run whose results have not been stored.
    pub fn is_unfinished(&self) -> bool {
        has_inputs(&self.path, UNFINISHED) || !disk::is_file(&self.path.join(JSON))
    }

    /// Where this folder's unfinished run is carried out, if it has one that says so readably.
    pub fn placement(&self) -> Option<Placement> {
        Placement::read(&self.path.join(UNFINISHED)).ok()?
    }

    /// The inputs of this folder's unfinished run.
    pub fn inputs(&self) -> Result<Inputs, Diagnostic> {
        Ok(StoredRun::in_part(&self.path, [UNFINISHED; 2])?.inputs)
    }

    /// Adds a request to the inputs of the unfinished run, at a time that it has yet to reach. When
    /// this returns, the request is on the disk. After an error or a crash, all of it is or none.
    pub fn amend(&mut self, at: Instant, request: Request) -> Result<(), Diagnostic> {
        let mut inputs = self.inputs()?;
        inputs.amend(at, request);
        self.keep();
        let saved = inputs.save(&self.path.join(UNFINISHED).join(INPUTS));
        saved.map_err(|error| Diagnostic::new(self.refused(error).to_string()))
    }

    /// Adds a checkpoint to those of this folder's unfinished run.
    pub fn checkpoint(
        &self,
        checkpoints: &mut Checkpoints,
        state: &Captured,
    ) -> Result<(), RunFolderError> {
        checkpoints.add(state).map_err(|error| self.refused(error))
    }

    /// Writes the results and the HTML that `page` makes of them, which finishes the run.
    pub fn finish(
        &mut self,
        results: &Results<'_>,
        report: &Report,
        page: &(dyn Fn() -> String + Sync),
    ) -> Result<(), RunFolderError> {
        self.keep();
        let stage = self.path.join(STAGE);
        let written = disk::remove(&stage)
            .and_then(|()| write_files(&stage, results, page))
            .and_then(|()| self.write_report(report))
            .and_then(|()| self.move_into_place(&stage));
        // Nothing in it is of use any more, and the next run would clear it too.
        let _ = disk::remove(&stage);
        written.map_err(|error| self.refused(error))
    }

    /// Writes the results of a shard, which finishes it.
    pub fn finish_shard(
        &mut self,
        shard: Shard,
        inputs: &Inputs,
        harvest: &Harvest,
    ) -> Result<(), RunFolderError> {
        self.keep();
        ShardFile::write(&self.path.join(SHARD), (shard, inputs), harvest)
            .and_then(|()| self.remove_results())
            .and_then(|()| remove_part(&self.path.join(UNFINISHED)))
            .map_err(|error| self.refused(error))
    }

    fn remove_results(&self) -> io::Result<()> {
        RESULT_FILES.iter().try_for_each(|name| disk::remove(&self.path.join(name)))?;
        remove_part(&self.path.join(SAVED))
    }

    fn write_report(&self, report: &Report) -> io::Result<()> {
        let path = self.path.join(UNFINISHED).join(REPORT);
        disk::remove(&path)?;
        let mut file = File::create_new(path)?;
        file.write_all(&serde_json::to_vec(report)?)?;
        file.sync_all()
    }

    /// The JSON goes first and comes back last, so a folder that has it is complete.
    fn move_into_place(&self, stage: &Path) -> io::Result<()> {
        let staged = fs::read_dir(stage)?.map(|entry| Ok(entry?.file_name()));
        let staged = staged.collect::<io::Result<Vec<_>>>()?;
        let mut files = staged.iter().map(|name| stage.join(name)).filter(|it| it.is_file());
        files.try_for_each(|file| File::options().append(true).open(file)?.sync_all())?;

        self.remove_results()?;
        disk::remove(&self.path.join(SHARD))?;
        for name in staged.iter().filter(|name| *name != JSON) {
            fs::rename(stage.join(name), self.path.join(name))?;
        }
        disk::rename(&self.path.join(UNFINISHED), &self.path.join(SAVED))?;
        disk::rename(&stage.join(JSON), &self.path.join(JSON))
    }

    fn refused(&self, error: io::Error) -> RunFolderError {
        RunFolderError::Io(self.path.clone(), error)
    }
}

impl Drop for RunFolder {
    fn drop(&mut self) {
        // If this fails, what stays is still a run folder.
        if self.made.run && remove_part(&self.path.join(UNFINISHED)).is_err() {
            return;
        }
        if self.made.marker {
            let _ = fs::remove_file(self.path.join(MARKER));
        }
        if self.made.folder {
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// Checks that there is a run folder of a known version at `path`, and returns its marker.
pub(crate) fn check(path: &Path) -> Result<File, Diagnostic> {
    let shown = path.display();
    let not_one = || match path.exists() {
        true => Diagnostic::new(format!("{shown} is not a run folder"))
            .help("name a folder that `run` or `fork` wrote; `fork` carries on from a snapshot"),
        false => Diagnostic::new(format!("there is no folder {shown}")),
    };
    let marker = disk::open(&path.join(MARKER)).map_err(|_| not_one())?;
    match check_marker(path, &marker) {
        Ok(()) => Ok(marker),
        Err(RunFolderError::NotRunFolder(_)) => Err(not_one()),
        Err(other) => Err(Diagnostic::new(other.to_string())),
    }
}

/// Whether a part of a run folder holds a run. A link could lead out of the folder, so none counts.
pub(crate) fn has_inputs(path: &Path, part: &str) -> bool {
    disk::is_folder(&path.join(part)) && disk::is_file(&path.join(part).join(INPUTS))
}

/// The inputs go first, so that what a crash leaves of the part is not taken for a run.
fn remove_part(part: &Path) -> io::Result<()> {
    if disk::is_folder(part) {
        disk::remove(&part.join(INPUTS))?;
    }
    disk::remove(part)
}

fn lock(path: &Path, marker: &File) -> Result<(), RunFolderError> {
    match marker.try_lock() {
        Err(TryLockError::WouldBlock) => Err(RunFolderError::InUse(path.to_owned())),
        // Some network file systems have no locks, and should still take results.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(()),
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

fn check_marker(path: &Path, marker: &File) -> Result<(), RunFolderError> {
    let marker = serde_json::from_reader(io::BufReader::new(marker.take(1 << 16))).ok();
    match marker.filter(|marker: &Marker| marker.format == FORMAT).map(|marker| marker.version) {
        None => Err(RunFolderError::NotRunFolder(path.to_owned())),
        Some(VERSION) => Ok(()),
        Some(version) => Err(RunFolderError::UnknownVersion(path.to_owned(), version)),
    }
}

fn check_unused(path: &Path) -> Result<(), RunFolderError> {
    if has_inputs(path, UNFINISHED) || has_inputs(path, SAVED) && !path.join(JSON).exists() {
        Err(RunFolderError::HoldsUnfinishedRun(path.to_owned()))
    } else if RESULT_FILES.iter().chain([&SHARD]).any(|name| path.join(name).exists()) {
        Err(RunFolderError::HoldsRun(path.to_owned()))
    } else {
        Ok(())
    }
}
