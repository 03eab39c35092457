//! Spells out types, so that the host's and a component's can be compared, and shown if they
//! differ.

use super::Abi;

/// Of a function whose parameters are the tuple `P`.
pub(crate) fn signature<P: Abi, R: Abi>() -> String {
    function(&P::shape(), &R::shape())
}

pub(crate) fn function(parameters: &str, result: &str) -> String {
    format!("func{parameters} -> {result}")
}

pub(crate) fn tuple(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(items).join(", "))
}

pub(crate) fn generic<const N: usize>(name: &str, arguments: [String; N]) -> String {
    format!("{name}<{}>", arguments.join(", "))
}

/// Of a record, a variant or an enum.
pub(crate) fn labelled<'a>(
    kind: &str,
    parts: impl IntoIterator<Item = (&'a str, Option<String>)>,
) -> String {
    let parts = parts.into_iter().map(|(label, ty)| match ty {
        Some(ty) => format!("{label}: {ty}"),
        None => label.to_owned(),
    });
    format!("{kind} {{ {} }}", Vec::from_iter(parts).join(", "))
}

/// Shows two shapes around the first place at which they differ; whole, they can fill a screen.
pub(crate) fn difference(expected: &str, found: &str) -> String {
    const REACH: usize = 40;
    let place = expected.bytes().zip(found.bytes()).take_while(|(a, b)| a == b).count();
    let excerpt = |shape: &str| {
        let start = shape.floor_char_boundary(place.saturating_sub(REACH));
        let end = shape.floor_char_boundary(place + REACH);
        let dots = |cut| if cut { "..." } else { "" };
        format!("{}{}{}", dots(start > 0), &shape[start..end], dots(end < shape.len()))
    };
    format!("expected `{}`, found `{}`", excerpt(expected), excerpt(found))
}
