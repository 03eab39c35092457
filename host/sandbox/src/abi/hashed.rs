//! A `list<u8>` that is hashed where it lies. Nothing is copied, so it may be of any length.

use wasmtime::Result;

use super::{Abi, Layout, Lift, Place, Source, place::Address};

pub(crate) struct Hashed {
    pub hash: [u8; 32],
    pub len: usize,
}

impl Abi for Hashed {
    const LAYOUT: Layout = Layout::SPAN;

    fn shape() -> String {
        <[u8]>::shape()
    }
}

impl Lift<'_> for Hashed {
    fn lift(source: &mut Source<'_>, at: impl Place) -> Result<Self> {
        let (pointer, len) = <(u32, u32)>::lift(source, at)?;
        let bytes = source.bytes(Address(pointer as usize), len as usize)?;
        Ok(Self { hash: blake3::hash(bytes).into(), len: bytes.len() })
    }
}
