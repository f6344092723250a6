"""This module generates the table that says what becomes of each field of a format."""

from __future__ import annotations

from collections import defaultdict

from ecgc_compiler.backends.code import Function, Module, call, literal, tuple_of
from ecgc_compiler.backends.python.constants import table_constant
from ecgc_compiler.backends.python.documents import write_members
from ecgc_compiler.backends.python.subfields import subfields_constant
from ecgc_compiler.ir.accounting import FieldUse
from ecgc_compiler.ir.expressions import Name
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import TextSubfields
from ecgc_compiler.passes.account_fields import dependency

_MAX_BARE_LENGTH = 60
"""Longer text goes into a call, where it can have a line of its own."""


def write_account(spec: Spec, module: Module) -> str:
    """Define the function that lists the uses, and return the source of the format's account."""
    parts: dict[str, list[str]] = defaultdict(list)
    for path, use in spec.uses.items():
        outer, _, name = path.rpartition(".")
        parts[outer].append(f"{literal(name)}: {_use_source(spec, module, use)}")
    entries = (f"{literal(outer)}: {{{', '.join(uses)}}}" for outer, uses in parts.items())
    function = Function("_uses", "dict[str, dict[str, wire.Use | str]]")
    function.doc = "Return the use of each field by the part that it lies in. Text is what it is read into."
    function.add(f"return {{{', '.join(entries)}}}")
    declared = spec.declared_paths
    dependent = [
        f"{dependency(spec, part)!r}: {_texts(paths)}" for part, paths in declared.depends_on.items()
    ]
    has_documents = spec.document or any(map(_is_document, spec.uses.values()))
    return call(
        "documents.Account" if has_documents else "wire.Account",
        module.helper(function),
        members=write_members(spec, spec.document, module, spec.root) if spec.document else None,
        structure=_texts(declared.structure) if declared.structure else None,
        depends_on=f"{{{', '.join(dependent)}}}" if dependent else None,
    )


def _is_document(use: FieldUse) -> bool:
    splitting = use.subfields.splitting if use.subfields else None
    return bool(splitting and isinstance(splitting.subfields, TextSubfields) and splitting.subfields.document)


def _texts(names: tuple[Name, ...]) -> str:
    return tuple_of(literal(name.text) for name in names)


def _use_source(spec: Spec, module: Module, use: FieldUse) -> str:
    gives = [literal(" ".join(use.gives))] if use.gives else []
    if gives and use == FieldUse(use.gives) and len(gives[0]) <= _MAX_BARE_LENGTH:
        return gives[0]
    splitting = use.subfields.splitting if use.subfields else None
    settings = {
        "needs": " ".join(use.needs),
        "depends_on": " ".join(use.depends_on),
        "blank": use.blank,
        "only": use.only,
        "after": " ".join(use.after),
        "conditional": use.conditional,
        "is_test": use.is_test,
        "by_codec": use.by_codec,
    }
    return call(
        "wire.Use",
        *gives,
        structure=None if use.structure is None else str(use.structure),
        **{name: literal(value) for name, value in settings.items() if value},
        codes=table_constant(spec, module, use.codes) if use.codes else None,
        subfields=subfields_constant(spec, module, splitting) if splitting else None,
    )
