//! All that the command prints passes through here, so no control character of a model or a file
//! reaches the terminal, and a closed pipe is no failure.

use std::{
    io::{self, ErrorKind, Write},
    ops::ControlFlow,
};

use anyhow::{Context, Result};
use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, Report};
use serde::Serialize;
use time::UtcDateTime;
use wasmfed_store::{Diagnostic, Place, printable, printable_json};

/// Prints a result on standard output.
pub fn out(text: &str) -> Result<()> {
    stream(text).map(drop)
}

/// Prints some lines of a long result, and says whether to go on.
pub fn stream(text: &str) -> Result<ControlFlow<()>> {
    match io::stdout().lock().write_all(lines(text).as_bytes()) {
        // The reader, such as `head`, has all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(ControlFlow::Break(())),
        written => written.map(ControlFlow::Continue).context("cannot write to standard output"),
    }
}

/// Indented JSON, which printing leaves as it is.
pub fn json(value: &impl Serialize) -> Result<String> {
    Ok(printable_json(&serde_json::to_string_pretty(value)?))
}

/// The same on one line.
pub fn json_line(value: &impl Serialize) -> Result<String> {
    Ok(printable_json(&serde_json::to_string(value)?) + "\n")
}

/// Prints on standard error. If that fails, there is nowhere left to say so.
pub fn log(text: &str) {
    let _ = io::stderr().lock().write_all(lines(text).as_bytes());
}

fn lines(text: &str) -> String {
    text.lines().map(|line| printable(line) + "\n").collect()
}

/// How many columns a table may take.
pub fn width() -> usize {
    console::Term::stdout().size_checked().map_or(120, |(_, columns)| columns.into())
}

/// `1 step`, `2 steps`.
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A minute in UTC, given in seconds from 1970.
pub fn date(seconds: u64) -> String {
    let time = i64::try_from(seconds).ok().and_then(|it| UtcDateTime::from_unix_timestamp(it).ok());
    time.map_or_else(
        || "after the year 9999".to_owned(),
        |time| format!("{} {:02}:{:02} UTC", time.date(), time.hour(), time.minute()),
    )
}

/// Prints the first few warnings, a line each.
pub fn warn(warnings: &[impl ToString], most: usize) {
    for warning in warnings.iter().take(most) {
        log(&format!("warning: {}", printable(&warning.to_string())));
    }
    if warnings.len() > most {
        log(&format!("warning: … and {} more", warnings.len() - most));
    }
}

/// Prints a diagnostic, with the lines that it points at.
pub fn error(diagnostic: &Diagnostic) {
    let place = diagnostic.place.as_ref();
    let prefix = place.map(|place| format!("{place}: ")).unwrap_or_default();
    log(&format!("error: {}", printable(&(prefix + &diagnostic.message))));
    if let Some(excerpt) = place.and_then(excerpt) {
        log(&excerpt);
    }
    if let Some(help) = &diagnostic.help {
        log(&format!("help: {}", printable(help)));
    }
}

/// The lines around a place, unless they are too long to read, as in XML saved on one line.
fn excerpt(place: &Place) -> Option<String> {
    const MOST_BYTES: usize = 400;
    let (text, start) = (&place.text, place.span.start);
    let line = text[..start].matches('\n').count();
    let mut shown = text.lines().skip(line.saturating_sub(1)).take(3);
    if text.trim().is_empty() || shown.any(|line| line.len() > MOST_BYTES) {
        return None;
    }
    let length = text[place.span.clone()].lines().next().map_or(0, str::len);
    let diagnostic = MietteDiagnostic::new("").with_label(LabeledSpan::underline((start, length)));
    let report = Report::new(diagnostic).with_source_code(text.to_string());
    let mut drawn = String::new();
    let handler = GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor());
    handler.render_report(&mut drawn, report.as_ref()).ok()?;
    // The frame's head would only repeat the message and the place.
    let body = drawn.lines().skip_while(|line| !line.contains('╭')).skip(1);
    Some(body.collect::<Vec<_>>().join("\n"))
}
