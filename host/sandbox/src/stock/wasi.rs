//! `wasmtime-wasi`, with the host's clock, randomness, output and files in the place of the
//! machine's.

use std::time::Duration;

use bytes::Bytes;
use wasmtime::{
    Result, StoreContextMut,
    component::{Linker, Resource, ResourceType},
};
use wasmtime_environ::component::TypeDef;
use wasmtime_wasi::{
    HostMonotonicClock, HostWallClock, WasiCtx,
    cli::{IsTerminal, StdoutStream},
    p2::{self, DynPollable, OutputStream, Pollable, StreamError, StreamResult},
};

use super::Context;
use crate::{
    imports::{self, WRITE_PERMIT, all_ready, random_bytes, random_word, serve},
    limits, raw,
    world::Translation,
};

/// The version of WASI in `wasmtime-wasi`, and the packages that it has.
pub(super) const VERSION: &str = "0.2.12";
const PACKAGES: [&str; 6] =
    ["wasi:cli/", "wasi:clocks/", "wasi:filesystem/", "wasi:io/", "wasi:random/", "wasi:sockets/"];

pub(super) type Store<'a> = StoreContextMut<'a, Context>;

pub(super) fn context() -> WasiCtx {
    let mut wasi = WasiCtx::builder();
    wasi.stdout(OfHost).stderr(OfHost).wall_clock(OfHost).monotonic_clock(OfHost).build()
}

pub(super) fn add(linker: &mut Linker<Context>, translation: &Translation<'_>) -> Result<()> {
    p2::add_to_linker_sync(linker)?;
    linker.allow_shadowing(true);
    replace_randomness(linker)?;
    replace_waiting(linker)?;
    super::files::add(linker)?;
    deny_the_rest(linker, translation)
}

/// Its generators cannot tell where one call ends and the next begins, which the host's stream
/// must.
fn replace_randomness(linker: &mut Linker<Context>) -> Result<()> {
    for (interface, prefix) in [("random", "get-random"), ("insecure", "get-insecure-random")] {
        let mut instance = linker.instance(&format!("wasi:random/{interface}@{VERSION}"))?;
        instance.func_wrap(&format!("{prefix}-bytes"), |store: Store<'_>, (len,): (u64,)| {
            let bytes = serve(|host| random_bytes(host, len))?;
            limits::charge(store, bytes.len()).map(|()| (bytes,))
        })?;
        instance.func_wrap(&format!("{prefix}-u64"), |store: Store<'_>, (): ()| {
            limits::charge(store, 0)?;
            serve(|host| Ok((random_word(host),)))
        })?;
    }
    let mut instance = linker.instance(&format!("wasi:random/insecure-seed@{VERSION}"))?;
    instance.func_wrap("insecure-seed", |_, (): ()| {
        serve(|host| Ok(((random_word(host), random_word(host)),)))
    })
}

/// Its timers really sleep, and its `poll` answers in an order of its own.
fn replace_waiting(linker: &mut Linker<Context>) -> Result<()> {
    let mut clock = linker.instance(&format!("wasi:clocks/monotonic-clock@{VERSION}"))?;
    for name in ["subscribe-instant", "subscribe-duration"] {
        clock.func_wrap(name, |mut store: Store<'_>, _: (u64,)| {
            let table = &mut store.data_mut().table;
            let timer = table.push(OfHost)?;
            Ok((p2::subscribe(table, timer)?,))
        })?;
    }
    let mut poll = linker.instance(&format!("wasi:io/poll@{VERSION}"))?;
    poll.func_wrap("poll", |_, (list,): (Vec<Resource<DynPollable>>,)| {
        Ok((all_ready(list.len())?,))
    })
}

/// What the cloning runtime does not serve must fail here in the same way.
fn deny_the_rest(linker: &mut Linker<Context>, translation: &Translation<'_>) -> Result<()> {
    for (interface, name, ty) in translation.imports().filter(|(i, ..)| imports::is_wasi(i)) {
        let unversioned = interface.split('@').next().unwrap_or(interface);
        let mut instance = linker.instance(&format!("{unversioned}@{VERSION}"))?;
        match ty {
            TypeDef::ComponentFunc(_) if imports::find(interface, name).is_none() => {
                let called = (interface.to_owned(), name.to_owned());
                instance
                    .func_new(name, move |_, _, _, _| Err(imports::denied(&called.0, &called.1)))?;
            }
            TypeDef::Resource(table) => {
                // A type that is only used here is defined with the interface that it comes from.
                let resource = translation.types[table].unwrap_concrete_ty();
                let is_new = translation.resource_path(resource) == Some((interface, name));
                if is_new && !PACKAGES.iter().any(|package| interface.starts_with(package)) {
                    let ty = ResourceType::host_dynamic(resource.as_u32());
                    instance.resource(name, ty, |_, _| Ok(()))?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// The clocks and the output of the current step's host. It is always ready.
struct OfHost;

impl HostMonotonicClock for OfHost {
    fn resolution(&self) -> u64 {
        1
    }

    fn now(&self) -> u64 {
        raw::with_host(|host| host.system().now())
    }
}

impl HostWallClock for OfHost {
    fn resolution(&self) -> Duration {
        Duration::from_nanos(1)
    }

    fn now(&self) -> Duration {
        Duration::from_nanos(HostMonotonicClock::now(self))
    }
}

impl IsTerminal for OfHost {
    fn is_terminal(&self) -> bool {
        false
    }
}

impl StdoutStream for OfHost {
    fn p2_stream(&self) -> Box<dyn OutputStream> {
        Box::new(Self)
    }

    /// For WASI 0.3, which is not linked.
    fn async_stream(&self) -> Box<dyn tokio::io::AsyncWrite + Send + Sync> {
        Box::new(Vec::new())
    }
}

#[wasmtime_wasi::async_trait]
impl Pollable for OfHost {
    async fn ready(&mut self) {}
}

impl OutputStream for OfHost {
    fn write(&mut self, bytes: Bytes) -> StreamResult<()> {
        serve(|host| {
            imports::print(host, &bytes);
            Ok(())
        })
        .map_err(StreamError::Trap)
    }

    fn flush(&mut self) -> StreamResult<()> {
        Ok(())
    }

    fn check_write(&mut self) -> StreamResult<usize> {
        Ok(WRITE_PERMIT)
    }
}
