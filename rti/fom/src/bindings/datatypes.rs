//! Which datatypes become types, and how all the others are spelt.

use std::collections::{HashMap, HashSet, hash_map::Entry};

use wasmfed_encoding::MAX_DEPTH;

use super::{
    BindingError, Body, Case, Enumerator, Field, Role, Shape, Type, Variant, names::Scope, reach,
};
use crate::{ArrayEncoding, Basic, Datatype, Fom, Kind, Number, Term};

type Result<T> = std::result::Result<T, BindingError>;

/// The enumerations, records and variant records that become types.
pub(super) struct Chosen<'a, 's> {
    fom: &'a Fom,
    scope: Scope<'s>,
    /// Their indices in the FOM, parts first.
    order: Vec<u32>,
    /// By index in the FOM.
    names: HashMap<u32, String>,
    places: HashMap<u32, usize>,
}

impl<'a, 's> Chosen<'a, 's> {
    /// All that the modules declare, and those of the standard's own that `used` needs.
    pub fn of(fom: &'a Fom, used: impl Iterator<Item = u32>, scope: &mut Scope<'s>) -> Self {
        let declared = (0..).zip(&fom.datatypes).filter(|(_, one)| !one.name.starts_with("HLA"));
        let mut chosen = reach::reachable(fom, used.chain(declared.map(|one| one.0)), |_| true);
        chosen.retain(|&index| becomes_a_type(&fom.datatypes[index as usize]));
        let mut name = |index| scope.claim_type(&fom.datatypes[index as usize].name, "Type");
        let names = chosen.iter().map(|&index| (index, name(index))).collect();
        let mut order = reach::parts_first(fom, chosen.iter().copied());
        order.retain(|index| chosen.contains(index));
        let places = order.iter().copied().zip(0..).collect();
        Self { fom, scope: scope.inner(), order, names, places }
    }

    /// An empty namespace.
    pub fn scope(&self) -> Scope<'s> {
        self.scope.inner()
    }

    pub fn shape(&self, index: u32) -> Result<Shape> {
        let too_deep = || BindingError::TooDeep(self.datatype(index).name.clone());
        self.shape_within(index, MAX_DEPTH).ok_or_else(too_deep)
    }

    fn shape_within(&self, index: u32, depth: usize) -> Option<Shape> {
        if let Some(&place) = self.places.get(&index) {
            return Some(Shape::Named(place));
        }
        let datatype = self.datatype(index);
        let part = |index| self.shape_within(index, depth.checked_sub(1)?);
        Some(match datatype.kind {
            _ if !datatype.encodable => Shape::Raw,
            Kind::Basic(basic) | Kind::Simple { representation: basic, .. } => Shape::Number(basic),
            // Every other enumeration is a type of its own.
            Kind::Enumerated { representation, .. } => Shape::Boolean(representation),
            Kind::Text(encoding) => Shape::Text(encoding),
            Kind::Array { element, encoding } => array(part(element)?, encoding),
            Kind::Padding(bytes) => Shape::Padding(bytes),
            Kind::Reference { representation, .. } => part(representation)?,
            _ => Shape::Raw,
        })
    }

    pub fn describe(&self) -> Result<Vec<Type<'a>>> {
        let types = self.order.iter().map(|index| {
            let Datatype { name: fom_name, semantics, kind, alignment, .. } = self.datatype(*index);
            let body = match kind {
                &Kind::Enumerated { representation, ref enumerators } => {
                    Body::Enumeration { representation, enumerators: self.enumerators(enumerators) }
                }
                Kind::Record(fields) => Body::Record(self.fields(fields)?),
                Kind::Variant(variant) => Body::Variant(self.variant(*index, variant)?),
                _ => unreachable!("no other datatype is chosen"),
            };
            let name = self.names[index].clone();
            Ok(Type { name, fom_name, semantics, alignment: *alignment, body })
        });
        types.collect()
    }

    fn enumerators(&self, listed: &'a [crate::Enumerator]) -> Vec<Enumerator<'a>> {
        let (mut scope, mut first_with) = (self.scope(), HashMap::<_, String>::new());
        let named = listed.iter().map(|one| (&*one.name, one.value));
        // A class must have a default even if nothing is listed.
        let named = named.chain(listed.is_empty().then_some(("Unspecified", 0)));
        let enumerators = named.map(|(fom_name, value)| {
            let name = scope.claim(Role::Case, fom_name);
            let alias_of = match first_with.entry(value) {
                Entry::Occupied(first) => Some(first.get().clone()),
                Entry::Vacant(first) => {
                    first.insert(name.clone());
                    None
                }
            };
            Enumerator { name, fom_name, value, alias_of }
        });
        enumerators.collect()
    }

    fn fields(&self, declared: &'a [crate::Field]) -> Result<Vec<Field<'a>>> {
        let (mut scope, mut fields) = (self.scope(), Vec::<Field>::new());
        for one in declared {
            let mut field = self.field(one, String::new())?;
            if !matches!(field.shape, Shape::Padding(_)) {
                field.name = scope.claim(Role::Field, &one.name);
            }
            field.length = one.length.as_ref().map(|terms| countable(terms, &fields));
            fields.push(field);
        }
        Ok(fields)
    }

    fn field(&self, field: &'a crate::Field, name: String) -> Result<Field<'a>> {
        let shape = self.shape(field.datatype)?;
        Ok(Field { name, fom_name: &field.name, semantics: &field.semantics, shape, length: None })
    }

    fn variant(&self, index: u32, variant: &'a crate::Variant) -> Result<Variant<'a>> {
        let discriminant = &self.datatype(variant.discriminant.datatype).kind;
        let &Kind::Enumerated { representation, ref enumerators } = discriminant else {
            unreachable!("an encodable variant has an enumerated discriminant")
        };
        let (mut names, mut fields, mut seen) = (self.scope(), self.scope(), HashSet::new());
        let cases = enumerators.iter().filter(|one| seen.insert(one.value)).map(|one| {
            let held = variant.select(one.value).and_then(|selected| selected.field.as_ref());
            let field = held.map(|held| self.field(held, fields.claim(Role::Field, &one.name)));
            Ok(Case {
                name: names.claim(Role::Case, &one.name),
                fom_name: &one.name,
                value: one.value,
                field: field.transpose()?,
                boxed: held.is_some_and(|one| reach::holds_in_place(self.fom, one.datatype, index)),
            })
        });
        let cases = cases.collect::<Result<Vec<_>>>()?;
        let default = cases.iter().position(|case| !case.boxed);
        if default.is_none() && !variant.extended {
            return Err(BindingError::Endless(self.datatype(index).name.clone()));
        }
        Ok(Variant {
            representation,
            cases,
            alternative_alignment: variant.alternative_alignment,
            unknown: variant.extended.then(|| names.claim(Role::Case, "Unknown")),
            default,
        })
    }

    fn datatype(&self, index: u32) -> &'a Datatype {
        &self.fom.datatypes[index as usize]
    }
}

fn becomes_a_type(datatype: &Datatype) -> bool {
    datatype.encodable
        && match &datatype.kind {
            Kind::Enumerated { enumerators, .. } => {
                let is_boolean = matches!(&*datatype.name, "HLAboolean" | "RPRboolean")
                    && enumerators.iter().map(|enumerator| enumerator.value).eq([0, 1]);
                !is_boolean
            }
            kind => matches!(kind, Kind::Record(_) | Kind::Variant(_)),
        }
}

fn array(element: Shape, encoding: ArrayEncoding) -> Shape {
    let of_bytes = matches!(element, Shape::Number(Basic { number: Number::U8, .. }));
    match encoding {
        ArrayEncoding::Variable if of_bytes => Shape::Opaque,
        ArrayEncoding::Lengthless if of_bytes => Shape::Raw,
        _ => Shape::Array { element: Box::new(element), encoding },
    }
}

/// `terms`, if they refer to integers alone. If not, a length that no array has, as in
/// [`Fom::decode`].
fn countable(terms: &[Term], earlier: &[Field]) -> Vec<Term> {
    const NO_LENGTH: usize = i32::MAX as usize;
    let is_integer = |&position: &usize| matches!(earlier[position].shape, Shape::Number(basic) if basic.number.range().is_some());
    match terms.iter().all(|term| term.constant < NO_LENGTH && term.fields.iter().all(is_integer)) {
        true => terms.to_vec(),
        false => vec![Term { constant: NO_LENGTH, fields: Vec::new() }],
    }
}
