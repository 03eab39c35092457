//! A federation on disk: finds its manifest, and reads the files that the manifest names.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use crate::{
    Diagnostic, Files, Manifest, Model, ObjectModel, Origin, Setting, SnapshotFile, federation,
    granted::Data,
};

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
        if SnapshotFile::is_at(file) {
            return Err(Diagnostic::new(format!(
                "{} is a snapshot, not a manifest",
                file.display()
            ))
            .help("carry on from it with `wasmfed fork`"));
        }
        let what_to_name = || format!("name a {MANIFEST}, or the folder that holds one");
        let bytes = read(file, Manifest::MOST_BYTES)
            .map_err(|error| unreadable(file, &error).help(what_to_name()))?;
        let manifest = Manifest::parse(&file.to_string_lossy(), &bytes, settings);
        let manifest = manifest.map_err(|error| match file.extension() {
            Some(ending) if !ending.eq_ignore_ascii_case("toml") => error.help(what_to_name()),
            _ => error,
        })?;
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

    /// The same, for a file or a folder that must be there.
    pub fn existing(&self, path: &str) -> Result<PathBuf, Diagnostic> {
        let path = self.path(path);
        fs::metadata(&path).map_err(|error| unreadable(&path, &error))?;
        Ok(path)
    }

    /// Where runs go unless they are given a folder.
    pub fn runs(&self) -> PathBuf {
        self.path("runs")
    }

    /// Reads the FOM modules, the tables of cases, the components and the granted folders.
    pub fn read_files(&self) -> Result<Files, Diagnostic> {
        let foms = self.read_foms();
        let components = self.manifest.models().iter().map(|model| {
            let bytes =
                self.read_component(model).map_err(|error| error.at(model.place.clone()))?;
            Ok((model.component.clone(), bytes))
        });
        let cases = self.manifest.cases().map(|(path, place)| {
            Ok((path.to_owned(), read_cases(&self.path(path)).map_err(|error| error.at(place))?))
        });
        let named = foms.chain(cases).chain(components).collect::<Result<_, _>>()?;
        Ok(Files { named, data: Data::read(self)? })
    }

    /// Reads and merges the FOM modules alone, which a build needs before there are components.
    pub fn object_model(&self) -> Result<ObjectModel, Diagnostic> {
        federation::object_model(&self.manifest, &self.read_foms().collect::<Result<_, _>>()?)
    }

    fn read_foms(&self) -> impl Iterator<Item = Result<(String, Vec<u8>), Diagnostic>> {
        self.manifest.foms.iter().map(|(path, place)| {
            let bytes = read_fom(&self.path(path)).map_err(|error| error.at(place.clone()))?;
            Ok((path.clone(), bytes))
        })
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
