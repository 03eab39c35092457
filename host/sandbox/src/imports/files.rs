//! `wasi:filesystem`, on the host's [`Files`].
//!
//! The representation of a handle is the host's [`FileId`], so the sandbox keeps nothing of a
//! file. One list of functions serves both runtimes, each with its own canonical ABI.

use wasmfed_contract::{
    Access, Bytes, FileError, FileId, FileKind, FileResult, FileStatus, FileStream, Files, Host,
    Opening, ROOT_FOLDER,
};
use wasmtime::{Result, bail};

use super::{Import, Interface, file_types::*, import, serve};
use crate::abi::{Borrow, Own, resource::*};

/// The most bytes that one call reads. WASI lets any read be short.
const READ_PERMIT: u64 = 16 << 20;
/// The start of the year 2000. Libraries fail on a file that has no time, and ZIP on one of 1970.
const EVERY_TIME: u64 = 946_684_800;

/// What a guest can handle.
pub(crate) type Answer<T> = std::result::Result<T, ErrorCode>;

/// Why a call has no value.
pub(crate) enum Refusal {
    OfHost(FileError),
    Code(ErrorCode),
}

impl From<FileError> for Refusal {
    fn from(error: FileError) -> Self {
        Self::OfHost(error)
    }
}

/// Passes to `$apply!` the functions that answer with a value or an error code. It runs where
/// `Descriptor`, `Listing` and their `New…` forms are handles, and `Buffer` is a `list<u8>`.
macro_rules! file_functions {
    ($apply:ident) => { $apply! {
        "descriptor.advise" |files, it: Descriptor, _offset: u64, _len: u64, _advice: Advice| -> ()
            { _ = files.status(it.rep())? }
        "descriptor.sync-data" |files, it: Descriptor| -> () { _ = files.status(it.rep())? }
        "descriptor.sync" |files, it: Descriptor| -> () { _ = files.status(it.rep())? }
        "descriptor.set-times" |files, it: Descriptor, _a: NewTimestamp, _b: NewTimestamp| -> ()
            { _ = files.status(it.rep())? }
        "descriptor.set-times-at" |files, it: Descriptor, how: PathFlags, path: String,
            _a: NewTimestamp, _b: NewTimestamp| -> () { _ = status_at(files, it.rep(), how, &path)? }
        "descriptor.get-flags" |files, it: Descriptor| -> DescriptorFlags
            { flags(files.access(it.rep())?, files.status(it.rep())?.kind) }
        "descriptor.get-type" |files, it: Descriptor| -> DescriptorType
            { type_of(files.status(it.rep())?.kind) }
        "descriptor.stat" |files, it: Descriptor| -> DescriptorStat
            { stat(files.status(it.rep())?) }
        "descriptor.stat-at" |files, it: Descriptor, how: PathFlags, path: String| -> DescriptorStat
            { stat(status_at(files, it.rep(), how, &path)?) }
        "descriptor.metadata-hash" |files, it: Descriptor| -> MetadataHashValue
            { identity(files.status(it.rep())?) }
        "descriptor.metadata-hash-at" |files, it: Descriptor, how: PathFlags, path: String|
            -> MetadataHashValue { identity(status_at(files, it.rep(), how, &path)?) }
        "descriptor.open-at" |files, it: Descriptor, _how: PathFlags, path: String, open: OpenFlags,
            access: DescriptorFlags| -> NewDescriptor
            { NewDescriptor::new_own(files.open(it.rep(), &path, opening(open, access))?) }
        "descriptor.read" |files, it: Descriptor, len: u64, offset: u64| -> (Buffer, bool)
            { read_at(files, it.rep(), offset, len)? }
        "descriptor.write" |files, it: Descriptor, bytes: Buffer, offset: u64| -> u64
            { files.write_at(it.rep(), offset, &bytes).map(|()| bytes.len() as u64)? }
        "descriptor.set-size" |files, it: Descriptor, size: u64| -> ()
            { files.resize(it.rep(), size)? }
        "descriptor.read-directory" |files, it: Descriptor| -> NewListing
            { NewListing::new_own(files.open_stream(it.rep(), FileStream::Listing)?) }
        "directory-entry-stream.read-directory-entry" |files, it: Listing| -> Option<DirectoryEntry>
            { files.next_entry(it.rep())?.map(entry) }
        "descriptor.create-directory-at" |files, it: Descriptor, path: String| -> ()
            { files.create_folder(it.rep(), &path)? }
        "descriptor.remove-directory-at" |files, it: Descriptor, path: String| -> ()
            { files.remove(it.rep(), &path, FileKind::Folder)? }
        "descriptor.unlink-file-at" |files, it: Descriptor, path: String| -> ()
            { files.remove(it.rep(), &path, FileKind::File)? }
        "descriptor.rename-at" |files, it: Descriptor, from: String, other: Descriptor, to: String|
            -> () { files.rename((it.rep(), &from), (other.rep(), &to))? }
        "descriptor.readlink-at" |files, it: Descriptor, path: String| -> String
            { files.status_at(it.rep(), &path, true).and(Err(FileError::Invalid))? }
        "descriptor.link-at" |_files, _it: Descriptor, _how: PathFlags, _from: String,
            _other: Descriptor, _to: String| -> () { no_links()? }
        "descriptor.symlink-at" |_files, _it: Descriptor, _target: String, _path: String| -> ()
            { no_links()? }
    }};
}

pub(crate) use file_functions;

type Descriptor = Borrow<DESCRIPTOR>;
type NewDescriptor = Own<DESCRIPTOR>;
type Listing = Borrow<DIRECTORY_ENTRY_STREAM>;
type NewListing = Own<DIRECTORY_ENTRY_STREAM>;
type Buffer = Bytes;

/// Named as on the stock runtime's `Resource`, since the list serves both.
impl<const RESOURCE: u32> Own<RESOURCE> {
    fn new_own(file: FileId) -> Self {
        Self(file)
    }
}

impl<const RESOURCE: u32> Borrow<RESOURCE> {
    fn rep(&self) -> FileId {
        self.0
    }
}

macro_rules! imports {
    ($($name:literal |$files:ident $(, $argument:ident: $ty:ty)*| -> $result:ty $body:block)*) => {
        &[$(import!(concat!("[method]", $name), |host $(, $argument: $ty)*| -> Answer<$result> {
            ask(host, |$files| {
                let value: $result = $body;
                Ok(value)
            })
        })),*]
    };
}

#[rustfmt::skip]
pub(super) static FILESYSTEM: &[Interface] = &[
    ("wasi:filesystem/preopens@0.2.0", &[
        import!("get-directories", |host| -> Vec<(NewDescriptor, String)> {
            Ok(preopens(host, Own))
        }),
    ]),
    ("wasi:filesystem/types@0.2.0", file_functions!(imports)),
    ("wasi:filesystem/types@0.2.0", &[
        import!("[method]descriptor.read-via-stream",
            |host, it: Descriptor, offset: u64| -> Answer<Own<INPUT_STREAM>> {
                Ok(open_stream(host, it.0, FileStream::Read(offset))?.map(Own))
            }),
        import!("[method]descriptor.write-via-stream",
            |host, it: Descriptor, offset: u64| -> Answer<Own<OUTPUT_STREAM>> {
                Ok(open_stream(host, it.0, FileStream::Write(offset))?.map(Own))
            }),
        import!("[method]descriptor.append-via-stream",
            |host, it: Descriptor| -> Answer<Own<OUTPUT_STREAM>> {
                Ok(open_stream(host, it.0, FileStream::Append)?.map(Own))
            }),
        import!("[method]descriptor.is-same-object",
            |host, it: Descriptor, other: Descriptor| -> bool { is_same(host, [it.0, other.0]) }),
        import!("filesystem-error-code", |_, _: Borrow<ERROR>| -> Option<ErrorCode> { Ok(None) }),
    ]),
];

/// Makes a call on the host's files, and tells the refusals that end a step from the others.
pub(crate) fn ask<T>(
    host: &mut dyn Host,
    call: impl FnOnce(&mut dyn Files) -> std::result::Result<T, Refusal>,
) -> Result<Answer<T>> {
    let Some(files) = host.system().files() else {
        bail!("it used a file, but none can be used meanwhile");
    };
    Ok(Err(match call(files) {
        Ok(value) => return Ok(Ok(value)),
        Err(Refusal::Code(code)) => code,
        Err(Refusal::OfHost(error)) => match error {
            FileError::NotFound => ErrorCode::NoEntry,
            FileError::Exists => ErrorCode::Exist,
            FileError::IsFolder => ErrorCode::IsDirectory,
            FileError::NotFolder => ErrorCode::NotDirectory,
            FileError::NotEmpty => ErrorCode::NotEmpty,
            FileError::ReadOnly => ErrorCode::ReadOnly,
            FileError::NameTooLong => ErrorCode::NameTooLong,
            FileError::WrongAccess => ErrorCode::BadDescriptor,
            FileError::Invalid => ErrorCode::Invalid,
            FileError::Fault(fault) => return Err(fault.into()),
        },
    }))
}

/// The one folder that a guest starts with. C libraries take `/` for the working directory.
pub(crate) fn preopens<T>(host: &mut dyn Host, handle: fn(FileId) -> T) -> Vec<(T, String)> {
    Vec::from_iter(host.system().files().map(|_| (handle(ROOT_FOLDER), "/".to_owned())))
}

pub(crate) fn open_stream(
    host: &mut dyn Host,
    file: FileId,
    stream: FileStream,
) -> Result<Answer<FileId>> {
    ask(host, |files| Ok(files.open_stream(file, stream)?))
}

pub(crate) fn is_same(host: &mut dyn Host, both: [FileId; 2]) -> Result<bool> {
    let answer = ask(host, |files| Ok(files.status(both[0])? == files.status(both[1])?))?;
    Ok(answer.unwrap_or(false))
}

/// Follows the end of a handle to one of the host's resources. Only files have anything to close.
pub(crate) fn close(representation: FileId) -> Result<()> {
    if representation == ROOT_FOLDER {
        return Ok(());
    }
    serve(|host| {
        host.system().files().into_iter().for_each(|files| files.close(representation));
        Ok(())
    })
}

/// Makes a call on a stream, which was checked when it was opened.
fn on_stream<T>(
    host: &mut dyn Host,
    call: impl FnOnce(&mut dyn Files) -> FileResult<T>,
) -> Result<T> {
    ask(host, |files| Ok(call(files)?))?.or_else(|_| bail!("it used a stream that is not open"))
}

/// None at the end of the file.
pub(crate) fn read(host: &mut dyn Host, stream: FileId, len: u64) -> Result<Option<Vec<u8>>> {
    let bytes = on_stream(host, |files| files.read(stream, len.min(READ_PERMIT) as usize))?;
    Ok((len == 0 || !bytes.is_empty()).then_some(bytes))
}

/// None at the end of the file.
pub(crate) fn skip(host: &mut dyn Host, stream: FileId, len: u64) -> Result<Option<u64>> {
    let skipped = on_stream(host, |files| files.skip(stream, len))?;
    Ok((len == 0 || skipped > 0).then_some(skipped))
}

pub(crate) fn write(host: &mut dyn Host, stream: FileId, bytes: &[u8]) -> Result<()> {
    on_stream(host, |files| files.write(stream, bytes))
}

/// The bytes, and whether they reach the end of the file.
pub(crate) fn read_at<B: From<Vec<u8>>>(
    files: &dyn Files,
    file: FileId,
    offset: u64,
    len: u64,
) -> FileResult<(B, bool)> {
    let bytes = files.read_at(file, offset, len.min(READ_PERMIT) as usize)?;
    let is_at_end = offset + bytes.len() as u64 >= files.status(file)?.size;
    Ok((bytes.into(), is_at_end))
}

pub(crate) fn status_at(
    files: &dyn Files,
    folder: FileId,
    how: PathFlags,
    path: &str,
) -> FileResult<FileStatus> {
    files.status_at(folder, path, how.contains(PathFlags::SYMLINK_FOLLOW))
}

pub(crate) fn no_links() -> std::result::Result<(), Refusal> {
    Err(Refusal::Code(ErrorCode::Unsupported))
}

pub(crate) fn opening(open: OpenFlags, access: DescriptorFlags) -> Opening {
    let [read, write] =
        [DescriptorFlags::READ, DescriptorFlags::WRITE].map(|flag| access.contains(flag));
    Opening {
        access: Access { read, write },
        create: open.contains(OpenFlags::CREATE),
        exclusive: open.contains(OpenFlags::EXCLUSIVE),
        truncate: open.contains(OpenFlags::TRUNCATE),
        folder: open.contains(OpenFlags::DIRECTORY),
    }
}

pub(crate) fn flags(access: Access, kind: FileKind) -> DescriptorFlags {
    let flag = |is_set, flag| if is_set { flag } else { DescriptorFlags::empty() };
    flag(access.read, DescriptorFlags::READ)
        | flag(access.write, DescriptorFlags::WRITE)
        | flag(kind == FileKind::Folder, DescriptorFlags::MUTATE_DIRECTORY)
}

pub(crate) fn type_of(kind: FileKind) -> DescriptorType {
    match kind {
        FileKind::File => DescriptorType::RegularFile,
        FileKind::Folder => DescriptorType::Directory,
        FileKind::Link => DescriptorType::SymbolicLink,
    }
}

pub(crate) fn stat(status: FileStatus) -> DescriptorStat {
    let time = Some(Datetime { seconds: EVERY_TIME, nanoseconds: 0 });
    DescriptorStat {
        type_: type_of(status.kind),
        link_count: 1,
        size: status.size,
        data_access_timestamp: time,
        data_modification_timestamp: time,
        status_change_timestamp: time,
    }
}

pub(crate) fn identity(status: FileStatus) -> MetadataHashValue {
    MetadataHashValue { lower: status.identity, upper: 0 }
}

pub(crate) fn entry((name, kind): (String, FileKind)) -> DirectoryEntry {
    DirectoryEntry { type_: type_of(kind), name }
}
