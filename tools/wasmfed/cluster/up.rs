//! `wasmfed cluster up`: a broker and nodes on loopback, for as long as the command runs.

use std::{
    env, fs,
    num::NonZeroUsize,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, Signal, System};
use wasmfed_cluster::{Access, Cluster, Job};

use super::{classify, node::Habits, server};
use crate::{
    run::interruption,
    terminal::{self, counted},
};

const POLL: Duration = Duration::from_millis(20);
/// Signals go unheeded while the broker is waited for.
const PATIENCE: Duration = Duration::from_secs(10);
const LONGEST_START: Duration = Duration::from_secs(120);

#[derive(clap::Args)]
pub struct Arguments {
    /// How many nodes to start. They share out the cores, unless --threads says otherwise
    #[arg(long, value_name = "N", default_value = "2")]
    #[arg(value_parser = clap::value_parser!(u16).range(..=256))]
    nodes: u16,
    /// The server's port [default: any that is free]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    port: Option<u16>,
    /// Keep the jobs in this folder, so that they outlast the command [default: a temporary one]
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    #[command(flatten)]
    habits: Habits,
}

/// The processes that were started, the broker first, and their folder. All go when it is dropped.
struct Local {
    folder: PathBuf,
    processes: Vec<Child>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let program = server::require()?;
    interruption::listen()?;
    #[cfg(unix)]
    interruption::listen_for(signal_hook::consts::SIGHUP)?;

    let mut local = Local::new()?;
    let url = local.start_broker(&program, arguments)?;
    let mut access = Access::new(&url);
    access.patience = PATIENCE;
    let cluster = Cluster::connect(&access).map_err(classify)?;
    (1..=arguments.nodes).try_for_each(|number| local.start_node(&url, number, arguments))?;
    local.wait_for("the nodes", || {
        let nodes = cluster.nodes().ok()?;
        let is_ours = |name: &str| name.ends_with(&format!("-{}", std::process::id()));
        (nodes.iter().filter(|it| is_ours(&it.name)).count() >= arguments.nodes.into())
            .then_some(())
    })?;
    drop(cluster);

    terminal::out(&url)?;
    let nodes = counted(arguments.nodes, "node");
    terminal::log(&format!("Use its {nodes} with `wasmfed run --cluster {url}`. Ctrl-C stops it"));
    while !interruption::has_come() {
        local.check(1)?;
        thread::sleep(5 * POLL);
    }
    Ok(())
}

impl Local {
    fn new() -> Result<Self> {
        let folder = env::temp_dir().join(format!("wasmfed-cluster-{}", Job::new_id()));
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(false).create(&folder).context("cannot make a temporary folder")?;
        Ok(Self { folder, processes: Vec::new() })
    }

    fn start_broker(&mut self, program: &Path, arguments: &Arguments) -> Result<String> {
        let port = arguments.port.map_or("-1".to_owned(), |port| port.to_string());
        let mut command = Command::new(program);
        command.args(["--jetstream", "--addr", "127.0.0.1", "--port", &port]);
        command.arg("--store_dir").arg(arguments.store.as_ref().unwrap_or(&self.folder));
        command.arg("--ports_file_dir").arg(&self.folder).arg("--log").arg(self.log());
        self.start(command)?;
        let folder = self.folder.clone();
        self.wait_for("nats-server", || {
            let mut paths = fs::read_dir(&folder).ok()?.flatten().map(|entry| entry.path());
            let file = paths.find(|path| path.extension().is_some_and(|it| it == "ports"))?;
            let ports: serde_json::Value = serde_json::from_slice(&fs::read(file).ok()?).ok()?;
            ports["nats"][0].as_str().map(str::to_owned)
        })
    }

    fn start_node(&mut self, url: &str, number: u16, arguments: &Arguments) -> Result<()> {
        let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let share = (cores / usize::from(arguments.nodes)).max(1);
        let threads = arguments.habits.threads.map_or(share, NonZeroUsize::get);
        // With the process's number, no lease in a kept store stands in the way.
        let name = format!("node{number}-{}", std::process::id());
        let mut command = Command::new(env::current_exe()?);
        command.args([
            "node",
            "--cluster",
            url,
            "--name",
            &name,
            "--threads",
            &threads.to_string(),
        ]);
        command.args(arguments.habits.lease.map(|it| format!("--lease={}", it.as_secs_f64())));
        self.start(command)
    }

    fn start(&mut self, mut command: Command) -> Result<()> {
        // Ctrl-C is for this process alone, which ends the others in order.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let child = command.stdin(Stdio::null()).stdout(Stdio::null()).spawn();
        let program = command.get_program().display();
        self.processes.push(child.with_context(|| format!("cannot start {program}"))?);
        Ok(())
    }

    fn wait_for<T>(&mut self, what: &str, ready: impl Fn() -> Option<T>) -> Result<T> {
        let started = Instant::now();
        loop {
            if let Some(found) = ready() {
                return Ok(found);
            }
            self.check(self.processes.len())?;
            ensure!(!interruption::has_come(), "interrupted while waiting for {what}");
            ensure!(started.elapsed() < LONGEST_START, "{what} did not start in time");
            thread::sleep(POLL);
        }
    }

    /// Fails if one of the first processes has ended.
    fn check(&mut self, count: usize) -> Result<()> {
        let ended =
            self.processes[..count].iter_mut().position(|it| !matches!(it.try_wait(), Ok(None)));
        match ended {
            None => Ok(()),
            Some(0) => {
                let log = fs::read_to_string(self.log()).unwrap_or_default();
                bail!(
                    "nats-server has stopped: {}",
                    log.lines().last().unwrap_or("it gave no reason")
                )
            }
            Some(number) => bail!("node {number} has stopped"),
        }
    }

    fn log(&self) -> PathBuf {
        self.folder.join("nats-server.log")
    }
}

/// Asks a process to end, and gives it some time for that.
fn ask_to_end(process: &mut Child) {
    // Until it has been waited for, its id can be no other process's.
    let (id, started) = (Pid::from_u32(process.id()), Instant::now());
    let (mut is_running, mut system) = (|| matches!(process.try_wait(), Ok(None)), System::new());
    let (which, details) = (ProcessesToUpdate::Some(&[id]), ProcessRefreshKind::nothing());
    system.refresh_processes_specifics(which, false, details);
    if is_running() && system.process(id).and_then(|it| it.kill_with(Signal::Term)) == Some(true) {
        while is_running() && started.elapsed() < PATIENCE {
            thread::sleep(POLL);
        }
    }
}

/// The nodes have nobody to hand over to, and are killed. The broker may put its store in order.
impl Drop for Local {
    fn drop(&mut self) {
        for (place, process) in self.processes.iter_mut().enumerate().rev() {
            if place == 0 {
                ask_to_end(process);
            }
            let _ = process.kill().and_then(|()| process.wait());
        }
        let _ = fs::remove_dir_all(&self.folder);
    }
}
