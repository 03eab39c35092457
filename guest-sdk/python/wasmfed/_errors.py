"""The SDK's own exceptions."""

from wasmfed import rti


class RtiError(Exception):
    """A refused call. It has changed nothing."""

    kind: rti.ExceptionKind
    """The standard's name for it."""

    def __init__(self, refusal: rti.Refusal) -> None:
        super().__init__(refusal)
        self.kind = refusal.kind

    def __str__(self) -> str:
        return f"{self.args[0].message} ({self.kind.name})"


class ParameterError(ValueError):
    """A parameter that is not set, or has another type than the model asked for."""


class EncodingError(ValueError):
    """A value that its datatype cannot express, or bytes that are no value of it."""
