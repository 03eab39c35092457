//! Turns a submission into the inputs of a run.
//!
//! Nothing here touches the disk. A path in the manifest is a key into what was sent with it, or
//! a reference to the registry, so it can name no file of the server; and nothing is ever built.

use std::collections::BTreeMap;

use base64::{Engine, prelude::BASE64_STANDARD as BASE64};
use bytesize::ByteSize;
use wasmfed_store::{
    Cases, Diagnostic, Inputs, Instant, Manifest, Model, Origin, Place, Purpose, Reference,
    Request, Setting,
};

use crate::{
    api::{self, ModelKind, Questions, Submission},
    centre::Call,
    database::{Db, models},
    refusal::{Refusal, Result},
};

const LONGEST_NAME: usize = 200;
const MOST_QUESTIONS: usize = 256;
const MOST_FILES: usize = 10_000;

/// A submission that the caller may run.
pub struct Checked {
    pub manifest: Manifest,
    pub inputs: Inputs,
    /// What it takes from the registry.
    pub references: Vec<String>,
}

pub fn check(call: &Call, submission: Submission) -> Result<Checked> {
    let Submission { manifest, files, seed, questions, .. } = submission;
    let limits = &call.centre.limits;
    if manifest.len() as u64 > limits.manifest {
        let most = ByteSize(limits.manifest);
        return Err(Refusal::too_large(format!("the manifest is larger than the limit of {most}")));
    }
    let request = Request { seed, ..request(&questions)? };
    let settings = settings(&questions)?;
    let manifest = Manifest::parse(Submission::FILE, manifest.as_bytes(), &settings)?;
    check_manifest(call, &manifest)?;

    let sent = decode(files)?;
    let taken = call.read(|db| take_from_registry(call, db, &manifest, &sent))?;
    let references = taken.keys().cloned().collect();
    let inputs = Inputs::assemble(&manifest, &settings, request, sent, taken)?;
    Ok(Checked { manifest, inputs, references })
}

/// All the questions but `set`, which means one thing to a new federation and another to a fork.
pub fn request(questions: &Questions) -> Result<Request> {
    let Questions { set, vary, cases, choose, until, replications, baseline } = questions;
    if set.len() + vary.len() + cases.len() + choose.len() + baseline.len() > MOST_QUESTIONS {
        return Err(Refusal::invalid(format!("there are more than {MOST_QUESTIONS} questions")));
    }
    Ok(Request {
        until: until.map(time).transpose()?,
        choose: choose.clone(),
        vary: parse_all(vary)?,
        cases: cases.iter().map(table).collect::<Result<_>>()?,
        replications: *replications,
        baseline: baseline.clone(),
        ..Request::default()
    })
}

fn table(api::Cases { file, contents, at }: &api::Cases) -> Result<Cases> {
    Ok(Cases::new(file, &bytes_of(file, contents)?, at.map(time).transpose()?)?)
}

pub fn settings(questions: &Questions) -> Result<Vec<Setting>> {
    parse_all(&questions.set)
}

pub fn time(time: f64) -> Result<Instant> {
    Instant::new(time).ok_or_else(|| Refusal::invalid("a logical time is a number, 0 or more"))
}

fn parse_all<T: std::str::FromStr<Err = Diagnostic>>(texts: &[String]) -> Result<Vec<T>> {
    let parse = |text: &String| {
        text.parse().map_err(|error| Refusal::invalid(format!("cannot read `{text}`: {error}")))
    };
    texts.iter().map(parse).collect()
}

fn check_manifest(call: &Call, manifest: &Manifest) -> Result<()> {
    let is_built = |origin: &Origin| !matches!(origin, Origin::Prebuilt | Origin::Registry);
    if let Some(model) = manifest.models().iter().find(|model| is_built(&model.origin)) {
        return Err(Refusal::invalid("the service builds nothing, and runs no command")
            .at(&model.place)
            .help("publish the component, and write `model = \"DOMAIN/NAME@VERSION\"`"));
    }
    if manifest.name().chars().count() > LONGEST_NAME {
        let error = format!("a federation's name has at most {LONGEST_NAME} characters here");
        return Err(Refusal::invalid(error));
    }
    let (limits, federates) = (&call.centre.limits, manifest.federates() as u64);
    if federates > limits.federates {
        let most = limits.federates;
        let error = format!("it has {federates} federates, and the service's limit is {most}");
        return Err(Refusal::invalid(error));
    }
    for (name, asked) in manifest.limits() {
        // Only `total-memory` has no default, as it depends on the machine.
        let most = limits.ceilings.get(name).copied().unwrap_or(call.centre.runs.memory());
        if asked > most {
            let error = format!("the limit `{name}` is {asked}, and the service allows {most}");
            return Err(Refusal::invalid(error).help("set a lower one under `[limits]`"));
        }
    }
    Ok(())
}

fn decode(files: BTreeMap<String, String>) -> Result<BTreeMap<String, Vec<u8>>> {
    if files.len() > MOST_FILES {
        return Err(Refusal::too_large(format!("there are more than {MOST_FILES} files")));
    }
    files.into_iter().map(|(path, text)| bytes_of(&path, &text).map(|it| (path, it))).collect()
}

fn bytes_of(file: &str, text: &str) -> Result<Vec<u8>> {
    let refuse = |error| Refusal::invalid(format!("the file {file} is not Base64: {error}"));
    BASE64.decode(text).map_err(refuse)
}

/// A model is taken for its own purpose only: read as a FOM or a table, a component would be
/// quoted in the error.
fn take_from_registry(
    call: &Call,
    db: Db<'_>,
    manifest: &Manifest,
    sent: &BTreeMap<String, Vec<u8>>,
) -> Result<BTreeMap<String, Vec<u8>>> {
    let (mut taken, mut bytes) = (BTreeMap::new(), 0);
    for (path, purpose, place) in manifest.paths() {
        let (reference, kind) = match (path.parse::<Reference>(), purpose) {
            (Ok(reference), Purpose::Component) => (reference, ModelKind::Component),
            (Ok(reference), Purpose::Fom) => (reference, ModelKind::Fom),
            _ => continue,
        };
        if sent.contains_key(path) {
            let is_model = |it: &Model| it.component == path && it.origin == Origin::Registry;
            if !manifest.models().iter().any(is_model) {
                continue;
            }
            return Err(mistake(
                format!("{path} names a model, so no file can be called that"),
                &place,
            ));
        }
        let (model, version) = call.caller.runnable(db, &reference).map_err(|it| it.at(&place))?;
        if model.kind != kind {
            return Err(mistake(format!("{path} is {}, not {kind}", model.kind), &place));
        }
        bytes += version.version.bytes;
        if bytes > call.centre.limits.models {
            let most = ByteSize(call.centre.limits.models);
            return Err(mistake(format!("its models are larger than the limit of {most}"), &place));
        }
        taken.insert(path.to_owned(), models::contents(db, &version)?);
    }
    Ok(taken)
}

fn mistake(error: String, place: &Place) -> Refusal {
    Refusal::invalid(error).at(place)
}
