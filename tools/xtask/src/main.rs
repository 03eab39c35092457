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
  picture [EXAMPLE...]     make the manual's pictures again, from the examples' reports
  check-install [--debug]  install from packages and from git, and start a study in each language";

/// An example, the flags of its run, and the script of `tests/browser` that takes its picture, with
/// the arguments that follow the report.
const PICTURES: &[(&str, &str, &str, &str)] = &[
    ("supply-chain", "", "picture.js", "docs/report.png"),
    ("confrontation", "--until 90", "map-picture.js", "guests/confrontation/map.png 90"),
    (
        "evacuation",
        "--set assembly.people=30000 --choose measure=none,close-underpass --until 1080",
        "map-picture.js",
        "guests/evacuation/map.png 1080",
    ),
];

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let task: &dyn Fn() -> Result = match arguments.as_slice() {
        [task] if task == "lint" => &lint,
        [task] if task == "test" => &test,
        [task, words @ ..] if task == "bench" => &move || bench(words),
        [task, names @ ..] if task == "picture" => &move || picture(names),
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
    lint_all_but_the_host()?;
    run(cargo().args(["clippy", "--workspace", "--all-targets", "--", "-D", "warnings"]))
}

fn lint_all_but_the_host() -> Result {
    system::interpreters()?;
    tools::wasm_target()?;
    tools::node_packages()?;
    tools::rust_component("rustfmt", "fmt")?;
    tools::rust_component("clippy", "clippy")?;
    let python = tools::python_packages()?;
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args(["fmt", "--all", "--check"]).current_dir("guests"))?;
    run(Command::new(&python).args(["-m", "ruff", "check"]))?;
    run(Command::new(&python).args(["-m", "ruff", "format", "--check"]))?;
    run(Command::new(&python).args(["-m", "mypy"]))?;
    run(Command::new("npm").args(["run", "--silent", "lint"]))?;
    run(Command::new("npm").args(["run", "--silent", "types"]))?;
    // As `wasmfed build` builds them, so that the SDK's macros are compiled once.
    let for_wasm = ["clippy", "--locked", "--release", "--target", tools::WASM_TARGET];
    run(cargo().args(for_wasm).args(["--", "-D", "warnings"]).current_dir("guests"))
}

fn test() -> Result {
    system::test_tools()?;
    lint_all_but_the_host()?;
    let kernels = ["test", "--locked", "--profile", "kernels", "--package", "*-kernel"];
    run(cargo().args(kernels).current_dir("guests"))?;
    // Clippy runs within the build, as a pass of its own would go through every dependency again.
    // One call is for all crates: a call per crate would build Wasmtime once per set of features.
    let linting = ["--config", "build.rustc-workspace-wrapper='tools/xtask/rustc-with-clippy'"];
    run(cargo().args(linting).args(["test", "--workspace", "--all-targets", "--no-run"]))?;
    run(cargo().args(linting).args(["test", "--workspace", "--no-fail-fast"]))
}

/// The benchmark has dependencies and holds native baselines, so it is a crate of its own.
fn bench(words: &[String]) -> Result {
    // For the rows about clusters.
    system::nats_server()?;
    let harness = ["run", "--quiet", "--profile", "baseline", "--package", "wasmfed-bench", "--"];
    run(cargo().args(harness).args(words))
}

fn picture(names: &[String]) -> Result {
    if let Some(name) = names.iter().find(|name| PICTURES.iter().all(|it| it.0 != *name)) {
        return Err(format!("no picture is made from an example `{name}`").into());
    }
    system::test_tools()?;
    tools::node_packages()?;
    // With the features of the tests, so that nothing is compiled twice.
    run(cargo().args(["build", "--workspace", "--bin", "wasmfed", "--test", "product"]))?;
    let command = env::current_exe()?.with_file_name("wasmfed");
    let chosen =
        PICTURES.iter().filter(|it| names.is_empty() || names.iter().any(|name| name == it.0));
    for (example, flags, script, arguments) in chosen {
        let study = [
            "run",
            &format!("guests/{example}"),
            "--build",
            "--out",
            "target/picture",
            "--overwrite",
        ];
        run(Command::new(&command).args(study).args(flags.split_whitespace()))?;
        let files = [&format!("tests/browser/{script}"), "target/picture/report.html"];
        run(Command::new("node").args(files).args(arguments.split_whitespace()))?;
    }
    Ok(())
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
