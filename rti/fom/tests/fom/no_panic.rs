//! Whatever the input, parsers and decoders give a result or an error that can be shown.

use std::sync::LazyLock;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use wasmfed_fom::Fom;

use crate::{DATATYPES, HLA_13, HLA_2000, HLA_2010, load};

const FILES: &[&str] = &[HLA_2010, HLA_2000, HLA_13, DATATYPES];
const OPENINGS: &[&[u8]] = &[b"", b"<", b"(FED ", b"\xff\xfe"];
const SCRAPS: &[&str] =
    &["", "<", ">", "(", ")", "\"", "&", ";", "é", "\0", "\n", "<!ENTITY", "<!--"];

fn exercise(files: &[&[u8]], data: &[u8]) {
    let reports = match load(files) {
        Ok(fom) => {
            (0..fom.datatypes().len() as u32).for_each(|datatype| round_trip(&fom, datatype, data));
            fom.warnings().to_vec()
        }
        Err(error) => vec![error],
    };
    for report in reports {
        let place = report.location();
        assert!(place.source_text().get(place.span()).is_some());
        assert!(report.to_string().starts_with(place.file()));
    }
}

/// What decodes also encodes, to bytes that decode to the same.
fn round_trip(fom: &Fom, datatype: u32, data: &[u8]) {
    let Ok(value) = fom.decode(datatype, data) else { return };
    let bytes = fom.encode(datatype, &value).unwrap();
    // As text, since NaN differs from itself.
    assert_eq!(fom.decode(datatype, &bytes).unwrap().to_string(), value.to_string());
}

/// Mostly small numbers, which get past lengths and discriminants.
fn data() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![6 => Just(0), 3 => 0..5u8, 1 => any::<u8>()], 0..24)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1516),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes(opening in select(OPENINGS), rest in vec(any::<u8>(), 0..64)) {
        exercise(&[&[opening, &rest].concat()], &[]);
    }

    #[test]
    fn damaged_files(file in select(FILES), edits in vec((any::<Index>(), 0..40usize, select(SCRAPS)), 1..4)) {
        let mut bytes = file.as_bytes().to_vec();
        for (at, length, scrap) in edits {
            let start = at.index(bytes.len());
            bytes.splice(start..(start + length).min(bytes.len()), scrap.bytes());
        }
        exercise(&[&bytes], &[]);
    }

    /// The XML stays well formed, so these reach merging and the datatypes.
    #[test]
    fn files_with_their_values_mixed_up(
        file in select(&[HLA_2000, DATATYPES][..]),
        copies in vec(any::<(Index, Index)>(), 1..4),
        data in data(),
    ) {
        let mut pieces: Vec<_> = file.split('"').collect();
        let values = pieces.len() / 2;
        for (to, from) in copies {
            pieces[2 * to.index(values) + 1] = pieces[2 * from.index(values) + 1];
        }
        let mixed = pieces.join("\"");
        exercise(&[mixed.as_bytes()], &data);
        exercise(&[file.as_bytes(), mixed.as_bytes()], &[]);
    }

    #[test]
    fn any_data(data in data()) {
        static FOM: LazyLock<Fom> = LazyLock::new(|| load(&[DATATYPES]).unwrap());
        (0..FOM.datatypes().len() as u32).for_each(|datatype| round_trip(&FOM, datatype, &data));
    }
}
