//! The service calls of a random federate, as data that a trace can keep.

use std::ops::Range;

use wasmfed_contract::{Advisory, DecisionOption, Exception, HandleValue, Timestamp};

use crate::harness::*;

pub type Object = u64;
pub type Region = u64;

/// The probabilities of a decision with three options. Others have none.
pub const THREE_CHANCES: [f64; 3] = [0.5, 0.25, 0.25];

#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    Resign(ResignAction),
    RegisterPoint(&'static str, Vec<u32>),
    Achieve(String, bool),
    Publish(Class, Vec<Attribute>),
    Unpublish(Class, Attribute),
    PublishKind(Kind),
    Subscribe {
        topic: Topic,
        region: Option<Region>,
        passive: bool,
    },
    Unsubscribe {
        topic: Topic,
        region: Option<Region>,
    },
    Reserve(&'static str),
    Release(String),
    Register(Class, Option<String>),
    Send {
        content: Content,
        tag: String,
        value: String,
        time: Timestamp,
    },
    Delete(Object, Option<f64>),
    Forget(Object),
    RequestValues(Class, Attribute),
    Transfer(Transfer, Object, Attribute),
    Regulate(f64),
    StopRegulating,
    Constrain,
    StopConstraint,
    Advance(Request, f64),
    Asynchronous(bool),
    QueryGalt,
    QueryLits,
    Lookahead(f64),
    Retract(u64),
    OrderAttribute(Object, Attribute, OrderType),
    OrderKind(Kind, OrderType),
    CreateRegion(Vec<Dimension>),
    /// Sets every range, and commits.
    Move(Region, Vec<(Dimension, Range<u64>)>),
    Associate(Object, Attribute, Region, bool),
    Advise(Advisory, bool),
    WatchFederates,
    Save(&'static str, Option<f64>),
    Restore(&'static str),
    MergeChecks(bool),
    Decide {
        decision: &'static str,
        key: Option<&'static str>,
        options: usize,
    },
}

/// What can be subscribed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Attribute(Class, Attribute),
    Interaction(Kind),
    /// Commands to vehicles: to all known ones, or to those of which an attribute is owned.
    Directed {
        universally: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Update(Object, Vec<Attribute>),
    Interaction(Kind, Option<Region>),
    Directed(Object),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    Tar,
    Tara,
    Nmr,
    Nmra,
    Fqr,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transfer {
    Abandon,
    Offer,
    Confirm,
    Withdraw,
    Yield,
    Deny,
    Acquire,
    AcquireIfAvailable,
    Cancel,
    Query,
}

impl Call {
    /// Makes the call, and returns the handle that it made, if any.
    pub fn make(&self, host: &mut dyn Host) -> Result<Option<u64>, Exception> {
        match self.clone() {
            Self::Register(class, name) => {
                return call!(host.register_object_instance(class, name)).map(Some);
            }
            Self::CreateRegion(dimensions) => {
                let dimensions = dimensions.into_iter().map(Dimension::handle).collect();
                return host.rti().create_region(dimensions).map(Some);
            }
            Self::Send { content, tag, value, time } => {
                return content.send(host, &tag, &value, time);
            }
            Self::Resign(action) => call!(host.resign_federation_execution(action)),
            Self::RegisterPoint(label, members) => {
                call!(host.register_federation_synchronization_point(label, "", members))
            }
            Self::Achieve(label, well) => host.rti().synchronization_point_achieved(&label, well),
            Self::Publish(class, attributes) => {
                let attributes = attributes.into_iter().map(Attribute::handle).collect();
                host.rti().publish_object_class_attributes(class.handle(), attributes)
            }
            Self::Unpublish(class, it) => {
                call!(host.unpublish_object_class_attributes(class, [it]))
            }
            Self::PublishKind(Command) => {
                call!(host.publish_object_class_directed_interactions(Vehicle, [Command]))
            }
            Self::PublishKind(kind) => call!(host.publish_interaction_class(kind)),
            Self::Subscribe { topic, region, passive } => topic.subscribe(host, region, passive),
            Self::Unsubscribe { topic, region } => topic.unsubscribe(host, region),
            Self::Reserve(name) => call!(host.reserve_object_instance_names([name])),
            Self::Release(name) => host.rti().release_object_instance_names(vec![name]),
            Self::Delete(object, time) => call!(host.delete_object_instance(object, "", time)),
            Self::Forget(object) => call!(host.local_delete_object_instance(object)),
            Self::RequestValues(class, it) => {
                call!(host.request_class_attribute_value_update(class, [it], ""))
            }
            Self::Transfer(transfer, object, attribute) => transfer.make(host, object, attribute),
            Self::Regulate(lookahead) => call!(host.enable_time_regulation(lookahead)),
            Self::StopRegulating => call!(host.disable_time_regulation()),
            Self::Constrain => call!(host.enable_time_constrained()),
            Self::StopConstraint => call!(host.disable_time_constrained()),
            Self::Advance(request, time) => request.make(host, time),
            Self::Asynchronous(true) => call!(host.enable_asynchronous_delivery()),
            Self::Asynchronous(false) => call!(host.disable_asynchronous_delivery()),
            Self::QueryGalt => call!(host.query_galt()),
            Self::QueryLits => call!(host.query_lits()),
            Self::Lookahead(lookahead) => call!(host.modify_lookahead(lookahead)),
            Self::Retract(handle) => call!(host.retract(handle)),
            Self::OrderAttribute(object, it, order) => {
                call!(host.change_attribute_order_type(object, [it], order))
            }
            Self::OrderKind(kind, order) => call!(host.change_interaction_order_type(kind, order)),
            Self::Move(region, ranges) => {
                for (dimension, range) in ranges {
                    call!(host.set_range_bounds(region, dimension, range))?;
                }
                call!(host.commit_region_modifications([region]))
            }
            Self::Associate(object, it, region, true) => {
                call!(host.associate_regions_for_updates(object, [(it, region)]))
            }
            Self::Associate(object, it, region, false) => {
                call!(host.unassociate_regions_for_updates(object, [(it, region)]))
            }
            Self::Advise(advisory, true) => call!(host.enable_advisory_switch(advisory)),
            Self::Advise(advisory, false) => call!(host.disable_advisory_switch(advisory)),
            Self::WatchFederates => watch_federates(host, "HLAtimeConstrained"),
            Self::Save(label, time) => call!(host.request_federation_save(label, time)),
            Self::Restore(label) => call!(host.request_federation_restore(label)),
            Self::MergeChecks(enabled) => {
                host.study().set_merge_checks(enabled);
                Ok(())
            }
            Self::Decide { decision, key, options } => {
                let option = |n: usize| DecisionOption {
                    name: n.to_string(),
                    probability: (options == 3).then(|| THREE_CHANCES[n]),
                };
                host.study().decide(
                    decision,
                    key.map(Into::into),
                    (0..options).map(option).collect(),
                )
            }
        }
        .map(|()| None)
    }
}

/// Subscribes to an attribute of the management object model's federates.
pub fn watch_federates(host: &mut dyn Host, attribute: &str) -> Result<(), Exception> {
    let class = call!(host.get_object_class_handle("HLAmanager.HLAfederate"))?;
    let attribute = call!(host.get_attribute_handle(class, attribute))?;
    call!(host.subscribe_object_class_attributes(class, [attribute], false))
}

impl Topic {
    fn subscribe(
        self,
        host: &mut dyn Host,
        region: Option<Region>,
        passive: bool,
    ) -> Result<(), Exception> {
        match (self, region) {
            (Self::Attribute(class, it), None) => {
                call!(host.subscribe_object_class_attributes(class, [it], passive))
            }
            (Self::Attribute(class, it), Some(region)) => call!(
                host.subscribe_object_class_attributes_with_regions(class, [(it, region)], passive)
            ),
            (Self::Interaction(kind), None) => {
                call!(host.subscribe_interaction_class(kind, passive))
            }
            (Self::Interaction(kind), Some(region)) => {
                call!(host.subscribe_interaction_class_with_regions(kind, [region], passive))
            }
            (Self::Directed { universally }, _) => call!(
                host.subscribe_object_class_directed_interactions(Vehicle, [Command], universally)
            ),
        }
    }

    fn unsubscribe(self, host: &mut dyn Host, region: Option<Region>) -> Result<(), Exception> {
        match (self, region) {
            (Self::Attribute(class, it), None) => {
                call!(host.unsubscribe_object_class_attributes(class, [it]))
            }
            (Self::Attribute(class, it), Some(region)) => {
                call!(host.unsubscribe_object_class_attributes_with_regions(class, [(it, region)]))
            }
            (Self::Interaction(kind), None) => call!(host.unsubscribe_interaction_class(kind)),
            (Self::Interaction(kind), Some(region)) => {
                call!(host.unsubscribe_interaction_class_with_regions(kind, [region]))
            }
            (Self::Directed { .. }, _) => {
                call!(host.unsubscribe_object_class_directed_interactions(Vehicle, None))
            }
        }
    }
}

impl Content {
    fn send(
        self,
        host: &mut dyn Host,
        tag: &str,
        value: &str,
        time: Timestamp,
    ) -> Result<Option<u64>, Exception> {
        let values: Vec<HandleValue> = match &self {
            Self::Update(_, attributes) => {
                attributes.iter().map(|it| (*it, value).pass()).collect()
            }
            Self::Interaction(Signal, _) => [(Code, value)].pass(),
            Self::Interaction(Alarm, _) => [(Level, value), (Code, value)].pass(),
            _ => vec![],
        };
        match self {
            Self::Update(object, _) => {
                call!(host.update_attribute_values(object, values, tag, time))
            }
            Self::Interaction(kind, None) => call!(host.send_interaction(kind, values, tag, time)),
            Self::Interaction(kind, Some(region)) => {
                call!(host.send_interaction_with_regions(kind, values, [region], tag, time))
            }
            Self::Directed(object) => {
                call!(host.send_directed_interaction(Command, object, values, tag, time))
            }
        }
    }
}

impl Request {
    pub const ALL: [Self; 5] = [Self::Tar, Self::Tara, Self::Nmr, Self::Nmra, Self::Fqr];

    pub fn make(self, host: &mut dyn Host, time: f64) -> Result<(), Exception> {
        let rti = host.rti();
        match self {
            Self::Tar => rti.time_advance_request(time),
            Self::Tara => rti.time_advance_request_available(time),
            Self::Nmr => rti.next_message_request(time),
            Self::Nmra => rti.next_message_request_available(time),
            Self::Fqr => rti.flush_queue_request(time),
        }
    }

    /// Whether nothing more arrives at the granted time.
    pub fn closes(self) -> bool {
        matches!(self, Self::Tar | Self::Nmr)
    }

    /// Whether a message can bring the grant forward.
    pub fn wakes(self) -> bool {
        !matches!(self, Self::Tar | Self::Tara)
    }
}

impl Transfer {
    fn make(self, host: &mut dyn Host, object: Object, it: Attribute) -> Result<(), Exception> {
        let (rti, list, tag) = (host.rti(), vec![it.handle()], "".pass());
        match self {
            Self::Abandon => rti.unconditional_attribute_ownership_divestiture(object, list),
            Self::Offer => rti.negotiated_attribute_ownership_divestiture(object, list, tag),
            Self::Confirm => rti.confirm_divestiture(object, list, tag),
            Self::Withdraw => rti.cancel_negotiated_attribute_ownership_divestiture(object, list),
            Self::Yield => rti.attribute_ownership_divestiture_if_wanted(object, list),
            Self::Deny => rti.attribute_ownership_release_denied(object, list),
            Self::Acquire => rti.attribute_ownership_acquisition(object, list, tag),
            Self::AcquireIfAvailable => {
                rti.attribute_ownership_acquisition_if_available(object, list)
            }
            Self::Cancel => rti.cancel_attribute_ownership_acquisition(object, list),
            Self::Query => rti.query_attribute_ownership(object, it.handle()),
        }
    }
}
