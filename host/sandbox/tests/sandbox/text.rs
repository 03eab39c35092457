//! Makes federates from WebAssembly text, with the contract's types filled in from the WIT.

use std::{collections::BTreeMap, sync::LazyLock};

use wit_parser::{Resolve, Type, TypeDefKind};

static WIT: LazyLock<Resolve> = LazyLock::new(|| {
    let mut resolve = Resolve::new();
    resolve.push_str("federate.wit", wasmfed_contract::WIT).unwrap();
    resolve
});

const REACTOR: &str = "wasmfed:federate/reactor@1.0.0";

/// A memory of one page, and an allocator that hands out its upper half.
pub const LIBC: &str = r#"
    (core module $libc
        (memory (export "memory") 1)
        (global $next (mut i32) (i32.const 0x8000))
        (func (export "realloc") (param $old i32) (param $len i32) (param i32) (param $size i32)
            (result i32)
            (memory.copy (global.get $next) (local.get $old)
                (select (local.get $len) (local.get $size)
                    (i32.lt_u (local.get $len) (local.get $size))))
            (global.get $next)
            (global.set $next (i32.and (i32.const -8)
                (i32.add (global.get $next) (i32.add (local.get $size) (i32.const 7)))))))
    (core instance $libc (instantiate $libc))
    (alias core export $libc "memory" (core memory $memory))
    (alias core export $libc "realloc" (core func $realloc))"#;

/// The canonical options that go with [`LIBC`].
pub const OPTIONS: &str = "(memory $memory) (realloc $realloc)";

/// Imports the standard output, and defines the core functions `$get-stdout`, `$write` and
/// `$drop-stream`.
fn stdout(version: &str) -> String {
    format!(
        r#"(import "wasi:io/error@{version}" (instance $io (export "error" (type (sub resource)))))
        (alias export $io "error" (type $error))
        (import "wasi:io/streams@{version}" (instance $streams
            (export "output-stream" (type $stream (sub resource)))
            (type $cases (variant (case "last-operation-failed" (own $error)) (case "closed")))
            (export "stream-error" (type $failure (eq $cases)))
            (export "[method]output-stream.blocking-write-and-flush"
                (func (param "self" (borrow $stream)) (param "contents" (list u8))
                    (result (result (error $failure)))))))
        (alias export $streams "output-stream" (type $stream))
        (import "wasi:cli/stdout@{version}" (instance $stdout
            (export "get-stdout" (func (result (own $stream))))))
        (core func $get-stdout (canon lower (func $stdout "get-stdout")))
        (core func $write (canon lower
            (func $streams "[method]output-stream.blocking-write-and-flush") (memory $memory)))
        (core func $drop-stream (canon resource.drop $stream))"#
    )
}

#[derive(Default)]
pub struct Federate {
    services: BTreeMap<&'static str, Vec<&'static str>>,
    definitions: String,
    /// The names and the core types of the functions that the main module can call.
    functions: Vec<(&'static str, &'static str)>,
    options: &'static str,
    composition: Option<(String, String)>,
    /// The core function behind `canonical-state`.
    canonical: Option<String>,
}

impl Federate {
    /// One that can call `(call $show (i64 ..) (i64 ..))` to put two numbers in the host's log.
    pub fn new() -> Self {
        Self::default().service("study", "random-keyed", "(param i64 i64) (result i64)")
    }

    /// Imports a function of the contract, whose core type is `ty`.
    pub fn service(
        mut self,
        interface: &'static str,
        name: &'static str,
        ty: &'static str,
    ) -> Self {
        self.services.entry(interface).or_default().push(name);
        self.functions.push((name, ty));
        self
    }

    /// Adds to the component some text that defines these core functions.
    pub fn define(mut self, text: &str, functions: &[(&'static str, &'static str)]) -> Self {
        self.definitions += text;
        self.functions.extend(functions);
        self
    }

    pub fn stdout(self, version: &str) -> Self {
        let functions = [
            ("get-stdout", "(result i32)"),
            ("write", "(param i32 i32 i32 i32)"),
            ("drop-stream", "(param i32)"),
        ];
        self.define(&stdout(version), &functions)
    }

    /// Further canonical options for the contract's functions.
    pub fn options(self, options: &'static str) -> Self {
        Self { options, ..self }
    }

    /// Exports `canonical-state`. The form starts at `address`, and `length` computes its length.
    pub fn canonical(self, address: u32, length: &str) -> Self {
        let function = format!(
            r#"(func (export "canonical-state") (param $approximate i32) (result i32)
                (i32.store (i32.const 0x100) (i32.const 1))
                (i32.store (i32.const 0x104) (i32.const {address}))
                (i32.store (i32.const 0x108) (block (result i32) {length}))
                (i32.const 0x100))"#
        );
        Self { canonical: Some(function), ..self }
    }

    /// Makes the federate one part of a composed component. `parts` defines the others, and
    /// `arguments` gives the federate what it imports from them.
    pub fn composed_with(self, parts: &str, arguments: &str) -> Self {
        Self { composition: Some((parts.into(), arguments.into())), ..self }
    }

    /// The component whose main module has these items, and takes this step.
    pub fn build(&self, items: &str, step: &str) -> Vec<u8> {
        let Self { definitions, options, .. } = self;
        let (mut world, mut passed_on, mut lowered) = (String::new(), String::new(), String::new());
        for (name, import) in WIT.types.iter().filter_map(|(_, ty)| named_type(ty)) {
            world += &import;
            passed_on += &format!(r#"(with "{name}" (type ${name}))"#);
        }
        for (interface, names) in &self.services {
            let path = format!("wasmfed:federate/{interface}@1.0.0");
            world += &format!(
                r#"(import "{path}" (instance ${interface} {}))"#,
                functions(interface, names)
            );
            passed_on += &format!(r#"(with "{path}" (instance ${interface}))"#);
            for name in names {
                let function = format!(r#"(func ${interface} "{name}")"#);
                lowered +=
                    &format!("(core func ${name} (canon lower {function} {OPTIONS} {options}))");
            }
        }
        let (mut exports, mut imports) = (String::new(), String::new());
        for (name, ty) in &self.functions {
            exports += &format!(r#"(export "{name}" (func ${name}))"#);
            imports += &format!(r#"(import "host" "{name}" (func ${name} {ty}))"#);
        }
        let canonical = self.canonical.as_deref().unwrap_or_default();
        let (mut lifted, mut optional_exports) = (String::new(), "");
        if self.canonical.is_some() {
            lifted = format!(
                r#"(func $canonical (param "approximate" bool) (result (option (list u8)))
                    (canon lift (core func $main "canonical-state") {OPTIONS}))"#
            );
            optional_exports = r#"(export "canonical-state" (func $canonical))"#;
        }
        let mut text = format!(
            r#"{world} {LIBC} {lowered} {definitions}
            (core module $main
                (import "libc" "memory" (memory 1))
                {imports} {items} {canonical}
                (func $show (param i64 i64) (drop (call $random-keyed (local.get 0) (local.get 1))))
                (func $step (export "step") (param $callbacks i32) (param $count i32) {step}))
            (core instance $main (instantiate $main
                (with "libc" (instance $libc)) (with "host" (instance {exports}))))
            (func $step (param "callbacks" (list $callback))
                (canon lift (core func $main "step") {OPTIONS} {options}))
            {lifted}
            (instance $reactor (export "step" (func $step)) {optional_exports})
            (export "{REACTOR}" (instance $reactor))"#
        );
        if let Some((parts, arguments)) = &self.composition {
            text = format!(
                r#"{world} {parts} (component $main {text})
                (instance $main (instantiate $main {passed_on} {arguments}))
                (export "{REACTOR}" (instance $main "{REACTOR}"))"#
            );
        }
        wat::parse_str(format!("(component {text})")).unwrap_or_else(|error| panic!("{error}"))
    }
}

/// The exports of an instance type with these functions of the contract.
fn functions(interface: &str, names: &[&str]) -> String {
    let mut interfaces = WIT.interfaces.iter().map(|(_, interface)| interface);
    let functions = &interfaces.find(|i| i.name.as_deref() == Some(interface)).unwrap().functions;
    let export = |&name: &&str| {
        let wit_parser::Function { params, result, .. } = &functions[name];
        let parameters: String =
            params.iter().map(|p| format!(r#"(param "{}" {})"#, p.name, ty(p.ty))).collect();
        format!(r#"(export "{name}" (func {parameters} {}))"#, optional("(result ", *result, ")"))
    };
    names.iter().map(export).collect()
}

/// A component may use a record or a variant at its border only if it has imported a name for it.
fn named_type(definition: &wit_parser::TypeDef) -> Option<(&str, String)> {
    let (kind, parts): (_, String) = match &definition.kind {
        TypeDefKind::Record(record) => {
            let field = |f: &wit_parser::Field| format!(r#"(field "{}" {})"#, f.name, ty(f.ty));
            ("record", record.fields.iter().map(field).collect())
        }
        TypeDefKind::Variant(variant) => {
            let case =
                |c: &wit_parser::Case| format!(r#"(case "{}" {})"#, c.name, optional("", c.ty, ""));
            ("variant", variant.cases.iter().map(case).collect())
        }
        TypeDefKind::Enum(choices) => {
            ("enum", choices.cases.iter().map(|case| format!(r#" "{}""#, case.name)).collect())
        }
        _ => return None,
    };
    let name = definition.name.as_deref()?;
    let import = format!(
        r#"(type ${name}' ({kind} {parts})) (import "{name}" (type ${name} (eq ${name}')))"#
    );
    Some((name, import))
}

fn ty(of: Type) -> String {
    let Type::Id(id) = of else { return format!("{of:?}").to_lowercase() };
    match &WIT.types[id].kind {
        TypeDefKind::Type(same) => ty(*same),
        TypeDefKind::List(item) => format!("(list {})", ty(*item)),
        TypeDefKind::Option(item) => format!("(option {})", ty(*item)),
        TypeDefKind::Result(r) => {
            format!("(result {} {})", optional("", r.ok, ""), optional("(error ", r.err, ")"))
        }
        _ => format!("${}", WIT.types[id].name.as_deref().unwrap()),
    }
}

fn optional(before: &str, of: Option<Type>, after: &str) -> String {
    of.map_or(String::new(), |of| format!("{before}{}{after}", ty(of)))
}

/// What `$show` puts in the log.
pub fn shown(first: u64, second: u64) -> String {
    format!("random-keyed({first}, {second})")
}
