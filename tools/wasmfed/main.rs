//! The `wasmfed` command. Results go to standard output, all else to standard error.

mod build;
mod fom;
mod run;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use wasmfed_store::Diagnostic;

/// Runs HLA federates as WebAssembly components, and clones them for what-if studies
#[derive(Parser)]
#[command(name = "wasmfed", version)]
enum Command {
    /// Build a federation's components
    Build(build::Arguments),
    /// Run every scenario of a federation, and compare them
    Run(run::Arguments),
    /// Work with HLA object models
    #[command(subcommand)]
    Fom(fom::Command),
}

fn main() -> ExitCode {
    let done = match Command::parse() {
        Command::Build(arguments) => build::execute(&arguments),
        Command::Run(arguments) => run::execute(&arguments),
        Command::Fom(command) => fom::execute(&command),
    };
    done.map_or_else(|error| report(&error), |()| ExitCode::SUCCESS)
}

/// A [`Diagnostic`] is bad input, and exits with 2. Any other failure exits with 1.
fn report(error: &anyhow::Error) -> ExitCode {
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
