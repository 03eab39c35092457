//! The class of each known object instance.
//!
//! The RTI cannot be asked: an instance that is removed later in a batch is already unknown to it
//! when the model reads that instance's last update.

use std::{
    cell::RefCell,
    collections::HashMap,
    hash::{BuildHasherDefault, Hasher},
};

use crate::{
    Form,
    rti::{self, Callback, ObjectClassHandle, ObjectInstanceHandle},
};

type Classes = HashMap<ObjectInstanceHandle, ObjectClassHandle, BuildHasherDefault<Spread>>;

thread_local! {
    static CLASSES: RefCell<Classes> =
        const { RefCell::new(HashMap::with_hasher(BuildHasherDefault::new())) };
}

/// Hashes a handle. The RTI makes those, so they need spreading but no defence.
#[derive(Default)]
struct Spread(u64);

impl Hasher for Spread {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word ^ word >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn finish(&self) -> u64 {
        self.0.rotate_left(32)
    }
}

pub(crate) fn remember(object: ObjectInstanceHandle, class: ObjectClassHandle) {
    CLASSES.with_borrow_mut(|classes| classes.insert(object, class));
}

pub(crate) fn forget(object: ObjectInstanceHandle) -> Option<ObjectClassHandle> {
    CLASSES.with_borrow_mut(|classes| classes.remove(&object))
}

pub(crate) fn describe(form: &mut Form) {
    let mut known = CLASSES.with_borrow(|classes| Vec::from_iter(classes.clone()));
    known.sort_unstable();
    form.put(&known);
}

/// Takes note of a callback, and returns the instance that it is about, with its class.
pub(crate) fn subject_of(callback: &Callback) -> Option<(ObjectInstanceHandle, ObjectClassHandle)> {
    let object = match callback {
        Callback::DiscoverObjectInstance(discovery) => {
            remember(discovery.object, discovery.object_class);
            return Some((discovery.object, discovery.object_class));
        }
        Callback::RemoveObjectInstance(removal) => {
            return Some((removal.object, forget(removal.object)?));
        }
        Callback::ReflectAttributeValues(reflection) => reflection.object,
        Callback::InformAttributeOwnership(ownership) => ownership.object,
        Callback::AttributesInScope(about)
        | Callback::AttributesOutOfScope(about)
        | Callback::ProvideAttributeValueUpdate(about)
        | Callback::TurnUpdatesOnForObjectInstance(about)
        | Callback::TurnUpdatesOffForObjectInstance(about)
        | Callback::RequestAttributeOwnershipAssumption(about)
        | Callback::RequestDivestitureConfirmation(about)
        | Callback::AttributeOwnershipDivestitureNotification(about)
        | Callback::AttributeOwnershipAcquisitionNotification(about)
        | Callback::AttributeOwnershipUnavailable(about)
        | Callback::RequestAttributeOwnershipRelease(about)
        | Callback::ConfirmAttributeOwnershipAcquisitionCancellation(about) => about.object,
        _ => return None,
    };
    let remembered = CLASSES.with_borrow(|classes| classes.get(&object).copied());
    // An instance registered through the untyped services is not remembered.
    let class = remembered.or_else(|| rti::get_known_object_class_handle(object).ok())?;
    Some((object, class))
}
