"""This pass checks that reading can make each item of the record, such as an annotation with its sample."""

from __future__ import annotations

from collections.abc import Iterator

from ecgc_compiler.diagnostics import Diagnostic, Diagnostics, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Items, Key, Place
from ecgc_compiler.ir.spec import Spec


def check_needed_parts(spec: Spec, diagnostics: Diagnostics) -> None:
    links = [link for link in spec.links if not link.write_only and link.meaning.root == "record"]
    given = {path for link in links for path in _given(link.meaning)}
    for link in links:
        for path in _needed(link.meaning):
            if path not in given:
                given.add(path)
                names = [key for key in path[1:] if isinstance(key, str)]
                message = f"each item of '{'.'.join(names[:-1])}' needs its '{names[-1]}'"
                suggestion = (
                    f"bind a field or a fixed value to '{'.'.join(names)}', with the same 'where' and index"
                )
                # A spec of language 1 has to go on compiling, and it reads the files that have no such item.
                if spec.meta.language > 1:
                    diagnostics.add(SpecError(link.at, message, suggestion))
                else:
                    spec.warnings.append(Diagnostic(link.at, message, suggestion, "warning"))


def _given(place: Place) -> Iterator[tuple[Key, ...]]:
    yield place.keys
    for step in place.lineage:
        if isinstance(items := step.keys[-1], Items):
            yield from ((*step.keys, name) for name, _ in items.where)


def _needed(place: Place) -> Iterator[tuple[Key, ...]]:
    for step in place.lineage[1:-1]:
        if isinstance(kind := ir.present(step.declared), ir.Object):
            yield from ((*step.keys, name) for name, part in kind.attributes.items() if part.default is None)
