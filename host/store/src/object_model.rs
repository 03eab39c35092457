//! Merges FOM modules, and reports their mistakes as all others are.

use std::path::{Path, PathBuf};

use wasmfed_fom::{Fom, Location, Module};

use crate::{Diagnostic, Place, folder::read_fom};

/// A merged object model.
#[non_exhaustive]
pub struct ObjectModel {
    /// The model.
    pub fom: Fom,
    /// What is doubtful in its modules.
    pub warnings: Vec<Diagnostic>,
}

impl ObjectModel {
    /// Reads and merges these files, in order.
    pub fn read(paths: &[PathBuf]) -> Result<Self, Diagnostic> {
        let files = paths.iter().map(|path| Ok((path.to_string_lossy(), read_fom(path)?)));
        let files = files.collect::<Result<Vec<_>, _>>()?;
        Self::merge(files.iter().map(|(name, bytes)| (&**name, &**bytes)), Path::new(""))
    }

    /// Merges named modules. `folder` appears only in diagnostics, so no result can depend on it.
    pub(crate) fn merge<'a>(
        modules: impl IntoIterator<Item = (&'a str, &'a [u8])>,
        folder: &Path,
    ) -> Result<Self, Diagnostic> {
        let modules = modules.into_iter().map(|(name, bytes)| Module::parse(name, bytes));
        let merged = modules.collect::<Result<Vec<_>, _>>().and_then(|all| Fom::merge(&all));
        let mut files = Sources { folder, seen: Vec::new() };
        let fom = merged.map_err(|error| files.diagnostic(&error))?;
        let warnings = fom.warnings().iter().map(|warning| files.diagnostic(warning)).collect();
        Ok(Self { fom, warnings })
    }
}

/// The files that diagnostics point into. A file's text is copied once, however many there are.
struct Sources<'a> {
    folder: &'a Path,
    seen: Vec<Place>,
}

impl Sources<'_> {
    fn diagnostic(&mut self, error: &wasmfed_fom::Error) -> Diagnostic {
        let unmentioned = error.related().filter(|at| !error.message().contains(&at.to_string()));
        let related = unmentioned.map(|earlier| format!("see also {}", self.place(earlier)));
        let help: Vec<&str> = error.suggestion().into_iter().chain(related.as_deref()).collect();
        Diagnostic {
            message: error.message().to_owned(),
            place: Some(self.place(error.location())),
            help: (!help.is_empty()).then(|| help.join("; ")),
        }
    }

    fn place(&mut self, location: &Location) -> Place {
        let path = self.folder.join(location.file());
        let file = path.to_string_lossy();
        if let Some(seen) = self.seen.iter().find(|seen| *seen.file == *file) {
            return seen.to(location.span());
        }
        let place = Place::new(file.into(), location.source_text().into(), location.span());
        self.seen.push(place.clone());
        place
    }
}
