//! The checkpoints in a run folder: writing them, thinning them out, and finding one again.
//!
//! Checkpoint N is the file `N.checkpoint`. Its new pages are in `N.pages`, and the others in the
//! files before that, back to the last checkpoint that wrote them all. Those make up its *chain*.

use std::{
    collections::BTreeMap,
    fs, io, mem,
    ops::RangeInclusive,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};

use super::{
    archive::{Checksum, Kind, Reader, Writer},
    state::{Blocks, Captured, Position, Written},
};
use crate::{Diagnostic, Federation, disk};

const CHECKPOINT: &str = "checkpoint";
const PAGES: &str = "pages";

const MOST_KEPT: usize = 12;
/// Checkpoints may take this much room, or [`MOST_TIMES_LATEST`] times that of the latest.
const FREE_BYTES: u64 = 256 << 20;
const MOST_TIMES_LATEST: u64 = 4;
pub(super) const LONGEST_CHAIN: usize = 32;

/// The first section of a checkpoint.
#[derive(Clone, Serialize, Deserialize)]
struct Head {
    position: Position,
    /// The checksum of each file of its chain. The last has the checkpoint's own number.
    chain: Vec<Checksum>,
}

struct Kept {
    head: Head,
    /// The numbers of the files of its chain, and so at the end its own.
    chain: RangeInclusive<u32>,
}

impl Kept {
    fn number(&self) -> u32 {
        *self.chain.end()
    }
}

/// The chain that the next checkpoint can go on with.
#[derive(Default)]
struct Chain {
    checksums: Vec<Checksum>,
    written: Written,
    first_bytes: u64,
}

impl Chain {
    /// Whether so much of it may be out of date that it is better to start anew.
    fn is_worn(&self) -> bool {
        self.checksums.len() >= LONGEST_CHAIN || self.written.bytes > 2 * self.first_bytes
    }
}

/// The checkpoints of one run, from the earliest to the latest.
pub struct Checkpoints {
    folder: PathBuf,
    kept: Vec<Kept>,
    /// Why some could not be read.
    pub warnings: Vec<Diagnostic>,
    chain: Chain,
}

impl Checkpoints {
    pub(crate) fn open(folder: &Path) -> Self {
        let (mut kept, mut warnings) = (Vec::new(), Vec::new());
        for ((number, _), path) in files(folder).into_iter().filter(|it| it.0.1 == CHECKPOINT) {
            match Reader::open(&path, Kind::Checkpoint).and_then(|file| read_head(file, number)) {
                Ok((found, _)) => kept.push(found),
                Err(refusal) => warnings.push(refusal),
            }
        }
        Self { folder: folder.to_owned(), kept, warnings, chain: Chain::default() }
    }

    /// Where each stands.
    pub fn positions(&self) -> impl Iterator<Item = Position> {
        self.kept.iter().map(|kept| kept.head.position)
    }

    /// The room that they take on the disk.
    pub fn bytes(&self) -> u64 {
        room(&self.kept, &self.sizes())
    }

    /// Loads the latest that `suits` and is sound. Those after it are forgotten.
    pub fn load_latest(
        &mut self,
        federation: &Federation,
        suits: impl Fn(Position) -> bool,
    ) -> Option<Captured> {
        while let Some(latest) = self.kept.last() {
            match suits(latest.head.position).then(|| self.load(latest.number(), federation)) {
                Some(Ok(captured)) => return Some(captured),
                Some(Err(refusal)) => self.warnings.push(refusal),
                None => {}
            }
            self.kept.pop();
        }
        None
    }

    /// How many bytes of pages the next checkpoint may write that an earlier one has.
    pub fn bytes_to_rewrite(&self) -> u64 {
        if self.chain.is_worn() { self.chain.written.bytes } else { 0 }
    }

    /// Adds a checkpoint. Only once it is safe on the disk does any other go.
    pub fn add(&mut self, captured: &Captured) -> io::Result<()> {
        // After a failure the chain would claim pages that no file has, so it is taken out.
        let mut chain = Some(mem::take(&mut self.chain)).filter(|it| !it.is_worn());
        let Chain { checksums, written, first_bytes } = chain.get_or_insert_default();
        let last = self.kept.last().map_or(0, Kept::number);
        let number = last.checked_add(1).ok_or_else(|| io::Error::other("too many checkpoints"))?;

        let mut pages = Writer::create(&self.path(number, PAGES), Kind::Pages)?;
        let outline = written.add(&captured.checkpoint, &mut pages)?;
        if checksums.is_empty() {
            *first_bytes = written.bytes;
        }
        let first = number - checksums.len() as u32;
        checksums.push(pages.finish()?.1);

        let head = Head { position: captured.position, chain: checksums.clone() };
        let mut file = Writer::create(&self.path(number, CHECKPOINT), Kind::Checkpoint)?;
        file.value(&head)?;
        outline.write(&mut file)?;
        file.finish()?;
        self.kept.push(Kept { head, chain: first..=number });
        self.chain = chain.unwrap_or_default();
        let sizes = self.sizes();
        thin_out(&mut self.kept, &sizes);
        self.tidy()
    }

    /// Removes the files that no kept checkpoint needs, and what a crash left half written.
    fn tidy(&self) -> io::Result<()> {
        let mut unneeded = Vec::from_iter(files(&self.folder));
        unneeded.retain(|(name, _)| !self.kept.iter().any(|kept| needs(kept, *name)));
        let paths = fs::read_dir(&self.folder)?.flatten().map(|entry| entry.path());
        let partial = paths.filter(|path| path.extension().is_some_and(|it| it == disk::PARTIAL));
        // In this order, no checkpoint outlives its pages.
        unneeded.sort_by_key(|&((_, extension), _)| extension == PAGES);
        unneeded
            .into_iter()
            .map(|(_, path)| path)
            .chain(partial)
            .try_for_each(|path| disk::remove(&path))
    }

    fn load(&self, number: u32, federation: &Federation) -> Result<Captured, Diagnostic> {
        let file = Reader::open(&self.path(number, CHECKPOINT), Kind::Checkpoint)?;
        let (Kept { head, chain }, mut file) = read_head(file, number)?;
        let mut blocks = Blocks::default();
        for (number, checksum) in chain.zip(head.chain) {
            let mut pages = Reader::open(&self.path(number, PAGES), Kind::Pages)?;
            if pages.checksum != checksum {
                return Err(pages.damaged("it belongs to another checkpoint"));
            }
            blocks.add(&mut pages)?;
        }
        blocks.restore(&mut file, head.position, federation)
    }

    fn path(&self, number: u32, extension: &str) -> PathBuf {
        self.folder.join(format!("{number:06}.{extension}"))
    }

    fn sizes(&self) -> BTreeMap<Name, u64> {
        let size = |path: PathBuf| path.metadata().map_or(0, |metadata| metadata.len());
        files(&self.folder).into_iter().map(|(name, path)| (name, size(path))).collect()
    }
}

fn read_head(mut file: Reader, number: u32) -> Result<(Kept, Reader), Diagnostic> {
    let head: Head = file.value()?;
    let earlier = head.chain.len().checked_sub(1).filter(|&count| count < LONGEST_CHAIN);
    let first = earlier.and_then(|count| number.checked_sub(count as u32));
    let first = first.ok_or_else(|| file.damaged("it names pages that cannot exist"))?;
    Ok((Kept { head, chain: first..=number }, file))
}

/// The number and the extension of a file.
type Name = (u32, &'static str);

fn files(folder: &Path) -> BTreeMap<Name, PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let named = paths.filter_map(|path| {
        let (number, extension) = path.file_name()?.to_str()?.split_once('.')?;
        let extension = [CHECKPOINT, PAGES].into_iter().find(|known| *known == extension)?;
        Some(((number.parse().ok()?, extension), path))
    });
    named.collect()
}

fn needs(kept: &Kept, (number, extension): Name) -> bool {
    if extension == PAGES { kept.chain.contains(&number) } else { kept.number() == number }
}

fn room(kept: &[Kept], sizes: &BTreeMap<Name, u64>) -> u64 {
    let needed = sizes.iter().filter(|(name, _)| kept.iter().any(|kept| needs(kept, **name)));
    needed.map(|(_, size)| size).sum()
}

/// While they are too many or too large, drops the one that leaves the shortest gap in logical
/// time. Time zero is always at hand, and the latest always stays.
fn thin_out(kept: &mut Vec<Kept>, sizes: &BTreeMap<Name, u64>) {
    let latest = &kept[kept.len().saturating_sub(1)..];
    let most_bytes = FREE_BYTES.max(MOST_TIMES_LATEST * room(latest, sizes));
    while kept.len() > MOST_KEPT || room(kept, sizes) > most_bytes {
        let time = |place: usize| kept[place].head.position.reached.unwrap_or(0.0);
        let gap = |&place: &usize| time(place + 1) - place.checked_sub(1).map_or(0.0, time);
        let Some(place) = (0..kept.len() - 1).min_by(|a, b| gap(a).total_cmp(&gap(b))) else {
            return;
        };
        kept.remove(place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The times that are left of checkpoints at the times 1 to 1,000, each of so many bytes.
    fn survivors(bytes: u64) -> Vec<u32> {
        let (mut kept, mut sizes) = (Vec::new(), BTreeMap::new());
        for number in 1..=1000 {
            let reached = Some(number.into());
            let position =
                Position { reached, scenarios: 1, clones: 1, steps: 0, is_ending: false };
            kept.push(Kept { head: Head { position, chain: Vec::new() }, chain: number..=number });
            sizes.insert((number, PAGES), bytes);
            thin_out(&mut kept, &sizes);
            sizes.retain(|name, _| kept.iter().any(|kept| needs(kept, *name)));
        }
        kept.iter().map(Kept::number).collect()
    }

    #[test]
    fn those_that_are_kept_are_spread_over_the_whole_run() {
        let times = [vec![0], survivors(1000)].concat();
        assert_eq!((times.len(), times.last()), (1 + MOST_KEPT, Some(&1000)));
        assert!(times.windows(2).all(|pair| pair[1] - pair[0] <= 2000 / 12), "{times:?}");
    }

    #[test]
    fn fewer_large_ones_are_kept() {
        let times = survivors(1 << 30);
        assert_eq!((times.len(), times.last()), (4, Some(&1000)));
    }
}
