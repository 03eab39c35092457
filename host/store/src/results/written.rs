//! The files that federates wrote, as `files/SCENARIO/FEDERATE/PATH` in the run folder.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

use wasmfed_study::Written;

use super::Results;
use crate::file_names::guest_file_names;

pub(super) fn write_all(folder: &Path, results: &Results<'_>) -> io::Result<()> {
    for (scenario, name) in results.outcome.scenarios.iter().zip(&results.scenario_folders) {
        for (federate, written) in scenario.files() {
            write(&folder.join(name).join(&results.federate_files[federate as usize]), written)?;
        }
    }
    Ok(())
}

/// No part of a guest's path reaches the file system but through [`guest_file_names`].
fn write<'a>(root: &Path, written: impl Iterator<Item = Written<'a>>) -> io::Result<()> {
    let mut by_folder = BTreeMap::<&str, Vec<(&str, Written<'_>)>>::new();
    for item in written {
        let (folder, name) = item.path.rsplit_once('/').unwrap_or(("", item.path));
        by_folder.entry(folder).or_default().push((name, item));
    }
    let mut unwritten = vec![("", root.to_owned())];
    while let Some((folder, place)) = unwritten.pop() {
        fs::create_dir_all(&place)?;
        let items = by_folder.remove(folder).unwrap_or_default();
        let names = guest_file_names(&Vec::from_iter(items.iter().map(|(name, _)| *name)));
        for ((_, item), name) in items.into_iter().zip(names) {
            match item.contents {
                None => unwritten.push((item.path, place.join(name))),
                Some(contents) => {
                    let mut file = File::create_new(place.join(name))?;
                    contents.pieces().try_for_each(|piece| file.write_all(piece))?;
                }
            }
        }
    }
    Ok(())
}
