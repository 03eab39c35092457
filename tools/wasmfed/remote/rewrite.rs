//! Points a manifest at other components and FOM modules, and leaves the rest as it was written.

use std::ops::Range;

use anyhow::{Context, Result};
use serde_json::{Map, Value};
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};
use wasmfed_store::{Manifest, Model, Origin};

/// A `[[federate]]` whose component is on this machine.
pub struct Entry<'a> {
    pub name: String,
    pub model: &'a Model,
    pub parameters: Map<String, Value>,
    /// Its `source` or `component`, with the value.
    origin: Range<usize>,
    /// Its `build`, with the value.
    build: Option<Range<usize>>,
}

/// Where a list names a FOM module.
pub struct Mention {
    pub path: String,
    span: Range<usize>,
}

pub struct Rewriter<'a> {
    text: &'a str,
    edits: Vec<(Range<usize>, String)>,
}

impl<'a> Rewriter<'a> {
    /// The rewriter of a manifest, with what there is to rewrite.
    pub fn new(manifest: &'a Manifest) -> Result<(Self, Vec<Entry<'a>>, Vec<Mention>)> {
        let text = &*manifest.models().first().context("the manifest has no model")?.place.text;
        let document = DeTable::parse(text)?.into_inner();
        let entries = tables(&document, "federate").filter_map(|table| entry(manifest, table));
        let lists = ["federation", "federate", "member"].map(|name| tables(&document, name));
        let lists = lists.into_iter().flatten().filter_map(|table| Some(pair(table, "fom")?.1));
        let mentions = lists
            .flat_map(items)
            .filter_map(|item| Some(Mention { path: path(item.get_ref())?, span: item.span() }));
        Ok((Self { text, edits: Vec::new() }, entries.collect(), mentions.collect()))
    }

    /// Gives the entry `key = "value"` in place of its source, component and build command.
    pub fn point(&mut self, entry: &Entry, key: &str, value: &str) {
        self.edits.push((entry.origin.clone(), format!("{key} = {}", Value::from(value))));
        if let Some(Range { start, end }) = entry.build {
            // In an inline table, its comma goes with it.
            let rest = self.text[end..].trim_start().strip_prefix(',');
            let end = rest.map_or(end, |rest| self.text.len() - rest.len());
            self.edits.push((start..end, String::new()));
        }
    }

    pub fn rename(&mut self, mention: &Mention, to: &str) {
        self.edits.push((mention.span.clone(), Value::from(to).to_string()));
    }

    pub fn finish(mut self) -> String {
        self.edits.sort_by_key(|(span, _)| span.start);
        let mut text = self.text.to_owned();
        for (span, replacement) in self.edits.into_iter().rev() {
            text.replace_range(span, &replacement);
        }
        text
    }
}

type Item<'i> = Spanned<DeValue<'i>>;

fn entry<'a>(manifest: &'a Manifest, table: &DeTable) -> Option<Entry<'a>> {
    let (origin, written) = pair(table, "source").or_else(|| pair(table, "component"))?;
    let (is_source, path) = (pair(table, "source").is_some(), path(written.get_ref())?);
    let model = manifest.models().iter().find(|model| match &model.origin {
        Origin::Source(source) if is_source => *source == path,
        _ => !is_source && model.component == path,
    })?;
    let parameters = tables(table, "parameters").flat_map(|table| table.iter());
    let parameters = parameters.filter_map(|(name, value)| {
        Some((name.get_ref().trim().to_owned(), scalar(value.get_ref())?))
    });
    Some(Entry {
        name: pair(table, "name")?.1.get_ref().as_str()?.trim().to_owned(),
        model,
        parameters: parameters.collect(),
        origin,
        build: pair(table, "build").map(|(span, _)| span),
    })
}

/// The stretch from a key to the end of its value, and that value.
fn pair<'t, 'i>(table: &'t DeTable<'i>, name: &str) -> Option<(Range<usize>, &'t Item<'i>)> {
    let (key, value) = table.iter().find(|(key, _)| key.get_ref().trim() == name)?;
    Some((key.span().start..value.span().end, value))
}

/// The elements of an array. Any other value stands for itself.
fn items<'t, 'i>(value: &'t Item<'i>) -> &'t [Item<'i>] {
    value.get_ref().as_array().map_or(std::slice::from_ref(value), |array| array)
}

fn tables<'t, 'i>(table: &'t DeTable<'i>, name: &str) -> impl Iterator<Item = &'t DeTable<'i>> {
    let found = pair(table, name).map_or(&[][..], |(_, value)| items(value));
    found.iter().filter_map(|item| item.get_ref().as_table())
}

/// A path as [`Manifest`] gives it.
fn path(written: &DeValue) -> Option<String> {
    let path = written.as_str()?.trim().replace('\\', "/");
    Some(path.trim_end_matches('/').trim_start_matches("./").to_owned())
}

/// None for what JSON cannot say, such as `inf`.
fn scalar(value: &DeValue) -> Option<Value> {
    Some(match value {
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(whole) => i64::from_str_radix(whole.as_str(), whole.radix()).ok()?.into(),
        DeValue::Float(real) => serde_json::Number::from_f64(real.as_str().parse().ok()?)?.into(),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_origins_and_modules_change() {
        let text = r#"version = 1 # source = "x"
federate = [
  { name = "a", build = "make", component = '.\a.wasm', parameters = { rate = 2.0, n = 0x10 } },
  { name = "b", source = "b/", fom = [" own.xml"] },
]
[federation]
name = "source"
fom = ["./all.xml"]
"#;
        let manifest = Manifest::parse("federation.toml", text.as_bytes(), &[]).unwrap();
        let (mut rewriter, entries, mentions) = Rewriter::new(&manifest).unwrap();
        assert_eq!(
            Value::from(entries[0].parameters.clone()),
            serde_json::json!({"n": 16, "rate": 2.0})
        );
        entries.iter().for_each(|it| rewriter.point(it, "model", &format!("d/{}@1", it.name)));
        mentions.iter().for_each(|it| rewriter.rename(it, &format!("d/{}@1", it.path)));
        let expected = (text
            .replace(r#"build = "make", component = '.\a.wasm'"#, r#" model = "d/a@1""#))
        .replace(
            r#"source = "b/", fom = [" own.xml"]"#,
            r#"model = "d/b@1", fom = ["d/own.xml@1"]"#,
        )
        .replace("./all.xml", "d/all.xml@1");
        assert_eq!(rewriter.finish(), expected);
    }
}
