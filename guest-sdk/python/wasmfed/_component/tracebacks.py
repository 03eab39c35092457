"""Describes an exception by the model's own frames."""

import re
import sys
from traceback import TracebackException
from types import FrameType, TracebackType

# The SDK, its bindings and the import system.
_HIDDEN = re.compile(r"/\d+/(wasmfed/|_wasmfed_app)|/world/|/python/importlib/|<frozen importlib")
# Where componentize-py mounts the standard library and the dependencies.
_MOUNT = re.compile(r'(?<=File ")/(python|\d+)/')
_ON_FILES = (
    "A model reads only the `folders` that the manifest grants, by paths that start at the "
    "manifest's folder and have `/` between their names."
)
_ON_IMPORTS = (
    "A model can import the standard library, what its requirements.txt lists, and the files in "
    "its folder that an `import` statement names."
)


def describe(error: BaseException) -> str:
    if isinstance(error, ModuleNotFoundError):
        error.add_note(_ON_IMPORTS)
    elif isinstance(error, FileNotFoundError):
        error.add_note(_ON_FILES)
    whole = TracebackException.from_exception(error)
    pending = [whole]
    while pending:
        part = pending.pop()
        part.stack[:] = [frame for frame in part.stack if not _HIDDEN.match(frame.filename)]
        pending += filter(None, [part.__cause__, part.__context__, *(part.exceptions or [])])
    return _MOUNT.sub("", "".join(whole.format()))


def raised_here(error: BaseException) -> BaseException:
    """Gives `error` the traceback of the running code."""
    frame: FrameType | None = sys._getframe()
    traceback = None
    while frame is not None:
        traceback = TracebackType(traceback, frame, frame.f_lasti, frame.f_lineno)
        frame = frame.f_back
    return error.with_traceback(traceback)
