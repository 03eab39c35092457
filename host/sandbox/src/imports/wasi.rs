//! A WASI with nothing behind it but the host's [`System`](wasmfed_contract::System).
//!
//! Input is at its end, output never blocks, and whatever a guest waits for has already happened.
//! So no resource has any state, and a clone needs only its handles.

use wasmfed_contract::{Bytes, Host};
use wasmtime::{Result, ensure};
use wasmtime_wasi::I32Exit;

use super::{Import, Interface, import};
use crate::{
    abi::{
        Abi, Borrow, Layout, Lift, Lower, Offset, Own, Place, Sink, Source, record, resource::*,
        shape,
    },
    limits,
};

/// How many bytes an output stream offers to take at once.
pub(crate) const WRITE_PERMIT: usize = 1 << 20;
/// How many bytes WASI allows in one blocking write.
const BLOCKING_PERMIT: usize = 4096;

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
    ("wasi:cli/stdin@0.2.0", &[import!("get-stdin", |_| -> Own<INPUT_STREAM> { Ok(Own) })]),
    ("wasi:cli/stdout@0.2.0", &[import!("get-stdout", |_| -> Own<OUTPUT_STREAM> { Ok(Own) })]),
    ("wasi:cli/stderr@0.2.0", &[import!("get-stderr", |_| -> Own<OUTPUT_STREAM> { Ok(Own) })]),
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
        import!("subscribe-instant", |_, _: u64| -> Pollable { Ok(Own) }),
        import!("subscribe-duration", |_, _: u64| -> Pollable { Ok(Own) }),
    ]),
    ("wasi:clocks/wall-clock@0.2.0", &[
        import!("now", |host| -> Datetime { Ok(Datetime::new(host.system().now())) }),
        import!("resolution", |_| -> Datetime { Ok(Datetime::new(1)) }),
    ]),
    ("wasi:filesystem/preopens@0.2.0", &[
        import!("get-directories", |_| -> Vec<(Own<DESCRIPTOR>, String)> { Ok(vec![]) }),
    ]),
    ("wasi:io/poll@0.2.0", &[
        import!("[method]pollable.ready", |_, _: Borrow<POLLABLE>| -> bool { Ok(true) }),
        import!("[method]pollable.block", |_, _: Borrow<POLLABLE>| -> () { Ok(()) }),
        import!("poll", |_, list: Vec<Borrow<POLLABLE>>| -> Vec<u32> { all_ready(list.len()) }),
    ]),
    ("wasi:io/streams@0.2.0", &[
        import!("[method]input-stream.read",
            |_, _: Input, _: u64| -> Streamed<Bytes> { Ok(Err(Closed)) }),
        import!("[method]input-stream.blocking-read",
            |_, _: Input, _: u64| -> Streamed<Bytes> { Ok(Err(Closed)) }),
        import!("[method]input-stream.skip",
            |_, _: Input, _: u64| -> Streamed<u64> { Ok(Err(Closed)) }),
        import!("[method]input-stream.blocking-skip",
            |_, _: Input, _: u64| -> Streamed<u64> { Ok(Err(Closed)) }),
        import!("[method]input-stream.subscribe", |_, _: Input| -> Pollable { Ok(Own) }),
        import!("[method]output-stream.check-write",
            |_, _: Output| -> Streamed<u64> { Ok(Ok(WRITE_PERMIT as u64)) }),
        import!("[method]output-stream.write",
            |host, _: Output, bytes: &[u8]| -> Streamed<()> { write(host, bytes, usize::MAX) }),
        import!("[method]output-stream.blocking-write-and-flush",
            |host, _: Output, bytes: &[u8]| -> Streamed<()> { write(host, bytes, BLOCKING_PERMIT) }),
        import!("[method]output-stream.write-zeroes",
            |host, _: Output, len: u64| -> Streamed<()> { write_zeros(host, len, WRITE_PERMIT) }),
        import!("[method]output-stream.blocking-write-zeroes-and-flush",
            |host, _: Output, len: u64| -> Streamed<()> { write_zeros(host, len, BLOCKING_PERMIT) }),
        import!("[method]output-stream.flush", |_, _: Output| -> Streamed<()> { Ok(Ok(())) }),
        import!("[method]output-stream.blocking-flush",
            |_, _: Output| -> Streamed<()> { Ok(Ok(())) }),
        import!("[method]output-stream.splice",
            |_, _: Output, _: Input, len: u64| -> Streamed<u64> { Ok(splice(len)) }),
        import!("[method]output-stream.blocking-splice",
            |_, _: Output, _: Input, len: u64| -> Streamed<u64> { Ok(splice(len)) }),
        import!("[method]output-stream.subscribe", |_, _: Output| -> Pollable { Ok(Own) }),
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

fn write(host: &mut dyn Host, bytes: &[u8], permit: usize) -> Result<Streamed<()>> {
    ensure!(
        bytes.len() <= permit,
        "it wrote more at once than the {permit} bytes that WASI allows"
    );
    print(host, bytes);
    Ok(Ok(()))
}

pub(crate) fn print(host: &mut dyn Host, bytes: &[u8]) {
    if !bytes.is_empty() {
        host.system().print(bytes);
    }
}

fn write_zeros(host: &mut dyn Host, len: u64, permit: usize) -> Result<Streamed<()>> {
    write(host, &vec![0; limits::check_call_bytes(len)?], permit)
}

fn splice(len: u64) -> Streamed<u64> {
    if len == 0 { Ok(0) } else { Err(Closed) }
}

pub(crate) fn random_bytes(host: &mut dyn Host, len: u64) -> Result<Vec<u8>> {
    let mut bytes = vec![0; limits::check_call_bytes(len)?];
    host.system().entropy(&mut bytes);
    Ok(bytes)
}

pub(crate) fn random_word(host: &mut dyn Host) -> u64 {
    let mut bytes = [0; 8];
    host.system().entropy(&mut bytes);
    u64::from_le_bytes(bytes)
}

struct Datetime {
    seconds: u64,
    nanoseconds: u32,
}

record!(Datetime { "seconds" seconds: u64, "nanoseconds" nanoseconds: u32 });

impl Datetime {
    fn new(nanoseconds: u64) -> Self {
        let time = std::time::Duration::from_nanos(nanoseconds);
        Self { seconds: time.as_secs(), nanoseconds: time.subsec_nanos() }
    }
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
