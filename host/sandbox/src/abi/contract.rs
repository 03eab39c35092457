//! The contract's records, variants and exports, from the lists that the build script writes.

use std::sync::Arc;

use wasmfed_contract::*;

use super::{Abi, Layout, Lift, Lower, Offset, Place, Sink, Source, shape};

/// Makes a struct stand for a record.
macro_rules! record {
    ($name:ident { $($label:literal $field:ident: $ty:ty),* }) => {
        impl Abi for $name {
            const LAYOUT: Layout = Layout::record(&[$(<$ty>::LAYOUT),*]);

            fn shape() -> String {
                shape::labelled("record", [$(($label, Some(<$ty>::shape()))),*])
            }
        }

        impl Lift<'_> for $name {
            #[inline]
            fn lift(source: &mut Source<'_>, at: impl Place) -> wasmtime::Result<Self> {
                let mut end = Offset::default();
                Ok(Self { $($field: Lift::lift(source, at.plus(end.field::<$ty>()))?),* })
            }
        }

        impl Lower for $name {
            #[inline]
            fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> wasmtime::Result<()> {
                let mut end = Offset::default();
                $(self.$field.lower(sink, at.plus(end.field::<$ty>()))?;)*
                Ok(())
            }

            #[inline]
            fn order(&self, orders: &mut $crate::abi::Orders) {
                $(self.$field.order(orders);)*
            }
        }
    };
}

/// Makes a Rust enum stand for a variant or an enum.
macro_rules! cases {
    ($kind:ident $name:ident {
        $($index:literal $label:literal $case:ident $(($payload:ident: $ty:ty))?),*
    }) => {
        impl Abi for $name {
            const LAYOUT: Layout = Layout::variant(&[$(<($($ty,)?)>::LAYOUT),*]);

            fn shape() -> String {
                let cases = [$(($label, None$(.or(Some(<$ty>::shape())))?)),*];
                shape::labelled(stringify!($kind), cases)
            }
        }

        impl Lift<'_> for $name {
            #[inline]
            fn lift(source: &mut Source<'_>, at: impl Place) -> wasmtime::Result<Self> {
                match at.read::<1>(source)? {
                    $($index => Ok(Self::$case $((
                        <$ty>::lift(source, at.plus(Offset::payload::<Self>()))?
                    ))?),)*
                    other => Source::no_such_case(stringify!($name), other),
                }
            }
        }

        impl Lower for $name {
            #[inline]
            fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> wasmtime::Result<()> {
                match self {
                    $(Self::$case $(($payload))? => {
                        sink.case::<Self>(at, $index, &($($payload,)?))
                    })*
                }
            }

            #[inline]
            fn order(&self, orders: &mut $crate::abi::Orders) {
                match self {
                    $(Self::$case $(($payload))? => ($($payload,)?).order(orders),)*
                }
            }
        }
    };
}

pub(crate) use {cases, record};

include!(concat!(env!("OUT_DIR"), "/types.rs"));

/// What the contract says of a function that federates export.
pub(crate) struct Signature {
    pub interface: &'static str,
    pub name: &'static str,
    pub required: bool,
    pub shape: fn() -> String,
}

macro_rules! exports {
    ($($entry:ident $interface:literal $name:literal $required:literal
        ($($parameter:ty),*) -> $result:ty;)*) => {
        /// A function that federates export.
        #[derive(Clone, Copy)]
        pub(crate) enum Entry { $($entry),* }

        impl Entry {
            pub const ALL: &[Self] = &[$(Self::$entry),*];

            pub fn signature(self) -> Signature {
                match self {
                    $(Self::$entry => Signature {
                        interface: $interface,
                        name: $name,
                        required: $required,
                        shape: shape::signature::<($($parameter,)*), $result>,
                    }),*
                }
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/exports.rs"));
