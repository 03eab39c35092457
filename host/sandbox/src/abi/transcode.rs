//! The string conversions that the adapters between composed components ask of the host.
//!
//! An adapter has checked its pointers, and allocates the target itself. It may convert a string in
//! two goes: first as far as the narrow encoding lasts, then, with more room, the rest.

use wasmtime::{AsContextMut, Memory, Result, ValRaw, format_err};
use wasmtime_environ::component::{FixedEncoding, Transcode};

use super::strings::{UTF16_TAG, latin1, to_latin1, to_utf16, utf8, utf16};

/// The slots hold the source, its length and the target, then for some conversions the target's
/// length and how far the first go came. Lengths count code units.
pub(crate) fn transcode(
    mut store: impl AsContextMut,
    conversion: Transcode,
    (from, to): (Memory, Memory),
    slots: &mut [ValRaw],
) -> Result<()> {
    use {FixedEncoding::*, Transcode::*};
    let argument = |index: usize| slots[index].get_u32() as usize;
    let outside = || format_err!("a string is outside the memory");

    let encoding = match conversion {
        Copy(encoding) => encoding,
        Latin1ToUtf8 | Latin1ToUtf16 => Latin1,
        Utf8ToLatin1 | Utf8ToUtf16 | Utf8ToCompactUtf16 => Utf8,
        Utf16ToLatin1 | Utf16ToUtf8 | Utf16ToCompactUtf16 | Utf16ToCompactProbablyUtf16 => Utf16,
    };
    let source = argument(0)..argument(0) + argument(1) * usize::from(encoding.width());
    let source = from.data(store.as_context()).get(source).ok_or_else(outside)?;
    let text = match encoding {
        Utf8 => utf8(source)?.to_owned(),
        Utf16 => utf16(source)?,
        Latin1 => latin1(source),
    };
    let units = |text: &str| match encoding {
        Utf8 => text.len(),
        Utf16 => text.encode_utf16().count(),
        Latin1 => text.chars().count(),
    };

    let (bytes, results) = match conversion {
        Copy(_) => (source.to_vec(), vec![]),
        Latin1ToUtf16 => (to_utf16(&text), vec![]),
        Utf8ToUtf16 => (to_utf16(&text), vec![text.encode_utf16().count()]),
        Latin1ToUtf8 | Utf16ToUtf8 => {
            let (room, ascii_only) = (argument(3), argument(4) != 0);
            let end = text.find(|c: char| ascii_only && !c.is_ascii()).unwrap_or(text.len());
            let done = &text[..text.floor_char_boundary(end.min(room))];
            (done.into(), vec![units(done), done.len()])
        }
        Utf8ToLatin1 | Utf16ToLatin1 => {
            let (bytes, rest) = to_latin1(&text);
            let results = vec![units(&text[..text.len() - rest.len()]), bytes.len()];
            (bytes, results)
        }
        Utf16ToCompactProbablyUtf16 => match to_latin1(&text) {
            (bytes, "") => (bytes, vec![argument(1)]),
            _ => (source.to_vec(), vec![argument(1) | UTF16_TAG as usize]),
        },
        Utf8ToCompactUtf16 | Utf16ToCompactUtf16 => {
            let narrow = to.data(store.as_context()).get(argument(2)..argument(2) + argument(4));
            let bytes = to_utf16(&(latin1(narrow.ok_or_else(outside)?) + &text));
            let results = vec![bytes.len() / 2];
            (bytes, results)
        }
    };
    to.write(&mut store, argument(2), &bytes).map_err(|_| outside())?;
    for (slot, result) in slots.iter_mut().zip(results) {
        *slot = ValRaw::u32(result as u32);
    }
    Ok(())
}
