//! The limits on what a federate piles up over many steps.

use std::{collections::BTreeSet, sync::Arc};

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;
use wasmfed_contract::Fault;
use wasmfed_rti::Ambassador;

use crate::{
    Limits,
    services::{Products, limit_fault},
};

/// What a federate has recorded so far in its scenarios. It lies outside the compared state.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Quota {
    /// The hashes of its metrics' names.
    names: Arc<BTreeSet<u64>>,
    samples: u64,
}

impl Quota {
    /// Counts a step that has just been taken, unless it has gone past a limit.
    #[inline]
    pub fn admit(
        &mut self,
        limits: &Limits,
        ambassador: &Ambassador,
        products: &Products,
    ) -> Result<(), Fault> {
        let (objects, regions) = ambassador.objects_and_regions();
        check(objects as u64, limits.objects, "objects", "known objects and reserved names")?;
        check(regions as u64, limits.regions, "regions", "regions")?;
        if products.metrics.is_empty() && products.questions.is_empty() {
            return Ok(());
        }
        self.admit_products(limits, products)
    }

    fn admit_products(&mut self, limits: &Limits, products: &Products) -> Result<(), Fault> {
        let decisions = products.questions.len() as u64;
        check(decisions, limits.decisions, "decisions", "decisions in one step")?;
        self.samples = self.samples.saturating_add(products.metrics.len() as u64);
        check(self.samples, limits.samples, "samples", "recorded values of metrics")?;
        for (name, _) in &products.metrics {
            let name = XxHash3_64::oneshot(name.as_bytes());
            if !self.names.contains(&name) {
                Arc::make_mut(&mut self.names).insert(name);
                check(self.names.len() as u64, limits.metrics, "metrics", "names of metrics")?;
            }
        }
        Ok(())
    }

    /// Keeps the larger counts of two clones that merge. Their sums would be those of no scenario.
    pub fn inherit(&mut self, other: &Self) {
        self.samples = self.samples.max(other.samples);
        if other.names.len() > self.names.len() {
            self.names = other.names.clone();
        }
    }
}

/// Refuses more of `what` than the limit with this `key` allows.
#[inline]
pub(crate) fn check(used: u64, limit: u64, key: &str, what: &str) -> Result<(), Fault> {
    if used <= limit { Ok(()) } else { Err(excess(limit, key, what)) }
}

#[cold]
pub(crate) fn excess(limit: u64, key: &str, what: &str) -> Fault {
    limit_fault(format!("more than {limit} {what}"), key)
}
