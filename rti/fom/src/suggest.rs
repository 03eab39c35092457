//! "Did you mean".

/// Comparing takes quadratic time, and nobody mistypes anything longer.
const MAX_BYTES: usize = 256;

/// The one of `known` that `wrong` most likely misspells, if any is close: ignoring case, at most
/// one edit for every three characters. Of equally close names the first wins.
///
/// ```
/// assert_eq!(wasmfed_fom::suggest("Recieve", ["Receive", "TimeStamp"]), Some("Receive"));
/// assert_eq!(wasmfed_fom::suggest("Sideways", ["Receive", "TimeStamp"]), None);
/// ```
pub fn suggest<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if wrong.len() > MAX_BYTES {
        return None;
    }
    let wrong = wrong.to_lowercase();
    let length = wrong.chars().count();
    let allowed = (length / 3).max(1);
    known
        .into_iter()
        .filter(|name| name.chars().count().abs_diff(length) <= allowed)
        .map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name))
        .filter(|&(edits, _)| edits <= allowed)
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, name)| name)
}
