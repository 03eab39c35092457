//! Each way for bytes to be wrong.

use wasmfed_encoding::*;

use crate::hex;
use crate::types::Extended;

#[track_caller]
fn refused<C: Codec>(bytes: &str, kind: ErrorKind) {
    assert_eq!(C::decode(&hex(bytes)).err().map(|error| error.kind), Some(kind));
}

#[test]
fn a_length_is_not_believed() {
    // Were it believed, this would ask for 16 TiB.
    refused::<VariableArray<FixedArray<Float64Be, 1024>>>("7fffffff", ErrorKind::Truncated);
    refused::<OpaqueData>("7fffffff 00", ErrorKind::Truncated);
    refused::<UnicodeString>("7fffffff 0041", ErrorKind::Truncated);
    refused::<Extended<Octet>>("00000001 7fffffff 00", ErrorKind::Truncated);
    refused::<AsciiString>("ffffffff", ErrorKind::NegativeLength(-1));
}

#[test]
fn arrays_of_nothing_end() {
    refused::<VariableArray<FixedArray<Octet, 0>>>("7fffffff", ErrorKind::TooManyEmptyValues);
    refused::<LengthlessArray<Padding<4>>>("00", ErrorKind::TooManyEmptyValues);
}

#[test]
fn too_few_or_too_many_bytes() {
    refused::<Float64Be>("3fc00000", ErrorKind::Truncated);
    refused::<NullTerminatedString>("4142", ErrorKind::Truncated);
    refused::<Float32Be>("3ff00000 00000000", ErrorKind::TrailingBytes(4));
    refused::<AsciiString>("00000001 41 42", ErrorKind::TrailingBytes(1));
}

#[test]
fn values_that_mean_nothing() {
    refused::<Boolean>("00000002", ErrorKind::UnknownEnumerator(2));
    refused::<UnicodeString>("00000001 d834", ErrorKind::InvalidUtf16);
}

#[test]
#[should_panic(expected = "cannot hold a NUL")]
fn a_null_terminated_string_is_never_cut_short_in_silence() {
    NullTerminatedString::encode(&"a\0b".into());
}
