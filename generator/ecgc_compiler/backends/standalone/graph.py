"""This module follows the imports of generated modules to the run-time modules that they use."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Mapping
from importlib import resources
from importlib.resources.abc import Traversable
from typing import NamedTuple

from ecgc_compiler.backends.standalone.imports import RUNTIME, Import, imports_of, place_of

# What a function imports from any other subpackage, such as dsp, is a feature beyond reading and writing.
_READING_AND_WRITING = ("model", "wire", "io", "formats")


class Source(NamedTuple):
    """This is the text of a module before its imports are rewritten."""

    text: str
    is_package: bool = False
    folder: Traversable | None = None
    """The folder that the module was read from, unless it is generated."""


class Module(NamedTuple):
    """This is one module of a standalone package."""

    name: str
    source: Source
    tree: ast.Module
    imports: list[Import]

    @property
    def folder(self) -> tuple[str, ...]:
        """Return the path of the module's folder in the package."""
        return place_of(self.name) if self.source.is_package else place_of(self.name)[:-1]

    @property
    def path(self) -> str:
        """Return the path of the module's file in the package."""
        stem = "__init__" if self.source.is_package else place_of(self.name)[-1]
        return "/".join((*self.folder, f"{stem}.py"))

    def data_files(self) -> Iterator[tuple[str, bytes]]:
        """Yield the path and the content of each file beside the module whose name is in its source."""
        texts = {node.value for node in ast.walk(self.tree) if isinstance(node, ast.Constant)}
        for file in self.source.folder.iterdir() if self.source.folder else ():
            if file.name in texts and file.is_file() and not file.name.endswith(".py"):
                yield "/".join((*self.folder, file.name)), file.read_bytes()


def parsed(name: str, source: Source) -> Module:
    tree = ast.parse(source.text)
    return Module(name, source, tree, list(imports_of(name, tree)))


def is_left_out(found: Import) -> bool:
    """Say whether an import is of a feature of ecgc that a standalone package does without."""
    if not (found.is_own and found.is_deferred and found.names):
        return False
    subpackages = place_of(found.module)[:1] or found.names
    return not any(name in _READING_AND_WRITING or name.startswith("_") for name in subpackages)


def reachable(generated: Mapping[str, Source], replacements: Mapping[str, Source]) -> dict[str, Module]:
    """Return the generated modules and all that they import, directly or not, sorted by name.

    Each of the `replacements` takes the place of the run-time module of its name, if that is imported.
    """
    modules: dict[str, Module] = {}
    waiting, seen = list(generated), set[str]()
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        # A name without a source is a function or class that was taken from a module.
        if source := generated.get(name) or replacements.get(name) or _installed(name):
            module = modules[name] = parsed(name, source)
            waiting.append(name.rpartition(".")[0] or name)
            for found in module.imports:
                if found.is_own and not is_left_out(found):
                    waiting += [found.module, *(f"{found.module}.{taken}" for taken in found.names)]
    return dict(sorted(modules.items()))


def _installed(module: str) -> Source | None:
    """Read a module of the installed ecgc, without importing it."""
    package, *path = module.split(".")
    if package != RUNTIME or not (parent := resources.files(RUNTIME).joinpath(*path[:-1])).is_dir():
        return None
    # The names are compared here, since some file systems would take the class Record for record.py.
    entries = {entry.name: entry for entry in parent.iterdir()}
    if (folder := entries.get(path[-1])) and folder.joinpath("__init__.py").is_file():
        return Source(folder.joinpath("__init__.py").read_text(encoding="utf-8"), True, folder)
    file = entries.get(f"{path[-1]}.py")
    return Source(file.read_text(encoding="utf-8"), False, parent) if file else None
