//! The Rust SDK's crates, with manifests that need no workspace around them.

use std::{collections::HashMap, fs, io, path::Path};

use crate::Tree;

/// The folder of each crate within `rust`, by the crate's name.
const CRATES: [(&str, &str); 4] = [
    ("wasmfed-encoding", "encoding"),
    ("wasmfed-fom", "fom"),
    ("wasmfed-sdk", "sdk"),
    ("wasmfed-sdk-macros", "macros"),
];

/// The crates' files. Their new manifests are written to `out`.
pub fn sdk(out: &Path) -> io::Result<Tree> {
    let mut tree = Tree::read("tools/embed/rust")?;
    let mut take =
        |name: &str| fs::read_to_string(tree.files.remove(name).ok_or_else(|| unknown(name))?);
    let workspace = take("workspace.toml")?;
    let siblings = CRATES.map(|(name, folder)| (name, format!(r#"{{ path = "../{folder}" }}"#)));
    let mut inherited: HashMap<_, _> = lines(&workspace)
        .filter(|(table, _)| ["[workspace.package]", "[workspace.dependencies]"].contains(table))
        .filter_map(|(_, line)| line.split_once(" = "))
        .collect();
    inherited.extend(siblings.iter().map(|(name, path)| (*name, path.as_str())));

    let mut manifests = Vec::new();
    for (_, folder) in CRATES {
        let manifest = out.join(format!("{folder}.toml"));
        fs::write(&manifest, standalone(&take(&format!("{folder}/manifest.toml"))?, &inherited)?)?;
        manifests.push((format!("{folder}/Cargo.toml"), manifest));
    }
    tree.files.extend(manifests);
    Ok(tree)
}

/// Spells out each `KEY.workspace = true`, and drops what only the repository uses.
fn standalone(manifest: &str, inherited: &HashMap<&str, &str>) -> io::Result<String> {
    lines(manifest)
        .filter(|(table, _)| ["[package]", "[lib]", "[features]", "[dependencies]"].contains(table))
        .map(|(_, line)| match line.strip_suffix(".workspace = true") {
            Some(key) => {
                Ok(format!("{key} = {}\n", inherited.get(key).ok_or_else(|| unknown(key))?))
            }
            None if line.contains("workspace = true") => Err(unknown(line)),
            None => Ok(format!("{line}\n")),
        })
        .collect()
}

/// Each line of a manifest, with the heading of its table.
fn lines(manifest: &str) -> impl Iterator<Item = (&str, &str)> {
    manifest.lines().scan("", |table, line| {
        if line.starts_with('[') {
            *table = line;
        }
        Some((*table, line))
    })
}

fn unknown(what: &str) -> io::Error {
    io::Error::other(format!("cannot embed the Rust SDK: `{what}` is not understood"))
}
