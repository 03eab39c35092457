//! One view of all three XML formats. 1516-2000 keeps a property in an XML attribute where the
//! later ones keep it in a child element, and some files mix the two.

use std::ops::Range;
use std::sync::Arc;

use roxmltree::Node;

use crate::error::{Source, Warnings};
use crate::module::{Word, is_blank};
use crate::{Error, Location, suggest};

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub node: Node<'a, 'a>,
    pub source: &'a Arc<Source>,
    /// Where in the source the document starts.
    pub start: usize,
}

impl<'a> Element<'a> {
    /// Its name without any prefix.
    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// Where its name is in its opening tag.
    pub fn at(self) -> Location {
        let from = self.node.range().start + 1;
        let rest = self.source.text.get(self.start + from..).unwrap_or_default();
        let length = rest.find(|next| is_blank(next) || matches!(next, '>' | '/')).unwrap_or(0);
        self.locate(from..from + length)
    }

    fn locate(self, range: Range<usize>) -> Location {
        Location::new(self.source, self.start + range.start..self.start + range.end)
    }

    /// Its child elements, but for extensions from other namespaces.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let own = self.node.tag_name().namespace();
        let belongs = move |node: &Node| {
            let is_ours = |uri: &str| Some(uri) == own || uri.contains("IEEE1516");
            node.is_element() && node.tag_name().namespace().is_none_or(is_ours)
        };
        self.node.children().filter(belongs).map(move |node| Self { node, ..self })
    }

    pub fn all(self, tag: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag)
    }

    /// Its text, trimmed and without comments.
    pub fn word(self) -> Word {
        let pieces = || self.node.children().filter(Node::is_text);
        let text: String = pieces().filter_map(|piece| piece.text()).collect();
        let first = pieces().find(|piece| piece.text().is_some_and(|text| !text.trim().is_empty()));
        let at = first.map_or_else(|| self.at(), |piece| self.locate(piece.range()));
        Word { text: text.trim_matches(is_blank).to_owned(), at }
    }

    /// Every value of a property, whichever way it is written.
    pub fn words(self, key: &str) -> impl Iterator<Item = Word> {
        let attribute = self.node.attributes().find(|attribute| attribute.name() == key);
        let attribute = attribute.map(|attribute| Word {
            text: attribute.value().trim_matches(is_blank).to_owned(),
            at: self.locate(attribute.range_value()),
        });
        attribute
            .into_iter()
            .chain(self.all(key).map(Self::word))
            .filter(|word| !word.text.is_empty())
    }

    /// A property, unless it is absent, empty or `NA`.
    pub fn get(self, key: &str) -> Option<Word> {
        self.words(key).next().filter(is_applicable)
    }

    /// A property that must be there. It may be `NA`.
    pub fn require(self, key: &str) -> Result<Word, Error> {
        self.words(key).next().ok_or_else(|| {
            self.at()
                .error(format!("this `{}` has no `{key}`", self.tag()))
                .help(format!("add `<{key}>…</{key}>` inside it"))
        })
    }

    pub fn name(self) -> Result<Word, Error> {
        self.require("name")?.into_name()
    }

    pub fn prose(self, key: &str) -> String {
        self.get(key).map(|word| word.text).unwrap_or_default()
    }

    /// Checks what it holds against `known`, a list of names between spaces.
    pub fn check(self, known: &str, warnings: &mut Warnings) -> Result<(), Error> {
        for attribute in self.node.attributes() {
            let name = attribute.name();
            let is_note = matches!(name, "notes" | "idtag") || name.ends_with("Notes");
            if attribute.namespace().is_none() && !is_note {
                self.check_name(name, || self.locate(attribute.range_qname()), known, warnings)?;
            }
        }
        self.check_children(known, warnings)
    }

    pub fn check_children(self, known: &str, warnings: &mut Warnings) -> Result<(), Error> {
        self.children()
            .try_for_each(|child| self.check_name(child.tag(), || child.at(), known, warnings))
    }

    /// A near miss would silently drop part of the model, so it is an error. Any other name may
    /// be some tool's extension.
    fn check_name(
        self,
        name: &str,
        at: impl Fn() -> Location,
        known: &str,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        if known.split(' ').any(|one| one == name) {
            return Ok(());
        }
        let unknown = || format!("`{name}` has no meaning in `{}`", self.tag());
        if suggest(name, known.split(' ')).is_some() {
            return Err(at().error(unknown()).nearest(name, known.split(' ')));
        }
        warnings.add(|| {
            at().error(unknown() + ", and is ignored")
                .help(format!("it can hold `{}`", known.replace(' ', "`, `")))
        });
        Ok(())
    }
}

pub(super) fn is_applicable(word: &Word) -> bool {
    !matches!(word.text.as_str(), "NA" | "N/A" | "na" | "n/a")
}

/// The items of a property that lists them between commas or spaces.
pub(super) fn items(list: &Word) -> impl Iterator<Item = Word> {
    let items = list.text.split(|next| next == ',' || is_blank(next));
    items.filter(|item| !item.is_empty()).map(|item| list.with_text(item))
}

/// A whole number, in decimal or after `0x`.
pub(super) fn integer<T: TryFrom<i128>>(word: &Word, what: &str) -> Result<T, Error> {
    let number = match word.text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => i128::from_str_radix(digits, 16),
        _ => word.text.parse(),
    };
    number.ok().and_then(|number| T::try_from(number).ok()).ok_or_else(|| {
        word.at
            .error(format!("`{word}` cannot be {what}"))
            .help("write a whole number in its range")
    })
}
