//! The languages that have an SDK, and how a `source` shows which one it is in.

use std::{fmt, fs, path::Path};

use wasmfed_store::{Diagnostic, Folder, Model};

use super::{Need, Toolchain, cargo, mistake};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Language {
    Rust,
    Python,
    #[value(name = "js", aliases = ["javascript", "ts", "typescript"])]
    JavaScript,
    C,
}

impl Language {
    /// `None` for Rust, whose builds cargo keeps track of.
    pub(super) fn toolchain(self) -> Option<&'static dyn Toolchain> {
        match self {
            Self::Rust => None,
            Self::Python => Some(&super::python::Python),
            Self::JavaScript => Some(&super::javascript::JavaScript),
            Self::C => Some(&super::c::C),
        }
    }

    /// The name of its folder in `.wasmfed`, and of its template.
    pub fn folder(self) -> &'static str {
        match self {
            Self::Rust => "rust",
            Self::Python => "python",
            Self::JavaScript => "js",
            Self::C => "c",
        }
    }

    /// What the machine must have to build it in the folder `project`.
    pub fn needs(self, project: &Path) -> Vec<Need> {
        self.toolchain().map_or_else(|| cargo::needs(project), Toolchain::needs)
    }

    /// The language of a model that is built from `source`.
    pub fn of(folder: &Folder, model: &Model, source: &str) -> Result<Self, Diagnostic> {
        let path = &folder.existing(source).map_err(|error| error.at(model.place.clone()))?;
        let refuse = |cause: &str| {
            mistake(model, format!("{} {cause}", path.display())).help(
                "a `source` is a Rust crate's folder, a folder of C or C++ files, \
                 or a .py, .js, .mjs, .ts, .c, .cc or .cpp file",
            )
        };
        if path.join("Cargo.toml").is_file() {
            Ok(Self::Rust)
        } else if let Ok(entries) = fs::read_dir(path) {
            (entries.flatten().filter_map(|entry| Self::of_file(&entry.path())))
                .find(|language| *language == Self::C)
                .ok_or_else(|| refuse("has no Cargo.toml, and no C or C++ file"))
        } else if path.ends_with("Cargo.toml") || path.extension().is_some_and(|it| it == "rs") {
            Err(refuse("is part of a Rust crate, not its folder"))
        } else {
            Self::of_file(path).ok_or_else(|| refuse("is in no language that wasmfed builds"))
        }
    }

    fn of_file(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "py" => Some(Self::Python),
            "js" | "mjs" | "ts" => Some(Self::JavaScript),
            "c" | "cc" | "cpp" => Some(Self::C),
            _ => None,
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rust => "Rust",
            Self::Python => "Python",
            Self::JavaScript => "JavaScript",
            Self::C => "C",
        })
    }
}
