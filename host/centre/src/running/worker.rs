//! A worker process, as the service sees it.
//!
//! Components are compiled and run in workers only. Whatever one of them does to its process, the
//! service and the other federations go on.

use std::{
    io::{self, BufRead, BufReader, Write},
    path::Path,
    process::{Child, ChildStdout, Command, Stdio},
    sync::{Arc, Mutex},
};

use super::{
    lock,
    protocol::{COMMAND, Notice, Order},
};
use crate::api::Progress;

/// The means to stop a worker.
#[derive(Clone)]
pub struct Worker(Arc<Mutex<Child>>);

/// The means to hear it.
pub struct Notices {
    worker: Worker,
    output: BufReader<ChildStdout>,
    /// The folder of the run folders, which is no business of a user's.
    secret: String,
}

impl Worker {
    pub fn start(program: &Path, order: &Order) -> io::Result<(Self, Notices)> {
        let line = serde_json::to_string(order)? + "\n";
        let mut command = Command::new(program);
        command.arg(COMMAND).stdin(Stdio::piped()).stdout(Stdio::piped());
        // Ctrl-C is for the service, which then stops its workers in good order.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        // If the worker is already dead, its notices say so.
        let _ = child.stdin.as_mut().expect("it is piped").write_all(line.as_bytes());
        let worker = Self(Arc::new(Mutex::new(child)));
        let secret = order.folder.with_file_name("").display().to_string();
        Ok((worker.clone(), Notices { worker, output, secret }))
    }

    /// Asks it to save its run and leave.
    pub fn dismiss(&self) {
        lock(&self.0).stdin = None;
    }

    /// A run folder survives this at any moment.
    pub fn kill(&self) {
        let _ = lock(&self.0).kill();
    }
}

impl Notices {
    /// Passes on its progress until it has ended, and returns its last word.
    pub fn follow(self, mut show: impl FnMut(Progress)) -> Notice {
        let mut last_word = None;
        let lines = self.output.lines().map_while(Result::ok);
        for notice in lines.filter_map(|line| serde_json::from_str(&line).ok()) {
            match notice {
                Notice::Progress(progress) => show(progress),
                last => last_word = Some(last),
            }
        }
        let status = lock(&self.worker.0).wait();
        match last_word {
            Some(Notice::Failed(cause)) => Notice::Failed(cause.replace(&self.secret, "")),
            Some(notice) => notice,
            None => {
                let status = status.map_or_else(|error| error.to_string(), |it| it.to_string());
                Notice::Failed(format!("its process was ended ({status}), perhaps for its memory"))
            }
        }
    }
}
