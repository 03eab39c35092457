//! `fom.h`, with a FOM's types for C and C++, and `fom.c`, with the tables by which the SDK encodes them.
//!
//! A type's name has no `_` inside it and no lower-case letter at its start. So `Order_SIZE`,
//! `Order_send` and `fom_list_of_Order` can be nothing else's name.

mod header;
mod tables;

use wasmfed_fom::{
    ArrayEncoding, Basic, Fom, Number,
    bindings::{Bindings, Body, Field, Role, Shape},
};
use wasmfed_store::Diagnostic;

use super::{Casing, Dialect};

/// What C, C++ and their standard headers keep for themselves, and a field could be called.
const RESERVED: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char \
    class co_await co_return co_yield compl complex concept const const_cast consteval constexpr \
    constinit continue decltype default delete do double dynamic_cast else enum errno explicit export \
    extern false float for friend goto if imaginary inline int long math_errhandling mutable \
    namespace new noexcept noreturn not not_eq nullptr operator or or_eq private protected public \
    register reinterpret_cast requires restrict return short signed sizeof static static_assert \
    static_cast stderr stdin stdout struct switch template this thread_local throw true try typedef \
    typeid typename typeof typeof_unqual union unsigned using virtual void volatile wf_bytes while \
    xor xor_eq";

const DIALECT: Dialect = Dialect {
    casing: |role| match role {
        Role::Type => Casing::UpperCamel,
        Role::Field => Casing::Snake,
        Role::Constant | Role::Case => Casing::ShoutySnake,
    },
    is_reserved: |role, name| match role {
        // `I` is a macro of complex.h. The others are the prefixes of the macros of math.h and the SDK.
        Role::Type => matches!(name, "I" | "M" | "WF"),
        Role::Field => name.ends_with("_t") || RESERVED.split(' ').any(|word| word == name),
        Role::Constant | Role::Case => false,
    },
};

/// Each file's name and text.
pub fn files(fom: &Fom) -> Result<[(&'static str, String); 2], Diagnostic> {
    let bindings = DIALECT.bindings(fom)?;
    Ok([("fom.h", header::write(&bindings)), ("fom.c", tables::write(&bindings))])
}

/// Declares `name` as of this shape. Without a name, it spells the type.
fn declare(bindings: &Bindings, shape: &Shape, name: &str) -> String {
    match shape {
        Shape::Text(_) => format!("const char *{name}"),
        // C has no arrays of nothing.
        Shape::Array { element, encoding: ArrayEncoding::Fixed(length) } => {
            declare(bindings, element, &format!("{name}[{}]", length.max(&1)))
        }
        Shape::Array { .. } => format!("fom_{} {name}", nickname(bindings, shape)),
        Shape::Opaque | Shape::Raw => format!("wf_bytes {name}"),
        Shape::Number(basic) => format!("{} {name}", number(*basic)),
        Shape::Boolean(_) | Shape::Padding(_) => format!("bool {name}"),
        Shape::Named(index) => format!("{} {name}", bindings.datatypes[*index].name),
    }
}

/// Words for a shape's C type, as part of a name.
fn nickname(bindings: &Bindings, shape: &Shape) -> String {
    match shape {
        Shape::Text(_) => "text".into(),
        Shape::Opaque | Shape::Raw => "bytes".into(),
        Shape::Array { element, encoding: ArrayEncoding::Fixed(length) } => {
            format!("{length}_of_{}", nickname(bindings, element))
        }
        Shape::Array { element, .. } => format!("list_of_{}", nickname(bindings, element)),
        _ => declare(bindings, shape, "").trim_end().trim_end_matches("_t").into(),
    }
}

fn number(basic: Basic) -> &'static str {
    match basic.number {
        Number::U8 => "uint8_t",
        Number::U16 => "uint16_t",
        Number::U32 => "uint32_t",
        Number::U64 => "uint64_t",
        Number::I8 => "int8_t",
        Number::I16 => "int16_t",
        Number::I32 => "int32_t",
        Number::I64 => "int64_t",
        Number::F32 => "float",
        Number::F64 => "double",
    }
}

/// An integer of up to 64 bits, signed or not.
fn literal(value: i128) -> String {
    match i64::try_from(value) {
        Ok(i64::MIN) => "INT64_MIN".into(),
        Ok(_) => value.to_string(),
        Err(_) => format!("{value}u"),
    }
}

fn is_padding(field: &Field) -> bool {
    matches!(field.shape, Shape::Padding(_))
}

/// The shapes of all fields, members and cases and of their elements, the elements first.
fn shapes<'a>(bindings: &'a Bindings) -> Vec<&'a Shape> {
    let mut fields: Vec<&Field> = Vec::new();
    for datatype in &bindings.datatypes {
        match &datatype.body {
            Body::Enumeration { .. } => {}
            Body::Record(own) => fields.extend(own),
            Body::Variant(variant) => {
                fields.extend(variant.cases.iter().flat_map(|one| &one.field))
            }
        }
    }
    fields.extend(bindings.classes.iter().flat_map(|class| &class.members).map(|one| &one.field));
    fields.into_iter().flat_map(|field| nesting(&field.shape).into_iter().rev()).collect()
}

/// A shape, its element if it is an array, that one's element, and so on.
fn nesting(shape: &Shape) -> Vec<&Shape> {
    let inward = std::iter::successors(Some(shape), |shape| match shape {
        Shape::Array { element, .. } => Some(element),
        _ => None,
    });
    inward.collect()
}
