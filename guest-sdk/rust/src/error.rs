//! What can go wrong in a federate.

use std::{fmt, io};

use crate::{
    encoding,
    rti::{Exception, ParameterValue},
};

/// The result of a call, or of a whole model.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// Why a call failed. A model that returns one fails its scenarios with the message.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The RTI refused the call, which has changed nothing.
    Refused(Exception),
    /// A received value is not of the datatype that the FOM gives it.
    Malformed {
        /// The full name of the class.
        class: &'static str,
        /// The attribute or parameter.
        member: &'static str,
        /// What is wrong with the value.
        source: encoding::Error,
    },
    /// A message was read as a whole, and lacks a value.
    Incomplete {
        /// The full name of the class.
        class: &'static str,
        /// The first attribute or parameter that is missing.
        member: &'static str,
    },
    /// A parameter of the manifest is missing, or is not of the type asked for.
    Parameter {
        /// The parameter's name.
        name: String,
        /// What it has to be.
        expected: &'static str,
        /// What it is, if it is set.
        found: Option<ParameterValue>,
    },
    /// A file could not be read or written.
    Io(io::Error),
    /// Anything else, such as a model's own complaint: `Err("the oven is cold".into())`.
    Other(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(exception) => write!(f, "{} ({:?})", exception.message, exception.kind),
            Self::Malformed { class, member, source } => {
                write!(f, "cannot decode {class}.{member}: {source}")
            }
            Self::Incomplete { class, member } => {
                write!(f, "the message has no value for {class}.{member}")
            }
            Self::Parameter { name, expected, found } => {
                write!(f, "parameter `{name}` must be {expected}, but is ")?;
                match found {
                    None => f.write_str("not set"),
                    Some(ParameterValue::Boolean(value)) => write!(f, "{value}"),
                    Some(ParameterValue::Integer(value)) => write!(f, "{value}"),
                    Some(ParameterValue::Real(value)) => write!(f, "{value}"),
                    Some(ParameterValue::Text(value)) => write!(f, "{value:?}"),
                }
            }
            Self::Io(error) => write!(f, "cannot use a file: {error}"),
            Self::Other(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl From<Exception> for Error {
    fn from(exception: Exception) -> Self {
        Self::Refused(exception)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::Other(message)
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        Self::Other(message.into())
    }
}
