"""This pass checks the subfields of each field that is a time, a text of several values or a document."""

from __future__ import annotations

from ecgc_compiler.diagnostics import Diagnostics
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.semantics.subfields import resolve_field_subfields


def resolve_subfields(spec: Spec, diagnostics: Diagnostics) -> None:
    for struct in (*spec.ordered, *spec.embedded):
        for field in struct.fields:
            if field.kind != "faulty":
                with diagnostics.collect():
                    resolve_field_subfields(spec, field)
