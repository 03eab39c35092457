"""Write a wasmfed federate as one `async def main(federate)` that reads from top to bottom.

It needs no code for saving or copying itself: at a decision the host clones it, and each clone
returns from the same `await` with its own option. The module `fom` has the classes of the
federation's object model, and `wasmfed.simpy` runs a SimPy model.
"""

from wasmfed import encoding, map, rti
from wasmfed._canonical import Rounded, canonical_form
from wasmfed._classes import InteractionClass, Object, ObjectClass
from wasmfed._errors import EncodingError, ParameterError, RtiError
from wasmfed._events import Event, Message
from wasmfed._federate import Federate, Save
from wasmfed._random import Random
from wasmfed._regions import Region
from wasmfed._study import parameter, record

__all__ = [
    "EncodingError",
    "Event",
    "Federate",
    "InteractionClass",
    "Message",
    "Object",
    "ObjectClass",
    "ParameterError",
    "Random",
    "Region",
    "Rounded",
    "RtiError",
    "Save",
    "canonical_form",
    "encoding",
    "map",
    "parameter",
    "record",
    "rti",
]
