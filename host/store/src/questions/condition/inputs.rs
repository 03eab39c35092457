//! Finds the metrics and attributes in a condition's text, and puts CEL variables in their place.

use wasmfed_contract::{AttributeHandle, ObjectClassHandle};
use wasmfed_study::Metric;

use super::{FUNCTIONS, Mistake};
use crate::{
    Diagnostic,
    questions::names::{Classes, Names},
    text::is_letter_like,
};

pub(super) const TIME: &str = "time";
const KEYWORDS: [&str; 4] = [TIME, "true", "false", "in"];

// CEL's parser and interpreter recurse, so these keep them within any stack.
const MOST_BYTES: usize = 2000;
const MOST_SIGNS: usize = 100;
const MOST_DEPTH: usize = 10;

pub(super) fn metric_variable(index: usize) -> String {
    format!("metric{index}")
}

pub(super) fn attribute_variable(index: usize) -> String {
    format!("attribute{index}")
}

/// What a condition reads.
#[derive(Default)]
pub(super) struct Inputs {
    pub metrics: Vec<Metric>,
    pub class: Option<ObjectClassHandle>,
    pub attributes: Vec<AttributeHandle>,
}

impl Inputs {
    /// The text as plain CEL, and the inputs that its variables stand for.
    pub fn find(names: &Names<'_>, text: &str) -> Result<(String, Self), Mistake> {
        let whole = |message: String| (Diagnostic::new(message), 0..text.len());
        if text.len() > MOST_BYTES {
            return Err(whole(format!("a condition has at most {MOST_BYTES} bytes")));
        }
        let classes = Classes::of_objects(names.fom);
        let mut scanner = Scanner { names, classes, inputs: Self::default() };
        let (mut source, mut rest) = (String::new(), text);
        let (mut signs, mut depth) = (0, 0usize);
        while let Some(first) = rest.chars().next() {
            let is_field = source.trim_end().ends_with('.');
            let length = match first {
                '"' | '\'' | '`' => quoted(rest).len(),
                _ if is_word(first) && !is_field => {
                    let start = text.len() - rest.len();
                    let (length, replacement) = (scanner.name(rest))
                        .map_err(|error| (error, start..start + prefix(rest, is_path).len()))?;
                    source += &replacement;
                    signs += usize::from(replacement == "in");
                    rest = &rest[length..];
                    continue;
                }
                _ if is_word(first) => prefix(rest, is_word).len(),
                _ => first.len_utf8(),
            };
            signs += usize::from(first.is_ascii_punctuation() && !",\"'".contains(first));
            depth += usize::from("([{".contains(first));
            depth = depth.saturating_sub(usize::from(")]}".contains(first)));
            if depth > MOST_DEPTH {
                return Err(whole(format!("brackets nest at most {MOST_DEPTH} deep")));
            }
            source += &rest[..length];
            rest = &rest[length..];
        }
        if signs > MOST_SIGNS {
            return Err(whole(format!("a condition has at most {MOST_SIGNS} signs and brackets")));
        }
        if scanner.inputs.metrics.is_empty() && scanner.inputs.attributes.is_empty() {
            let (mistake, span) = whole("this condition reads no metric and no attribute".into());
            return Err((mistake.help("it would never be tried; for a time, use `at`"), span));
        }
        names.check_together(&scanner.inputs.metrics).map_err(|error| (error, 0..text.len()))?;
        Ok((source, scanner.inputs))
    }
}

struct Scanner<'a> {
    names: &'a Names<'a>,
    classes: Classes<'a>,
    inputs: Inputs,
}

/// How many bytes a name takes, and what CEL gets in its place.
type Replacement = (usize, String);

impl Scanner<'_> {
    /// Reads the name, the keyword or the number with which `text` starts.
    fn name(&mut self, text: &str) -> Result<Replacement, Diagnostic> {
        let (word, head) = (prefix(text, is_word), prefix(text, is_name));
        let field = text[head.len()..].strip_prefix('.');
        let federate = field.filter(|_| self.names.is_federate(head));
        match (self.attribute(text), federate) {
            (Ok(Some(attribute)), _) => return Ok(attribute),
            (_, Some(field)) => return self.metric(head, field),
            (Err(error), None) => return Err(error),
            (Ok(None), None) => {}
        }
        let is_call = text[word.len()..].trim_start().starts_with('(');
        if word.starts_with(|c: char| c.is_ascii_digit())
            || KEYWORDS.contains(&word)
            || is_call && FUNCTIONS.contains(&word)
        {
            return Ok((word.len(), word.to_owned()));
        }
        let known = self.names.federates().chain(self.classes.short_names());
        let unknown = Diagnostic::new(format!("unknown name `{head}`"));
        Err(match &*word.to_lowercase() {
            _ if field.is_some() && self.is_interaction(head) => Diagnostic::new(format!(
                "`{head}` is an interaction, which a condition cannot read"
            ))
            .help("have a federate that receives it record a metric, and read that"),
            _ if field.is_some() => {
                Diagnostic::new(format!("there is no federate or object class `{head}`"))
                    .suggest(head, known)
            }
            "and" | "or" | "not" => unknown.help("write `&&`, `||` and `!` for and, or and not"),
            _ if is_call => unknown.suggest(word, FUNCTIONS),
            _ => unknown.help("write FEDERATE.METRIC, CLASS.ATTRIBUTE, `time`, or text in quotes"),
        })
    }

    fn is_interaction(&self, name: &str) -> bool {
        !matches!(Classes::of_interactions(self.names.fom).find(name), Ok(None))
    }

    fn metric(&mut self, federate: &str, text: &str) -> Result<Replacement, Diagnostic> {
        let written = if text.starts_with('`') { quoted(text) } else { self.metric_name(text)? };
        let metric = self.names.metric(&format!("{federate}.{}", written.trim_matches('`')))?;
        let index = index_in(&mut self.inputs.metrics, metric);
        Ok((federate.len() + 1 + written.len(), metric_variable(index)))
    }

    /// No list of metrics says whether a hyphen is a minus, so what follows it must.
    fn metric_name<'t>(&self, text: &'t str) -> Result<&'t str, Diagnostic> {
        let path = prefix(text, is_path);
        for (hyphen, _) in path.match_indices('-') {
            let (name, rest) = (&path[..hyphen], &path[hyphen + 1..]);
            let is_input = rest.split_once('.').is_some_and(|(head, _)| {
                self.names.is_federate(head) || !matches!(self.classes.find(head), Ok(None))
            });
            let is_call = text[hyphen + 1..].trim_start_matches(is_word).starts_with('(');
            if is_input || is_call || !rest.starts_with(is_word) {
                return Ok(name);
            }
            if rest.starts_with(|c: char| c.is_ascii_digit()) {
                return Err(Diagnostic::new(format!(
                    "`{path}` could be a metric or a subtraction"
                ))
                .help("put spaces around a minus, or backticks around the metric's name"));
            }
        }
        Ok(path)
    }

    /// Reads `CLASS.ATTRIBUTE`, if `text` starts with a class. Any fields are left to CEL.
    fn attribute(&mut self, text: &str) -> Result<Option<Replacement>, Diagnostic> {
        let (fom, path) = (self.names.fom, prefix(text, is_path));
        let mut mistake = None;
        for (dot, _) in path.match_indices('.') {
            let (name, rest) = (&path[..dot], &path[dot + 1..]);
            let Some(class) = self.classes.find(name).unwrap_or_else(|error| {
                mistake = Some(error);
                None
            }) else {
                continue;
            };
            let known = fom.object_classes()[class as usize].attributes.iter();
            let known = known.map(|&handle| (handle, &*fom.attributes()[handle as usize].name));
            let starts = |name| rest.strip_prefix(name).is_some_and(|it| !it.starts_with(is_word));
            let found = known.clone().filter(|it| starts(it.1)).max_by_key(|it| it.1.len());
            let Some((handle, attribute)) = found else {
                let attribute = prefix(rest, is_word);
                let error = Diagnostic::new(format!("`{name}` has no attribute `{attribute}`"));
                mistake = Some(error.suggest(attribute, known.map(|it| it.1)));
                continue;
            };
            if *self.inputs.class.get_or_insert(class) != class {
                return Err(Diagnostic::new("a condition reads the attributes of only one class"));
            }
            let index = index_in(&mut self.inputs.attributes, handle);
            return Ok(Some((dot + 1 + attribute.len(), attribute_variable(index))));
        }
        mistake.map_or(Ok(None), Err)
    }
}

fn index_in<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|known| *known == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

fn is_word(c: char) -> bool {
    is_letter_like(c) || c == '_'
}

fn is_name(c: char) -> bool {
    is_word(c) || c == '-'
}

fn is_path(c: char) -> bool {
    is_name(c) || c == '.'
}

fn prefix(text: &str, belongs: fn(char) -> bool) -> &str {
    &text[..text.len() - text.trim_start_matches(belongs).len()]
}

/// From the quote with which `text` starts to the one that closes it, or to the end.
fn quoted(text: &str) -> &str {
    let (quote, mut is_escaped) = (text.as_bytes()[0], false);
    let close = text.bytes().skip(1).position(|byte| {
        let closes = byte == quote && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    });
    close.map_or(text, |close| &text[..close + 2])
}
