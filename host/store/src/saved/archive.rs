//! The container of every binary file that wasmfed stores: a header, then compressed sections.
//!
//! A file appears whole or not at all. Reading one takes no more than [`MOST_EXPANSION`] times its
//! size in memory, whatever it claims. `docs/formats.md` has the layout.

use std::{
    fmt::Display,
    fs::{self, File},
    io::{self, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use rayon::prelude::*;
use serde::{Serialize, de::DeserializeOwned};

use crate::{Diagnostic, disk};

/// The version of the container, and of all that is stored in one.
pub(crate) const VERSION: u32 = 1;

const MAGIC: &[u8; 7] = b"wasmfed";
const HEADER: usize = 52;
const BLOCK: usize = 1 << 20;
/// How many blocks are compressed side by side.
const BATCH: usize = 16;
/// A block that compresses better than this is padded, so a reader can refuse any that does.
const MOST_EXPANSION: usize = 64;
const COMPRESSION_LEVEL: i32 = 1;

/// The BLAKE3 hash of all that follows a file's header.
pub(crate) type Checksum = [u8; 32];

/// What a file holds. The letter follows the magic word.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kind {
    Snapshot = b'S',
    Inputs = b'I',
    Checkpoint = b'C',
    Pages = b'P',
    State = b'T',
    Shard = b'H',
}

impl Kind {
    /// Whether a file begins as those of this kind do.
    pub fn is_of(self, path: &Path) -> bool {
        let mut start = [0; MAGIC.len() + 1];
        let read = disk::open(path).and_then(|mut file| file.read_exact(&mut start));
        read.is_ok() && self.strip_from(&start).is_some()
    }

    fn strip_from(self, header: &[u8]) -> Option<&[u8]> {
        header.strip_prefix(MAGIC)?.strip_prefix(&[self as u8])
    }

    fn name(self) -> &'static str {
        match self {
            Self::Snapshot => "a snapshot",
            Self::Inputs => "the inputs of a run",
            Self::Checkpoint => "a checkpoint",
            Self::Pages => "the pages of a checkpoint",
            Self::State => "the state of a run",
            Self::Shard => "the result of a shard",
        }
    }
}

/// Writes the sections of an archive in turn.
pub(crate) struct Writer {
    target: Target,
    kind: Kind,
    hasher: blake3::Hasher,
    pending: Vec<u8>,
}

enum Target {
    File(PartialFile),
    Memory(Vec<u8>),
}

/// A file under another name, which it has until it is complete and on the disk.
struct PartialFile {
    path: PathBuf,
    partial: PathBuf,
    file: File,
}

impl Drop for PartialFile {
    fn drop(&mut self) {
        // Once the file is in its place, there is nothing of this name.
        let _ = fs::remove_file(&self.partial);
    }
}

impl Writer {
    pub fn create(path: &Path, kind: Kind) -> io::Result<Self> {
        let mut partial = path.as_os_str().to_owned();
        partial.push(format!(".{}.{}", std::process::id(), disk::PARTIAL));
        let (path, partial) = (path.to_owned(), PathBuf::from(partial));
        disk::remove(&partial)?;
        let mut file = File::create_new(&partial)?;
        file.seek(SeekFrom::Start(HEADER as u64))?;
        Ok(Self::to(Target::File(PartialFile { path, partial, file }), kind))
    }

    /// A writer whose archive [`Self::into_bytes`] returns.
    pub fn in_memory(kind: Kind) -> Self {
        Self::to(Target::Memory(vec![0; HEADER]), kind)
    }

    fn to(target: Target, kind: Kind) -> Self {
        Self { target, kind, hasher: blake3::Hasher::new(), pending: Vec::new() }
    }

    /// Adds bytes to the present section.
    pub fn append(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while let Some((head, rest)) = bytes.split_at_checked(BATCH * BLOCK - self.pending.len()) {
            self.pending.extend_from_slice(head);
            self.write_pending()?;
            bytes = rest;
        }
        self.pending.extend_from_slice(bytes);
        Ok(())
    }

    pub fn end_section(&mut self) -> io::Result<()> {
        self.write_pending()?;
        self.write(&0u32.to_le_bytes())
    }

    pub fn section(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.append(bytes)?;
        self.end_section()
    }

    /// Writes a section that holds one value.
    pub fn value(&mut self, value: &impl Serialize) -> io::Result<()> {
        self.section(&postcard::to_stdvec(value).map_err(io::Error::other)?)
    }

    /// Puts the file in its place, and returns its size and its checksum.
    pub fn finish(mut self) -> io::Result<(u64, Checksum)> {
        self.seal()
    }

    /// The archive of a writer [in memory](Self::in_memory).
    pub fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        self.seal()?;
        match self.target {
            Target::Memory(bytes) => Ok(bytes),
            Target::File(file) => fs::read(&file.path),
        }
    }

    fn seal(&mut self) -> io::Result<(u64, Checksum)> {
        let (size, checksum) = (HEADER as u64 + self.hasher.count(), self.hasher.finalize());
        let (version, length) = (VERSION.to_le_bytes(), size.to_le_bytes());
        let header = [&MAGIC[..], &[self.kind as u8], &version, &length, checksum.as_bytes()];
        match &mut self.target {
            Target::Memory(bytes) => bytes[..HEADER].copy_from_slice(&header.concat()),
            Target::File(PartialFile { path, partial, file }) => {
                file.rewind()?;
                file.write_all(&header.concat())?;
                file.sync_all()?;
                disk::rename(partial, path)?;
            }
        }
        Ok((size, checksum.into()))
    }

    fn write_pending(&mut self) -> io::Result<()> {
        let blocks: Vec<_> = match self.pending.len() {
            ..=BLOCK => self.pending.chunks(BLOCK).map(pack).collect(),
            _ => self.pending.par_chunks(BLOCK).map(pack).collect(),
        };
        self.pending.clear();
        blocks.into_iter().try_for_each(|block| self.write(&block?))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.hasher.update(bytes);
        match &mut self.target {
            Target::File(partial) => partial.file.write_all(bytes),
            Target::Memory(archive) => archive.write_all(bytes),
        }
    }
}

fn pack(plain: &[u8]) -> io::Result<Vec<u8>> {
    let packed = zstd::bulk::compress(plain, COMPRESSION_LEVEL)?;
    let mut block = [plain.len(), packed.len()].map(|it| (it as u32).to_le_bytes()).concat();
    let end = block.len() + padded(plain.len(), packed.len());
    block.extend(packed);
    block.resize(end, 0);
    Ok(block)
}

fn padded(plain: usize, packed: usize) -> usize {
    packed.max(plain / MOST_EXPANSION)
}

trait Source: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Source for T {}

/// Reads the sections of an archive in turn.
pub(crate) struct Reader {
    path: PathBuf,
    file: Box<dyn Source>,
    pub size: u64,
    pub checksum: Checksum,
}

impl Reader {
    /// Opens a file, and checks its kind, its version, its length and its checksum.
    pub fn open(path: &Path, kind: Kind) -> Result<Self, Diagnostic> {
        let file = disk::open(path).map_err(|error| unreadable(path, &error))?;
        Self::check(path, Box::new(BufReader::new(file)), kind)
    }

    /// The same for an archive in memory, which refusals call by `name`.
    pub fn of_bytes(name: &str, bytes: Vec<u8>, kind: Kind) -> Result<Self, Diagnostic> {
        Self::check(name.as_ref(), Box::new(Cursor::new(bytes)), kind)
    }

    fn check(path: &Path, mut file: Box<dyn Source>, kind: Kind) -> Result<Self, Diagnostic> {
        let (shown, io) = (path.display(), |error| unreadable(path, &error));
        let size = file.seek(SeekFrom::End(0)).map_err(io)?;
        file.rewind().map_err(io)?;
        let mut header = Vec::new();
        (&mut file).take(HEADER as u64).read_to_end(&mut header).map_err(io)?;
        let Some(fields) = kind.strip_from(&header) else {
            return Err(Diagnostic::new(format!("{shown} is not {}", kind.name())));
        };
        let (version, length, checksum) =
            parse_fields(fields).ok_or_else(|| damaged(path, "it is cut short"))?;
        if version != VERSION {
            let message = format!("{shown} has format version {version}");
            return Err(Diagnostic::new(format!("{message}, which this wasmfed does not know"))
                .help("a later release may have made it"));
        }
        if size != length {
            let lead = if size < length { "it is cut short: " } else { "" };
            return Err(damaged(path, &format!("{lead}it has {size} bytes, not {length}")));
        }
        if blake3::Hasher::new().update_reader(&mut file).map_err(io)?.finalize() != checksum {
            return Err(damaged(path, "its checksum does not match"));
        }
        file.seek(SeekFrom::Start(HEADER as u64)).map_err(io)?;
        Ok(Self { path: path.to_owned(), file, size, checksum })
    }

    pub fn section(&mut self) -> Result<Vec<u8>, Diagnostic> {
        self.read_section().map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => self.damaged("a section runs past its end"),
            ErrorKind::InvalidData => self.damaged(&error.to_string()),
            _ => unreadable(&self.path, &error),
        })
    }

    /// Reads a section that holds one value.
    pub fn value<T: DeserializeOwned>(&mut self) -> Result<T, Diagnostic> {
        postcard::from_bytes(&self.section()?).map_err(|_| self.damaged("a section makes no sense"))
    }

    /// The refusal of this file.
    pub fn damaged(&self, cause: &str) -> Diagnostic {
        damaged(&self.path, cause)
    }

    /// The refusal of what this file holds, which may be sound but too large.
    pub fn refusal(&self, cause: &impl Display) -> Diagnostic {
        Diagnostic::new(format!("cannot load {}: {cause}", self.path.display()))
    }

    fn read_section(&mut self) -> io::Result<Vec<u8>> {
        let invalid = |cause| io::Error::new(ErrorKind::InvalidData, cause);
        let (mut section, mut block) = (Vec::new(), Vec::new());
        let mut decompressor = zstd::bulk::Decompressor::new()?;
        while let plain @ 1.. = self.read_length()? {
            let packed = self.read_length()?;
            if plain > BLOCK || packed > zstd::zstd_safe::compress_bound(BLOCK) {
                return Err(invalid("a block claims to be larger than any can be"));
            }
            block.resize(padded(plain, packed), 0);
            self.file.read_exact(&mut block)?;
            let start = section.len();
            section.try_reserve(plain)?;
            section.resize(start + plain, 0);
            let unpacked =
                decompressor.decompress_to_buffer(&block[..packed], &mut section[start..]);
            if unpacked.ok() != Some(plain) {
                return Err(invalid("a block does not hold what it claims"));
            }
        }
        Ok(section)
    }

    fn read_length(&mut self) -> io::Result<usize> {
        let mut bytes = [0; 4];
        self.file.read_exact(&mut bytes)?;
        Ok(u32::from_le_bytes(bytes) as usize)
    }
}

fn parse_fields(fields: &[u8]) -> Option<(u32, u64, Checksum)> {
    let (version, fields) = fields.split_first_chunk()?;
    let (length, checksum) = fields.split_first_chunk()?;
    Some((u32::from_le_bytes(*version), u64::from_le_bytes(*length), checksum.try_into().ok()?))
}

pub(crate) fn damaged(path: &Path, cause: &str) -> Diagnostic {
    Diagnostic::new(format!("{} is damaged: {cause}", path.display()))
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read {}: {error}", path.display()))
}
