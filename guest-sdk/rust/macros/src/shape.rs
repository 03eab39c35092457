//! How a datatype is spelt where it is used: its Rust type, its codec and its default.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use wasmfed_fom::{
    ArrayEncoding, Basic, Number, TextEncoding,
    bindings::{Bindings, Field, Shape},
};

use crate::names::{doc, ident};

pub struct Spelt {
    pub rust: TokenStream,
    pub codec: TokenStream,
    /// Spelt out, since long arrays do not implement `Default`.
    pub default: TokenStream,
}

impl Spelt {
    fn new(rust: TokenStream, codec: TokenStream) -> Self {
        Self { rust, codec, default: quote!(::core::default::Default::default()) }
    }

    /// One whose codec comes with the SDK.
    fn standard(rust: TokenStream, codec: TokenStream) -> Self {
        Self::new(rust, quote!(::wasmfed_sdk::encoding::#codec))
    }

    fn bytes(codec: TokenStream) -> Self {
        Self::standard(quote!(::std::vec::Vec<u8>), codec)
    }

    pub fn of_number(Basic { number, little_endian }: Basic) -> Self {
        let (rust, codec) = match number {
            Number::U8 => ("u8", "Octet"),
            Number::U16 => ("u16", "Unsigned16"),
            Number::U32 => ("u32", "Unsigned32"),
            Number::U64 => ("u64", "Unsigned64"),
            Number::I8 => ("i8", "Integer8"),
            Number::I16 => ("i16", "Integer16"),
            Number::I32 => ("i32", "Integer32"),
            Number::I64 => ("i64", "Integer64"),
            Number::F32 => ("f32", "Float32"),
            Number::F64 => ("f64", "Float64"),
        };
        let order = match (number.size(), little_endian) {
            (1, _) => "",
            (_, true) => "Le",
            (_, false) => "Be",
        };
        let (rust, codec) = (format_ident!("{rust}"), format_ident!("{codec}{order}"));
        Self::standard(quote!(#rust), quote!(#codec))
    }

    pub fn of(shape: &Shape, bindings: &Bindings) -> Self {
        match shape {
            Shape::Number(basic) => Self::of_number(*basic),
            Shape::Boolean(basic) => {
                let number = Self::of_number(*basic).codec;
                Self::standard(quote!(bool), quote!(BooleanIn<#number>))
            }
            Shape::Text(encoding) => Self::standard(
                quote!(::std::string::String),
                match encoding {
                    TextEncoding::AsciiString => quote!(AsciiString),
                    TextEncoding::UnicodeString => quote!(UnicodeString),
                    TextEncoding::NullTerminatedString => quote!(NullTerminatedString),
                },
            ),
            Shape::Opaque => Self::bytes(quote!(OpaqueData)),
            Shape::Raw => Self::bytes(quote!(Raw)),
            Shape::Array { element, encoding } => Self::of(element, bindings).array(*encoding),
            Shape::Padding(bytes) => Self::standard(quote!(()), quote!(Padding<#bytes>)),
            Shape::Named(index) => {
                let name = ident(&bindings.datatypes[*index].name);
                Self::new(quote!(#name), quote!(#name))
            }
        }
    }

    fn array(self, encoding: ArrayEncoding) -> Self {
        let Self { rust, codec, default } = self;
        let vec = quote!(::std::vec::Vec<#rust>);
        match encoding {
            ArrayEncoding::Fixed(length) => {
                let length = Literal::usize_unsuffixed(length);
                Self {
                    default: quote!(::core::array::from_fn(|_| #default)),
                    ..Self::standard(quote!([#rust; #length]), quote!(FixedArray<#codec, #length>))
                }
            }
            ArrayEncoding::Variable => Self::standard(vec, quote!(VariableArray<#codec>)),
            ArrayEncoding::Lengthless => Self::standard(vec, quote!(LengthlessArray<#codec>)),
        }
    }
}

/// A public field of a generated struct.
pub struct StructField {
    pub name: Ident,
    pub doc: TokenStream,
    pub shape: Spelt,
}

impl StructField {
    pub fn of(field: &Field, bindings: &Bindings) -> Self {
        Self {
            name: ident(&field.name),
            doc: doc(field.fom_name, field.semantics),
            shape: Spelt::of(&field.shape, bindings),
        }
    }
}

/// A struct with public fields, and its `Default`.
pub fn structure<'a>(
    name: &Ident,
    doc: &TokenStream,
    fields: impl Iterator<Item = &'a StructField> + Clone,
) -> TokenStream {
    let declarations = fields.clone().map(|StructField { name, doc, shape }| {
        let rust = &shape.rust;
        quote!(#doc pub #name: #rust)
    });
    let defaults = fields.map(|StructField { name, shape, .. }| {
        let default = &shape.default;
        quote!(#name: #default)
    });
    quote! {
        #doc
        #[derive(Clone, Debug, PartialEq, ::wasmfed_sdk::Canonical)]
        #[allow(dead_code, nonstandard_style)]
        pub struct #name { #(#declarations,)* }

        #[automatically_derived]
        impl ::core::default::Default for #name {
            fn default() -> Self {
                Self { #(#defaults,)* }
            }
        }
    }
}
