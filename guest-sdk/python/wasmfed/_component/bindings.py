"""Joins the module `rti` to the bindings that componentize-py generates."""

import importlib
import io
import os
import pkgutil
import sys
from types import FunctionType, SimpleNamespace
from typing import Any

from wasmfed import RtiError, _host, rti


def connect() -> SimpleNamespace:
    """Returns the host's services, which from now on take and give the classes of `rti`.

    componentize-py looks its classes up by name after the import, so no value needs converting.
    """
    results: Any = importlib.import_module("componentize_py_types")
    results.Err = RtiError
    services = SimpleNamespace(write=write)
    package = importlib.import_module("wit_world.imports")
    for interface in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        generated = vars(importlib.import_module(interface.name))
        for name, item in list(generated.items()):
            if getattr(item, "__module__", None) != interface.name:
                continue
            if isinstance(item, FunctionType):
                setattr(services, name, item)
            elif isinstance(item, type):
                own = name.removeprefix("Callback_").replace("_", "")
                generated[name] = getattr(rti, "Refusal" if own == "Exception" else own, item)
    # Nothing stays in a buffer, where it would be state that no canonical form shows.
    output: Any = _Output()
    sys.stdout = sys.stderr = io.TextIOWrapper(output, "utf-8", "replace", write_through=True)
    return services


def write(data: bytes) -> None:
    """Standard output and standard error are one log."""
    while data:
        data = data[os.write(1, data) :]


class _Output(io.RawIOBase):
    """Goes through the services, where the SimPy bridge can hold it back until its time."""

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        _host.services.write(octets := bytes(data))
        return len(octets)
