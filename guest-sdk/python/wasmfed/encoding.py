"""The FOM's datatypes as bytes, for tags and files. Messages need none of this."""

from typing import TypeVar

from wasmfed._codecs import codec_of

__all__ = ["decode", "encode"]

T = TypeVar("T")


def encode(value: object) -> bytes:
    """The bytes of a record, an enumerator or a case of a variant record."""
    return codec_of(type(value)).encode(value)


def decode(datatype: type[T], data: bytes) -> T:
    """The record, the enumerator or the case of a variant record that `data` encodes."""
    value: T = codec_of(datatype).decode(data)
    return value
