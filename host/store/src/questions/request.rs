//! What the command line adds to a manifest's plan. Snapshots store it, so its JSON is stable.

use std::{collections::BTreeMap, fmt, num::NonZeroU32, path::Path, str::FromStr};

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

use super::Intervention;
use crate::{
    Diagnostic, Setting,
    folder::{MOST_CASES_BYTES, read_cases},
};

/// Questions beyond the manifest's, for [`Federation::ask`](crate::Federation::ask).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    /// Another seed.
    pub seed: Option<u64>,
    /// Another end time.
    pub until: Option<Instant>,
    /// For some decisions, the only options to explore.
    pub choose: BTreeMap<String, Vec<String>>,
    /// Parameters to sweep.
    pub vary: Vec<Variation>,
    /// Tables of cases to run.
    pub cases: Vec<Cases>,
    /// How often to run every scenario, with other random numbers.
    pub replications: Option<NonZeroU32>,
    /// For some decisions, the option that the summary compares the others with.
    pub baseline: BTreeMap<String, String>,
    /// Whether models may round their state for merging.
    pub approximate: bool,
    /// The least logical time between two checks for merging.
    pub merge_interval: Option<Instant>,
    /// What an analyst did to the run while it was under way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervention: Option<Intervention>,
}

impl Request {
    /// Adds a fork's settings, each as a sweep of one value at its time, before the other sweeps.
    pub fn change(&mut self, settings: &[Setting], at: Instant) -> Result<(), Diagnostic> {
        let change = |setting: &Setting| {
            let text = setting.to_string();
            if text.contains(',') || text.contains("..") {
                return Err(Diagnostic::new(format!(
                    "cannot set `{text}`: it reads as several values"
                ))
                .help("use `--vary` for several values, or `--cases` for text with `,` or `..`"));
            }
            format!("{text}@{}", at.get()).parse()
        };
        self.vary.splice(..0, settings.iter().map(change).collect::<Result<Vec<_>, _>>()?);
        Ok(())
    }
}

/// A logical time. It is stored as text, which keeps every bit, and infinity too.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Instant(LogicalTime);

impl Instant {
    /// The start of logical time.
    pub const ZERO: Self = Self(0.0);

    /// This time, unless it is less than 0 or no number.
    pub fn new(time: LogicalTime) -> Option<Self> {
        (time >= 0.0).then_some(Self(time.abs()))
    }

    /// The time, which is 0 or more.
    pub fn get(self) -> LogicalTime {
        self.0
    }
}

impl FromStr for Instant {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let time = text.trim().parse().ok().and_then(Self::new);
        time.ok_or_else(|| Diagnostic::new("a logical time is a number, 0 or more"))
    }
}

impl TryFrom<String> for Instant {
    type Error = Diagnostic;

    fn try_from(text: String) -> Result<Self, Diagnostic> {
        text.parse()
    }
}

impl From<Instant> for String {
    fn from(time: Instant) -> Self {
        time.0.to_string()
    }
}

/// A sweep of one parameter, written `FEDERATE.PARAMETER=A,B[@TIME]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variation {
    pub(super) parameter: String,
    /// Values and ranges between commas. Only the parameter's type says which is which.
    pub(super) values: String,
    pub(super) at: Option<Instant>,
}

impl FromStr for Variation {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let (parameter, rest) = text
            .split_once('=')
            .ok_or_else(|| Diagnostic::new("expected FEDERATE.PARAMETER=A,B[@TIME]"))?;
        let (values, at) = split_time(rest)?;
        Ok(Self { parameter: parameter.trim().to_owned(), values: values.to_owned(), at })
    }
}

impl fmt::Display for Variation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.parameter, self.values)?;
        self.at.iter().try_for_each(|time| write!(f, "@{}", time.0))
    }
}

/// The contents of a CSV file of cases, and when they act.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cases {
    pub(super) file: String,
    pub(super) text: String,
    /// Whether the file was not Unicode, so that its encoding is a guess.
    #[serde(default)]
    pub(super) is_legacy: bool,
    pub(super) at: Option<Instant>,
}

impl Cases {
    /// The name of the file that it was read from.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Reads the file that `FILE[@TIME]` names.
    pub fn read(argument: &str) -> Result<Self, Diagnostic> {
        let (file, bytes, at) = Self::read_bytes(argument)?;
        Self::new(file, &bytes, at)
    }

    /// The same as far as the arguments of [`Self::new`].
    pub fn read_bytes(argument: &str) -> Result<(&str, Vec<u8>, Option<Instant>), Diagnostic> {
        let is_file = Path::new(argument).exists();
        let (file, at) = if is_file { (argument, None) } else { split_time(argument)? };
        Ok((file, read_cases(Path::new(file))?, at))
    }

    /// The table in `bytes`. `file` only names it in messages, and is not opened.
    pub fn new(file: &str, bytes: &[u8], at: Option<Instant>) -> Result<Self, Diagnostic> {
        if bytes.len() > MOST_CASES_BYTES {
            let most = MOST_CASES_BYTES >> 20;
            return Err(Diagnostic::new(format!("{file} is larger than the limit of {most} MiB")));
        }
        Ok(Self { at, ..Self::decode(file, bytes)? })
    }

    /// Lines come to end in `\n`, however they were saved.
    pub(super) fn decode(file: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let text = wasmfed_fom::decode_text(bytes).map_err(|error| {
            Diagnostic::new(format!("{file}: {error}")).help("save it as CSV, in UTF-8")
        })?;
        let is_utf16 = bytes.contains(&0);
        Ok(Self {
            file: file.to_owned(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            is_legacy: !is_utf16 && str::from_utf8(bytes).is_err(),
            at: None,
        })
    }
}

/// An `@` that no number follows is part of the text.
fn split_time(text: &str) -> Result<(&str, Option<Instant>), Diagnostic> {
    match text.rsplit_once('@') {
        Some((text, time)) if time.trim().parse::<f64>().is_ok() => Ok((text, Some(time.parse()?))),
        _ => Ok((text, None)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_keeps_its_stored_form() {
        let stored = serde_json::json!({
            "seed": 7, "until": "inf", "choose": { "policy": ["a"] },
            "vary": [{ "parameter": "p.x", "values": "1,2", "at": "0.30000000000000004" }],
            "cases": [{ "file": "cases.csv", "text": "p.x\n1\n", "is_legacy": false, "at": null }],
            "replications": 3, "baseline": {}, "approximate": false, "merge_interval": null,
        });
        let request: Request = serde_json::from_value(stored.clone()).unwrap();
        assert_eq!(request.until.map(Instant::get), Some(f64::INFINITY));
        assert_eq!(request.vary, ["p.x=1,2@0.30000000000000004".parse().unwrap()]);
        assert_eq!(serde_json::json!(request), stored);
        assert_eq!(serde_json::from_str::<Request>("{}").unwrap(), Request::default());
    }
}
