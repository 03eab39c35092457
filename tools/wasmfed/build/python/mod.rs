//! Builds a Python model with componentize-py, which starts CPython and keeps its memory.
//!
//! The part that runs inside that interpreter is the SDK's `wasmfed._component`.

mod hash_seed;
mod packages;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, bail};
use wasmfed_fom::Fom;

use super::{Job, Need, Packages, Toolchain, ask, disk, is_at_least};
use crate::{
    embedded::{self, Files},
    generate, terminal,
};

const LEAST_VERSION: &str = "3.9";
const REQUIREMENTS: &str = "requirements.txt";

/// In the work folder, which the interpreter sees as `/0`. No name is that of a module.
const MODEL: &str = "model.d";
const INPUTS: &str = "inputs.txt";
const MISTAKE: &str = "mistake.txt";
const NO_ENVIRONMENT: &str = "environment.d";

pub struct Python;

impl Toolchain for Python {
    fn recipe(&self) -> u64 {
        embedded::PYTHON_RECIPE
    }

    fn needs(&self) -> Vec<Need> {
        let version = ask(python().arg("--version")).filter(|it| is_at_least(it, LEAST_VERSION));
        let pip = ask(python().args(["-m", "pip", "--version"]));
        let pip = pip.map(|line| line.split(" from ").next().unwrap_or_default().to_owned());
        let name = format!("Python {LEAST_VERSION} or later");
        vec![
            Need::new(&name, version, Packages { apt: "python3", brew: "python" }),
            Need::new("pip", pip, Packages { apt: "python3-pip", brew: "python" }),
        ]
    }

    fn library(&self, fom: &Fom) -> Result<Files> {
        let mut files = embedded::PYTHON_SDK.files();
        files.retain(|name, _| name.starts_with("wasmfed/"));
        files.insert("fom.py".into(), generate::python::module(fom)?.into_bytes().into());
        Ok(files)
    }

    fn sources(&self, job: &Job) -> Result<Vec<PathBuf>> {
        let requirements = packages::files_of(&job.folder().join(REQUIREMENTS));
        Ok([job.source.to_owned()].into_iter().chain(requirements).collect())
    }

    fn build(&self, job: &Job) -> Result<Vec<PathBuf>> {
        let tool = packages::componentize_py(job)?;
        let dependencies = packages::dependencies(job, &job.folder().join(REQUIREMENTS))?;
        disk::mirror(job.work, &staged(job)?)?;

        let mut command = python();
        let start = "import sys; sys.path.insert(0, sys.argv.pop(1)); \
                     from componentize_py import script; sys.exit(script())";
        command.args(["-I", "-c", start]).arg(tool);
        command.args(["--wit-path", "federate.wit", "--world", "federate"]);
        command.args(["componentize", "_wasmfed_app", "--output"]).arg(job.output);
        for folder in [job.work, job.library].into_iter().chain(dependencies.as_deref()) {
            command.arg("--python-path").arg(folder);
        }
        // It would otherwise add whatever is installed on this machine.
        command.env("VIRTUAL_ENV", job.work.join(NO_ENVIRONMENT));
        let output = command.current_dir(job.work).stdin(Stdio::null()).output();
        let output = output.context("cannot start componentize-py")?;

        if output.status.success() {
            let inputs = fs::read_to_string(job.work.join(INPUTS))?;
            return Ok(inputs.lines().map(|name| job.folder().join(name)).collect());
        }
        if let Ok(traceback) = fs::read_to_string(job.work.join(MISTAKE)) {
            terminal::log(&traceback);
            bail!(job.mistake("Python cannot load this model"));
        }
        terminal::log(&console::strip_ansi_codes(&String::from_utf8_lossy(&output.stderr)));
        bail!("componentize-py failed ({})", output.status)
    }
}

/// What componentize-py gets to see. The model's folder itself may hold anything, such as a virtual
/// environment with native libraries, and must not be written to.
fn staged(job: &Job) -> Result<Files> {
    let entry = name_within(job.folder(), job.source)?;
    let application = format!(
        "import sys\n\
         sys.dont_write_bytecode = True\n\
         from wasmfed._component import Reactor, prepare\n\
         prepare({}, '/0/{MODEL}', '/0/{INPUTS}', '/0/{MISTAKE}')\n",
        generate::quoted(&entry)
    );
    let mut files = Files::from([
        ("_wasmfed_app.py".into(), application.into_bytes().into()),
        ("federate.wit".into(), embedded::WIT.as_bytes().into()),
        (hash_seed::FILE_NAME.into(), hash_seed::library().into()),
        (format!("{NO_ENVIRONMENT}/lib/site-packages/empty"), Vec::new().into()),
    ]);
    for file in job.files(&["py"])?.iter().map(PathBuf::as_path).chain([job.source]) {
        let source = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
        files.insert(format!("{MODEL}/{}", name_within(job.folder(), file)?), source.into());
    }
    Ok(files)
}

fn name_within(folder: &Path, file: &Path) -> Result<String> {
    Ok(file.strip_prefix(folder)?.to_string_lossy().replace('\\', "/"))
}

fn python() -> Command {
    Command::new(if cfg!(windows) { "python" } else { "python3" })
}
