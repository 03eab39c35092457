//! Builds an encoded value, with its padding.

use crate::{Codec, EXTENDED_ALIGN, Integer32Be};

/// The bytes of one attribute value or parameter value, as they are written.
///
/// Padding goes before an item, never after it, and is counted from the first byte. That agrees
/// with the standard's rules for each part because no part is aligned wider than its whole.
#[derive(Debug, Default)]
pub struct Writer {
    bytes: Vec<u8>,
}

impl Writer {
    /// An empty writer.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty writer that uses the memory of `bytes`.
    pub fn reusing(mut bytes: Vec<u8>) -> Self {
        bytes.clear();
        Self { bytes }
    }

    /// What has been written.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What has been written.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Appends the padding that `C` needs, and then `value`.
    #[inline]
    pub fn put<C: Codec>(&mut self, value: &C::Value) {
        self.align(C::ALIGN);
        C::write(value, self);
    }

    /// Appends bytes as they are.
    #[inline]
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Appends the number of elements that opens a variable array.
    ///
    /// # Panics
    ///
    /// If it is 2³¹ or more, which the encoding cannot express.
    #[inline]
    pub fn put_length(&mut self, length: usize) {
        self.put::<Integer32Be>(&wire_length(length));
    }

    /// Pads with zeros to a multiple of `boundary`.
    #[inline]
    pub fn align(&mut self, boundary: usize) {
        while !self.bytes.len().is_multiple_of(boundary.max(1)) {
            self.bytes.push(0);
        }
    }

    /// Writes what follows the discriminant of an `HLAvariantRecord`. `widest` is the largest
    /// alignment among *all* its alternatives. Where the discriminant selects none, write nothing.
    #[inline]
    pub fn alternative<T>(&mut self, widest: usize, write: impl FnOnce(&mut Self) -> T) -> T {
        self.align(widest);
        write(self)
    }

    /// Writes what follows the discriminant of an `RPRextendedVariantRecord` or an
    /// `HLAextendableVariantRecord`: the size of the alternative, and the alternative. Where the
    /// discriminant selects none, pass a closure that writes nothing.
    pub fn extended_alternative<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.put_length(0);
        let after_size = self.bytes.len();
        self.align(EXTENDED_ALIGN);
        let start = self.bytes.len();
        let result = write(self);
        match self.bytes.len() - start {
            0 => self.bytes.truncate(after_size),
            size => self.bytes[after_size - 4..after_size]
                .copy_from_slice(&wire_length(size).to_be_bytes()),
        }
        result
    }
}

#[inline]
fn wire_length(length: usize) -> i32 {
    i32::try_from(length).expect("an HLA length is less than 2^31")
}
