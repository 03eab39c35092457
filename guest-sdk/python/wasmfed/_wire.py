"""Reading and writing the bytes of one value, and the numbers that all else is made of."""

import struct
from dataclasses import dataclass
from typing import Any, NoReturn

from wasmfed._errors import EncodingError

_MAX_DEPTH = 64
# Nothing else would bound an array of values that take up no bytes.
_MAX_EMPTY_VALUES = 65_536


@dataclass(slots=True)
class Reader:
    """A position in the bytes of one value, of which it trusts none."""

    data: bytes
    end: int
    offset: int = 0
    depth: int = 0
    empty_values: int = 0

    def fail(self, cause: str) -> NoReturn:
        raise EncodingError(f"{cause} (at byte {self.offset})") from None

    def align(self, boundary: int) -> None:
        # Senders disagree on whether to pad before an empty last item.
        self.offset = min(self.offset + -self.offset % boundary, self.end)

    def take(self, count: int) -> bytes:
        if count > self.end - self.offset:
            self.fail("the data ends before the value does")
        self.offset += count
        return self.data[self.offset - count : self.offset]

    def get(self, codec: "Codec") -> Any:
        self.align(codec.alignment)
        return codec.read(self)

    def length(self) -> int:
        length: int = self.get(LENGTH)
        return length if length >= 0 else self.fail(f"the length {length} is negative")

    def part(self, codec: "Codec") -> Any:
        """Reads what could recur or repeat without end."""
        if self.depth == _MAX_DEPTH:
            self.fail(f"values nest more than {_MAX_DEPTH} deep")
        start = self.offset
        self.depth += 1
        value = self.get(codec)
        self.depth -= 1
        self.empty_values += self.offset == start
        if self.empty_values > _MAX_EMPTY_VALUES:
            self.fail(f"more than {_MAX_EMPTY_VALUES} values take up no bytes")
        return value


class Writer(bytearray):
    """The bytes of one value. Padding goes before an item, never after it."""

    def align(self, boundary: int) -> None:
        self.extend(bytes(-len(self) % boundary))

    def put(self, codec: "Codec", value: object) -> None:
        self.align(codec.alignment)
        codec.write(value, self)


class Codec:
    """Converts between values and bytes."""

    alignment = 1

    def write(self, value: Any, out: Writer) -> None:
        raise NotImplementedError

    def read(self, reader: Reader) -> Any:
        raise NotImplementedError

    def encode(self, value: object) -> bytes:
        self.write(value, out := Writer())
        return bytes(out)

    def decode(self, data: bytes) -> Any:
        reader = Reader(data, len(data))
        value = self.read(reader)
        left = data[reader.offset :]
        # Some senders add zeros, up to the value's alignment.
        if any(left) or len(left) > -reader.offset % self.alignment:
            reader.fail(f"{len(left)} byte(s) follow the value")
        return value


def refuse(value: object, expected: str) -> NoReturn:
    raise EncodingError(f"{value!r} is not {expected}") from None


class Number(Codec):
    """A number, in a format of `struct`."""

    def __init__(self, layout: str) -> None:
        self.layout = struct.Struct(layout)
        self.alignment = self.layout.size

    def encode(self, value: object) -> bytes:
        try:
            return self.layout.pack(value)
        except (struct.error, OverflowError):
            letter = self.layout.format[-1]
            sign = "an unsigned" if letter.isupper() else "a signed"
            kind = "a float" if letter in "fd" else f"{sign} integer"
            refuse(value, f"{kind} of {8 * self.alignment} bits")

    def decode(self, data: bytes) -> Any:
        return self.layout.unpack(data)[0] if len(data) == self.alignment else super().decode(data)

    def write(self, value: object, out: Writer) -> None:
        out += self.encode(value)

    def read(self, reader: Reader) -> Any:
        return self.layout.unpack(reader.take(self.alignment))[0]


LENGTH = Number(">i")
