//! Which datatypes hold which. Chains of them can be long or circular, so nothing here recurses.

use std::collections::{BTreeSet, HashSet};

use crate::{ArrayEncoding, Fom, Kind};

/// The datatypes among `roots`, and their parts, looking inside only what `enter` accepts.
pub(super) fn reachable(
    fom: &Fom,
    roots: impl IntoIterator<Item = u32>,
    enter: impl Fn(&Kind) -> bool,
) -> BTreeSet<u32> {
    let mut found = BTreeSet::new();
    let mut pending = Vec::from_iter(roots);
    while let Some(index) = pending.pop() {
        let kind = &fom.datatypes[index as usize].kind;
        if found.insert(index) && enter(kind) {
            pending.extend(parts(kind));
        }
    }
    found
}

/// Whether a value of `outer` holds one of `inner` with no array of varying length between them.
pub(super) fn holds_in_place(fom: &Fom, outer: u32, inner: u32) -> bool {
    reachable(fom, [outer], is_in_place).contains(&inner)
}

/// `datatypes` and more, each after those that it holds in place. A variant record's hold on itself
/// does not count, since a pointer stands there.
pub(super) fn parts_first(fom: &Fom, datatypes: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let needs = |index: u32| match &fom.datatypes[index as usize].kind {
        kind @ Kind::Variant(_) => {
            parts(kind).into_iter().filter(|&part| !holds_in_place(fom, part, index)).collect()
        }
        kind if is_in_place(kind) => parts(kind),
        _ => Vec::new(),
    };
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    let mut path = vec![(None, Vec::from_iter(datatypes).into_iter())];
    while let Some((whole, waiting)) = path.last_mut() {
        if let Some(part) = waiting.find(|&part| seen.insert(part)) {
            path.push((Some(part), needs(part).into_iter()));
        } else {
            order.extend(*whole);
            path.pop();
        }
    }
    order
}

fn is_in_place(kind: &Kind) -> bool {
    use ArrayEncoding::{Lengthless, Variable};
    !matches!(kind, Kind::Array { encoding: Variable | Lengthless, .. })
}

fn parts(kind: &Kind) -> Vec<u32> {
    match kind {
        Kind::Array { element: part, .. } | Kind::Reference { representation: part, .. } => {
            vec![*part]
        }
        Kind::Record(fields) => fields.iter().map(|field| field.datatype).collect(),
        Kind::Variant(variant) => {
            let fields = variant.alternatives.iter().filter_map(|one| one.field.as_ref());
            fields.map(|field| field.datatype).collect()
        }
        _ => Vec::new(),
    }
}
