//! Callbacks as short lines, for expectations and traces.

use std::fmt::{Debug, Display};

use wasmfed_contract::{Callback, Envelope, HandleValue, ObjectAttributes, OrderType};

use super::names::{Attribute, Class, Kind, Parameter};

/// A message ends in `at 5` if it was received in timestamp order, in `early 5` if it was only sent
/// so, and in `stamped 5` if it was sent in receive order with a timestamp. Tags are in quotes.
pub fn text(callback: &Callback) -> String {
    use Callback::*;
    match callback {
        Joined(time) => format!("joined {time}"),
        Decided(choice) => match &choice.key {
            Some(key) => format!("{}[{key}]={}", choice.decision, choice.chosen),
            None => format!("{}={}", choice.decision, choice.chosen),
        },
        SynchronizationPointRegistrationSucceeded(label) => format!("registered {label}"),
        SynchronizationPointRegistrationFailed(it) => format!("{:?} {}", it.reason, it.label),
        AnnounceSynchronizationPoint(it) => format!("announce {}{}", it.label, tag(&it.tag)),
        FederationSynchronized(it) if it.failed.is_empty() => format!("synchronized {}", it.label),
        FederationSynchronized(it) => format!("synchronized {} but {:?}", it.label, it.failed),
        FederationSaved(label) => format!("saved {label}"),
        FederationRestored(label) => format!("restored {label}"),
        RequestFederationRestoreFailed(label) => format!("no save {label}"),
        StartRegistrationForObjectClass(class) => format!("start {}", name::<Class>(*class)),
        StopRegistrationForObjectClass(class) => format!("stop {}", name::<Class>(*class)),
        TurnInteractionsOn(kind) => format!("turn on {}", name::<Kind>(*kind)),
        TurnInteractionsOff(kind) => format!("turn off {}", name::<Kind>(*kind)),
        ObjectInstanceNameReservationSucceeded(names) => format!("reserved {}", names.join(" ")),
        ObjectInstanceNameReservationFailed(names) => format!("taken {}", names.join(" ")),
        DiscoverObjectInstance(it) => {
            format!("discover {} as {}", it.object, name::<Class>(it.object_class))
        }
        ReflectAttributeValues(it) => {
            let values = values::<Attribute>(&it.values);
            format!("reflect {}{values}{}{}", it.object, tag(&it.tag), travel(&it.envelope))
        }
        ReceiveInteraction(it) => {
            let (kind, target) = (name::<Kind>(it.interaction_class), part(" to ", it.target));
            let values = values::<Parameter>(&it.values);
            format!("{kind}{target}{values}{}{}", tag(&it.tag), travel(&it.envelope))
        }
        RemoveObjectInstance(it) => {
            format!("remove {}{}{}", it.object, tag(&it.tag), travel(&it.envelope))
        }
        AttributesInScope(it) => about("in scope", it),
        AttributesOutOfScope(it) => about("out of scope", it),
        ProvideAttributeValueUpdate(it) => about("provide", it),
        TurnUpdatesOnForObjectInstance(it) => about("turn on", it),
        TurnUpdatesOffForObjectInstance(it) => about("turn off", it),
        RequestAttributeOwnershipAssumption(it) => about("offered", it),
        RequestDivestitureConfirmation(it) => about("confirm", it),
        AttributeOwnershipDivestitureNotification(it) => about("divested", it),
        AttributeOwnershipAcquisitionNotification(it) => about("acquired", it),
        AttributeOwnershipUnavailable(it) => about("unavailable", it),
        RequestAttributeOwnershipRelease(it) => about("release", it),
        ConfirmAttributeOwnershipAcquisitionCancellation(it) => about("cancelled", it),
        InformAttributeOwnership(it) => {
            format!("owner of {} {}: {:?}", it.object, name::<Attribute>(it.attribute), it.owner)
        }
        TimeRegulationEnabled(time) => format!("regulating {time}"),
        TimeConstrainedEnabled(time) => format!("constrained {time}"),
        TimeAdvanceGrant(time) => format!("grant {time}"),
        RequestRetraction(handle) => format!("retract {handle}"),
        InformGalt(time) => format!("galt{}", part(" ", *time)),
        InformLits(time) => format!("lits{}", part(" ", *time)),
    }
}

fn name<T: TryFrom<u32> + Debug>(handle: u32) -> String {
    T::try_from(handle).map_or_else(|_| format!("#{handle}"), |name| format!("{name:?}"))
}

fn part(before: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!("{before}{value}")).unwrap_or_default()
}

fn tag(tag: &[u8]) -> String {
    if tag.is_empty() { String::new() } else { format!(" '{}'", tag.escape_ascii()) }
}

fn values<T: TryFrom<u32> + Debug>(values: &[HandleValue]) -> String {
    let value = |it: &HandleValue| format!(" {}={}", name::<T>(it.handle), it.value.escape_ascii());
    values.iter().map(value).collect()
}

fn about(what: &str, it: &ObjectAttributes) -> String {
    let names = it.attributes.iter().map(|handle| format!(" {}", name::<Attribute>(*handle)));
    format!("{what} {}{}{}", it.object, names.collect::<String>(), tag(&it.tag))
}

fn travel(envelope: &Envelope) -> String {
    let time = match (envelope.sent_order, envelope.received_order) {
        (OrderType::Timestamp, OrderType::Timestamp) => part(" at ", envelope.time),
        (OrderType::Timestamp, OrderType::Receive) => part(" early ", envelope.time),
        (OrderType::Receive, OrderType::Receive) => part(" stamped ", envelope.time),
        (OrderType::Receive, OrderType::Timestamp) => " in an impossible order".into(),
    };
    time + &part(" retractable ", envelope.retraction)
}
