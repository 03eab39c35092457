//! The `wasmfed` command. Results go to standard output, all else to standard error.

mod build;
mod cluster;
mod doctor;
mod embedded;
mod explain;
mod fom;
mod generate;
mod inspect;
mod keys;
mod live;
mod new;
mod portal;
mod remote;
mod report;
mod run;
mod serve;
mod terminal;
mod work;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use wasmfed_store::{Diagnostic, Manifest};

/// A message is a few small blocks, which the system's allocator is slow to make and free.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs HLA federates as WebAssembly components, and clones them for what-if studies
#[derive(Parser)]
#[command(name = "wasmfed", version)]
enum Command {
    /// Start a project: a small study that runs as it stands
    New(new::Arguments),
    /// Build a federation's components
    Build(build::Arguments),
    /// Run every scenario of a federation, and compare them
    Run(run::Arguments),
    /// Run a federation up to a time, and save it in one file
    Snapshot(run::snapshot::Arguments),
    /// Carry on from a snapshot, or from a past time of a run, with new questions
    Fork(run::fork::Arguments),
    /// Carry on an interrupted run, or print a finished one's results again
    Resume(run::resume::Arguments),
    /// Write a run's report, one HTML file that works offline
    Report(report::Arguments),
    /// Describe a snapshot or a run
    Inspect(inspect::Arguments),
    /// Show what each federate of a scenario received and did
    Trace(explain::trace::Arguments),
    /// Show where two scenarios first differ, how that spread, and how they ended
    Diff(explain::diff::Arguments),
    /// Run one federate, or a rebuilt one, against the inputs that it had in a scenario
    Replay(explain::replay::Arguments),
    /// Check a run against separate runs of its scenarios on the stock runtime
    Verify(explain::verify::Arguments),
    /// Make one run of the shards that `run --shard` wrote
    Gather(run::shards::Arguments),
    /// Work for a cluster, until drained or stopped
    Node(cluster::node::Arguments),
    /// Start, watch and steer a cluster
    #[command(subcommand)]
    Cluster(cluster::Command),
    /// Make the keys with which users sign in to a service
    #[command(subcommand)]
    Keys(keys::Command),
    /// Sign in to a service
    Login(remote::login::Arguments),
    /// Put models into the service's registry
    Publish(remote::publish::Arguments),
    /// Have the service carry a federation out
    Submit(remote::submit::Arguments),
    /// List the federations on the service, or show how one stands
    Status(remote::status::Arguments),
    /// Fetch a run folder or a model from the service
    Download(remote::download::Arguments),
    /// Grant, pause, fork, cancel, delete and more, on the service
    #[command(subcommand)]
    Remote(remote::manage::Command),
    /// Run a service on which organisations share models and studies
    Serve(serve::Arguments),
    /// Carry out one federation for `serve`
    #[command(hide = true)]
    Work,
    /// Work with HLA object models
    #[command(subcommand)]
    Fom(fom::Command),
    /// Say what is missing for building, and how to install it
    Doctor(doctor::Arguments),
    /// Print the manifest's JSON schema, for editors
    Schema,
    /// Print the script with which a shell completes this command
    Completions {
        /// The shell
        shell: Shell,
    },
}

fn main() -> ExitCode {
    // A file that outgrows its limit is then an error like a full disk, not a silent death.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    let done = match Command::parse() {
        Command::New(arguments) => new::execute(&arguments),
        Command::Build(arguments) => build::execute(&arguments),
        Command::Run(arguments) => run::execute(&arguments),
        Command::Snapshot(arguments) => run::snapshot::execute(&arguments),
        Command::Fork(arguments) => run::fork::execute(&arguments),
        Command::Resume(arguments) => run::resume::execute(&arguments),
        Command::Report(arguments) => report::execute(&arguments),
        Command::Inspect(arguments) => inspect::execute(&arguments),
        Command::Trace(arguments) => explain::trace::execute(&arguments),
        Command::Diff(arguments) => explain::diff::execute(&arguments),
        Command::Replay(arguments) => explain::replay::execute(&arguments),
        Command::Verify(arguments) => explain::verify::execute(&arguments),
        Command::Gather(arguments) => run::shards::gather(&arguments),
        Command::Node(arguments) => cluster::node::execute(&arguments),
        Command::Cluster(command) => cluster::execute(&command),
        Command::Keys(command) => keys::execute(&command),
        Command::Login(arguments) => remote::login::execute(&arguments),
        Command::Publish(arguments) => remote::publish::execute(&arguments),
        Command::Submit(arguments) => remote::submit::execute(&arguments),
        Command::Status(arguments) => remote::status::execute(&arguments),
        Command::Download(arguments) => remote::download::execute(&arguments),
        Command::Remote(command) => remote::manage::execute(&command),
        Command::Serve(arguments) => serve::execute(&arguments),
        Command::Work => work::execute(),
        Command::Fom(command) => fom::execute(&command),
        Command::Doctor(arguments) => doctor::execute(&arguments),
        Command::Schema => terminal::out(&Manifest::json_schema()),
        Command::Completions { shell } => terminal::out(&completions(shell)),
    };
    done.map_or_else(|error| report(&error), |()| ExitCode::SUCCESS)
}

fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "wasmfed", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// A [`Diagnostic`] is bad input, and exits with 2. Any other failure exits with 1.
fn report(error: &anyhow::Error) -> ExitCode {
    if error.is::<run::Interrupted>() || error.is::<run::Detached>() {
        terminal::log(&error.to_string());
        return ExitCode::from(run::Interrupted::CODE);
    }
    match error.downcast_ref() {
        Some(mistake) => {
            terminal::error(mistake);
            ExitCode::from(2)
        }
        None => {
            terminal::error(&Diagnostic::new(format!("{error:#}")));
            ExitCode::FAILURE
        }
    }
}
