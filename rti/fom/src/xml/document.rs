//! Parses XML within the limits. No external DTD or entity is ever read: the parser has no means to.

use std::collections::HashSet;
use std::sync::Arc;

use roxmltree::{Document, Error as XmlError, ParsingOptions};

use crate::error::Source;
use crate::limits::{MAX_FILE_BYTES, MAX_NESTING, MAX_XML_DECLARATIONS};
use crate::{Error, Location};

/// Parses the text from `start`, to which the document's ranges are then relative.
pub(super) fn parse(source: &Arc<Source>, start: usize) -> Result<Document<'_>, Error> {
    let text = &source.text[start..];
    let at = |offset| Location::new(source, start + offset..start + offset + 1);
    if let Some((offset, what)) = excess(text) {
        return Err(at(offset).error(what));
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options)
        .map_err(|error| malformed(&error, &at(offset_of(&error, text))))?;

    let mut depths = Vec::new();
    for node in document.descendants() {
        let depth = node.parent().map_or(0, |parent| depths[parent.id().get_usize()] + 1);
        if depth > MAX_NESTING && node.is_element() {
            let message = format!("elements nest deeper than the limit of {MAX_NESTING}");
            return Err(at(node.range().start).error(message));
        }
        depths.push(depth);
    }
    Ok(document)
}

/// Finds what would cost the parser more than linear time or memory. It errs on the safe side.
fn excess(text: &str) -> Option<(usize, String)> {
    let too_many = |offset, what| {
        Some((offset, format!("more {what} than the limit of {MAX_XML_DECLARATIONS}")))
    };
    let mut entities = Vec::new();
    let mut prefixes = HashSet::new();
    let mut offset = 0;
    // No tag holds a `<`, so each lies within one piece.
    for piece in text.split('<') {
        if piece.starts_with("!ENTITY") {
            entities.push(offset - 1);
        } else if !piece.starts_with('!') {
            let values = piece.split('=').filter(|rest| rest.trim_start().starts_with(['"', '\'']));
            if values.count() > MAX_XML_DECLARATIONS {
                return too_many(offset, "XML attributes");
            }
            prefixes.extend(piece.split("xmlns:").skip(1).map(|rest| rest.split('=').next()));
        }
        if entities.len().max(prefixes.len()) > MAX_XML_DECLARATIONS {
            return too_many(offset, "entities or namespace prefixes");
        }
        offset += piece.len() + 1;
    }

    let values: Vec<_> = entities.iter().map(|&offset| first_literal(&text[offset..])).collect();
    let longest = values.iter().map(|value| value.len()).max()?;
    // The parser follows at most 255 further references from one in the document.
    let nested = if values.iter().any(|value| value.contains('&')) { 256 } else { 1 };
    let expansion = text.matches('&').count().saturating_mul(longest).saturating_mul(nested);
    (expansion > MAX_FILE_BYTES).then(|| {
        let limit = MAX_FILE_BYTES >> 20;
        (entities[0], format!("entities could expand to more than the limit of {limit} MiB"))
    })
}

fn first_literal(text: &str) -> &str {
    let Some(start) = text.find(['"', '\'']) else { return "" };
    let (quote, rest) = text[start..].split_at(1);
    rest.split_once(quote).map_or(rest, |(literal, _)| literal)
}

fn offset_of(error: &XmlError, text: &str) -> usize {
    if matches!(error, XmlError::UnclosedRootNode | XmlError::UnexpectedEndOfStream) {
        return text.trim_end().len().saturating_sub(1);
    }
    let position = error.pos();
    let lines = text.split_inclusive('\n').take(position.row as usize - 1);
    let line_start: usize = lines.map(str::len).sum();
    let before = text[line_start..].chars().take(position.col as usize - 1);
    line_start + before.map(char::len_utf8).sum::<usize>()
}

fn malformed(error: &XmlError, at: &Location) -> Error {
    // The parser's own position would repeat ours.
    let problem = error.to_string().replace(&format!(" at {}", error.pos()), "");
    let help = match error {
        XmlError::UnexpectedCloseTag(open, ..) => {
            format!("close `<{open}>` with `</{open}>` first")
        }
        XmlError::UnknownEntityReference(..) => {
            "write the text itself: external entities and DTDs are never read".to_owned()
        }
        XmlError::EntityReferenceLoop(_) => "write the text itself, without entities".to_owned(),
        XmlError::MalformedEntityReference(_) => "write `&amp;` for an ampersand".to_owned(),
        XmlError::UnknownNamespace(prefix, _) => format!("declare it with `xmlns:{prefix}=\"…\"`"),
        XmlError::UnclosedRootNode | XmlError::UnexpectedEndOfStream => {
            "the file may have been cut short".to_owned()
        }
        _ => "check the tags and quotes here; in text, write `&lt;` for `<`".to_owned(),
    };
    at.error(format!("malformed XML: {problem}")).help(help)
}
