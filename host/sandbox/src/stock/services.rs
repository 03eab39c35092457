//! The contract's services as dynamically typed functions, so that Wasmtime does all of the ABI.

use std::{borrow::Cow, sync::Arc};

use wasmfed_contract::*;
use wasmtime::{
    component::{Linker, Val},
    format_err,
};

use super::Context;
use crate::{imports::serve, limits};

/// A Rust type that has a dynamic form.
pub(super) trait Value: Sized {
    fn to_val(&self) -> Val;

    fn from_val(val: &Val) -> Option<Self>;

    /// As the payload of a case, which `()` is not.
    fn to_payload(&self) -> Option<Box<Val>> {
        Some(Box::new(self.to_val()))
    }
}

/// Implements [`Value`] from an expression for each direction.
macro_rules! values {
    ($([$($generics:tt)*] $ty:ty: |$value:ident| $to:expr, $pattern:pat => $from:expr;)*) => {$(
        impl<$($generics)*> Value for $ty {
            fn to_val(&self) -> Val {
                let $value = self;
                $to
            }

            fn from_val(val: &Val) -> Option<Self> {
                let $pattern = val else { return None };
                $from
            }
        }
    )*};
}

values! {
    [] bool: |it| Val::Bool(*it), Val::Bool(it) => Some(*it);
    [] u8: |it| Val::U8(*it), Val::U8(it) => Some(*it);
    [] u32: |it| Val::U32(*it), Val::U32(it) => Some(*it);
    [] u64: |it| Val::U64(*it), Val::U64(it) => Some(*it);
    [] i64: |it| Val::S64(*it), Val::S64(it) => Some(*it);
    [] f64: |it| Val::Float64(*it), Val::Float64(it) => Some(*it);
    [] String: |it| Val::String(it.clone()), Val::String(it) => Some(it.clone());
    [] Cow<'_, str>: |it| Val::String(it.to_string()), Val::String(it) => Some(it.clone().into());
    [] Bytes: |it| list(it), Val::List(it) => items::<u8>(it).map(Self::from);
    [T: Value] Vec<T>: |it| list(it), Val::List(it) => items(it);
    [T: Value] Option<T>: |it| Val::Option(it.as_ref().and_then(T::to_payload)),
        Val::Option(it) => it.as_deref().map_or(Some(None), |it| T::from_val(it).map(Some));
    [T: Value, E: Value] Result<T, E>:
        |it| Val::Result(it.as_ref().map(T::to_payload).map_err(E::to_payload)),
        Val::Result(it) => match it {
            Ok(value) => from_payload(value).map(Ok),
            Err(error) => from_payload(error).map(Err),
        };
}

impl Value for () {
    fn to_val(&self) -> Val {
        Val::Tuple(Vec::new())
    }

    fn from_val(_: &Val) -> Option<Self> {
        Some(())
    }

    fn to_payload(&self) -> Option<Box<Val>> {
        None
    }
}

impl<T: Value> Value for Arc<T> {
    fn to_val(&self) -> Val {
        T::to_val(self)
    }

    fn from_val(val: &Val) -> Option<Self> {
        T::from_val(val).map(Arc::new)
    }
}

fn list<T: Value>(items: &[T]) -> Val {
    Val::List(items.iter().map(T::to_val).collect())
}

fn items<T: Value>(vals: &[Val]) -> Option<Vec<T>> {
    vals.iter().map(T::from_val).collect()
}

fn from_payload<T: Value>(payload: &Option<Box<Val>>) -> Option<T> {
    T::from_val(payload.as_deref().unwrap_or(&().to_val()))
}

macro_rules! record {
    ($name:ident { $($label:literal $field:ident: $ty:ty),* }) => {
        values! {
            [] $name: |it| Val::Record(vec![$(($label.into(), it.$field.to_val())),*]),
            Val::Record(fields) => {
                let mut fields = fields.iter();
                Some(Self { $($field: Value::from_val(&fields.next()?.1)?),* })
            };
        }
    };
}

macro_rules! cases {
    (enum $name:ident { $($_index:literal $label:literal $case:ident),* }) => {
        values! {
            [] $name: |it| Val::Enum(match it { $(Self::$case => $label),* }.into()),
            Val::Enum(label) => match label.as_str() {
                $($label => Some(Self::$case),)*
                _ => None,
            };
        }
    };
    (variant $name:ident {
        $($_index:literal $label:literal $case:ident $(($payload:ident: $ty:ty))?),*
    }) => {
        values! {
            [] $name: |it| match it {
                $(Self::$case $(($payload))? => {
                    Val::Variant($label.into(), None$(.or($payload.to_payload()))?)
                })*
            },
            Val::Variant(label, payload) => match label.as_str() {
                $($label => Some(Self::$case $((from_payload::<$ty>(payload)?))?),)*
                _ => None,
            };
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/types.rs"));

macro_rules! imports {
    ($($interface:literal $services:ident $accessor:ident {
        $($name:literal $method:ident($($argument:ident: $ty:ty => $_passed:ty = $value:expr),*)
            -> $result:ty;)*
    })*) => {
        static SERVICES: &[(&str, &[(&str, Service)])] = &[$(($interface, &[$(
            ($name, |host, arguments| {
                let [$($argument),*] = arguments else { return None };
                $(let $argument = <$ty>::from_val($argument)?;)*
                Some($services::$method(host.$accessor(), $($value),*).to_val())
            })
        ),*])),*];
    };
}

/// `None` if the arguments are not of its types, which loading has ruled out.
type Service = fn(&mut dyn Host, &[Val]) -> Option<Val>;

include!(concat!(env!("OUT_DIR"), "/imports.rs"));

pub(super) fn add(linker: &mut Linker<Context>) -> wasmtime::Result<()> {
    for (interface, services) in SERVICES {
        let mut instance = linker.instance(interface)?;
        for &(name, service) in *services {
            instance.func_new(name, move |store, _, arguments, results| {
                let mistyped = || format_err!("bad call of `{name}`");
                let result = serve(|host| service(host, arguments).ok_or_else(mistyped))?;
                if let [slot] = results {
                    *slot = result;
                }
                limits::charge(store, 0)
            })?;
        }
    }
    Ok(())
}
