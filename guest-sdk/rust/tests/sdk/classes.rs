//! Generated classes: inheritance, names and the encoding of their members.

use wasmfed_sdk::{encoding::Writer, prelude::*};

use crate::model::*;

fn members<C: Class>() -> String {
    format!("{:?}", C::all())
}

#[test]
fn a_class_has_its_ancestors_members() {
    assert_eq!(members::<Vehicle>(), "[Colour, HLAprivilegeToDeleteObject]");
    assert_eq!(members::<Tanker>(), "[Colour, call-sign, Cargo, HLAprivilegeToDeleteObject]");
    assert_eq!(format!("{:?}", Tanker::CALL_SIGN), "call-sign");
    assert_eq!(Object::<Tanker>::from_handle(7).upcast::<Vehicle>(), Object::from_handle(7));
}

#[test]
fn classes_of_one_name_stay_apart() {
    assert_eq!(members::<ShipInteraction>(), "[Item]");
    assert_eq!(members::<ShipReport>(), "[Item]");
    assert_eq!(members::<Report>(), "[]");
}

#[test]
fn each_member_has_its_own_encoding() {
    let sent = Tanker { colour: Colour::Grey, call_sign: "A".into(), cargo: vec![1, 2, 3] };
    let mut received = Tanker::default();
    let expected: [&[u8]; 3] = [&[7, 0], &[0, 0, 0, 1, b'A'], &[1, 2, 3]];
    for (field, bytes) in expected.into_iter().enumerate() {
        let mut out = Writer::new();
        sent.encode_field(field, &mut out);
        assert_eq!(out.as_bytes(), bytes);
        received.decode_field(field, bytes).unwrap();
    }
    assert_eq!(received, sent);
}
