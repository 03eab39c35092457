# Written by write_rti.py from the WIT. Do not edit.
# mypy: disable-error-code="no-any-return"
# ruff: noqa: E501
# fmt: off
"""Every service under its HLA name, on plain handles and bytes. A refusal is an `RtiError`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from wasmfed import _host


class OrderType(Enum):
    """The order in which a message is sent or received."""

    RECEIVE = 0
    TIMESTAMP = 1


@dataclass(slots=True)
class TimestampUntimed:
    """No timestamp: the message travels in receive order."""


@dataclass(slots=True)
class TimestampAt:
    """A timestamp."""

    value: float


@dataclass(slots=True)
class TimestampRetractable:
    """A timestamp, and a retraction handle if the message is sent in timestamp order."""

    value: float


Timestamp = (
    TimestampUntimed
    | TimestampAt
    | TimestampRetractable
)


@dataclass(slots=True)
class HandleValue:
    """The encoded value of one attribute or parameter."""

    handle: int
    """The attribute or the parameter."""

    value: bytes
    """The value, in the encoding that the FOM gives it."""


@dataclass(slots=True)
class Envelope:
    """Who sent a message, and how it travelled."""

    producer: int
    """The sender."""

    time: float | None
    """The sender's timestamp, which a receive-order delivery keeps."""

    sent_order: OrderType
    """The order in which it was sent."""

    received_order: OrderType
    """The order in which it was received."""

    retraction: int | None
    """Present if it was marked retractable and sent in timestamp order."""


@dataclass(slots=True)
class Discovery:
    """An object instance that has become known."""

    object: int
    """The instance."""

    object_class: int
    """The nearest subscribed class, as which the instance is known from now on."""

    name: str
    """The instance's name."""

    producer: int
    """The federate that registered it."""


@dataclass(slots=True)
class Reflection:
    """New values of an object instance's attributes."""

    object: int
    """The instance."""

    values: list[HandleValue]
    """The subscribed attributes among those updated, by rising handle."""

    tag: bytes
    """The sender's tag."""

    envelope: Envelope
    """The sender and the order."""


@dataclass(slots=True)
class Interaction:
    """An interaction."""

    interaction_class: int
    """The nearest subscribed class."""

    target: int | None
    """The object instance at which it was directed, if any."""

    values: list[HandleValue]
    """The parameters of that class among those sent, by rising handle."""

    tag: bytes
    """The sender's tag."""

    envelope: Envelope
    """The sender and the order."""


@dataclass(slots=True)
class Removal:
    """The deletion of an object instance."""

    object: int
    """The instance, which is no longer known."""

    tag: bytes
    """The sender's tag."""

    envelope: Envelope
    """The sender and the order."""


@dataclass(slots=True)
class ObjectAttributes:
    """Some attributes of one object instance."""

    object: int
    """The instance."""

    attributes: list[int]
    """The attributes, by rising handle."""

    tag: bytes
    """The tag of the call that led to this callback; empty if that call has none."""


@dataclass(slots=True)
class OwnerUnowned:
    """Nobody."""


@dataclass(slots=True)
class OwnerFederate:
    """A federate."""

    value: int


@dataclass(slots=True)
class OwnerRti:
    """The RTI: it is an attribute of the management object model."""


Owner = (
    OwnerUnowned
    | OwnerFederate
    | OwnerRti
)


@dataclass(slots=True)
class Ownership:
    """The answer to `query_attribute_ownership`."""

    object: int
    """The instance."""

    attribute: int
    """The attribute."""

    owner: Owner
    """Its owner."""


class RegistrationFailureReason(Enum):
    """Why a synchronization point was not registered."""

    LABEL_NOT_UNIQUE = 0
    SET_MEMBER_NOT_JOINED = 1


@dataclass(slots=True)
class RegistrationFailure:
    """A synchronization point that was not registered."""

    label: str
    """The point's label."""

    reason: RegistrationFailureReason
    """Why not."""


@dataclass(slots=True)
class Announcement:
    """A synchronization point that the federate is asked to achieve."""

    label: str
    """The point's label."""

    tag: bytes
    """The registrant's tag."""


@dataclass(slots=True)
class Synchronization:
    """A synchronization point that all its members have achieved."""

    label: str
    """The point's label."""

    failed: list[int]
    """The members that achieved it without success."""


@dataclass(slots=True)
class Choice:
    """The option that a decision takes in this scenario."""

    decision: str
    """The decision's name."""

    key: str | None
    """The key with which it was raised."""

    chosen: str
    """The option."""


@dataclass(slots=True)
class Joined:
    """The first callback: the federate has joined, at this logical time."""

    value: float


@dataclass(slots=True)
class Decided:
    """The answer to `decide`."""

    value: Choice


@dataclass(slots=True)
class SynchronizationPointRegistrationSucceeded:
    """The point with this label is registered."""

    value: str


@dataclass(slots=True)
class SynchronizationPointRegistrationFailed:
    """The point is not registered."""

    value: RegistrationFailure


@dataclass(slots=True)
class AnnounceSynchronizationPoint:
    """The federate is a member of a new point."""

    value: Announcement


@dataclass(slots=True)
class FederationSynchronized:
    """Every member has achieved the point or resigned."""

    value: Synchronization


@dataclass(slots=True)
class StartRegistrationForObjectClass:
    """Another federate now subscribes actively to this published class."""

    value: int


@dataclass(slots=True)
class StopRegistrationForObjectClass:
    """No other federate subscribes actively to this published class any more."""

    value: int


@dataclass(slots=True)
class TurnInteractionsOn:
    """Another federate now subscribes actively to this published class."""

    value: int


@dataclass(slots=True)
class TurnInteractionsOff:
    """No other federate subscribes actively to this published class any more."""

    value: int


@dataclass(slots=True)
class ObjectInstanceNameReservationSucceeded:
    """All these names are now reserved for the federate."""

    value: list[str]


@dataclass(slots=True)
class ObjectInstanceNameReservationFailed:
    """One of these names was taken, so none is reserved."""

    value: list[str]


@dataclass(slots=True)
class DiscoverObjectInstance:
    """An instance has become known."""

    value: Discovery


@dataclass(slots=True)
class ReflectAttributeValues:
    """A known instance was updated."""

    value: Reflection


@dataclass(slots=True)
class ReceiveInteraction:
    """An interaction arrived, directed or not."""

    value: Interaction


@dataclass(slots=True)
class RemoveObjectInstance:
    """A known instance was deleted."""

    value: Removal


@dataclass(slots=True)
class AttributesInScope:
    """Updates of these attributes now reach the federate."""

    value: ObjectAttributes


@dataclass(slots=True)
class AttributesOutOfScope:
    """Updates of these attributes no longer reach the federate."""

    value: ObjectAttributes


@dataclass(slots=True)
class ProvideAttributeValueUpdate:
    """Another federate asks for the values of these owned attributes."""

    value: ObjectAttributes


@dataclass(slots=True)
class TurnUpdatesOnForObjectInstance:
    """Updates of these owned attributes now reach an active subscriber."""

    value: ObjectAttributes


@dataclass(slots=True)
class TurnUpdatesOffForObjectInstance:
    """Updates of these owned attributes no longer reach an active subscriber."""

    value: ObjectAttributes


@dataclass(slots=True)
class RequestAttributeOwnershipAssumption:
    """These attributes are on offer."""

    value: ObjectAttributes


@dataclass(slots=True)
class RequestDivestitureConfirmation:
    """A negotiated divestiture has found a taker, and awaits `confirm_divestiture`."""

    value: ObjectAttributes


@dataclass(slots=True)
class AttributeOwnershipDivestitureNotification:
    """The answer to `confirm_divestiture` and `attribute_ownership_divestiture_if_wanted`: the
    attributes that changed hands, which may be none."""

    value: ObjectAttributes


@dataclass(slots=True)
class AttributeOwnershipAcquisitionNotification:
    """The federate now owns these attributes."""

    value: ObjectAttributes


@dataclass(slots=True)
class AttributeOwnershipUnavailable:
    """The federate will not get these attributes."""

    value: ObjectAttributes


@dataclass(slots=True)
class RequestAttributeOwnershipRelease:
    """Another federate wants these owned attributes."""

    value: ObjectAttributes


@dataclass(slots=True)
class ConfirmAttributeOwnershipAcquisitionCancellation:
    """The acquisition of these attributes is cancelled."""

    value: ObjectAttributes


@dataclass(slots=True)
class InformAttributeOwnership:
    """The answer to `query_attribute_ownership`."""

    value: Ownership


@dataclass(slots=True)
class TimeRegulationEnabled:
    """The federate regulates, from this logical time."""

    value: float


@dataclass(slots=True)
class TimeConstrainedEnabled:
    """The federate is constrained, from this logical time."""

    value: float


@dataclass(slots=True)
class TimeAdvanceGrant:
    """The federate is at this logical time. A grant is always the last of its batch."""

    value: float


@dataclass(slots=True)
class RequestRetraction:
    """A message that the federate has received was retracted."""

    value: int


@dataclass(slots=True)
class InformGalt:
    """The answer to `query_galt`: none if no other federate regulates."""

    value: float | None


@dataclass(slots=True)
class InformLits:
    """The answer to `query_lits`: none if GALT is undefined and no message is queued."""

    value: float | None


@dataclass(slots=True)
class FederationSaved:
    """The whole federation has been saved under this label."""

    value: str


@dataclass(slots=True)
class FederationRestored:
    """The whole federation is back where it was saved. This comes in the place of that save's
    `federation_saved`, and is all that tells the second time round from the first."""

    value: str


@dataclass(slots=True)
class RequestFederationRestoreFailed:
    """This scenario has no save with this label."""

    value: str


Callback = (
    Joined
    | Decided
    | SynchronizationPointRegistrationSucceeded
    | SynchronizationPointRegistrationFailed
    | AnnounceSynchronizationPoint
    | FederationSynchronized
    | StartRegistrationForObjectClass
    | StopRegistrationForObjectClass
    | TurnInteractionsOn
    | TurnInteractionsOff
    | ObjectInstanceNameReservationSucceeded
    | ObjectInstanceNameReservationFailed
    | DiscoverObjectInstance
    | ReflectAttributeValues
    | ReceiveInteraction
    | RemoveObjectInstance
    | AttributesInScope
    | AttributesOutOfScope
    | ProvideAttributeValueUpdate
    | TurnUpdatesOnForObjectInstance
    | TurnUpdatesOffForObjectInstance
    | RequestAttributeOwnershipAssumption
    | RequestDivestitureConfirmation
    | AttributeOwnershipDivestitureNotification
    | AttributeOwnershipAcquisitionNotification
    | AttributeOwnershipUnavailable
    | RequestAttributeOwnershipRelease
    | ConfirmAttributeOwnershipAcquisitionCancellation
    | InformAttributeOwnership
    | TimeRegulationEnabled
    | TimeConstrainedEnabled
    | TimeAdvanceGrant
    | RequestRetraction
    | InformGalt
    | InformLits
    | FederationSaved
    | FederationRestored
    | RequestFederationRestoreFailed
)


class ExceptionKind(Enum):
    """The exceptions of IEEE 1516.1 that a call can raise, and one for the study services."""

    ASYNCHRONOUS_DELIVERY_ALREADY_DISABLED = 0
    ASYNCHRONOUS_DELIVERY_ALREADY_ENABLED = 1
    ATTRIBUTE_ACQUISITION_WAS_NOT_REQUESTED = 2
    ATTRIBUTE_ALREADY_BEING_ACQUIRED = 3
    ATTRIBUTE_ALREADY_BEING_DIVESTED = 4
    ATTRIBUTE_ALREADY_OWNED = 5
    ATTRIBUTE_DIVESTITURE_WAS_NOT_REQUESTED = 6
    ATTRIBUTE_NOT_DEFINED = 7
    ATTRIBUTE_NOT_OWNED = 8
    ATTRIBUTE_NOT_PUBLISHED = 9
    DELETE_PRIVILEGE_NOT_HELD = 10
    FEDERATE_NOT_EXECUTION_MEMBER = 11
    FEDERATE_OWNS_ATTRIBUTES = 12
    ILLEGAL_NAME = 13
    IN_TIME_ADVANCING_STATE = 14
    INTERACTION_CLASS_NOT_DEFINED = 15
    INTERACTION_CLASS_NOT_PUBLISHED = 16
    INTERACTION_PARAMETER_NOT_DEFINED = 17
    INVALID_ARGUMENT = 18
    INVALID_DIMENSION_HANDLE = 19
    INVALID_FEDERATE_HANDLE = 20
    INVALID_LOGICAL_TIME = 21
    INVALID_LOOKAHEAD = 22
    INVALID_MESSAGE_RETRACTION_HANDLE = 23
    INVALID_RANGE_BOUND = 24
    INVALID_REGION = 25
    INVALID_REGION_CONTEXT = 26
    LOGICAL_TIME_ALREADY_PASSED = 27
    MESSAGE_CAN_NO_LONGER_BE_RETRACTED = 28
    NAME_NOT_FOUND = 29
    NAME_SET_WAS_EMPTY = 30
    OBJECT_CLASS_NOT_DEFINED = 31
    OBJECT_CLASS_NOT_PUBLISHED = 32
    OBJECT_INSTANCE_NAME_IN_USE = 33
    OBJECT_INSTANCE_NAME_NOT_RESERVED = 34
    OBJECT_INSTANCE_NOT_KNOWN = 35
    OWNERSHIP_ACQUISITION_PENDING = 36
    REGION_DOES_NOT_CONTAIN_SPECIFIED_DIMENSION = 37
    REGION_IN_USE_FOR_UPDATE_OR_SUBSCRIPTION = 38
    REGION_NOT_CREATED_BY_THIS_FEDERATE = 39
    REQUEST_FOR_TIME_CONSTRAINED_PENDING = 40
    REQUEST_FOR_TIME_REGULATION_PENDING = 41
    SWITCH_IS_OFF = 42
    SWITCH_IS_ON = 43
    SYNCHRONIZATION_POINT_LABEL_NOT_ANNOUNCED = 44
    TIME_CONSTRAINED_ALREADY_ENABLED = 45
    TIME_CONSTRAINED_IS_NOT_ENABLED = 46
    TIME_REGULATION_ALREADY_ENABLED = 47
    TIME_REGULATION_IS_NOT_ENABLED = 48


@dataclass(slots=True)
class Refusal:
    """A refused call. It has changed nothing."""

    kind: ExceptionKind
    """The standard's name for it."""

    message: str
    """The cause, for people. The wording may change between releases."""


class ResignAction(Enum):
    """What becomes of a resigning federate's objects and attributes."""

    UNCONDITIONALLY_DIVEST_ATTRIBUTES = 0
    DELETE_OBJECTS = 1
    CANCEL_PENDING_OWNERSHIP_ACQUISITIONS = 2
    DELETE_OBJECTS_THEN_DIVEST = 3
    CANCEL_THEN_DELETE_THEN_DIVEST = 4
    NO_ACTION = 5


@dataclass(slots=True)
class RangeBounds:
    """The values from `lower` up to, but without, `upper`."""

    lower: int
    """The first value."""

    upper: int
    """One past the last value."""


@dataclass(slots=True)
class AttributeRegions:
    """Attributes, each paired with all these regions."""

    attributes: list[int]
    """The attributes."""

    regions: list[int]
    """The regions."""


class Advisory(Enum):
    """The advisories that a federate can switch on. They start as the FOM's switches table says."""

    OBJECT_CLASS_RELEVANCE = 0
    ATTRIBUTE_RELEVANCE = 1
    ATTRIBUTE_SCOPE = 2
    INTERACTION_RELEVANCE = 3


@dataclass(slots=True)
class Identity:
    """A federate's place in its federation."""

    handle: int
    """Its handle."""

    name: str
    """Its name, which is unique."""

    federate_type: str
    """The name of its entry in the manifest, which `count` federates share."""

    index: int
    """Its number among those, from 0."""


@dataclass(slots=True)
class ParameterValueBoolean:
    """True or false."""

    value: bool


@dataclass(slots=True)
class ParameterValueInteger:
    """A whole number."""

    value: int


@dataclass(slots=True)
class ParameterValueReal:
    """Any other number."""

    value: float


@dataclass(slots=True)
class ParameterValueText:
    """Text."""

    value: str


ParameterValue = (
    ParameterValueBoolean
    | ParameterValueInteger
    | ParameterValueReal
    | ParameterValueText
)


@dataclass(slots=True)
class DecisionOption:
    """One option of a decision."""

    name: str
    """Its name."""

    probability: float | None
    """How likely it is. Give all options of a decision one, with a sum of 1, or none."""


@dataclass(slots=True)
class Point:
    """A place on the map, in any one unit. Both coordinates are finite."""

    x: float
    """It grows to the right."""

    y: float
    """It grows upwards."""


def resign_federation_execution(action: ResignAction) -> None:
    """Leaves the federation. The current step is the federate's last."""
    _host.services.resign_federation_execution(_host.instance(action, ResignAction))


def register_federation_synchronization_point(label: str, tag: bytes, members: Iterable[int]) -> None:
    """Registers a point for `members`, or, if that is empty, for all federates, late joiners
    too."""
    _host.services.register_federation_synchronization_point(_host.text(label), _host.octets(tag), [_host.u32(item) for item in members])


def synchronization_point_achieved(label: str, successfully: bool) -> None:
    """Achieves an announced point."""
    _host.services.synchronization_point_achieved(_host.text(label), bool(successfully))


def request_federation_save(label: str, time: float | None) -> None:
    """Saves every federate and the RTI, after this round or before the first one of `time`. The
    host does all of it. A later save with the same label replaces this one."""
    _host.services.request_federation_save(_host.text(label), None if time is None else float(time))


def request_federation_restore(label: str) -> None:
    """After this round, takes every federate and the RTI back to a save. Choices, output and
    metrics are history, and stay."""
    _host.services.request_federation_restore(_host.text(label))


def publish_object_class_attributes(object_class: int, attributes: Iterable[int]) -> None:
    """Publishes attributes at a class, and with them the privilege to delete."""
    _host.services.publish_object_class_attributes(_host.u32(object_class), [_host.u32(item) for item in attributes])


def unpublish_object_class_attributes(object_class: int, attributes: Iterable[int] | None) -> None:
    """Withdraws these attributes, or all, and gives up their ownership in instances of the
    class."""
    _host.services.unpublish_object_class_attributes(_host.u32(object_class), None if attributes is None else [_host.u32(item) for item in attributes])


def publish_interaction_class(interaction_class: int) -> None:
    """Publishes an interaction class."""
    _host.services.publish_interaction_class(_host.u32(interaction_class))


def unpublish_interaction_class(interaction_class: int) -> None:
    """Withdraws an interaction class."""
    _host.services.unpublish_interaction_class(_host.u32(interaction_class))


def subscribe_object_class_attributes(object_class: int, attributes: Iterable[int], passive: bool) -> None:
    """Subscribes to attributes at a class. A passive subscription causes no relevance advisory."""
    _host.services.subscribe_object_class_attributes(_host.u32(object_class), [_host.u32(item) for item in attributes], bool(passive))


def unsubscribe_object_class_attributes(object_class: int, attributes: Iterable[int] | None) -> None:
    """Ends the subscription to these attributes, or all. Subscriptions with regions stay."""
    _host.services.unsubscribe_object_class_attributes(_host.u32(object_class), None if attributes is None else [_host.u32(item) for item in attributes])


def subscribe_interaction_class(interaction_class: int, passive: bool) -> None:
    """Subscribes to an interaction class and its subclasses."""
    _host.services.subscribe_interaction_class(_host.u32(interaction_class), bool(passive))


def unsubscribe_interaction_class(interaction_class: int) -> None:
    """Ends the subscription. Subscriptions with regions stay."""
    _host.services.unsubscribe_interaction_class(_host.u32(interaction_class))


def publish_object_class_directed_interactions(object_class: int, interaction_classes: Iterable[int]) -> None:
    """Publishes interactions to be directed at instances of a class and its subclasses."""
    _host.services.publish_object_class_directed_interactions(_host.u32(object_class), [_host.u32(item) for item in interaction_classes])


def unpublish_object_class_directed_interactions(object_class: int, interaction_classes: Iterable[int] | None) -> None:
    """Withdraws these directed interactions, or all."""
    _host.services.unpublish_object_class_directed_interactions(_host.u32(object_class), None if interaction_classes is None else [_host.u32(item) for item in interaction_classes])


def subscribe_object_class_directed_interactions(object_class: int, interaction_classes: Iterable[int], universally: bool) -> None:
    """Subscribes to interactions directed at instances of which the federate owns an attribute, or,
    `universally`, at any known instance."""
    _host.services.subscribe_object_class_directed_interactions(_host.u32(object_class), [_host.u32(item) for item in interaction_classes], bool(universally))


def unsubscribe_object_class_directed_interactions(object_class: int, interaction_classes: Iterable[int] | None) -> None:
    """Ends the subscription to these directed interactions, or all."""
    _host.services.unsubscribe_object_class_directed_interactions(_host.u32(object_class), None if interaction_classes is None else [_host.u32(item) for item in interaction_classes])


def reserve_object_instance_names(names: Iterable[str]) -> None:
    """Asks for all these names or none."""
    _host.services.reserve_object_instance_names([_host.text(item) for item in names])


def release_object_instance_names(names: Iterable[str]) -> None:
    """Gives back reserved names."""
    _host.services.release_object_instance_names([_host.text(item) for item in names])


def register_object_instance(object_class: int, name: str | None) -> int:
    """Registers an instance, under a reserved name or one that the RTI makes up."""
    return _host.services.register_object_instance(_host.u32(object_class), None if name is None else _host.text(name))


def update_attribute_values(object: int, values: Iterable[HandleValue], tag: bytes, time: Timestamp) -> int | None:
    """Updates owned attributes. Those of receive order and of timestamp order travel apart."""
    return _host.services.update_attribute_values(_host.u64(object), [HandleValue(_host.u32(item.handle), _host.octets(item.value)) for item in values], _host.octets(tag), _host.instance(time, Timestamp))


def send_interaction(interaction_class: int, values: Iterable[HandleValue], tag: bytes, time: Timestamp) -> int | None:
    """Sends an interaction."""
    return _host.services.send_interaction(_host.u32(interaction_class), [HandleValue(_host.u32(item.handle), _host.octets(item.value)) for item in values], _host.octets(tag), _host.instance(time, Timestamp))


def send_directed_interaction(interaction_class: int, object: int, values: Iterable[HandleValue], tag: bytes, time: Timestamp) -> int | None:
    """Directs an interaction at a known instance (HLA 4)."""
    return _host.services.send_directed_interaction(_host.u32(interaction_class), _host.u64(object), [HandleValue(_host.u32(item.handle), _host.octets(item.value)) for item in values], _host.octets(tag), _host.instance(time, Timestamp))


def delete_object_instance(object: int, tag: bytes, time: float | None) -> None:
    """Deletes an instance, in the order of its privilege to delete. A deletion cannot be
    retracted."""
    _host.services.delete_object_instance(_host.u64(object), _host.octets(tag), None if time is None else float(time))


def local_delete_object_instance(object: int) -> None:
    """Forgets an instance, which is discovered again if it is still in scope."""
    _host.services.local_delete_object_instance(_host.u64(object))


def request_instance_attribute_value_update(object: int, attributes: Iterable[int], tag: bytes) -> None:
    """Asks the owners of these attributes of one instance for their values."""
    _host.services.request_instance_attribute_value_update(_host.u64(object), [_host.u32(item) for item in attributes], _host.octets(tag))


def request_class_attribute_value_update(object_class: int, attributes: Iterable[int], tag: bytes) -> None:
    """Asks the owners of these attributes of all instances of a class for their values."""
    _host.services.request_class_attribute_value_update(_host.u32(object_class), [_host.u32(item) for item in attributes], _host.octets(tag))


def unconditional_attribute_ownership_divestiture(object: int, attributes: Iterable[int]) -> None:
    """Gives up attributes at once, taker or not."""
    _host.services.unconditional_attribute_ownership_divestiture(_host.u64(object), [_host.u32(item) for item in attributes])


def negotiated_attribute_ownership_divestiture(object: int, attributes: Iterable[int], tag: bytes) -> None:
    """Offers attributes, and keeps them until `confirm_divestiture`."""
    _host.services.negotiated_attribute_ownership_divestiture(_host.u64(object), [_host.u32(item) for item in attributes], _host.octets(tag))


def confirm_divestiture(object: int, attributes: Iterable[int], tag: bytes) -> None:
    """Completes a negotiated divestiture, if the taker still wants the attributes."""
    _host.services.confirm_divestiture(_host.u64(object), [_host.u32(item) for item in attributes], _host.octets(tag))


def cancel_negotiated_attribute_ownership_divestiture(object: int, attributes: Iterable[int]) -> None:
    """Withdraws an offer."""
    _host.services.cancel_negotiated_attribute_ownership_divestiture(_host.u64(object), [_host.u32(item) for item in attributes])


def attribute_ownership_divestiture_if_wanted(object: int, attributes: Iterable[int]) -> None:
    """Gives up those of the attributes that another federate wants."""
    _host.services.attribute_ownership_divestiture_if_wanted(_host.u64(object), [_host.u32(item) for item in attributes])


def attribute_ownership_release_denied(object: int, attributes: Iterable[int]) -> None:
    """Turns down everyone who wants these attributes."""
    _host.services.attribute_ownership_release_denied(_host.u64(object), [_host.u32(item) for item in attributes])


def attribute_ownership_acquisition(object: int, attributes: Iterable[int], tag: bytes) -> None:
    """Asks for attributes; their owners are asked to release them."""
    _host.services.attribute_ownership_acquisition(_host.u64(object), [_host.u32(item) for item in attributes], _host.octets(tag))


def attribute_ownership_acquisition_if_available(object: int, attributes: Iterable[int]) -> None:
    """Asks for those of the attributes that are unowned or on offer."""
    _host.services.attribute_ownership_acquisition_if_available(_host.u64(object), [_host.u32(item) for item in attributes])


def cancel_attribute_ownership_acquisition(object: int, attributes: Iterable[int]) -> None:
    """Withdraws an `attribute_ownership_acquisition`, unless it has already succeeded."""
    _host.services.cancel_attribute_ownership_acquisition(_host.u64(object), [_host.u32(item) for item in attributes])


def query_attribute_ownership(object: int, attribute: int) -> None:
    """Asks who owns an attribute."""
    _host.services.query_attribute_ownership(_host.u64(object), _host.u32(attribute))


def is_attribute_owned_by_federate(object: int, attribute: int) -> bool:
    """Whether this federate owns an attribute."""
    return _host.services.is_attribute_owned_by_federate(_host.u64(object), _host.u32(attribute))


def enable_time_regulation(lookahead: float) -> None:
    """Asks to regulate, with a lookahead of zero or more."""
    _host.services.enable_time_regulation(float(lookahead))


def disable_time_regulation() -> None:
    """Stops regulating."""
    _host.services.disable_time_regulation()


def enable_time_constrained() -> None:
    """Asks to be constrained."""
    _host.services.enable_time_constrained()


def disable_time_constrained() -> None:
    """Stops being constrained; queued messages then arrive in receive order."""
    _host.services.disable_time_constrained()


def time_advance_request(time: float) -> None:
    """Asks for `time`, after all messages up to it."""
    _host.services.time_advance_request(float(time))


def time_advance_request_available(time: float) -> None:
    """Asks for `time`, at which more messages may still arrive."""
    _host.services.time_advance_request_available(float(time))


def next_message_request(time: float) -> None:
    """Asks for `time` or the next message's timestamp, after all messages at it."""
    _host.services.next_message_request(float(time))


def next_message_request_available(time: float) -> None:
    """Asks for `time` or the next message's timestamp, at which more messages may still arrive."""
    _host.services.next_message_request_available(float(time))


def flush_queue_request(time: float) -> None:
    """Asks for every queued message, and as much time as others allow."""
    _host.services.flush_queue_request(float(time))


def enable_asynchronous_delivery() -> None:
    """Lets a constrained federate take receive-order messages while no advance is pending."""
    _host.services.enable_asynchronous_delivery()


def disable_asynchronous_delivery() -> None:
    """Holds receive-order messages back again until an advance is pending."""
    _host.services.disable_asynchronous_delivery()


def query_galt() -> None:
    """Asks for the greatest available logical time."""
    _host.services.query_galt()


def query_lits() -> None:
    """Asks for the least incoming timestamp."""
    _host.services.query_lits()


def query_logical_time() -> float:
    """The federate's logical time."""
    return _host.services.query_logical_time()


def modify_lookahead(lookahead: float) -> None:
    """Raises the lookahead at once, or lowers it as fast as time advances."""
    _host.services.modify_lookahead(float(lookahead))


def query_lookahead() -> float:
    """The lookahead now in force."""
    return _host.services.query_lookahead()


def retract(retraction: int) -> None:
    """Takes back a message whose timestamp lies beyond the federate's time plus its lookahead."""
    _host.services.retract(_host.u64(retraction))


def change_attribute_order_type(object: int, attributes: Iterable[int], order: OrderType) -> None:
    """Sets the order of owned attributes of one instance."""
    _host.services.change_attribute_order_type(_host.u64(object), [_host.u32(item) for item in attributes], _host.instance(order, OrderType))


def change_interaction_order_type(interaction_class: int, order: OrderType) -> None:
    """Sets the order in which this federate sends a published class."""
    _host.services.change_interaction_order_type(_host.u32(interaction_class), _host.instance(order, OrderType))


def create_region(dimensions: Iterable[int]) -> int:
    """Creates a region, which can be used once its ranges are set and committed."""
    return _host.services.create_region([_host.u32(item) for item in dimensions])


def set_range_bounds(region: int, dimension: int, bounds: RangeBounds) -> None:
    """Sets a range, which acts when it is committed."""
    _host.services.set_range_bounds(_host.u64(region), _host.u32(dimension), RangeBounds(_host.u64(bounds.lower), _host.u64(bounds.upper)))


def get_range_bounds(region: int, dimension: int) -> RangeBounds:
    """The range last set."""
    return _host.services.get_range_bounds(_host.u64(region), _host.u32(dimension))


def get_dimension_handle_set(region: int) -> list[int]:
    """A region's dimensions."""
    return _host.services.get_dimension_handle_set(_host.u64(region))


def commit_region_modifications(regions: Iterable[int]) -> None:
    """Makes the ranges last set act."""
    _host.services.commit_region_modifications([_host.u64(item) for item in regions])


def delete_region(region: int) -> None:
    """Deletes a region that is not in use."""
    _host.services.delete_region(_host.u64(region))


def register_object_instance_with_regions(object_class: int, pairs: Iterable[AttributeRegions], name: str | None) -> int:
    """Registers an instance whose attributes have update regions from the start."""
    return _host.services.register_object_instance_with_regions(_host.u32(object_class), [AttributeRegions([_host.u32(item) for item in item.attributes], [_host.u64(item) for item in item.regions]) for item in pairs], None if name is None else _host.text(name))


def associate_regions_for_updates(object: int, pairs: Iterable[AttributeRegions]) -> None:
    """Adds update regions to owned attributes. An attribute loses them when it changes hands."""
    _host.services.associate_regions_for_updates(_host.u64(object), [AttributeRegions([_host.u32(item) for item in item.attributes], [_host.u64(item) for item in item.regions]) for item in pairs])


def unassociate_regions_for_updates(object: int, pairs: Iterable[AttributeRegions]) -> None:
    """Takes update regions from attributes."""
    _host.services.unassociate_regions_for_updates(_host.u64(object), [AttributeRegions([_host.u32(item) for item in item.attributes], [_host.u64(item) for item in item.regions]) for item in pairs])


def subscribe_object_class_attributes_with_regions(object_class: int, pairs: Iterable[AttributeRegions], passive: bool) -> None:
    """Subscribes to attributes within regions."""
    _host.services.subscribe_object_class_attributes_with_regions(_host.u32(object_class), [AttributeRegions([_host.u32(item) for item in item.attributes], [_host.u64(item) for item in item.regions]) for item in pairs], bool(passive))


def unsubscribe_object_class_attributes_with_regions(object_class: int, pairs: Iterable[AttributeRegions]) -> None:
    """Takes regions from a subscription."""
    _host.services.unsubscribe_object_class_attributes_with_regions(_host.u32(object_class), [AttributeRegions([_host.u32(item) for item in item.attributes], [_host.u64(item) for item in item.regions]) for item in pairs])


def subscribe_interaction_class_with_regions(interaction_class: int, regions: Iterable[int], passive: bool) -> None:
    """Subscribes to an interaction class within regions."""
    _host.services.subscribe_interaction_class_with_regions(_host.u32(interaction_class), [_host.u64(item) for item in regions], bool(passive))


def unsubscribe_interaction_class_with_regions(interaction_class: int, regions: Iterable[int]) -> None:
    """Takes regions from a subscription."""
    _host.services.unsubscribe_interaction_class_with_regions(_host.u32(interaction_class), [_host.u64(item) for item in regions])


def send_interaction_with_regions(interaction_class: int, values: Iterable[HandleValue], regions: Iterable[int], tag: bytes, time: Timestamp) -> int | None:
    """Sends an interaction to the subscribers whose regions overlap one of these."""
    return _host.services.send_interaction_with_regions(_host.u32(interaction_class), [HandleValue(_host.u32(item.handle), _host.octets(item.value)) for item in values], [_host.u64(item) for item in regions], _host.octets(tag), _host.instance(time, Timestamp))


def request_attribute_value_update_with_regions(object_class: int, pairs: Iterable[AttributeRegions], tag: bytes) -> None:
    """Asks for the values of attributes whose update regions overlap these."""
    _host.services.request_attribute_value_update_with_regions(_host.u32(object_class), [AttributeRegions([_host.u32(item) for item in item.attributes], [_host.u64(item) for item in item.regions]) for item in pairs], _host.octets(tag))


def get_federate_handle(name: str) -> int:
    """The handle of a federate of the manifest, joined or not."""
    return _host.services.get_federate_handle(_host.text(name))


def get_federate_name(federate: int) -> str:
    """The name of a federate of the manifest, joined or not."""
    return _host.services.get_federate_name(_host.u32(federate))


def get_object_class_handle(name: str) -> int:
    """The handle of an object class."""
    return _host.services.get_object_class_handle(_host.text(name))


def get_object_class_name(object_class: int) -> str:
    """The full name of an object class."""
    return _host.services.get_object_class_name(_host.u32(object_class))


def get_known_object_class_handle(object: int) -> int:
    """The class as which the federate knows an instance."""
    return _host.services.get_known_object_class_handle(_host.u64(object))


def get_object_instance_handle(name: str) -> int:
    """The handle of a known instance."""
    return _host.services.get_object_instance_handle(_host.text(name))


def get_object_instance_name(object: int) -> str:
    """The name of a known instance."""
    return _host.services.get_object_instance_name(_host.u64(object))


def get_attribute_handle(object_class: int, name: str) -> int:
    """The handle of an attribute."""
    return _host.services.get_attribute_handle(_host.u32(object_class), _host.text(name))


def get_attribute_name(object_class: int, attribute: int) -> str:
    """The name of an attribute."""
    return _host.services.get_attribute_name(_host.u32(object_class), _host.u32(attribute))


def get_interaction_class_handle(name: str) -> int:
    """The handle of an interaction class."""
    return _host.services.get_interaction_class_handle(_host.text(name))


def get_interaction_class_name(interaction_class: int) -> str:
    """The full name of an interaction class."""
    return _host.services.get_interaction_class_name(_host.u32(interaction_class))


def get_parameter_handle(interaction_class: int, name: str) -> int:
    """The handle of a parameter."""
    return _host.services.get_parameter_handle(_host.u32(interaction_class), _host.text(name))


def get_parameter_name(interaction_class: int, parameter: int) -> str:
    """The name of a parameter."""
    return _host.services.get_parameter_name(_host.u32(interaction_class), _host.u32(parameter))


def get_dimension_handle(name: str) -> int:
    """The handle of a dimension."""
    return _host.services.get_dimension_handle(_host.text(name))


def get_dimension_name(dimension: int) -> str:
    """The name of a dimension."""
    return _host.services.get_dimension_name(_host.u32(dimension))


def get_dimension_upper_bound(dimension: int) -> int:
    """One past a dimension's greatest value."""
    return _host.services.get_dimension_upper_bound(_host.u32(dimension))


def get_available_dimensions_for_class_attribute(object_class: int, attribute: int) -> list[int]:
    """The dimensions that an attribute's regions may have."""
    return _host.services.get_available_dimensions_for_class_attribute(_host.u32(object_class), _host.u32(attribute))


def get_available_dimensions_for_interaction_class(interaction_class: int) -> list[int]:
    """The dimensions that an interaction's regions may have."""
    return _host.services.get_available_dimensions_for_interaction_class(_host.u32(interaction_class))


def enable_advisory_switch(advisory: Advisory) -> None:
    """Switches an advisory on."""
    _host.services.enable_advisory_switch(_host.instance(advisory, Advisory))


def disable_advisory_switch(advisory: Advisory) -> None:
    """Switches an advisory off."""
    _host.services.disable_advisory_switch(_host.instance(advisory, Advisory))


def get_identity() -> Identity:
    """Who this federate is."""
    return _host.services.get_identity()


def get_federates_of_type(federate_type: str) -> list[int]:
    """The federates of one entry in the manifest, by index; empty if there is no such entry."""
    return _host.services.get_federates_of_type(_host.text(federate_type))


def get_parameter(name: str) -> ParameterValue | None:
    """A parameter's present value. Read it at each use: a study may change it during the run."""
    return _host.services.get_parameter(_host.text(name))


def decide(decision: str, key: str | None, options: Iterable[DecisionOption]) -> None:
    """Raises a decision. The study goes on with one scenario per option, and `decided` tells each
    its own. The name is federation-wide and the answer sticks; a new `key` asks anew."""
    _host.services.decide(_host.text(decision), None if key is None else _host.text(key), [DecisionOption(_host.text(item.name), None if item.probability is None else float(item.probability)) for item in options])


def record_metric(name: str, value: float) -> None:
    """Records a finite value at the federate's logical time. The last one is the final value."""
    _host.services.record_metric(_host.text(name), float(value))


def record_positions(layer: str, points: Iterable[Point], values: Iterable[float]) -> None:
    """Records where things are on a layer of the map, in place of this federate's earlier positions
    there. Layers are federation-wide. `values` colours the points: it is empty, or has one for
    each."""
    _host.services.record_positions(_host.text(layer), [Point(float(item.x), float(item.y)) for item in points], [float(item) for item in values])


def record_trip(layer: str, start: Point, end: Point, arrival: float, value: float | None) -> None:
    """Records something that leaves `start` at the federate's logical time and moves in a straight
    line, to vanish at `end` at the time `arrival`. `value` colours it."""
    _host.services.record_trip(_host.text(layer), Point(float(start.x), float(start.y)), Point(float(end.x), float(end.y)), float(arrival), None if value is None else float(value))


def record_grid(layer: str, corner: Point, cell_size: float, columns: int, values: Iterable[float]) -> None:
    """Records square cells, in place of this federate's earlier grid on the layer. `values` has
    rows of `columns` cells, from the bottom left `corner` on."""
    _host.services.record_grid(_host.text(layer), Point(float(corner.x), float(corner.y)), float(cell_size), _host.u32(columns), [float(item) for item in values])


def record_outline(layer: str, points: Iterable[Point]) -> None:
    """Records a line through two points or more, such as a road. It stays from now on."""
    _host.services.record_outline(_host.text(layer), [Point(float(item.x), float(item.y)) for item in points])


def set_merge_checks(enabled: bool) -> None:
    """Lets the host check whether this federate's clones have converged, or stops it. Checks start
    switched on. They never change a result."""
    _host.services.set_merge_checks(bool(enabled))


def random() -> int:
    """The next 64 bits of the federate's random stream."""
    return _host.services.random()


def random_keyed(entity: int, event: int) -> int:
    """64 random bits that depend on the seed, the federate and these keys, but on no other draw."""
    return _host.services.random_keyed(_host.u64(entity), _host.u64(event))
