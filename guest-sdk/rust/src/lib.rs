//! Write wasmfed federates in Rust.
