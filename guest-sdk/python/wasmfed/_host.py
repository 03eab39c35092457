"""The one way to the host, and the checks of what goes through it."""

import operator
from types import UnionType
from typing import Any, NoReturn


class _Absent:
    def write(self, data: bytes) -> None:
        """What a library prints during the build is lost."""

    def __getattr__(self, service: str) -> NoReturn:
        if service.startswith("__"):
            raise AttributeError(service)
        raise RuntimeError(f"`{service}` needs a running federation, which `wasmfed run` starts")


services: Any = _Absent()
"""Has each function of the WIT, and `write` for output. The SimPy bridge stands in for it."""


def u32(number: int) -> int:
    if not 0 <= (number := operator.index(number)) < 1 << 32:
        raise OverflowError(f"{number} is not from 0 to 2**32 - 1")
    return number


def u64(number: int) -> int:
    if not 0 <= (number := operator.index(number)) < 1 << 64:
        raise OverflowError(f"{number} is not from 0 to 2**64 - 1")
    return number


def text(value: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"expected a str, not {value!r}")
    if not value.isascii():
        value.encode()  # refuses half of a surrogate pair
    return value


def octets(value: bytes) -> bytes:
    return value if type(value) is bytes else bytes(memoryview(value))


def instance(value: object, expected: type | UnionType) -> object:
    if not isinstance(value, expected):
        raise TypeError(f"expected {getattr(expected, '__name__', expected)}, not {value!r}")
    return value
