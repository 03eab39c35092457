//! What has happened, credited to the scenarios in which it did.
//!
//! History lies outside a clone's state. A clone writes a [`Journal`] for as long as its set of
//! scenarios stays the same; then the journal is closed into the [`Ledger`]. A digest is a sum of
//! step hashes, so this costs nothing per scenario.

use std::{collections::BTreeMap, mem, num::Wrapping, ops, sync::Arc};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use wasmfed_contract::{FederateHandle, LogicalTime};
use wasmfed_rti::{ScenarioSet, Span};

use crate::{
    Sample,
    files::{Disk, Legacies},
    map::{Atlas, Drawings},
    samples::Samples,
};

/// What one clone printed and recorded during a stretch of its life.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub federate: FederateHandle,
    pub output: Vec<u8>,
    /// Each metric's name and last value.
    metrics: Vec<(Arc<str>, f64)>,
    /// They name their metrics by the place in `metrics`.
    samples: Samples,
    pub drawings: Drawings,
}

impl Record {
    pub fn samples(&self) -> impl Iterator<Item = Sample<'_>> {
        self.samples.iter().map(|(metric, time, value)| Sample {
            federate: self.federate,
            metric: &self.metrics[metric].0,
            time,
            value,
        })
    }

    pub fn bytes(&self) -> usize {
        self.output.len() + self.samples.bytes() + size_of_val(&*self.metrics)
    }

    pub fn last_values(&self) -> impl Iterator<Item = (&str, f64)> {
        self.metrics.iter().map(|(name, value)| (&**name, *value))
    }
}

/// Some steps, and the sum of their hashes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub steps: Wrapping<u64>,
    pub digest: Wrapping<u128>,
}

impl Tally {
    pub fn of_step(hash: u128) -> Self {
        Self { steps: Wrapping(1), digest: Wrapping(hash) }
    }
}

impl ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.steps += other.steps;
        self.digest += other.digest;
    }
}

impl ops::Neg for Tally {
    type Output = Self;

    fn neg(self) -> Self {
        Self { steps: -self.steps, digest: -self.digest }
    }
}

/// The history of one clone since its scenarios last changed.
#[derive(Debug)]
pub(crate) struct Journal {
    pub scenarios: ScenarioSet,
    pub tally: Tally,
    pub record: Record,
    places: FxHashMap<Arc<str>, usize>,
}

impl Journal {
    pub fn new(federate: FederateHandle, scenarios: ScenarioSet) -> Self {
        let record = Record { federate, ..Record::default() };
        Self { scenarios, tally: Tally::default(), record, places: FxHashMap::default() }
    }

    pub fn record_metric(&mut self, name: &str, time: LogicalTime, value: f64) {
        let metrics = &mut self.record.metrics;
        let place = self.places.get(name).copied().unwrap_or_else(|| {
            let name: Arc<str> = name.into();
            self.places.insert(name.clone(), metrics.len());
            metrics.push((name, value));
            metrics.len() - 1
        });
        metrics[place].1 = value;
        self.record.samples.push(place, time, value);
    }
}

/// All closed journals.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    /// Stored beside the disks of the clones, with which they share their contents.
    #[serde(skip)]
    pub legacies: Legacies,
    /// How the tally changes at each edge of the line of scenarios.
    steps_at_edges: BTreeMap<u64, Tally>,
    records: Vec<(ScenarioSet, Arc<Record>)>,
}

/// The history of one scenario.
#[derive(Default)]
pub(crate) struct History {
    pub tally: Tally,
    /// By federate, and then in order of time.
    pub records: Vec<Arc<Record>>,
    /// One for each member.
    pub atlases: Vec<Atlas>,
    /// By federate.
    pub disks: Vec<(FederateHandle, Disk)>,
}

impl History {
    /// With that of other federates.
    pub fn union(&self, other: &Self) -> Self {
        let mut both = Self {
            tally: self.tally,
            records: [&*self.records, &other.records].concat(),
            atlases: [&*self.atlases, &other.atlases].concat(),
            disks: [&*self.disks, &other.disks].concat(),
        };
        both.tally += other.tally;
        both.records.sort_by_key(|record| record.federate);
        both.disks.sort_by_key(|(federate, _)| *federate);
        both
    }
}

impl Ledger {
    /// Closes a journal, and starts it afresh for other scenarios.
    pub fn close(&mut self, journal: &mut Journal, next: ScenarioSet) {
        let closed = mem::replace(journal, Journal::new(journal.record.federate, next));
        if closed.tally == Tally::default() {
            return;
        }
        for span in closed.scenarios.spans() {
            *self.steps_at_edges.entry(span.start).or_default() += closed.tally;
            *self.steps_at_edges.entry(span.end).or_default() += -closed.tally;
        }
        let Record { output, samples, drawings, .. } = &closed.record;
        if !(output.is_empty() && samples.is_empty() && drawings.0.is_empty()) {
            self.records.push((closed.scenarios, Arc::new(closed.record)));
        }
    }

    pub fn bytes(&self) -> usize {
        self.records.iter().map(|(_, record)| size_of::<Record>() + record.bytes()).sum()
    }

    /// Whether every record is of one of so many federates, and every sample of one of its metrics.
    pub fn fits(&self, federates: usize) -> bool {
        self.records.iter().all(|(_, record)| {
            (record.federate as usize) < federates
                && record.samples.iter().all(|it| it.0 < record.metrics.len())
                && record.drawings.are_sound()
        })
    }

    /// The history of each of `scenarios`, which must be in order.
    pub fn histories(mut self, scenarios: &[Span]) -> Vec<History> {
        self.records.sort_by_key(|(_, record)| record.federate);
        let atlas = Atlas::new(&self.records);
        let mut edges = self.steps_at_edges.into_iter().peekable();
        let mut tally = Tally::default();
        let mut histories = Vec::with_capacity(scenarios.len());
        for scenario in scenarios {
            while let Some((_, change)) = edges.next_if(|(edge, _)| *edge <= scenario.start) {
                tally += change;
            }
            let (atlases, disks) = (vec![atlas.of(*scenario)], self.legacies.of(*scenario));
            histories.push(History { tally, records: Vec::new(), atlases, disks });
        }
        self.records.retain(|(_, it)| !(it.output.is_empty() && it.samples.is_empty()));
        for (credited, record) in &self.records {
            for span in credited.spans() {
                let [first, end] = [span.start, span.end]
                    .map(|edge| scenarios.partition_point(|scenario| scenario.start < edge));
                histories[first..end].iter_mut().for_each(|it| it.records.push(record.clone()));
            }
        }
        histories
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.legacies.rescale(new_edge);
        let edges = mem::take(&mut self.steps_at_edges).into_iter();
        self.steps_at_edges = edges.map(|(edge, change)| (new_edge(edge), change)).collect();
        self.records.iter_mut().for_each(|(scenarios, _)| scenarios.rescale(new_edge));
    }
}
