//! Development tasks, run as `cargo xtask TASK`. It has no dependencies, so it starts at once.

mod check_install;
mod system;
mod tools;

use std::{
    env,
    path::Path,
    process::{Command, ExitCode},
    time::Instant,
};

const USAGE: &str = "\
usage: cargo xtask TASK

  lint                     install the linters, then check the Rust, Python and JavaScript
  test                     install everything needed, lint, then run all tests
  bench [ROW...] [--json]  run wasmfed and its peers side by side, and compare them
  picture                  make docs/report.png again, from the supply chain's report
  check-install [--debug]  install from packages and from git, and start a study in each language";

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let task: &dyn Fn() -> Result = match arguments.as_slice() {
        [task] if task == "lint" => &lint,
        [task] if task == "test" => &test,
        [task, words @ ..] if task == "bench" => &move || bench(words),
        [task] if task == "picture" => &picture,
        [task] if task == "check-install" => &|| check_install::check(false),
        [task, flag] if task == "check-install" && flag == "--debug" => {
            &|| check_install::check(true)
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    match env::set_current_dir(root).map_err(Into::into).and_then(|()| task()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error}");
            ExitCode::FAILURE
        }
    }
}

fn lint() -> Result {
    system::interpreters()?;
    tools::wasm_target()?;
    tools::node_packages()?;
    tools::rust_component("rustfmt", "fmt")?;
    tools::rust_component("clippy", "clippy")?;
    let python = tools::python_linters()?;
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args(["fmt", "--all", "--check"]).current_dir("guests"))?;
    run(Command::new(&python).args(["-m", "ruff", "check"]))?;
    run(Command::new(&python).args(["-m", "ruff", "format", "--check"]))?;
    run(Command::new(&python).args(["-m", "mypy"]))?;
    run(Command::new("npm").args(["run", "--silent", "lint"]))?;
    run(Command::new("npm").args(["run", "--silent", "types"]))?;
    // As `wasmfed build` builds them, so that the SDK's macros are compiled once.
    let for_wasm = ["clippy", "--locked", "--release", "--target", tools::WASM_TARGET];
    run(cargo().args(for_wasm).args(["--", "-D", "warnings"]).current_dir("guests"))?;
    run(cargo().args(["clippy", "--workspace", "--all-targets", "--", "-D", "warnings"]))
}

fn test() -> Result {
    system::test_tools()?;
    lint()?;
    // One call for all crates: a call per crate would build Wasmtime once per set of features.
    run(cargo().args(["test", "--workspace", "--no-fail-fast"]))
}

/// The benchmark has dependencies and holds native baselines, so it is a crate of its own.
fn bench(words: &[String]) -> Result {
    let harness = ["run", "--quiet", "--profile", "baseline", "--package", "wasmfed-bench", "--"];
    run(cargo().args(harness).args(words))
}

fn picture() -> Result {
    system::test_tools()?;
    tools::node_packages()?;
    // With the features of the tests, so that nothing is compiled twice.
    run(cargo().args(["build", "--workspace", "--bin", "wasmfed", "--test", "product"]))?;
    let command = env::current_exe()?.with_file_name("wasmfed");
    let study = ["run", "guests/supply-chain", "--build", "--out", "target/picture", "--overwrite"];
    run(Command::new(command).args(study))?;
    let files = ["tests/browser/picture.js", "target/picture/report.html", "docs/report.png"];
    run(Command::new("node").args(files))
}

fn cargo() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Shows a command, runs it, and says how long it took.
fn run(command: &mut Command) -> Result {
    let program = Path::new(command.get_program()).file_stem().unwrap_or_default();
    let words = [program].into_iter().chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    eprintln!("xtask: {line}");
    command.env("PATH", system::search_path());
    let started = Instant::now();
    let status = command.status().map_err(|error| format!("cannot start `{line}`: {error}"))?;
    if !status.success() {
        return Err(format!("`{line}` failed ({status})").into());
    }
    eprintln!("xtask: done in {:.1} s", started.elapsed().as_secs_f64());
    Ok(())
}
