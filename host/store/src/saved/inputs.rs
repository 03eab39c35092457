//! Everything that a run's results depend on, so that it can be repeated without its sources.

use std::{
    io,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;
use wasmfed_sandbox::Runtime;
use wasmfed_study::{CloningMode, Options, Plan};

use super::{
    Position,
    archive::{Kind, Reader, Writer},
};
use crate::{
    Diagnostic, Federation, Files, Folder, Instant, Manifest, Request, Setting,
    granted::{Data, Listings},
};

/// A federation's files, and all that has been asked of it.
pub struct Inputs {
    recipe: Recipe,
    files: Files,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Recipe {
    manifest: String,
    settings: Vec<Setting>,
    requests: Vec<Asked>,
    method: Method,
    /// The names of the files whose sections follow. They are keys, and never opened.
    files: Vec<String>,
    /// The granted folders. The contents of their files follow the other files.
    #[serde(default, skip_serializing_if = "Listings::is_empty")]
    folders: Listings,
}

/// The request of a run, of a fork of it, or of an intervention.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Asked {
    /// The time of the fork or the intervention; 0 for the run itself.
    pub at: Instant,
    /// What was asked.
    pub request: Request,
}

/// How a run goes about its work. A resumed run keeps to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Incremental cloning, with merging.
    Merging,
    /// Incremental cloning, without merging.
    Incremental,
    /// Entire cloning.
    Entire,
    /// Separate runs.
    Separate,
    /// Separate runs on the stock runtime.
    Stock,
}

impl Method {
    /// The method that these options stand for.
    pub fn of(options: &Options, runtime: Runtime) -> Self {
        match (options.cloning, runtime) {
            (_, Runtime::Stock) => Self::Stock,
            (CloningMode::None, _) => Self::Separate,
            (CloningMode::Entire, _) => Self::Entire,
            (CloningMode::Incremental, _) if options.merging.is_none() => Self::Incremental,
            (CloningMode::Incremental, _) => Self::Merging,
        }
    }

    /// What runs the components.
    pub fn runtime(self) -> Runtime {
        if self == Self::Stock { Runtime::Stock } else { Runtime::Cloning }
    }

    /// Its options, with as many threads as there are cores.
    pub fn options(self) -> Options {
        let cloning = match self {
            Self::Merging | Self::Incremental => CloningMode::Incremental,
            Self::Entire => CloningMode::Entire,
            Self::Separate | Self::Stock => CloningMode::None,
        };
        let default = Options::default();
        Options { cloning, merging: default.merging.filter(|_| self == Self::Merging), ..default }
    }
}

impl Inputs {
    /// What diagnostics call a stored manifest.
    const MANIFEST: &str = "federation.toml";

    /// Reads the files of a folder that was opened with `settings`.
    pub fn gather(
        folder: &Folder,
        settings: &[Setting],
        request: Request,
        method: Method,
    ) -> Result<Self, Diagnostic> {
        Ok(Self::new(folder.manifest(), settings, request, method, folder.read_files()?))
    }

    pub(crate) fn new(
        manifest: &Manifest,
        settings: &[Setting],
        request: Request,
        method: Method,
        files: Files,
    ) -> Self {
        let recipe = Recipe {
            manifest: manifest.text.to_string(),
            settings: settings.to_vec(),
            requests: vec![Asked { at: Instant::ZERO, request }],
            method,
            files: files.keys().cloned().collect(),
            folders: files.data.listings.clone(),
        };
        Self { recipe, files }
    }

    /// The text of the manifest.
    pub fn manifest_text(&self) -> &str {
        &self.recipe.manifest
    }

    /// The manifest, with the settings applied.
    pub fn manifest(&self) -> Result<Manifest, Diagnostic> {
        Manifest::parse(Self::MANIFEST, self.recipe.manifest.as_bytes(), &self.recipe.settings)
    }

    /// The changes to the manifest.
    pub fn settings(&self) -> &[Setting] {
        &self.recipe.settings
    }

    /// The files that the manifest names.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// The request of the first run, and then that of each fork and intervention.
    pub fn requests(&self) -> &[Asked] {
        &self.recipe.requests
    }

    /// How the latest run went about its work.
    pub fn method(&self) -> Method {
        self.recipe.method
    }

    /// Whether models may have rounded their state for merging.
    pub fn is_approximate(&self) -> bool {
        self.requests().iter().any(|asked| asked.request.approximate)
    }

    /// Something in which they differ from others, if that could change a result.
    pub fn difference(&self, other: &Self) -> Option<String> {
        fn json(value: &impl Serialize) -> Option<String> {
            serde_json::to_string(value).ok()
        }
        let (own, its) = (&self.recipe, &other.recipe);
        let granted = |it: &Self| json(&it.recipe.folders);
        let contents = [self, other].map(|it| it.files.data.contents.iter().map(|bytes| &**bytes));
        let [own_contents, its_contents] = contents;
        let parts = [
            (own.manifest == its.manifest, "the manifest"),
            (json(&own.settings) == json(&its.settings), "`--set`"),
            (json(&own.requests) == json(&its.requests), "the seed, the end or the questions"),
            (granted(self) == granted(other) && own_contents.eq(its_contents), "the granted files"),
        ];
        let part = parts.into_iter().find(|(is_same, _)| !is_same).map(|(_, name)| name.to_owned());
        let mut names = self.files.keys().chain(other.files.keys());
        part.or_else(|| names.find(|&name| self.files.get(name) != other.files.get(name)).cloned())
    }

    /// The federation, with all that has been asked of it.
    pub fn federation(
        &self,
        runtime: Runtime,
        cache: Option<PathBuf>,
    ) -> Result<Federation, Diagnostic> {
        self.federation_of(&self.manifest()?, runtime, cache)
    }

    /// The same from the manifest on the disk, so that diagnostics point there.
    pub fn federation_of(
        &self,
        manifest: &Manifest,
        runtime: Runtime,
        cache: Option<PathBuf>,
    ) -> Result<Federation, Diagnostic> {
        let mut federation = Federation::load(manifest, &self.files, runtime, cache)?;
        for Asked { at, request } in self.requests() {
            federation.ask(request, at.get())?;
        }
        Ok(federation)
    }

    /// Makes these inputs, and their `federation`, those of a fork at the time `at`.
    ///
    /// Returns the test of whether a state of the earlier run is one that the fork passes through.
    pub fn fork(
        &mut self,
        federation: &mut Federation,
        (at, request): (Instant, Request),
        method: Method,
    ) -> Result<impl Fn(Position) -> bool + use<>, Diagnostic> {
        let before = federation.plan.clone();
        federation.ask(&request, at.get())?;
        let parting = at.get().min(parting(&before, &federation.plan));
        self.recipe.requests.push(Asked { at, request });
        self.recipe.method = method;
        Ok(move |it: Position| !it.is_ending && it.reached.is_none_or(|time| time < parting))
    }

    /// Adds a request that acts from `at`. Nothing checks it until the federation is loaded.
    pub fn amend(&mut self, at: Instant, request: Request) {
        self.recipe.requests.push(Asked { at, request });
    }

    pub(crate) fn save(&self, path: &Path) -> io::Result<()> {
        let mut file = Writer::create(path, Kind::Inputs)?;
        self.write(&mut file)?;
        file.finish().map(drop)
    }

    pub(super) fn write(&self, file: &mut Writer) -> io::Result<()> {
        file.section(&serde_json::to_vec(&self.recipe)?)?;
        let granted = self.files.data.contents.iter().map(|bytes| &**bytes);
        self.files.values().chain(granted).try_for_each(|bytes| file.section(bytes))
    }

    pub(super) fn read(file: &mut Reader) -> Result<Self, Diagnostic> {
        let recipe: Recipe = serde_json::from_slice(&file.section()?)
            .map_err(|error| file.damaged(&format!("its description makes no sense: {error}")))?;
        if !recipe.files.is_sorted_by(|a, b| a < b) {
            return Err(file.damaged("its files are out of order"));
        }
        let files = recipe.files.iter().map(|name| Ok((name.clone(), file.section()?)));
        let named = files.collect::<Result<_, Diagnostic>>()?;
        let data = Data::assemble(recipe.folders.clone(), || file.section())?;
        Ok(Self { files: Files { named, data }, recipe })
    }
}

/// The time from which another end time or other choices make two plans' runs differ.
fn parting(before: &Plan, after: &Plan) -> LogicalTime {
    // Options for `decision[key]` take the place of those for `decision`.
    let is_wider = after.choose.iter().any(|(decision, options)| {
        let earlier = before.choose.get(decision);
        let earlier = earlier.or_else(|| before.choose.get(decision.split_once('[')?.0));
        earlier.is_some_and(|earlier| options.iter().any(|option| !earlier.contains(option)))
    });
    if is_wider {
        return 0.0;
    }
    // Who survives a ranking depends on who takes part.
    let rankings = after.rankings.iter().filter(|_| before.choose != after.choose);
    rankings.map(|ranking| ranking.time).fold(after.until.next_up(), f64::min)
}
