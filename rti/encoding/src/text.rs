//! Strings.

use crate::{Codec, Error, ErrorKind, Reader, Writer};

/// `HLAASCIIstring`, as `String`. So that nothing is lost, text beyond ASCII is written as UTF-8,
/// and bytes that are not UTF-8 are read as Latin-1.
#[derive(Debug)]
pub enum AsciiString {}

impl Codec for AsciiString {
    type Value = String;
    const ALIGN: usize = 4;

    fn write(text: &String, out: &mut Writer) {
        out.put_length(text.len());
        out.put_bytes(text.as_bytes());
    }

    fn read(input: &mut Reader<'_>) -> Result<String, Error> {
        let length = input.get_length()?;
        input.get_bytes(length).map(narrow_text)
    }
}

/// `HLAunicodeString`, as `String`. No byte-order mark is added or removed.
#[derive(Debug)]
pub enum UnicodeString {}

impl Codec for UnicodeString {
    type Value = String;
    const ALIGN: usize = 4;

    fn write(text: &String, out: &mut Writer) {
        out.put_length(text.encode_utf16().count());
        for unit in text.encode_utf16() {
            out.put_bytes(&unit.to_be_bytes());
        }
    }

    fn read(input: &mut Reader<'_>) -> Result<String, Error> {
        let length = input.get_length()?;
        let (units, _) = input.get_bytes(length.saturating_mul(2))?.as_chunks();
        let mut text = String::with_capacity(units.len());
        for character in char::decode_utf16(units.iter().copied().map(u16::from_be_bytes)) {
            text.push(character.map_err(|_| input.error(ErrorKind::InvalidUtf16))?);
        }
        Ok(text)
    }
}

/// `RPRnullTerminatedArray` of characters, as `String`. Text beyond ASCII is treated as in
/// [`AsciiString`].
///
/// # Panics
///
/// Writing panics if the string holds a NUL: the receiver would misread all that follows.
#[derive(Debug)]
pub enum NullTerminatedString {}

impl Codec for NullTerminatedString {
    type Value = String;
    const ALIGN: usize = 1;

    fn write(text: &String, out: &mut Writer) {
        assert!(!text.contains('\0'), "a null-terminated string cannot hold a NUL: {text:?}");
        out.put_bytes(text.as_bytes());
        out.put_bytes(&[0]);
    }

    fn read(input: &mut Reader<'_>) -> Result<String, Error> {
        let length = input.rest().iter().take_while(|&&byte| byte != 0).count();
        input.get_bytes(length + 1).map(|bytes| narrow_text(&bytes[..length]))
    }
}

fn narrow_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}
