"""The standard encodings, from which the module `fom` makes a codec for each of its datatypes."""

from collections.abc import Sequence, Sized
from enum import IntEnum
from math import prod
from typing import Any

from wasmfed._wire import LENGTH, Codec, Reader, Writer, refuse
from wasmfed._wire import Number as Number

_EXTENDED_ALIGNMENT = 8

_defined: dict[type, Codec] = {}


def codec_of(datatype: type) -> Codec:
    if datatype not in _defined:
        raise TypeError(f"`{datatype.__qualname__}` is no datatype of the FOM")
    return _defined[datatype]


class Named(Codec):
    """A datatype that is defined elsewhere, and perhaps later."""

    def __init__(self, datatype: type, alignment: int) -> None:
        self.datatype, self.alignment = datatype, alignment

    def write(self, value: object, out: Writer) -> None:
        _defined[self.datatype].write(value, out)

    def read(self, reader: Reader) -> Any:
        return _defined[self.datatype].read(reader)


class Boolean(Codec):
    def __init__(self, number: Number) -> None:
        self.number, self.alignment = number, number.alignment

    def write(self, value: object, out: Writer) -> None:
        self.number.write(value if value in (0, 1) else refuse(value, "a bool"), out)

    def read(self, reader: Reader) -> bool:
        value = self.number.read(reader)
        return bool(value) if value in (0, 1) else _unlisted(reader, value)


class Enumeration(Codec):
    def __init__(self, datatype: type[IntEnum], number: Number) -> None:
        self.datatype, self.number, self.alignment = datatype, number, number.alignment
        self.by_value = {enumerator.value: enumerator for enumerator in datatype}
        _defined[datatype] = self

    def write(self, value: object, out: Writer) -> None:
        if type(value) not in (self.datatype, int) or value not in self.by_value:
            refuse(value, f"a `{self.datatype.__name__}`")
        self.number.write(value, out)

    def read(self, reader: Reader) -> IntEnum:
        value = self.number.read(reader)
        return self.by_value[value] if value in self.by_value else _unlisted(reader, value)


def _unlisted(reader: Reader, value: int) -> Any:
    reader.fail(f"no enumerator has the value {value}")


class Padding(Codec):
    """Zeros up to a multiple of `boundary`, for which a record has no field."""

    def __init__(self, boundary: int) -> None:
        self.boundary = boundary

    def write(self, value: None, out: Writer) -> None:
        out.align(self.boundary)

    def read(self, reader: Reader) -> None:
        reader.align(self.boundary)


class Raw(Codec):
    """Bytes up to the end."""

    def write(self, value: object, out: Writer) -> None:
        out += _bytes(value)

    def read(self, reader: Reader, count: int | None = None) -> bytes:
        return reader.take(reader.end - reader.offset if count is None else count)


class Opaque(Codec):
    alignment = 4

    def write(self, value: Any, out: Writer) -> None:
        out += LENGTH.encode(len(_bytes(value))) + value

    def read(self, reader: Reader) -> Any:
        return reader.take(reader.length())


class AsciiString(Opaque):
    """So that nothing is lost, text beyond ASCII is written as UTF-8."""

    def write(self, value: object, out: Writer) -> None:
        super().write(_encoded(value, "utf-8"), out)

    def read(self, reader: Reader) -> str:
        return _narrow_text(super().read(reader))


class UnicodeString(Codec):
    alignment = 4

    def write(self, value: object, out: Writer) -> None:
        units = _encoded(value, "utf-16-be")
        out += LENGTH.encode(len(units) // 2) + units

    def read(self, reader: Reader) -> str:
        try:
            return reader.take(2 * reader.length()).decode("utf-16-be")
        except UnicodeError:
            reader.fail("a string is not valid UTF-16")


class NullTerminatedString(Codec):
    def write(self, value: object, out: Writer) -> None:
        text = _encoded(value, "utf-8")
        out += text + b"\0" if 0 not in text else refuse(value, "a string without a NUL")

    def read(self, reader: Reader) -> str:
        null = reader.data.find(0, reader.offset, reader.end)
        return _narrow_text(
            reader.take((reader.end if null < 0 else null) + 1 - reader.offset)[:-1]
        )


def _bytes(value: object) -> bytes | bytearray:
    return value if isinstance(value, bytes | bytearray) else refuse(value, "bytes")


def _encoded(value: object, encoding: str) -> bytes:
    try:
        return value.encode(encoding) if isinstance(value, str) else refuse(value, "a str")
    except UnicodeError:
        refuse(value, "valid Unicode")


def _narrow_text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeError:
        return data.decode("latin-1")


class LengthlessArray(Codec):
    """Elements up to the end."""

    def __init__(self, element: Codec) -> None:
        self.element, self.alignment = element, element.alignment

    def write(self, value: Any, out: Writer) -> None:
        _count(value)
        for item in value:
            out.put(self.element, item)

    def read(self, reader: Reader, count: int | None = None) -> list[Any]:
        items: list[Any] = []
        while reader.offset < reader.end if count is None else len(items) < count:
            items.append(reader.part(self.element))
        return items


class FixedArray(Codec):
    def __init__(self, element: Codec, count: int) -> None:
        self.items, self.count, self.alignment = LengthlessArray(element), count, element.alignment

    def write(self, value: object, out: Writer) -> None:
        _check_count(value, self.count)
        self.items.write(value, out)

    def read(self, reader: Reader) -> list[Any]:
        return self.items.read(reader, self.count)


class VariableArray(Codec):
    def __init__(self, element: Codec) -> None:
        self.items, self.alignment = LengthlessArray(element), max(4, element.alignment)

    def write(self, value: object, out: Writer) -> None:
        LENGTH.write(_count(value), out)
        self.items.write(value, out)

    def read(self, reader: Reader) -> list[Any]:
        return self.items.read(reader, reader.length())


def _count(value: object) -> int:
    return len(value) if isinstance(value, Sized) else refuse(value, "a list")


def _check_count(value: object, count: int) -> None:
    if _count(value) != count:
        refuse(value, f"of length {count}")


class Counted:
    """A field of a record whose length is a sum of terms: a constant times earlier parts."""

    def __init__(self, codec: LengthlessArray | Raw, *terms: tuple[int, Sequence[int]]) -> None:
        self.codec, self.terms = codec, terms

    def count(self, earlier: list[Any]) -> int:
        return sum(prod((earlier[n] for n in parts), start=first) for first, parts in self.terms)


class Record(Codec):
    def __init__(self, datatype: Any, alignment: int, *parts: Codec | Counted) -> None:
        self.datatype, self.alignment = datatype, alignment
        names = iter(datatype.__match_args__)
        self.parts = [(None if isinstance(part, Padding) else next(names), part) for part in parts]
        _defined[datatype] = self

    def write(self, value: object, out: Writer) -> None:
        if not isinstance(value, self.datatype):
            refuse(value, f"a `{self.datatype.__name__}`")
        values = [name and getattr(value, name) for name, _ in self.parts]
        for item, (_, part) in zip(values, self.parts, strict=True):
            if isinstance(part, Counted):
                _check_count(item, part.count(values))
            out.put(part.codec if isinstance(part, Counted) else part, item)

    def read(self, reader: Reader) -> Any:
        values: list[Any] = []
        for _, part in self.parts:
            if not isinstance(part, Counted):
                values.append(reader.get(part))
                continue
            if (count := part.count(values)) < 0:
                reader.fail(f"the length {count} is negative")
            reader.align(part.codec.alignment)
            values.append(part.codec.read(reader, count))
        return self.datatype(*[v for v, (name, _) in zip(values, self.parts, strict=True) if name])


Case = tuple[int, type, Codec | None]
"""A discriminant, the class of its case, and the codec of what that holds."""


class Variant(Codec):
    """What a case holds starts at a multiple of `widest`, whichever case it is."""

    def __init__(self, datatype: type, number: Number, widest: int, *cases: Case) -> None:
        self.datatype, self.number, self.widest = datatype, number, widest
        self.alignment = max(number.alignment, widest)
        self.by_value = {value: (case, codec) for value, case, codec in cases}
        self.by_class = {case: (value, codec) for value, case, codec in cases}
        _defined.update(dict.fromkeys([datatype, *self.by_class], self))

    def write_discriminant(self, value: object, out: Writer) -> Codec | None:
        if type(value) not in self.by_class:
            refuse(value, f"a case of `{self.datatype.__name__}`")
        discriminant, codec = self.by_class[type(value)]
        self.number.write(discriminant, out)
        return codec

    def write(self, value: Any, out: Writer) -> None:
        if codec := self.write_discriminant(value, out):
            out.align(self.widest)
            out.put(codec, value.value)

    def read(self, reader: Reader) -> Any:
        value = self.number.read(reader)
        case, codec = self.by_value.get(value) or _unlisted(reader, value)
        if codec is None:
            return case()
        reader.align(self.widest)
        return case(reader.part(codec))


class ExtendedVariant(Variant):
    """It gives the size of what a case holds, so that a receiver can pass over an `unknown` one."""

    def __init__(self, datatype: type, number: Number, unknown: Any, *cases: Case) -> None:
        super().__init__(datatype, number, _EXTENDED_ALIGNMENT, *cases)
        self.unknown = unknown
        _defined[unknown] = self

    def write(self, value: Any, out: Writer) -> None:
        held = b""
        if type(value) is self.unknown:
            self.number.write(value.discriminant, out)
        elif codec := self.write_discriminant(value, out):
            held = codec.encode(value.value)
        out.put(LENGTH, len(held))
        if held:
            out.align(self.widest)
            out += held

    def read(self, reader: Reader) -> Any:
        value = self.number.read(reader)
        if size := reader.length():
            reader.align(self.widest)
        start, end = reader.offset, reader.end
        reader.take(size)
        if value not in self.by_value:
            return self.unknown(value)
        case, codec = self.by_value[value]
        if codec is None:
            return case()
        reader.offset, reader.end = start, start + size
        held = reader.part(codec)
        reader.offset, reader.end = start + size, end
        return case(held)
