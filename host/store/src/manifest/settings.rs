//! Changes to a manifest from outside it: `FEDERATE.PARAMETER=VALUE` and `ENTRY.count=N`.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use wasmfed_contract::ParameterValue;

use super::{Federate, schema::Entry, values::Positive};
use crate::{Diagnostic, composed};

/// The name under which a setting reaches an entry's `count`; no parameter can have it.
pub(crate) const COUNT: &str = "count";

/// A new value for a parameter of one federate or of all those of an entry, or an entry's count.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Setting {
    federate: String,
    parameter: String,
    value: String,
}

impl FromStr for Setting {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let parts = text.split_once('=').and_then(|(name, value)| {
            let (federate, parameter) = name.split_once('.')?;
            Some([&*composed(federate.trim()), parameter.trim(), value].map(str::to_owned))
        });
        let [federate, parameter, value] =
            parts.ok_or_else(|| Diagnostic::new("expected FEDERATE.PARAMETER=VALUE"))?;
        Ok(Self { federate, parameter, value })
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}={}", self.federate, self.parameter, self.value)
    }
}

impl Setting {
    pub(super) fn is_count(&self) -> bool {
        self.parameter == COUNT
    }

    /// The most that it adds to each federate of an entry.
    pub(super) fn bytes_for(&self, entry: &str) -> usize {
        if self.federate == entry { self.value.len() } else { 0 }
    }

    pub(super) fn set_count(&self, entries: &mut [Entry]) -> Result<(), Diagnostic> {
        let Some(index) = entries.iter().position(|entry| entry.name.get_ref().0 == self.federate)
        else {
            let names = entries.iter().map(|entry| entry.name.get_ref().0.as_str());
            let cause = format!("the manifest has no entry `{}`", self.federate);
            return Err(self.refuse(&cause).suggest(&self.federate, names));
        };
        let count = self.value.trim().parse().ok().filter(|&count| count > 0);
        let count = count.ok_or_else(|| self.refuse("a count is a whole number, 1 or more"))?;
        entries[index].count = Some(Positive(count));
        Ok(())
    }

    pub(super) fn set_parameter(&self, federates: &mut [Federate]) -> Result<(), Diagnostic> {
        let is_meant =
            |federate: &Federate| [&federate.name, &federate.entry].contains(&&self.federate);
        if !federates.iter().any(is_meant) {
            let mut names: Vec<&str> = federates.iter().map(|federate| &*federate.entry).collect();
            names.dedup();
            names.extend(federates.iter().filter(|it| it.name != it.entry).map(|it| &*it.name));
            let cause = format!("there is no federate `{}`", self.federate);
            return Err(self.refuse(&cause).suggest(&self.federate, names));
        }
        for federate in federates.iter_mut().filter(|federate| is_meant(federate)) {
            let Some(value) = federate.parameters.get_mut(&self.parameter) else {
                let names = federate.parameters.keys().map(String::as_str).chain([COUNT]);
                let cause = format!("`{}` has no parameter `{}`", self.federate, self.parameter);
                return Err(self.refuse(&cause).suggest(&self.parameter, names));
            };
            *value = read_like(value, &self.parameter, &self.value)
                .map_err(|error| error.context(&format!("cannot set `{self}`")))?;
        }
        Ok(())
    }

    fn refuse(&self, cause: &str) -> Diagnostic {
        Diagnostic::new(format!("cannot set `{self}`: {cause}"))
    }
}

/// Reads a new value for the parameter `name`, which has the type of its `declared` value.
pub(crate) fn read_like(
    declared: &ParameterValue,
    name: &str,
    text: &str,
) -> Result<ParameterValue, Diagnostic> {
    use ParameterValue::{Boolean, Integer, Real, Text};
    /// Up to here, a floating-point number holds every whole number.
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let plain = text.trim().to_ascii_lowercase().replace('_', "");
    let real = plain.parse().ok().filter(|number: &f64| !number.is_nan());
    let whole = real.filter(|it| it.fract() == 0.0 && it.abs() < EXACT).map(|it| it as i64);
    let (value, expected) = match declared {
        Boolean(_) => (plain.parse().ok().map(Boolean), "true or false"),
        Integer(_) => (plain.parse().ok().or(whole).map(Integer), "a whole number"),
        Real(_) => (real.map(Real), "a number"),
        Text(_) => return Ok(Text(text.to_owned())),
    };
    value.ok_or_else(|| {
        let mistake = Diagnostic::new(format!("`{name}` takes {expected}, not `{}`", text.trim()));
        match (declared, real) {
            (Integer(number), Some(_)) => {
                mistake.help(format!("for it to take any number, write {number}.0 in the manifest"))
            }
            _ => mistake,
        }
    })
}
