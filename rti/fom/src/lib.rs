//! Reads and merges HLA object models: IEEE 1516-2000, 1516-2010 and HLA 4 XML, and HLA 1.3 `.fed`.
//!
//! [`Module::parse`] reads one file, and [`Fom::merge`] makes a federation's object model of any
//! number of them. The crate does no I/O.
//!
//! ```
//! use wasmfed_fom::{Fom, Module, Value};
//!
//! let xml = r#"
//!     <objectModel><objects><objectClass name="Truck">
//!         <attribute name="Load" dataType="HLAinteger16BE" order="TimeStamp"/>
//!     </objectClass></objects></objectModel>"#;
//! let fom = Fom::merge(&[Module::parse("trucks.xml", xml.as_bytes())?])?;
//!
//! let truck = fom.find_object_class("Truck").unwrap();
//! let load = &fom.attributes()[fom.find_attribute(truck, "Load").unwrap() as usize];
//! assert_eq!(fom.decode(load.datatype, &[1, 0])?, Value::Integer(256));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod bindings;
mod datatype;
mod error;
mod fed;
pub mod limits;
mod merge;
mod model;
mod module;
mod predefined;
mod suggest;
mod text;
mod value;
mod xml;

pub use datatype::*;
pub use error::{Error, Location};
pub use model::*;
pub use module::Module;
pub use suggest::suggest;
pub use text::{TextError, decode_text};
pub use value::{Value, ValueError};
