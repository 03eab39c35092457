//! Generated datatypes against known bytes, in both directions.

use std::fmt::Debug;

use wasmfed_sdk::encoding::{Codec, ErrorKind};

use crate::model::*;

pub fn bytes(hex: &str) -> Vec<u8> {
    let hex = hex.replace(' ', "");
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

#[track_caller]
fn assert_encodes<T: Codec<Value = T> + Debug + PartialEq>(value: T, hex: &str) {
    assert_eq!(T::encode(&value), bytes(hex));
    assert_eq!(T::decode(&bytes(hex)), Ok(value));
}

#[test]
fn predefined_datatypes() {
    assert_encodes(Standard { flag: true }, "00000001");
    assert_encodes(Ascii { text: "UFO".into() }, "00000003 55464f");
    assert_encodes(Unicode { text: "Hi".into() }, "00000002 0048 0069");
    assert_encodes(Opaque { data: b"Hello World".into() }, "0000000b 48656c6c6f20576f726c64");
}

#[test]
fn records_and_arrays_pad_before_items_and_never_after() {
    let real = 314.0 / 100.0;
    assert_encodes(Rising { octet: 0x41, flag: true, real }, "41 000000 00000001 40091eb851eb851f");
    assert_encodes(Falling { real, flag: true, octet: 0x41 }, "40091eb851eb851f 00000001 41");
    assert_encodes(Varying { reals: vec![real] }, "00000001 00000000 40091eb851eb851f");
    let items = [Item { number: 0, octet: 0x30 }, Item { number: 42, octet: 0x31 }];
    assert_encodes(Fixed { items }, "00000000 30 000000 0000002a 31");
}

#[test]
fn a_variant_pads_to_its_widest_alternative() {
    assert_encodes(Choice::Number(42), "01 000000 0000002a");
    assert_encodes(Choice::Pair(Pair { first: 0xaa, second: 0xbb }), "02 000000 aabb");
    assert_encodes(Choice::Nothing, "03");
}

#[test]
fn an_enumeration_keeps_its_values_and_aliases() {
    assert_encodes(Colour::DeepRed, "feff");
    assert_encodes(Colour::Gray, "0700");
    assert_encodes(Colour::_3d, "0900");
    assert_eq!(Colour::Gray, Colour::Grey);
}

#[test]
fn an_unlisted_enumerator_is_refused() {
    assert_eq!(Colour::decode(&[8, 0]).unwrap_err().kind, ErrorKind::UnknownEnumerator(8));
    assert_eq!(Choice::decode(&[9]).unwrap_err().kind, ErrorKind::UnknownEnumerator(9));
}

#[test]
fn rpr_arrays_and_padding() {
    let value = Rpr { label: "ab".into(), flag: true, rest: vec![1, 2] };
    assert_encodes(value, "616200 00 01 000000 0001 0002");
}

#[test]
fn an_extended_variant_passes_over_what_it_does_not_know() {
    assert_encodes(Extended::Number(42), "01 000000 00000004 0000002a");
    assert_encodes(Extended::Nothing, "03 000000 00000000");
    assert_eq!(Extended::decode(&bytes("09 000000 00000002 beef")), Ok(Extended::Unknown(9)));
}

#[test]
fn datatypes_may_contain_themselves() {
    let twig = Tree { leaf: 2, branches: Vec::new() };
    assert_encodes(Tree { leaf: 1, branches: vec![twig] }, "01 000000 00000001 02 000000 00000000");
    assert_encodes(Nested::Number(Box::new(Nested::Nothing(5))), "01 03 05");
    assert_eq!(Nested::decode(&[1; 1000]).unwrap_err().kind, ErrorKind::TooDeep);
}

#[test]
fn every_datatype_has_a_default() {
    assert_eq!(Long::default().octets, [0; 100]);
    assert_eq!(Colour::default(), Colour::DeepRed);
    assert_eq!(Nested::default(), Nested::Pair(0));
    assert_eq!(Option::default().type_, 0);
}
