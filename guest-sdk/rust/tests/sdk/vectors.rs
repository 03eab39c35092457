//! The encoding vectors that the SDKs of all languages pass.

use std::panic::catch_unwind;

use serde_json::Value;
use wasmfed_sdk::{
    Class,
    encoding::{Codec, Error, Writer},
};

use crate::datatypes::bytes;

wasmfed_sdk::fom!("../../tests/vectors/vectors.xml");

fn vectors(list: &str) -> Vec<Value> {
    let file = include_str!("../../../../tests/vectors/vectors.json");
    serde_json::from_str::<Value>(file).unwrap()[list].as_array().unwrap().clone()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// The place of a vector's parameter, and a sample in which just that one has been decoded.
fn decode(vector: &Value) -> Result<(usize, Sample), Error> {
    let is_named = |member| format!("{member:?}") == text(&vector["parameter"]);
    let (field, mut sample) = (Sample::all().iter().position(is_named).unwrap(), Sample::default());
    sample.decode_field(field, &bytes(text(&vector["bytes"])))?;
    Ok((field, sample))
}

/// What follows `value` in `shown`, if that opens with it as `Debug` writes it.
fn after<'a>(shown: &'a str, value: &Value) -> Option<&'a str> {
    let tagged = |key| value.get(key);
    let word = if let Some(elements) = value.as_array() {
        let element = |rest: &'a str, one| after(rest.trim_start_matches(", "), one);
        return elements.iter().try_fold(shown.strip_prefix('[')?, element)?.strip_prefix(']');
    } else if let Some(fields) = tagged("fields") {
        let field = |rest: &'a str, _| {
            let (name, rest) = rest.trim_start_matches(", ").split_once(": ")?;
            after(rest, fields.get(name)?)
        };
        let rest = shown.strip_prefix(&format!("{} {{ ", text(&value["record"])))?;
        return fields.as_object()?.iter().try_fold(rest, field)?.strip_prefix(" }");
    } else if let Some(held) = tagged("value") {
        let rest = shown.strip_prefix(&format!("{}(", text(&value["case"])))?;
        return after(rest, held)?.strip_prefix(')');
    } else if let Some(hex) = tagged("hex") {
        format!("{:?}", bytes(text(hex)))
    } else if let Some(number) = tagged("unknown") {
        format!("Unknown({number})")
    } else if let Some(word) = tagged("big").or(tagged("name")).or(tagged("case")) {
        text(word).to_owned()
    } else {
        value.as_str().map_or_else(|| value.to_string(), |text| format!("{text:?}"))
    };
    shown.strip_prefix(&word)
}

#[test]
fn bytes_are_decoded_as_their_values() {
    for vector in [vectors("exact"), vectors("tolerated")].concat() {
        let shown = format!("{:?}", decode(&vector).unwrap().1);
        // Of like names, the sample's own is the one outside all inner braces.
        let label = format!(" {}: ", text(&vector["parameter"]));
        let is_outer =
            |at| shown[..at].matches('{').count() == shown[..at].matches('}').count() + 1;
        let (at, _) = shown.match_indices(&label).find(|&(at, _)| is_outer(at)).unwrap();
        let rest = after(&shown[at + label.len()..], &vector["value"]);
        assert!(rest.is_some_and(|rest| rest.starts_with([',', ' '])), "{vector}: {shown}");
    }
}

#[test]
fn values_are_encoded_as_their_bytes() {
    for vector in vectors("exact") {
        let ((field, sample), mut out) = (decode(&vector).unwrap(), Writer::new());
        sample.encode_field(field, &mut out);
        assert_eq!(out.as_bytes(), bytes(text(&vector["bytes"])), "{vector}");
    }
}

#[test]
fn malformed_bytes_are_refused() {
    for vector in vectors("malformed") {
        let kind = format!("{:?}", decode(&vector).unwrap_err().kind);
        assert!(kind.starts_with(text(&vector["error"])), "{vector}: {kind}");
    }
}

#[test]
fn what_the_fom_cannot_express_is_not_encoded() {
    let label = Rpr { label: "a\0b".into(), ..Rpr::default() };
    let counted = Counted { side: 2, cells: vec![5], marks: vec![7, 8], last: 8 };
    let [first, second] = &vectors("unencodable")[..] else { panic!("a vector has no test") };
    assert_eq!(label.label, text(&first["value"]));
    assert_eq!(after(&format!("{counted:?}"), &second["value"]), Some(""));
    assert!(catch_unwind(|| Rpr::encode(&label)).is_err());
    assert!(catch_unwind(|| Counted::encode(&counted)).is_err());
}
