//! Builds Rust crates into components, with one call of cargo for each workspace.

use std::{
    collections::BTreeMap,
    env,
    ffi::{OsStr, OsString},
    fs, io,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::SystemTime,
};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use wasmfed_store::{Diagnostic, Model};

use super::{Need, Project, Record, Source, ask, disk, is_at_least, mistake};
use crate::terminal;

const TARGET: &str = "wasm32-wasip2";
const INSTALL_RUSTUP: &str = "curl --proto '=https' -sSf https://sh.rustup.rs | sh";

/// What `cargo metadata` says.
#[derive(Deserialize)]
struct Workspace {
    workspace_root: PathBuf,
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    id: String,
    manifest_path: PathBuf,
    targets: Vec<Target>,
}

#[derive(Deserialize)]
struct Target {
    crate_types: Vec<String>,
}

/// One of the messages of `cargo build`.
#[derive(Deserialize)]
struct Artifact {
    package_id: String,
    filenames: Vec<PathBuf>,
}

/// Builds each source from its crate's folder. Cargo knows best whether there is anything to do.
pub fn build(project: &Project, crates: &[Source]) -> Result<()> {
    let mut workspaces = BTreeMap::<_, Vec<_>>::new();
    for source in crates {
        let (root, package) = locate(source.model, &project.folder.path(source.name))?;
        workspaces.entry(root).or_default().push((source, package));
    }
    for (root, members) in &workspaces {
        add_target(root)?;
        let started = SystemTime::now();
        let artifacts = compile(root, members.iter().map(|(_, package)| package))?;
        for (source, package) in members {
            let files = artifacts.iter().filter(|artifact| artifact.package_id == *package);
            let built = files
                .flat_map(|artifact| &artifact.filenames)
                .find(|file| file.extension().is_some_and(|extension| extension == "wasm"))
                .with_context(|| format!("cargo made no component of {package}"))?;
            let mut record = Record::new(project, source, String::new());
            record.add_read([project.path(source.name).join("Cargo.toml")], started);
            // Beside an artifact, cargo lists the files that went into it.
            let rule = fs::read_to_string(built.with_extension("d")).unwrap_or_default();
            record.add_read(disk::prerequisites(&rule), started);
            match record.install(built)? {
                true => terminal::log(&format!("Built {source}")),
                false => terminal::log(&format!("{source} is up to date")),
            }
        }
    }
    Ok(())
}

/// Cargo, and the target unless rustup is there to add it.
pub fn needs(project: &Path) -> Vec<Need> {
    let version =
        |program: &OsStr| ask(Command::new(program).arg("--version").current_dir(project));
    let least = env!("CARGO_PKG_RUST_VERSION");
    let rustup = version("rustup".as_ref());
    let rust = Need {
        name: format!("Rust {least} or later"),
        found: version(&program()).filter(|found| is_at_least(found, least)),
        install: match rustup {
            Some(_) => "rustup update stable".to_owned(),
            None => INSTALL_RUSTUP.to_owned(),
        },
    };
    let target = Need {
        name: format!("Rust's target {TARGET}"),
        found: match has_target(project) {
            true => Some("installed".to_owned()),
            false => rustup.map(|_| "the first build adds it".to_owned()),
        },
        install: format!("rustup target add {TARGET}"),
    };
    vec![rust, target]
}

/// The root of a crate's workspace, and the crate's package ID.
fn locate(model: &Model, source: &Path) -> Result<(PathBuf, String)> {
    let refuse = |cause: &str| mistake(model, format!("{} {cause}", source.display()));
    let manifest =
        source.join("Cargo.toml").canonicalize().map_err(|_| refuse("has no Cargo.toml"))?;
    let metadata = cargo(source, &["metadata", "--no-deps", "--format-version=1"])?
        .ok_or_else(|| refuse("is a crate that cargo cannot read"))?;
    let workspace: Workspace =
        serde_json::from_slice(&metadata).context("cannot understand `cargo metadata`")?;
    let package = (workspace.packages.into_iter())
        .find(|package| package.manifest_path.canonicalize().is_ok_and(|path| path == manifest))
        .ok_or_else(|| refuse("is a workspace, not a crate"))?;
    if !package.targets.iter().flat_map(|target| &target.crate_types).any(|kind| kind == "cdylib") {
        let help = r#"put `crate-type = ["cdylib"]` under `[lib]` in its Cargo.toml"#;
        bail!(refuse("is not a cdylib").help(help));
    }
    Ok((workspace.workspace_root, package.id))
}

/// Asks in a folder, since that may select a toolchain.
fn has_target(folder: &Path) -> bool {
    let question = ["--print", "target-libdir", "--target", TARGET];
    ask(Command::new("rustc").args(question).current_dir(folder))
        .is_some_and(|libraries| Path::new(&libraries).is_dir())
}

fn add_target(workspace: &Path) -> Result<()> {
    if has_target(workspace) {
        return Ok(());
    }
    let added = Command::new("rustup")
        .args(["target", "add", TARGET])
        .current_dir(workspace)
        .stdout(io::stderr())
        .status();
    ensure!(
        added.is_ok_and(|status| status.success()),
        "Rust's target {TARGET} is missing, and `rustup target add {TARGET}` did not add it"
    );
    Ok(())
}

fn compile<'a>(
    workspace: &Path,
    packages: impl Iterator<Item = &'a String>,
) -> Result<Vec<Artifact>> {
    let mut arguments = vec!["build", "--lib", "--release", "--target", TARGET];
    arguments.push("--message-format=json-render-diagnostics");
    arguments.extend(packages.flat_map(|package| ["--package", package]));
    let failed = || Diagnostic::new(format!("the build in {} failed", workspace.display()));
    let messages = cargo(workspace, &arguments)?.ok_or_else(failed)?;
    let lines = messages.split(|&byte| byte == b'\n');
    Ok(lines.filter_map(|line| serde_json::from_slice(line).ok()).collect())
}

/// Cargo's standard output, if it succeeds. It explains a failure to the user itself.
fn cargo(folder: &Path, arguments: &[&str]) -> Result<Option<Vec<u8>>> {
    let output = Command::new(program())
        .args(arguments)
        .current_dir(folder)
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start `cargo`")?;
    Ok(output.status.success().then_some(output.stdout))
}

fn program() -> OsString {
    env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}
