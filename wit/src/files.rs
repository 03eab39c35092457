//! The files of a federate, as the host offers them. The sandbox makes WASI's file system of this.

use crate::Fault;

/// Names an open file, folder or stream, until it is closed.
pub type FileId = u32;

/// The folder at which every path starts. It is always open.
pub const ROOT_FOLDER: FileId = 0;

/// What a call on [`Files`] gives.
pub type FileResult<T> = Result<T, FileError>;

/// The folders granted to a federate, what it has written, and what it has open.
///
/// A path has `/` between its names, and starts at the open `folder` that comes with it.
pub trait Files {
    /// Opens a file or a folder.
    fn open(&mut self, folder: FileId, path: &str, opening: Opening) -> FileResult<FileId>;

    /// Opens a stream on an open file or folder. Each has a position of its own.
    fn open_stream(&mut self, file: FileId, stream: FileStream) -> FileResult<FileId>;

    /// Closes anything that is open.
    fn close(&mut self, open: FileId);

    /// What an open file or folder may be used for.
    fn access(&self, file: FileId) -> FileResult<Access>;

    /// Describes an open file or folder.
    fn status(&self, file: FileId) -> FileResult<FileStatus>;

    /// Describes what a path names, or with `follow`, what a link there leads to.
    fn status_at(&self, folder: FileId, path: &str, follow: bool) -> FileResult<FileStatus>;

    /// Reads `len` bytes, or as many as there are.
    fn read_at(&self, file: FileId, offset: u64, len: usize) -> FileResult<Vec<u8>>;

    /// Writes all of `bytes`. A gap before them is filled with zeros.
    fn write_at(&mut self, file: FileId, offset: u64, bytes: &[u8]) -> FileResult<()>;

    /// Cuts a file, or extends it with zeros.
    fn resize(&mut self, file: FileId, size: u64) -> FileResult<()>;

    /// Reads `len` bytes from a stream, or as many as are left.
    fn read(&mut self, stream: FileId, len: usize) -> FileResult<Vec<u8>>;

    /// Like [`Self::read`], but only counts the bytes.
    fn skip(&mut self, stream: FileId, len: u64) -> FileResult<u64>;

    /// Writes all of `bytes` to a stream.
    fn write(&mut self, stream: FileId, bytes: &[u8]) -> FileResult<()>;

    /// The next name in a listing, by the order of their bytes.
    fn next_entry(&mut self, listing: FileId) -> FileResult<Option<(String, FileKind)>>;

    /// Makes an empty folder.
    fn create_folder(&mut self, folder: FileId, path: &str) -> FileResult<()>;

    /// Removes a file or an empty folder, which must be of this kind.
    fn remove(&mut self, folder: FileId, path: &str, kind: FileKind) -> FileResult<()>;

    /// Moves a file or a folder, in place of any file or empty folder of the new name.
    fn rename(&mut self, from: (FileId, &str), to: (FileId, &str)) -> FileResult<()>;
}

/// What an open file may be used for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Access {
    /// Reading.
    pub read: bool,
    /// Writing.
    pub write: bool,
}

/// How to open a path.
#[derive(Clone, Copy, Debug, Default)]
pub struct Opening {
    /// What for.
    pub access: Access,
    /// Whether to make a file if there is none.
    pub create: bool,
    /// With `create`, whether there must be none.
    pub exclusive: bool,
    /// Whether to empty the file.
    pub truncate: bool,
    /// Whether it must be a folder.
    pub folder: bool,
}

/// What a stream does.
#[derive(Clone, Copy, Debug)]
pub enum FileStream {
    /// It reads, from this offset on.
    Read(u64),
    /// It writes, from this offset on.
    Write(u64),
    /// It writes at the end, wherever that is at the time.
    Append,
    /// It lists a folder.
    Listing,
}

/// What a path can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// An ordinary file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link that cannot be followed.
    Link,
}

/// All that a federate can learn about a file, besides its contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileStatus {
    /// What it is.
    pub kind: FileKind,
    /// Its bytes; 0 unless it is a file.
    pub size: u64,
    /// Tells it from the federate's other files and folders, as an inode number would.
    pub identity: u64,
}

/// Why a call on [`Files`] was refused. A guest can handle all but the last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileError {
    /// There is nothing of that name.
    NotFound,
    /// There already is something of that name.
    Exists,
    /// It is a folder, and should not be.
    IsFolder,
    /// It should be a folder.
    NotFolder,
    /// The folder is not empty.
    NotEmpty,
    /// It is in a granted folder, which cannot be changed.
    ReadOnly,
    /// A name or a path is too long, or too deep.
    NameTooLong,
    /// It was not opened for this.
    WrongAccess,
    /// The call makes no sense.
    Invalid,
    /// The step must end.
    Fault(Fault),
}

impl From<Fault> for FileError {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}
