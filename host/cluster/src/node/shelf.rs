//! The federations that a node has loaded, so that the tasks of one job share theirs.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use wasmfed_store::{Federation, Inputs, Method};

use crate::{Job, Result, bucket::Bucket, locked};

/// How long a federation that is not in use waits for the next task of its job.
const KEEP: Duration = Duration::from_secs(5);

type Loaded = Arc<Mutex<Option<(Arc<Federation>, Method)>>>;

#[derive(Default)]
pub(super) struct Shelf(Mutex<Vec<Entry>>);

struct Entry {
    /// The job's id and its start, as an id may be used again.
    job: (String, f64),
    loaded: Loaded,
    last_use: Instant,
}

impl Shelf {
    pub fn load(
        &self,
        (job, started): (&Job, f64),
        bucket: &Bucket,
        cache: Option<PathBuf>,
    ) -> Result<(Arc<Federation>, Method)> {
        let entry = self.entry((job.id().to_owned(), started));
        let mut loaded = locked(&entry);
        if let Some(known) = &*loaded {
            return Ok(known.clone());
        }
        let inputs = Inputs::from_bytes(bucket.get(&job.inputs_blob())?)?;
        let federation = inputs.federation(inputs.method().runtime(), cache)?;
        Ok(loaded.insert((Arc::new(federation), inputs.method())).clone())
    }

    /// Drops those that have long been out of use.
    pub fn tidy(&self) {
        locked(&self.0).retain_mut(|entry| {
            let is_in_use = entry.loaded.try_lock().map_or(true, |loaded| {
                loaded.as_ref().is_some_and(|(federation, _)| Arc::strong_count(federation) > 1)
            });
            if is_in_use {
                entry.last_use = Instant::now();
            }
            entry.last_use.elapsed() < KEEP
        });
    }

    fn entry(&self, job: (String, f64)) -> Loaded {
        let mut entries = locked(&self.0);
        let known = entries.iter().find(|entry| entry.job == job).map(|it| Arc::clone(&it.loaded));
        known.unwrap_or_else(|| {
            let loaded = Loaded::default();
            entries.push(Entry { job, loaded: Arc::clone(&loaded), last_use: Instant::now() });
            loaded
        })
    }
}
