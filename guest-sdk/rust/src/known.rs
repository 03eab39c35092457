//! The class of each known object instance.
//!
//! The RTI cannot be asked: an instance that is removed later in a batch is already unknown to it
//! when the model reads that instance's last update.

use std::{cell::RefCell, collections::BTreeMap};

use crate::{
    Form,
    rti::{self, Callback, ObjectClassHandle, ObjectInstanceHandle},
};

thread_local! {
    static CLASSES: RefCell<BTreeMap<ObjectInstanceHandle, ObjectClassHandle>> =
        const { RefCell::new(BTreeMap::new()) };
}

pub(crate) fn remember(object: ObjectInstanceHandle, class: ObjectClassHandle) {
    CLASSES.with_borrow_mut(|classes| classes.insert(object, class));
}

pub(crate) fn forget(object: ObjectInstanceHandle) -> Option<ObjectClassHandle> {
    CLASSES.with_borrow_mut(|classes| classes.remove(&object))
}

pub(crate) fn describe(form: &mut Form) {
    CLASSES.with_borrow(|classes| form.put(classes));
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
