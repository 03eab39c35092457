//! Adding up memory for a profile.

use std::{collections::HashSet, sync::Arc};

/// Counts the bytes of many things, and those that they share only once.
#[derive(Debug, Default)]
pub struct Scales {
    /// What running guests have written.
    pub running: usize,
    /// What snapshots hold.
    pub snapshots: usize,
    seen: HashSet<usize>,
}

impl Scales {
    /// Whether a shared value is met for the first time.
    pub fn is_new<T>(&mut self, shared: &Arc<T>) -> bool {
        Arc::strong_count(shared) == 1 || self.seen.insert(Arc::as_ptr(shared).addr())
    }
}
