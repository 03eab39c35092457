//! The built-in types of WIT: scalars, tuples, options, results and lists.

use std::{borrow::Cow, sync::Arc};

use wasmfed_contract::Bytes;
use wasmtime::{Result, bail};

use super::{Abi, Layout, Lift, Lower, Offset, Orders, Place, Sink, Source, shape};

macro_rules! scalars {
    ($($ty:ident $name:literal, $from_bits:expr, $to_bits:expr;)*) => {$(
        impl Abi for $ty {
            const LAYOUT: Layout = Layout::scalar(size_of::<$ty>());

            fn shape() -> String {
                $name.into()
            }
        }

        impl Lift<'_> for $ty {
            #[inline(always)]
            fn lift(source: &mut Source<'_>, at: impl Place) -> Result<Self> {
                at.read::<{ size_of::<$ty>() }>(source).map($from_bits)
            }
        }

        impl Lower for $ty {
            #[inline(always)]
            fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
                at.write::<{ size_of::<$ty>() }>(sink, $to_bits(*self))
            }
        }
    )*};
}

scalars! {
    bool "bool", |bits| bits != 0, u64::from;
    u8 "u8", |bits| bits as u8, u64::from;
    u32 "u32", |bits| bits as u32, u64::from;
    u64 "u64", u64::from, u64::from;
    i64 "s64", u64::cast_signed, i64::cast_unsigned;
    f64 "f64", f64::from_bits, f64::to_bits;
}

/// Tuples, which are also the parameters of a function.
macro_rules! tuples {
    () => { tuples!(@one); };
    ($item:ident $ty:ident $($rest:ident)*) => {
        tuples!(@one $item $ty $($rest)*);
        tuples!($($rest)*);
    };
    (@one $($item:ident $ty:ident)*) => {
        impl<$($ty: Abi),*> Abi for ($($ty,)*) {
            const LAYOUT: Layout = Layout::record(&[$($ty::LAYOUT),*]);

            fn shape() -> String {
                shape::tuple([$($ty::shape()),*])
            }
        }

        #[allow(unused, reason = "the empty tuple reads nothing")]
        impl<'a, $($ty: Lift<'a>),*> Lift<'a> for ($($ty,)*) {
            #[inline(always)]
            fn lift(source: &mut Source<'a>, at: impl Place) -> Result<Self> {
                let mut end = Offset::default();
                Ok(($($ty::lift(source, at.plus(end.field::<$ty>()))?,)*))
            }
        }

        #[allow(unused, reason = "the empty tuple writes nothing")]
        impl<$($ty: Lower),*> Lower for ($($ty,)*) {
            #[inline(always)]
            fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
                let (($($item,)*), mut end) = (self, Offset::default());
                $($item.lower(sink, at.plus(end.field::<$ty>()))?;)*
                Ok(())
            }

            #[inline(always)]
            fn order(&self, orders: &mut Orders) {
                let ($($item,)*) = self;
                $($item.order(orders);)*
            }
        }
    };
}

tuples!(a A b B c C d D e E f F g G h H);

/// Types that have the WIT type of another.
macro_rules! same_abi {
    ($([$($generics:tt)*] $ty:ty => $like:ty;)*) => {$(
        impl<$($generics)*> Abi for $ty {
            const LAYOUT: Layout = <$like>::LAYOUT;

            fn shape() -> String {
                <$like>::shape()
            }
        }

        impl<$($generics)*> Lower for $ty where $like: Lower {
            #[inline]
            fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
                <$like>::lower(self, sink, at)
            }

            #[inline]
            fn order(&self, orders: &mut Orders) {
                <$like>::order(self, orders)
            }
        }
    )*};
}

same_abi! {
    [T: Abi + ?Sized] &T => T;
    [T: Abi] Arc<T> => T;
    [T: Abi] Vec<T> => [T];
    [] String => str;
    [] Cow<'_, str> => str;
}

impl<'a, T: Lift<'a>> Lift<'a> for Arc<T> {
    fn lift(source: &mut Source<'a>, at: impl Place) -> Result<Self> {
        T::lift(source, at).map(Arc::new)
    }
}

impl Source<'_> {
    /// Ends the lifting of a variant whose discriminant names no case.
    #[cold]
    pub fn no_such_case<T>(ty: &str, case: u64) -> Result<T> {
        bail!("{case} is not a case of `{ty}`")
    }
}

impl Sink<'_> {
    /// Writes one case of the variant `V`.
    #[inline(always)]
    pub fn case<V: Abi>(&mut self, at: impl Place, case: u64, payload: &impl Lower) -> Result<()> {
        at.write::<1>(self, case)?;
        payload.lower(self, at.plus(Offset::payload::<V>()))
    }
}

impl<T: Abi> Abi for Option<T> {
    const LAYOUT: Layout = Layout::variant(&[T::LAYOUT]);

    fn shape() -> String {
        shape::generic("option", [T::shape()])
    }
}

impl<'a, T: Lift<'a>> Lift<'a> for Option<T> {
    #[inline]
    fn lift(source: &mut Source<'a>, at: impl Place) -> Result<Self> {
        match at.read::<1>(source)? {
            0 => Ok(None),
            1 => T::lift(source, at.plus(Offset::payload::<Self>())).map(Some),
            other => Source::no_such_case("option", other),
        }
    }
}

impl<T: Lower> Lower for Option<T> {
    #[inline]
    fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
        match self {
            None => sink.case::<Self>(at, 0, &()),
            Some(value) => sink.case::<Self>(at, 1, value),
        }
    }

    #[inline]
    fn order(&self, orders: &mut Orders) {
        self.iter().for_each(|value| value.order(orders));
    }
}

impl<T: Abi, E: Abi> Abi for Result<T, E> {
    const LAYOUT: Layout = Layout::variant(&[T::LAYOUT, E::LAYOUT]);

    fn shape() -> String {
        shape::generic("result", [T::shape(), E::shape()])
    }
}

impl<'a, T: Lift<'a>, E: Lift<'a>> Lift<'a> for Result<T, E> {
    fn lift(source: &mut Source<'a>, at: impl Place) -> Result<Self> {
        let payload = at.plus(Offset::payload::<Self>());
        match at.read::<1>(source)? {
            0 => T::lift(source, payload).map(Ok),
            1 => E::lift(source, payload).map(Err),
            other => Source::no_such_case("result", other),
        }
    }
}

impl<T: Lower, E: Lower> Lower for Result<T, E> {
    #[inline]
    fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
        match self {
            Ok(value) => sink.case::<Self>(at, 0, value),
            Err(error) => sink.case::<Self>(at, 1, error),
        }
    }
}

impl<T: Abi> Abi for [T] {
    const LAYOUT: Layout = Layout::SPAN;

    fn shape() -> String {
        shape::generic("list", [T::shape()])
    }
}

#[inline]
fn item<T: Abi>(index: usize) -> Offset {
    Offset { bytes: index * T::LAYOUT.size, slots: 0 }
}

impl<'a, T: Lift<'a>> Lift<'a> for Vec<T> {
    #[inline]
    fn lift(source: &mut Source<'a>, at: impl Place) -> Result<Self> {
        let (pointer, len) = <(u32, u32)>::lift(source, at)?;
        let first = source.items(pointer, T::LAYOUT, len as usize)?;
        let mut items = Vec::with_capacity(len as usize);
        for index in 0..len as usize {
            items.push(T::lift(source, first.plus(item::<T>(index)))?);
        }
        Ok(items)
    }
}

impl<T: Lower> Lower for [T] {
    #[inline]
    fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
        let first = sink.allocate(T::LAYOUT, self.len())?;
        for (index, value) in self.iter().enumerate() {
            value.lower(sink, first.plus(item::<T>(index)))?;
        }
        (first.0 as u32, self.len() as u32).lower(sink, at)
    }

    #[inline]
    fn order(&self, orders: &mut Orders) {
        orders.add(T::LAYOUT, self.len());
        self.iter().for_each(|value| value.order(orders));
    }
}

impl<'a> Lift<'a> for &'a [u8] {
    #[inline]
    fn lift(source: &mut Source<'a>, at: impl Place) -> Result<Self> {
        let (pointer, len) = <(u32, u32)>::lift(source, at)?;
        lift_bytes(source, pointer, 1, len as usize)
    }
}

impl Abi for Bytes {
    const LAYOUT: Layout = Layout::SPAN;

    fn shape() -> String {
        <[u8]>::shape()
    }
}

impl Lift<'_> for Bytes {
    #[inline]
    fn lift(source: &mut Source<'_>, at: impl Place) -> Result<Self> {
        <&[u8]>::lift(source, at).map(Self::from)
    }
}

impl Lower for Bytes {
    #[inline]
    fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
        (lower_bytes(sink, 1, self)?, self.len() as u32).lower(sink, at)
    }

    #[inline]
    fn order(&self, orders: &mut Orders) {
        orders.add(u8::LAYOUT, self.len());
    }
}

#[inline]
pub(super) fn lift_bytes<'a>(
    source: &mut Source<'a>,
    pointer: u32,
    align: usize,
    len: usize,
) -> Result<&'a [u8]> {
    let first = source.items(pointer, Layout { align, ..u8::LAYOUT }, len)?;
    source.bytes(first, len)
}

#[inline]
pub(super) fn lower_bytes(sink: &mut Sink<'_>, align: usize, bytes: &[u8]) -> Result<u32> {
    let first = sink.allocate(Layout { align, ..u8::LAYOUT }, bytes.len())?;
    sink.copy(first, bytes).map(|()| first.0 as u32)
}
