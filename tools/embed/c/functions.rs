//! The services as plain C functions, and the callbacks as a struct of them.

use std::fmt::Write;

use wit_bindgen_c::{CTypeNameInfo, gen_type_name, is_arg_by_pointer, to_c_ident};
use wit_bindgen_core::{
    uwriteln,
    wit_parser::{Function, Interface, Resolve, Type, TypeDefKind, Variant},
};

use super::{
    Layer, RAW,
    convert::{Place, lift, lower_parameter},
    types::{Form, declare, fields, form, is_counted, is_nullable, parameters, pointer_to},
};

impl Layer<'_> {
    pub(super) fn interface(&mut self, interface: &Interface) {
        let name = interface.name.as_deref().expect("the contract's interfaces have names");
        // The SDK itself is the reactor.
        if name == "reactor" {
            return;
        }
        let about = interface.docs.contents.as_deref().unwrap_or(name).replace('\n', "\n// ");
        uwriteln!(self.header, "\n// {}\n// {about}", "-".repeat(97));
        for &id in interface.types.values() {
            self.define(&self.wit.types[id]);
        }
        let prefix = format!("wasmfed_federate_{}", to_c_ident(name));
        for function in interface.functions.values() {
            self.service(&prefix, function);
        }
    }

    fn service(&mut self, prefix: &str, function: &Function) {
        let (wit, name) = (self.wit, to_c_ident(&function.name));
        let (answer, can_be_refused) = answer_of(wit, function);
        let named = || function.params.iter().map(|one| (to_c_ident(&one.name), one.ty));

        let mut list: Vec<_> = named().flat_map(|(name, ty)| parameters(wit, ty, &name)).collect();
        list.extend(answer.filter(|&ty| is_counted(wit, ty)).map(|_| "size_t *count".into()));
        let list = if list.is_empty() { "void".into() } else { list.join(", ") };
        let call = format!("wf_{name}({list})");
        let signature = answer.map_or(format!("void {call}"), |ty| declare(wit, ty, &call));
        self.header.push_str("\n");
        self.document(&function.docs);
        uwriteln!(self.header, "{signature};");

        let (mut body, mut arguments) = (String::new(), Vec::new());
        for (name, ty) in named() {
            if is_arg_by_pointer(wit, &ty) {
                let raw = format!("raw_{name}");
                uwriteln!(body, "{} {raw};", raw_type(wit, prefix, ty));
                body += &lower_parameter(wit, ty, &name, &raw);
                arguments.push(format!("&{raw}"));
            } else {
                arguments.push(name);
            }
        }
        match function.result.filter(|ty| is_arg_by_pointer(wit, ty)) {
            None => {
                assert!(body.is_empty(), "`{name}` would keep its temporary memory");
                let keyword = if answer.is_some() { "return " } else { "" };
                uwriteln!(body, "{keyword}{prefix}_{name}({});", arguments.join(", "));
            }
            Some(result) => {
                arguments.push("&raw".into());
                let (raw, arguments) = (raw_type(wit, prefix, result), arguments.join(", "));
                uwriteln!(body, "{raw} raw;\n{prefix}_{name}({arguments});");
                body = conclude(wit, &name, body, answer, can_be_refused);
            }
        }
        uwriteln!(self.code, "\n{signature} {{\n{body}}}");
    }

    pub(super) fn callbacks(&mut self, variant: &Variant) {
        let wit = self.wit;
        self.header.push_str(CALLBACKS_START);
        self.code.push_str(DISPATCH_START);
        // `wf_join` takes the place of `joined`.
        let cases = variant.cases.iter().enumerate().filter(|(_, case)| case.name != "joined");
        for (tag, case) in cases {
            let (name, ty) = (to_c_ident(&case.name), case.ty.expect("a callback says something"));
            let about = to_c_ident(&noun(wit, ty));
            let (list, arguments) = match form(wit, ty) {
                Form::Record(_) => (pointer_to(wit, ty, &about), "&value"),
                Form::Optional(_) => (declare(wit, ty, &about), "has_value ? &value : NULL"),
                Form::List(_) => (parameters(wit, ty, &about).join(", "), "value, value_count"),
                _ => (declare(wit, ty, &about), "value"),
            };
            self.document(&case.docs);
            uwriteln!(self.header, "void (*{name})({list});");
            let lifted = lift(wit, ty, &Place::variable("value"), &format!("callback->val.{name}"));
            uwriteln!(
                self.code,
                "if (callback->tag == {tag} && on->{name}) {{\n{}\n{lifted}on->{name}({arguments});\nreturn;\n}}",
                zeroed(wit, ty)
            );
        }
        self.header.push_str(CALLBACKS_END);
        self.code.push_str("}\n");
    }
}

const CALLBACKS_START: &str = "\
struct wf_form;

/// What the host tells a federate. A callback that is left NULL is ignored.
typedef struct wf_callbacks {
";

const CALLBACKS_END: &str = "\
/// Puts everything on which the model's future depends into `form`, so that clones that have
/// converged are merged. It runs in a copy, and may call no service.
void (*describe)(struct wf_form *form);
} wf_callbacks;
";

const DISPATCH_START: &str = "
void wf_dispatch(const wf_callbacks *on, const wasmfed_federate_types_callback_t *callback) {
";

/// What a function gives if all goes well, and whether it can be refused instead.
fn answer_of(wit: &Resolve, function: &Function) -> (Option<Type>, bool) {
    match function.result {
        Some(Type::Id(id)) if let TypeDefKind::Result(result) = &wit.types[id].kind => {
            (result.ok, true)
        }
        answer => (answer, false),
    }
}

/// Completes a function whose `call` has left its result in `raw`.
fn conclude(
    wit: &Resolve,
    name: &str,
    call: String,
    answer: Option<Type>,
    can_be_refused: bool,
) -> String {
    let refusal = match can_be_refused {
        true => format!("if (raw.is_err) {{\nwf_refused(\"wf_{name}\", &raw.val.err);\n}}\n"),
        false => String::new(),
    };
    // What the call needed is given back at once, unless the answer lies among it.
    let mut body = match answer.is_some_and(|ty| holds_pointers(wit, ty)) {
        true => call + &refusal,
        false => {
            format!("wf_mark mark = wf_mark_temporaries();\n{call}{refusal}wf_release(mark);\n")
        }
    };
    let Some(ty) = answer else { return body };
    let lifted = match can_be_refused {
        true => format!(
            "if (!raw.is_err) {{\n{}}}\n",
            lift(wit, ty, &Place::variable("value"), "raw.val.ok")
        ),
        false => lift(wit, ty, &Place::variable("value"), "raw"),
    };
    uwriteln!(body, "{}\n{}", zeroed(wit, ty), lifted.trim_end());
    body + match form(wit, ty) {
        Form::List(_) => "*count = value_count;\nreturn value;\n",
        Form::Optional(inner) if !is_nullable(wit, inner) => {
            "return has_value ? wf_temporary_copy(&value, sizeof value) : NULL;\n"
        }
        _ => "return value;\n",
    }
}

/// Declares the local variables that hold `value`.
fn zeroed(wit: &Resolve, ty: Type) -> String {
    fields(wit, ty, "value").replace(';', " = {0};")
}

fn holds_pointers(wit: &Resolve, ty: Type) -> bool {
    match form(wit, ty) {
        Form::Scalar => false,
        Form::Text | Form::Bytes | Form::List(_) => true,
        Form::Optional(inner) => holds_pointers(wit, inner),
        Form::Record(record) => record.fields.iter().any(|field| holds_pointers(wit, field.ty)),
        Form::Variant(variant) => {
            variant.cases.iter().filter_map(|case| case.ty).any(|ty| holds_pointers(wit, ty))
        }
    }
}

/// A name for a callback's parameter.
fn noun(wit: &Resolve, ty: Type) -> String {
    match (ty, form(wit, ty)) {
        (_, Form::Optional(inner)) => noun(wit, inner),
        (_, Form::List(_)) => "names".into(),
        (Type::Id(id), _) if let Some(name) = &wit.types[id].name => name.replace("-handle", ""),
        _ => "label".into(),
    }
}

/// The name that wit-bindgen gives a type in the interface with this prefix.
fn raw_type(wit: &Resolve, prefix: &str, ty: Type) -> String {
    let Type::Id(id) = ty else { return format!("{RAW}_string_t") };
    match gen_type_name(wit, id) {
        (CTypeNameInfo::Anonymous { is_prim: true }, name) => format!("{RAW}_{name}_t"),
        (_, name) => format!("{prefix}_{name}_t"),
    }
}
