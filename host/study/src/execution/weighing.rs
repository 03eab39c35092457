//! Finding out, for a profile, what a run's memory holds.

use std::mem;

use wasmfed_contract::Scales;

use super::Execution;
use crate::{Part, Weighing};

impl Execution<'_> {
    pub(super) fn weigh(&self) -> Weighing {
        let (mut weighing, mut scales) = (Weighing::default(), Scales::default());
        let mut history = self.ledger.bytes();
        for runner in self.runners.iter().flatten() {
            runner.weigh(&mut scales);
            history += size_of_val(runner) + runner.journal.record.bytes();
            let federate = runner.federate();
            *weighing.clones.entry(federate).or_default() += 1;
            *weighing.bytes.entry(Part::Federate(federate)).or_default() +=
                mem::take(&mut scales.running);
        }
        weighing.bytes.extend([
            (Part::Cloning, scales.snapshots),
            (Part::Rti, self.federation.bytes(&mut scales)),
            (Part::Study, history),
        ]);
        Weighing { resident: self.setting.memory.resident(), ..weighing }
    }
}
