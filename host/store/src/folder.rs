//! A federation on disk: finds its manifest, and reads the files that the manifest names.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
    time::SystemTime,
};

use crate::{Diagnostic, Files, Manifest, Model, Origin, Setting};

const MANIFEST: &str = "federation.toml";
const MOST_COMPONENT_BYTES: usize = 1 << 30;
const MOST_CASES_BYTES: usize = 16 << 20;

/// A federation's folder, and its manifest.
#[derive(Debug)]
pub struct Folder {
    root: PathBuf,
    manifest: Manifest,
}

impl Folder {
    /// Reads the manifest at `path`, or the `federation.toml` in that folder, with `settings`.
    pub fn open(path: &Path, settings: &[Setting]) -> Result<Self, Diagnostic> {
        let file = if path.is_dir() { path.join(MANIFEST) } else { path.to_owned() };
        let file = file.strip_prefix(".").unwrap_or(&file);
        let bytes = read(file, Manifest::MOST_BYTES).map_err(|error| {
            unreadable(file, &error)
                .help(format!("name a {MANIFEST}, or the folder that holds one"))
        })?;
        let manifest = Manifest::parse(&file.to_string_lossy(), &bytes, settings)?;
        Ok(Self { root: file.parent().unwrap_or(file).to_owned(), manifest })
    }

    /// The manifest.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Where a path of the manifest leads.
    pub fn path(&self, path: &str) -> PathBuf {
        self.root.join(path)
    }

    /// Where runs go unless they are given a folder.
    pub fn runs(&self) -> PathBuf {
        self.path("runs")
    }

    /// Reads the FOM modules, the tables of cases and the components.
    pub fn read_files(&self) -> Result<Files, Diagnostic> {
        let foms = self.manifest.foms.iter().map(|(path, place)| {
            let bytes = read_fom(&self.path(path)).map_err(|error| error.at(place.clone()))?;
            Ok((path.clone(), bytes))
        });
        let components = self.manifest.models().iter().map(|model| {
            let bytes =
                self.read_component(model).map_err(|error| error.at(model.place.clone()))?;
            Ok((model.component.clone(), bytes))
        });
        let cases = self.manifest.cases().map(|(path, place)| {
            Ok((path.to_owned(), read_cases(&self.path(path)).map_err(|error| error.at(place))?))
        });
        foms.chain(cases).chain(components).collect()
    }

    fn read_component(&self, model: &Model) -> Result<Vec<u8>, Diagnostic> {
        let path = self.path(&model.component);
        match read_component(&path) {
            Err(_) if model.origin != Origin::Prebuilt && !path.exists() => {
                Err(Diagnostic::new("this component is not built yet")
                    .help("add `--build`, or run `wasmfed build` first"))
            }
            read => read,
        }
    }

    /// The folders of those crates that have changed since their component was built.
    pub fn stale_sources(&self) -> impl Iterator<Item = &str> {
        self.manifest.models().iter().filter_map(|model| {
            let Origin::Crate(source) = &model.origin else { return None };
            let built = last_change(&self.path(&model.component))?;
            let inputs =
                ["Cargo.toml", "build.rs", "src"].map(|input| self.path(source).join(input));
            inputs.iter().any(|input| last_change(input) > Some(built)).then_some(source.as_str())
        })
    }
}

/// Reads the bytes of a FOM module.
pub(crate) fn read_fom(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    read(path, wasmfed_fom::limits::MAX_FILE_BYTES).map_err(|error| unreadable(path, &error))
}

/// Reads the bytes of a component.
pub(crate) fn read_component(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    read(path, MOST_COMPONENT_BYTES).map_err(|error| unreadable(path, &error))
}

/// Reads the bytes of a CSV file of cases.
pub(crate) fn read_cases(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    read(path, MOST_CASES_BYTES).map_err(|error| unreadable(path, &error))
}

/// Stops at the limit, so that a huge or endless file costs neither time nor memory.
fn read(path: &Path, most_bytes: usize) -> io::Result<Vec<u8>> {
    let too_large = || {
        let message = format!("it is larger than the limit of {} MiB", most_bytes >> 20);
        io::Error::new(io::ErrorKind::FileTooLarge, message)
    };
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > most_bytes as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(most_bytes as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most_bytes { Err(too_large()) } else { Ok(bytes) }
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    if error.kind() != io::ErrorKind::NotFound {
        return Diagnostic::new(format!("cannot read {}: {error}", path.display()));
    }
    let mistake = Diagnostic::new(format!("there is no file {}", path.display()));
    let beside = fs::read_dir(Path::new(".").join(path.parent().unwrap_or(path)));
    let beside = beside.into_iter().flatten().flatten();
    let mut names: Vec<_> = beside.filter_map(|file| file.file_name().into_string().ok()).collect();
    names.sort();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match wasmfed_fom::suggest(&name, names.iter().map(String::as_str)) {
        Some(closest) => mistake.help(format!("did you mean `{closest}`?")),
        None => mistake,
    }
}

/// When a file, or any file in a folder, was last written.
fn last_change(path: &Path) -> Option<SystemTime> {
    let metadata = path.symlink_metadata().ok()?;
    if !metadata.is_dir() {
        return metadata.modified().ok();
    }
    fs::read_dir(path).ok()?.flatten().filter_map(|file| last_change(&file.path())).max()
}
