//! Object models, from a file's bytes to handles and values.

mod corpus;
mod formats;
mod limits;
mod merging;
mod mistakes;
mod no_panic;
mod saved_files;
mod values;

use wasmfed_fom::{Error, Fom, Module};

const HLA_2010: &str = include_str!("../models/harbour-2010.xml");
const HLA_2000: &str = include_str!("../models/harbour-2000.xml");
const HLA_13: &str = include_str!("../models/harbour.fed");
const DATATYPES: &str = include_str!("../models/datatypes.xml");

/// Merges files, which are called `a.xml`, `b.xml` and so on.
fn load<T: AsRef<[u8]>>(files: &[T]) -> Result<Fom, Error> {
    let named = files.iter().zip('a'..);
    let modules = named.map(|(file, name)| Module::parse(&format!("{name}.xml"), file.as_ref()));
    Fom::merge(&modules.collect::<Result<Vec<_>, _>>()?)
}

fn model(tables: &str) -> String {
    format!("<objectModel>{tables}</objectModel>")
}

fn objects(classes: &str) -> String {
    model(&format!(
        r#"<objects><objectClass name="HLAobjectRoot">{classes}</objectClass></objects>"#
    ))
}

fn datatypes(table: &str, rows: &str) -> String {
    model(&format!("<dataTypes><{table}>{rows}</{table}></dataTypes>"))
}

fn counts(fom: &Fom) -> [usize; 5] {
    let all = fom.counts();
    [all.object_classes, all.attributes, all.interaction_classes, all.parameters, all.dimensions]
}

/// All that a model says, for comparing two.
fn contents(fom: &Fom) -> String {
    let objects = (fom.object_classes(), fom.attributes());
    let interactions = (fom.interaction_classes(), fom.parameters());
    let settings = (fom.switches(), fom.has_integer_time(), fom.counts(), fom.warnings().len());
    format!("{:?}", (objects, interactions, fom.dimensions(), fom.datatypes(), settings))
}
