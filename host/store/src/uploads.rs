//! A federation's files as they travel to a service: bytes, by the manifest's paths.
//!
//! A granted folder travels as its files, and as a name that ends in `/` for each folder. The
//! receiver takes the paths as keys, and opens none.

use std::{collections::BTreeMap, ops::Bound, sync::Arc};

use bytesize::ByteSize;

use crate::{
    Diagnostic, Files, Folder, Inputs, Manifest, Method, Purpose, Reference, Request, Setting,
    federation,
    granted::{Data, Item},
};

type Uploads = BTreeMap<String, Vec<u8>>;

/// Each folder above a file is listed too, so a few deep paths could fill the memory.
const MOST_NAME_BYTES: usize = 64 << 20;

/// What the granted folders may still take.
struct Room {
    contents: u64,
    names: usize,
}

impl Folder {
    /// Reads all that the manifest names, except what is in a registry.
    pub fn read_uploads(&self) -> Result<Uploads, Diagnostic> {
        let Files { mut named, data } = self.read_those(|path| self.reference(path).is_none())?;
        for (folder, listing) in &data.listings {
            named.insert(format!("{folder}/"), Vec::new());
            named.extend(listing.iter().filter_map(|(path, item)| match *item {
                Item::File(place) => {
                    Some((format!("{folder}/{path}"), data.contents[place].to_vec()))
                }
                Item::Folder => Some((format!("{folder}/{path}/"), Vec::new())),
                Item::LinkOut => None,
            }));
        }
        Ok(named)
    }
}

impl Inputs {
    /// The inputs of a manifest that was read with `settings`, from what was `sent` with it and
    /// the components and FOM modules that were `taken` from a registry. It merges the modules, to
    /// check them, and compiles nothing.
    pub fn assemble(
        manifest: &Manifest,
        settings: &[Setting],
        request: Request,
        sent: Uploads,
        taken: Uploads,
    ) -> Result<Self, Diagnostic> {
        let mut files = Files::from_iter(taken);
        let mut room = Room { contents: manifest.most_granted, names: MOST_NAME_BYTES };
        for (path, purpose, place) in manifest.paths() {
            let is_model = matches!(purpose, Purpose::Component | Purpose::Fom);
            let added = match (purpose, sent.get(path)) {
                (Purpose::Folder, _) => add_folder(&mut files.data, path, &sent, &mut room),
                (_, Some(_)) if files.contains_key(path) => Ok(()),
                (_, None) if is_model && files.contains_key(path) => Ok(()),
                (Purpose::Fom, None) => Err(Reference::hint(path, missing(path))),
                (_, None) => Err(missing(path)),
                (_, Some(bytes)) => Ok(_ = files.named.insert(path.to_owned(), bytes.clone())),
            };
            added.map_err(|error| error.at(place))?;
        }
        federation::object_model(manifest, &files)?;
        Ok(Self::new(manifest, settings, request, Method::Merging, files))
    }
}

fn missing(path: &str) -> Diagnostic {
    Diagnostic::new(format!("{path} was not submitted"))
        .help("a submitted manifest names only the files sent with it, and models of the registry")
}

fn add_folder(
    data: &mut Data,
    folder: &str,
    sent: &Uploads,
    room: &mut Room,
) -> Result<(), Diagnostic> {
    let prefix = format!("{folder}/");
    let from = sent.range::<str, _>((Bound::Included(&*prefix), Bound::Unbounded));
    let within =
        Vec::from_iter(from.map_while(|(name, it)| Some((name.strip_prefix(&prefix)?, it))));
    if within.is_empty() {
        return Err(missing(folder));
    }
    let mut listing = BTreeMap::new();
    for (path, bytes) in within.into_iter().filter(|(path, _)| !path.is_empty()) {
        let refuse = |cause: &str| Err(Diagnostic::new(format!("{prefix}{path} {cause}")));
        let mut names = path.strip_suffix('/').unwrap_or(path).split('/');
        let listed = names.clone().count().saturating_mul(path.len());
        let too_long = || Diagnostic::new("the paths in the granted folders are too long or deep");
        room.names = room.names.checked_sub(listed).ok_or_else(too_long)?;
        if names.any(|name| ["", ".", ".."].contains(&name)) {
            return refuse("is not a plain path");
        }
        // A file sorts before all that would be inside it.
        for (end, _) in path.match_indices('/') {
            if let Some(Item::File(_)) = listing.insert(path[..end].to_owned(), Item::Folder) {
                return refuse("lies inside a file");
            }
        }
        let Some(left) = room.contents.checked_sub(bytes.len() as u64) else {
            let size = ByteSize(bytes.len() as u64);
            return refuse(&format!("({size}) passes the limit `granted` under `[limits]`"));
        };
        if !path.ends_with('/') {
            room.contents = left;
            listing.insert(path.to_owned(), Item::File(data.contents.len()));
            data.contents.push(Arc::new(bytes.clone()));
        }
    }
    data.listings.insert(folder.to_owned(), listing);
    Ok(())
}
