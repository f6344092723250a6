"""This module writes the page of types, units, checksums and shared code tables."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import yaml

from ecgc.wire.binary.checksums import ALGORITHMS, PARAMETERS
from ecgc_compiler.backends import markdown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.language.vocabulary import PLAIN_LOADER, language_file
from ecgc_compiler.load import builtin_specs
from ecgc_compiler.semantics.checksums import described
from ecgc_compiler.semantics.python_types import LEAD

_WORDS: dict[ir.Type, str] = {
    ir.INT: "whole number",
    ir.FLOAT: "number",
    ir.BOOL: "true or false",
    ir.TEXT: "text",
    ir.DATA: "data",
    LEAD: "lead name",
}


def in_words(kind: ir.Type) -> str:
    """Name a type for an author, with the values that it allows."""
    kind = ir.present(kind)
    if isinstance(kind, ir.ListOf):
        return f"list of {in_words(kind.item)}"
    if choices := ir.choices_of(kind):
        return f"one of {', '.join(map(markdown.code, choices))}"
    return _WORDS.get(kind) or str(kind)


def codes(listed: str) -> str:
    """Set each of several names or calls, which have commas between them, as code."""
    return ", ".join(map(markdown.code, re.findall(r"(?:[^,( ][^,(]*(?:\(.*?\))?)", listed)))


@cache
def _common() -> dict[str, Any]:
    paths = sorted((builtin_specs() / "common").glob("*.yaml"))
    return {path.stem: yaml.load(path.read_text(encoding="utf-8"), PLAIN_LOADER) for path in paths}


def units() -> dict[str, dict[str, str]]:
    """Return the size of each unit that every spec has, by its dimension."""
    return dict(_common()["units"]["units"])


def blocks() -> Iterator[str]:
    yield "# Types and units"
    for kind, owner in (("field", "a field of a binary layout"), ("member", "a member of a document")):
        yield f"## Types of {kind}s"
        yield f"The `type` of {owner} is one of these, or a type under the spec's own `types`."
        listed = language_file("built_in")[f"{kind} types"]
        yield from markdown.table(("Type", "Meaning"), ((codes(name), doc) for name, doc in listed.items()))
    yield "[Sample codings](../../spec-samples.md#sample-codings) has the further keys of an array."
    yield "## Units"
    yield (
        "`unit` takes these symbols, and the top-level key `units` adds further ones. An interval also "
        "converts to a rate, and a sensitivity, which is counts for a voltage, to a gain."
    )
    rows = ((dimension.capitalize(), codes(", ".join(sizes))) for dimension, sizes in units().items())
    yield from markdown.table(("Dimension", "Units"), rows)
    yield "## Checksums"
    yield (
        "`algorithm` is `crc`, `sum` or `xor` with [parameters](../../spec-layout.md#checksums), or one of "
        "these names. The check value is the checksum of the characters `123456789`, as catalogues list it."
    )
    yield from markdown.table(("Name", "Parameters", "Check value"), map(_checksum, ALGORITHMS))
    yield "## Shared code tables"
    yield "After `imports: [common/leads]` a field can have `enum: lead_codes`, and so on."
    yield from markdown.table(("Import", "Table", "Meaning", "Its first codes"), _code_tables())


def _checksum(name: str) -> markdown.Row:
    stated = described(PARAMETERS[name]) if name in PARAMETERS else "It takes none."
    return f"`{name}`", stated, f"`{ALGORITHMS[name].compute(b'123456789'):#x}`"


def _code_tables() -> Iterator[markdown.Row]:
    for file, content in _common().items():
        for name, table in content.get("enums", {}).items():
            first = ", ".join(f"{code}: {meaning}" for code, meaning in list(table["values"].items())[:5])
            doc = markdown.prose(table.get("doc", "").strip())
            yield (
                f"[`common/{file}`](../../../specs/common/{file}.yaml)",
                f"`{name}`",
                doc,
                markdown.code(first),
            )
