//! The roles that load the sandbox. They send nothing, and a study varies their `option`.

use wasmfed_sdk::prelude::*;

use crate::work::{Heap, Plume};

/// Fills a heap at time 0, and changes a part of it in every step.
pub async fn change_heap(mut federate: Federate, steps: u32) -> Result {
    let mut heap = Heap::new(parameter("heap_kib")?);
    for step in 1..=steps {
        federate.advance_to(step.into()).await?;
        record("checksum", heap.change(parameter("option")?))?;
    }
    Ok(())
}

/// Computes.
pub async fn spread_plume(mut federate: Federate, steps: u32) -> Result {
    let mut plume = Plume::new();
    for step in 1..=steps {
        federate.advance_to(step.into()).await?;
        record("checksum", plume.advance(parameter("option")?))?;
    }
    Ok(())
}
