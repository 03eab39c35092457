"""What the analyst gives a federate and gets from it: parameters and metrics."""

from typing import Any, TypeVar, overload

from wasmfed import rti
from wasmfed._errors import ParameterError

Kind = TypeVar("Kind", bool, int, float, str)
Default = TypeVar("Default")

_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_REQUIRED = object()


@overload
def parameter(name: str, *, default: object = ...) -> Any: ...
@overload
def parameter(name: str, kind: type[Kind]) -> Kind: ...
@overload
def parameter(name: str, kind: type[Kind], *, default: Default) -> Kind | Default: ...
def parameter(name: str, kind: type | None = None, *, default: object = _REQUIRED) -> object:
    """A parameter's present value. Read it at each use: a study may change it during the run.

    `kind` is `bool`, `int`, `float` or `str`. Without `default`, the parameter must be set.
    """
    if kind is not None and kind not in _EXPECTED:
        raise TypeError(f"a parameter is read as bool, int, float or str, not as {kind!r}")
    found = rti.get_parameter(name)
    if found is None:
        if default is _REQUIRED:
            raise ParameterError(f"parameter `{name}` is not set under [federate.parameters]")
        return default
    value = found.value
    if kind is None or type(value) is kind:
        return value
    if kind is float and type(value) is int:
        return float(value)
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    raise ParameterError(f"parameter `{name}` must be {_EXPECTED[kind]}, but is {value!r}")


def record(metric: str, value: float) -> None:
    """Records a finite value at the federate's logical time. The last one is the final value."""
    rti.record_metric(metric, value)
