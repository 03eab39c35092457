//! Builds Rust crates into components, with one call of cargo for each workspace.

use std::{
    collections::BTreeMap,
    env, fs, io,
    path::{Path, PathBuf},
    process::{self, Command, Stdio},
};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use wasmfed_store::{Diagnostic, Folder, Model};

use super::mistake;

const TARGET: &str = "wasm32-wasip2";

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

/// Builds each model from its crate's folder, and puts the component where the manifest expects it.
pub fn build(folder: &Folder, crates: &[(&Model, PathBuf)]) -> Result<()> {
    let mut workspaces = BTreeMap::<_, Vec<_>>::new();
    for (model, source) in crates {
        let (root, package) = locate(model, source)?;
        workspaces.entry(root).or_default().push((*model, package));
    }
    for (root, members) in &workspaces {
        add_target(root)?;
        let artifacts = compile(root, members.iter().map(|(_, package)| package))?;
        for (model, package) in members {
            let files = artifacts.iter().filter(|artifact| artifact.package_id == *package);
            let built = files
                .flat_map(|artifact| &artifact.filenames)
                .find(|file| file.extension().is_some_and(|extension| extension == "wasm"))
                .with_context(|| format!("cargo made no component of {package}"))?;
            let path = folder.path(&model.component);
            install(built, &path).with_context(|| format!("cannot write {}", path.display()))?;
        }
    }
    Ok(())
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

/// Asks in the workspace's folder, since that may select a toolchain.
fn add_target(workspace: &Path) -> Result<()> {
    let libraries = Command::new("rustc")
        .args(["--print", "target-libdir", "--target", TARGET])
        .current_dir(workspace)
        .output()
        .context("cannot start `rustc`")?;
    if Path::new(String::from_utf8_lossy(&libraries.stdout).trim()).is_dir() {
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
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(arguments)
        .current_dir(folder)
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start `cargo`, which builds a `source`; install Rust with rustup")?;
    Ok(output.status.success().then_some(output.stdout))
}

/// Replaces the file in one go, because another process may be loading it.
fn install(built: &Path, path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let partial = path.with_extension(format!("{}.partial", process::id()));
    // Not `fs::copy`, which on some systems keeps the old time: this one says when it was built.
    fs::write(&partial, fs::read(built)?)?;
    fs::rename(partial, path)
}
