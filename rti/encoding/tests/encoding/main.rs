//! The codecs against known bytes, and against any bytes.

mod bad_input;
mod properties;
mod types;
mod vectors;

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}
