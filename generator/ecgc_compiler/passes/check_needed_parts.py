"""This pass checks that reading can make each item of the record, such as an annotation with its sample."""

from __future__ import annotations

from collections.abc import Iterator

from ecgc_compiler.diagnostics import Diagnostic, Diagnostics, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Items, Place
from ecgc_compiler.ir.spec import Spec


def check_needed_parts(spec: Spec, diagnostics: Diagnostics) -> None:
    links = [link for link in spec.links if not link.write_only and link.meaning.root == "record"]
    given = {path for link in links for path in _given(link.meaning)}
    for link in links:
        for path in _needed(link.meaning):
            if path not in given:
                given.add(path)
                message = f"each item of '{'.'.join(path[1:-1])}' needs its '{path[-1]}'"
                suggestion = f"bind a field or a fixed value to '{'.'.join(path[1:])}'"
                # A spec of language 1 has to go on compiling, and it reads the files that have no such item.
                if spec.meta.language > 1:
                    diagnostics.add(SpecError(link.at, message, suggestion))
                else:
                    spec.warnings.append(Diagnostic(link.at, message, suggestion, "warning"))


def _names(place: Place) -> tuple[str, ...]:
    return tuple(key for key in place.keys if isinstance(key, str))


def _given(place: Place) -> Iterator[tuple[str, ...]]:
    yield _names(place)
    for step in place.lineage:
        if isinstance(items := step.keys[-1], Items):
            yield from ((*_names(step), name) for name, _ in items.where)


def _needed(place: Place) -> Iterator[tuple[str, ...]]:
    for step in place.lineage[1:-1]:
        if isinstance(kind := ir.present(step.declared), ir.Object):
            yield from (
                (*_names(step), name) for name, part in kind.attributes.items() if part.default is None
            )
