"""Flushes open files after each step, since any step may be the last.

Nothing tells a federate that the run has ended, so it may never leave a `with open(...)`.
"""

import builtins
import io
import weakref
from functools import wraps
from typing import IO, Any

_written: list[weakref.ref[IO[Any]]] = []


def watch() -> None:
    plain_open = io.open

    @wraps(plain_open)
    def watching_open(*arguments: Any, **options: Any) -> Any:
        file = plain_open(*arguments, **options)
        if file.writable():
            _written.append(weakref.ref(file))
        return file

    builtins.open = io.open = watching_open


def flush() -> None:
    if _written:
        _written[:] = filter(_flushed, _written)


def _flushed(reference: weakref.ref[IO[Any]]) -> bool:
    if (file := reference()) is None:
        return False
    try:
        file.flush()
    except ValueError:  # It is closed.
        return False
    return True
