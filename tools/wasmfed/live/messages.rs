//! What the page and the run say to each other. Both come with one command, so it may change.

use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;
use wasmfed_contract::LogicalTime;
use wasmfed_store::{Diagnostic, Intervention, Pacing};

use super::look::Interest;

/// A question from the page, and where its answer goes, as JSON.
pub struct Order {
    pub question: Question,
    pub answer: oneshot::Sender<String>,
}

pub enum Question {
    Command(Command),
    Look(Interest),
    /// The data of the report, so far.
    Results,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Command {
    Run,
    Pause,
    Step,
    /// The time is as it was typed.
    Until(String),
    Snapshot,
    Intervene(Intervention),
}

/// The answer to a command. A refusal is no error of HTTP, which browsers would log.
#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reply {
    Done(String),
    Refused {
        message: String,
        help: Option<String>,
        /// The stretch of a trigger's text that is at fault, counted as JavaScript does.
        selection: Option<[usize; 2]>,
    },
}

impl From<Diagnostic> for Reply {
    fn from(Diagnostic { message, place, help, .. }: Diagnostic) -> Self {
        let selection = place.map(|place| {
            [place.span.start, place.span.end].map(|end| place.text[..end].encode_utf16().count())
        });
        Self::Refused { message, help, selection }
    }
}

/// How the run stands.
#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Bulletin {
    /// Rises with each bulletin. The run has issued none while it is 0.
    pub number: u64,
    pub is_paused: bool,
    /// The time before which it is paused, or else the one that it has reached.
    pub time: LogicalTime,
    pub until: LogicalTime,
    /// Whether it can still be changed.
    pub is_open: bool,
    pub clones: u64,
    pub steps: u64,
    pub pace: Option<Pacing>,
    /// The interventions, and the snapshots that were saved.
    pub log: Vec<(LogicalTime, String)>,
    pub ending: Option<Ending>,
}

/// How a run ended, and what the terminal has said of that.
#[derive(Clone, Serialize)]
#[serde(tag = "kind", content = "message", rename_all = "kebab-case")]
pub enum Ending {
    Finished(String),
    Interrupted(String),
    Failed(String),
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is text")
}
