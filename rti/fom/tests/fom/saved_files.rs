//! A file as people really save it reads like a clean one.

use wasmfed_fom::{TextError, decode_text};

use crate::{HLA_13, HLA_2000, HLA_2010, contents, load};

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let windows = |character| match character {
        '€' => 0x80,
        '’' => 0x92,
        other => u8::try_from(other).unwrap(),
    };
    let mut all = vec![text.into(), marked.clone().into(), text.chars().map(windows).collect()];
    for text in [text, &marked] {
        all.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        all.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    all
}

#[track_caller]
fn assert_reads_like(clean: &str, saved: impl AsRef<[u8]>) {
    assert_eq!(contents(&load(&[saved]).unwrap()), contents(&load(&[clean]).unwrap()));
}

#[test]
fn any_encoding_with_any_line_ends() {
    for clean in [HLA_2010, HLA_2000, HLA_13] {
        for line_end in ["\n", "\r\n", "\r"] {
            for saved in encodings(&clean.replace('\n', line_end)) {
                assert_reads_like(clean, saved);
            }
        }
    }
}

#[test]
fn a_mistake_has_the_same_place_in_any_encoding() {
    let text = "<objectModel>\r\n<!-- é --><objcts/></objectModel>";
    for saved in encodings(text) {
        assert_eq!(load(&[saved]).unwrap_err().location().to_string(), "a.xml:2:12");
    }
}

#[test]
fn comments_and_character_data() {
    let saved = HLA_2010
        .replace("<name>Vessel", "<name><!-- was Ship -->Ves<!-- <name>Boat</name> -->sel")
        .replace("Draught", "<![CDATA[Draught]]>")
        .replace("<objects>", "<?editor fold?><objects><!-- <objectClass/> -->");
    assert_reads_like(HLA_2010, saved);
}

#[test]
fn a_namespace_prefix() {
    let (declaration, body) = HLA_2010.split_once('\n').unwrap();
    let body = body.replace('<', "<hla:").replace("<hla:/", "</hla:").replace("xmlns", "xmlns:hla");
    assert_reads_like(HLA_2010, format!("{declaration}{body}"));
}

#[test]
fn a_tools_own_elements() {
    let extension = r#"<objects><tool:objectClass xmlns:tool="urn:tool" x="1"/>"#;
    assert_reads_like(HLA_2010, HLA_2010.replace("<objects>", extension));
}

#[test]
fn stray_spaces() {
    let mut saved = format!("\n  {HLA_2010}\n\n");
    for tag in ["name", "dataType", "order", "dimension", "upperBound"] {
        saved = saved.replace(&format!("<{tag}>"), &format!("<{tag}>\n\t "));
        saved = saved.replace(&format!("</{tag}>"), &format!("\u{a0} </{tag}>"));
    }
    assert_reads_like(HLA_2010, saved);
    assert_reads_like(HLA_2000, HLA_2000.replace("\"Berth\"", "\" Berth \""));
}

#[test]
fn an_internal_entity() {
    let saved = HLA_2000.replace("\"hla.dtd\"", r#""hla.dtd" [<!ENTITY berths "12">]"#);
    assert_reads_like(HLA_2000, saved.replace("Bound=\"12\"", "Bound=\"&berths;\""));
}

#[test]
fn what_is_not_text_is_refused() {
    assert_eq!(decode_text(b"\0asm\x01\0\0\0"), Err(TextError::Binary));
    assert_eq!(decode_text(b"\xff\xfea\0b"), Err(TextError::Malformed("UTF-16LE")));
}
