"""Makes a component of a model. componentize-py imports this once, and keeps the memory.

Libraries are imported then. The model's own code runs only in the federate's first step, so that
its top level sees the federation's seed, parameters and folders, as a script would.
"""

import gc
import inspect
import os
import sys
import warnings
from pathlib import Path
from typing import NoReturn

from wasmfed import Federate, RtiError, _host, _task, rti
from wasmfed._component import bindings, files, libraries, modules, tracebacks

_RESIGN = rti.ResignAction.CANCEL_THEN_DELETE_THEN_DIVEST


def prepare(entry: str, folder: str, inputs: str, mistake: str) -> None:
    """Gets the model ready whose files are in `folder`.

    It lists the files that matter in `inputs`, or else says in `mistake` what is wrong and raises.
    """
    services = bindings.connect()
    sources = modules.Sources(sys.path)
    try:
        with libraries.noting_unseeded_generators():
            looked_for = sources.add_model(Path(folder), entry)
    except BaseException as error:
        Path(mistake).write_text(tracebacks.describe(error), "utf-8")
        raise
    Path(inputs).write_text("\n".join(looked_for), "utf-8")
    sources.take_over()
    files.watch()
    _task.model += sources.model.values()
    Reactor.sources, _host.services = sources, services
    warnings.filterwarnings("error", "coroutine .* was never awaited")
    sys.unraisablehook = _unraisable
    # The collector would write to every object, and so to pages that clones could share.
    gc.collect()
    gc.freeze()


class Reactor:
    """What the component exports. Each function may get an instance of its own."""

    sources: modules.Sources
    task: _task.Task | None = None

    def step(self, callbacks: list[rti.Callback]) -> None:
        try:
            if Reactor.task is None:
                Reactor.task = self.start()
            if not _task.step(Reactor.task, callbacks):
                _resign()
            files.flush()
        except BaseException as error:
            _fail(error)

    def canonical_state(self, approximate: bool) -> bytes | None:
        return None if Reactor.task is None else _task.canonical_state(Reactor.task, approximate)

    def start(self) -> _task.Task:
        libraries.seed_generators()
        sys.argv[:] = [self.sources.entry]
        main = getattr(self.sources.run_entry(), "main", None)
        if not inspect.iscoroutinefunction(main):
            raise TypeError(f"{self.sources.entry} must have an `async def main(federate)`")
        return main(Federate())


def _resign() -> None:
    try:
        rti.resign_federation_execution(_RESIGN)
    except RtiError as refusal:
        # The model may have resigned in a way of its own.
        if refusal.kind is not rti.ExceptionKind.FEDERATE_NOT_EXECUTION_MEMBER:
            _fail(refusal)


def _fail(error: BaseException) -> NoReturn:
    bindings.write(tracebacks.describe(error).encode(errors="backslashreplace"))
    os._exit(1)


def _unraisable(report: "sys.UnraisableHookArgs") -> None:
    """A loop that forgets an `await` would only stop when its fuel runs out."""
    if isinstance(report.exc_value, RuntimeWarning):
        _fail(tracebacks.raised_here(report.exc_value))
    sys.__unraisablehook__(report)
