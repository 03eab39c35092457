//! Numbers and booleans.

use crate::{Codec, Error, ErrorKind, Reader, Writer};

macro_rules! numbers {
    ($to_bytes:ident, $from_bytes:ident: $($codec:ident($number:ty) = $doc:literal;)*) => {$(
        #[doc = concat!($doc, ", as `", stringify!($number), "`.")]
        #[derive(Debug)]
        pub enum $codec {}

        impl Codec for $codec {
            type Value = $number;
            const ALIGN: usize = size_of::<$number>();

            #[inline]
            fn write(value: &$number, out: &mut Writer) {
                out.put_bytes(&value.$to_bytes());
            }

            #[inline]
            fn read(input: &mut Reader<'_>) -> Result<$number, Error> {
                input.get_chunk().map(<$number>::$from_bytes)
            }
        }
    )*};
}

numbers! { to_be_bytes, from_be_bytes:
    Octet(u8) = "`HLAoctet`, `HLAbyte` or `HLAASCIIchar`";
    Integer8(i8) = "A signed byte";
    Integer16Be(i16) = "`HLAinteger16BE`";
    Integer32Be(i32) = "`HLAinteger32BE`";
    Integer64Be(i64) = "`HLAinteger64BE`";
    Unsigned16Be(u16) = "`HLAunsignedInteger16BE`, `HLAoctetPairBE` or `HLAunicodeChar`";
    Unsigned32Be(u32) = "`HLAunsignedInteger32BE`";
    Unsigned64Be(u64) = "`HLAunsignedInteger64BE`";
    Float32Be(f32) = "`HLAfloat32BE`";
    Float64Be(f64) = "`HLAfloat64BE`";
}

numbers! { to_le_bytes, from_le_bytes:
    Integer16Le(i16) = "`HLAinteger16LE`";
    Integer32Le(i32) = "`HLAinteger32LE`";
    Integer64Le(i64) = "`HLAinteger64LE`";
    Unsigned16Le(u16) = "`HLAunsignedInteger16LE` or `HLAoctetPairLE`";
    Unsigned32Le(u32) = "`HLAunsignedInteger32LE`";
    Unsigned64Le(u64) = "`HLAunsignedInteger64LE`";
    Float32Le(f32) = "`HLAfloat32LE`";
    Float64Le(f64) = "`HLAfloat64LE`";
}

/// `HLAboolean`, as `bool`.
pub type Boolean = BooleanIn<Integer32Be>;

/// The integer `C`, which must be 0 or 1, as `bool`. `RPRboolean` is `BooleanIn<Octet>`.
#[derive(Debug)]
pub struct BooleanIn<C>(std::marker::PhantomData<C>);

impl<C: Codec<Value: From<bool> + Into<i128>>> Codec for BooleanIn<C> {
    type Value = bool;
    const ALIGN: usize = C::ALIGN;

    fn write(value: &bool, out: &mut Writer) {
        C::write(&(*value).into(), out);
    }

    fn read(input: &mut Reader<'_>) -> Result<bool, Error> {
        match C::read(input)?.into() {
            0 => Ok(false),
            1 => Ok(true),
            other => Err(input.error(ErrorKind::UnknownEnumerator(other))),
        }
    }
}
