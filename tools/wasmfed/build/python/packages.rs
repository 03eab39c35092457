//! Installs componentize-py and a model's dependencies, with pip.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, bail};
use wasmfed_fom::decode_text;

use super::{super::tools, Job, REQUIREMENTS, disk, python};

const COMPONENTIZE_PY: &str = "componentize-py==0.25.1";
/// The Python that it puts into a component.
const GUEST_VERSION: &str = "3.14";
const NATIVE_EXTENSIONS: [&str; 3] = [".so", ".pyd", ".dylib"];

/// The folder from which componentize-py can be imported.
pub fn componentize_py(job: &Job) -> Result<PathBuf> {
    job.tools.install("componentize-py", COMPONENTIZE_PY, |folder| {
        tools::run(pip_install(folder).args(["--only-binary=:all:", COMPONENTIZE_PY])).map(drop)
    })
}

/// A requirements file, and the files that it names: wheels, and further requirements.
pub fn files_of(requirements: &Path) -> Vec<PathBuf> {
    let mut files = vec![requirements.to_owned()];
    let mut next = 0;
    while let Some(file) = files.get(next).cloned() {
        next += 1;
        let bytes = fs::read(&file).unwrap_or_default();
        let text = decode_text(&bytes).unwrap_or_default();
        for named in text.split_whitespace().map(|word| file.parent().unwrap_or(&file).join(word)) {
            match named.canonicalize() {
                Ok(named) if named.is_file() && !files.contains(&named) => files.push(named),
                _ => {}
            }
        }
    }
    files
}

/// The folder that holds what `requirements` lists, if there is such a file.
pub fn dependencies(job: &Job, requirements: &Path) -> Result<Option<PathBuf>> {
    if !requirements.exists() {
        return Ok(None);
    }
    let hash_of = |file| blake3::hash(&fs::read(file).unwrap_or_default()).to_string();
    let pins: String = files_of(requirements).into_iter().map(hash_of).collect();
    let installed = job.tools.install("python-packages", pins + GUEST_VERSION, |folder| {
        let requirements = &readable_by_pip(job, requirements)?;
        let install = || {
            let mut command = pip_install(folder);
            command.arg("--requirement").arg(requirements).current_dir(job.folder());
            command
        };
        // A package may have both pure and native wheels, and this takes the pure one.
        let mut pure = install();
        pure.args(["--only-binary=:all:", "--platform=any", "--python-version", GUEST_VERSION]);
        if pure.output().is_ok_and(|output| output.status.success()) {
            return refuse_native(job, folder);
        }
        // What is left is native, or comes only as source, or is a mistake that pip explains.
        disk::empty_folder(folder)?;
        job.run(&mut install())?;
        refuse_native(job, folder)
    });
    installed.map(Some)
}

/// pip knows byte-order marks, but not Windows-1252, for which it gets a copy.
fn readable_by_pip(job: &Job, requirements: &Path) -> Result<PathBuf> {
    let unreadable = || format!("cannot read {}", requirements.display());
    let bytes = fs::read(requirements).with_context(unreadable)?;
    if str::from_utf8(&bytes).is_ok() || matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        return Ok(requirements.to_owned());
    }
    let copy = job.work.join(REQUIREMENTS);
    let text = decode_text(&bytes).with_context(unreadable)?;
    disk::replace(&copy, format!("\u{feff}{text}").as_bytes())?;
    Ok(copy)
}

fn refuse_native(job: &Job, installed: &Path) -> Result<()> {
    let mut native: Vec<_> =
        fs::read_dir(installed)?.flatten().filter_map(native_package).collect();
    if native.is_empty() {
        return Ok(());
    }
    native.sort();
    disk::empty_folder(installed)?;
    let has = if native.len() == 1 { "has" } else { "have" };
    let cause = format!("{} {has} native code, which cannot run in a federate", native.join(", "));
    bail!(job.mistake(cause).help(
        "requirements.txt may bring in only pure-Python packages; \
         the standard library has `math`, `statistics`, `random`, `array` and `csv`"
    ))
}

/// The name of an installed package, if `entry` describes one that has compiled files.
fn native_package(entry: fs::DirEntry) -> Option<String> {
    let files = fs::read_to_string(entry.path().join("RECORD")).ok()?;
    let mut files = files.lines().filter_map(|line| line.split(',').next());
    let is_native = files.any(|file| NATIVE_EXTENSIONS.iter().any(|end| file.ends_with(end)));
    let name = entry.file_name().to_str()?.split('-').next()?.to_owned();
    is_native.then(|| format!("`{name}`"))
}

fn pip_install(folder: &Path) -> Command {
    let mut command = python();
    command.args(["-m", "pip", "install", "--quiet", "--no-input", "--no-compile", "--no-user"]);
    command.args(["--disable-pip-version-check", "--no-warn-conflicts", "--target"]).arg(folder);
    command.env("PIP_REQUIRE_VIRTUALENV", "false").stdin(Stdio::null());
    command
}
