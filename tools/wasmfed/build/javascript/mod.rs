//! Builds JavaScript and TypeScript.
//!
//! ComponentizeJS takes half a minute, and never gives the same bytes twice. So it runs once, and
//! makes an [`Engine`] without a model. A build only bundles the model and writes it into a copy.

mod engine;
mod packages;

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result};
use wasmfed_fom::Fom;

use self::engine::Engine;
use super::{Job, Need, Packages, Toolchain, ask, disk, is_at_least, tools};
use crate::{
    embedded::{self, Files},
    generate, terminal,
};

/// The names and contents of some files of this folder.
type Texts = &'static [(&'static str, &'static str)];

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!($name))),*] };
}

/// The pinned packages.
const PINS: Texts = files!["package.json", "package-lock.json"];
const BUNDLER: Texts = files!["bundle.js", "imports.js", "watch.js"];
const ENGINE: Texts = files!["engine.js", "loader.js", "world.wit"];

/// The oldest Node.js that the pinned packages run on.
const OLDEST_NODE: &str = "20.19";

pub struct JavaScript;

impl Toolchain for JavaScript {
    fn recipe(&self) -> u64 {
        embedded::JAVASCRIPT_RECIPE
    }

    fn needs(&self) -> Vec<Need> {
        let node = ask(Command::new("node").arg("--version"));
        let node = node.filter(|found| is_at_least(found, OLDEST_NODE));
        let name = format!("Node.js {OLDEST_NODE} or later");
        let mut node = Need::new(&name, node, Packages { apt: "npm", brew: "node" });
        if !cfg!(target_os = "macos") {
            // The distribution's own Node.js is often too old.
            node.install += " && sudo npm install --global node@22";
        }
        let npm = ask(npm().arg("--version"));
        vec![node, Need::new("npm", npm, Packages { apt: "npm", brew: "node" })]
    }

    fn library(&self, fom: &Fom) -> Result<Files> {
        let mut files = embedded::JAVASCRIPT_SDK.files();
        files.insert("fom.ts".into(), generate::javascript::module(fom)?.into_bytes().into());
        Ok(files)
    }

    fn sources(&self, job: &Job) -> Result<Vec<PathBuf>> {
        let settings = ["package.json", "package-lock.json", "tsconfig.json"];
        Ok(folders(job).flat_map(|folder| settings.map(|name| folder.join(name))).collect())
    }

    fn build(&self, job: &Job) -> Result<Vec<PathBuf>> {
        let tools = install_tools(job)?;
        let has_installed = packages::install(job)?;

        let program = job.work.join("program.js");
        let mut bundle = Command::new("node");
        bundle.arg(tools.join("bundle.js")).args([job.source, job.library, &program]);
        let printed = job.run(bundle.current_dir(job.project))?;
        if !printed.stderr.is_empty() {
            terminal::log(printed.stderr.trim_end());
        }

        let program = fs::read(program).context("the bundler has written no program")?;
        let component = Engine::with_room_for(&program, job.tools, &tools)?.running(&program)?;
        fs::write(job.output, component).with_context(|| disk::unwritable(job.output))?;

        let mut read: Vec<PathBuf> = serde_json::from_str(&printed.stdout)
            .context("the bundler has not said what it read")?;
        // What this build has just installed would look as if someone had changed it meanwhile.
        read.retain(|file| !(has_installed && file.iter().any(|part| part == "node_modules")));
        Ok(read)
    }
}

/// The entry file's folder, and those above it within the project.
fn folders<'a>(job: &'a Job) -> impl Iterator<Item = &'a Path> {
    let above = job.folder().ancestors().skip(1);
    [job.folder()].into_iter().chain(above.take_while(|folder| folder.starts_with(job.project)))
}

/// The folder of the scripts, below that of the packages that they import.
fn install_tools(job: &Job) -> Result<PathBuf> {
    let installed = job.tools.install("javascript", joined(PINS), |folder| {
        write(folder, PINS)?;
        tools::run(npm_install("ci").current_dir(folder)).map(drop)
    })?;
    // Another release of wasmfed may share the folder, with the same pins and other scripts.
    let scripts = [BUNDLER, ENGINE, &[("federate.wit", embedded::WIT)]].concat();
    let hash = blake3::hash(joined(&scripts).as_bytes()).to_hex();
    let folder = installed.join(format!("scripts-{}", &hash[..12]));
    write(&folder, &scripts)?;
    Ok(folder)
}

fn joined(files: &[(&str, &str)]) -> String {
    files.iter().map(|(_, text)| *text).collect()
}

fn write(folder: &Path, files: &[(&str, &str)]) -> Result<()> {
    for (name, text) in files {
        disk::replace(&folder.join(name), text.as_bytes())?;
    }
    Ok(())
}

fn npm() -> Command {
    Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" })
}

/// No package's own scripts are run: pure JavaScript needs none.
fn npm_install(verb: &str) -> Command {
    let mut npm = npm();
    npm.args([verb, "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier"]);
    npm
}
