//! The C SDK passes the shared encoding vectors. Each becomes a statement of one federate.

use std::fs;

use serde_json::{Value, json};
use wasmfed_fom::{
    ArrayEncoding, Fom, Module,
    bindings::{Bindings, Body, Field, Role, Shape},
};

use crate::command::{Scratch, repository};

/// Each statement prints one line: bytes, or why there are none.
const PREAMBLE: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include "fom.h"

static Sample sample;

static void encode(wf_member member, const Sample *values) {
    const wf_part *part = &Sample_type.parts[member];
    wf_bytes bytes;
    const wf_exception *failure = WF_TRY(bytes = wf_encode(part->type, (char *)values + part->offset));
    for (size_t at = 0; at < bytes.size; at++) printf("%02x", bytes.data[at]);
    puts(failure ? failure->message : "");
}

// What is decoded is shown by encoding a copy of it, since no two values have the same bytes.
static void decode(wf_member member, wf_bytes bytes) {
    const wf_part *part = &Sample_type.parts[member];
    sample = (Sample){0};
    const wf_exception *failure = WF_TRY(wf_decode(part->type, bytes, (char *)&sample + part->offset));
    if (failure) puts(failure->message); else encode(member, Sample_copy(&sample));
}

void wf_join(wf_callbacks *on) {
    (void)on;
"#;

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn hex(value: &Value) -> String {
    text(value).replace(' ', "")
}

fn bytes(value: &Value) -> Vec<u8> {
    let hex = hex(value);
    let pairs = hex.as_bytes().chunks(2).map(|pair| str::from_utf8(pair).unwrap());
    pairs.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

fn string(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.iter().map(|byte| format!("\\{byte:03o}")).collect::<String>())
}

fn wf_bytes(value: &Value) -> String {
    format!("{{(const uint8_t *){}, {}}}", string(&bytes(value)), bytes(value).len())
}

/// Initialises the variable at `path`.
fn initializer(bindings: &Bindings, shape: &Shape, path: &str, value: &Value) -> String {
    let inner =
        |shape, step: &str, value| initializer(bindings, shape, &format!("{path}{step}"), value);
    let index = match shape {
        Shape::Named(index) => *index,
        Shape::Text(_) => return string(text(value).as_bytes()),
        Shape::Opaque | Shape::Raw => return wf_bytes(&value["hex"]),
        Shape::Array { element, encoding } => {
            let is_fixed = matches!(encoding, ArrayEncoding::Fixed(_));
            let step = if is_fixed { "[0]" } else { ".items[0]" };
            let items: Vec<_> =
                value.as_array().unwrap().iter().map(|one| inner(element, step, one)).collect();
            return match (items.len(), items.join(", ")) {
                (0, _) => "{0}".into(),
                (_, items) if is_fixed => format!("{{{items}}}"),
                (count, items) => format!("{{(__typeof__({path}{step})[]){{{items}}}, {count}}}"),
            };
        }
        _ => {
            let big =
                |big| format!("{}{}", text(big), if text(big).starts_with('-') { "" } else { "u" });
            return value.get("big").map_or(value.to_string(), big);
        }
    };
    let name = &bindings.datatypes[index].name;
    match &bindings.datatypes[index].body {
        Body::Enumeration { .. } => format!("{name}_{}", text(&value["name"]).to_uppercase()),
        Body::Record(fields) => {
            let fields = fields.iter().filter_map(|field| {
                let (step, held) = (format!(".{}", field.name), value["fields"].get(&field.name)?);
                Some(format!("{step} = {}, ", inner(&field.shape, &step, held)))
            });
            format!("{{{}}}", fields.collect::<String>())
        }
        Body::Variant(variant) => {
            let Some(case) = variant.cases.iter().find(|case| value["case"] == case.fom_name)
            else {
                return format!("{{.kind = {}}}", value["unknown"]);
            };
            let held = case.field.iter().map(|field| {
                let step = format!(".as.{}", field.name);
                let pointer = if case.boxed {
                    format!("&(__typeof__(*{path}{step}))")
                } else {
                    String::new()
                };
                format!("{step} = {pointer}{}", inner(&field.shape, &step, &value["value"]))
            });
            format!("{{.kind = {name}_{}, {}}}", case.name.to_uppercase(), held.collect::<String>())
        }
    }
}

fn member(vector: &Value) -> String {
    format!("Sample_{}", text(&vector["parameter"]).to_uppercase())
}

fn encode(bindings: &Bindings, vector: &Value) -> String {
    let mut fields = bindings.classes[0].members.iter().map(|member| &member.field);
    let Field { name, shape, .. } = fields.find(|one| vector["parameter"] == one.fom_name).unwrap();
    let value = initializer(bindings, shape, &format!("sample.{name}"), &vector["value"]);
    format!("encode({}, &(Sample){{.{name} = {value}}});\n", member(vector))
}

fn decode(vector: &Value) -> String {
    format!("decode({}, (wf_bytes){});\n", member(vector), wf_bytes(&vector["bytes"]))
}

/// Why the host's own decoder refuses a vector's bytes. Unlike an SDK, it takes any enumerator.
fn refusal(fom: &Fom, vector: &Value) -> Option<String> {
    let parameter = fom.find_parameter(1, text(&vector["parameter"])).unwrap();
    let datatype = fom.parameters()[parameter as usize].datatype;
    fom.decode(datatype, &bytes(&vector["bytes"])).err().map(|error| error.to_string())
}

/// The vector again for each way to cut its bytes short.
fn cuts(vector: &Value) -> impl Iterator<Item = Value> {
    let hex = hex(&vector["bytes"]);
    let cut = move |end| json!({"parameter": vector["parameter"], "bytes": hex[..2 * end]});
    (0..bytes(&vector["bytes"]).len()).map(cut)
}

fn read(name: &str) -> Vec<u8> {
    fs::read(repository("tests/vectors").join(name)).unwrap()
}

/// What a federate of these statements prints.
fn output_of(statements: &str) -> String {
    let folder = Scratch::kept("c-vectors");
    folder.write("vectors.xml", read("vectors.xml"));
    folder.write("vectors.c", format!("{PREAMBLE}{statements}wf_resign();\n}}\n"));
    folder.manifest("fom = ['vectors.xml']\n[[federate]]\nname = 'c'\nsource = 'vectors.c'");
    folder.run("--build --out run").exits(0);
    folder.read("run/output/base/c.txt")
}

#[test]
fn the_c_sdk_passes_the_encoding_vectors() {
    let vectors: Value = serde_json::from_slice(&read("vectors.json")).unwrap();
    let list = |name: &str| vectors[name].as_array().unwrap();
    let fom = Fom::merge(&[Module::parse("vectors.xml", &read("vectors.xml")).unwrap()]).unwrap();
    let spell = |role, name: &str| match role {
        Role::Field => name.to_lowercase(),
        _ => name.into(),
    };
    let bindings = Bindings::new(&fom, &spell).unwrap();

    let decodable = || list("exact").iter().chain(list("tolerated"));
    let short: Vec<_> = list("exact").iter().flat_map(cuts).collect();
    // A string in C cannot hold a NUL.
    let unencodable = || list("unencodable").iter().filter(|one| !one["value"].is_string());
    let statements = (decodable().map(|vector| encode(&bindings, vector) + &decode(vector)))
        .chain(list("malformed").iter().chain(&short).map(decode))
        .chain(unencodable().map(|vector| encode(&bindings, vector)));
    let output = output_of(&statements.collect::<String>());
    let mut lines = output.lines();

    for vector in decodable() {
        let (encoded, decoded) = (lines.next().unwrap(), lines.next().unwrap());
        assert!(decoded == encoded && !encoded.starts_with("cannot"), "{vector}: {decoded}");
        let is_exact = list("exact").contains(vector);
        assert_eq!(encoded == hex(&vector["bytes"]), is_exact, "{vector}: {encoded}");
    }
    for (vector, line) in list("malformed").iter().zip(&mut lines) {
        let cause = refusal(&fom, vector).unwrap_or("no enumerator has the value".into());
        assert!(line.contains(&cause), "{vector}: {line}, not {cause}");
    }
    for (vector, line) in short.iter().zip(&mut lines) {
        let cause = line.split_once(": ").map(|(_, cause)| cause.to_owned());
        assert_eq!(cause, refusal(&fom, vector), "{vector}");
    }
    for vector in unencodable() {
        assert!(lines.next().unwrap().starts_with("cannot encode"), "{vector}");
    }
    assert_eq!(lines.next(), None);
}
