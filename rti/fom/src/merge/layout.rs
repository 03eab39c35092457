//! What a datatype takes from its parts. Chains of them can be long or circular, so nothing here
//! recurses.

use wasmfed_encoding::EXTENDED_ALIGN;

use crate::{ArrayEncoding, Datatype, Field, Kind, TextEncoding, Variant};

fn parts(kind: &Kind) -> Vec<usize> {
    match kind {
        Kind::Array { element: part, .. } | Kind::Reference { representation: part, .. } => {
            vec![*part as usize]
        }
        Kind::Record(fields) => fields.iter().map(|field| field.datatype as usize).collect(),
        Kind::Variant(variant) => {
            alternatives(variant).chain([variant.discriminant.datatype as usize]).collect()
        }
        _ => Vec::new(),
    }
}

fn alternatives(variant: &Variant) -> impl Iterator<Item = usize> {
    variant.alternatives.iter().filter_map(|one| Some(one.field.as_ref()?.datatype as usize))
}

/// The parts that every value has.
fn required_parts(kind: &Kind) -> Vec<usize> {
    match kind {
        Kind::Array { encoding: ArrayEncoding::Fixed(_), .. }
        | Kind::Reference { .. }
        | Kind::Record(_) => parts(kind),
        _ => Vec::new(),
    }
}

/// For each datatype, those that it is a part of.
fn wholes(datatypes: &[Datatype], parts: fn(&Kind) -> Vec<usize>) -> Vec<Vec<usize>> {
    let mut wholes = vec![Vec::new(); datatypes.len()];
    for (whole, datatype) in datatypes.iter().enumerate() {
        for part in parts(&datatype.kind) {
            wholes[part].push(whole);
        }
    }
    wholes
}

/// A datatype that is a required part of itself, if there is one.
pub(super) fn endless(datatypes: &[Datatype]) -> Option<usize> {
    let wholes = wholes(datatypes, required_parts);
    let parts: Vec<_> = datatypes.iter().map(|datatype| required_parts(&datatype.kind)).collect();
    let mut unproven: Vec<_> = parts.iter().map(Vec::len).collect();
    let mut finite: Vec<_> = (0..datatypes.len()).filter(|&index| unproven[index] == 0).collect();
    while let Some(part) = finite.pop() {
        for &whole in &wholes[part] {
            unproven[whole] -= 1;
            if unproven[whole] == 0 {
                finite.push(whole);
            }
        }
    }
    // What is left is on a cycle or leads to one.
    let mut index = unproven.iter().position(|&count| count > 0)?;
    let mut visited = vec![false; datatypes.len()];
    while !std::mem::replace(&mut visited[index], true) {
        index = *parts[index].iter().find(|&&part| unproven[part] > 0)?;
    }
    Some(index)
}

/// The parts that a value can end with, where nothing says how long they are.
fn last_parts(kind: &Kind) -> Vec<usize> {
    match kind {
        Kind::Record(fields) => uncounted(fields.last()).collect(),
        Kind::Variant(Variant { extended: false, .. }) | Kind::Reference { .. } => parts(kind),
        _ => Vec::new(),
    }
}

fn uncounted<'a>(fields: impl IntoIterator<Item = &'a Field>) -> impl Iterator<Item = usize> {
    fields.into_iter().filter(|field| field.length.is_none()).map(|field| field.datatype as usize)
}

/// The datatypes in which more can follow a lengthless array, which would swallow it.
pub(super) fn ambiguous(datatypes: &[Datatype]) -> Vec<usize> {
    let is_lengthless = |&index: &usize| {
        matches!(datatypes[index].kind, Kind::Array { encoding: ArrayEncoding::Lengthless, .. })
    };
    let wholes = wholes(datatypes, last_parts);
    let mut open_ended = vec![false; datatypes.len()];
    let mut found: Vec<_> = (0..datatypes.len()).filter(is_lengthless).collect();
    while let Some(index) = found.pop() {
        if !std::mem::replace(&mut open_ended[index], true) {
            found.extend(&wholes[index]);
        }
    }
    let swallows = |&index: &usize| match &datatypes[index].kind {
        Kind::Array { element, .. } => open_ended[*element as usize],
        Kind::Record(fields) => uncounted(fields.iter().rev().skip(1)).any(|part| open_ended[part]),
        _ => false,
    };
    (0..datatypes.len()).filter(swallows).collect()
}

/// Sets alignments, and which datatypes are encodable.
pub(super) fn lay_out(datatypes: &mut [Datatype]) {
    for datatype in datatypes.iter_mut() {
        datatype.encodable = datatype.kind != Kind::Unknown;
        datatype.alignment = match &datatype.kind {
            Kind::Basic(representation)
            | Kind::Simple { representation, .. }
            | Kind::Enumerated { representation, .. } => representation.number.size(),
            Kind::Text(TextEncoding::AsciiString | TextEncoding::UnicodeString)
            | Kind::Array { encoding: ArrayEncoding::Variable, .. } => 4,
            Kind::Variant(Variant { extended: true, .. }) => EXTENDED_ALIGN,
            _ => 1,
        };
    }

    // Each datatype changes at most four times, so this is linear.
    let wholes = wholes(datatypes, parts);
    let mut changed: Vec<_> = (0..datatypes.len()).collect();
    while let Some(part) = changed.pop() {
        let Datatype { alignment, encodable, .. } = datatypes[part];
        for &index in &wholes[part] {
            let whole = &mut datatypes[index];
            if whole.alignment < alignment || (whole.encodable && !encodable) {
                whole.alignment = whole.alignment.max(alignment);
                whole.encodable &= encodable;
                changed.push(index);
            }
        }
    }

    let alignments: Vec<_> = datatypes.iter().map(|datatype| datatype.alignment).collect();
    for datatype in datatypes {
        if let Kind::Variant(variant) = &mut datatype.kind {
            let widest = alternatives(variant).map(|part| alignments[part]).max();
            variant.alternative_alignment = widest.unwrap_or(1);
        }
    }
}
