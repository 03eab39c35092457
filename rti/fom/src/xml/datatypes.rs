//! Reads the datatype tables.

use std::collections::HashMap;

use super::element::{Element, integer, items};
use crate::module::{AlternativeDef, DatatypeDef, FieldDef, Module, Prose, Shape, Word};
use crate::{ArrayEncoding, Basic, Error, Number};

type ReadShape = fn(&mut Module, Element) -> Result<Shape, Error>;

/// Each table, its rows, what a row may hold beside its name and semantics, and how to read it.
#[rustfmt::skip]
const TABLES: [(&str, &str, &str, ReadShape); 7] = [
    ("basicDataRepresentations", "basicData", "size interpretation endian encoding", Module::basic),
    ("simpleDataTypes", "simpleData", "representation units resolution accuracy", Module::simple),
    ("referenceDataTypes", "referenceDataType", "representation referenceClass referencedAttribute", Module::reference),
    ("enumeratedDataTypes", "enumeratedData", "representation enumerator", Module::enumerated),
    ("arrayDataTypes", "arrayData", "dataType cardinality encoding", Module::array),
    ("fixedRecordDataTypes", "fixedRecordData", "encoding field", Module::record),
    ("variantRecordDataTypes", "variantRecordData", "discriminant dataType alternative encoding", Module::variant),
];

#[derive(Clone, Copy)]
enum ArrayKind {
    Fixed,
    Variable,
    Lengthless,
    NullTerminated,
    Padding(usize),
}

impl Module {
    pub(super) fn read_datatypes(&mut self, tables: Element) -> Result<(), Error> {
        tables.check(&TABLES.map(|(table, ..)| table).join(" "), &mut self.warnings)?;
        for (table, row, contents, read_shape) in TABLES {
            let contents = format!("name semantics {contents}");
            for table in tables.all(table) {
                for row in self.rows(table, row)? {
                    row.check(&contents, &mut self.warnings)?;
                    let (name, semantics) = (row.name()?, row.prose("semantics"));
                    let shape = read_shape(self, row)?;
                    self.datatypes.push(DatatypeDef { name, semantics, shape });
                }
            }
        }
        Ok(())
    }

    pub(super) fn read_notes(&mut self, root: Element) {
        let notes = root.all("notes").flat_map(|notes| notes.all("note"));
        self.length_notes.extend(notes.filter_map(|note| {
            let label = note.get("label").or_else(|| note.get("name"))?;
            Some((label.text, length_formula(note)?))
        }));
    }

    /// A basic representation says only in prose what kind of number it is.
    fn basic(&mut self, row: Element) -> Result<Shape, Error> {
        let size = row.require("size")?;
        let prose = ["name", "interpretation", "encoding"].map(|key| row.prose(key));
        let prose = prose.join(" ").to_lowercase();
        let says = |words: &[&str]| words.iter().any(|word| prose.contains(word));
        let float = says(&["float", "ieee", "-precision"]);
        let signed = says(&["signed", "complement", "[-", "integer"])
            && !says(&["unsigned", "uint", "[0,", "[0 ", "[0."]);
        let number = match (integer::<u64>(&size, "a size in bits")?, float, signed) {
            (32, true, _) => Number::F32,
            (64, true, _) => Number::F64,
            (8, false, true) => Number::I8,
            (16, false, true) => Number::I16,
            (32, false, true) => Number::I32,
            (64, false, true) => Number::I64,
            (8, false, false) => Number::U8,
            (16, false, false) => Number::U16,
            (32, false, false) => Number::U32,
            (64, false, false) => Number::U64,
            _ => return Ok(self.unknown(size.at.error(format!("no such number has {size} bits")))),
        };
        let little_endian = match row.get("endian") {
            Some(word) => word.keyword("byte order", &[("Big", false), ("Little", true)])?,
            None => false,
        };
        Ok(Shape::Basic(Basic { number, little_endian: little_endian && number.size() > 1 }))
    }

    fn simple(&mut self, row: Element) -> Result<Shape, Error> {
        let units = Prose(row.prose("units"));
        Ok(Shape::Simple { representation: row.require("representation")?, units })
    }

    fn reference(&mut self, row: Element) -> Result<Shape, Error> {
        Ok(Shape::Reference {
            representation: row.require("representation")?,
            class: row.prose("referenceClass"),
            attribute: row.prose("referencedAttribute"),
        })
    }

    fn enumerated(&mut self, row: Element) -> Result<Shape, Error> {
        let mut enumerators = Vec::new();
        for enumerator in row.all("enumerator") {
            enumerator.check("name value values semantics", &mut self.warnings)?;
            let name = enumerator.name()?;
            let mut lists: Vec<_> = enumerator.words("values").collect();
            if lists.is_empty() {
                enumerator.require("value")?;
                lists.extend(enumerator.words("value"));
            }
            for value in lists.iter().flat_map(items) {
                enumerators.push((self.repeat(&name)?, integer(&value, "an enumerator's value")?));
            }
        }
        Ok(Shape::Enumerated { representation: row.require("representation")?, enumerators })
    }

    fn array(&mut self, row: Element) -> Result<Shape, Error> {
        let element = row.require("dataType")?;
        let sizes = row.get("cardinality").map_or(Ok(vec![None]), |word| cardinality(&word))?;
        // An array of fixed arrays has the bytes of one long array.
        let size = sizes.iter().try_fold(1usize, |product, &size| product.checked_mul(size?));
        let kinds = [
            ("HLAfixedArray", ArrayKind::Fixed),
            ("HLAvariableArray", ArrayKind::Variable),
            ("RPRlengthlessArray", ArrayKind::Lengthless),
            ("RPRnullTerminatedArray", ArrayKind::NullTerminated),
            ("RPRpaddingTo32Array", ArrayKind::Padding(4)),
            ("RPRpaddingTo64Array", ArrayKind::Padding(8)),
        ];
        let usual = if size.is_some() { ArrayKind::Fixed } else { ArrayKind::Variable };
        let Some(kind) = self.encoding(row, &kinds, usual) else { return Ok(Shape::Unknown) };
        let encoding = match (kind, size, sizes.len()) {
            (ArrayKind::Padding(bytes), ..) => return Ok(Shape::Padding(bytes)),
            (ArrayKind::NullTerminated, ..) => return Ok(Shape::NullTerminated { element }),
            (ArrayKind::Fixed | ArrayKind::Lengthless, Some(size), _) => ArrayEncoding::Fixed(size),
            (ArrayKind::Variable, _, 1) => ArrayEncoding::Variable,
            (ArrayKind::Lengthless, None, 1) => ArrayEncoding::Lengthless,
            _ => {
                let mismatch =
                    row.at().error("this array's cardinality does not suit its encoding");
                return Ok(self.unknown(mismatch));
            }
        };
        Ok(Shape::Array { element, encoding })
    }

    fn record(&mut self, row: Element) -> Result<Shape, Error> {
        let mut fields = Vec::new();
        for element in row.all("field") {
            element.check("name dataType semantics", &mut self.warnings)?;
            let noted = element.get("notes").and_then(|labels| {
                items(&labels).find_map(|label| self.length_notes.get(&label.text).cloned())
            });
            let length = noted.or_else(|| length_formula(element));
            let length = length.map(|formula| self.repeat(&formula)).transpose()?;
            fields.push(FieldDef { length, ..field(element, "name")? });
        }
        let mut seen = HashMap::new();
        for FieldDef { name, .. } in &fields {
            if let Some(first) = seen.insert(&name.text, &name.at) {
                let twice = name.at.error(format!("the record has two fields called `{name}`"));
                return Err(twice.help("rename one").against(first));
            }
        }
        let known = self.encoding(row, &[("HLAfixedRecord", ())], ());
        Ok(known.map_or(Shape::Unknown, |()| Shape::Record(fields)))
    }

    fn variant(&mut self, row: Element) -> Result<Shape, Error> {
        let discriminant = FieldDef { semantics: Prose::default(), ..field(row, "discriminant")? };
        let mut alternatives = Vec::new();
        for element in row.all("alternative") {
            element.check("enumerator name dataType semantics", &mut self.warnings)?;
            let field = element.get("dataType").map(|_| field(element, "name")).transpose()?;
            alternatives.push(AlternativeDef { selector: element.require("enumerator")?, field });
        }
        let kinds = [
            ("HLAvariantRecord", false),
            ("HLAextendableVariantRecord", true),
            ("RPRextendedVariantRecord", true),
        ];
        Ok(match self.encoding(row, &kinds, false) {
            Some(extended) => Shape::Variant { discriminant, alternatives, extended },
            None => Shape::Unknown,
        })
    }

    /// The standard lets authors describe encodings of their own, so an unknown one only warns.
    fn encoding<T: Copy>(&mut self, row: Element, known: &[(&str, T)], usual: T) -> Option<T> {
        let Some(word) = row.get("encoding") else { return Some(usual) };
        // Some 1516-2000 files write `FixedRecord`.
        let prefixed = || word.with_text(format!("HLA{word}")).keyword("encoding", known);
        let meaning = word.keyword("encoding", known).or_else(|error| prefixed().or(Err(error)));
        meaning.map_err(|warning| self.unknown(warning)).ok()
    }

    fn unknown(&mut self, why: Error) -> Shape {
        self.warnings.add(|| why.adding(", so values of this datatype stay bytes"));
        Shape::Unknown
    }
}

fn field(element: Element, name_key: &str) -> Result<FieldDef, Error> {
    Ok(FieldDef {
        name: element.require(name_key)?.into_name()?,
        datatype: element.require("dataType")?,
        semantics: Prose(element.prose("semantics")),
        length: None,
    })
}

/// The formula that RPR writes for the length of a lengthless array.
fn length_formula(element: Element) -> Option<Word> {
    let semantics = element.get("semantics")?;
    let (_, formula) = semantics.text.split_once("RPRlengthlessArrayLength=")?;
    Some(semantics.with_text(formula.lines().next()?.replace(char::is_whitespace, "")))
}

/// The size of each of an array's dimensions, unless it varies.
fn cardinality(word: &Word) -> Result<Vec<Option<usize>>, Error> {
    let size = |text: &str| {
        if text.eq_ignore_ascii_case("Dynamic") || text.contains("..") {
            return Ok(None);
        }
        text.parse::<u32>().map(|size| Some(size as usize)).map_err(|_| {
            word.at
                .error(format!("`{word}` is not a cardinality"))
                .help("write a number, a range such as `[1..8]`, or `Dynamic`")
                .nearest(text, ["Dynamic"])
        })
    };
    word.text.split(',').map(str::trim).map(size).collect()
}
