//! The host's files in the place of the machine's, with Wasmtime's handles, ABI and streams.

use bytes::Bytes;
use wasmfed_contract::{FileError, FileId, FileKind, FileStream};
use wasmtime::{
    Result,
    component::{Linker, LinkerInstance, Resource, ResourceType},
};
use wasmtime_wasi::p2::{
    DynInputStream, DynOutputStream, InputStream, OutputStream, Pollable, StreamError, StreamResult,
};

use super::{
    Context,
    wasi::{Store, VERSION},
};
use crate::{
    imports::{WRITE_PERMIT, file_types::*, files::*, serve},
    limits,
};

/// The resource types. Their representations are the host's, so no table holds them.
enum OpenFile {}
enum OpenListing {}

type Descriptor = Resource<OpenFile>;
type NewDescriptor = Descriptor;
type Listing = Resource<OpenListing>;
type NewListing = Listing;
type Buffer = Vec<u8>;

pub(super) fn add(linker: &mut Linker<Context>) -> Result<()> {
    let mut types = linker.instance(&format!("wasi:filesystem/types@{VERSION}"))?;
    types.resource("descriptor", ResourceType::host::<OpenFile>(), |_, it| close(it))?;
    let listing = ResourceType::host::<OpenListing>();
    types.resource("directory-entry-stream", listing, |_, it| close(it))?;
    add_functions(&mut types)?;
    add_streams(&mut types)?;
    types.func_wrap("[method]descriptor.is-same-object", |_, both: (Descriptor, Descriptor)| {
        serve(|host| Ok((is_same(host, [both.0.rep(), both.1.rep()])?,)))
    })?;
    let mut start = linker.instance(&format!("wasi:filesystem/preopens@{VERSION}"))?;
    start.func_wrap("get-directories", |_, (): ()| {
        serve(|host| Ok((preopens(host, Descriptor::new_own),)))
    })
}

macro_rules! functions {
    ($($name:literal |$files:ident $(, $argument:ident: $ty:ty)*| -> $result:ty $body:block)*) => {
        fn add_functions(types: &mut LinkerInstance<'_, Context>) -> Result<()> {
            $(types.func_wrap(
                concat!("[method]", $name),
                |store: Store<'_>, ($($argument,)*): ($($ty,)*)| {
                    limits::charge(store, 0)?;
                    let answer = serve(|host| ask(host, |$files| {
                        let value: $result = $body;
                        Ok(value)
                    }));
                    answer.map(|answer| (answer,))
                },
            )?;)*
            Ok(())
        }
    };
}

file_functions!(functions);

fn add_streams(types: &mut LinkerInstance<'_, Context>) -> Result<()> {
    let input = |stream| Box::new(stream) as DynInputStream;
    let output = |stream| Box::new(stream) as DynOutputStream;
    types.func_wrap(
        "[method]descriptor.read-via-stream",
        move |store: Store<'_>, (it, offset): (Descriptor, u64)| {
            Stream::open(store, &it, FileStream::Read(offset), input)
        },
    )?;
    types.func_wrap(
        "[method]descriptor.write-via-stream",
        move |store: Store<'_>, (it, offset): (Descriptor, u64)| {
            Stream::open(store, &it, FileStream::Write(offset), output)
        },
    )?;
    types.func_wrap(
        "[method]descriptor.append-via-stream",
        move |store: Store<'_>, (it,): (Descriptor,)| {
            Stream::open(store, &it, FileStream::Append, output)
        },
    )
}

/// One of the host's streams. It is always ready.
struct Stream(FileId);

impl Stream {
    fn open<T: Send + 'static>(
        mut store: Store<'_>,
        file: &Descriptor,
        stream: FileStream,
        boxed: impl FnOnce(Self) -> T,
    ) -> Result<(Answer<Resource<T>>,)> {
        limits::charge(&mut store, 0)?;
        Ok((match serve(|host| open_stream(host, file.rep(), stream))? {
            Ok(stream) => Ok(store.data_mut().table.push(boxed(Self(stream)))?),
            Err(code) => Err(code),
        },))
    }
}

#[wasmtime_wasi::async_trait]
impl Pollable for Stream {
    async fn ready(&mut self) {}
}

#[wasmtime_wasi::async_trait]
impl InputStream for Stream {
    fn read(&mut self, len: usize) -> StreamResult<Bytes> {
        let bytes = serve(|host| read(host, self.0, len as u64)).map_err(StreamError::Trap)?;
        bytes.map(Bytes::from).ok_or(StreamError::Closed)
    }

    fn skip(&mut self, len: usize) -> StreamResult<usize> {
        let skipped = serve(|host| skip(host, self.0, len as u64)).map_err(StreamError::Trap)?;
        skipped.map(|skipped| skipped as usize).ok_or(StreamError::Closed)
    }

    async fn blocking_skip(&mut self, len: usize) -> StreamResult<usize> {
        self.skip(len)
    }

    async fn cancel(&mut self) {
        // It fails only for a limit that was passed before, which has ended the step.
        _ = close(self.0);
    }
}

#[wasmtime_wasi::async_trait]
impl OutputStream for Stream {
    fn write(&mut self, bytes: Bytes) -> StreamResult<()> {
        serve(|host| write(host, self.0, &bytes)).map_err(StreamError::Trap)
    }

    fn flush(&mut self) -> StreamResult<()> {
        Ok(())
    }

    fn check_write(&mut self) -> StreamResult<usize> {
        Ok(WRITE_PERMIT)
    }

    async fn cancel(&mut self) {
        InputStream::cancel(self).await;
    }
}
