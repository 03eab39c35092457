//! The management object model: an object for the federation, and one for each joined federate.

use std::sync::Arc;

use wasmfed_contract::{
    AttributeHandle, Bytes, FederateHandle, HandleValue, ObjectClassHandle, ObjectInstanceHandle,
    RTI_HANDLE, Reflection,
};
use wasmfed_encoding::{
    Boolean, Codec, Float64Be, Integer32Be, Integer64Be, OpaqueData, UnicodeString, VariableArray,
};
use wasmfed_fom::{Fom, PRIVILEGE_TO_DELETE};

use super::{Federation, instances::untimed_envelope, synchronization::Roster};
use crate::{
    Ambassador, Charter, ScenarioSet,
    charter::make_handle,
    effect::{Registration, Topic},
    extent::Footprint,
};

/// No version number, which would change digests from release to release.
const RTI_VERSION: &str = "wasmfed";
const FEDERATION_OBJECT: ObjectInstanceHandle = (RTI_HANDLE as u64) << 32;

type Provider<T> = fn(&Charter, &T) -> Vec<u8>;

const FEDERATION_ATTRIBUTES: [(&str, Provider<Roster>); 5] = [
    ("HLAfederatesInFederation", |_, roster| {
        VariableArray::<OpaqueData>::encode(&roster.joined.iter().map(|&it| handle(it)).collect())
    }),
    ("HLAfederationName", |charter, _| text(&charter.name)),
    ("HLARTIversion", |_, _| text(RTI_VERSION)),
    ("HLAtimeImplementationName", |charter, _| {
        text(if charter.fom.has_integer_time() { "HLAinteger64Time" } else { "HLAfloat64Time" })
    }),
    ("HLAautoProvide", |charter, _| Boolean::encode(&charter.fom.switches().auto_provide)),
];
/// The first so many attributes are sent whenever they change; the others only on request.
const CHANGING_FEDERATION_ATTRIBUTES: usize = 1;

const FEDERATE_ATTRIBUTES: [(&str, Provider<Ambassador>); 11] = [
    ("HLAtimeConstrained", |_, it| Boolean::encode(&it.clock().is_constrained())),
    ("HLAtimeRegulating", |_, it| Boolean::encode(&it.clock().is_regulating())),
    ("HLAasynchronousDelivery", |_, it| Boolean::encode(&it.clock().is_asynchronous())),
    ("HLAfederateHandle", |_, it| OpaqueData::encode(&handle(it.federate()))),
    ("HLAfederateName", |charter, it| text(&charter.roll[it.federate() as usize].name)),
    ("HLAfederateType", |charter, it| text(&charter.roll[it.federate() as usize].federate_type)),
    ("HLARTIversion", |_, _| text(RTI_VERSION)),
    ("HLAfederateState", |_, _| Integer32Be::encode(&ACTIVE_FEDERATE)),
    ("HLAtimeManagerState", |_, it| Integer32Be::encode(&it.clock().advance().is_some().into())),
    ("HLAlogicalTime", |charter, it| time(charter, it.time())),
    ("HLAlookahead", |charter, it| time(charter, it.clock().lookahead())),
];
const CHANGING_FEDERATE_ATTRIBUTES: usize = 3;
const ACTIVE_FEDERATE: i32 = 1;

fn text(text: &str) -> Vec<u8> {
    UnicodeString::encode(&text.to_owned())
}

fn handle(federate: FederateHandle) -> Vec<u8> {
    federate.to_be_bytes().into()
}

fn time(charter: &Charter, time: f64) -> Vec<u8> {
    OpaqueData::encode(&match charter.fom.has_integer_time() {
        true => Integer64Be::encode(&(time as i64)),
        false => Float64Be::encode(&time),
    })
}

#[derive(Debug)]
pub(super) struct Management {
    federation: Class<Roster>,
    federate: Class<Ambassador>,
}

/// A class of the management model, with the attributes that the RTI provides.
#[derive(Debug)]
struct Class<T> {
    handle: ObjectClassHandle,
    attributes: Vec<(AttributeHandle, Provider<T>)>,
}

impl Management {
    pub fn new(charter: &Charter) -> Self {
        Self {
            federation: Class::new(
                &charter.fom,
                "HLAmanager.HLAfederation",
                &FEDERATION_ATTRIBUTES,
            ),
            federate: Class::new(&charter.fom, "HLAmanager.HLAfederate", &FEDERATE_ATTRIBUTES),
        }
    }
}

impl<T> Class<T> {
    fn new(fom: &Fom, name: &str, attributes: &[(&str, Provider<T>)]) -> Self {
        const BUILT_IN: &str = "every FOM includes the management object model";
        let handle = fom.find_object_class(name).expect(BUILT_IN);
        let find = |name| fom.find_attribute(handle, name).expect(BUILT_IN);
        Self { handle, attributes: attributes.iter().map(|it| (find(it.0), it.1)).collect() }
    }

    fn handles(&self) -> impl Iterator<Item = AttributeHandle> {
        self.attributes.iter().map(|&(attribute, _)| attribute)
    }

    fn registration(&self, object: ObjectInstanceHandle) -> Registration {
        let owned = self.handles().chain([PRIVILEGE_TO_DELETE]).map(|a| (a, Footprint::new()));
        Registration { object, class: self.handle, name: None, owned: owned.collect() }
    }

    fn values(
        &self,
        charter: &Charter,
        subject: &T,
        wanted: &[AttributeHandle],
    ) -> Vec<HandleValue> {
        let wanted = self.attributes.iter().filter(|(attribute, _)| wanted.contains(attribute));
        let mut values: Vec<_> = wanted
            .map(|&(handle, provide)| HandleValue {
                handle,
                value: provide(charter, subject).into(),
            })
            .collect();
        values.sort_by_key(|value| value.handle);
        values
    }
}

fn federate_object(federate: FederateHandle) -> ObjectInstanceHandle {
    make_handle(RTI_HANDLE, federate + 1)
}

impl Federation {
    pub(super) fn register_federation_object(&mut self) {
        let registration = self.management.federation.registration(FEDERATION_OBJECT);
        self.register(RTI_HANDLE, &ScenarioSet::ALL, registration);
    }

    pub(super) fn manage_join(&mut self, federate: FederateHandle, scenarios: &ScenarioSet) {
        let registration = self.management.federate.registration(federate_object(federate));
        self.register(RTI_HANDLE, scenarios, registration);
        self.report_membership(scenarios);
    }

    pub(super) fn manage_resignation(&mut self, federate: FederateHandle, scenarios: &ScenarioSet) {
        self.delete_untimed(RTI_HANDLE, scenarios, federate_object(federate));
        self.report_membership(scenarios);
    }

    pub(super) fn manage_timing(&mut self, federate: FederateHandle, scenarios: &ScenarioSet) {
        let changing = self.management.federate.handles().take(CHANGING_FEDERATE_ATTRIBUTES);
        let changing: Vec<_> = changing.collect();
        self.provide_management_values(scenarios, federate_object(federate), &changing);
    }

    fn report_membership(&mut self, scenarios: &ScenarioSet) {
        let changing = self.management.federation.handles().take(CHANGING_FEDERATION_ATTRIBUTES);
        let changing: Vec<_> = changing.collect();
        self.provide_management_values(scenarios, FEDERATION_OBJECT, &changing);
    }

    pub(super) fn provide_management_values(
        &mut self,
        scenarios: &ScenarioSet,
        object: ObjectInstanceHandle,
        wanted: &[AttributeHandle],
    ) {
        let Management { federation, federate } = &self.management;
        let class = if object == FEDERATION_OBJECT { federation.handle } else { federate.handle };
        if self.audiences.everyone(Topic::Objects(class)).is_empty() {
            return;
        }
        let updates: Vec<_> = if object == FEDERATION_OBJECT {
            let rosters = self.roster.partition(scenarios).into_iter();
            rosters.map(|(part, it)| (part, federation.values(&self.charter, it, wanted))).collect()
        } else {
            let subject = (object - federate_object(0)) as FederateHandle;
            let clones = self.clones.serving(subject, scenarios).into_iter();
            let update = |clone| {
                let state = &self.clones[clone];
                let values = federate.values(&self.charter, &state.ambassador, wanted);
                (state.scenarios.intersection(scenarios), values)
            };
            clones.map(update).collect()
        };
        for (scenarios, values) in updates {
            let (tag, envelope) = (Bytes::default(), untimed_envelope(RTI_HANDLE));
            self.route_update(
                &scenarios,
                &Arc::new(Reflection { object, values, tag, envelope }),
                &[],
            );
        }
    }
}
