//! Strings, in the three encodings that a component may choose.

use std::borrow::Cow;

use wasmtime::{Result, format_err};
use wasmtime_environ::component::StringEncoding;

use super::{
    Abi, Layout, Lift, Lower, Orders, Place, Sink, Source,
    values::{lift_bytes, lower_bytes},
};

/// In the encoding `latin1+utf16`, the bit of a length that marks a string as UTF-16.
pub(super) const UTF16_TAG: u32 = 1 << 31;

impl Abi for str {
    const LAYOUT: Layout = Layout::SPAN;

    fn shape() -> String {
        "string".into()
    }
}

impl<'a> Lift<'a> for Cow<'a, str> {
    #[inline]
    fn lift(source: &mut Source<'a>, at: impl Place) -> Result<Self> {
        let (pointer, len) = <(u32, u32)>::lift(source, at)?;
        let units = match source.options.encoding {
            StringEncoding::Utf8 => {
                return utf8(lift_bytes(source, pointer, 1, len as usize)?).map(Cow::Borrowed);
            }
            StringEncoding::CompactUtf16 if len & UTF16_TAG == 0 => {
                return Ok(latin1(lift_bytes(source, pointer, 2, len as usize)?).into());
            }
            StringEncoding::CompactUtf16 => len ^ UTF16_TAG,
            StringEncoding::Utf16 => len,
        };
        utf16(lift_bytes(source, pointer, 2, 2 * units as usize)?).map(Cow::Owned)
    }
}

impl Lift<'_> for String {
    #[inline]
    fn lift(source: &mut Source<'_>, at: impl Place) -> Result<Self> {
        Cow::lift(source, at).map(Cow::into_owned)
    }
}

impl Lower for str {
    #[inline]
    fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
        let span = match sink.options.encoding {
            StringEncoding::Utf8 => (lower_bytes(sink, 1, self.as_bytes())?, self.len() as u32),
            StringEncoding::Utf16 => lower_utf16(sink, self, 0)?,
            StringEncoding::CompactUtf16 => match to_latin1(self) {
                (bytes, "") => (lower_bytes(sink, 2, &bytes)?, bytes.len() as u32),
                _ => lower_utf16(sink, self, UTF16_TAG)?,
            },
        };
        span.lower(sink, at)
    }

    #[inline]
    fn order(&self, orders: &mut Orders) {
        orders.add(u8::LAYOUT, self.len());
    }
}

fn lower_utf16(sink: &mut Sink<'_>, text: &str, tag: u32) -> Result<(u32, u32)> {
    let bytes = to_utf16(text);
    Ok((lower_bytes(sink, 2, &bytes)?, (bytes.len() / 2) as u32 | tag))
}

#[inline]
pub(super) fn utf8(bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes).map_err(|_| format_err!("a string is not valid UTF-8"))
}

pub(super) fn utf16(bytes: &[u8]) -> Result<String> {
    let units = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes);
    let text: Result<_, _> = char::decode_utf16(units).collect();
    text.map_err(|_| format_err!("a string is not valid UTF-16"))
}

pub(super) fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

pub(super) fn to_utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// As much of `text` as is Latin-1, and the rest.
pub(super) fn to_latin1(text: &str) -> (Vec<u8>, &str) {
    let (latin1, rest) = text.split_at(text.find(|c| c > '\u{ff}').unwrap_or(text.len()));
    (latin1.chars().map(|c| c as u8).collect(), rest)
}
