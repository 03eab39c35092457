//! Any value survives encoding, and no bytes make a decoder panic.

use std::fmt::Debug;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wasmfed_encoding::*;

use crate::types::{Choice, Extended, Item, Record};

type Nested = VariableArray<
    Record<AsciiString, Extended<LengthlessArray<Item>>, Record<Octet, UnicodeString, Integer64Le>>,
>;

/// What decodes also encodes, to bytes that decode to the same.
fn settles<C: Codec<Value: PartialEq + Debug>>(bytes: &[u8]) {
    match C::decode(bytes) {
        Ok(value) => assert_eq!(C::decode(&C::encode(&value)), Ok(value)),
        Err(error) => assert!(error.offset <= bytes.len()),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1516),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn values_survive_and_damage_does_not_panic(
        value in vec((".{0,5}", prop::option::of(vec(any::<(i32, u8, ())>(), 0..3)), (any::<u8>(), ".{0,5}", any::<i64>())), 0..4),
        (at, byte) in any::<(prop::sample::Index, u8)>(),
    ) {
        let mut bytes = Nested::encode(&value);
        prop_assert_eq!(Nested::decode(&bytes), Ok(value));
        let at = at.index(bytes.len());
        prop_assert!(Nested::decode(&bytes[..at]).is_err());
        bytes[at] = byte;
        settles::<Nested>(&bytes);
    }

    #[test]
    fn any_bytes(bytes in vec(prop_oneof![6 => Just(0), 3 => 0..5u8, 1 => any::<u8>()], 0..24)) {
        settles::<Nested>(&bytes);
        settles::<LengthlessArray<Choice>>(&bytes);
        settles::<Record<Boolean, OpaqueData, Raw>>(&bytes);
        settles::<Record<NullTerminatedString, Padding<8>, FixedArray<Unsigned16Le, 3>>>(&bytes);
    }
}
