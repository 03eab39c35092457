"""What the FOM's classes can do: declaring, sending, and instances with their ownership.

Attributes and parameters go by the names of their fields. Wherever some are wanted, one name will
do, and leaving them out means all, with an object class's `"privilege_to_delete"`.

A message without a `time` travels in receive order. One that is `retractable` and is sent in
timestamp order returns a handle for `rti.retract`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

from wasmfed import _known, rti
from wasmfed._descriptor import Descriptor, Names
from wasmfed._regions import Region, handles_of

Regions = Iterable[Region] | None


def _stamp(time: float | None, retractable: bool) -> rti.Timestamp:
    if time is not None:
        return (rti.TimestampRetractable if retractable else rti.TimestampAt)(float(time))
    if retractable:
        raise ValueError("a retractable message needs a time")
    return rti.TimestampUntimed()


class Class:
    """An object class or an interaction class."""

    __slots__ = ()
    _descriptor: ClassVar[Descriptor]

    @classmethod
    def handle(cls) -> int:
        """Its handle in the running federation."""
        return cls._descriptor.handle

    @classmethod
    def member_handles(cls, members: Names = None) -> list[int]:
        """The handles of its attributes or parameters."""
        return cls._descriptor.handles(members)


class InteractionClass(Class):
    """An interaction class. A value of it holds its parameters, inherited ones too."""

    __slots__ = ()

    @classmethod
    def publish(cls, *, to: "type[ObjectClass] | None" = None) -> None:
        """Declares that the federate sends this class, or directs it at instances of `to`."""
        if to is None:
            rti.publish_interaction_class(cls.handle())
        else:
            rti.publish_object_class_directed_interactions(to.handle(), [cls.handle()])

    @classmethod
    def subscribe(cls, *, regions: Regions = None, to: "type[ObjectClass] | None" = None) -> None:
        """Subscribes to this class and its subclasses, everywhere or within `regions`.

        With `to`, it is to what is directed at those instances of which the federate owns an
        attribute.
        """
        _check_addressing(regions, to)
        if to is not None:
            rti.subscribe_object_class_directed_interactions(to.handle(), [cls.handle()], False)
        elif regions is not None:
            rti.subscribe_interaction_class_with_regions(cls.handle(), handles_of(regions), False)
        else:
            rti.subscribe_interaction_class(cls.handle(), False)

    def send(
        self,
        time: float | None = None,
        *,
        only: Names = None,
        regions: Regions = None,
        to: "Object[Any] | None" = None,
        tag: bytes = b"",
        retractable: bool = False,
    ) -> int | None:
        """Sends it to all subscribers, to those whose regions overlap these, or to an instance."""
        _check_addressing(regions, to)
        own, values = self._descriptor.handle, self._descriptor.encode(self, only)
        stamp = _stamp(time, retractable)
        if to is not None:
            return rti.send_directed_interaction(own, to.handle, values, tag, stamp)
        if regions is not None:
            return rti.send_interaction_with_regions(own, values, handles_of(regions), tag, stamp)
        return rti.send_interaction(own, values, tag, stamp)


def _check_addressing(regions: Regions, to: object) -> None:
    if regions is not None and to is not None:
        raise ValueError("a directed interaction has no regions")


class ObjectClass(Class):
    """An object class. A value of it holds an instance's attributes, inherited ones too."""

    __slots__ = ()

    @classmethod
    def publish(cls, attributes: Names = None) -> None:
        """Publishes attributes, and the privilege to delete."""
        rti.publish_object_class_attributes(cls.handle(), cls.member_handles(attributes))

    @classmethod
    def subscribe(cls, attributes: Names = None, *, regions: Regions = None) -> None:
        """Subscribes to attributes, everywhere or within `regions`."""
        if regions is None:
            handles = cls.member_handles(attributes)
            rti.subscribe_object_class_attributes(cls.handle(), handles, False)
        else:
            pairs = _pairs(cls, attributes, regions)
            rti.subscribe_object_class_attributes_with_regions(cls.handle(), pairs, False)

    @classmethod
    def register(
        cls, name: str | None = None, *, regions: Regions = None, attributes: Names = None
    ) -> "Object[Self]":
        """Registers an instance, of which the federate owns the attributes that it publishes.

        A `name` comes from `rti.reserve_object_instance_names`. With `regions`, `attributes` have
        those update regions from the start.
        """
        if regions is None:
            handle = rti.register_object_instance(cls.handle(), name)
        else:
            pairs = _pairs(cls, attributes, regions)
            handle = rti.register_object_instance_with_regions(cls.handle(), pairs, name)
        _known.classes[handle] = cls.handle()
        return Object(cls, handle)


def _pairs(
    owner: type[Class], attributes: Names, regions: Iterable[Region]
) -> list[rti.AttributeRegions]:
    names = owner._descriptor.codecs if attributes is None else attributes
    return [rti.AttributeRegions(owner.member_handles(names), handles_of(regions))]


C = TypeVar("C", bound=ObjectClass, covariant=True)


@dataclass(frozen=True, order=True)
class Object(Generic[C]):
    """An instance of a class or of a subclass. It compares and hashes as its handle.

    The answers about ownership come as callbacks, whose instance `Event.object` gives.
    """

    object_class: type[C] = field(compare=False)
    handle: int
    """Alike in every federate."""

    def update(
        self,
        values: ObjectClass,
        time: float | None = None,
        *,
        only: Names = None,
        tag: bytes = b"",
        retractable: bool = False,
    ) -> int | None:
        """Sends the values of all its attributes, or of `only` some."""
        if not isinstance(values, self.object_class):
            raise TypeError(f"expected a `{self.object_class.__name__}`, not {values!r}")
        encoded = self.object_class._descriptor.encode(values, only)
        return rti.update_attribute_values(self.handle, encoded, tag, _stamp(time, retractable))

    def request_update(self, attributes: Names = None, *, tag: bytes = b"") -> None:
        """Asks the owners of attributes for their values."""
        rti.request_instance_attribute_value_update(self.handle, self._handles(attributes), tag)

    def associate(self, regions: Iterable[Region], attributes: Names = None) -> None:
        """Adds update regions to owned attributes."""
        pairs = _pairs(self.object_class, attributes, regions)
        rti.associate_regions_for_updates(self.handle, pairs)

    def delete(self, time: float | None = None, *, tag: bytes = b"") -> None:
        """Deletes the instance."""
        rti.delete_object_instance(self.handle, tag, time)
        _known.classes.pop(self.handle, None)

    def owns(self, attributes: Names = None) -> bool:
        """Whether the federate owns all of these attributes."""
        handles = self._handles(attributes)
        return all(rti.is_attribute_owned_by_federate(self.handle, one) for one in handles)

    def divest(self, attributes: Names = None) -> None:
        """Gives up attributes at once, taker or not."""
        rti.unconditional_attribute_ownership_divestiture(self.handle, self._handles(attributes))

    def offer(self, attributes: Names = None, *, tag: bytes = b"") -> None:
        """Offers attributes, and keeps them until `confirm_divestiture`."""
        rti.negotiated_attribute_ownership_divestiture(self.handle, self._handles(attributes), tag)

    def confirm_divestiture(self, attributes: Names = None, *, tag: bytes = b"") -> None:
        """Completes an offer that has found a taker."""
        rti.confirm_divestiture(self.handle, self._handles(attributes), tag)

    def divest_if_wanted(self, attributes: Names = None) -> None:
        """Gives up those of the attributes that another federate wants."""
        rti.attribute_ownership_divestiture_if_wanted(self.handle, self._handles(attributes))

    def deny_release(self, attributes: Names = None) -> None:
        """Turns down everyone who wants these attributes."""
        rti.attribute_ownership_release_denied(self.handle, self._handles(attributes))

    def acquire(self, attributes: Names = None, *, tag: bytes = b"") -> None:
        """Asks for attributes; their owners are asked to release them."""
        rti.attribute_ownership_acquisition(self.handle, self._handles(attributes), tag)

    def acquire_if_available(self, attributes: Names = None) -> None:
        """Asks for those of the attributes that are unowned or on offer."""
        rti.attribute_ownership_acquisition_if_available(self.handle, self._handles(attributes))

    def _handles(self, attributes: Names) -> list[int]:
        return self.object_class.member_handles(attributes)

    def __canonical__(self) -> object:
        return self.object_class, hex(self.handle)
