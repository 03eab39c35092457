//! The table of every recorded value. It can have tens of millions of rows, so the cells that
//! repeat are formatted once.

use std::{
    io::{self, BufWriter, Write},
    ptr,
};

use rustc_hash::FxHashMap;

use super::Results;
use crate::text::cell;

/// Writes a row per recorded value.
pub(super) fn write(results: &Results<'_>, file: impl Write) -> io::Result<()> {
    let mut file = BufWriter::with_capacity(1 << 18, file);
    file.write_all(b"scenario,federate,metric,time,value\n")?;
    for scenario in &results.outcome.scenarios {
        let (id, mut starts) = (field(&scenario.id), FxHashMap::default());
        for sample in scenario.samples() {
            // A name is told by its address, which is quicker to hash than its text.
            let name = (sample.federate, ptr::from_ref(sample.metric));
            let start = starts.entry(name).or_insert_with(|| {
                let federate = field(results.name(sample.federate));
                format!("{id},{federate},{},", field(sample.metric))
            });
            file.write_all(start.as_bytes())?;
            write_number(&mut file, sample.time)?;
            file.write_all(b",")?;
            write_number(&mut file, sample.value)?;
            file.write_all(b"\n")?;
        }
    }
    file.flush()
}

/// A cell, in quotes if it needs them. It has no line breaks left.
fn field(text: &str) -> String {
    let cell = cell(text);
    if cell.contains([',', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}

/// The shortest text that reads back to the same bits, as in the other tables.
#[inline]
fn write_number(file: &mut impl Write, number: f64) -> io::Result<()> {
    let whole = number as i32;
    if f64::from(whole).to_bits() == number.to_bits() {
        file.write_all(itoa::Buffer::new().format(whole).as_bytes())?;
        file.write_all(b".0")
    } else {
        file.write_all(ryu::Buffer::new().format(number).as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_those_of_the_other_tables() {
        let texts = ["a", "a=1,b=2", "say \"so\"", "=1", "two\r\nlines", " "];
        let numbers = [0.0, -0.0, -3.0, 0.1, 2_147_483_647.0, 2_147_483_648.0, 1e16, 1e-7];
        for (text, number) in texts.into_iter().cycle().zip(numbers) {
            let mut theirs = csv::Writer::from_writer(Vec::new());
            theirs.serialize((cell(text), number)).unwrap();
            let mut ours = (field(text) + ",").into_bytes();
            write_number(&mut ours, number).unwrap();
            ours.push(b'\n');
            assert_eq!(String::from_utf8(ours), String::from_utf8(theirs.into_inner().unwrap()));
        }
    }
}
