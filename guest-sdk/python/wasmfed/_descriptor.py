"""A generated class's names and codecs, and the handles that the running federation gives them.

Handles are looked up on first use, so a component runs with any FOM that has its classes.
"""

from collections.abc import Iterable
from functools import cached_property

from wasmfed import rti
from wasmfed._errors import EncodingError, RtiError
from wasmfed._wire import Codec

Names = str | Iterable[str] | None
"""Some attributes or parameters by the names of their fields, or with `None` all of them."""

PRIVILEGE = "privilege_to_delete"


class Descriptor:
    def __init__(self, name: str, privilege: str | None, /, **members: tuple[str, Codec]) -> None:
        """Just an object class has a `privilege`. A member has its name in the FOM and a codec."""
        self.name = name
        self.is_object = privilege is not None
        self.codecs = {field: codec for field, (_, codec) in members.items()}
        self.fom_names = {field: fom_name for field, (fom_name, _) in members.items()}
        if privilege is not None:
            self.fom_names[PRIVILEGE] = privilege
        self.relatives: dict[int, bool] = {}

    @cached_property
    def handle(self) -> int:
        look_up = (
            rti.get_object_class_handle if self.is_object else rti.get_interaction_class_handle
        )
        return look_up(self.name)

    @cached_property
    def member_handles(self) -> dict[str, int]:
        look_up = rti.get_attribute_handle if self.is_object else rti.get_parameter_handle
        return {field: look_up(self.handle, name) for field, name in self.fom_names.items()}

    def fields(self, names: Names) -> Iterable[str]:
        if names is None:
            return self.fom_names
        fields = [names] if isinstance(names, str) else list(names)
        for field in fields:
            if field not in self.fom_names:
                known = ", ".join(self.fom_names) or "none"
                raise ValueError(f"`{self.name}` has no member {field!r}; it has {known}")
        return fields

    def handles(self, names: Names) -> list[int]:
        return [self.member_handles[field] for field in self.fields(names)]

    def encode(self, values: object, names: Names) -> list[rti.HandleValue]:
        handles, encoded = self.member_handles, []
        for field in self.fields(names):
            if codec := self.codecs.get(field):
                try:
                    data = codec.encode(getattr(values, field))
                except EncodingError as error:
                    raise self.mistake("encode", field, error) from None
                encoded.append(rti.HandleValue(handles[field], data))
        return encoded

    def decode(self, values: list[rti.HandleValue]) -> dict[str, object]:
        """The fields for which there is a value."""
        handles, decoded = self.member_handles, {}
        received = {item.handle: item.value for item in values}
        for field, codec in self.codecs.items():
            if (data := received.get(handles[field])) is not None:
                try:
                    decoded[field] = codec.decode(data)
                except EncodingError as error:
                    raise self.mistake("decode", field, error) from None
        return decoded

    def mistake(self, verb: str, field: str, cause: object) -> EncodingError:
        return EncodingError(f"cannot {verb} `{field}` of `{self.name}`: {cause}")

    def includes(self, other: int) -> bool:
        """Whether the class `other` is this one or one of its subclasses."""
        if other not in self.relatives:
            # Goes by the RTI's names, since the running FOM may have further subclasses.
            name_of = (
                rti.get_object_class_name if self.is_object else rti.get_interaction_class_name
            )
            try:
                self.relatives[other] = f"{name_of(other)}.".startswith(f"{name_of(self.handle)}.")
            except RtiError:
                self.relatives[other] = False
        return self.relatives[other]
