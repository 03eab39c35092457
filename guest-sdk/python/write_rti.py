"""Writes `wasmfed/rti.py` from the WIT. With `--check`, only says whether it is up to date."""

import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
WIT = HERE.parent.parent / "wit/federate.wit"
MODULE = HERE / "wasmfed/rti.py"

HEADER = '''\
# Written by write_rti.py from the WIT. Do not edit.
# mypy: disable-error-code="no-any-return"
# ruff: noqa: E501
# fmt: off
"""Every service under its HLA name, on plain handles and bytes. A refusal is an `RtiError`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from wasmfed import _host
'''

# For each of the WIT's own types, its Python type and the function that checks an argument.
PRIMITIVES = {
    "bool": ("bool", "bool"),
    "f64": ("float", "float"),
    "s64": ("int", "int"),
    "u32": ("int", "_host.u32"),
    "u64": ("int", "_host.u64"),
    "string": ("str", "_host.text"),
    "list<u8>": ("bytes", "_host.octets"),
}

DOC = r"(?P<doc>(?:^ */// .*\n)*)"
TYPE = re.compile(
    DOC + r"^ +(?P<kind>record|variant|enum) (?P<name>\S+) \{(?P<body>(?:/// .*\n|[^}])*)\}", re.M
)
ITEM = re.compile(DOC + r" *(?P<name>[\w-]+)(?:: (?P<field>.+)|\((?P<payload>.+)\))?(?:,| $)", re.M)
FUNCTION = re.compile(
    DOC + r"^ +(?P<name>\S+): func\((?P<arguments>.*)\)(?: -> (?P<result>.+))?;", re.M
)


def snake(name: str) -> str:
    return name.replace("-", "_")


def camel(name: str) -> str:
    return "Refusal" if name == "exception" else name.title().replace("-", "")


def docstring(comment: str) -> Iterator[str]:
    text = " ".join(comment.replace("///", "").split())
    text = re.sub(r"`[\w-]+`", lambda name: snake(name[0]), text)
    if text:
        yield textwrap.fill(f'"""{text}"""', 100, initial_indent="    ", subsequent_indent="    ")


class Contract:
    """The imports of the WIT, which keeps to one declaration on a line."""

    def __init__(self, wit: str) -> None:
        self.wit = wit[: wit.index("interface reactor")]
        self.aliases = dict(re.findall(r"^ +type (\S+) = (\S+);", self.wit, re.M))
        self.types = {match["name"]: match for match in TYPE.finditer(self.wit)}

    def module(self) -> str:
        parts = [part for declared in self.types.values() for part in self.declare(declared)]
        parts += ["\n".join(self.function(match)) for match in FUNCTION.finditer(self.wit)]
        return HEADER + "".join(f"\n\n{part}\n" for part in parts)

    def declare(self, declared: re.Match[str]) -> Iterator[str]:
        name, items = camel(declared["name"]), list(ITEM.finditer(declared["body"]))
        if declared["kind"] == "enum":
            cases = [f"    {snake(item['name']).upper()} = {n}" for n, item in enumerate(items)]
            yield "\n".join([f"class {name}(Enum):", *docstring(declared["doc"]), "", *cases])
        elif declared["kind"] == "record":
            fields = [(item["name"], item["field"], item["doc"]) for item in items]
            yield self.dataclass(name, declared["doc"], fields)
        else:
            prefix = "" if name == "Callback" else name
            cases = [prefix + camel(item["name"]) for item in items]
            for case, item in zip(cases, items, strict=True):
                payload = [("value", item["payload"], "")] if item["payload"] else []
                yield self.dataclass(case, item["doc"], payload)
            yield f"{name} = (\n    " + "\n    | ".join(cases) + "\n)"

    def dataclass(self, name: str, doc: str, fields: list[tuple[str, str, str]]) -> str:
        lines = ["@dataclass(slots=True)", f"class {name}:", *docstring(doc)]
        for field, wit_type, field_doc in fields:
            lines += ["", f"    {snake(field)}: {self.annotation(wit_type)}", *docstring(field_doc)]
        return "\n".join(lines)

    def function(self, match: re.Match[str]) -> Iterator[str]:
        name = snake(match["name"])
        arguments = re.findall(r"(\w+): ([^,]+)", re.sub(r"-(?=[\w-]*:)", "_", match["arguments"]))
        result = self.annotation(re.sub(r"result<(.+), exception>", r"\1", match["result"] or "_"))
        declared = [
            f"{n}: {self.annotation(t).replace('list[', 'Iterable[')}" for n, t in arguments
        ]
        passed = [self.checked(argument, wit_type) for argument, wit_type in arguments]
        yield f"def {name}({', '.join(declared)}) -> {result}:"
        yield from docstring(match["doc"])
        yield f"    {'return ' * (result != 'None')}_host.services.{name}({', '.join(passed)})"

    def annotation(self, wit_type: str) -> str:
        match self.aliases.get(wit_type, wit_type).removesuffix(">").split("<", 1):
            case ["_"]:
                return "None"
            case ["list", "u8"]:
                return "bytes"
            case ["list", inner]:
                return f"list[{self.annotation(inner)}]"
            case ["option", inner]:
                return f"{self.annotation(inner)} | None"
            case parts:
                return PRIMITIVES[parts[0]][0] if parts[0] in PRIMITIVES else camel(parts[0])

    def checked(self, value: str, wit_type: str) -> str:
        """An expression that copies `value`, or raises: the bindings abort on a wrong type."""
        wit_type = self.aliases.get(wit_type, wit_type)
        if wit_type in PRIMITIVES:
            return f"{PRIMITIVES[wit_type][1]}({value})"
        match wit_type.removesuffix(">").split("<", 1):
            case ["list", inner]:
                return f"[{self.checked('item', inner)} for item in {value}]"
            case ["option", inner]:
                return f"None if {value} is None else {self.checked(value, inner)}"
        if self.types[wit_type]["kind"] != "record":
            return f"_host.instance({value}, {camel(wit_type)})"
        items = ITEM.finditer(self.types[wit_type]["body"])
        fields = [self.checked(f"{value}.{snake(item['name'])}", item["field"]) for item in items]
        return f"{camel(wit_type)}({', '.join(fields)})"


if __name__ == "__main__":
    module = Contract(WIT.read_text()).module()
    if sys.argv[1:] != ["--check"]:
        MODULE.write_text(module)
    elif MODULE.read_text() != module:
        sys.exit("wasmfed/rti.py is out of date: run `python3 guest-sdk/python/write_rti.py`")
