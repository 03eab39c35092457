//! Arrays, opaque data and padding.

use std::marker::PhantomData;

use crate::{Codec, Error, Reader, Writer, max_align};

fn put_each<C: Codec>(elements: &[C::Value], out: &mut Writer) {
    for element in elements {
        out.put::<C>(element);
    }
}

/// `HLAfixedArray` of `N` elements, as `[T; N]`.
#[derive(Debug)]
pub struct FixedArray<C, const N: usize>(PhantomData<C>);

impl<C: Codec, const N: usize> Codec for FixedArray<C, N> {
    type Value = [C::Value; N];
    const ALIGN: usize = C::ALIGN;

    fn write(elements: &Self::Value, out: &mut Writer) {
        put_each::<C>(elements, out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self::Value, Error> {
        // Stable Rust has no fallible `from_fn`, and going through a `Vec` would allocate.
        let mut outcome = Ok(());
        let elements: [Option<C::Value>; N] = std::array::from_fn(|_| {
            outcome.ok()?;
            input.get::<C>().map_err(|error| outcome = Err(error)).ok()
        });
        outcome.map(|()| elements.map(|element| element.expect("no element failed")))
    }
}

/// `HLAvariableArray`, as `Vec<T>`.
#[derive(Debug)]
pub struct VariableArray<C>(PhantomData<C>);

impl<C: Codec> Codec for VariableArray<C> {
    type Value = Vec<C::Value>;
    const ALIGN: usize = max_align(&[4, C::ALIGN]);

    fn write(elements: &Self::Value, out: &mut Writer) {
        out.put_length(elements.len());
        put_each::<C>(elements, out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self::Value, Error> {
        let length = input.get_length()?;
        input.elements(Some(length), Reader::get::<C>)
    }
}

/// `RPRlengthlessArray`, as `Vec<T>`. It runs to the end of the data.
#[derive(Debug)]
pub struct LengthlessArray<C>(PhantomData<C>);

impl<C: Codec> Codec for LengthlessArray<C> {
    type Value = Vec<C::Value>;
    const ALIGN: usize = C::ALIGN;

    fn write(elements: &Self::Value, out: &mut Writer) {
        put_each::<C>(elements, out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self::Value, Error> {
        input.elements(None, Reader::get::<C>)
    }
}

/// `HLAopaqueData`, as `Vec<u8>`: the bytes of `VariableArray<Octet>`, copied in one go.
#[derive(Debug)]
pub enum OpaqueData {}

impl Codec for OpaqueData {
    type Value = Vec<u8>;
    const ALIGN: usize = 4;

    fn write(bytes: &Vec<u8>, out: &mut Writer) {
        out.put_length(bytes.len());
        out.put_bytes(bytes);
    }

    fn read(input: &mut Reader<'_>) -> Result<Vec<u8>, Error> {
        let length = input.get_length()?;
        input.get_bytes(length).map(<[u8]>::to_vec)
    }
}

/// The bytes as they are, as `Vec<u8>`, for a value whose datatype is not known.
#[derive(Debug)]
pub enum Raw {}

impl Codec for Raw {
    type Value = Vec<u8>;
    const ALIGN: usize = 1;

    fn write(bytes: &Vec<u8>, out: &mut Writer) {
        out.put_bytes(bytes);
    }

    fn read(input: &mut Reader<'_>) -> Result<Vec<u8>, Error> {
        input.get_bytes(input.rest().len()).map(<[u8]>::to_vec)
    }
}

/// Zeros up to a multiple of `BYTES`, as `()`. `RPRpaddingTo32Array` is `Padding<4>`, and
/// `RPRpaddingTo64Array` is `Padding<8>`.
#[derive(Debug)]
pub enum Padding<const BYTES: usize> {}

impl<const BYTES: usize> Codec for Padding<BYTES> {
    type Value = ();
    const ALIGN: usize = 1;

    fn write((): &(), out: &mut Writer) {
        out.align(BYTES);
    }

    fn read(input: &mut Reader<'_>) -> Result<(), Error> {
        input.align(BYTES);
        Ok(())
    }
}
