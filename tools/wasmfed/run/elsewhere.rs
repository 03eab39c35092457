//! Has a cluster carry a run out, or re-attaches to one that does.

use std::{collections::BTreeMap, fmt, ops::ControlFlow};

use anyhow::{Result, anyhow};
use wasmfed_cluster::{Access, Cluster, Error, Submission};
use wasmfed_store::{Captured, Placement, RunFolder, Spacing, composed};
use wasmfed_study::{Outcome, Plan};

use super::{ProgressLine, interruption};
use crate::{
    cluster::{AccessFlags, HEADING, classify, connect},
    terminal,
};

#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    #[command(flatten)]
    pub access: AccessFlags,
    /// Start a member of a community on this node
    #[arg(long, value_name = "MEMBER=NODE", value_parser = place, requires = "cluster")]
    #[arg(help_heading = HEADING)]
    place: Vec<(String, String)>,
}

/// A run that is with a cluster.
pub struct Errand<'a> {
    pub flags: &'a Flags,
    /// The URL and the job's id, as the run folder has them.
    pub job: (&'a str, &'a str),
    pub plan: &'a Plan,
    pub checkpoints: Spacing,
}

impl Errand<'_> {
    /// Waits for the outcome and has `conclude` store it. Only then does the cluster forget it.
    pub fn run(
        self,
        folder: &mut RunFolder,
        from: Option<Captured>,
        conclude: impl FnOnce(&mut RunFolder, &Outcome) -> Result<()>,
    ) -> Result<()> {
        let (Self { flags, job: (url, id), plan, checkpoints }, path) =
            (self, folder.path().to_owned());
        let cluster = match flags.access.access()? {
            Some(access) => connect(&access)?,
            None => connect(&flags.access.anonymous(url)).map_err(|error| {
                anyhow!("{error}; to give credentials or another address, add `--cluster URL`")
            })?,
        };
        let job = cluster.job(id).map_err(classify)?;
        let (from, places) =
            (from.map(|it| it.checkpoint), BTreeMap::from_iter(flags.place.clone()));
        let submission = Submission { from, places, checkpoints, ..Submission::default() };
        let resume = format!("`wasmfed resume {}`", path.display());
        let lost = |error: Error| anyhow!("{error}; nothing is lost: carry on with {resume}");

        match job.submit(&folder.inputs()?, plan, &submission) {
            Ok(()) => folder.keep(),
            Err(error @ (Error::Silent { .. } | Error::Refused { .. })) => {
                folder.keep();
                return Err(lost(error));
            }
            Err(error) => return Err(classify(error)),
        }
        drop(submission);
        terminal::log(&format!("Running as the job {id} on {}", cluster.url()));

        let progress = ProgressLine::running(plan.until);
        let waited = job.wait(plan, |now| {
            progress.show(now);
            if interruption::has_come() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        drop(progress);
        let outcome = match waited {
            Ok(Some(outcome)) => outcome,
            Ok(None) => return Err(Detached { job: id.to_owned(), resume }.into()),
            Err(error @ (Error::Cancelled(_) | Error::StoreLost(_))) => return Err(error.into()),
            Err(error) if error.is_bad_input() => {
                job.remove().map_err(classify)?;
                return Err(classify(error));
            }
            Err(error) => return Err(lost(error)),
        };
        let concluded = conclude(folder, &outcome);
        if !folder.is_unfinished()
            && let Err(error) = job.remove()
        {
            terminal::warn(&[format!("the job {id} is still on the cluster: {error}")], 1);
        }
        concluded
    }
}

/// Deals with the job of an unfinished run that is about to be replaced. Only a server that the
/// user has `named` is spoken to, as the folder may be a stranger's.
pub fn abandon(folder: &RunFolder, named: Option<Access>) {
    let Some(Placement::Cluster { url, job }) = folder.placement() else { return };
    let same = named.filter(|access| access.public_url().is_ok_and(|it| it == url));
    match same.map(|access| Cluster::connect(&access)?.job(&job)?.remove()) {
        Some(Ok(true)) => terminal::log(&format!("Cancelled the job {job} of the replaced run")),
        Some(Ok(false)) => {}
        Some(Err(_)) | None => {
            let cancel = format!("`wasmfed cluster cancel {job} --cluster {url}`");
            let warning = format!("the replaced run may still have a job; stop it with {cancel}");
            terminal::warn(&[warning], 1);
        }
    }
}

/// The command was asked to stop waiting. It exits as an interrupted one does.
#[derive(Debug)]
pub struct Detached {
    job: String,
    resume: String,
}

impl fmt::Display for Detached {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { job, resume } = self;
        write!(
            f,
            "The job goes on. Re-attach with {resume}, or stop it with `wasmfed cluster cancel {job}`"
        )
    }
}

impl std::error::Error for Detached {}

fn place(text: &str) -> Result<(String, String), &'static str> {
    let (member, node) = text.split_once('=').ok_or("expected MEMBER=NODE")?;
    Ok((composed(member.trim()).into_owned(), node.trim().to_owned()))
}
