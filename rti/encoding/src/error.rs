//! Why bytes could not be decoded.

use std::fmt;

/// Bytes that are not an encoding of the expected type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// What is wrong.
    pub kind: ErrorKind,
    /// How many bytes had been read when it showed.
    pub offset: usize,
}

/// What is wrong with an encoded value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes end before the value does.
    Truncated,
    /// This many bytes follow the value.
    TrailingBytes(usize),
    /// A length is negative.
    NegativeLength(i32),
    /// A number is none of its enumeration's values.
    UnknownEnumerator(i128),
    /// A string holds half of a surrogate pair.
    InvalidUtf16,
    /// Values nest deeper than [`MAX_DEPTH`](crate::MAX_DEPTH).
    TooDeep,
    /// More than [`MAX_EMPTY_VALUES`](crate::MAX_EMPTY_VALUES) values take up no bytes.
    TooManyEmptyValues,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            ErrorKind::Truncated => write!(f, "the data ends before the value does"),
            ErrorKind::TrailingBytes(count) => write!(f, "{count} byte(s) follow the value"),
            ErrorKind::NegativeLength(length) => write!(f, "the length {length} is negative"),
            ErrorKind::UnknownEnumerator(value) => write!(f, "no enumerator has the value {value}"),
            ErrorKind::InvalidUtf16 => write!(f, "a string is not valid UTF-16"),
            ErrorKind::TooDeep => write!(f, "values nest more than {} deep", crate::MAX_DEPTH),
            ErrorKind::TooManyEmptyValues => {
                write!(f, "more than {} values take up no bytes", crate::MAX_EMPTY_VALUES)
            }
        }?;
        write!(f, " (at byte {})", self.offset)
    }
}

impl std::error::Error for Error {}
