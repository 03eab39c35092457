//! Layouts whose bytes are known.

use std::fmt::Debug;

use wasmfed_encoding::*;

use crate::hex;
use crate::types::{Choice, Extended, Item, Record};

#[expect(clippy::approx_constant, reason = "the published vectors use this number")]
const FLOAT: f64 = 3.14;

#[track_caller]
fn check<C: Codec<Value: PartialEq + Debug>>(value: C::Value, bytes: &str) {
    assert_eq!(C::encode(&value), hex(bytes));
    assert_eq!(C::decode(&hex(bytes)), Ok(value));
}

#[test]
fn numbers_in_both_byte_orders() {
    check::<Integer8>(-2, "fe");
    check::<Integer16Be>(-2, "fffe");
    check::<Integer16Le>(-2, "feff");
    check::<Integer32Be>(-2, "fffffffe");
    check::<Integer32Le>(-2, "feffffff");
    check::<Integer64Be>(-2, "fffffffffffffffe");
    check::<Integer64Le>(-2, "feffffffffffffff");
    check::<Unsigned16Be>(1, "0001");
    check::<Unsigned16Le>(1, "0100");
    check::<Unsigned32Be>(1, "00000001");
    check::<Unsigned32Le>(1, "01000000");
    check::<Unsigned64Be>(1, "0000000000000001");
    check::<Unsigned64Le>(1, "0100000000000000");
    check::<Float32Be>(1.5, "3fc00000");
    check::<Float32Le>(1.5, "0000c03f");
    check::<Float64Be>(FLOAT, "40091eb851eb851f");
    check::<Float64Le>(FLOAT, "1f85eb51b81e0940");
}

#[test]
fn booleans_strings_and_opaque_data() {
    check::<Boolean>(true, "00000001");
    check::<BooleanIn<Octet>>(false, "00");
    check::<AsciiString>("UFO".into(), "00000003 55464f");
    check::<UnicodeString>("Hi".into(), "00000002 0048 0069");
    check::<UnicodeString>("𝄞".into(), "00000002 d834 dd1e");
    check::<OpaqueData>(b"Hello World".into(), "0000000b 48656c6c6f20576f726c64");
    check::<Raw>(vec![1, 2], "0102");
    assert_eq!(AsciiString::decode(&hex("00000001 e9")), Ok("é".into()));
}

#[test]
fn a_record_is_padded_between_its_fields_only() {
    check::<Record<Octet, Boolean, Float64Be>>(
        (0x41, true, FLOAT),
        "41 000000 00000001 40091eb851eb851f",
    );
    check::<Record<Float64Be, Boolean, Octet>>((FLOAT, true, 0x41), "40091eb851eb851f 00000001 41");
}

#[test]
fn only_a_variable_array_has_a_length() {
    check::<VariableArray<Float64Be>>(vec![FLOAT], "00000001 00000000 40091eb851eb851f");
    check::<FixedArray<Item, 2>>([(0, 0x30, ()), (42, 0x31, ())], "00000000 30 000000 0000002a 31");
}

#[test]
fn a_variant_is_padded_for_its_widest_alternative() {
    check::<Choice>(Choice::Number(42), "01 000000 0000002a");
    check::<Choice>(Choice::Pair([0xaa, 0xbb]), "02 000000 aabb");
}

#[test]
fn an_empty_array_is_read_with_or_without_padding() {
    check::<VariableArray<Float64Be>>(vec![], "00000000");
    assert_eq!(VariableArray::<Float64Be>::decode(&[0; 8]), Ok(vec![]));
}

#[test]
fn rpr_encodings() {
    check::<NullTerminatedString>("UFO".into(), "55464f00");
    check::<LengthlessArray<Item>>(vec![(1, 2, ()), (3, 4, ())], "00000001 02 000000 00000003 04");
    check::<Record<Octet, Padding<4>, Octet>>((1, (), 2), "01 000000 02");
    check::<Record<Integer32Be, Octet, Padding<8>>>((1, 2, ()), "00000001 02 000000");
    check::<Extended<Integer16Be>>(Some(7), "00000001 00000002 0007");
    check::<Extended<Integer16Be>>(None, "00000000 00000000");
}

#[test]
fn an_extended_variant_bounds_its_alternative() {
    type Wrapped = Record<Octet, Extended<LengthlessArray<Octet>>, Octet>;
    check::<Wrapped>((1, Some(vec![2, 3]), 4), "01 00000000000000 00000001 00000002 0203 04");
    let unknown = hex("01 00000000000000 00000063 00000002 0203 04");
    assert_eq!(Wrapped::decode(&unknown), Ok((1, None, 4)));
}
