//! Every function that a federate can import: the contract's services, and a part of WASI.

pub(crate) mod file_types;
pub(crate) mod files;
mod wasi;

use std::borrow::Cow;

use wasmfed_contract::*;

use crate::{
    abi::Call,
    raw,
    world::{compatible, release_line},
};

pub(crate) use wasi::{WRITE_PERMIT, all_ready, print, random_bytes, random_word};

pub(crate) struct Import {
    pub name: &'static str,
    pub shape: fn() -> String,
    pub serve: fn(Call<'_>) -> wasmtime::Result<()>,
}

type Interface = (&'static str, &'static [Import]);

pub(crate) fn find(interface: &str, function: &str) -> Option<&'static Import> {
    let interfaces = SERVICES.iter().chain(wasi::WASI).chain(files::FILESYSTEM);
    let parts = interfaces.filter(|(name, _)| compatible(name, interface));
    parts.flat_map(|(_, functions)| *functions).find(|import| import.name == function)
}

/// Whether an interface belongs to WASI 0.2. All of that links, since toolchains import far more of
/// it than a model calls.
pub(crate) fn is_wasi(interface: &str) -> bool {
    interface.starts_with("wasi:") && release_line(interface).is_some_and(|l| l.ends_with("@0.2"))
}

/// The end of a guest that calls a WASI function which is linked, but not served.
pub(crate) fn denied(interface: &str, function: &str) -> wasmtime::Error {
    let is_network = ["wasi:sockets/", "wasi:http/"].iter().any(|it| interface.starts_with(it));
    let lack = if is_network { "a federate has no network" } else { "wasmfed does not serve that" };
    wasmtime::format_err!("it called `{interface}#{function}`, but {lack}")
}

/// Has the host serve a call, and ends the step if that went past one of the host's limits.
#[inline]
pub(crate) fn serve<R>(
    call: impl FnOnce(&mut dyn Host) -> wasmtime::Result<R>,
) -> wasmtime::Result<R> {
    raw::with_host(|host| {
        let result = call(host)?;
        host.check_limits()?;
        Ok(result)
    })
}

/// An [`Import`] from its name and a closure that takes the host and typed arguments.
macro_rules! import {
    ($name:expr, |$host:tt $(, $argument:tt: $ty:ty)*| -> $result:ty $body:block) => {
        Import {
            name: $name,
            shape: $crate::abi::shape::signature::<($($ty,)*), $result>,
            serve: |call| {
                let (result, lifted) = {
                    let (($($argument,)*), lifted) = call.arguments::<($($ty,)*)>()?;
                    ($crate::imports::serve::<$result>(|$host| $body)?, lifted)
                };
                call.answer::<($($ty,)*), $result>(&result, lifted)
            },
        }
    };
}

use import;

macro_rules! imports {
    ($($interface:literal $services:ident $accessor:ident {
        $($name:literal $method:ident($($argument:ident: $ty:ty => $_passed:ty = $value:expr),*)
            -> $result:ty;)*
    })*) => {
        static SERVICES: &[Interface] = &[$(($interface, &[$(
            import!($name, |host $(, $argument: $ty)*| -> $result {
                Ok($services::$method(host.$accessor(), $($value),*))
            })
        ),*])),*];
    };
}

include!(concat!(env!("OUT_DIR"), "/imports.rs"));
