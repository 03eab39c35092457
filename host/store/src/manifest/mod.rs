//! `federation.toml`: which federates there are, where their models come from, and their limits.

mod community;
mod demands;
mod grants;
mod json_schema;
mod parse;
mod reference;
mod schema;
mod settings;
mod spanned;
pub(crate) mod study;
mod values;

use std::{collections::HashSet, path::PathBuf, sync::Arc};

pub use demands::Purpose;
pub(crate) use parse::parse_triggers;
pub use reference::Reference;
pub use settings::Setting;
pub(crate) use settings::{COUNT, read_like};
use wasmfed_contract::{LogicalTime, ParameterValue};
use wasmfed_sandbox::{Config, Runtime};
use wasmfed_study::{Community, OnFailure, Parameters};

pub(crate) use self::{
    community::Outline,
    grants::Grant,
    spanned::Spanned,
    values::{Scalar, Time},
};
use self::{schema::Entry, values::RelativePath};
use crate::{Diagnostic, Place, file_names::file_name};

/// A checked manifest, with its settings applied. Paths in it start at the manifest's folder.
#[derive(Debug)]
pub struct Manifest {
    pub(crate) file: Arc<str>,
    /// The whole text.
    pub(crate) place: Place,
    pub(crate) text: Arc<str>,
    pub(crate) name: String,
    pub(crate) until: LogicalTime,
    pub(crate) seconds_per_unit: f64,
    pub(crate) seed: u64,
    pub(crate) canonicalize_nans: bool,
    pub(crate) sandbox_limits: wasmfed_sandbox::Limits,
    pub(crate) study_limits: wasmfed_study::Limits,
    /// The limit on the bytes in the granted folders.
    pub(crate) most_granted: u64,
    /// Each FOM module once, in the order of merging, with the place that names it.
    pub(crate) foms: Vec<(String, Place)>,
    pub(crate) federates: Vec<Federate>,
    /// Its members and links, if it has members.
    pub(crate) outline: Option<Outline>,
    pub(crate) sections: study::Sections,
    models: Vec<Model>,
}

/// One federate: an entry of the manifest stands for `count` of them.
#[derive(Clone, Debug)]
pub(crate) struct Federate {
    pub name: String,
    pub entry: String,
    /// An index into the manifest's models.
    pub model: usize,
    pub parameters: Parameters,
    pub start: LogicalTime,
    pub on_failure: OnFailure,
    pub grants: Arc<[Grant]>,
}

/// A component that one or more federates run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Model {
    /// The path of the component, once it is built.
    pub component: String,
    /// How it is made.
    pub origin: Origin,
    /// Where the manifest first names it.
    pub place: Place,
}

/// How a component is made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// From this entry file, or this folder: a Rust crate, or C files.
    Source(String),
    /// By this shell command.
    Command(String),
    /// It comes ready-made.
    Prebuilt,
    /// A service's registry has it, and its path is a [`Reference`].
    Registry,
}

impl Manifest {
    /// The size of the largest manifest, in bytes.
    pub const MOST_BYTES: usize = 16 << 20;
    /// The number of federates in the largest federation.
    pub const MOST_FEDERATES: u64 = 100_000;
    /// The number of members in the largest community.
    pub const MOST_MEMBERS: usize = 256;

    /// Reads the bytes of the manifest called `file`, and applies `settings`: counts first, then
    /// the others in order.
    pub fn parse(file: &str, bytes: &[u8], settings: &[Setting]) -> Result<Self, Diagnostic> {
        if bytes.len() > Self::MOST_BYTES {
            let most = Self::MOST_BYTES >> 20;
            return Err(Diagnostic::new(format!("{file} is larger than the limit of {most} MiB")));
        }
        let text = wasmfed_fom::decode_text(bytes).map_err(|error| {
            Diagnostic::new(format!("{file}: {error}")).help("save it as UTF-8")
        })?;
        let file = Place::new(file.into(), text.into(), 0..0);
        let document = parse::parse(&file)?;
        let schema::Document { federation, limits, federate: mut entries, member, link, .. } =
            document;
        let sections = study::Sections {
            study: document.study,
            triggers: document.trigger,
            sweeps: document.sweep,
            prunes: document.prune,
            keeps: document.keep,
            splitting: document.splitting,
            report: document.report,
        };

        let (counts, parameters): (Vec<_>, Vec<_>) = settings.iter().partition(|s| s.is_count());
        counts.iter().try_for_each(|setting| setting.set_count(&mut entries))?;
        check_weight(&entries, &parameters, &file)?;
        let mut manifest = Self {
            file: file.file.clone(),
            place: file.clone(),
            sections,
            text: file.text.clone(),
            name: crate::composed(&federation.name).into_owned(),
            until: federation.until.map_or(LogicalTime::INFINITY, |time| time.0),
            seconds_per_unit: federation.time_unit.seconds(),
            seed: federation.seed,
            canonicalize_nans: federation.canonicalize_nans,
            sandbox_limits: limits.of_sandbox(),
            study_limits: limits.of_study(),
            most_granted: limits.granted(),
            foms: Vec::new(),
            federates: Vec::new(),
            outline: None,
            models: Vec::new(),
        };
        manifest.add_foms(&federation.fom, &file);
        member.iter().for_each(|member| manifest.add_foms(&member.fom, &file));
        let mut names = HashSet::new();
        for entry in &entries {
            manifest.add_foms(&entry.fom, &file);
            let grants = grants::grants(federation.folders.iter().chain(&entry.folders), &file)?;
            manifest.add_federates(entry, grants, &mut names, &file)?;
        }
        if entries.is_empty() {
            let mistake = Diagnostic::new("the federation has no federate").at(file);
            return Err(mistake.help("add a `[[federate]]` with a `name` and a `source`"));
        }
        let mut outline = Outline::new(member, &federation.fom, &file)?;
        outline.enrol(&entries, &manifest.federates, &file)?;
        outline.join(link, &file)?;
        manifest.outline = Some(outline).filter(|outline| !outline.members.is_empty());
        parameters.iter().try_for_each(|setting| setting.set_parameter(&mut manifest.federates))?;
        Ok(manifest)
    }

    /// The federation's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many federates there are.
    pub fn federates(&self) -> usize {
        self.federates.len()
    }

    /// The federates' names, in the order of their handles.
    pub fn federate_names(&self) -> impl Iterator<Item = &str> {
        self.federates.iter().map(|federate| federate.name.as_str())
    }

    /// Its members and links, if it has members. What they hide is only in the plan, because that
    /// takes the object model.
    pub fn community(&self) -> Option<&Community> {
        self.outline.as_ref().map(|outline| &outline.community)
    }

    /// The components, each once.
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    /// The paths of the FOM modules, in the order of merging.
    pub fn fom_paths(&self) -> impl Iterator<Item = &str> {
        self.foms.iter().map(|(path, _)| path.as_str())
    }

    /// The settings of a sandbox for its federates.
    pub(crate) fn sandbox(&self, runtime: Runtime, cache: Option<PathBuf>) -> Config {
        let (canonicalize_nans, stack) = (self.canonicalize_nans, Some(self.study_limits.stack));
        Config { runtime, cache, canonicalize_nans, stack }
    }

    /// The path of each CSV file of cases, with the place that names it.
    pub(crate) fn cases(&self) -> impl Iterator<Item = (&str, Place)> {
        let paths = self.sections.sweeps.iter().filter_map(|sweep| sweep.get_ref().cases.as_ref());
        paths.map(|path| (&*path.get_ref().0, self.place.to(path.span())))
    }

    fn add_foms(&mut self, paths: &[Spanned<RelativePath>], file: &Place) {
        for path in paths {
            if self.foms.iter().all(|(known, _)| *known != path.get_ref().0) {
                self.foms.push((path.get_ref().0.clone(), file.to(path.span())));
            }
        }
    }

    /// Entries and federates share one set of `names`, because a setting may name either.
    fn add_federates(
        &mut self,
        entry: &Entry,
        grants: Vec<Grant>,
        names: &mut HashSet<String>,
        file: &Place,
    ) -> Result<(), Diagnostic> {
        let (name, place) = (&entry.name.get_ref().0, file.to(entry.name.span()));
        let mut claim = |name: String| match names.insert(name.clone()) {
            true => Ok(name),
            false => {
                Err(Diagnostic::new(format!("the name `{name}` is used twice")).at(place.clone()))
            }
        };
        let first = Federate {
            name: claim(name.clone())?,
            entry: name.clone(),
            model: self.add_model(model(entry, file)?)?,
            parameters: parameters(entry, file)?,
            start: start(entry, file)?,
            on_failure: entry.on_failure.into(),
            grants: grants.into(),
        };
        match entry.count.map_or(1, |count| count.0) {
            count if count > Self::MOST_FEDERATES - self.federates.len() as u64 => {
                let most = Self::MOST_FEDERATES;
                let message =
                    format!("{count} of `{name}` would pass the limit of {most} federates");
                return Err(Diagnostic::new(message).at(place));
            }
            1 => self.federates.push(first),
            count => {
                for index in 0..count {
                    let name = claim(format!("{name}-{index}"))?;
                    self.federates.push(Federate { name, ..first.clone() });
                }
            }
        }
        Ok(())
    }

    fn add_model(&mut self, model: Model) -> Result<usize, Diagnostic> {
        let Some(index) = self.models.iter().position(|known| known.component == model.component)
        else {
            self.models.push(model);
            return Ok(self.models.len() - 1);
        };
        let known = &mut self.models[index];
        if known.origin == Origin::Prebuilt {
            known.origin = model.origin;
        } else if model.origin != Origin::Prebuilt && model.origin != known.origin {
            let message = format!("`{}` is built in two different ways", model.component);
            return Err(Diagnostic::new(message).at(model.place));
        }
        Ok(index)
    }
}

/// Each federate has a copy of its parameters, so a short manifest could fill the memory.
fn check_weight(entries: &[Entry], settings: &[&Setting], file: &Place) -> Result<(), Diagnostic> {
    const MOST_BYTES: u64 = 512 << 20;
    /// What a parameter takes besides its name and its text.
    const OVERHEAD: usize = 96;
    let mut bytes = 0;
    for entry in entries {
        let name = &entry.name.get_ref().0;
        let written = entry.parameters.iter().map(|(name, value)| match &value.0 {
            ParameterValue::Text(text) => OVERHEAD + name.get_ref().len() + text.len(),
            _ => OVERHEAD + name.get_ref().len(),
        });
        let each: usize = written.chain(settings.iter().map(|it| it.bytes_for(name))).sum();
        bytes += each as u64 * entry.count.map_or(1, |it| it.0.min(Manifest::MOST_FEDERATES));
        if bytes > MOST_BYTES {
            let most = MOST_BYTES >> 20;
            let message =
                format!("with `{name}` the federates' parameters take more than {most} MiB");
            return Err(Diagnostic::new(message).at(file.to(entry.name.span())));
        }
    }
    Ok(())
}

fn model(entry: &Entry, file: &Place) -> Result<Model, Diagnostic> {
    let mistake = |message, span| Err(Diagnostic::new(message).at(file.to(span)));
    if let Some(model) = &entry.model {
        if entry.source.is_some() || entry.component.is_some() || entry.build.is_some() {
            return mistake(
                "a `model` takes the place of `source`, `component` and `build`",
                model.span(),
            );
        }
        let (component, place) = (model.get_ref().to_string(), file.to(model.span()));
        return Ok(Model { component, origin: Origin::Registry, place });
    }
    match (&entry.source, &entry.component, &entry.build) {
        (Some(source), None, None) => {
            // Named after the source, so that a changed `source` never runs the old component.
            let path = &source.get_ref().0;
            let hash = blake3::hash(path.as_bytes()).to_hex();
            let stem = file_name(path.rsplit('/').next().unwrap_or(path));
            Ok(Model {
                component: format!(".wasmfed/{stem}-{}.wasm", &hash[..8]),
                origin: Origin::Source(path.clone()),
                place: file.to(source.span()),
            })
        }
        (None, Some(component), build) => Ok(Model {
            component: component.get_ref().0.clone(),
            origin: build
                .as_ref()
                .map_or(Origin::Prebuilt, |b| Origin::Command(b.get_ref().clone())),
            place: file.to(component.span()),
        }),
        (Some(_), Some(component), _) => {
            mistake("a federate has a `source` or a `component`, not both", component.span())
        }
        (_, None, Some(build)) => {
            mistake("`build` goes with the `component` that it makes, not `source`", build.span())
        }
        (None, None, None) => mistake(
            "this federate needs a `source` or a `component`, or on a service a `model`",
            entry.name.span(),
        ),
    }
}

fn parameters(entry: &Entry, file: &Place) -> Result<Parameters, Diagnostic> {
    if let Some(name) = entry.parameters.keys().find(|name| name.get_ref() == COUNT) {
        return Err(Diagnostic::new("a parameter cannot be called `count`")
            .at(file.to(name.span()))
            .help("the number of federates goes above `[federate.parameters]`"));
    }
    let parameters = entry.parameters.iter();
    Ok(parameters.map(|(name, value)| (name.get_ref().clone(), value.0.clone())).collect())
}

fn start(entry: &Entry, file: &Place) -> Result<LogicalTime, Diagnostic> {
    match &entry.start {
        None => Ok(0.0),
        Some(time) if time.get_ref().0.is_finite() => Ok(time.get_ref().0),
        Some(time) => Err(Diagnostic::new("a start time must be finite").at(file.to(time.span()))),
    }
}
