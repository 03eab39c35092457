//! The macros of wasmfed-sdk.
