//! Records and variants, written as a code generator would.

use std::marker::PhantomData;

use wasmfed_encoding::*;

/// A fixed record of three fields.
pub struct Record<A, B, C>(PhantomData<(A, B, C)>);

impl<A: Codec, B: Codec, C: Codec> Codec for Record<A, B, C> {
    type Value = (A::Value, B::Value, C::Value);
    const ALIGN: usize = max_align(&[A::ALIGN, B::ALIGN, C::ALIGN]);

    fn write((a, b, c): &Self::Value, out: &mut Writer) {
        out.put::<A>(a);
        out.put::<B>(b);
        out.put::<C>(c);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self::Value, Error> {
        Ok((input.get::<A>()?, input.get::<B>()?, input.get::<C>()?))
    }
}

/// A record of an integer and an octet, which needs padding when another follows.
pub type Item = Record<Integer32Be, Octet, Padding<1>>;

#[derive(Clone, Debug, PartialEq)]
pub enum Choice {
    Number(i32),
    Pair([u8; 2]),
}

impl Codec for Choice {
    type Value = Self;
    const ALIGN: usize = 4;

    fn write(value: &Self, out: &mut Writer) {
        out.put::<Octet>(&if matches!(value, Self::Number(_)) { 1 } else { 2 });
        out.alternative(4, |out| match value {
            Self::Number(number) => out.put::<Integer32Be>(number),
            Self::Pair(pair) => out.put::<FixedArray<Octet, 2>>(pair),
        });
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        match input.get::<Octet>()? {
            1 => input.alternative(4, Reader::get::<Integer32Be>).map(Self::Number),
            2 => input.alternative(4, Reader::get::<FixedArray<Octet, 2>>).map(Self::Pair),
            other => Err(input.error(ErrorKind::UnknownEnumerator(other.into()))),
        }
    }
}

/// An extended variant in which 1 selects a `C`, and the rest nothing.
pub struct Extended<C>(PhantomData<C>);

impl<C: Codec> Codec for Extended<C> {
    type Value = Option<C::Value>;
    const ALIGN: usize = EXTENDED_ALIGN;

    fn write(value: &Self::Value, out: &mut Writer) {
        out.put::<Integer32Be>(&value.is_some().into());
        out.extended_alternative(|out| value.iter().for_each(|value| out.put::<C>(value)));
    }

    fn read(input: &mut Reader<'_>) -> Result<Self::Value, Error> {
        let selected = input.get::<Integer32Be>()? == 1;
        input.extended_alternative(|input| selected.then(|| input.get::<C>()).transpose())
    }
}
