"""Turns the host's steps into one sequential task.

A step puts its callbacks into the inbox and resumes the task once. The task can only wait for the
inbox, so there is nothing to schedule. Between steps it lies in memory, and is cloned with the
rest.
"""

import random
from collections import deque
from collections.abc import Coroutine, Generator
from types import CodeType, coroutine
from typing import Any

from wasmfed import _known, rti
from wasmfed._canonical import canonical_form
from wasmfed._events import Event

Task = Coroutine[object, None, object]

inbox: deque[Event] = deque()

model: list[CodeType] = []
"""The code of the model's own files."""

_NEXT_STEP = object()
_lent: object = None
_has_checked_state = False


@coroutine
def next_step(state: object = None) -> Generator[object, None, None]:
    """Ends this step. Until the next, `state` is what the model says that its state is."""
    global _lent, _has_checked_state
    if state is not None and not _has_checked_state:
        # The host asks a copy, whose mistakes nobody would see.
        canonical_form(state)
        _has_checked_state = True
    _lent = state
    yield _NEXT_STEP


def step(task: Task, callbacks: list[rti.Callback]) -> bool:
    """Takes one step, and returns whether the task goes on."""
    for callback in callbacks:
        if type(callback) is not rti.Joined:
            inbox.append(Event(callback, _known.subject_of(callback)))
    try:
        awaited = task.send(None)
        while awaited is not _NEXT_STEP:
            awaited = task.throw(RuntimeError("a federate can await only wasmfed, not asyncio"))
    except StopIteration:
        return False
    except SystemExit as request:
        if request.code not in (None, 0):
            raise
        return False
    return True


def canonical_state(task: Task, approximate: bool) -> bytes | None:
    """The federate's canonical state, if it waits at a place where it has one."""
    if _lent is None:
        return None
    places = []
    waiting: Any = task
    while frame := getattr(waiting, "cr_frame", None):
        places.append((frame.f_code.co_filename, frame.f_code.co_firstlineno, frame.f_lasti))
        waiting = waiting.cr_await
    own = repr((places, sorted(_known.classes.items()), random.getstate()))
    return canonical_form((own, inbox, _lent), approximate=approximate)
