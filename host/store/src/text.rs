//! Keeps text that a model wrote from acting on the terminal or spreadsheet that shows it, and
//! gives a name one spelling.

use std::{borrow::Cow, fmt::Write};

use icu_normalizer::{ComposingNormalizerBorrowed, properties::CanonicalCombiningClassMapBorrowed};

/// `name` in Unicode's NFC. macOS stores the accents in a file's name apart from their letters.
pub fn composed(name: &str) -> Cow<'_, str> {
    ComposingNormalizerBorrowed::new_nfc().normalize(name)
}

/// Whether `c` is a letter or a digit, or an accent on the one before it.
pub(crate) fn is_letter_like(c: char) -> bool {
    c.is_alphanumeric() || CanonicalCombiningClassMapBorrowed::new().get_u8(c) != 0
}

/// Whether a terminal would act on `c`, or reorder the text around it, and not just show it.
fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` on one line, with every control character spelt out as an escape such as `\u{1b}`.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_active(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// The same JSON value, with escapes for the control characters that JSON allows in a string.
pub fn printable_json(json: &str) -> String {
    if json.is_ascii() && !json.contains('\x7f') {
        return json.to_owned();
    }
    let mut shown = String::with_capacity(json.len());
    for c in json.chars() {
        if c > '~' && is_active(c) {
            write!(shown, "\\u{:04x}", u32::from(c)).expect("a string takes any text");
        } else {
            shown.push(c);
        }
    }
    shown
}

/// `text` as a CSV cell: an apostrophe goes before whatever would start a formula.
///
/// Where the list separator is a semicolon, a spreadsheet starts a new cell after each one, even
/// between quotes. So what follows a semicolon is guarded too.
pub(crate) fn cell(text: &str) -> String {
    let guard = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { format!("'{part}") } else { part.to_owned() }
    };
    printable(text).split(';').map(guard).collect::<Vec<_>>().join(";")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelt_out() {
        assert_eq!(printable("é\x1b[2J\r\n\u{9b}\u{202e}"), r"é\u{1b}[2J\r\n\u{9b}\u{202e}");
    }

    #[test]
    fn escaped_json_keeps_its_value() {
        let text = "é\x1b\x7f\u{9b}\u{202e}";
        let json = printable_json(&serde_json::to_string(text).unwrap());
        assert!(!json.chars().any(is_active));
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    }

    #[test]
    fn no_cell_starts_a_formula() {
        for (text, expected) in [
            ("policy=normal", "policy=normal"),
            ("=1+1", "'=1+1"),
            (" @SUM(A1)", "' @SUM(A1)"),
            ("-2", "'-2"),
            ("\t=1", r"\t=1"),
            ("a;+1;b", "a;'+1;b"),
        ] {
            assert_eq!(cell(text), expected);
        }
    }
}
