//! Installs a model's own dependencies where editors look for them too: in its `node_modules`.

use std::{collections::BTreeMap, fs, path::Path};

use anyhow::Result;
use serde::{Deserialize, de::IgnoredAny};
use wasmfed_store::printable;

use super::{Job, folders, npm_install};
use crate::terminal;

#[derive(Deserialize)]
struct Package {
    #[serde(default)]
    dependencies: BTreeMap<String, IgnoredAny>,
}

/// Runs npm for the nearest `package.json`, if that asks for something that is not there.
/// Returns whether it did.
pub fn install(job: &Job) -> Result<bool> {
    let with_text = |folder| Some((folder, fs::read(Path::join(folder, "package.json")).ok()?));
    let Some((folder, text)) = folders(job).find_map(with_text) else { return Ok(false) };
    let name = folder.strip_prefix(job.project).unwrap_or(folder).join("package.json");
    let name = name.to_string_lossy();
    let Package { dependencies } =
        serde_json::from_slice(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text))
            .map_err(|error| job.mistake(format!("{name} cannot be read: {error}")))?;

    let is_installed = |package: &String| {
        folder.ancestors().any(|folder| folder.join("node_modules").join(package).exists())
    };
    let is_needed = !dependencies.keys().all(is_installed) || is_outdated(folder);
    if is_needed {
        terminal::log(&format!("Installing the packages of {}", printable(&name)));
        job.run(npm_install("install").arg("--no-save").current_dir(folder))?;
    }
    Ok(is_needed)
}

/// Whether npm made the `node_modules`, before the packages were last chosen. One that another
/// package manager made is left to that.
fn is_outdated(folder: &Path) -> bool {
    let changed = |name| fs::metadata(folder.join(name)).and_then(|file| file.modified()).ok();
    let chosen = changed("package.json").max(changed("package-lock.json"));
    changed("node_modules/.package-lock.json").is_some_and(|installed| Some(installed) < chosen)
}
