//! Turns any text into a file name that is safe on every common file system.

use std::collections::HashMap;

const MOST_BYTES: usize = 100;

/// A name that resembles `text`, and is neither a path, hidden, an option nor a Windows device.
pub(crate) fn file_name(text: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || "=,-".contains(c) { c } else { '_' };
    let mut name: String = text.chars().map(keep).collect();
    name.truncate(name.floor_char_boundary(MOST_BYTES));
    let stem = name.trim_end_matches(char::is_numeric).to_ascii_lowercase();
    let is_device = ["aux", "com", "con", "lpt", "nul", "prn"].contains(&stem.as_str());
    if is_device || !name.starts_with(|c: char| c.is_alphanumeric() || c == '_') {
        name.insert(0, '_');
    }
    name
}

/// A [`file_name`] for each text. Where two would clash, even only by letter case, the later gets
/// `~2`, `~3` and so on; no text can clash with that, since a name keeps no `~` of its own.
pub(crate) fn distinct_file_names<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut uses = HashMap::<String, u64>::new();
    let number = |name: String| {
        let nth = uses.entry(name.to_uppercase().to_lowercase()).or_default();
        *nth += 1;
        if *nth == 1 { name } else { format!("{name}~{nth}") }
    };
    texts.into_iter().map(file_name).map(number).collect()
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
