//! Reads and merges HLA object models.
#![allow(dead_code)]

mod datatype;
mod error;
mod model;
mod suggest;
mod text;

pub use datatype::*;
pub use error::{Error, Location};
pub use model::*;
pub use suggest::suggest;
pub use text::{TextError, decode_text};

/// One file of an object model.
#[derive(Clone, Debug)]
pub struct Module;

impl Module {
    /// Reads a module in any format and encoding.
    pub fn parse(_file_name: &str, _bytes: &[u8]) -> Result<Module, Error> {
        unimplemented!("the parsers come with the next commit")
    }
}

impl Fom {
    /// Merges modules, and adds what the standard predefines.
    pub fn merge(_modules: &[Module]) -> Result<Fom, Error> {
        unimplemented!("merging comes with the next commit")
    }
}
