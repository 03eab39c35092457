//! Values by datatype: the standard's layouts, RPR's, and what people get wrong.

use wasmfed_encoding::ErrorKind;
use wasmfed_fom::Value::{self, Array, Bool, Bytes, Float, Integer, Text};

use crate::{DATATYPES, load};

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Record(fields.map(|(name, value)| (name.to_owned(), value)).into())
}

#[test]
fn vectors_decode_and_encode() {
    let fom = load(&[DATATYPES]).unwrap();
    assert!(fom.warnings().is_empty(), "{:?}", fom.warnings());
    let items = "[{Count: 0, Code: 48}, {Count: 42, Code: 49}]";
    for (name, bytes, shown) in [
        ("HLAboolean", "00000001", "true"),
        ("HLAASCIIstring", "00000003 55464f", r#""UFO""#),
        ("HLAunicodeString", "00000002 0048 0069", r#""Hi""#),
        ("HLAopaqueData", "0000000b 48656c6c6f20576f726c64", "0x48656c6c6f20576f726c64"),
        ("Rising", "41 000000 00000001 40091eb851eb851f", "{A: 65, B: true, C: 3.14}"),
        ("Falling", "40091eb851eb851f 00000001 41", "{C: 3.14, B: true, A: 65}"),
        ("Floats", "00000001 00000000 40091eb851eb851f", "[3.14]"),
        ("Floats", "00000000", "[]"),
        ("TwoItems", "00000000 30 000000 0000002a 31", items),
        ("Choice", "01 000000 0000002a", r#"{Tag: "Number", Number: 42}"#),
        ("Choice", "02 000000 aabb", r#"{Tag: "Pair", Pair: {A: 170, B: 187}}"#),
        ("Choice", "03 000000 0102", r#"{Tag: "Twin", Pair: {A: 1, B: 2}}"#),
        ("Choice", "00", r#"{Tag: "Nothing"}"#),
        ("Choice", "05 000000 ff", r#"{Tag: "Spare", Other: -1}"#),
        ("Tag", "06", "6"),
        ("Word", "feff", "65534"),
        ("HLAinteger64LE", "feffffffffffffff", "-2"),
        ("HLAfloat32LE", "0000c03f", "1.5"),
        ("Metres", "3fc00000", "1.5"),
        ("Owner", "00000001 41", r#""A""#),
        ("Tree", "00000002 00000000 00000001 00000000", "[[], [[]]]"),
        ("Items", "00000000 30 000000 0000002a 31", items),
        ("Padded", "4100 0000 4200 0000", r#"{First: "A", Second: "B"}"#),
        ("Counted", "01 00 0700 0800 09", "{N: 1, Words: [7, 8], Last: 9}"),
        ("Extended", "03 000000 00000004 0100 0200", r#"{Tag: "Twin", Words: [1, 2]}"#),
        ("Extended", "00 000000 00000000", r#"{Tag: "Nothing"}"#),
    ] {
        let datatype = fom.find_datatype(name).unwrap();
        let value = fom.decode(datatype, &hex(bytes)).unwrap();
        assert_eq!(value.to_string(), shown, "{name}");
        assert_eq!(fom.encode(datatype, &value).unwrap(), hex(bytes), "{name}");
    }
}

#[test]
fn an_extended_variant_skips_an_alternative_that_it_does_not_know() {
    let fom = load(&[DATATYPES]).unwrap();
    let value = fom.decode(fom.find_datatype("Extended"), &hex("63 000000 00000002 abcd"));
    assert_eq!(value, Ok(record([("Tag", Integer(99))])));
}

#[test]
fn without_a_datatype_a_value_is_bytes() {
    let fom = load(&[DATATYPES.replace("\"HLAinteger32BE\"", "\"Elsewhere\"")]).unwrap();
    for datatype in [None, fom.find_datatype("TwoItems")] {
        assert_eq!(fom.decode(datatype, &[1, 2]), Ok(Bytes(vec![1, 2])));
        assert_eq!(fom.encode(datatype, &Array(vec![Integer(1)])), Ok(vec![1]));
        assert!(fom.encode(datatype, &Integer(1)).is_err());
    }
}

#[test]
fn a_lengthless_array_never_swallows_what_follows_it() {
    let uncounted = DATATYPES.replace("RPRlengthlessArrayLength=N*N+1", "");
    let repeated = DATATYPES.replace(r#"dataType="Tree""#, r#"dataType="Items""#);
    for (file, name) in [(uncounted, "Counted"), (repeated, "Tree")] {
        let fom = load(&[file]).unwrap();
        let [warning] = fom.warnings() else { panic!("{:?}", fom.warnings()) };
        assert!(warning.message().contains(&format!("lengthless array in `{name}`")));
        assert_eq!(fom.decode(fom.find_datatype(name), &[1, 2]), Ok(Bytes(vec![1, 2])));
    }
}

#[test]
fn people_may_write_fields_in_any_order_and_integers_for_floats() {
    let fom = load(&[DATATYPES]).unwrap();
    let value = record([("C", Integer(2)), ("A", Integer(1)), ("B", Bool(false))]);
    let bytes = hex("01 000000 00000000 4000000000000000");
    assert_eq!(fom.encode(fom.find_datatype("Rising"), &value), Ok(bytes));
}

#[test]
fn a_value_that_does_not_fit_says_where_and_why() {
    let fom = load(&[DATATYPES]).unwrap();
    let item = |code| record([("Count", Integer(0)), ("Code", Integer(code))]);
    let counted = record([("N", Integer(1)), ("Words", Array(vec![])), ("Last", Integer(0))]);
    for (name, value, message) in [
        (
            "Items",
            Array(vec![item(1), item(256)]),
            "in `[1].Code`: expected an integer from 0 to 255, but found 256",
        ),
        ("TwoItems", Array(vec![]), "expected an array of length 2, but found []"),
        (
            "Item",
            record([("Cuont", Integer(0))]),
            "there is no field `Cuont` here; did you mean `Count`?",
        ),
        ("Item", record([("Count", Integer(0))]), "the field `Code` is missing"),
        ("Tag", Text("Piar".into()), "`Tag` has no enumerator `Piar`; did you mean `Pair`?"),
        (
            "Choice",
            record([("Tag", Integer(0)), ("Number", Integer(1))]),
            "there is no field `Number` here",
        ),
        ("Metres", Float(1e300), "expected a number that fits a 32-bit float, but found 1e300"),
        ("Name", Text("a\0".into()), r#"expected a string without NUL, but found "a\0""#),
        ("Counted", counted, "in `Words`: expected an array of length 2, but found []"),
    ] {
        assert_eq!(fom.encode(fom.find_datatype(name), &value).unwrap_err().to_string(), message);
    }
}

#[test]
fn bad_bytes_are_refused() {
    let fom = load(&[DATATYPES]).unwrap();
    for (name, bytes, kind) in [
        ("Floats", hex("7fffffff"), ErrorKind::Truncated),
        ("Metres", hex("3fc00000 00000000"), ErrorKind::TrailingBytes(4)),
        ("Tokens", hex("7fffffff"), ErrorKind::TooManyEmptyValues),
        ("Tree", hex("00000001").repeat(100_000), ErrorKind::TooDeep),
    ] {
        assert_eq!(fom.decode(fom.find_datatype(name), &bytes).unwrap_err().kind, kind);
    }
}
