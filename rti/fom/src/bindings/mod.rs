//! A FOM as a code generator needs it: the types to write, their names and their encodings.
//!
//! The SDKs of all languages are generated from this one description, so they agree. A generator
//! says only how its language spells a name. Every `name` here is such a spelling, and is unique
//! where it has to be. Every `fom_name` and `semantics` is the FOM's own text, which must be
//! escaped wherever it is written.

mod classes;
mod datatypes;
mod names;
mod reach;

use crate::{ArrayEncoding, Basic, Fom, Term, TextEncoding};

/// What a name is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A class or a datatype. They share one namespace.
    Type,
    /// A field of a class or of a record.
    Field,
    /// The constant that names a member of a class.
    Constant,
    /// An enumerator, or a case of a variant record.
    Case,
}

/// Turns any text into an identifier of some language. It must stay one with digits behind it.
pub type Spelling<'a> = &'a dyn Fn(Role, &str) -> String;

/// The types that stand for a FOM's classes and datatypes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bindings<'a> {
    /// Object classes and then interaction classes, each after its parent. The roots are left out,
    /// and so is what no module mentions.
    pub classes: Vec<Class<'a>>,
    /// Each comes after all that it holds in place. It can refer to itself or to a later one only
    /// through an array of varying length or a [boxed](Case::boxed) case.
    pub datatypes: Vec<Type<'a>>,
}

impl<'a> Bindings<'a> {
    /// Describes `fom`, with the names that `spell` gives. A name that is taken gets a number.
    pub fn new(fom: &'a Fom, spell: Spelling) -> Result<Self, BindingError> {
        let mut scope = names::Scope::new(spell);
        let classes = classes::Chosen::of(fom, &mut scope);
        let datatypes = datatypes::Chosen::of(fom, classes.datatypes(), &mut scope);
        Ok(Self { classes: classes.describe(&datatypes)?, datatypes: datatypes.describe()? })
    }
}

/// A datatype, by name, for which no type can be written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BindingError {
    /// An array of arrays, without end or beyond what can be decoded.
    #[error("`{0}` is made of nothing but arrays, more than {limit} deep", limit = wasmfed_encoding::MAX_DEPTH)]
    TooDeep(String),
    /// A variant record that holds itself in every case.
    #[error("`{0}` has no alternative that can end")]
    Endless(String),
}

/// An object class or an interaction class.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Class<'a> {
    /// The type's name.
    pub name: String,
    /// The fully qualified name, by which the RTI knows it.
    pub fom_name: &'a str,
    /// What it means. May be empty.
    pub semantics: &'a str,
    /// Its members that have a value, inherited ones too. Each has the name that it has in the
    /// parent, unless a later FOM module gave the parent a member of a like name.
    pub members: Vec<Member<'a>>,
    /// The privilege to delete. Just the object classes have one.
    pub privilege: Option<Privilege<'a>>,
    /// Its superclasses, nearest first, as indices into [`Bindings::classes`].
    pub ancestors: Vec<usize>,
}

/// An attribute or a parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member<'a> {
    /// The field that holds its value.
    pub field: Field<'a>,
    /// The constant that names it.
    pub constant: String,
}

/// The attribute that every object class has, and that has no value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Privilege<'a> {
    /// The constant that names it.
    pub constant: String,
    /// The name by which the RTI knows it.
    pub fom_name: &'a str,
}

/// A field of a class or of a record, or what a case of a variant record holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field<'a> {
    /// The field's name. It is empty for [`Shape::Padding`], which a record's type leaves out.
    pub name: String,
    /// Its name in the FOM.
    pub fom_name: &'a str,
    /// What it means. May be empty.
    pub semantics: &'a str,
    /// Its type and encoding.
    pub shape: Shape,
    /// For a lengthless array or [`Shape::Raw`] in a record: the terms that add up to its length,
    /// if it does not run to the end. They refer to earlier fields, which are integers.
    pub length: Option<Vec<Term>>,
}

/// A type and its encoding, as they are spelt where they are used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A number.
    Number(Basic),
    /// `HLAboolean` or `RPRboolean`: 0 or 1 in this integer.
    Boolean(Basic),
    /// A string.
    Text(TextEncoding),
    /// Bytes after their count: `HLAopaqueData`, or any other variable array of octets.
    Opaque,
    /// Bytes up to the end: a lengthless array of octets, or a value of no known datatype.
    Raw,
    /// Any other array, and every fixed one.
    Array {
        /// Its elements.
        element: Box<Shape>,
        /// How its length is known.
        encoding: ArrayEncoding,
    },
    /// No value: zeros up to a multiple of this many bytes.
    Padding(usize),
    /// An index into [`Bindings::datatypes`].
    Named(usize),
}

impl Bindings<'_> {
    /// The octet boundary value: an encoding of `shape` starts at a multiple of it.
    pub fn alignment(&self, shape: &Shape) -> usize {
        match shape {
            Shape::Number(basic) | Shape::Boolean(basic) => basic.number.size(),
            Shape::Text(TextEncoding::NullTerminatedString) | Shape::Raw | Shape::Padding(_) => 1,
            Shape::Text(_) | Shape::Opaque => 4,
            Shape::Array { element, encoding: ArrayEncoding::Variable } => {
                self.alignment(element).max(4)
            }
            Shape::Array { element, .. } => self.alignment(element),
            Shape::Named(index) => self.datatypes[*index].alignment,
        }
    }
}

/// A datatype that becomes a type of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Type<'a> {
    /// The type's name.
    pub name: String,
    /// Its name in the FOM.
    pub fom_name: &'a str,
    /// What it means. May be empty.
    pub semantics: &'a str,
    /// Its octet boundary value.
    pub alignment: usize,
    /// What it is made of.
    pub body: Body<'a>,
}

/// What a [`Type`] is made of.
#[derive(Clone, Debug)]
pub enum Body<'a> {
    /// An enumeration. Decoding refuses a value that it does not list.
    Enumeration {
        /// The integer that encodes it.
        representation: Basic,
        /// At least one. The first is the default.
        enumerators: Vec<Enumerator<'a>>,
    },
    /// A fixed record: its fields in the order of their encoding, with its padding.
    Record(Vec<Field<'a>>),
    /// A variant record.
    Variant(Variant<'a>),
}

/// A named value of an enumeration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enumerator<'a> {
    /// Its name.
    pub name: String,
    /// Its name in the FOM.
    pub fom_name: &'a str,
    /// Its value.
    pub value: i128,
    /// The name of an earlier enumerator with the same value.
    pub alias_of: Option<String>,
}

/// A variant record: a discriminant, and what that selects.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variant<'a> {
    /// The integer that encodes the discriminant.
    pub representation: Basic,
    /// One for each value that the discriminant's enumeration lists.
    pub cases: Vec<Case<'a>>,
    /// What a case holds starts at a multiple of this, unless the variant is extended. Nothing
    /// follows the discriminant of a case that holds nothing.
    pub alternative_alignment: usize,
    /// Just an extended variant has this: the name of the case for unlisted discriminants. After
    /// its discriminant come a size and, at a multiple of 8, that many bytes.
    pub unknown: Option<String>,
    /// The index of the first case that is not boxed. Without one, the default is `unknown`, at 0.
    pub default: Option<usize>,
}

/// A value of a discriminant, and what it selects.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case<'a> {
    /// Its name.
    pub name: String,
    /// The enumerator's name in the FOM.
    pub fom_name: &'a str,
    /// The discriminant.
    pub value: i128,
    /// What it holds. The field's name is made from the enumerator's, so that no two cases share it.
    pub field: Option<Field<'a>>,
    /// Whether that holds the variant again in place, and so needs a pointer.
    pub boxed: bool,
}
