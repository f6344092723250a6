"""This module infers the rules that detect a format whose spec states none."""

from __future__ import annotations

import itertools

from ecgc_compiler.ir.expressions import Formula
from ecgc_compiler.ir.spec import DetectRule, Spec


def implied_rules(spec: Spec) -> list[DetectRule]:
    """By the root element or the magic number that it starts with, or else by its extension."""
    root = spec.document.settings.get("root") if spec.document else None
    magic = b"".join(itertools.takewhile(bool, (field.contents or b"" for field in spec.root.fields)))
    if root:
        when = f"root() == {root!r}"
    elif len(magic) > 1:
        when = f"text(0, {len(magic)}) == {magic.decode('latin-1')!a}"
    elif spec.meta.extensions:
        when = f"_extension in {list(spec.meta.extensions)!r}"
    else:
        return []
    return [DetectRule(Formula(when, spec.meta.at, exact_columns=False), None, weak=not (root or magic[1:]))]
