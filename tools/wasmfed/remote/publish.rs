//! `wasmfed publish`: puts one file, or all of a federation's models, into the registry.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde_json::{Map, Value};
use ureq::http::Method;
use wasmfed_centre::api::{Model, Permission, Session, Version};
use wasmfed_store::{Diagnostic, Folder, composed};

use super::{
    address::escaped,
    client::{Client, Payload},
    grants,
    rewrite::Rewriter,
    target::Target,
};
use crate::{build::disk::unwritable, terminal};

/// Of a version's suggested parameters, as JSON. The service takes no more.
const MOST_PARAMETER_BYTES: usize = 4096;
/// How the default descriptions of a federation's models begin. They end with its name.
const FEDERATE: &str = "The federate ";
const MODULE: &str = "An object model of ";

#[derive(clap::Args)]
pub struct Arguments {
    /// A federation.toml or its folder, or else one component or FOM module
    #[arg(default_value = ".", value_name = "FEDERATION|FILE")]
    source: PathBuf,
    /// The version to publish, such as 1.0. Its contents can never change
    #[arg(long)]
    version: String,
    /// A file's name in the registry, or a prefix for the names of a federation's models
    #[arg(long)]
    name: Option<String>,
    /// Add versions even to models that came from a federation of another name
    #[arg(long)]
    reuse_names: bool,
    /// What the portal says about it
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// Let a role run it, but not download it
    #[arg(long, value_name = "DOMAIN/ROLE", value_delimiter = ',')]
    grant: Vec<String>,
    /// Build the federation's components first
    #[arg(long)]
    build: bool,
    /// Write a copy of the manifest that takes the models from the registry
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

/// One model to publish.
struct Upload<'a> {
    bytes: &'a [u8],
    description: String,
    parameters: Map<String, Value>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let Arguments { source, out, .. } = arguments;
    let is_manifest = source.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
    let mut client = Client::signed_in()?;
    let Session { domain, .. } = client.get("session")?;
    let mut publisher = Publisher { client, domain, arguments };
    if source.is_dir() || is_manifest {
        return publisher.federation();
    }
    if out.is_some() || arguments.build {
        return Err(
            Diagnostic::new("`--out` and `--build` are for a federation, not a file").into()
        );
    }
    let bytes = fs::read(source)
        .map_err(|error| Diagnostic::new(format!("cannot read {}: {error}", source.display())))?;
    let name = arguments.name.clone().unwrap_or_else(|| stem(source));
    let upload = Upload { bytes: &bytes, description: String::new(), parameters: Map::new() };
    publisher.put_all(vec![(name, upload)], None)
}

struct Publisher<'a> {
    client: Client,
    domain: String,
    arguments: &'a Arguments,
}

impl Publisher<'_> {
    /// Each entry's component under the entry's name, and each FOM module under its file's.
    fn federation(&mut self) -> Result<()> {
        let Arguments { source, build, out, .. } = self.arguments;
        let folder = Folder::open(source, &[])?;
        let files = super::gather(&folder, *build)?;
        let title = folder.manifest().name();
        let (mut rewriter, entries, mentions) = Rewriter::new(folder.manifest())?;

        let mut uploads = Vec::<(String, Upload)>::new();
        for entry in &entries {
            let name = self.free_name(&entry.name, &uploads);
            rewriter.point(entry, "model", &self.reference(&name));
            let description = format!("{FEDERATE}{} of {title}", entry.name);
            let (bytes, parameters) = (&files[&entry.model.component], entry.parameters.clone());
            uploads.push((name, Upload { bytes, description, parameters }));
        }
        let mut modules = BTreeMap::new();
        for mention in &mentions {
            // A module that is in the registry already is not among the files.
            let Some(bytes) = files.get(&mention.path) else { continue };
            let reference = modules.entry(&mention.path).or_insert_with(|| {
                let name = self.free_name(&stem(mention.path.as_ref()), &uploads);
                let description = format!("{MODULE}{title}");
                uploads.push((name.clone(), Upload { bytes, description, parameters: Map::new() }));
                self.reference(&name)
            });
            rewriter.rename(mention, reference);
        }
        if uploads.is_empty() {
            return Err(
                Diagnostic::new("all of the federation's models are in the registry").into()
            );
        }

        let manifest = rewriter.finish();
        if let Some(out) =
            out.as_ref().filter(|it| fs::read(it).is_ok_and(|it| it != manifest.as_bytes()))
        {
            let mistake = Diagnostic::new(format!("cannot write {}: it exists", out.display()));
            return Err(mistake.help("name a new file with `--out`").into());
        }
        self.put_all(uploads, Some(title))?;
        out.iter().try_for_each(|out| fs::write(out, &manifest).with_context(|| unwritable(out)))
    }

    /// The nearest name that the registry takes, and that no earlier model has.
    fn free_name(&self, wanted: &str, earlier: &[(String, Upload)]) -> String {
        let prefix = self.arguments.name.as_ref().map(|it| format!("{it}.")).unwrap_or_default();
        let first = prefix + &plain(wanted);
        let (mut name, mut number) = (first.clone(), 1);
        while earlier.iter().any(|(taken, _)| *taken == name) {
            number += 1;
            name = format!("{first}-{number}");
        }
        name
    }

    fn reference(&self, name: &str) -> String {
        format!("{}/{name}@{}", self.domain, self.arguments.version)
    }

    fn target(&self, name: &str) -> Result<Target, Diagnostic> {
        self.reference(name).parse().map_err(Diagnostic::new)
    }

    /// Uploads nothing unless all the names are open. `title` is that of their federation.
    fn put_all(&mut self, uploads: Vec<(String, Upload)>, title: Option<&str>) -> Result<()> {
        let mut warnings = Vec::new();
        for (name, upload) in &uploads {
            warnings.extend(self.check(name, upload.bytes, title)?);
        }
        terminal::warn(&warnings, usize::MAX);
        uploads.into_iter().try_for_each(|(name, upload)| self.put(&name, upload))
    }

    /// A grant is for all of a model's versions, so two models under one name would share theirs.
    /// Returns a warning if a new version is open to others from the start.
    fn check(&mut self, name: &str, bytes: &[u8], title: Option<&str>) -> Result<Option<String>> {
        let (target, hash) = (self.target(name)?, blake3::hash(bytes).to_string());
        let known: Option<Model> = self.client.find(&target.whole())?;
        let versions = known.as_ref().map_or(&[][..], |model| &model.versions);
        let is_same = self.arguments.reuse_names || versions.iter().any(|it| it.hash == hash);
        if let Some((title, latest)) = title.zip(versions.first()).filter(|_| !is_same)
            && is_of_another(title, &latest.description)
        {
            let Version { reference, description, .. } = latest;
            let clash = format!("the name `{name}` is taken: {reference} is \"{description}\"");
            let help = format!(
                "nothing was published: add `--name {}` for names of their own, or \
                 `--reuse-names` if it is the same model",
                plain(title)
            );
            return Err(Diagnostic::new(clash).help(help).into());
        }
        self.client.send(
            Method::PUT,
            &format!("{}?check={hash}", target.path()),
            Payload::File(&[]),
        )?;

        let is_new = versions.iter().all(|it| it.reference != target.to_string());
        let shared = known.and_then(|model| model.grants).filter(|it| is_new && !it.is_empty());
        Ok(shared
            .map(|it| format!("{target} inherits its model's grants: {}", grants::listed(&it))))
    }

    fn put(&mut self, name: &str, upload: Upload) -> Result<()> {
        let Arguments { description, grant, .. } = self.arguments;
        let target = self.target(name)?;
        let description = escaped(description.as_ref().unwrap_or(&upload.description));
        let mut parameters = Value::from(upload.parameters).to_string();
        if parameters.len() > MOST_PARAMETER_BYTES {
            terminal::warn(
                &[format!("{target} has too many parameters for the portal to show")],
                1,
            );
            parameters = "{}".to_owned();
        }
        let parameters = escaped(&parameters);
        let path = format!("{}?description={description}&parameters={parameters}", target.path());
        let stored: Version = self.client.ask(Method::PUT, &path, Payload::File(upload.bytes))?;
        if !grant.is_empty() {
            let grants: BTreeMap<_, _> =
                grant.iter().map(|it| (it.trim(), Permission::Run)).collect();
            self.client.tell(Method::PATCH, &target.grants(), &grants)?;
        }
        terminal::out(&wasmfed_store::printable(&stored.reference))
    }
}

/// Whether a description is the default one, of a federation other than `title`.
fn is_of_another(title: &str, description: &str) -> bool {
    let is_default = description.starts_with(FEDERATE) || description.starts_with(MODULE);
    is_default && !description.ends_with(&format!(" of {title}"))
}

fn stem(path: &Path) -> String {
    plain(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// In lower case, with a hyphen for whatever the registry's names cannot have.
fn plain(name: &str) -> String {
    let is_kept = |c: char| c.is_ascii_alphanumeric() || c == '_';
    composed(name)
        .to_ascii_lowercase()
        .replace(|c| !is_kept(c), "-")
        .trim_matches(['-', '_'])
        .to_owned()
}
