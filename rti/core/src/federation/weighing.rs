//! An estimate of the federation's memory, from the parts that grow with a model.

use wasmfed_contract::{Callback, Scales};

use super::Federation;
use crate::{effect::payload, notice::Notice};

impl Federation {
    /// Roughly the bytes of the clones' queues, the objects that they know, and the table of all.
    pub fn bytes(&self, scales: &mut Scales) -> usize {
        let mut bytes = self.instances.bytes(scales);
        for (_, state) in self.clones.iter() {
            bytes += size_of_val(state) + state.ambassador.bytes(scales);
            for entry in state.inbox.entries() {
                bytes += size_of_val(entry) + message_bytes(&entry.notice, scales);
            }
        }
        bytes
    }
}

fn message_bytes(notice: &Notice, scales: &mut Scales) -> usize {
    match notice {
        Notice::Callback(Callback::ReflectAttributeValues(it)) if scales.is_new(it) => {
            size_of_val(&**it) + size_of_val(&*it.values) + payload(&it.values, &it.tag)
        }
        Notice::Callback(Callback::ReceiveInteraction(it)) if scales.is_new(it) => {
            size_of_val(&**it) + size_of_val(&*it.values) + payload(&it.values, &it.tag)
        }
        _ => 0,
    }
}
