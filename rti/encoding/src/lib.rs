//! The HLA's data encodings (IEEE 1516.2), and those that the RPR FOM adds.
//!
//! A [`Codec`] is a type that names one encoding of one plain Rust type. [`Float64Be`] and
//! [`Float64Le`] both stand for `f64`, and `VariableArray<Float64Be>` for `Vec<f64>`:
//!
//! ```
//! use wasmfed_encoding::{Codec, Integer16Be, VariableArray};
//!
//! let bytes = VariableArray::<Integer16Be>::encode(&vec![1, 2]);
//! assert_eq!(bytes, [0, 0, 0, 2, 0, 1, 0, 2]);
//! assert_eq!(VariableArray::<Integer16Be>::decode(&bytes), Ok(vec![1, 2]));
//! ```
//!
//! A record, a variant or an enumeration is its own codec. [`Writer::put`] and [`Reader::get`]
//! see to the padding:
//!
//! ```
//! use wasmfed_encoding::{Codec, Error, Float64Be, Octet, Reader, Writer};
//!
//! #[derive(Debug, PartialEq)]
//! struct Order { priority: u8, size: f64 }
//!
//! impl Codec for Order {
//!     type Value = Self;
//!     const ALIGN: usize = 8;
//!
//!     fn write(order: &Self, out: &mut Writer) {
//!         out.put::<Octet>(&order.priority);
//!         out.put::<Float64Be>(&order.size);
//!     }
//!
//!     fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
//!         Ok(Self { priority: input.get::<Octet>()?, size: input.get::<Float64Be>()? })
//!     }
//! }
//!
//! let order = Order { priority: 1, size: 2.5 };
//! assert_eq!(Order::encode(&order).len(), 16);
//! assert_eq!(Order::decode(&Order::encode(&order)), Ok(order));
//! ```
//!
//! A variant puts its discriminant, and then its alternative inside [`Writer::alternative`] or
//! [`Writer::extended_alternative`]. [`Reader`] has methods of the same names.
//!
//! Decoding never panics, and never allocates on the word of a length in its input.

mod array;
mod basic;
mod error;
mod reader;
mod text;
mod writer;

pub use array::*;
pub use basic::*;
pub use error::{Error, ErrorKind};
pub use reader::{MAX_DEPTH, MAX_EMPTY_VALUES, Reader};
pub use text::*;
pub use writer::Writer;

/// One way to encode one Rust type.
pub trait Codec {
    /// The Rust type.
    type Value;

    /// The octet boundary value: an encoding starts at a multiple of this power of two.
    const ALIGN: usize;

    /// Appends `value` to a writer that is already aligned. Call it through [`Writer::put`].
    fn write(value: &Self::Value, out: &mut Writer);

    /// Takes a value from a reader that is already aligned. Call it through [`Reader::get`].
    fn read(input: &mut Reader<'_>) -> Result<Self::Value, Error>;

    /// Encodes a whole attribute value or parameter value.
    fn encode(value: &Self::Value) -> Vec<u8> {
        let mut out = Writer::new();
        Self::write(value, &mut out);
        out.into_bytes()
    }

    /// Decodes a whole attribute value or parameter value. Only padding may be left over.
    fn decode(bytes: &[u8]) -> Result<Self::Value, Error> {
        let mut input = Reader::new(bytes);
        let value = Self::read(&mut input)?;
        input.finish(Self::ALIGN)?;
        Ok(value)
    }
}

/// The largest of some alignments: that of a record, given those of its fields.
pub const fn max_align(alignments: &[usize]) -> usize {
    let mut widest = 1;
    let mut rest = alignments;
    while let [first, tail @ ..] = rest {
        if *first > widest {
            widest = *first;
        }
        rest = tail;
    }
    widest
}

/// The alignment of an extended variant and of its alternatives. It is the widest there is, so
/// that adding an alternative never moves the others.
pub const EXTENDED_ALIGN: usize = 8;
