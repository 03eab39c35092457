//! From a manifest's text to its tables, with mistakes put in the user's words.

use serde::Deserialize;
use toml::de::{DeTable, DeValue, Deserializer};

use super::{Spanned, schema::Document, study::Trigger};
use crate::{Diagnostic, Place};

/// The only version so far.
const VERSION: &str = "1";

pub(super) fn parse(file: &Place) -> Result<Document, Diagnostic> {
    let root = tables(file)?;
    check_version(root.get_ref(), file)?;
    Document::deserialize(Deserializer::from(root)).map_err(|error| explain(&error, file))
}

/// Reads `[[trigger]]` sections that stand alone.
pub(crate) fn parse_triggers(file: &Place) -> Result<Vec<Spanned<Trigger>>, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Sections {
        #[serde(default)]
        trigger: Vec<Spanned<Trigger>>,
    }
    let sections = Sections::deserialize(Deserializer::from(tables(file)?));
    sections.map(|it| it.trigger).map_err(|error| explain(&error, file))
}

fn tables(file: &Place) -> Result<toml::Spanned<DeTable<'_>>, Diagnostic> {
    let mut root = DeTable::parse(&file.text).map_err(|error| explain(&error, file))?;
    trim_table(root.get_mut(), Trim::KeysAndText, file)?;
    Ok(root)
}

/// A newer manifest has keys unknown here, and should be refused for its version, not for those.
fn check_version(root: &DeTable<'_>, file: &Place) -> Result<(), Diagnostic> {
    let Some(version) = root.get("version") else {
        return Err(Diagnostic::new("the manifest states no version")
            .at(file.to(0..0))
            .help(format!("make `version = {VERSION}` its first line")));
    };
    let mistake = match version.get_ref().as_integer() {
        Some(number) if number.as_str() == VERSION => return Ok(()),
        Some(number) => Diagnostic::new(format!("unknown manifest version {}", number.as_str()))
            .help(format!("this wasmfed reads version {VERSION}; a later one needs an update")),
        None => Diagnostic::new("the version is not a whole number")
            .help(format!("write `version = {VERSION}`")),
    };
    Err(mistake.at(file.to(version.span())))
}

#[derive(Clone, Copy, PartialEq)]
enum Trim {
    KeysAndText,
    /// Text that goes to a model is its data, and stays as written.
    Keys,
}

fn trim_table(table: &mut DeTable<'_>, trim: Trim, file: &Place) -> Result<(), Diagnostic> {
    for (key, mut value) in std::mem::take(table) {
        let name = key.get_ref().trim().to_owned();
        let is_data = ["parameters", "set", "values"].contains(&&*name);
        trim_value(value.get_mut(), if is_data { Trim::Keys } else { trim }, file)?;
        if table.insert(toml::Spanned::new(key.span(), name.clone().into()), value).is_some() {
            return Err(Diagnostic::new(format!("duplicate key `{name}`")).at(file.to(key.span())));
        }
    }
    Ok(())
}

fn trim_value(value: &mut DeValue<'_>, trim: Trim, file: &Place) -> Result<(), Diagnostic> {
    match value {
        DeValue::String(text) if trim == Trim::KeysAndText => *text = text.trim().to_owned().into(),
        DeValue::Table(table) => trim_table(table, trim, file)?,
        DeValue::Array(items) => {
            items.iter_mut().try_for_each(|item| trim_value(item.get_mut(), trim, file))?;
        }
        _ => {}
    }
    Ok(())
}

fn explain(error: &toml::de::Error, file: &Place) -> Diagnostic {
    let message = error.message();
    let place = file.to(error.span().unwrap_or_default());
    let mistake = if let Some(rest) = message.strip_prefix("unknown field `") {
        unknown("key", rest)
    } else if let Some(rest) = message.strip_prefix("unknown variant `") {
        unknown("value", rest)
    } else if let Some(rest) = message.strip_prefix("missing field") {
        Diagnostic::new(format!("missing key{rest}"))
    } else if message == "invalid type: map, expected a sequence" {
        let written = &place.text[place.span.clone()];
        Diagnostic::new("expected a list").help(match written.starts_with('[') {
            true => {
                format!("start each one with `[{}]`", written.lines().next().unwrap_or(written))
            }
            false => "put square brackets around the value".to_owned(),
        })
    } else if message.ends_with("expected a sequence") {
        Diagnostic::new("expected a list").help("put square brackets around the value")
    } else if let Some(help) = lookalike(&place) {
        Diagnostic::new(message).help(help)
    } else {
        Diagnostic::new(message)
    };
    mistake.at(place)
}

/// Word processors and web pages bring in characters that only look like TOML's.
fn lookalike(place: &Place) -> Option<String> {
    place.text[place.span.clone()].chars().find_map(|c| match c {
        '“' | '”' | '‘' | '’' => Some(r#"use straight quotes: ""#.to_owned()),
        _ if c.is_whitespace() && !c.is_ascii() => {
            Some(format!("this space is U+{:04X}; type an ordinary one", u32::from(c)))
        }
        _ => None,
    })
}

/// Serde hands over the names that it knows only as text: ``name`, expected one of `a`, `b` ``.
fn unknown(what: &str, rest: &str) -> Diagnostic {
    let (name, known) = rest.rsplit_once("`, expected ").unwrap_or((rest, ""));
    let known = known.split('`').skip(1).step_by(2);
    Diagnostic::new(format!("unknown {what} `{name}`")).suggest(name, known)
}
