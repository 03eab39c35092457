//! Takes an encoded value apart, trusting none of it.

use crate::{Codec, EXTENDED_ALIGN, Error, ErrorKind, Integer32Be};

/// How deep values may nest. Only a datatype that contains itself comes near it.
pub const MAX_DEPTH: usize = 64;

/// How many parts of one value may take up no bytes. Nothing else would bound an array of them.
pub const MAX_EMPTY_VALUES: usize = 65_536;

/// The most memory that is reserved for an array before its elements have been seen.
const MAX_RESERVED_BYTES: usize = 4096;

/// A position in the bytes of one attribute value or parameter value.
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    rest: &'a [u8],
    offset: usize,
    depth: usize,
    empty_values: usize,
}

impl<'a> Reader<'a> {
    /// A reader at the first of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, offset: 0, depth: 0, empty_values: 0 }
    }

    /// Skips the padding that `C` needs, and reads a value.
    #[inline]
    pub fn get<C: Codec>(&mut self) -> Result<C::Value, Error> {
        self.align(C::ALIGN);
        C::read(self)
    }

    /// Reads `count` bytes as they are.
    #[inline]
    pub fn get_bytes(&mut self, count: usize) -> Result<&'a [u8], Error> {
        let bytes = self.rest.get(..count).ok_or(self.error(ErrorKind::Truncated))?;
        self.skip(count);
        Ok(bytes)
    }

    #[inline]
    pub(crate) fn get_chunk<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let chunk = *self.rest.first_chunk().ok_or(self.error(ErrorKind::Truncated))?;
        self.skip(N);
        Ok(chunk)
    }

    /// Reads the number of elements that opens a variable array. Never allocate from it.
    #[inline]
    pub fn get_length(&mut self) -> Result<usize, Error> {
        let length = self.get::<Integer32Be>()?;
        usize::try_from(length).map_err(|_| self.error(ErrorKind::NegativeLength(length)))
    }

    /// The bytes that have not been read.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Skips to a multiple of `boundary`, or to the end if that comes first: senders disagree on
    /// whether to pad before an empty last item.
    #[inline]
    pub fn align(&mut self, boundary: usize) {
        let padding = self.offset.next_multiple_of(boundary.max(1)) - self.offset;
        self.skip(padding.min(self.rest.len()));
    }

    /// Reads a part of a value, holding it to [`MAX_DEPTH`] and [`MAX_EMPTY_VALUES`].
    #[inline]
    pub fn part<T, E: From<Error>>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.depth == MAX_DEPTH {
            return Err(self.error(ErrorKind::TooDeep).into());
        }
        let start = self.offset;
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        self.empty_values += usize::from(self.offset == start);
        if self.empty_values > MAX_EMPTY_VALUES {
            return Err(self.error(ErrorKind::TooManyEmptyValues).into());
        }
        value
    }

    /// Reads `count` elements of an array, or with `None` as many as there are bytes for.
    #[inline]
    pub fn elements<T, E: From<Error>>(
        &mut self,
        count: Option<usize>,
        mut read: impl FnMut(&mut Self) -> Result<T, E>,
    ) -> Result<Vec<T>, E> {
        let plausible = self.rest.len().min(MAX_RESERVED_BYTES / size_of::<T>().max(1));
        let mut elements = Vec::with_capacity(count.unwrap_or(0).min(plausible));
        while count.map_or(!self.rest.is_empty(), |count| elements.len() < count) {
            elements.push(self.part(&mut read)?);
        }
        Ok(elements)
    }

    /// Reads what [`Writer::alternative`](crate::Writer::alternative) wrote.
    #[inline]
    pub fn alternative<T, E: From<Error>>(
        &mut self,
        widest: usize,
        read: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.align(widest);
        self.part(read)
    }

    /// Reads what [`Writer::extended_alternative`](crate::Writer::extended_alternative) wrote.
    /// `read` sees the alternative's bytes alone, and what it leaves is skipped: that is how a
    /// receiver passes over an alternative that it does not know.
    pub fn extended_alternative<T, E: From<Error>>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let size = self.get_length()?;
        if size > 0 {
            self.align(EXTENDED_ALIGN);
        }
        let offset = self.offset;
        let mut inside = Self { rest: self.get_bytes(size)?, offset, ..*self };
        let value = inside.part(read);
        self.empty_values = inside.empty_values;
        value
    }

    /// Checks that nothing is left but zeros up to a multiple of `boundary`, which some senders add.
    #[inline]
    pub fn finish(mut self, boundary: usize) -> Result<(), Error> {
        let left = self.rest;
        let error = self.error(ErrorKind::TrailingBytes(left.len()));
        self.align(boundary);
        if self.rest.is_empty() && left.iter().all(|&byte| byte == 0) { Ok(()) } else { Err(error) }
    }

    /// An error at this position.
    #[inline]
    pub fn error(&self, kind: ErrorKind) -> Error {
        Error { kind, offset: self.offset }
    }

    #[inline]
    fn skip(&mut self, count: usize) {
        self.rest = &self.rest[count..];
        self.offset += count;
    }
}
