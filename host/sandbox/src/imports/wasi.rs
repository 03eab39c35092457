//! A WASI with nothing behind it but the host's [`System`](wasmfed_contract::System).
//!
//! Standard input is at its end, no stream blocks, and whatever a guest waits for has already
//! happened. So only files have any state, which the host keeps, and a clone needs just its handles.

use wasmfed_contract::{Bytes, FileId, Host};
use wasmtime::{Result, ensure};
use wasmtime_wasi::I32Exit;

use super::{Import, Interface, file_types::Datetime, files, import};
use crate::{
    abi::{Abi, Borrow, Layout, Lower, Own, Place, Sink, resource::*, shape},
    limits,
};

/// How many bytes an output stream offers to take at once.
pub(crate) const WRITE_PERMIT: usize = 1 << 20;
/// How many bytes WASI allows in one blocking write.
const BLOCKING_PERMIT: usize = 4096;
/// How many random bytes one call can get.
const RANDOM_PERMIT: u64 = 16 << 20;
/// The representation of what has no state: the standard streams, and all that is waited for.
const STANDARD: FileId = 0;

type Input = Borrow<INPUT_STREAM>;
type Output = Borrow<OUTPUT_STREAM>;
type Pollable = Own<POLLABLE>;
type Streamed<T> = Result<T, Closed>;

#[rustfmt::skip]
pub(super) static WASI: &[Interface] = &[
    ("wasi:cli/environment@0.2.0", &[
        import!("get-environment", |_| -> Vec<(String, String)> { Ok(vec![]) }),
        import!("get-arguments", |_| -> Vec<String> { Ok(vec![]) }),
        import!("initial-cwd", |_| -> Option<String> { Ok(None) }),
    ]),
    ("wasi:cli/exit@0.2.0", &[
        import!("exit", |_, status: Result<(), ()>| -> () { exit(status.is_err().into()) }),
        import!("exit-with-code", |_, status: u8| -> () { exit(status) }),
    ]),
    ("wasi:cli/stdin@0.2.0", &[import!("get-stdin", |_| -> Own<INPUT_STREAM> { Ok(Own(STANDARD)) })]),
    ("wasi:cli/stdout@0.2.0", &[import!("get-stdout", |_| -> Own<OUTPUT_STREAM> { Ok(Own(STANDARD)) })]),
    ("wasi:cli/stderr@0.2.0", &[import!("get-stderr", |_| -> Own<OUTPUT_STREAM> { Ok(Own(STANDARD)) })]),
    ("wasi:cli/terminal-stdin@0.2.0", &[
        import!("get-terminal-stdin", |_| -> Option<Own<TERMINAL_INPUT>> { Ok(None) }),
    ]),
    ("wasi:cli/terminal-stdout@0.2.0", &[
        import!("get-terminal-stdout", |_| -> Option<Own<TERMINAL_OUTPUT>> { Ok(None) }),
    ]),
    ("wasi:cli/terminal-stderr@0.2.0", &[
        import!("get-terminal-stderr", |_| -> Option<Own<TERMINAL_OUTPUT>> { Ok(None) }),
    ]),
    ("wasi:clocks/monotonic-clock@0.2.0", &[
        import!("now", |host| -> u64 { Ok(host.system().now()) }),
        import!("resolution", |_| -> u64 { Ok(1) }),
        import!("subscribe-instant", |_, _: u64| -> Pollable { Ok(Own(STANDARD)) }),
        import!("subscribe-duration", |_, _: u64| -> Pollable { Ok(Own(STANDARD)) }),
    ]),
    ("wasi:clocks/wall-clock@0.2.0", &[
        import!("now", |host| -> Datetime { Ok(datetime(host.system().now())) }),
        import!("resolution", |_| -> Datetime { Ok(datetime(1)) }),
    ]),
    ("wasi:io/poll@0.2.0", &[
        import!("[method]pollable.ready", |_, _: Borrow<POLLABLE>| -> bool { Ok(true) }),
        import!("[method]pollable.block", |_, _: Borrow<POLLABLE>| -> () { Ok(()) }),
        import!("poll", |_, list: Vec<Borrow<POLLABLE>>| -> Vec<u32> { all_ready(list.len()) }),
    ]),
    ("wasi:io/streams@0.2.0", &[
        import!("[method]input-stream.read",
            |host, it: Input, len: u64| -> Streamed<Bytes> { read(host, &it, len) }),
        import!("[method]input-stream.blocking-read",
            |host, it: Input, len: u64| -> Streamed<Bytes> { read(host, &it, len) }),
        import!("[method]input-stream.skip",
            |host, it: Input, len: u64| -> Streamed<u64> { skip(host, &it, len) }),
        import!("[method]input-stream.blocking-skip",
            |host, it: Input, len: u64| -> Streamed<u64> { skip(host, &it, len) }),
        import!("[method]input-stream.subscribe", |_, _: Input| -> Pollable { Ok(Own(STANDARD)) }),
        import!("[method]output-stream.check-write",
            |_, _: Output| -> Streamed<u64> { Ok(Ok(WRITE_PERMIT as u64)) }),
        import!("[method]output-stream.write",
            |host, it: Output, bytes: &[u8]| -> Streamed<()> {
                write(host, &it, bytes, usize::MAX)
            }),
        import!("[method]output-stream.blocking-write-and-flush",
            |host, it: Output, bytes: &[u8]| -> Streamed<()> {
                write(host, &it, bytes, BLOCKING_PERMIT)
            }),
        import!("[method]output-stream.write-zeroes",
            |host, it: Output, len: u64| -> Streamed<()> {
                write_zeros(host, &it, len, WRITE_PERMIT)
            }),
        import!("[method]output-stream.blocking-write-zeroes-and-flush",
            |host, it: Output, len: u64| -> Streamed<()> {
                write_zeros(host, &it, len, BLOCKING_PERMIT)
            }),
        import!("[method]output-stream.flush", |_, _: Output| -> Streamed<()> { Ok(Ok(())) }),
        import!("[method]output-stream.blocking-flush",
            |_, _: Output| -> Streamed<()> { Ok(Ok(())) }),
        import!("[method]output-stream.splice",
            |host, to: Output, from: Input, len: u64| -> Streamed<u64> {
                splice(host, &to, &from, len)
            }),
        import!("[method]output-stream.blocking-splice",
            |host, to: Output, from: Input, len: u64| -> Streamed<u64> {
                splice(host, &to, &from, len)
            }),
        import!("[method]output-stream.subscribe", |_, _: Output| -> Pollable { Ok(Own(STANDARD)) }),
    ]),
    ("wasi:random/random@0.2.0", &[
        import!("get-random-bytes",
            |host, len: u64| -> Bytes { Ok(random_bytes(host, len)?.into()) }),
        import!("get-random-u64", |host| -> u64 { Ok(random_word(host)) }),
    ]),
    ("wasi:random/insecure@0.2.0", &[
        import!("get-insecure-random-bytes",
            |host, len: u64| -> Bytes { Ok(random_bytes(host, len)?.into()) }),
        import!("get-insecure-random-u64", |host| -> u64 { Ok(random_word(host)) }),
    ]),
    ("wasi:random/insecure-seed@0.2.0", &[
        import!("insecure-seed",
            |host| -> (u64, u64) { Ok((random_word(host), random_word(host))) }),
    ]),
];

fn exit(status: u8) -> Result<()> {
    Err(I32Exit(status.into()).into())
}

pub(crate) fn all_ready(pollables: usize) -> Result<Vec<u32>> {
    ensure!(pollables > 0, "it polled an empty list, which would wait for ever");
    Ok((0..pollables as u32).collect())
}

fn read(host: &mut dyn Host, from: &Input, len: u64) -> Result<Streamed<Bytes>> {
    let bytes = if from.0 == STANDARD { None } else { files::read(host, from.0, len)? };
    Ok(bytes.map(Bytes::from).ok_or(Closed))
}

fn skip(host: &mut dyn Host, from: &Input, len: u64) -> Result<Streamed<u64>> {
    let skipped = if from.0 == STANDARD { None } else { files::skip(host, from.0, len)? };
    Ok(skipped.ok_or(Closed))
}

fn write(host: &mut dyn Host, to: &Output, bytes: &[u8], permit: usize) -> Result<Streamed<()>> {
    check_permit(bytes.len() as u64, permit)?;
    match to.0 {
        STANDARD => print(host, bytes),
        stream => files::write(host, stream, bytes)?,
    }
    Ok(Ok(()))
}

fn check_permit(len: u64, permit: usize) -> Result<()> {
    ensure!(len <= permit as u64, "it wrote more at once than the {permit} bytes that WASI allows");
    Ok(())
}

pub(crate) fn print(host: &mut dyn Host, bytes: &[u8]) {
    if !bytes.is_empty() {
        host.system().print(bytes);
    }
}

fn write_zeros(host: &mut dyn Host, to: &Output, len: u64, permit: usize) -> Result<Streamed<()>> {
    check_permit(len, permit)?;
    write(host, to, &vec![0; len as usize], permit)
}

fn splice(host: &mut dyn Host, to: &Output, from: &Input, len: u64) -> Result<Streamed<u64>> {
    if len == 0 {
        return Ok(Ok(0));
    }
    let Ok(bytes) = read(host, from, len.min(WRITE_PERMIT as u64))? else { return Ok(Err(Closed)) };
    Ok(write(host, to, &bytes, WRITE_PERMIT)?.map(|()| bytes.len() as u64))
}

pub(crate) fn random_bytes(host: &mut dyn Host, len: u64) -> Result<Vec<u8>> {
    if len > RANDOM_PERMIT {
        let limit = limits::size(RANDOM_PERMIT);
        return limits::exceeded(format!("it drew more random bytes than the limit of {limit}"));
    }
    let mut bytes = vec![0; len as usize];
    host.system().entropy(&mut bytes);
    Ok(bytes)
}

pub(crate) fn random_word(host: &mut dyn Host) -> u64 {
    let mut bytes = [0; 8];
    host.system().entropy(&mut bytes);
    u64::from_le_bytes(bytes)
}

fn datetime(nanoseconds: u64) -> Datetime {
    let time = std::time::Duration::from_nanos(nanoseconds);
    Datetime { seconds: time.as_secs(), nanoseconds: time.subsec_nanos() }
}

/// The one case of `stream-error` that can arise.
struct Closed;

impl Abi for Closed {
    const LAYOUT: Layout = Layout::variant(&[Own::<ERROR>::LAYOUT]);

    fn shape() -> String {
        let failed = ("last-operation-failed", Some(Own::<ERROR>::shape()));
        shape::labelled("variant", [failed, ("closed", None)])
    }
}

impl Lower for Closed {
    fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
        sink.case::<Self>(at, 1, &())
    }
}
