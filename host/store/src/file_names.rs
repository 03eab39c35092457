//! Turns any text into a file name that is safe on every common file system.

use std::{collections::HashMap, mem};

const MOST_BYTES: usize = 100;
const MOST_GUEST_BYTES: usize = 200;

/// A name that resembles `text`, and is neither a path, hidden, an option nor a Windows device.
pub(crate) fn file_name(text: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || "=,-".contains(c) { c } else { '_' };
    let mut name: String = text.chars().map(keep).collect();
    name.truncate(name.floor_char_boundary(MOST_BYTES));
    defuse(name)
}

/// The same for a name that a guest chose, which keeps its dots and most of its length.
fn guest_file_name(text: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || "=,-.+@() ".contains(c) { c } else { '_' };
    let mut name: String = text.chars().map(keep).collect();
    name.truncate(name.floor_char_boundary(MOST_GUEST_BYTES));
    // Windows would drop these from the end.
    if name.ends_with(['.', ' ']) {
        name.push('_');
    }
    defuse(name)
}

fn defuse(mut name: String) -> String {
    let stem = name.split('.').next().unwrap_or_default().trim_end();
    let stem = stem.trim_end_matches(char::is_numeric).to_ascii_lowercase();
    let is_device = ["aux", "com", "con", "lpt", "nul", "prn"].contains(&stem.as_str());
    if is_device || !name.starts_with(|c: char| c.is_alphanumeric() || c == '_') {
        name.insert(0, '_');
    }
    name
}

/// A [`file_name`] for each text. Where two would clash, even only by letter case, the later gets
/// `~2`, `~3` and so on; no text can clash with that, since a name keeps no `~` of its own.
pub(crate) fn distinct_file_names<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut uses = Uses::default();
    texts.into_iter().map(|text| uses.number(file_name(text))).collect()
}

/// The same for the names in one folder of a guest's. Those that are safe as they are come first.
pub(crate) fn guest_file_names(texts: &[&str]) -> Vec<String> {
    let mut names: Vec<_> = texts.iter().map(|text| guest_file_name(text)).collect();
    let (safe, changed): (Vec<_>, Vec<_>) = (0..names.len()).partition(|&n| names[n] == texts[n]);
    let mut uses = Uses::default();
    for n in safe.into_iter().chain(changed) {
        names[n] = uses.number(mem::take(&mut names[n]));
    }
    names
}

#[derive(Default)]
struct Uses(HashMap<String, u64>);

impl Uses {
    /// The number of a name that has been used before goes in front of its extension.
    fn number(&mut self, mut name: String) -> String {
        let nth = self.0.entry(name.to_lowercase().to_uppercase()).or_default();
        *nth += 1;
        if *nth > 1 {
            name.insert_str(name.rfind('.').unwrap_or(name.len()), &format!("~{nth}"));
        }
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_safe_and_distinct() {
        let texts = ["a=x,b=y", "../up", "__/up", "A=X,B=Y", "", "-rf", "NUL", "com1", "é\n~2"];
        let names =
            ["a=x,b=y", "___up", "___up~2", "A=X,B=Y~2", "_", "_-rf", "_NUL", "_com1", "é__2"];
        assert_eq!(distinct_file_names(texts), names);
    }

    #[test]
    fn long_names_are_cut_and_stay_distinct() {
        let (a, b) = ("€a".repeat(300) + "1", "€a".repeat(300) + "2");
        let names = distinct_file_names([a.as_str(), b.as_str()]);
        assert!(names[0].len() <= MOST_BYTES);
        assert_eq!(names[1], format!("{}~2", names[0]));
    }
}
