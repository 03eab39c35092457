"""Canonical state: a form that is equal for equal states, by which the host merges clones."""

import math
import random
import sys
from array import array
from collections import deque
from dataclasses import dataclass, is_dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from types import CodeType, FunctionType

# Their `repr` says all that there is to them.
_ATOMS = (Enum, str, bytes, bool, complex, range, type, date, time, timedelta, Decimal, Fraction)
# What a deque or an array has besides its items.
_SETTINGS = ("maxlen", "typecode")


@dataclass(frozen=True, slots=True)
class Rounded:
    """With `--approximate`, the numbers in `value` count as the nearest multiple of `grain`.

    Lengths, the keys of dicts and the handles of objects and regions stay exact.
    """

    value: object
    grain: float

    def __post_init__(self) -> None:
        if not 0 < self.grain < math.inf:
            raise ValueError("rounding needs a finite grain above 0")


def canonical_form(state: object, *, approximate: bool = False) -> bytes:
    """The form by which `state` is compared, for a model's own tests.

    It raises `TypeError` for what has no form, such as a generator or an open file.
    """
    return _Form(approximate, {}).of(state, None).encode()


@dataclass(slots=True)
class _Form:
    is_approximate: bool
    # Two names for one list are another state than two equal lists. Each value is kept, so that
    # no other takes its address.
    met: dict[int, tuple[int, object]]

    def of(self, value: object, grain: float | None) -> str:
        if value is None or isinstance(value, _ATOMS):
            return ascii(value)
        if isinstance(value, int | float):
            if grain is None or not math.isfinite(value / grain):
                return repr(value)
            return f"~{round(value / grain)}"
        if isinstance(value, Rounded):
            return self.of(value.value, value.grain if self.is_approximate else None)
        if isinstance(value, FunctionType) and value.__closure__ is None:
            return _place(value.__code__) + self.of(value.__defaults__, grain)
        if not _is_immutable(value):
            if id(value) in self.met:
                return f"@{self.met[id(value)][0]}"
            self.met[id(value)] = len(self.met), value
        kind = type(value)
        return f"{kind.__module__}.{kind.__qualname__}({','.join(self.parts(value, grain))})"

    def parts(self, value: object, grain: float | None) -> list[str]:
        if (describe := getattr(value, "__canonical__", None)) is not None:
            return [self.of(describe(), grain)]
        if isinstance(value, tuple | list | deque | array | bytearray):
            parts = [self.of(item, grain) for item in value]
            parts += [
                f"{name}={getattr(value, name)}" for name in _SETTINGS if hasattr(value, name)
            ]
        elif isinstance(value, dict):
            parts = [f"{self.of(key, None)}:{self.of(item, grain)}" for key, item in value.items()]
            parts.append(self.of(getattr(value, "default_factory", None), None))
        elif isinstance(value, set | frozenset):
            parts = self.unordered(list(value), grain)
        elif isinstance(value, random.Random):
            parts = [repr(value.getstate())]
        elif _is_plain(value):
            parts = []
        else:
            name = type(value).__qualname__
            raise TypeError(f"a `{name}` has no canonical form, so it cannot be part of a state")
        return parts + [f"{name}={self.of(item, grain)}" for name, item in _attributes(value)]

    def unordered(self, items: list[object], grain: float | None) -> list[str]:
        items.sort(key=lambda item: _Form(self.is_approximate, dict(self.met)).of(item, grain))
        return [self.of(item, grain) for item in items]


def _place(code: CodeType) -> str:
    return ascii((code.co_filename, code.co_firstlineno, list(code.co_positions())))


def _is_immutable(value: object) -> bool:
    is_frozen = is_dataclass(value) and getattr(value, "__dataclass_params__").frozen  # noqa: B009
    return is_frozen or isinstance(value, tuple | frozenset)


def _is_plain(value: object) -> bool:
    """Whether all of it lies in its attributes, as it does unless it extends a type made in C."""
    if type(value) is object:
        return False
    ancestors = (kind.__module__.partition(".")[0] for kind in type(value).__mro__[:-1])
    return all(
        name in ("abc", "typing") or name not in sys.stdlib_module_names for name in ancestors
    )


def _attributes(value: object) -> list[tuple[str, object]]:
    state = object.__getstate__(value) if _is_plain(value) else getattr(value, "__dict__", None)
    # With slots, there is one dict of each kind of attribute.
    groups = state if isinstance(state, tuple) else [state]
    return sorted(item for group in groups if isinstance(group, dict) for item in group.items())
