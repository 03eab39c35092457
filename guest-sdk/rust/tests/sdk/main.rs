//! The types that `fom!` generates. What needs a host is among the whole product's tests.

mod canonical;
mod classes;
mod datatypes;
mod vectors;

mod model {
    wasmfed_sdk::fom!("tests/sdk/classes.xml", "tests/sdk/datatypes.xml");
}
