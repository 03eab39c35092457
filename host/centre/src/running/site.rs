//! Where federations run: on this machine, or on the nodes of a cluster.

use std::{
    fs,
    io::{self, Write},
    path::Path,
    sync::Mutex,
    time::Duration,
};

use tempfile::NamedTempFile;
use wasmfed_cluster::{Access, Cluster, Error, Gauge, Job, Means, task_name};
use wasmfed_store::Manifest;
use wasmfed_study::Community;

use super::{RunError, lock};
use crate::scheduling::{Member, Reading, Seat, Takes};

const EMBEDDED: &str = "embedded";
/// What a cluster calls the one task of a federation that is no community.
const WHOLE: &str = "0";
/// The file with what this service's jobs start with, as several may share a cluster.
const PREFIX: &str = "job-prefix";
/// A federation goes on while the broker is away, so its worker waits for as long as that takes.
const WORKERS_PATIENCE: Duration = Duration::from_secs(365 * 24 * 3600);

pub enum Site {
    Embedded(Box<Mutex<Gauge>>),
    Cluster(Box<Remote>),
}

pub struct Remote {
    cluster: Cluster,
    access: Access,
    prefix: String,
}

impl Site {
    pub fn open(folder: &Path, access: Option<Access>) -> Result<Self, RunError> {
        let Some(access) = access else {
            return Ok(Self::Embedded(Mutex::new(Gauge::new(Means::default())).into()));
        };
        let cluster = Cluster::connect(&access)?;
        Ok(Self::Cluster(Remote { cluster, access, prefix: prefix(folder)? }.into()))
    }

    pub fn remote(&self) -> Option<&Remote> {
        match self {
            Self::Embedded(_) => None,
            Self::Cluster(remote) => Some(remote),
        }
    }

    /// The parts in which a federation is placed.
    pub fn members(&self, manifest: &Manifest) -> Vec<Member> {
        let member = |name: &str, count| Member { name: task_name(name), federates: count as u64 };
        match self.community(manifest) {
            Some(all) => {
                all.members.iter().map(|it| member(&it.name, it.federates.len())).collect()
            }
            None => vec![member(WHOLE, manifest.federates())],
        }
    }

    /// For each federate, the place of its part.
    pub fn homes(&self, manifest: &Manifest) -> Vec<usize> {
        let mut homes = vec![0; manifest.federates()];
        for (place, member) in
            self.community(manifest).iter().flat_map(|it| &it.members).enumerate()
        {
            member.federates.iter().for_each(|&federate| homes[federate as usize] = place);
        }
        homes
    }

    /// The embedded node runs a community as one.
    pub fn community<'a>(&self, manifest: &'a Manifest) -> Option<&'a Community> {
        self.remote().and(manifest.community())
    }

    /// The nodes' load, and where the service's members are.
    pub fn survey(&self) -> Result<(Vec<Reading>, Vec<Seat>), RunError> {
        match self {
            Self::Cluster(remote) => remote.survey(),
            Self::Embedded(gauge) => {
                let (name, load) = (EMBEDDED.to_owned(), lock(gauge).read());
                Ok((vec![Reading { name, load, takes: Takes::AllThereIs }], Vec::new()))
            }
        }
    }
}

impl Remote {
    /// A federation that has not been submitted yet is as good as paused.
    pub fn pause(&self, federation: u64) -> Result<(), RunError> {
        match self.job(federation)?.pause(true) {
            Err(Error::Unknown(_)) => Ok(()),
            paused => Ok(paused?),
        }
    }

    pub fn remove(&self, federation: u64) -> Result<(), RunError> {
        Ok(self.job(federation)?.remove().map(drop)?)
    }

    pub fn migrate(&self, Seat { federation, member, node }: &Seat) -> Result<(), RunError> {
        Ok(self.job(*federation)?.migrate(member, node)?)
    }

    /// What a worker needs to carry a federation out here.
    pub fn directions(&self, federation: u64) -> (Access, String) {
        let mut access = self.access.clone();
        access.patience = WORKERS_PATIENCE;
        (access, self.job_name(federation))
    }

    fn job(&self, federation: u64) -> Result<Job, Error> {
        self.cluster.job(&self.job_name(federation))
    }

    fn job_name(&self, federation: u64) -> String {
        format!("{}{federation}", self.prefix)
    }

    fn survey(&self) -> Result<(Vec<Reading>, Vec<Seat>), RunError> {
        let readings = self.cluster.nodes()?.into_iter().map(|node| {
            let takes = match node.members {
                _ if node.is_draining => Takes::Members(Vec::new()),
                members if members.is_empty() => Takes::Any,
                members => Takes::Members(members),
            };
            Reading { name: node.name, load: node.load, takes }
        });
        let mut seats = Vec::new();
        for job in self.cluster.jobs()?.into_iter().filter(|job| !job.is_paused) {
            let own = job.id.strip_prefix(&self.prefix).and_then(|id| id.parse().ok());
            seats.extend(job.tasks.into_iter().filter_map(|task| {
                Some(Seat { federation: own?, member: task.name, node: task.node? })
            }));
        }
        Ok((readings.collect(), seats))
    }
}

fn prefix(folder: &Path) -> io::Result<String> {
    let path = folder.join(PREFIX);
    if !path.exists() {
        let mut file = NamedTempFile::new_in(folder)?;
        write!(file, "{}-", Job::new_id())?;
        file.as_file().sync_all()?;
        file.persist(&path)?;
    }
    Ok(fs::read_to_string(path)?.trim().to_owned())
}
