//! The rows that are printed: two figures, their ratio, and its goal.

use std::fmt::Write;

use serde::Serialize;

/// One comparison. It is also the JSON.
#[derive(Serialize)]
pub struct Row {
    work: String,
    unit: Unit,
    wasmfed: f64,
    against: String,
    reference: f64,
    /// `wasmfed` over `reference`.
    ratio: f64,
    goal: Option<Goal>,
    pub holds: Option<bool>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    PerSecond,
    Seconds,
    Bytes,
    Count,
}

/// A bound on a ratio.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Goal {
    AtLeast(f64),
    AtMost(f64),
}

impl Row {
    /// A row of wasmfed's figure and another. Without a goal it only informs.
    pub fn new(
        work: impl Into<String>,
        unit: Unit,
        [wasmfed, reference]: [f64; 2],
        against: impl Into<String>,
        goal: impl Into<Option<Goal>>,
    ) -> Self {
        let (ratio, goal) = (wasmfed / reference, goal.into());
        // On a busy machine, a difference of two times can come out below zero.
        let is_sound = wasmfed > 0.0 && reference > 0.0;
        let holds = goal.map(|goal| match goal {
            Goal::AtLeast(least) => is_sound && ratio >= least,
            Goal::AtMost(most) => is_sound && ratio <= most,
        });
        let (work, against) = (work.into(), against.into());
        Self { work, unit, wasmfed, against, reference, ratio, goal, holds }
    }
}

/// The rows as a table in Markdown.
pub fn markdown(rows: &[Row]) -> String {
    let mut text =
        String::from("| Work | wasmfed | Against | Its figure | Ratio | Goal | Holds |\n");
    text += "|---|--:|---|--:|--:|--:|---|\n";
    for Row { work, unit, wasmfed, against, reference, ratio, goal, holds } in rows {
        let (ours, theirs, ratio) = (unit.show(*wasmfed), unit.show(*reference), rounded(*ratio));
        let goal = goal.map_or(String::new(), |goal| match goal {
            Goal::AtLeast(least) => format!("≥ {least}"),
            Goal::AtMost(most) => format!("≤ {most}"),
        });
        let holds = holds.map_or("", |holds| if holds { "yes" } else { "NO" });
        let _ = writeln!(
            text,
            "| {work} | {ours} | {against} | {theirs} | {ratio} | {goal} | {holds} |"
        );
    }
    text
}

impl Unit {
    fn show(self, value: f64) -> String {
        let (scale, symbol) = match self {
            Self::PerSecond if value >= 1e6 => (1e6, " M/s"),
            Self::PerSecond if value >= 1e3 => (1e3, " k/s"),
            Self::PerSecond => (1.0, "/s"),
            Self::Seconds if value >= 1.0 => (1.0, " s"),
            Self::Seconds if value >= 1e-3 => (1e-3, " ms"),
            Self::Seconds => (1e-6, " µs"),
            Self::Bytes => (f64::from(1 << 20), " MiB"),
            Self::Count => (1.0, ""),
        };
        rounded(value / scale) + symbol
    }
}

/// At least three significant digits.
fn rounded(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{value:.decimals$}")
}
