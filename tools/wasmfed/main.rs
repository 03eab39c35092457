//! The `wasmfed` command.
fn main() {}
