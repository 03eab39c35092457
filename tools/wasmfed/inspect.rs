//! `wasmfed inspect`: describes a snapshot or a run folder, without compiling or running anything.

use std::path::{Path, PathBuf};

use anyhow::Result;
use bytesize::ByteSize;
use serde::Serialize;
use wasmfed_store::{
    Asked, Diagnostic, Inputs, Method, Position, SnapshotFile, StoredRun, printable,
};
use wasmfed_study::Community;

use crate::terminal::{self, counted};

/// Of the JSON, which stays the same when a stored format gets a new version.
const VERSION: u32 = 1;

#[derive(clap::Args)]
pub struct Arguments {
    /// A snapshot, or a run folder
    #[arg(value_name = "FILE|RUN")]
    source: PathBuf,
    /// Print one JSON object, which also has the manifest
    #[arg(long)]
    json: bool,
}

/// Keys may be added to its JSON, but never changed or removed.
#[derive(Serialize)]
struct Description<'a> {
    version: u32,
    #[serde(flatten)]
    contents: Contents,
    federation: String,
    federates: usize,
    #[serde(flatten)]
    community: Option<Division<'a>>,
    manifest: &'a str,
    settings: Vec<String>,
    requests: &'a [Asked],
    method: Method,
    approximate: bool,
    files: Vec<StoredFile<'a>>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Contents {
    Snapshot { at: f64, position: Position, bytes: u64 },
    Run { finished: bool, checkpoints: Vec<Position>, checkpoint_bytes: u64 },
}

/// How a community is divided.
#[derive(Serialize)]
struct Division<'a> {
    members: Vec<Member<'a>>,
    links: Vec<Link<'a>>,
}

#[derive(Serialize)]
struct Member<'a> {
    name: &'a str,
    federates: usize,
}

#[derive(Serialize)]
struct Link<'a> {
    between: [&'a str; 2],
    lookahead: f64,
    used: bool,
}

#[derive(Serialize)]
struct StoredFile<'a> {
    name: &'a str,
    bytes: u64,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    show(&arguments.source, arguments.json)
}

pub fn show(source: &Path, json: bool) -> Result<()> {
    let (contents, inputs) = open(source)?;
    let manifest = inputs.manifest()?;
    let files = inputs.files().iter().map(|(name, it)| (&**name, it.len() as u64));
    let files = files.chain(inputs.files().folders());
    let description = Description {
        version: VERSION,
        contents,
        federation: manifest.name().to_owned(),
        federates: manifest.federates(),
        community: manifest.community().map(Division::of),
        manifest: inputs.manifest_text(),
        settings: inputs.settings().iter().map(ToString::to_string).collect(),
        requests: inputs.requests(),
        method: inputs.method(),
        approximate: inputs.is_approximate(),
        files: files.map(|(name, bytes)| StoredFile { name, bytes }).collect(),
    };
    terminal::out(&match json {
        true => terminal::json(&description)?,
        false => description.text(),
    })
}

fn open(source: &Path) -> Result<(Contents, Inputs), Diagnostic> {
    if !source.is_dir() {
        let (file, inputs) = SnapshotFile::open(source)?;
        let (at, position, bytes) = (file.at.get(), file.position, file.bytes());
        return Ok((Contents::Snapshot { at, position, bytes }, inputs));
    }
    let run = StoredRun::open(source)?;
    let kept = run.checkpoints();
    terminal::warn(&kept.warnings, usize::MAX);
    let (checkpoints, checkpoint_bytes) = (kept.positions().collect(), kept.bytes());
    Ok((Contents::Run { finished: run.is_finished, checkpoints, checkpoint_bytes }, run.inputs))
}

impl Description<'_> {
    fn text(&self) -> String {
        let federates = counted(self.federates, "federate");
        let mut rows = vec![("federation", format!("{}, {federates}", self.federation))];
        rows.extend(self.community.iter().flat_map(Division::rows));
        match &self.contents {
            Contents::Snapshot { at, position, bytes } => {
                rows.push(("snapshot", format!("at time {at}, {}", ByteSize(*bytes))));
                rows.push(("state", counts(position)));
            }
            Contents::Run { finished, checkpoints, checkpoint_bytes } => {
                let (kept, size) =
                    (counted(checkpoints.len(), "checkpoint"), ByteSize(*checkpoint_bytes));
                let stage = if *finished { "finished" } else { "unfinished" };
                rows.push(("run", format!("{stage}, {kept} in {size}")));
                rows.extend(checkpoints.iter().map(|it| {
                    ("checkpoint", format!("time {}: {}", it.reached.unwrap_or(0.0), counts(it)))
                }));
            }
        }
        rows.extend(self.settings.iter().map(|setting| ("setting", setting.clone())));
        rows.extend(self.requests.iter().enumerate().filter_map(|(nth, asked)| {
            if let Some(intervention) = &asked.request.intervention {
                let what = serde_json::json!(intervention);
                return Some(("steered", format!("at time {} {what}", asked.at.get())));
            }
            match (nth, questions(asked)) {
                (0, questions) => (!questions.is_empty()).then_some(("asked", questions)),
                (_, questions) => {
                    Some(("forked", format!("at time {} {questions}", asked.at.get())))
                }
            }
        }));
        let files = self.files.iter();
        rows.extend(files.map(|it| ("file", format!("{}, {}", it.name, ByteSize(it.bytes)))));
        rows.push(("format", format!("version {}", self.version)));
        rows.iter()
            .map(|(name, text)| format!("{name:<12}{}\n", printable(text.trim_end())))
            .collect()
    }
}

impl<'a> Division<'a> {
    fn of(community: &'a Community) -> Self {
        let unused = community.unused_links();
        let members = community.members.iter();
        let members = members.map(|it| Member { name: &it.name, federates: it.federates.len() });
        let links = community.links.iter().enumerate().map(|(index, link)| Link {
            between: link.between.map(|member| &*community.members[member].name),
            lookahead: link.lookahead,
            used: !unused.contains(&index),
        });
        Self { members: members.collect(), links: links.collect() }
    }

    fn rows(&self) -> impl Iterator<Item = (&'static str, String)> {
        let members = self.members.iter().map(|Member { name, federates }| {
            ("member", format!("{name}, {}", counted(federates, "federate")))
        });
        members.chain(self.links.iter().map(|Link { between: [one, other], lookahead, used }| {
            let remark = if *used { "" } else { ", unused: it would close a loop" };
            ("link", format!("{one} to {other}, lookahead {lookahead}{remark}"))
        }))
    }
}

fn counts(Position { scenarios, clones, steps, .. }: &Position) -> String {
    let counts = [(scenarios, "scenario"), (clones, "clone"), (steps, "step")];
    counts.map(|(count, noun)| counted(count, noun)).join(", ")
}

/// A request, as the flags that would make it.
fn questions(Asked { request, .. }: &Asked) -> String {
    let mut flags = Vec::from_iter(request.seed.map(|seed| format!("--seed {seed}")));
    flags.extend(request.until.map(|time| format!("--until {}", time.get())));
    let chosen = request.choose.iter();
    flags.extend(chosen.map(|(name, options)| format!("--choose {name}={}", options.join(","))));
    flags.extend(request.vary.iter().map(|variation| format!("--vary {variation}")));
    flags.extend(request.cases.iter().map(|cases| format!("--cases {}", cases.file())));
    flags.extend(request.replications.map(|count| format!("--replications {count}")));
    flags.extend(request.approximate.then(|| "--approximate".to_owned()));
    flags.join(" ")
}
