//! Builds C and C++: Clang makes a WASI preview 1 module, which an adapter turns into a component.

mod compiler;

use std::{
    borrow::Cow,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, bail};
use wasi_preview1_component_adapter_provider::{
    WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER,
};
use wasmfed_fom::Fom;
use wit_component::ComponentEncoder;

use self::compiler::Compiler;
use super::{Job, Need, Toolchain, disk, tools};
use crate::{
    embedded::{self, Files},
    generate, terminal,
};

const CPP_EXTENSIONS: [&str; 2] = ["cc", "cpp"];
/// A flag on each line. clangd reads the same file.
const FLAGS_FILE: &str = "compile_flags.txt";

const COMPILE: [&str; 4] = ["-c", "-O2", "-Wall", "-fno-color-diagnostics"];
const COMPILE_C: [&str; 1] = ["-std=gnu17"];
/// The sandbox runs no WebAssembly exceptions.
const COMPILE_CPP: [&str; 2] = ["-std=gnu++20", "-fno-exceptions"];
const LINK: [&str; 4] = [
    "-mexec-model=reactor",
    // A small stack keeps clones small. At the bottom of memory, it overflows into a trap.
    "-Wl,-z,stack-size=131072",
    "-Wl,--stack-first",
    // The names of functions stay, for backtraces.
    "-Wl,--strip-debug",
];

pub struct C;

impl Toolchain for C {
    fn recipe(&self) -> u64 {
        embedded::C_RECIPE
    }

    fn needs(&self) -> Vec<Need> {
        compiler::needs()
    }

    fn library(&self, fom: &Fom) -> Result<Files> {
        let mut files = embedded::C_SDK.files();
        let generated = generate::c::files(fom)?;
        files.extend(generated.map(|(name, text)| (name.into(), Cow::Owned(text.into_bytes()))));
        Ok(files)
    }

    fn sources(&self, job: &Job) -> Result<Vec<PathBuf>> {
        Ok([units(job)?, flags_files(job).collect()].concat())
    }

    fn build(&self, job: &Job) -> Result<Vec<PathBuf>> {
        let compiler = Compiler::find().context("Clang has gone missing")?;
        let (units, flags) = (units(job)?, Flags::of(job)?);
        let mut link = flags.command(&compiler);
        if units.iter().any(|unit| is_cpp(unit)) {
            if let Need { name, found: None, install } = compiler.cpp_library() {
                bail!(job.mistake(format!("C++ needs {name}")).help(format!("run `{install}`")));
            }
            link.arg("--driver-mode=g++");
        }

        let mut included = Vec::new();
        for (number, unit) in units.iter().enumerate() {
            let object = job.work.join(format!("{number}.o"));
            included.extend(compile(job, &compiler, &flags, unit, &object)?);
            link.arg(object);
        }
        compile_own(&compiler, job.work, &[job.library.join("fom.c")])?;
        link.arg(job.work.join("fom.o")).args(sdk_objects(job, &compiler)?);

        let module = job.work.join("model.wasm");
        show_warnings(&job.run(link.args(LINK).args(&flags.listed).arg("-o").arg(&module))?.stderr);
        let module = fs::read(&module).context("the linker wrote nothing")?;
        let component = componentize(&module)
            .map_err(|error| job.mistake(format!("the model is not a federate: {error:#}")))?;
        fs::write(job.output, component).with_context(|| disk::unwritable(job.output))?;
        Ok(included)
    }
}

/// The files to compile: the source, or all that are in and below it.
fn units(job: &Job) -> Result<Vec<PathBuf>> {
    match job.source.is_dir() {
        true => job.files(&[&["c"][..], &CPP_EXTENSIONS].concat()),
        false => Ok(vec![job.source.to_owned()]),
    }
}

fn is_cpp(unit: &Path) -> bool {
    unit.extension().is_some_and(|extension| CPP_EXTENSIONS.iter().any(|cpp| extension == *cpp))
}

/// Where the user's flags may be, nearest first: from the source's folder up to the project's.
fn flags_files<'a>(job: &'a Job) -> impl Iterator<Item = PathBuf> + 'a {
    let above =
        job.folder().ancestors().skip(1).take_while(|folder| folder.starts_with(job.project));
    [job.folder()].into_iter().chain(above).map(|folder| folder.join(FLAGS_FILE))
}

/// The user's own flags.
struct Flags {
    listed: Vec<String>,
    /// Where the paths among them start.
    folder: PathBuf,
}

impl Flags {
    fn of(job: &Job) -> Result<Self> {
        let Some(file) = flags_files(job).find(|file| file.is_file()) else {
            return Ok(Self { listed: Vec::new(), folder: job.project.to_owned() });
        };
        let unreadable =
            |cause: String| job.mistake(format!("cannot read {}: {cause}", file.display()));
        let bytes = fs::read(&file).map_err(|error| unreadable(error.to_string()))?;
        let text =
            wasmfed_fom::decode_text(&bytes).map_err(|error| unreadable(error.to_string()))?;
        let lines = text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty());
        Ok(Self { listed: lines.map(String::from).collect(), folder: file.with_file_name("") })
    }

    /// Clang, which gets the same flags for compiling as for linking.
    fn command(&self, compiler: &Compiler) -> Command {
        let mut command = compiler.command();
        command.current_dir(&self.folder).arg("-Qunused-arguments");
        command
    }
}

/// Compiles one of the user's files, and returns those that it includes, save for the system's.
fn compile(
    job: &Job,
    compiler: &Compiler,
    flags: &Flags,
    unit: &Path,
    object: &Path,
) -> Result<Vec<PathBuf>> {
    // So that `__FILE__`, and with it the component, is the same wherever the project lies.
    let mut prefix_map = OsString::from("-ffile-prefix-map=");
    prefix_map.extend([job.project.join("").as_os_str(), "=".as_ref()]);
    let (mut command, rule) = (flags.command(compiler), object.with_extension("d"));
    command.args(COMPILE).args(if is_cpp(unit) { &COMPILE_CPP[..] } else { &COMPILE_C });
    command.arg(prefix_map).arg("-I").arg(job.library).args(&flags.listed);
    command.args(["-MMD", "-MT", "unit", "-MF"]).arg(&rule).arg("-o").arg(object).arg(unit);
    show_warnings(&job.run(&mut command)?.stderr);

    let rule =
        fs::read_to_string(&rule).with_context(|| format!("cannot read {}", rule.display()))?;
    let included = disk::prerequisites(&rule).into_iter().map(|file| flags.folder.join(file));
    Ok(included.filter(|file| !file.starts_with(job.library)).collect())
}

/// The compiled SDK, which is kept among the tools since it depends on no model.
fn sdk_objects(job: &Job, compiler: &Compiler) -> Result<Vec<PathBuf>> {
    let mut hasher = blake3::Hasher::new();
    embedded::C_SDK.files().values().for_each(|contents| _ = hasher.update(contents));
    let pins = format!("{} {} {}", embedded::C_RECIPE, hasher.finalize(), compiler.identity());
    let sources = job.library.join("src");
    let folder = job.tools.install("c-sdk", pins, |folder| {
        compile_own(compiler, folder, &disk::sources(&sources, &["c"])?)
    })?;
    // The one among the sources says which component the module is to become.
    Ok([disk::sources(&folder, &["o"])?, disk::sources(&sources, &["o"])?].concat())
}

/// Compiles the SDK's or generated files into `folder`.
fn compile_own(compiler: &Compiler, folder: &Path, files: &[PathBuf]) -> Result<()> {
    let mut command = compiler.command();
    command.current_dir(folder).args(COMPILE).args(["-std=c11", "-Wextra"]).args(files);
    show_warnings(&tools::run(&mut command)?.stderr);
    Ok(())
}

fn show_warnings(printed: &str) {
    if !printed.trim().is_empty() {
        terminal::log(printed.trim_end());
    }
}

fn componentize(module: &[u8]) -> Result<Vec<u8>> {
    ComponentEncoder::default()
        .validate(true)
        .module(module)?
        .adapter(WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER)?
        .encode()
}
