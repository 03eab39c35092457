"""Checks the shared encoding vectors, whose JSON is the parameter `vectors`."""

import json
from typing import Any

import fom
from fom import Sample
from wasmfed import EncodingError, Federate, encoding, parameter, record

CAUSES = {
    "Truncated": "the data ends",
    "TrailingBytes": "follow the value",
    "NegativeLength": "is negative",
    "UnknownEnumerator": "no enumerator",
    "InvalidUtf16": "not valid UTF-16",
    "TooManyEmptyValues": "take up no bytes",
    "TooDeep": "nest more than",
}


def value_of(written: Any) -> Any:
    match written:
        case list():
            return [value_of(item) for item in written]
        case {"big": digits}:
            return int(digits)
        case {"hex": digits}:
            return bytes.fromhex(digits)
        case {"enum": datatype, "name": name}:
            return getattr(fom, datatype)[name.upper()]
        case {"record": datatype, "fields": fields}:
            return getattr(fom, datatype)(**{name: value_of(fields[name]) for name in fields})
        case {"variant": datatype, "unknown": discriminant}:
            return getattr(fom, datatype).UNKNOWN(discriminant)
        case {"variant": datatype, "case": name, **held}:
            return getattr(getattr(fom, datatype), name.upper())(*map(value_of, held.values()))
    return written


def holds(kind: str, vector: dict[str, Any]) -> bool:
    codec = Sample._descriptor.codecs[vector["parameter"]]
    value, data = value_of(vector.get("value")), bytes.fromhex(vector.get("bytes", ""))
    try:
        if kind == "unencodable":
            codec.encode(value)
            return False
        # Unlike `==`, this tells `True` from 1.
        is_decoded = repr(codec.decode(data)) == repr(value)
        return is_decoded and (kind == "tolerated" or codec.encode(value) == data)
    except EncodingError as error:
        return (
            kind == "unencodable" or kind == "malformed" and CAUSES[vector["error"]] in str(error)
        )


async def vectors(federate: Federate) -> None:
    for kind, listed in json.loads(parameter("vectors", str)).items():
        record(kind, len(listed))
        for vector in listed:
            assert holds(kind, vector), vector

    item = fom.Item(count=1, octet=2)
    assert encoding.decode(fom.Item, encoding.encode(item)) == item
    defaults = Sample()
    assert (defaults.triple, defaults.colour) == ([0, 0, 0], fom.Colour.RED)
    assert defaults.nested == fom.Nested.PAIR(0)
