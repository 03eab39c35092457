//! From the bytes of a federation to a plan. Nothing here reads a file of the federation.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use wasmfed_contract::LogicalTime;
use wasmfed_sandbox::{Component, Config, Runtime, Sandbox};
use wasmfed_study::{Federate, Granted, Options, Plan};

use crate::{
    Diagnostic, Files, Intervened, Manifest, ObjectModel, Place, Request, community,
    questions::Questions,
};

/// A federation that is ready to run.
#[derive(Clone)]
#[non_exhaustive]
pub struct Federation {
    /// What to run.
    pub plan: Plan,
    /// The hash of each federate's component, by handle.
    pub components: Vec<[u8; 32]>,
    /// What is doubtful in its files.
    pub warnings: Vec<Diagnostic>,
    pub(crate) questions: Questions,
    /// Each federate's component, by handle, for reading its stored states.
    pub(crate) compiled: Vec<Component>,
    pub(crate) sandbox_limits: wasmfed_sandbox::Limits,
}

impl Federation {
    /// Merges the object model and compiles the components, keeping compiled code in `cache`.
    pub fn load(
        manifest: &Manifest,
        files: &Files,
        runtime: Runtime,
        cache: Option<PathBuf>,
    ) -> Result<Self, Diagnostic> {
        let mut whole = object_model(manifest, files)?;
        let community = (manifest.outline.as_ref())
            .map(|outline| community::load(outline, manifest, files, &mut whole))
            .transpose()?;
        let ObjectModel { fom, mut warnings } = whole;
        let components = compile(manifest, files, manifest.sandbox(runtime, cache))?;
        let granted = granted(manifest, files)?;
        let models: Vec<_> = components
            .iter()
            .map(|component| component.unstarted(manifest.sandbox_limits))
            .collect();
        let federates = manifest.federates.iter().map(|federate| Federate {
            name: federate.name.clone(),
            federate_type: federate.entry.clone(),
            model: models[federate.model].clone(),
            parameters: federate.parameters.clone(),
            start: federate.start,
            on_failure: federate.on_failure,
            granted: granted[&*federate.entry].clone(),
        });
        let mut plan = Plan {
            seed: manifest.seed,
            until: manifest.until,
            seconds_per_unit: manifest.seconds_per_unit,
            limits: manifest.study_limits,
            community,
            ..Plan::new(&manifest.name, Arc::new(fom), federates.collect())
        };
        let questions = Questions::load(&mut plan, manifest, files, &mut warnings)?;
        let hashes = manifest.federates.iter().map(|federate| components[federate.model].hash());
        let compiled = manifest.federates.iter().map(|federate| components[federate.model].clone());
        Ok(Self {
            plan,
            components: hashes.collect(),
            warnings,
            questions,
            compiled: compiled.collect(),
            sandbox_limits: manifest.sandbox_limits,
        })
    }

    /// Adds a request's questions to the plan. Those without a time of their own act at
    /// `default_time`: 0 for a new run, and for a fork, the first time that is still to come.
    ///
    /// Every trigger of the plan keeps its place and its time, and new ones go at the end, so a
    /// checkpoint from before `default_time` still fits. After an error the plan is of no use.
    pub fn ask(&mut self, request: &Request, default_time: LogicalTime) -> Result<(), Diagnostic> {
        self.questions.ask(&mut self.plan, request, default_time, &mut self.warnings)
    }

    /// The time of its last fork or intervention; 0 if it has had none.
    pub fn last_asked_at(&self) -> LogicalTime {
        self.questions.asked_at
    }

    /// What was done to its run while that was under way.
    pub fn interventions(&self) -> &[Intervened] {
        &self.questions.interventions
    }

    /// `options`, with merging (if it is on) as the manifest and the requests want it.
    pub fn tune(&self, options: Options) -> Options {
        Options { merging: options.merging.and(Some(self.questions.merging)), ..options }
    }
}

pub(crate) fn object_model(manifest: &Manifest, files: &Files) -> Result<ObjectModel, Diagnostic> {
    merge_modules(manifest, files, |_| true)
}

/// Merges those of the manifest's modules whose path `is_wanted`.
pub(crate) fn merge_modules(
    manifest: &Manifest,
    files: &Files,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<ObjectModel, Diagnostic> {
    let modules = manifest.foms.iter().filter(|(path, _)| is_wanted(path));
    let modules = modules.map(|(path, place)| Ok((&**path, file(files, path, place)?)));
    let folder = Path::new(&*manifest.file).parent().unwrap_or(Path::new(""));
    ObjectModel::merge(modules.collect::<Result<Vec<_>, _>>()?, folder)
}

/// What the federates of each entry can read.
fn granted<'a>(
    manifest: &'a Manifest,
    files: &Files,
) -> Result<BTreeMap<&'a str, Arc<Granted>>, Diagnostic> {
    let entries =
        manifest.federates.chunk_by(|a, b| a.entry == b.entry).map(|federates| &federates[0]);
    entries.map(|it| Ok((&*it.entry, files.data.granted(&it.grants)?.into()))).collect()
}

fn compile(
    manifest: &Manifest,
    files: &Files,
    config: Config,
) -> Result<Vec<Component>, Diagnostic> {
    let sandbox = Sandbox::new(config).map_err(|error| Diagnostic::new(error.to_string()))?;
    let components = manifest.models().iter().map(|model| {
        sandbox.load(file(files, &model.component, &model.place)?).map_err(|error| {
            Diagnostic::new(format!("{}: {error}", model.component)).at(model.place.clone())
        })
    });
    components.collect()
}

pub(crate) fn file<'a>(
    files: &'a Files,
    path: &str,
    named_at: &Place,
) -> Result<&'a [u8], Diagnostic> {
    let missing = || Diagnostic::new(format!("there is no file {path}")).at(named_at.clone());
    files.get(path).map(Vec::as_slice).ok_or_else(missing)
}
