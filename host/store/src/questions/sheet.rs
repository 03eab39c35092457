//! CSV as spreadsheets save it: with any separator, and numbers in any country's style.

use std::ops::Range;

use crate::{Diagnostic, Place};

/// The separators that spreadsheets write.
pub(super) const SEPARATORS: [u8; 4] = *b",;\t|";

/// A cell's text, without the space around it, and where it is in the file.
pub(super) struct Cell {
    pub text: String,
    pub span: Range<usize>,
}

/// The rows in which anything is written.
pub(super) fn rows(text: &str, separator: u8) -> impl Iterator<Item = Vec<Cell>> {
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader.delimiter(separator).has_headers(false).flexible(true);
    // Text in memory, with rows of any length, gives the reader nothing to fail on.
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    let rows = records.map(move |record| {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let mut rest = text[text.floor_char_boundary(start)..].trim_start_matches('\n');
        let cell = |content: &str| {
            let (start, is_quoted) = (text.len() - rest.len(), rest.starts_with('"'));
            let quotes = if is_quoted { 2 + content.matches('"').count() } else { 0 };
            let length = content.len() + quotes;
            rest = &rest[rest.ceil_char_boundary(length + 1)..];
            let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
            Cell { text: content.trim_matches(is_blank).to_owned(), span: start..start + length }
        };
        record.iter().map(cell).collect::<Vec<_>>()
    });
    rows.filter(|row| row.iter().any(|cell| !cell.text.is_empty()))
}

/// A quote that is never closed would swallow the rest of the file.
pub(super) fn check_closed(last: &Cell, file: &Place) -> Result<(), Diagnostic> {
    let place = file.to(last.span.clone());
    let written = &place.text[place.span.clone()];
    if written.starts_with('"') && written.matches('"').count() % 2 == 1 {
        return Err(Diagnostic::new("this quote is never closed").at(place));
    }
    Ok(())
}

/// Which of `.` and `,` a file's numbers have before their fractions, if that is known.
#[derive(Clone, Copy)]
pub(super) struct Notation(Option<char>);

impl Notation {
    /// Goes by those numbers that can be read in only one way, and without any, by `usual`.
    pub fn infer<'a>(numbers: impl Iterator<Item = &'a str>, usual: Option<char>) -> Self {
        let mut marks = numbers.filter_map(|text| match readings(text) {
            [Some(_), None] => Some('.'),
            [None, Some(_)] => Some(','),
            _ => None,
        });
        Self(marks.next().map_or(usual, |first| marks.all(|mark| mark == first).then_some(first)))
    }

    /// A number as a manifest would have it. Other text stays as it is.
    pub fn plain(self, text: &str) -> Result<String, Diagnostic> {
        match (readings(text), self.0) {
            ([Some(point), Some(comma)], None) if point != comma => Err(Diagnostic::new(format!(
                "`{text}` is ambiguous: it could be {point} or {comma}"
            ))
            .help("leave out the thousands separator, or add a 0 to the decimals")),
            ([_, Some(number)], Some(',')) | ([Some(number), _] | [_, Some(number)], _) => {
                Ok(number)
            }
            ([None, None], _) => Ok(text.to_owned()),
        }
    }
}

/// What `text` means with a decimal point, and with a decimal comma.
fn readings(text: &str) -> [Option<String>; 2] {
    let text = text.replace('−', "-");
    [reading(&text, '.', ','), reading(&text, ',', '.')]
}

fn reading(text: &str, mark: char, thousands: char) -> Option<String> {
    let (sign, text) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let groups: Vec<_> = whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let is_well_grouped = groups.len() == 1
        || (1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[1..].iter().all(|it| it.len() == 3 && it.bytes().all(|c| c.is_ascii_digit()));
    let point = if fraction.is_empty() { "" } else { "." };
    let plain = format!("{sign}{}{point}{fraction}", groups.concat());
    (is_well_grouped && plain.parse::<f64>().is_ok()).then_some(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(numbers: &[&str]) -> Result<String, Diagnostic> {
        Notation::infer(numbers.iter().copied(), None).plain(numbers[0])
    }

    #[test]
    fn a_number_that_has_one_reading_needs_no_context() {
        let written = ["1,5", "0,125", "1.234,5", "1,234.5", "1 234", "1.234.567", "−2,5E-03", "7"];
        let plain = ["1.5", "0.125", "1234.5", "1234.5", "1234", "1234567", "-2.5E-03", "7"];
        assert_eq!(written.map(|text| read(&[text]).unwrap()), plain);
    }

    #[test]
    fn other_numbers_settle_an_ambiguous_one_unless_they_disagree() {
        assert_eq!(read(&["1,500", "2,5"]).unwrap(), "1.500");
        assert_eq!(read(&["1,500", "2.5"]).unwrap(), "1500");
        assert!(read(&["1,500", "2"]).is_err());
        assert!(read(&["1,500", "2,5", "2.5"]).is_err());
    }
}
