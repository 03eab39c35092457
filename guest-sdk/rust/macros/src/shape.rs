//! How a datatype is spelt where it is used: its Rust type, its codec and its default.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use wasmfed_fom::{ArrayEncoding, Basic, Datatype, Fom, Kind, Number, TextEncoding};

use crate::names::TypeNames;

pub struct Shape {
    pub rust: TokenStream,
    pub codec: TokenStream,
    /// Spelt out, since long arrays do not implement `Default`.
    pub default: TokenStream,
}

impl Shape {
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
}

pub struct Shapes<'a> {
    fom: &'a Fom,
    names: &'a TypeNames,
}

impl<'a> Shapes<'a> {
    /// Fails on what would have to be spelt without end.
    pub fn new(fom: &'a Fom, names: &'a TypeNames) -> Result<Self, String> {
        let is_spelt_out =
            |kind: &Kind| matches!(kind, Kind::Array { .. } | Kind::Reference { .. });
        for (index, datatype) in (0..).zip(fom.datatypes()) {
            if datatype.encodable
                && is_spelt_out(&datatype.kind)
                && reachable(fom, parts(&datatype.kind), is_spelt_out).contains(&index)
            {
                return Err(format!("`{}` is made of nothing but itself", datatype.name));
            }
        }
        Ok(Self { fom, names })
    }

    /// The shape of an attribute or parameter, which may have no datatype.
    pub fn of_member(&self, datatype: Option<u32>) -> Shape {
        datatype.map_or_else(|| Shape::bytes(quote!(Raw)), |datatype| self.of(datatype))
    }

    pub fn of(&self, index: u32) -> Shape {
        let datatype = &self.fom.datatypes()[index as usize];
        if let Some(name) = self.names.datatypes.get(&index) {
            return Shape::new(quote!(#name), quote!(#name));
        }
        match datatype.kind {
            _ if !datatype.encodable => Shape::bytes(quote!(Raw)),
            Kind::Basic(representation) | Kind::Simple { representation, .. } => {
                Shape::of_number(representation)
            }
            // Every other enumeration has a name.
            Kind::Enumerated { representation, .. } => {
                let number = Shape::of_number(representation).codec;
                Shape::standard(quote!(bool), quote!(BooleanIn<#number>))
            }
            Kind::Text(encoding) => Shape::standard(
                quote!(::std::string::String),
                match encoding {
                    TextEncoding::AsciiString => quote!(AsciiString),
                    TextEncoding::UnicodeString => quote!(UnicodeString),
                    TextEncoding::NullTerminatedString => quote!(NullTerminatedString),
                },
            ),
            Kind::Array { element, encoding } => self.of_array(element, encoding),
            Kind::Padding(bytes) => Shape::standard(quote!(()), quote!(Padding<#bytes>)),
            Kind::Reference { representation, .. } => self.of(representation),
            _ => Shape::bytes(quote!(Raw)),
        }
    }

    /// Whether a value of `outer` holds one of `inner` with no `Vec` between them.
    pub fn holds_inline(&self, outer: u32, inner: u32) -> bool {
        let is_inline = |kind: &Kind| {
            use ArrayEncoding::{Lengthless, Variable};
            !matches!(kind, Kind::Array { encoding: Variable | Lengthless, .. })
        };
        reachable(self.fom, [outer], is_inline).contains(&inner)
    }

    fn of_array(&self, element: u32, encoding: ArrayEncoding) -> Shape {
        let Shape { rust, codec, default } = self.of(element);
        let of_bytes = rust.to_string() == "u8";
        let vec = quote!(::std::vec::Vec<#rust>);
        match encoding {
            ArrayEncoding::Fixed(length) => {
                let length = Literal::usize_unsuffixed(length);
                Shape {
                    default: quote!(::core::array::from_fn(|_| #default)),
                    ..Shape::standard(quote!([#rust; #length]), quote!(FixedArray<#codec, #length>))
                }
            }
            ArrayEncoding::Variable if of_bytes => Shape::bytes(quote!(OpaqueData)),
            ArrayEncoding::Lengthless if of_bytes => Shape::bytes(quote!(Raw)),
            ArrayEncoding::Variable => Shape::standard(vec, quote!(VariableArray<#codec>)),
            ArrayEncoding::Lengthless => Shape::standard(vec, quote!(LengthlessArray<#codec>)),
        }
    }
}

pub fn is_boolean(datatype: &Datatype) -> bool {
    let Kind::Enumerated { representation, enumerators } = &datatype.kind else { return false };
    matches!(&*datatype.name, "HLAboolean" | "RPRboolean")
        && representation.number.range().is_some()
        && enumerators.iter().map(|enumerator| enumerator.value).eq([0, 1])
}

/// The datatypes among `roots`, and their parts, looking inside only what `enter` accepts.
pub fn reachable(
    fom: &Fom,
    roots: impl IntoIterator<Item = u32>,
    enter: impl Fn(&Kind) -> bool,
) -> BTreeSet<u32> {
    let mut found = BTreeSet::new();
    let mut pending = Vec::from_iter(roots);
    while let Some(index) = pending.pop() {
        let kind = &fom.datatypes()[index as usize].kind;
        if found.insert(index) && enter(kind) {
            pending.extend(parts(kind));
        }
    }
    found
}

fn parts(kind: &Kind) -> Vec<u32> {
    match kind {
        Kind::Array { element: part, .. } | Kind::Reference { representation: part, .. } => {
            vec![*part]
        }
        Kind::Record(fields) => fields.iter().map(|field| field.datatype).collect(),
        Kind::Variant(variant) => {
            let fields = variant.alternatives.iter().filter_map(|one| one.field.as_ref());
            fields.map(|field| field.datatype).collect()
        }
        _ => Vec::new(),
    }
}

/// A public field of a generated struct.
pub struct StructField {
    pub name: Ident,
    pub doc: TokenStream,
    pub shape: Shape,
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
