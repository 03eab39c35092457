//! A federation on disk: finds its manifest, and reads the files that the manifest names.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use crate::{
    Diagnostic, Files, Manifest, ObjectModel, Origin, Place, Purpose, Reference, Setting,
    SnapshotFile, federation, granted::Data,
};

const MANIFEST: &str = "federation.toml";
const MOST_COMPONENT_BYTES: usize = 1 << 30;
pub(crate) const MOST_CASES_BYTES: usize = 16 << 20;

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
        self.read_those(|_| true)
    }

    pub(crate) fn read_those(&self, is_wanted: impl Fn(&str) -> bool) -> Result<Files, Diagnostic> {
        let paths = self.manifest.paths().filter(|(path, ..)| is_wanted(path));
        let files = paths.filter(|(_, purpose, _)| *purpose != Purpose::Folder);
        let named = files.map(|file| self.read_file(file)).collect::<Result<_, _>>()?;
        Ok(Files { named, data: Data::read(self)? })
    }

    /// The model of a registry that a path of the manifest stands for, unless it is a file's.
    pub(crate) fn reference(&self, path: &str) -> Option<Reference> {
        let is_model = || self.origin(path) == Some(&Origin::Registry);
        let is_missing = || self.origin(path).is_none() && !self.path(path).exists();
        path.parse().ok().filter(|_| is_model() || is_missing())
    }

    /// Reads and merges the FOM modules alone, which a build needs before there are components.
    pub fn object_model(&self) -> Result<ObjectModel, Diagnostic> {
        let foms = self.manifest.paths().filter(|(_, purpose, _)| *purpose == Purpose::Fom);
        let files = foms.map(|file| self.read_file(file)).collect::<Result<_, _>>()?;
        federation::object_model(&self.manifest, &files)
    }

    fn origin(&self, path: &str) -> Option<&Origin> {
        self.manifest.models().iter().find(|it| it.component == path).map(|it| &it.origin)
    }

    fn read_file(
        &self,
        (name, purpose, place): (&str, Purpose, Place),
    ) -> Result<(String, Vec<u8>), Diagnostic> {
        let path = self.path(name);
        let bytes = match (purpose, self.reference(name)) {
            (Purpose::Fom | Purpose::Component, Some(reference)) => Err(reference.is_elsewhere()),
            (Purpose::Fom, _) if !path.parent().is_some_and(Path::exists) => {
                read_fom(&path).map_err(|error| Reference::hint(name, error))
            }
            (Purpose::Fom, _) => read_fom(&path),
            (Purpose::Cases, _) => read_cases(&path),
            _ if !path.exists() && self.origin(name) != Some(&Origin::Prebuilt) => {
                Err(Diagnostic::new("this component is not built yet")
                    .help("add `--build`, or run `wasmfed build` first"))
            }
            _ => read_component(&path),
        };
        Ok((name.to_owned(), bytes.map_err(|error| error.at(place))?))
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
