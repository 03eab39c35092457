//! Puts names to the handles in a scenario's events, and decodes their values by the FOM.

use std::{collections::HashMap, sync::Arc};

use heck::ToKebabCase;
use wasmfed_contract::{
    Callback, Discovery, Envelope, FederateHandle, HandleValue, ObjectInstanceHandle, OrderType,
    Owner,
};
use wasmfed_fom::Value;
use wasmfed_study::{Plan, StepTrace};

use super::{
    class::Class,
    entry::{Entry, Excerpt, text},
    event::Event,
};

const MOST_IN_EXCERPT: usize = 12;

/// The objects that one federate knows.
type Known = HashMap<ObjectInstanceHandle, Arc<Discovery>>;

/// Decodes the events of the step that it was last [shown](Self::follow).
///
/// It keeps no more than the RTI does: the objects that each federate knows.
pub struct Decoder<'a> {
    plan: &'a Plan,
    /// Who took the step.
    federate: FederateHandle,
    /// By federate.
    known: Vec<Known>,
    /// The objects that the step has removed. Its own events still name them.
    removed: Vec<ObjectInstanceHandle>,
    saves: HashMap<(FederateHandle, String), Known>,
}

impl<'a> Decoder<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let known = vec![Known::new(); plan.federates.len()];
        Self { plan, federate: 0, known, removed: Vec::new(), saves: HashMap::new() }
    }

    /// Moves on to a step. It must be shown every step of each federate whose events it decodes.
    pub fn follow(&mut self, step: &StepTrace) {
        for object in self.removed.drain(..) {
            self.known[self.federate as usize].remove(&object);
        }
        self.federate = step.federate;
        let known = &mut self.known[step.federate as usize];
        known.extend(step.conduct.registered.iter().map(|new| (new.object, new.clone().into())));
        for callback in step.received.iter().chain(&step.conduct.sent) {
            match callback {
                Callback::DiscoverObjectInstance(new) => {
                    known.insert(new.object, new.clone());
                }
                Callback::RemoveObjectInstance(removal) => self.removed.push(removal.object),
                Callback::FederationSaved(label) => {
                    self.saves.insert((step.federate, label.clone()), known.clone());
                }
                Callback::FederationRestored(label) => {
                    known.extend(
                        self.saves
                            .get(&(step.federate, label.clone()))
                            .cloned()
                            .into_iter()
                            .flatten(),
                    );
                }
                _ => {}
            }
        }
    }

    pub fn excerpt(&self, events: &[Event<'_>]) -> Excerpt {
        let shown = events.iter().take(MOST_IN_EXCERPT).map(|&event| self.entry(event));
        Excerpt { events: shown.collect(), more: events.len().saturating_sub(MOST_IN_EXCERPT) }
    }

    pub fn entry(&self, event: Event<'_>) -> Entry {
        match event {
            Event::Received(callback) => {
                let entry = self.callback(Entry::new("receives"), callback);
                let sender = sender(callback).map(|sender| text(federate_name(self.plan, sender)));
                entry.labelled("from", sender)
            }
            Event::Registered(object) => self.discovery(Entry::new("registers"), object),
            Event::Sent(message) => self.callback(Entry::new("sends"), message),
            Event::Raised(decision) => Entry::new("raises").name("decision", decision),
            Event::Requested(request) => Entry::new("requests").name("text", request),
            Event::Printed(line) => {
                Entry::new("prints").value("text", text(&String::from_utf8_lossy(line)))
            }
            Event::Recorded(metric, bits) => (Entry::new("records").name("metric", metric))
                .value("value", Value::Float(f64::from_bits(bits))),
            Event::Drew(drawing) => super::drawing::entry(drawing),
            Event::Failed(message) => Entry::new("fails").value("text", text(message)),
        }
    }

    fn callback(&self, entry: Entry, callback: &Callback) -> Entry {
        use Callback::*;

        let (fom, entry) = (&self.plan.fom, entry.name("kind", &kind(callback)));
        let attribute = |handle: u32| {
            let attribute = &fom.attributes()[handle as usize];
            (&*attribute.name, attribute.datatype)
        };
        let parameter = |handle: u32| {
            let parameter = &fom.parameters()[handle as usize];
            (&*parameter.name, parameter.datatype)
        };
        let federate = |handle| text(federate_name(self.plan, handle));
        match callback {
            ReflectAttributeValues(it) => {
                let entry = self.object(entry, it.object);
                posted(
                    entry.value("values", self.values(&it.values, attribute)),
                    &it.tag,
                    it.envelope,
                )
            }
            ReceiveInteraction(it) => {
                let entry = (self.class(entry, Class::Interaction(it.interaction_class)))
                    .value("values", self.values(&it.values, parameter))
                    .labelled("target", it.target.map(|it| Value::Text(self.object_name(it))));
                posted(entry, &it.tag, it.envelope)
            }
            RemoveObjectInstance(it) => posted(self.object(entry, it.object), &it.tag, it.envelope),
            DiscoverObjectInstance(it) => self.discovery(entry, it),

            Joined(time)
            | TimeRegulationEnabled(time)
            | TimeConstrainedEnabled(time)
            | TimeAdvanceGrant(time) => entry.labelled("at", Value::Float(*time)),
            InformGalt(time) | InformLits(time) => entry.labelled("at", time.map(Value::Float)),
            RequestRetraction(message) => entry.labelled("retraction", integer(*message)),
            Decided(it) => (entry.name("decision", &it.decision))
                .labelled("key", it.key.as_deref().map(text))
                .labelled("option", text(&it.chosen)),

            SynchronizationPointRegistrationSucceeded(label)
            | FederationSaved(label)
            | FederationRestored(label)
            | RequestFederationRestoreFailed(label) => entry.value("label", text(label)),
            SynchronizationPointRegistrationFailed(it) => (entry.value("label", text(&it.label)))
                .labelled("reason", text(&format!("{:?}", it.reason).to_kebab_case())),
            AnnounceSynchronizationPoint(it) => {
                tagged(entry.value("label", text(&it.label)), &it.tag)
            }
            FederationSynchronized(it) => (entry.value("label", text(&it.label)))
                .labelled("failed", list(&it.failed, |&it| federate(it))),

            StartRegistrationForObjectClass(class) | StopRegistrationForObjectClass(class) => {
                self.class(entry, Class::Object(*class))
            }
            TurnInteractionsOn(class) | TurnInteractionsOff(class) => {
                self.class(entry, Class::Interaction(*class))
            }
            ObjectInstanceNameReservationSucceeded(names)
            | ObjectInstanceNameReservationFailed(names) => {
                entry.value("names", list(names, |name| text(name)))
            }
            AttributesInScope(it)
            | AttributesOutOfScope(it)
            | ProvideAttributeValueUpdate(it)
            | TurnUpdatesOnForObjectInstance(it)
            | TurnUpdatesOffForObjectInstance(it)
            | RequestAttributeOwnershipAssumption(it)
            | RequestDivestitureConfirmation(it)
            | AttributeOwnershipDivestitureNotification(it)
            | AttributeOwnershipAcquisitionNotification(it)
            | AttributeOwnershipUnavailable(it)
            | RequestAttributeOwnershipRelease(it)
            | ConfirmAttributeOwnershipAcquisitionCancellation(it) => {
                let attributes = list(&it.attributes, |&it| text(attribute(it).0));
                tagged(self.object(entry, it.object).value("attributes", attributes), &it.tag)
            }
            InformAttributeOwnership(it) => {
                let owner = match it.owner {
                    Owner::Unowned => None,
                    Owner::Federate(owner) => Some(federate(owner)),
                    Owner::Rti => Some(text(RTI)),
                };
                let entry = self.object(entry, it.object);
                entry.name("attribute", attribute(it.attribute).0).labelled("owner", owner)
            }
        }
    }

    fn class(&self, entry: Entry, class: Class) -> Entry {
        let mut entry = entry.name("class", class.name(&self.plan.fom));
        entry.class = Some(class);
        entry
    }

    fn discovery(&self, entry: Entry, object: &Discovery) -> Entry {
        self.class(entry, Class::Object(object.object_class)).name("object", &object.name)
    }

    fn object(&self, entry: Entry, object: ObjectInstanceHandle) -> Entry {
        match self.known[self.federate as usize].get(&object) {
            Some(known) => self.discovery(entry, known),
            None => entry.name("object", &self.object_name(object)),
        }
    }

    /// Of an object that the federate does not know, there is only the handle.
    fn object_name(&self, object: ObjectInstanceHandle) -> String {
        let known = self.known[self.federate as usize].get(&object);
        known.map_or_else(|| format!("#{object}"), |known| known.name.clone())
    }

    /// `define` gives the name and the datatype of an attribute or a parameter.
    fn values<'n>(
        &self,
        values: &[HandleValue],
        define: impl Fn(u32) -> (&'n str, Option<u32>),
    ) -> Value {
        let decode = |HandleValue { handle, value }: &HandleValue| {
            let (name, datatype) = define(*handle);
            let decoded = self.plan.fom.decode(datatype, value);
            (name.to_owned(), decoded.unwrap_or_else(|_| Value::Bytes(value.to_vec())))
        };
        Value::Record(values.iter().map(decode).collect())
    }
}

const RTI: &str = "RTI";

pub fn federate_name(plan: &Plan, federate: FederateHandle) -> &str {
    plan.federates.get(federate as usize).map_or(RTI, |federate| &federate.name)
}

/// Who sent a message or registered a discovered object. Other callbacks do not tell their cause.
pub fn sender(callback: &Callback) -> Option<FederateHandle> {
    match callback {
        Callback::DiscoverObjectInstance(discovery) => Some(discovery.producer),
        other => other.envelope().map(|envelope| envelope.producer),
    }
}

/// A short word for the commonest callbacks, and for the others their name in the WIT.
fn kind(callback: &Callback) -> String {
    match callback {
        Callback::ReflectAttributeValues(_) => "update".into(),
        Callback::ReceiveInteraction(_) => "interaction".into(),
        Callback::RemoveObjectInstance(_) => "deletion".into(),
        Callback::DiscoverObjectInstance(_) => "discovery".into(),
        Callback::TimeAdvanceGrant(_) => "grant".into(),
        other => format!("{other:?}").split('(').next().unwrap_or_default().to_kebab_case(),
    }
}

fn posted(entry: Entry, tag: &[u8], envelope: Envelope) -> Entry {
    let order = match envelope.received_order {
        OrderType::Receive => "receive",
        OrderType::Timestamp => "timestamp",
    };
    tagged(entry, tag)
        .labelled("at", envelope.time.map(Value::Float))
        .labelled("retraction", envelope.retraction.map(integer))
        .detail("order", text(order))
}

fn tagged(entry: Entry, tag: &[u8]) -> Entry {
    entry.labelled("tag", (!tag.is_empty()).then(|| Value::Bytes(tag.to_vec())))
}

fn integer(handle: u64) -> Value {
    Value::Integer(handle.into())
}

fn list<T>(items: &[T], value: impl Fn(&T) -> Value) -> Value {
    Value::Array(items.iter().map(value).collect())
}
