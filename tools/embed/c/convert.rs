//! Statements that turn a plain value into a raw one, or back. New arrays are temporary memory.

use wit_bindgen_c::to_c_ident;
use wit_bindgen_core::wit_parser::{Resolve, Type, TypeDefKind, Variant};

use super::types::{Form, declare, form, is_nullable};

/// Where a plain value is. Its count and its flag are beside it.
pub struct Place {
    /// Empty, or a struct with `.` behind it.
    owner: String,
    name: String,
    /// How many loops are open.
    depth: usize,
}

impl Place {
    pub fn variable(name: &str) -> Self {
        Self { owner: String::new(), name: name.into(), depth: 0 }
    }

    fn value(&self) -> String {
        format!("{}{}", self.owner, self.name)
    }

    fn flag(&self) -> String {
        format!("{}has_{}", self.owner, self.name)
    }

    fn field(&self, name: &str) -> Self {
        Self { owner: self.value() + ".", name: name.into(), depth: self.depth }
    }

    /// The variable of a loop over `array`, and the element at it.
    fn element(&self, array: &str) -> (String, Self) {
        let at = format!("at{}", self.depth);
        let name = format!("{array}[{at}]");
        (at, Self { owner: String::new(), name, depth: self.depth + 1 })
    }
}

/// Fills in `raw` from a parameter, in which any absent value is NULL.
pub fn lower_parameter(wit: &Resolve, ty: Type, name: &str, raw: &str) -> String {
    match form(wit, ty) {
        Form::Optional(inner) if !is_nullable(wit, inner) => {
            let value = Place::variable(&format!("(*{name})"));
            lower_optional(&format!("{name} != NULL"), raw, |raw| lower(wit, inner, &value, raw))
        }
        _ => lower(wit, ty, &Place::variable(name), raw),
    }
}

fn lower_optional(is_there: &str, raw: &str, lower: impl Fn(&str) -> String) -> String {
    let inner = lower(&format!("{raw}.val"));
    format!("{raw}.is_some = {is_there};\nif ({raw}.is_some) {{\n{inner}}}\n")
}

fn lower(wit: &Resolve, ty: Type, plain: &Place, raw: &str) -> String {
    let value = plain.value();
    let borrow =
        |data: &str, count: &str| format!("{raw}.ptr = (void *){data};\n{raw}.len = {count};\n");
    match form(wit, ty) {
        Form::Scalar => format!("{raw} = {value};\n"),
        Form::Text => borrow(&value, &format!("wf_text_length({value})")),
        Form::Bytes => borrow(&format!("{value}.data"), &format!("{value}.size")),
        Form::List(element) if is_number(wit, element) => borrow(&value, &format!("{value}_count")),
        Form::List(element) => {
            let (at, item) = plain.element(&value);
            let each = lower(wit, element, &item, &format!("{raw}.ptr[{at}]"));
            format!(
                "{raw}.len = {value}_count;\n\
                 {raw}.ptr = wf_temporary({raw}.len, sizeof *{raw}.ptr);\n\
                 for (size_t {at} = 0; {at} < {raw}.len; {at}++) {{\n{each}}}\n"
            )
        }
        Form::Optional(inner) => {
            let is_there = if is_nullable(wit, inner) { value + " != NULL" } else { plain.flag() };
            lower_optional(&is_there, raw, |raw| lower(wit, inner, plain, raw))
        }
        Form::Record(record) => (record.fields.iter())
            .map(|field| (field.ty, to_c_ident(&field.name)))
            .map(|(ty, name)| lower(wit, ty, &plain.field(&name), &format!("{raw}.{name}")))
            .collect(),
        Form::Variant(variant) => {
            let cases = each_case(variant, plain, raw, |ty, plain, raw| lower(wit, ty, plain, raw));
            format!("{raw}.tag = {value}.kind;\n{cases}")
        }
    }
}

/// Fills in `plain` from `raw`.
pub fn lift(wit: &Resolve, ty: Type, plain: &Place, raw: &str) -> String {
    let value = plain.value();
    match form(wit, ty) {
        Form::Scalar => format!("{value} = {raw};\n"),
        Form::Text => format!("{value} = wf_temporary_text({raw}.ptr, {raw}.len);\n"),
        Form::Bytes => format!("{value} = (wf_bytes){{{raw}.ptr, {raw}.len}};\n"),
        Form::List(element) if is_number(wit, element) => {
            format!("{value} = {raw}.ptr;\n{value}_count = {raw}.len;\n")
        }
        Form::List(element) => {
            let items = format!("items{}", plain.depth);
            let (at, item) = plain.element(&items);
            let each = lift(wit, element, &item, &format!("{raw}.ptr[{at}]"));
            let declared = declare(wit, element, &format!("*{items}"));
            format!(
                "{{\n{declared} = wf_temporary({raw}.len, sizeof *{items});\n\
                 for (size_t {at} = 0; {at} < {raw}.len; {at}++) {{\n{each}}}\n\
                 {value} = {items};\n{value}_count = {raw}.len;\n}}\n"
            )
        }
        Form::Optional(inner) => {
            let there = lift(wit, inner, plain, &format!("{raw}.val"));
            let flag = match is_nullable(wit, inner) {
                true => String::new(),
                false => format!("{} = {raw}.is_some;\n", plain.flag()),
            };
            format!("{flag}if ({raw}.is_some) {{\n{there}}}\n")
        }
        Form::Record(record) => (record.fields.iter())
            .map(|field| (field.ty, to_c_ident(&field.name)))
            .map(|(ty, name)| lift(wit, ty, &plain.field(&name), &format!("{raw}.{name}")))
            .collect(),
        Form::Variant(variant) => {
            let cases = each_case(variant, plain, raw, |ty, plain, raw| lift(wit, ty, plain, raw));
            format!("{value}.kind = {raw}.tag;\n{cases}")
        }
    }
}

fn each_case(
    variant: &Variant,
    plain: &Place,
    raw: &str,
    convert: impl Fn(Type, &Place, &str) -> String,
) -> String {
    let cases = variant.cases.iter().enumerate().filter_map(|(tag, case)| {
        let name = to_c_ident(&case.name);
        let held = convert(case.ty?, &plain.field("as").field(&name), &format!("{raw}.val.{name}"));
        Some(format!("if ({raw}.tag == {tag}) {{\n{held}}}\n"))
    });
    cases.collect()
}

/// Whether it is the same in both forms. An enumeration is not: a raw one is a single byte.
fn is_number(wit: &Resolve, ty: Type) -> bool {
    match ty {
        Type::Id(id) => {
            matches!(wit.types[id].kind, TypeDefKind::Type(inner) if is_number(wit, inner))
        }
        _ => ty != Type::String,
    }
}
