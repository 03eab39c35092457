//! Public object models, from the folder that `WASMFED_FOM_CORPUS` names.

use std::io::Write;
use std::path::PathBuf;

use wasmfed_fom::{Error, Fom, Kind, Module};

use crate::counts;

struct Corpus(PathBuf);

impl Corpus {
    fn open() -> Option<Self> {
        let folder = std::env::var_os("WASMFED_FOM_CORPUS");
        if folder.is_none() {
            // Not `eprintln!`, which a passing test's harness would swallow.
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            let note = format!("skipped {test}: WASMFED_FOM_CORPUS is not set\n");
            std::io::stderr().write_all(note.as_bytes()).unwrap();
        }
        folder.map(|folder| Self(folder.into()))
    }

    fn table(&self, name: &str) -> Vec<Vec<String>> {
        let text = std::fs::read_to_string(self.0.join(name)).unwrap();
        let cells = |line: &str| line.split('\t').map(str::to_owned).collect();
        let rows: Vec<_> = text.lines().skip(1).map(cells).collect();
        assert!(!rows.is_empty());
        rows
    }

    /// Merges files that are named between commas.
    fn load(&self, paths: &str) -> Result<Fom, Error> {
        let parse = |path| Module::parse(path, &std::fs::read(self.0.join(path)).unwrap());
        Fom::merge(&paths.split(',').map(parse).collect::<Result<Vec<_>, _>>()?)
    }

    fn check(&self, paths: &str, status: &str, expected: &[String]) {
        match (self.load(paths), status) {
            (Ok(fom), "ok") => assert_eq!(counts(&fom).map(|n| n.to_string()), expected, "{paths}"),
            (Err(error), "error") => assert!(error.message().contains("unbalanced"), "{error}"),
            (Err(error), "conflict") => assert!(error.message().contains("upper bound"), "{error}"),
            (outcome, _) => panic!("{paths} should be {status}: {:?}", outcome.err()),
        }
    }

    fn rpr(&self) -> String {
        self.table("sets.tsv").into_iter().find(|row| row[0] == "rpr2").unwrap().remove(2)
    }
}

#[test]
fn every_file_gives_its_counts_or_its_refusal() {
    let Some(corpus) = Corpus::open() else { return };
    for row in corpus.table("expected.tsv") {
        corpus.check(&row[0], &row[1], &row[2..7]);
    }
}

#[test]
fn every_set_gives_its_counts_or_its_conflict() {
    let Some(corpus) = Corpus::open() else { return };
    for row in corpus.table("sets.tsv") {
        corpus.check(&row[2], &row[1], &row[3..8]);
    }
}

#[test]
fn every_rpr_and_netn_datatype_is_encodable() {
    let Some(corpus) = Corpus::open() else { return };
    let fom = corpus.load(&(corpus.rpr() + ",netn4/NETN-BASE.xml,netn4/NETN-SMC.xml")).unwrap();
    assert!(fom.warnings().is_empty(), "{:#?}", fom.warnings());
    assert!(fom.datatypes().iter().all(|datatype| datatype.encodable));
    let aircraft = fom.find_object_class("BaseEntity.PhysicalEntity.Platform.Aircraft").unwrap();
    assert!(fom.find_attribute(aircraft, "UniqueId").is_some(), "NETN adds to the root");
}

#[test]
fn an_rpr_position_has_the_size_that_its_layout_gives() {
    let Some(corpus) = Corpus::open() else { return };
    let fom = corpus.load(&corpus.rpr()).unwrap();
    let spatial = fom.find_datatype("SpatialVariantStruct");
    // A discriminant and padding (8), a location (24), a flag and padding (4), three angles (12).
    let mut bytes = [0; 48];
    bytes[0] = 1;
    bytes[8..16].copy_from_slice(&6378137f64.to_be_bytes());
    let value = fom.decode(spatial, &bytes).unwrap();
    assert!(value.to_string().contains("WorldLocation: {X: 6378137.0, Y: 0.0"), "{value}");
    assert_eq!(fom.encode(spatial, &value).unwrap(), bytes);
}

#[test]
fn the_predefined_model_agrees_with_the_standard_mim() {
    let Some(corpus) = Corpus::open() else { return };
    let supplied = corpus.load("ieee2010/HLAstandardMIM.xml").unwrap();
    assert!(supplied.warnings().is_empty());
    assert_eq!(facts(&supplied), facts(&Fom::merge(&[]).unwrap()));
}

/// A model without its prose, and without what depends on the order of its datatypes.
fn facts(fom: &Fom) -> Vec<String> {
    let name = |index: u32| &fom.datatypes()[index as usize].name;
    let mut facts = Vec::new();
    facts.extend(
        fom.object_classes()
            .iter()
            .map(|c| format!("{:?}", (&c.name, &c.attributes, &c.dimensions))),
    );
    facts.extend(
        fom.attributes()
            .iter()
            .map(|a| format!("{:?}", (&a.name, a.order, &a.dimensions, a.datatype.map(name)))),
    );
    facts.extend(
        fom.interaction_classes()
            .iter()
            .map(|c| format!("{:?}", (&c.name, &c.parameters, c.order, &c.dimensions))),
    );
    facts.extend(fom.parameters().iter().map(|p| format!("{:?}", (&p.name, p.datatype.map(name)))));
    facts.extend(fom.dimensions().iter().map(|dimension| format!("{dimension:?}")));
    for datatype in fom.datatypes() {
        let parts = match &datatype.kind {
            Kind::Enumerated { enumerators, .. } => {
                enumerators.iter().map(|one| format!("{one:?}")).collect()
            }
            Kind::Array { element, encoding } => vec![format!("{encoding:?} {}", name(*element))],
            Kind::Record(fields) => {
                let fields = fields.iter().map(|field| (&field.name, name(field.datatype)));
                vec![format!("{:?}", fields.collect::<Vec<_>>())]
            }
            kind => vec![format!("{kind:?}")],
        };
        facts.extend(parts.iter().map(|part| format!("{} {part}", datatype.name)));
    }
    facts.sort();
    facts
}
