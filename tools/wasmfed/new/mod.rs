//! `wasmfed new`: starts a project from a template.
//!
//! A project is `templates/common` with the folder of its language laid over it. A file whose name
//! ends in `.in` loses that ending, and has `{{name}}` replaced by the project's name.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{self, Path, PathBuf},
};

use anyhow::{Context, Result, bail};
use wasmfed_store::{Diagnostic, Folder, composed, printable};

use crate::{
    build::{Language, Project},
    embedded::{Files, TEMPLATES},
    terminal,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The project's folder, which is made if it does not exist
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
    /// The language of its federates
    #[arg(long = "lang", value_name = "LANGUAGE", ignore_case = true)]
    language: Language,
}

pub fn execute(&Arguments { ref folder, language }: &Arguments) -> Result<()> {
    let files = template(language, &project_name(folder));
    if let Some(taken) = files.keys().find_map(|name| obstacle(folder, name)) {
        let mistake = Diagnostic::new(format!("{} already exists", taken.display()));
        bail!(mistake.help("`wasmfed new` overwrites nothing; name another folder"));
    }
    for (name, contents) in &files {
        let path = folder.join(name);
        create(&path, contents).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Project::new(&Folder::open(folder, &[])?)?.write_for_editors()?;

    for need in language.needs(folder).iter().filter(|need| need.found.is_none()) {
        let warning = format!("building needs {}; run `{}`", need.name, need.install);
        terminal::warn(&[warning], 1);
    }
    let shown = printable(&folder.to_string_lossy());
    let enter = match folder == Path::new(".") {
        true => String::new(),
        false => format!("cd {} && ", shell_word(&shown)),
    };
    terminal::out(&format!(
        "Made a {language} study in {shown}. Next:\n\n  {enter}wasmfed run --build"
    ))
}

fn template(language: Language, project: &str) -> Files {
    let layers =
        ["common", language.folder()].map(|layer| TEMPLATES.files_in(&format!("{layer}/")));
    let files =
        layers.into_iter().flatten().map(|(name, contents)| match name.strip_suffix(".in") {
            Some(name) => {
                let text = String::from_utf8_lossy(&contents).replace("{{name}}", project);
                (name.to_owned(), text.into_bytes().into())
            }
            None => (name, contents),
        });
    files.collect()
}

/// The folder's name, in words that need no escapes in any kind of file.
fn project_name(folder: &Path) -> String {
    let folder = folder.canonicalize().or_else(|_| path::absolute(folder)).unwrap_or_default();
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let name = composed(&name);
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "study".to_owned() } else { words.join("-") }
}

/// Whatever is where the file should go, or is no folder where one is needed.
fn obstacle(folder: &Path, name: &str) -> Option<PathBuf> {
    let file = folder.join(name);
    let nearest = file.ancestors().find(|path| path.symlink_metadata().is_ok())?;
    (nearest == file || !nearest.is_dir()).then(|| nearest.to_owned())
}

fn create(path: &Path, contents: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(contents)
}

/// A path as it must be typed into a shell.
fn shell_word(path: &str) -> String {
    let path = if path.starts_with('-') { format!("./{path}") } else { path.to_owned() };
    if path.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        path
    } else if cfg!(windows) {
        format!("\"{path}\"")
    } else {
        format!("'{}'", path.replace('\'', r"'\''"))
    }
}
