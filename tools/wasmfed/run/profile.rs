//! `--profile`: where a run's time and memory went, by entry of the manifest and part of the host.

use bytesize::ByteSize;
use serde::Serialize;
use wasmfed_study::{Part, Plan, Profile};

use super::table;

/// The JSON of a profile. Keys may be added, but never changed or removed.
#[derive(Serialize)]
pub struct Breakdown<'a> {
    samples: u64,
    resident_bytes: u64,
    federates: Vec<Row<'a>>,
    host: Vec<Row<'a>>,
}

#[derive(Default, Serialize)]
struct Row<'a> {
    name: &'a str,
    seconds: f64,
    bytes: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clones: Option<u64>,
}

impl<'a> Breakdown<'a> {
    pub fn new(plan: &'a Plan, profile: &Profile) -> Self {
        let row = |name, part| Row {
            name,
            seconds: profile.times.get(&part).map_or(0.0, |time| time.as_secs_f64()),
            bytes: profile.memory.bytes.get(&part).copied(),
            clones: None,
        };
        let federates = (0..).zip(&plan.federates).map(|(handle, federate)| Row {
            clones: profile.memory.clones.get(&handle).copied(),
            ..row(&federate.name, Part::Federate(handle))
        });
        let host = [
            ("rti", Part::Rti),
            ("cloning", Part::Cloning),
            ("merging", Part::Merging),
            ("study", Part::Study),
            ("checkpoints", Part::Checkpoints),
        ];
        Self {
            samples: profile.samples,
            resident_bytes: profile.memory.resident,
            federates: federates.collect(),
            host: host.into_iter().map(|(name, part)| row(name, part)).collect(),
        }
    }

    /// The federates of one entry share a line, as there may be thousands.
    pub fn render(&self, plan: &Plan) -> String {
        let federates = Vec::from_iter(plan.federates.iter().zip(&self.federates));
        let entries = federates.chunk_by(|a, b| a.0.federate_type == b.0.federate_type);
        let entries = Vec::from_iter(entries.map(|alike| Row {
            name: &alike[0].0.federate_type,
            seconds: alike.iter().map(|(_, row)| row.seconds).sum(),
            bytes: Some(alike.iter().filter_map(|(_, row)| row.bytes).sum()),
            clones: Some(alike.iter().filter_map(|(_, row)| row.clones).sum()),
        }));
        let total: f64 = entries.iter().chain(&self.host).map(|row| row.seconds).sum();
        let line = |name: String, row: &Row<'_>| {
            vec![
                name,
                format!("{:.3} s", row.seconds),
                format!("{:.1}%", 100.0 * row.seconds / total.max(f64::MIN_POSITIVE)),
                row.bytes.map(|bytes| ByteSize(bytes as u64).to_string()).unwrap_or_default(),
                row.clones.map(|clones| clones.to_string()).unwrap_or_default(),
            ]
        };
        let mut grid =
            vec![["profile", "time", "share", "memory", "clones"].map(Into::into).into()];
        grid.extend(
            entries.iter().map(|it| line(format!("federate {}", table::name(it.name)), it)),
        );
        grid.extend(self.host.iter().map(|it| line(it.name.to_owned(), it)));
        format!(
            "{}\nTimes are sums over the threads, from {} samples. Memory is at its peak, when the \
             whole process had {}.",
            table::draw(&grid, 1, usize::MAX),
            self.samples,
            ByteSize(self.resident_bytes),
        )
    }
}
