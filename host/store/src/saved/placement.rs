//! Runs that are not carried out whole where they are started, and the results of shards.

use std::{
    fs::File,
    io::{self, BufReader, Read, Write},
    path::Path,
};

use serde::{Deserialize, Serialize};
use wasmfed_study::{Harvest, Plan, Shard};

use super::{
    Inputs,
    archive::{Kind, Reader, Writer, damaged, unreadable},
};
use crate::{Diagnostic, disk, run_folder::SHARD};

const PLACEMENT: &str = "placement.json";

/// Where a run is carried out, if not whole and here. A resumed run keeps to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Placement {
    /// On a cluster.
    Cluster {
        /// The broker, without any secret.
        url: String,
        /// The job's id there.
        job: String,
    },
    /// Here, but only one shard of it.
    Shard(Shard),
}

impl Placement {
    pub(crate) fn save(&self, part: &Path) -> io::Result<()> {
        let mut file = File::create_new(part.join(PLACEMENT))?;
        file.write_all(&serde_json::to_vec(self)?)?;
        file.sync_all()
    }

    pub(crate) fn read(part: &Path) -> Result<Option<Self>, Diagnostic> {
        let path = part.join(PLACEMENT);
        if !disk::is_file(&path) {
            return Ok(None);
        }
        let file = disk::open(&path).map_err(|error| unreadable(&path, &error))?;
        serde_json::from_reader(BufReader::new(file.take(1 << 16)))
            .map_err(|error| damaged(&path, &error.to_string()))
    }
}

/// The file with a shard's results, which has been checked.
#[non_exhaustive]
pub struct ShardFile {
    /// Which shard it is.
    pub shard: Shard,
    /// The release of wasmfed that ran it.
    pub version: String,
    /// What it ran.
    pub inputs: Inputs,
    file: Reader,
}

impl ShardFile {
    /// Whether a run folder holds a finished shard, and no run that is to replace it.
    pub fn is_in(folder: &Path) -> bool {
        disk::is_file(&folder.join(SHARD))
            && !crate::run_folder::has_inputs(folder, crate::run_folder::UNFINISHED)
    }

    /// Opens the file, or the one in a shard's run folder.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        if path.is_dir() && !Self::is_in(path) {
            let shown = path.display();
            let mut entries = path.read_dir().into_iter().flatten().flatten();
            if entries.any(|entry| Self::is_in(&entry.path())) {
                let mistake = Diagnostic::new(format!("{shown} is no shard, but has shards in it"));
                let gather = format!("`wasmfed gather {}`", path.join("*").display());
                return Err(mistake.help(format!("name them all: {gather}")));
            }
            let run = super::StoredRun::open(path)?;
            return Err(match run.placement()? {
                Some(Placement::Shard(shard)) => {
                    Diagnostic::new(format!("the shard {shard} in {shown} has not finished"))
                        .help(format!("finish it with `wasmfed resume {shown}`"))
                }
                _ => Diagnostic::new(format!("{shown} holds a whole run, and no shard")),
            });
        }
        let path = if path.is_dir() { &path.join(SHARD) } else { path };
        let mut file = Reader::open(path, Kind::Shard)?;
        let (shard, version) = file.value()?;
        Ok(Self { shard, version, inputs: Inputs::read(&mut file)?, file })
    }

    /// Its results. `plan` is that of its inputs.
    pub fn harvest(mut self, plan: &Plan) -> Result<Harvest, Diagnostic> {
        let bytes = self.file.section()?;
        Harvest::from_bytes(plan, &bytes).map_err(|error| self.file.damaged(&error.to_string()))
    }

    pub(crate) fn write(
        path: &Path,
        (shard, inputs): (Shard, &Inputs),
        harvest: &Harvest,
    ) -> io::Result<()> {
        let mut file = Writer::create(path, Kind::Shard)?;
        file.value(&(shard, env!("CARGO_PKG_VERSION")))?;
        inputs.write(&mut file)?;
        file.section(&harvest.to_bytes())?;
        file.finish().map(drop)
    }
}
