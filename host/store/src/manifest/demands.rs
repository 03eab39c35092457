//! What a manifest asks of the machine that runs it: files, and limits.

use std::collections::{BTreeMap, HashSet};

use super::{Manifest, schema};
use crate::Place;

/// What a manifest wants a path for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A FOM module.
    Fom,
    /// A CSV file of cases.
    Cases,
    /// A federate's component.
    Component,
    /// A folder that federates may read.
    Folder,
}

impl Manifest {
    /// Every path and every reference to a registry in it, with the place that names it.
    pub fn paths(&self) -> impl Iterator<Item = (&str, Purpose, Place)> {
        let foms = self.foms.iter().map(|(path, place)| (&**path, Purpose::Fom, place.clone()));
        let cases = self.cases().map(|(path, place)| (path, Purpose::Cases, place));
        let models = self.models.iter();
        let components = models.map(|it| (&*it.component, Purpose::Component, it.place.clone()));
        let entries = self.federates.chunk_by(|a, b| a.entry == b.entry);
        let mut seen = HashSet::new();
        let folders = entries
            .flat_map(|federates| federates[0].grants.iter())
            .filter(move |grant| seen.insert(&grant.source))
            .map(|grant| (&*grant.source, Purpose::Folder, grant.place.clone()));
        foms.chain(cases).chain(components).chain(folders)
    }

    /// Its limits, by their keys under `[limits]`. `total-memory` is there only if it is set.
    pub fn limits(&self) -> BTreeMap<&'static str, u64> {
        by_key(self.sandbox_limits, self.study_limits, self.most_granted)
    }

    /// The limits of a manifest that sets none.
    pub fn default_limits() -> BTreeMap<&'static str, u64> {
        let limits = schema::Limits::default();
        by_key(limits.of_sandbox(), limits.of_study(), limits.granted())
    }
}

/// The patterns name every field, so a new limit cannot be left out of a service's check.
fn by_key(
    sandbox: wasmfed_sandbox::Limits,
    study: wasmfed_study::Limits,
    granted: u64,
) -> BTreeMap<&'static str, u64> {
    let wasmfed_sandbox::Limits { memory, fuel, handles, call_size } = sandbox;
    #[rustfmt::skip]
    let wasmfed_study::Limits {
        scenarios, total_memory, rounds, restores, calls, sent, output, queued, objects, regions,
        decisions, metrics, samples, files, written, stack,
    } = study;
    let limits = [
        ("memory", memory),
        ("fuel", fuel),
        ("handles", handles as u64),
        ("call-size", call_size as u64),
        ("scenarios", scenarios),
        ("rounds", rounds.into()),
        ("restores", restores.into()),
        ("calls", calls),
        ("sent", sent),
        ("output", output),
        ("queued", queued),
        ("objects", objects),
        ("regions", regions),
        ("decisions", decisions),
        ("metrics", metrics),
        ("samples", samples),
        ("files", files),
        ("written", written),
        ("stack", stack as u64),
        ("granted", granted),
    ];
    limits.into_iter().chain(total_memory.map(|bytes| ("total-memory", bytes))).collect()
}
