//! Text files as editors save them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Bytes that are not text in any encoding that [`decode_text`] knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The file begins as one encoding and does not keep to it.
    #[error("the file begins as {0} but is not valid {0}")]
    Malformed(&'static str),
    /// The file holds NUL characters.
    #[error("the file is not text in UTF-8, UTF-16 or Windows-1252")]
    Binary,
}

/// Decodes UTF-8 or UTF-16, each with or without a byte-order mark, and failing those
/// Windows-1252. The mark is dropped; line ends are kept.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or(TextError::Malformed(encoding.name()))?;
    if text.contains('\0') { Err(TextError::Binary) } else { Ok(text) }
}

/// Every format that is read here opens with an ASCII character, which in UTF-16 has a zero byte.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=0x7f, ..] => UTF_16BE,
        [1..=0x7f, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
