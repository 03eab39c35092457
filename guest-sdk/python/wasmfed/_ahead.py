"""Lets a model compute ahead of logical time, without the host seeing anything early.

A call that only acts is held back, and made once logical time has caught up. A call whose answer
depends on the time cannot wait, since nothing can suspend a plain function. So a model that may
make one must not run ahead.
"""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from types import CodeType, FrameType
from typing import Any

from wasmfed import RtiError, rti

# The ways from the SDK to an answer that depends on the time.
_ASKING = {"parameter", "stream", "keyed", "register", "owns", "Region", "retractable", "rti"}
_TIMELESS = re.compile(
    r"get_(identity|federate.*|available_.*|dimension_upper_bound"
    r"|(object_class|interaction_class|attribute|parameter|dimension)_(handle|name))"
)


def may_ask(model: Iterable[CodeType]) -> bool:
    """Whether a process of the model could ask the host, going by the names in its code."""
    for code in (inner for module in model for inner in _with_inner(module)):
        names = {*code.co_names, *_keywords(code)}
        kind = code.co_flags & (inspect.CO_OPTIMIZED | inspect.CO_COROUTINE)
        is_plain_function = kind == inspect.CO_OPTIMIZED
        # The stream asks at each draw, wherever it was made.
        if "stream" in names or (is_plain_function and names & _ASKING):
            return True
    return False


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def _keywords(code: CodeType) -> Iterator[str]:
    tuples = (constant for constant in code.co_consts if isinstance(constant, tuple))
    return (name for names in tuples for name in names if name == "retractable")


class Gate:
    """Stands in for the host's services while the model may be ahead."""

    def __init__(self, services: Any, clock: Callable[[], float], stop: Callable[[], None]) -> None:
        """`clock` gives the model's time, and `stop` asks it to wait for logical time."""
        self.services, self.clock, self.stop = services, clock, stop
        self.logical_time = 0.0
        self.held: list[tuple[Callable[[], object], str]] = []

    def query_logical_time(self) -> float:
        return max(self.logical_time, float(self.clock()))

    def __getattr__(self, name: str) -> Callable[..., object]:
        service: Callable[..., object] = getattr(self.services, name)
        if not _TIMELESS.fullmatch(name):
            service = partial(self.call, name, service)
        setattr(self, name, service)
        return service

    def call(self, name: str, service: Callable[..., object], *arguments: object) -> object:
        if self.clock() <= self.logical_time:
            return service(*arguments)
        if not _only_acts(name, arguments):
            raise RuntimeError(
                f"`{name}` needs an answer at time {self.clock()}, but SimPy has run ahead of the "
                f"federate, which is at {self.logical_time}: `yield bridge.sync()` first, or make "
                "the bridge with `lockstep=True`"
            )
        self.held.append((partial(service, *arguments), _caller()))
        self.stop()
        return None

    def release(self) -> None:
        """Makes the calls that were held back."""
        held, self.held = self.held, []
        for call, caller in held:
            try:
                call()
            except RtiError as refusal:
                refusal.add_note(f"The call was made in {caller}.")
                raise


def _only_acts(name: str, arguments: tuple[object, ...]) -> bool:
    result = "None" if name == "write" else getattr(rti, name).__annotations__["return"]
    is_send = result == "int | None"
    return result == "None" or (is_send and type(arguments[-1]) is not rti.TimestampRetractable)


def _caller() -> str:
    frame: FrameType = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("wasmfed."):
        frame = frame.f_back
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"
