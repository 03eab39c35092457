//! The files of a folder, as a constant in the command.

use std::{
    collections::BTreeMap,
    fs, io,
    path::{self, Path, PathBuf},
};

/// What an SDK's folder holds only for the SDK's own development.
const LEFT_OUT: [&str; 5] = ["tests", "node_modules", "__pycache__", ".mypy_cache", ".ruff_cache"];

#[derive(Default)]
pub struct Tree {
    /// Where each file is, by its name within the tree.
    pub files: BTreeMap<String, PathBuf>,
}

impl Tree {
    /// Lists a folder, and has cargo watch it.
    pub fn read(folder: &str) -> io::Result<Self> {
        println!("cargo::rerun-if-changed={folder}");
        let mut tree = Self::default();
        tree.add("", &path::absolute(folder)?)?;
        Ok(tree)
    }

    fn add(&mut self, prefix: &str, folder: &Path) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if !path.is_dir() {
                self.files.insert(format!("{prefix}{name}"), path);
            } else if !LEFT_OUT.contains(&&*name) {
                self.add(&format!("{prefix}{name}/"), &path)?;
            }
        }
        Ok(())
    }

    /// The Rust that includes these files.
    pub fn constant(&self, constant: &str) -> String {
        let files = self.files.iter();
        let files =
            files.map(|(name, path)| format!("    ({name:?}, include_bytes!({path:?})),\n"));
        format!("pub const {constant}: Tree = Tree(&[\n{}]);\n", files.collect::<String>())
    }
}
