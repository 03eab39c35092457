//! What is fixed for the whole life of a federation: its object model, federates and gateways.

use std::{iter, sync::Arc};

use wasmfed_contract::{
    AttributeHandle, DimensionHandle, Exception, ExceptionKind as Kind, FederateHandle,
    InteractionClassHandle, LogicalTime, ObjectClassHandle, ObjectInstanceHandle, OrderType,
    ParameterHandle,
};
use wasmfed_fom::{Dimension, Fom, InteractionClass, ObjectClass, Order};

use crate::Excerpt;

/// The greatest whole number up to which a float counts exactly.
const LAST_INTEGER_TIME: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// A federation's object model, federates and gateways.
#[derive(Debug)]
pub struct Charter {
    /// The federation's name.
    pub name: String,
    /// The object model. In a community, that of all members together.
    pub fom: Arc<Fom>,
    /// What this member's own modules do not define of it.
    pub undefined: Excerpt,
    /// The federates, by handle. In a community, those of all members.
    pub roll: Vec<Enrolment>,
    /// Its links to other members of a community.
    pub gateways: Vec<Gateway>,
}

/// A federate that will join.
#[derive(Clone, Debug)]
pub struct Enrolment {
    /// Its unique name.
    pub name: String,
    /// Its federate type.
    pub federate_type: String,
    /// The logical time at which it joins.
    pub start: LogicalTime,
    /// If it joins another member, the place of the gateway that leads there.
    pub beyond: Option<usize>,
}

/// One end of a link between two members of a community.
#[derive(Debug)]
pub struct Gateway {
    /// The place in the community of the member at the other end.
    pub neighbour: usize,
    /// The logical time that a crossing takes, which is more than 0.
    pub lookahead: f64,
    /// What never leaves through it.
    pub hidden: Excerpt,
}

impl Gateway {
    /// When what is sent at a time arrives. A lookahead that is lost to rounding still delays it.
    pub fn arrival(&self, sent: LogicalTime) -> LogicalTime {
        (sent + self.lookahead).max(sent.next_up())
    }
}

impl Charter {
    /// Whether `time` is a logical time of this federation.
    pub fn is_valid_time(&self, time: LogicalTime) -> bool {
        let is_whole = || time == f64::INFINITY || time.fract() == 0.0 && time <= LAST_INTEGER_TIME;
        time >= 0.0 && (!self.fom.has_integer_time() || is_whole())
    }

    /// Checks a time, and turns -0 into 0.
    #[inline]
    pub(crate) fn time(&self, time: LogicalTime) -> Result<LogicalTime, Exception> {
        if self.is_valid_time(time) { Ok(time.abs()) } else { Err(not_a_time(time)) }
    }

    /// The gateway that leads to a federate, unless it is this federation's own.
    pub fn beyond(&self, federate: FederateHandle) -> Option<usize> {
        self.roll.get(federate as usize)?.beyond
    }

    /// The gateway that leads to the member in which an object was registered, if that is another.
    pub fn beyond_home(&self, object: ObjectInstanceHandle) -> Option<usize> {
        self.beyond(maker_of(object))
    }

    pub(crate) fn enrolment(&self, federate: FederateHandle) -> Result<&Enrolment, Exception> {
        self.roll.get(federate as usize).ok_or_else(|| {
            Exception::new(Kind::InvalidFederateHandle, format!("there is no federate {federate}"))
        })
    }

    pub(crate) fn federates(&self) -> std::ops::Range<FederateHandle> {
        0..self.roll.len() as FederateHandle
    }

    pub(crate) fn object_class(&self, class: ObjectClassHandle) -> Result<&ObjectClass, Exception> {
        self.fom.object_classes().get(class as usize).ok_or_else(|| {
            Exception::new(Kind::ObjectClassNotDefined, format!("there is no object class {class}"))
        })
    }

    pub(crate) fn interaction_class(
        &self,
        class: InteractionClassHandle,
    ) -> Result<&InteractionClass, Exception> {
        self.fom.interaction_classes().get(class as usize).ok_or_else(|| {
            let message = format!("there is no interaction class {class}");
            Exception::new(Kind::InteractionClassNotDefined, message)
        })
    }

    pub(crate) fn dimension(&self, dimension: DimensionHandle) -> Result<&Dimension, Exception> {
        self.fom.dimensions().get(dimension as usize).ok_or_else(|| {
            let message = format!("there is no dimension {dimension}");
            Exception::new(Kind::InvalidDimensionHandle, message)
        })
    }

    pub(crate) fn check_attribute(
        &self,
        class: ObjectClassHandle,
        attribute: AttributeHandle,
    ) -> Result<(), Exception> {
        let class = self.object_class(class)?;
        class.attributes.binary_search(&attribute).map(drop).map_err(|_| {
            let message = format!("{} has no attribute {attribute}", class.name);
            Exception::new(Kind::AttributeNotDefined, message)
        })
    }

    pub(crate) fn check_parameter(
        &self,
        class: InteractionClassHandle,
        parameter: ParameterHandle,
    ) -> Result<(), Exception> {
        let class = self.interaction_class(class)?;
        class.parameters.binary_search(&parameter).map(drop).map_err(|_| {
            let message = format!("{} has no parameter {parameter}", class.name);
            Exception::new(Kind::InteractionParameterNotDefined, message)
        })
    }

    /// Whether a class exists and has these attributes.
    pub(crate) fn defines(
        &self,
        class: ObjectClassHandle,
        attributes: impl IntoIterator<Item = AttributeHandle>,
    ) -> bool {
        self.attributes(class, attributes.into_iter().collect()).is_ok()
    }

    /// Checks attributes of a class, and makes a sorted set of them.
    pub(crate) fn attributes(
        &self,
        class: ObjectClassHandle,
        mut attributes: Vec<AttributeHandle>,
    ) -> Result<Vec<AttributeHandle>, Exception> {
        self.object_class(class)?;
        attributes.sort_unstable();
        attributes.dedup();
        attributes.iter().try_for_each(|&attribute| self.check_attribute(class, attribute))?;
        Ok(attributes)
    }

    pub(crate) fn attribute_name(&self, attribute: AttributeHandle) -> &str {
        &self.fom.attributes()[attribute as usize].name
    }

    /// The dimensions of an attribute itself, and those that HLA 4 gives to its whole class.
    pub(crate) fn attribute_dimensions(
        &self,
        class: ObjectClassHandle,
        attribute: AttributeHandle,
    ) -> Vec<DimensionHandle> {
        let mut dimensions = self.fom.attributes()[attribute as usize].dimensions.clone();
        dimensions.extend(&self.fom.object_classes()[class as usize].dimensions);
        dimensions.sort_unstable();
        dimensions.dedup();
        dimensions
    }

    pub(crate) fn attribute_order(&self, attribute: AttributeHandle) -> OrderType {
        order_type(self.fom.attributes()[attribute as usize].order)
    }

    /// A class and then its superclasses, nearest first.
    pub(crate) fn object_lineage(
        &self,
        class: ObjectClassHandle,
    ) -> impl Iterator<Item = ObjectClassHandle> {
        iter::successors(Some(class), |&class| self.fom.object_classes()[class as usize].parent)
    }

    /// A class and then its superclasses, nearest first.
    pub(crate) fn interaction_lineage(
        &self,
        class: InteractionClassHandle,
    ) -> impl Iterator<Item = InteractionClassHandle> {
        let classes = self.fom.interaction_classes();
        iter::successors(Some(class), |&class| classes[class as usize].parent)
    }

    /// Whether an object class is `ancestor` or one of its subclasses.
    pub fn is_a(&self, class: ObjectClassHandle, ancestor: ObjectClassHandle) -> bool {
        self.object_lineage(class).any(|class| class == ancestor)
    }
}

#[cold]
fn not_a_time(time: LogicalTime) -> Exception {
    let rule = if time >= 0.0 { "the FOM declares integer time" } else { "times start at 0" };
    Exception::new(Kind::InvalidLogicalTime, format!("{time} is not a time: {rule}"))
}

pub(crate) fn order_type(order: Order) -> OrderType {
    match order {
        Order::Receive => OrderType::Receive,
        Order::Timestamp => OrderType::Timestamp,
    }
}

/// The handle of an object, a region or a message: its maker, and that federate's own count. So no
/// handle depends on what other federates did, and a clone can keep its parent's.
pub(crate) fn make_handle(maker: FederateHandle, count: u32) -> u64 {
    u64::from(maker) << 32 | u64::from(count)
}

pub(crate) fn maker_of(handle: u64) -> FederateHandle {
    (handle >> 32) as FederateHandle
}

/// What the name of an object begins with if its registrant gave it none. Its handle follows.
pub(crate) const UNNAMED_OBJECT: &str = "HLAobject";

pub(crate) fn object_name(object: u64, chosen: Option<&str>) -> String {
    chosen.map_or_else(|| format!("{UNNAMED_OBJECT}{object}"), str::to_owned)
}
