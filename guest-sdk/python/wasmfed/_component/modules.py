"""Imports without a file system: the component carries the source of every module.

What the model's `import` statements name, wherever they stand, is imported during the build. Any
other module of the standard library or of a dependency is compiled when it is first asked for.
"""

import ast
import codecs
import importlib
import linecache
import os
import sys
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from importlib.machinery import BuiltinImporter, FrozenImporter, ModuleSpec, PathFinder
from importlib.util import decode_source, module_from_spec, resolve_name
from pathlib import Path
from types import CodeType, ModuleType

# Large parts of the standard library that cannot work without a screen, or install packages.
_LEFT_OUT = {"idlelib", "tkinter", "turtledemo", "pydoc_data", "ensurepip", "venv", "_pyrepl"}
_RESERVED = ("wasmfed", "fom")


def _modules_in(folder: Path) -> dict[str, str | None]:
    """The file of each module. A namespace package has none."""
    found: dict[str, str | None] = {}
    for place, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if name.isidentifier())
        package = Path(place).relative_to(folder).parts
        for file in sorted(name for name in files if name.endswith(".py")):
            parts = package if file == "__init__.py" and package else (*package, file[:-3])
            found[".".join(parts)] = f"{place}/{file}"
            for length in range(1, len(parts)):
                found.setdefault(".".join(parts[:length]), None)
    return found


def _top(name: str) -> str:
    return name.partition(".")[0]


class Sources:
    """A finder and loader of modules."""

    def __init__(self, folders: Iterable[str]) -> None:
        self.entry = ""
        self.files: dict[str, str | None] = {}
        self.compressed: dict[str, bytes] = {}
        self.model: dict[str, CodeType] = {}
        """The model's own files."""

        for folder in reversed(list(folders)):
            found = _modules_in(Path(folder)).items()
            self.files.update(item for item in found if _top(item[0]) not in _LEFT_OUT)
        for file in filter(None, self.files.values()):
            self.keep(file, Path(file).read_bytes())

    def keep(self, file: str, source: bytes) -> None:
        self.compressed[file] = zlib.compress(source, 1)
        linecache.cache[file] = (partial(self.text, file),)

    def text(self, file: str) -> str:
        source = zlib.decompress(self.compressed[file])
        if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return source.decode("utf-16")
        try:
            return decode_source(source)
        except (SyntaxError, UnicodeError):
            return source.decode("cp1252", "replace")

    def add_model(self, folder: Path, entry: str) -> list[str]:
        """Compiles the files that `entry` leads to. Returns those, and those that it would."""
        self.entry = entry
        available = _modules_in(folder)
        # As in Python, a folder without an `__init__.py` hides no library.
        tops = {name for name, file in available.items() if file or name not in self.files}
        pending, seen, absent = [entry.removesuffix(".py")], set(), set()
        while pending:
            top = pending.pop()
            if top in seen:
                continue
            seen.add(top)
            if top in _RESERVED:
                raise ImportError(f"`{top}` is wasmfed's own module: give yours another name")
            # A package comes whole, for the sake of `importlib.import_module`.
            for name in [name for name in available if name == top or _top(name) == top]:
                file = self.files[name] = available[name] and _within(folder, available[name])
                for imported, statement in self.compile(folder, name, file) if file else ():
                    if _top(imported) in tops:
                        pending.append(_top(imported))
                    else:
                        absent.add(f"{_top(imported)}.py")
                        _import_early(imported, statement)
        for name in [name for name in sys.modules if _top(name) in seen]:
            del sys.modules[name]
        return [*self.model, *sorted(absent)]

    def compile(self, folder: Path, name: str, file: str) -> Iterator[tuple[str, CodeType | None]]:
        """Yields what a file imports, with the statement if that is sure to run."""
        self.keep(file, (folder / file).read_bytes())
        source = self.text(file)
        tree = ast.parse(source, file)
        self.model[file] = compile(source, file, "exec", dont_inherit=True)
        package = name if file.endswith("/__init__.py") else name.rpartition(".")[0]
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                module = resolve_name("." * node.level + (node.module or ""), package)
                names = [module, *(f"{module}.{alias.name}" for alias in node.names)]
            else:
                continue
            is_sure = file == self.entry and node in tree.body
            for place, imported in enumerate(names):
                is_module = isinstance(node, ast.Import) or place == 0
                yield imported, _statement(imported, file, node) if is_sure and is_module else None

    def take_over(self) -> None:
        """From now on, no import looks for a file."""
        sys.meta_path[:] = [BuiltinImporter, self, FrozenImporter]
        sys.path.clear()
        PathFinder.invalidate_caches()

    def run_entry(self) -> ModuleType:
        spec = self.spec(self.entry.removesuffix(".py"), self.entry)
        module = sys.modules[spec.name] = module_from_spec(spec)
        self.exec_module(module)
        return module

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return self.spec(name, self.files[name]) if name in self.files else None

    def spec(self, name: str, file: str | None) -> ModuleSpec:
        is_package = file is None or file.endswith("/__init__.py")
        spec = ModuleSpec(name, self, origin=file, is_package=is_package)  # type: ignore[arg-type]
        spec.has_location = file is not None
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if file := module.__spec__ and module.__spec__.origin:
            code = self.model.get(file) or compile(self.text(file), file, "exec", dont_inherit=True)
            exec(code, vars(module))


def _within(folder: Path, file: str | None) -> str:
    return Path(file or "").relative_to(folder).as_posix()


def _statement(module: str, file: str, node: ast.stmt) -> CodeType:
    """Imports `module` from the place of `node`, which a traceback then shows."""
    statement = ast.copy_location(ast.Import([ast.copy_location(ast.alias(module), node)]), node)
    return compile(ast.Module([statement], []), file, "exec")


def _import_early(module: str, statement: CodeType | None) -> None:
    try:
        exec(statement, {}) if statement else importlib.import_module(module)
    except Exception:
        # An import that may never run, or that the model guards, fails when it does run.
        if statement:
            raise
