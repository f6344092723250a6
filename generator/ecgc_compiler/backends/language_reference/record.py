"""This module writes the page of the paths that a field can be bound to."""

from __future__ import annotations

import dataclasses
import itertools
import re
import typing
from collections.abc import Iterator
from typing import Any, NamedTuple

from ecgc import model, wire
from ecgc.wire import serieswise
from ecgc_compiler.backends import markdown
from ecgc_compiler.backends.language_reference.docstrings import attribute_docs, prose
from ecgc_compiler.backends.language_reference.types import in_words, units
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.spec import WAVEFORMS
from ecgc_compiler.semantics.python_types import from_annotation

# No key converts to these, so they need `scale`.
_OTHER_UNITS = {"uv_per_s": "uV/s", "uv_ms": "uV x ms", "deg": "degrees"}
_UNKNOWN = re.compile(r"Whatever [^.]* is None[^.]*\.")
_INTRODUCTION = """\
`bind` takes one of these paths, as in `bind: patient.last_name`. A `write` expression can use them too.

- The unit is that of the Record. Say with `unit` which one the file has, and ecgc converts. Degrees and \
compound units need `scale` instead.
- Where a path lists the values that it allows, an `enum` leads from the file's codes to those.
- A path can run through a list. A field that repeats, or that lies in a type that repeats, makes one item \
each time. `[0]` after the list's name, in quotes, addresses one item: `"statements[0].text"`.
- A part in bold must be bound if anything else of its list is.
- A field with `time` can be bound to `acquisition` or `report` as a whole."""
_SIGNALS = """\
Each of these is a part of `rhythm`, of `median`, of each item of `groups`, and of any further waveform \
that is named under `signals`. A signal needs its samples, a rate and a gain. \
The [guide](../../spec-samples.md#signals) has examples."""
_OTHER_PATHS = [
    ("`options.NAME`", "The field records which choice of that write option the file was made with."),
    ("`encoding`", "The field has an `enum` of character sets, and governs all text of the file."),
    ("`NAME`", "The field gives that entry of `values` its value, usually for a pipeline."),
]


class Part(NamedTuple):
    """One path that a spec can name."""

    path: str
    type: ir.Type
    doc: str
    is_needed: bool
    is_settable: bool


def blocks() -> Iterator[str]:
    shown: dict[tuple[type, str], str] = {}
    yield from ("# Bind paths", _INTRODUCTION, "## Signals", _SIGNALS)
    yield from _sections(wire.Signal, "rhythm", shown)
    yield "## The Record"
    for name, hint in typing.get_type_hints(model.Record).items():
        if name in _attributes(model.Record) and name not in WAVEFORMS and (cls := _class_in(hint)):
            yield from _titled(cls, name, attribute_docs(model.Record)[name], from_annotation(hint), shown)
    yield "## Series"
    yield (
        "A format whose recordings each have their own marks and measurements binds `series` in place of the "
        "signals. The [guide](../../spec-samples.md#series) says how they become one record."
    )
    yield from _titled(serieswise.Series, "series", "", ir.ListOf(from_annotation(serieswise.Series)), shown)
    yield "## Tracks"
    yield (
        'Where each channel has its own rate or coding, declare `tracks: {type: "list[Track]"}` or '
        '`segments: {type: "list[Segment]"}` under `values`, and bind fields to its parts. '
        "A [pipeline](../../spec-pipelines.md#channels-with-their-own-rate-or-coding) "
        "leads from there to `groups`."
    )
    for cls, name in ((wire.Track, "tracks"), (wire.Segment, "segments")):
        yield from _titled(cls, name, "", ir.ListOf(from_annotation(cls)), shown)
    yield "## Options and values"
    yield from markdown.table(("Path", "Meaning"), _OTHER_PATHS)


def _attributes(cls: type) -> dict[str, ir.Attribute]:
    found = from_annotation(cls)
    assert isinstance(found, ir.Object)
    return found.attributes


def _class_in(hint: Any) -> type | None:
    """Return the class with parts of its own that an annotation names, perhaps as the item of a list."""
    if hint is model.Annotations:
        return model.Annotation
    if isinstance(hint, type) and dataclasses.is_dataclass(hint) and hint is not wire.Blob:
        return hint
    return next(filter(None, map(_class_in, typing.get_args(hint))), None)


def _titled(
    cls: type, path: str, doc: str, kind: ir.Type, shown: dict[tuple[type, str], str]
) -> Iterator[str]:
    yield f"### `{path}`"
    is_list = isinstance(ir.present(kind), ir.ListOf)
    # The first sentence of a class says what `doc` does.
    further = _UNKNOWN.sub("", prose(cls).partition(". ")[2]).strip() if doc else prose(cls)
    yield " ".join(filter(None, (doc, further, "This is a list." * is_list)))
    yield from _sections(cls, path, shown)


def _sections(cls: type, path: str, shown: dict[tuple[type, str], str]) -> Iterator[str]:
    """List the parts of a class, and then those of the classes in it. Each attribute is described once."""
    hints, docs = typing.get_type_hints(cls), attribute_docs(cls)
    parts, inner, repeated = [], [], dict[str, list[str]]()
    for name, attribute in _attributes(cls).items():
        owner = next(base for base in reversed(cls.__mro__) if name in {*vars(base), *_declared(base)})
        if (first := shown.setdefault((owner, name), path)) != path:
            repeated.setdefault(first, []).append(name)
        elif holder := _class_in(hints.get(name)):
            inner.append((holder, f"{path}.{name}", docs.get(name, ""), attribute.type))
        else:
            is_needed = attribute.settable and attribute.default is None
            parts.append(
                Part(f"{path}.{name}", attribute.type, docs.get(name, ""), is_needed, attribute.settable)
            )
    yield from markdown.table(("Path", "Type", "Unit", "Meaning"), _rows(parts))
    for first, names in repeated.items():
        yield f"It has these parts, as `{first}` does: {', '.join(map(markdown.code, names))}."
    for each in inner:
        yield from _titled(*each, shown)


def _declared(cls: type) -> dict[str, Any]:
    return dict(vars(cls).get("__annotations__", {}))


def _rows(parts: list[Part]) -> Iterator[markdown.Row]:
    """Neighbours of which all is said alike share a row."""

    def said(part: Part) -> tuple[str, str, str]:
        note = "" if part.is_settable else " It is only for expressions."
        return in_words(part.type), _unit(part.path), markdown.cell(part.doc and part.doc + note)

    for cells, run in itertools.groupby(parts, said):
        yield ", ".join(f"**`{part.path}`**" if part.is_needed else f"`{part.path}`" for part in run), *cells


def _unit(path: str) -> str:
    symbols = _OTHER_UNITS | {symbol.lower(): symbol for sizes in units().values() for symbol in sizes}
    return next((symbol for ending, symbol in symbols.items() if path.endswith(f"_{ending}")), "")
