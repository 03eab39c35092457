//! Running programs: pinning them to a core, and taking their time and memory.

use std::{
    fmt, io,
    process::{Command, Stdio},
    thread,
    time::Instant,
};

use anyhow::{Context, Result, bail, ensure};

use crate::{contest::Sample, native::system};

/// A program that has ended well.
pub struct Ended {
    pub output: String,
    /// The wall time from its start to its end.
    pub seconds: f64,
    /// The peak of its resident memory.
    pub bytes: u64,
}

/// Runs a program to its end. What it says on standard error is shown only if it fails.
pub fn run(command: &mut Command) -> Result<Ended> {
    let started = Instant::now();
    let spawned =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.with_context(|| format!("cannot start {command:?}"))?;
    let (output, errors) = child.stdout.take().zip(child.stderr.take()).context("no pipes")?;
    let errors = thread::spawn(|| io::read_to_string(errors).unwrap_or_default());
    let output = io::read_to_string(output)?;
    let (status, bytes) = system::wait(child.id())?;
    ensure!(
        status.success(),
        "{command:?} failed ({status})\n{}",
        errors.join().unwrap_or_default()
    );
    Ok(Ended { output, seconds: started.elapsed().as_secs_f64(), bytes })
}

/// Where a peer runs. Threads that wake each other are often faster on one core.
#[derive(Clone, Copy)]
pub enum Cores {
    One,
    All,
}

impl Cores {
    pub const EITHER: [Self; 2] = [Self::One, Self::All];

    /// Runs a peer, which prints its seconds, its count and its checksum.
    pub fn sample(self, command: &mut Command) -> Result<Sample> {
        if let Self::One = self {
            system::pin(command);
        }
        let Ended { output, bytes, .. } = run(command)?;
        let [seconds, count, checksum] = output.split_whitespace().collect::<Vec<_>>()[..] else {
            bail!("{command:?} printed {output:?}");
        };
        Ok(Sample {
            seconds: seconds.parse()?,
            count: count.parse()?,
            checksum: checksum.parse()?,
            bytes,
        })
    }
}

impl fmt::Display for Cores {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::One => "pinned",
            Self::All => "not pinned",
        })
    }
}
