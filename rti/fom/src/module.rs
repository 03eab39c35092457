//! What one file says, whatever its format, before any name in it is resolved.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use crate::error::{Source, Warnings};
use crate::limits::{MAX_FILE_BYTES, MAX_NAME_BYTES};
use crate::{Basic, Error, Location, Order, decode_text, fed, xml};

/// One file of an object model. [`Fom::merge`](crate::Fom::merge) makes use of it.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub(crate) object_classes: Vec<ClassDef>,
    pub(crate) interaction_classes: Vec<ClassDef>,
    pub(crate) dimensions: Vec<DimensionDef>,
    pub(crate) datatypes: Vec<DatatypeDef>,
    pub(crate) time: Vec<Row>,
    pub(crate) tags: Vec<Row>,
    pub(crate) switches: Vec<Row>,
    pub(crate) update_rates: Vec<Row>,
    pub(crate) transportations: Vec<Word>,
    pub(crate) transportations_used: Vec<Word>,
    /// The formulas in notes that give an array's length, by label.
    pub(crate) length_notes: HashMap<String, Word>,
    pub(crate) warnings: Warnings,
    /// The bytes of names that the text gives once and the definitions hold many times.
    pub(crate) repeated_bytes: usize,
}

impl Module {
    /// Reads a file in any of the four formats and any encoding that [`decode_text`] knows. The
    /// content decides the format; `file_name` is for messages.
    pub fn parse(file_name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let file = Location::of_file(file_name);
        if bytes.len() > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(file
                .error(format!("the file is larger than the limit of {limit} MiB"))
                .help("split it into modules"));
        }
        let text = decode_text(bytes)
            .map_err(|error| file.error(error.to_string()).help("save it as UTF-8"))?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let source = Arc::new(Source { name: file_name.to_owned(), text });
        let content = source.text.trim_start_matches(is_blank);
        let start = source.text.len() - content.len();
        let expected = "an object model opens with `<objectModel>`, or with `(FED` in HLA 1.3";
        match content.chars().next() {
            Some('<') => xml::parse(&source, start),
            Some('(' | ';') => fed::parse(&source),
            Some(_) => Err(Location::new(&source, start..start + 1)
                .error("the file is not an object model")
                .help(expected)),
            None => Err(file.error("the file is empty").help(expected)),
        }
    }

    /// Copies a name, as long as that does not let a small file fill memory.
    pub(crate) fn repeat(&mut self, name: &Word) -> Result<Word, Error> {
        const OVERHEAD: usize = 16;
        self.repeated_bytes += name.text.len() + OVERHEAD;
        if self.repeated_bytes > MAX_FILE_BYTES {
            return Err(name
                .at
                .error(format!("repeating `{name}` takes the file past the limit of its size")));
        }
        Ok(name.clone())
    }
}

/// White space, and the invisible characters that come along when text is pasted.
pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}

/// A name or a value, and where it is written. Words of the same text are equal.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub text: String,
    pub at: Location,
}

impl Word {
    pub fn with_text(&self, text: impl Into<String>) -> Self {
        Self { text: text.into(), at: self.at.clone() }
    }

    pub fn into_name(self) -> Result<Self, Error> {
        let problem = if self.text.is_empty() {
            "a name is empty".to_owned()
        } else if self.text.len() > MAX_NAME_BYTES {
            format!("a name is longer than the limit of {MAX_NAME_BYTES} bytes")
        } else if self.text.contains(char::is_control) {
            format!("the name `{self}` holds a line break or another control character")
        } else {
            return Ok(self);
        };
        Err(self.at.error(problem))
    }

    /// The meaning of one of a few keywords, in any case.
    pub fn keyword<T: Copy>(&self, what: &str, known: &[(&str, T)]) -> Result<T, Error> {
        let names = || known.iter().map(|&(name, _)| name);
        match known.iter().find(|(name, _)| name.eq_ignore_ascii_case(&self.text)) {
            Some(&(_, meaning)) => Ok(meaning),
            None => Err(self
                .at
                .error(format!("unknown {what} `{self}`"))
                .help(format!("write one of `{}`", names().collect::<Vec<_>>().join("`, `")))
                .nearest(&self.text, names())),
        }
    }

    /// The error for a name that nothing defines.
    pub fn undefined<'a>(&self, what: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
        self.at
            .error(format!("no module defines the {what} `{self}`"))
            .help("define it, or add the module that does")
            .nearest(&self.text, known)
    }
}

impl PartialEq for Word {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// An order, and where it is written.
pub(crate) type OrderDef = (Order, Location);

/// An object class or an interaction class. At the top it is the root, or else a child of it.
#[derive(Clone, Debug)]
pub(crate) struct ClassDef {
    pub name: Word,
    pub order: Option<OrderDef>,
    pub dimensions: Vec<Word>,
    pub directed_interactions: Vec<Word>,
    pub semantics: String,
    pub members: Vec<MemberDef>,
    pub subclasses: Vec<ClassDef>,
}

impl ClassDef {
    pub fn named(name: Word) -> Self {
        Self {
            name,
            order: None,
            dimensions: Vec::new(),
            directed_interactions: Vec::new(),
            semantics: String::new(),
            members: Vec::new(),
            subclasses: Vec::new(),
        }
    }
}

/// An attribute or a parameter.
#[derive(Clone, Debug)]
pub(crate) struct MemberDef {
    pub name: Word,
    pub datatype: Option<Word>,
    pub order: Option<OrderDef>,
    pub dimensions: Vec<Word>,
    pub semantics: String,
}

impl MemberDef {
    pub fn named(name: Word) -> Self {
        Self { name, datatype: None, order: None, dimensions: Vec::new(), semantics: String::new() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct DimensionDef {
    pub name: Word,
    pub upper_bound: Option<(u64, Location)>,
}

/// A filled row of the time, tags, switches or update rates table.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub key: String,
    pub value: Word,
}

#[derive(Clone, Debug)]
pub(crate) struct DatatypeDef {
    pub name: Word,
    pub semantics: String,
    pub shape: Shape,
}

/// A datatype as written. Equal shapes mean the same, whatever their descriptions say.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Basic(Basic),
    Simple {
        representation: Word,
        units: Prose,
    },
    Enumerated {
        representation: Word,
        enumerators: Vec<(Word, i128)>,
    },
    Array {
        element: Word,
        encoding: crate::ArrayEncoding,
    },
    NullTerminated {
        element: Word,
    },
    Padding(usize),
    Record(Vec<FieldDef>),
    Variant {
        discriminant: FieldDef,
        alternatives: Vec<AlternativeDef>,
        extended: bool,
    },
    Reference {
        representation: Word,
        class: String,
        attribute: String,
    },
    /// One that cannot be encoded. The module's warnings say why.
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FieldDef {
    pub name: Word,
    pub datatype: Word,
    pub semantics: Prose,
    /// The formula for the length of a lengthless array.
    pub length: Option<Word>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AlternativeDef {
    /// Enumerators, ranges of them and `HLAother`, between commas.
    pub selector: Word,
    pub field: Option<FieldDef>,
}

/// Text for people, which never makes two definitions differ.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prose(pub String);

impl PartialEq for Prose {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
