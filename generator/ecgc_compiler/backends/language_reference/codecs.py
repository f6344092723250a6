"""This module writes the page of functions and codecs."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

from ecgc_compiler.backends import markdown
from ecgc_compiler.backends.language_reference.docstrings import entries, prose
from ecgc_compiler.backends.language_reference.types import codes, in_words
from ecgc_compiler.ir import types as ir
from ecgc_compiler.language.vocabulary import language_file
from ecgc_compiler.load import builtin_specs
from ecgc_compiler.semantics.codec_names import is_older, shipped_codecs
from ecgc_compiler.semantics.codecs import functions_of, signature
from ecgc_compiler.semantics.python_types import from_annotation

_CODECS = """\
A codec is a step under `via`, on a field or in a [pipeline](../../spec-pipelines.md), and works in both \
directions. Its parameters stand beside its name, as in `{codec: deflate, wrapper: gzip}`, and its further \
results go under `gives`. A codec that takes several fields stands under the `via` of their type. \
An expression calls a codec's function with its arguments in order, as in \
`free_text.at_start(_head, "ECG")`."""


def blocks() -> Iterator[str]:
    built_in = language_file("built_in")
    yield "# Codecs and functions"
    yield "[Expressions](../../spec-language.md#expressions) use functions and names, and `via` codecs."
    for title in ("functions", "names"):
        yield f"## Built-in {title}"
        rows = ((codes(name), doc, where) for name, (where, doc) in built_in[title].items())
        yield from markdown.table((title[:-1].capitalize(), "Meaning", "Where it can stand"), rows)
    names = [name for name in shipped_codecs() if not is_older(name)]
    formats = {path.stem for path in builtin_specs().glob("*.yaml")}
    special = [name for name in names if name.partition("_")[0] in formats]
    chapters = {
        "Codecs": (_CODECS, [name for name in names if name not in special]),
        "Codecs of one format": ("These hold the compression or the container of a shipped format.", special),
    }
    for title, (introduction, listed) in chapters.items():
        yield from (f"## {title}", introduction, ", ".join(f"[`{name}`](#{name})" for name in listed))
        for name in listed:
            yield from _codec(name, import_module(shipped_codecs()[name]))


def _codec(name: str, module: ModuleType) -> Iterator[str]:
    yield from (f"### `{name}`", prose(module))
    if hasattr(module, "decode"):
        directions = {"reading": module.decode, "writing": module.encode}
        yield "\n".join(f"- {_direction(*each)}" for each in directions.items())
        yield from markdown.table(
            ("Parameter", "Type", "Default", "Used on", "Meaning"), _parameters(directions)
        )
    functions = {f"{name}.{key}": each for key, each in functions_of(module).items()}
    rows = (_function(key, each) for key, each in functions.items() if not is_older(key))
    yield from markdown.table(("Function", "Arguments", "Result", "Meaning"), rows)
    for cls in vars(module).values():
        if dataclasses.is_dataclass(cls) and cls.__module__ == module.__name__:
            kind = from_annotation(cls)
            if isinstance(kind, ir.Object) and kind.name[0] != "_":
                parts = _typed({key: part.type for key, part in kind.attributes.items()})
                yield f"A value or constant of the type `{name}.{kind.name}` has {parts}."


def _typed(types: dict[str, ir.Type]) -> str:
    return ", ".join(f"`{name}` ({in_words(kind)})" for name, kind in types.items())


def _direction(direction: str, function: Any) -> str:
    found = signature(function)
    text = f"{direction.capitalize()} takes {_typed(found.data)}"
    if direction == "reading":
        text += f", and returns {in_words(found.result)}"
    further = f" Its further results are {_typed(found.adjusts)}." if found.adjusts else ""
    return f"{text}.{further} {prose(function)}".rstrip()


def _parameters(directions: dict[str, Any]) -> Iterator[markdown.Row]:
    docs = entries(directions["writing"]) | entries(directions["reading"])
    for name in dict.fromkeys(key for each in directions.values() for key in signature(each).parameters):
        users = {way: each for way, each in directions.items() if name in signature(each).parameters}
        function = next(iter(users.values()))
        is_needed = any(name in signature(each).required for each in users.values())
        default = (
            "must be given" if is_needed else _spelled(inspect.signature(function).parameters[name].default)
        )
        kind = in_words(signature(function).parameters[name])
        yield f"`{name}`", kind, default, " and ".join(users), markdown.cell(docs.get(name, ""))


def _spelled(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return {True: "`true`", False: "`false`", None: "none"}[value]
    return markdown.code(list(value) if isinstance(value, tuple) else '""' if value == "" else value)


def _function(name: str, function: Any) -> markdown.Row:
    found = signature(function)
    return f"`{name}`", _typed(found.data), in_words(found.result), markdown.cell(prose(function))
