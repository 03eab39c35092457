//! Turns a datatype as written into one whose parts are indices.

use std::collections::HashMap;

use super::Report;
use super::datatypes::Datatypes;
use crate::limits::MAX_NESTING;
use crate::module::{AlternativeDef, DatatypeDef, FieldDef, Shape, Word};
use crate::{
    Alternative, ArrayEncoding, Basic, Enumerator, Error, Field, Kind, Term, TextEncoding, Variant,
};

pub(super) struct Resolver<'a> {
    pub datatypes: Datatypes,
    pub definitions: &'a [DatatypeDef],
    pub report: &'a mut Report,
}

impl<'a> Resolver<'a> {
    pub fn kind(&mut self, definition: &DatatypeDef) -> Result<Kind, Error> {
        Ok(match &definition.shape {
            Shape::Basic(basic) => Kind::Basic(*basic),
            Shape::Simple { representation, units } => {
                let units = Some(units.0.clone()).filter(|units| !units.is_empty());
                let basic = self.basic(representation);
                basic.map_or(Kind::Unknown, |representation| Kind::Simple { representation, units })
            }
            Shape::Enumerated { representation, enumerators } => {
                self.enumerated(representation, enumerators)?
            }
            Shape::Array { element, encoding } => match (element.text.as_str(), encoding) {
                ("HLAASCIIchar", ArrayEncoding::Variable) => Kind::Text(TextEncoding::AsciiString),
                ("HLAunicodeChar", ArrayEncoding::Variable) => {
                    Kind::Text(TextEncoding::UnicodeString)
                }
                (_, &encoding) => Kind::Array { element: self.find(element), encoding },
            },
            Shape::NullTerminated { element } => match self.basic(element) {
                Some(basic) if basic.number.size() == 1 => {
                    Kind::Text(TextEncoding::NullTerminatedString)
                }
                Some(_) => self.unsuitable(element, "a single byte"),
                None => Kind::Unknown,
            },
            Shape::Padding(bytes) => Kind::Padding(*bytes),
            Shape::Record(fields) => self.record(fields)?,
            Shape::Variant { discriminant, alternatives, extended } => {
                self.variant(discriminant, alternatives, *extended)?
            }
            Shape::Reference { representation, class, attribute } => Kind::Reference {
                representation: self.find(representation),
                class: class.clone(),
                attribute: attribute.clone(),
            },
            Shape::Unknown => Kind::Unknown,
        })
    }

    fn find(&mut self, name: &Word) -> u32 {
        self.datatypes.find(name, self.report)
    }

    fn shape(&mut self, name: &Word) -> &'a Shape {
        let index = self.find(name) as usize;
        self.definitions.get(index).map_or(&Shape::Unknown, |definition| &definition.shape)
    }

    fn unsuitable(&mut self, name: &Word, wanted: &str) -> Kind {
        let message = || format!("`{name}` is not {wanted}, so values of this datatype stay bytes");
        self.report.warnings.add(|| name.at.error(message()));
        Kind::Unknown
    }

    /// Follows simple datatypes down to their representation.
    fn basic(&mut self, name: &Word) -> Option<Basic> {
        let mut shape = self.shape(name);
        for _ in 0..MAX_NESTING {
            match shape {
                Shape::Basic(basic) => return Some(*basic),
                Shape::Simple { representation, .. } => shape = self.shape(representation),
                Shape::Unknown => return None,
                _ => break,
            }
        }
        self.unsuitable(name, "a basic representation");
        None
    }

    fn enumerated(&mut self, name: &Word, written: &[(Word, i128)]) -> Result<Kind, Error> {
        let Some(representation) = self.basic(name) else { return Ok(Kind::Unknown) };
        let Some(range) = representation.number.range() else {
            return Ok(self.unsuitable(name, "an integer"));
        };
        let mut enumerators = Vec::new();
        for (enumerator, value) in written {
            if !range.contains(value) {
                let help = format!("its values run from {} to {}", range.start, range.end - 1);
                let message = format!("`{enumerator}` is {value}, which does not fit `{name}`");
                return Err(enumerator.at.error(message).help(help));
            }
            enumerators.push(Enumerator { name: enumerator.text.clone(), value: *value });
        }
        Ok(Kind::Enumerated { representation, enumerators })
    }

    fn field(&mut self, FieldDef { name, datatype, semantics, .. }: &FieldDef) -> Field {
        let (name, semantics) = (name.text.clone(), semantics.0.clone());
        Field { name, datatype: self.find(datatype), semantics, length: None }
    }

    fn record(&mut self, written: &[FieldDef]) -> Result<Kind, Error> {
        let mut fields = Vec::new();
        let mut positions = HashMap::new();
        for definition in written {
            let mut field = self.field(definition);
            if let Shape::Array { encoding: ArrayEncoding::Lengthless, .. } =
                self.shape(&definition.datatype)
                && let Some(formula) = &definition.length
            {
                field.length = Some(length(&formula.text, &positions).ok_or_else(|| {
                    formula
                        .at
                        .error(format!("the length of `{}` cannot be worked out", field.name))
                        .help(
                            "write sums and products of numbers and of the names of earlier fields",
                        )
                })?);
            }
            positions.insert(definition.name.text.as_str(), fields.len());
            fields.push(field);
        }
        Ok(Kind::Record(fields))
    }

    fn variant(
        &mut self,
        discriminant: &FieldDef,
        written: &[AlternativeDef],
        extended: bool,
    ) -> Result<Kind, Error> {
        let enumerators = match self.shape(&discriminant.datatype) {
            Shape::Enumerated { enumerators, .. } => enumerators,
            Shape::Unknown => return Ok(Kind::Unknown),
            _ => return Ok(self.unsuitable(&discriminant.datatype, "an enumeration")),
        };
        let mut taken = HashMap::new();
        let mut alternatives = Vec::new();
        for (index, AlternativeDef { selector, field }) in written.iter().enumerate() {
            let field = field.as_ref().map(|field| self.field(field));
            let mut alternative = Alternative { values: Vec::new(), other: false, field };
            for item in selector.text.split(',').map(str::trim) {
                if item == "HLAother" {
                    alternative.other = true;
                    continue;
                }
                // The search is charged too, or many selectors would take quadratic time.
                self.report.count(1 + enumerators.len() / 16, &selector.at)?;
                for (name, value) in self.selected(&selector.with_text(item), enumerators) {
                    self.report.count(1, &selector.at)?;
                    match taken.insert(value, index) {
                        None => alternative.values.push(*value),
                        Some(first) if first == index => {}
                        Some(first) => {
                            let twice =
                                selector.at.error(format!("`{name}` selects two alternatives"));
                            return Err(twice
                                .help("remove one")
                                .against(&written[first].selector.at));
                        }
                    }
                }
            }
            alternatives.push(alternative);
        }
        let discriminant = self.field(discriminant);
        Ok(Kind::Variant(Variant {
            discriminant,
            alternatives,
            alternative_alignment: 1,
            extended,
        }))
    }

    /// The enumerators that `Name` or `[First .. Last]` stands for. An unknown one only warns,
    /// since a module that is not loaded may add it.
    fn selected(&mut self, item: &Word, all: &'a [(Word, i128)]) -> &'a [(Word, i128)] {
        let inside = item.text.trim_start_matches('[').trim_end_matches(']');
        let (first, last) = inside.split_once("..").unwrap_or((inside, inside));
        let (first, last) = (first.trim(), last.trim());
        let start = all.iter().position(|(name, _)| name.text == first);
        let end = all.iter().rposition(|(name, _)| name.text == last);
        if let (Some(start), Some(end)) = (start, end) {
            return &all[start.min(end)..=start.max(end)];
        }
        let unknown = item.with_text(if start.is_none() { first } else { last });
        let known = all.iter().map(|(name, _)| name.text.as_str());
        self.report.warnings.add(|| unknown.undefined("enumerator", known));
        &[]
    }
}

/// Reads a formula such as `Order*Order+2*Order+1`.
fn length(formula: &str, fields: &HashMap<&str, usize>) -> Option<Vec<Term>> {
    let term = |product: &str| {
        let mut term = Term { constant: 1, fields: Vec::new() };
        for factor in product.split('*') {
            match fields.get(factor) {
                Some(&position) => term.fields.push(position),
                None => term.constant = term.constant.checked_mul(factor.parse().ok()?)?,
            }
        }
        Some(term)
    };
    formula.split('+').map(term).collect()
}
