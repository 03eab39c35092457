//! Copies the granted folders into memory, once, before a run starts.
//!
//! From then on no federate's read touches the disk, so neither a later change there nor anything
//! but names and bytes can reach a result. `cap-std` keeps every path, and every link on its way,
//! inside the folder.

use std::{
    collections::{BTreeMap, HashMap},
    io::{self, ErrorKind, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use bytesize::ByteSize;
use cap_std::{ambient_authority, fs::Dir};
use serde::{Deserialize, Serialize};
use wasmfed_study::{Given, Granted};

use crate::{Diagnostic, Folder, manifest::Grant};

/// Files, folders and links, over all granted folders.
const MOST_ITEMS: usize = 1_000_000;

/// What each granted folder holds, by the manifest's path for it and then by paths within it.
pub(crate) type Listings = BTreeMap<String, BTreeMap<String, Item>>;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Item {
    /// The place of its bytes among the contents.
    File(usize),
    Folder,
    LinkOut,
}

/// A copy of the granted folders.
#[derive(Clone, Debug, Default)]
pub(crate) struct Data {
    pub listings: Listings,
    /// Equal files share one.
    pub contents: Vec<Arc<Vec<u8>>>,
}

impl Data {
    /// Reads the folders that a manifest grants.
    pub fn read(federation: &Folder) -> Result<Self, Diagnostic> {
        let manifest = federation.manifest();
        let mut copier = Copier { most_bytes: manifest.most_granted, ..Copier::default() };
        let mut listings = Listings::new();
        for grant in manifest.federates.iter().flat_map(|federate| federate.grants.iter()) {
            if !listings.contains_key(&grant.source) {
                let listing = copier.copy(&federation.path(&grant.source), &federation.path("."));
                let listing = listing.map_err(|error| error.at(grant.place.clone()))?;
                listings.insert(grant.source.clone(), listing);
            }
        }
        Ok(Self { listings, contents: copier.contents })
    }

    /// The listings, with the contents that they refer to, each of which `next` gives.
    pub fn assemble<E>(
        listings: Listings,
        mut next: impl FnMut() -> Result<Vec<u8>, E>,
    ) -> Result<Self, E> {
        let mut contents = Vec::new();
        if let Some(last) = listings.values().flat_map(places).max() {
            (0..=last).try_for_each(|_| next().map(|bytes| contents.push(Arc::new(bytes))))?;
        }
        Ok(Self { listings, contents })
    }

    /// Each folder, with the bytes of its files.
    pub fn sizes(&self) -> impl Iterator<Item = (&str, u64)> {
        self.listings.iter().map(|(source, listing)| {
            (source.as_str(), places(listing).map(|it| self.contents[it].len() as u64).sum())
        })
    }

    /// What a federate with these grants sees.
    pub fn granted(&self, grants: &[Grant]) -> Result<Granted, Diagnostic> {
        let mut granted = Granted::default();
        for Grant { source, seen_as, place } in grants {
            let missing = || Diagnostic::new(format!("there is no folder {source}"));
            let listing = self.listings.get(source).ok_or_else(|| missing().at(place.clone()))?;
            let given = |item: &Item| match *item {
                Item::File(place) => Given::File(self.contents[place].clone()),
                Item::Folder => Given::Folder,
                Item::LinkOut => Given::LinkOut,
            };
            granted.add(seen_as, listing.iter().map(|(path, item)| (&**path, given(item))));
        }
        Ok(granted)
    }
}

fn places(listing: &BTreeMap<String, Item>) -> impl Iterator<Item = usize> {
    listing.values().filter_map(|item| match item {
        Item::File(place) => Some(*place),
        Item::Folder | Item::LinkOut => None,
    })
}

#[derive(Default)]
struct Copier {
    most_bytes: u64,
    bytes: u64,
    items: usize,
    contents: Vec<Arc<Vec<u8>>>,
    places: HashMap<blake3::Hash, usize>,
}

/// A folder that is still to be listed.
struct Unlisted {
    /// Empty, or with a `/` at its end.
    prefix: String,
    /// Where it and the folders above it really are. A link to one of those would have no end.
    lineage: Vec<PathBuf>,
}

impl Copier {
    fn copy(&mut self, source: &Path, home: &Path) -> Result<BTreeMap<String, Item>, Diagnostic> {
        let root = open(source, home)?;
        let refusal = |path: &str, error: io::Error| {
            let path = source.join(path);
            Diagnostic::new(format!("cannot read {}: {error}", path.display()))
        };
        let mut listing = BTreeMap::new();
        let mut unlisted = vec![Unlisted { prefix: String::new(), lineage: vec![".".into()] }];
        while let Some(Unlisted { prefix, lineage }) = unlisted.pop() {
            for name in names(&root, &prefix).map_err(|error| refusal(&prefix, error))? {
                let path = format!("{prefix}{name}");
                let item = self.item(&root, &path).map_err(|error| refusal(&path, error))?;
                if let Some(Item::Folder) = item {
                    let real = root.canonicalize(&path).map_err(|error| refusal(&path, error))?;
                    if lineage.contains(&real) {
                        continue;
                    }
                    let lineage = [&lineage[..], &[real]].concat();
                    unlisted.push(Unlisted { prefix: format!("{path}/"), lineage });
                }
                listing.extend(item.map(|item| (path, item)));
            }
        }
        Ok(listing)
    }

    /// None for what has no bytes to copy: a pipe, a device, or a link that leads nowhere.
    fn item(&mut self, root: &Dir, path: &str) -> io::Result<Option<Item>> {
        self.items += 1;
        if self.items > MOST_ITEMS {
            let limit = format!("the granted folders hold more than {MOST_ITEMS} files");
            return Err(io::Error::other(limit));
        }
        match root.metadata(path) {
            Ok(found) if found.is_dir() => Ok(Some(Item::Folder)),
            Ok(found) if found.is_file() => self.file(root, path, found.len()).map(Some),
            Ok(_) => Ok(None),
            // That is `cap-std`'s refusal. The system's own has a number.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                if error.raw_os_error().is_none() { Ok(Some(Item::LinkOut)) } else { Err(error) }
            }
            Err(_) if root.symlink_metadata(path).is_ok_and(|it| it.is_symlink()) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn file(&mut self, root: &Dir, path: &str, size: u64) -> io::Result<Item> {
        let room = self.most_bytes - self.bytes;
        let mut bytes = Vec::new();
        if size <= room {
            bytes.try_reserve_exact(size as usize)?;
            root.open(path)?.take(room.saturating_add(1)).read_to_end(&mut bytes)?;
        }
        if size.max(bytes.len() as u64) > room {
            return Err(io::Error::other(format!(
                "with it the granted folders hold more than {}; \
                 the limit is `granted` under `[limits]`",
                ByteSize(self.most_bytes)
            )));
        }
        self.bytes += bytes.len() as u64;
        let place = self.places.entry(blake3::hash(&bytes)).or_insert_with(|| {
            self.contents.push(bytes.into());
            self.contents.len() - 1
        });
        Ok(Item::File(*place))
    }
}

/// Opens a granted folder, unless it holds the federation's own, and so all its earlier runs.
fn open(source: &Path, home: &Path) -> Result<Dir, Diagnostic> {
    let shown = source.display();
    if source.is_file() {
        return Err(Diagnostic::new(format!("{shown} is a file, not a folder"))
            .help("put it in a folder, such as `data`, and grant that"));
    }
    if let (Ok(source), Ok(home)) = (source.canonicalize(), home.canonicalize())
        && home.starts_with(source)
    {
        return Err(Diagnostic::new(format!(
            "{shown} holds the manifest, and would hold its runs"
        ))
        .help("put the data in a folder of its own, such as `data`, and grant that"));
    }
    Dir::open_ambient_dir(source, ambient_authority()).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Diagnostic::new(format!("there is no folder {shown}")),
        _ => Diagnostic::new(format!("cannot read {shown}: {error}")),
    })
}

/// The sorted names in a folder.
fn names(root: &Dir, prefix: &str) -> io::Result<Vec<String>> {
    let names = root.read_dir(Path::new(".").join(prefix))?.map(|entry| {
        let not_text = |name| io::Error::other(format!("the name {name:?} in it is not Unicode"));
        entry?.file_name().into_string().map_err(not_text)
    });
    let mut names: Vec<_> = names.collect::<io::Result<_>>()?;
    names.sort_unstable();
    Ok(names)
}
