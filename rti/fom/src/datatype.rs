//! Datatypes after merging. They refer to each other by index into
//! [`Fom::datatypes`](crate::Fom::datatypes), and may contain themselves.

/// A named datatype.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Datatype {
    /// Its name.
    pub name: String,
    /// What its author says that it means. May be empty.
    pub semantics: String,
    /// What it is made of.
    pub kind: Kind,
    /// Its octet boundary value: 1, 2, 4 or 8.
    pub alignment: usize,
    /// Whether neither it nor any part of it is [`Kind::Unknown`]. If not, treat values as bytes.
    pub encodable: bool,
}

impl Datatype {
    /// Whether it is an enumeration of just false (0) and true (1), as `HLAboolean` is.
    pub fn is_boolean(&self) -> bool {
        let Kind::Enumerated { enumerators, .. } = &self.kind else { return false };
        let has = |name: &str, value| {
            enumerators.iter().any(|one| {
                one.value == value && one.name.trim_start_matches("HLA").eq_ignore_ascii_case(name)
            })
        };
        enumerators.len() == 2 && has("false", 0) && has("true", 1)
    }
}

/// What a datatype is made of.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A basic data representation.
    Basic(Basic),
    /// A number with a meaning.
    Simple {
        /// How it is encoded.
        representation: Basic,
        /// Its units, unless it has none.
        units: Option<String>,
    },
    /// An enumeration.
    Enumerated {
        /// How it is encoded: always an integer, which every value fits.
        representation: Basic,
        /// In the order written. Two may have the same value.
        enumerators: Vec<Enumerator>,
    },
    /// A string: an array of characters whose length varies.
    Text(TextEncoding),
    /// Any other array.
    Array {
        /// The datatype of its elements.
        element: u32,
        /// How it is encoded.
        encoding: ArrayEncoding,
    },
    /// RPR's padding arrays: zeros up to a multiple of this many bytes, 4 or 8.
    Padding(usize),
    /// A fixed record.
    Record(Vec<Field>),
    /// A variant record.
    Variant(Variant),
    /// An HLA 4 reference to an object.
    Reference {
        /// The datatype that it is encoded as.
        representation: u32,
        /// The class of the object, as written.
        class: String,
        /// The attribute whose value identifies the object, as written.
        attribute: String,
    },
    /// A name that no module defines, an encoding that is described only in prose, or a layout
    /// that cannot be decoded.
    Unknown,
}

/// How a number is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Basic {
    /// Its range.
    pub number: Number,
    /// Its byte order. Always false for a single byte.
    pub little_endian: bool,
}

/// The Rust type that holds a basic value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named after its Rust type")]
pub enum Number {
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

impl Number {
    /// Its size in bytes, which is also its alignment.
    pub fn size(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    /// The values of an integer; `None` for a float.
    pub fn range(self) -> Option<std::ops::Range<i128>> {
        let values = 1i128 << (8 * self.size());
        match self {
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => Some(0..values),
            Self::I8 | Self::I16 | Self::I32 | Self::I64 => Some(-values / 2..values / 2),
            Self::F32 | Self::F64 => None,
        }
    }
}

/// A named value of an enumeration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Enumerator {
    /// Its name.
    pub name: String,
    /// Its value. An enumerator with several values is listed once for each.
    pub value: i128,
}

/// How a string is encoded. Each has the codec of the same name in `wasmfed_encoding`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextEncoding {
    /// `HLAvariableArray` of `HLAASCIIchar`.
    AsciiString,
    /// `HLAvariableArray` of `HLAunicodeChar`.
    UnicodeString,
    /// `RPRnullTerminatedArray` of any single byte.
    NullTerminatedString,
}

/// How an array is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrayEncoding {
    /// `HLAfixedArray`: this many elements, and no length.
    Fixed(usize),
    /// `HLAvariableArray`: a length, then the elements.
    Variable,
    /// `RPRlengthlessArray`: elements to the end of the data.
    Lengthless,
}

/// A field of a fixed record, or what an alternative of a variant record holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: String,
    /// Its datatype.
    pub datatype: u32,
    /// What its author says that it means. May be empty.
    pub semantics: String,
    /// For a lengthless array in a record whose earlier fields give its length: the terms that add
    /// up to that length. RPR writes them as `RPRlengthlessArrayLength=…` in a note on the field.
    pub length: Option<Vec<Term>>,
}

/// A product, as part of an array's [length](Field::length).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    /// Its constant factor.
    pub constant: usize,
    /// Its other factors: the positions of earlier fields of the record.
    pub fields: Vec<usize>,
}

/// A variant record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant {
    /// The discriminant. Its datatype is [`Kind::Enumerated`] whenever the variant is encodable.
    pub discriminant: Field,
    /// The alternatives. A value of the discriminant may select none.
    pub alternatives: Vec<Alternative>,
    /// The widest alignment of an alternative, for `Writer::alternative`.
    pub alternative_alignment: usize,
    /// Whether it is an `RPRextendedVariantRecord` or an `HLAextendableVariantRecord`, for
    /// `Writer::extended_alternative`.
    pub extended: bool,
}

impl Variant {
    /// The alternative that a value of the discriminant selects.
    pub fn select(&self, value: i128) -> Option<&Alternative> {
        let listed = self.alternatives.iter().find(|one| one.values.contains(&value));
        listed.or_else(|| self.alternatives.iter().find(|one| one.other))
    }
}

/// An alternative of a variant record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alternative {
    /// The values of the discriminant that select it, with lists and ranges spelt out. No two
    /// alternatives share one.
    pub values: Vec<i128>,
    /// Whether every value that no alternative lists selects it too (`HLAother`).
    pub other: bool,
    /// What it holds, unless that is nothing (`NA`).
    pub field: Option<Field>,
}
