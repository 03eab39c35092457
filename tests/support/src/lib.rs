//! Builds the test federates on demand, with whatever tools they need, inside the target folder.
//!
//! Every function may be called from parallel tests and processes, and panics if a build fails.

pub mod cluster;

use std::{
    env,
    fs::{self, File},
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

const RUST_TARGET: &str = "wasm32-wasip2";
const COMPONENTIZE_PY: &str = "0.25.1";

/// The component built from `tests/guests/probe`.
pub fn rust_probe() -> &'static Path {
    static PROBE: LazyLock<PathBuf> = LazyLock::new(|| build_rust("probe"));
    &PROBE
}

/// The component built from `tests/guests/probe-py`.
pub fn python_probe() -> &'static Path {
    static PROBE: LazyLock<PathBuf> = LazyLock::new(build_python_probe);
    &PROBE
}

/// A cache of compiled code for all tests to share, so that each component is compiled once.
pub fn code_cache() -> PathBuf {
    own_folder().join("code-cache")
}

/// A folder for the tools that `wasmfed build` installs, for all tests to share.
pub fn tools() -> PathBuf {
    own_folder().join("tools")
}

fn build_rust(package: &str) -> PathBuf {
    let _lock = lock("rust");
    let libraries = run(command("rustc").args(["--print=target-libdir", "--target", RUST_TARGET]));
    if !Path::new(libraries.trim()).exists() {
        run(command("rustup").args(["target", "add", RUST_TARGET]));
    }
    run(command(env!("CARGO"))
        .args(["build", "--release", "--target", RUST_TARGET, "--package", package])
        .args(["--manifest-path", "guests/Cargo.toml"])
        .arg("--target-dir")
        .arg(target_folder()));
    // Cargo replaces its output even when that is fresh, perhaps while another process reads it.
    let built = target_folder().join(format!("{RUST_TARGET}/release/{package}.wasm"));
    let bytes = read(&built);
    once(&format!("{package}-{}.wasm", short_hash(&bytes)), |partial| {
        fs::write(partial, &bytes).expect("the target folder is writable");
    })
}

/// componentize-py's output differs from build to build, so it is named after its inputs.
fn build_python_probe() -> PathBuf {
    let _lock = lock("python");
    let (source, wit) = (root().join("tests/guests/probe-py"), root().join("wit/federate.wit"));
    let inputs = [read(&source.join("probe.py")), read(&wit), COMPONENTIZE_PY.into()].concat();
    once(&format!("probe-py-{}.wasm", short_hash(&inputs)), |partial| {
        run(command(componentize_py())
            .arg("--wit-path")
            .arg(&wit)
            .args(["--world", "federate", "componentize", "probe", "--python-path"])
            .arg(&source)
            .arg("--output")
            .arg(partial));
    })
}

fn componentize_py() -> PathBuf {
    let environment = own_folder().join(format!("componentize-py-{COMPONENTIZE_PY}"));
    let tool = environment.join("bin/componentize-py");
    if !tool.exists() {
        run(command("python3").args(["-m", "venv"]).arg(&environment));
        let requirement = format!("componentize-py=={COMPONENTIZE_PY}");
        run(command(environment.join("bin/pip")).args(["install", "--quiet", &requirement]));
    }
    tool
}

/// The file of this name, made by `make` if it is not there yet.
fn once(name: &str, make: impl FnOnce(&Path)) -> PathBuf {
    let file = own_folder().join(name);
    if !file.exists() {
        let partial = file.with_extension("partial");
        make(&partial);
        fs::rename(&partial, &file).expect("the build wrote its output");
    }
    file
}

/// Keeps other tests and processes from the lock of this name, until the result is dropped.
pub fn lock(name: &str) -> File {
    fs::create_dir_all(own_folder()).expect("the target folder is writable");
    let file = File::create(own_folder().join(format!("{name}.lock"))).expect("a lock file");
    file.lock().expect("the file system has locks");
    file
}

fn command(program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir(root());
    command
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed:\n{errors}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn read(file: &Path) -> Vec<u8> {
    fs::read(file).unwrap_or_else(|error| panic!("cannot read {}: {error}", file.display()))
}

fn short_hash(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..16].to_owned()
}

fn own_folder() -> PathBuf {
    target_folder().join("test-support")
}

/// Cargo's target folder for the repository.
pub fn target_folder() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate is two levels down")
}
