"""Callbacks, and their reading in terms of the FOM's classes."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from wasmfed import rti
from wasmfed._classes import Class, InteractionClass, Object, ObjectClass
from wasmfed._descriptor import Names

C = TypeVar("C", bound=Class)
Instance = TypeVar("Instance", bound=ObjectClass)
Sent = TypeVar("Sent", bound=InteractionClass)


@dataclass(slots=True)
class Message(Generic[C]):
    """A received update or interaction. Its values are decoded when they are asked for."""

    _class: type[C]
    _received: rti.Reflection | rti.Interaction

    def values(self) -> C:
        """All the values of the class. It is an `EncodingError` if the message lacks one."""
        descriptor = self._class._descriptor
        decoded = descriptor.decode(self._received.values)
        if len(decoded) < len(descriptor.codecs):
            lacking = next(name for name in descriptor.codecs if name not in decoded)
            raise descriptor.mistake("decode", lacking, "the message has no value for it")
        return self._class(**decoded)

    def apply_to(self, state: C) -> None:
        """Writes the values that the message has into `state`, and leaves the others alone."""
        for name, value in self._class._descriptor.decode(self._received.values).items():
            setattr(state, name, value)

    def has(self, members: Names) -> bool:
        """Whether the message has a value for each of these attributes or parameters."""
        received = {value.handle for value in self._received.values}
        return received.issuperset(self._class.member_handles(members))

    @property
    def object(self) -> Object[Any] | None:
        """The instance that was updated. An interaction has none."""
        if isinstance(self._received, rti.Reflection) and issubclass(self._class, ObjectClass):
            return Object(self._class, self._received.object)
        return None

    @property
    def target(self) -> int | None:
        """The handle of the instance at which an interaction was directed, if any."""
        return self._received.target if isinstance(self._received, rti.Interaction) else None

    @property
    def tag(self) -> bytes:
        """The sender's tag."""
        return self._received.tag

    @property
    def envelope(self) -> rti.Envelope:
        """The sender, the timestamp, the order and the retraction handle."""
        return self._received.envelope

    def __canonical__(self) -> tuple[type, str]:
        return self._class, repr(self._received)


@dataclass(slots=True)
class Event:
    """One callback. The typed questions answer for a class and its subclasses, or with `None`."""

    callback: rti.Callback
    """As the RTI gave it."""

    _subject: tuple[int, int] | None = field(repr=False)
    """The instance that it is about, and the class as which that was known at the time."""

    def object(self, object_class: type[Instance]) -> Object[Instance] | None:
        """The instance that is discovered, updated, removed, asked for, or changes hands."""
        _check(object_class, ObjectClass)
        if self._subject and object_class._descriptor.includes(self._subject[1]):
            return Object(object_class, self._subject[0])
        return None

    def discovery(self, object_class: type[Instance]) -> Object[Instance] | None:
        """The instance that has become known."""
        is_discovery = isinstance(self.callback, rti.DiscoverObjectInstance)
        return self.object(object_class) if is_discovery else None

    def removal(self, object_class: type[Instance]) -> Object[Instance] | None:
        """The instance that was deleted."""
        is_removal = isinstance(self.callback, rti.RemoveObjectInstance)
        return self.object(object_class) if is_removal else None

    def reflection(self, object_class: type[Instance]) -> Message[Instance] | None:
        """New values of an instance's attributes."""
        _check(object_class, ObjectClass)
        if isinstance(self.callback, rti.ReflectAttributeValues) and self._subject:
            if object_class._descriptor.includes(self._subject[1]):
                return Message(object_class, self.callback.value)
        return None

    def interaction(self, interaction_class: type[Sent]) -> Message[Sent] | None:
        """An interaction, directed or not."""
        _check(interaction_class, InteractionClass)
        if isinstance(self.callback, rti.ReceiveInteraction):
            if interaction_class._descriptor.includes(self.callback.value.interaction_class):
                return Message(interaction_class, self.callback.value)
        return None

    def __canonical__(self) -> str:
        return repr((self.callback, self._subject))


def _check(asked: type, expected: type) -> None:
    """The two kinds of class have handles of their own, so a mix-up would answer wrongly."""
    if not issubclass(asked, expected):
        raise TypeError(f"`{asked.__name__}` is no {expected.__name__}")
