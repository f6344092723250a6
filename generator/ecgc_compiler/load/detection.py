"""This module infers the rules that detect a format whose spec states none."""

from __future__ import annotations

import itertools

from ecgc.wire.documents.json import Json
from ecgc_compiler.ir.expressions import Formula
from ecgc_compiler.ir.spec import DetectRule, Spec


def implied_rules(spec: Spec) -> list[DetectRule]:
    """By the root element or the magic number that it starts with, by its keys, or else by its extension."""
    if spec.document and isinstance(spec.document.syntax, Json) and (rules := _by_members(spec)):
        return rules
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


def _by_members(spec: Spec) -> list[DetectRule]:
    """JSON has no magic number, and its keys come in any order, perhaps behind more than detection sees.

    A file that shows all of two or more needed members is sure. One that shows any is tried last.
    """
    paths = {field: f"has({field.part.path.text!r})" for field in spec.root.fields if field.part}
    needed = [test for field, test in paths.items() if field.essential or field.repeat] or list(
        paths.values()
    )
    rules = {" and ".join(needed): False} if needed[1:] else {}
    if needed:
        extensions = list(spec.meta.extensions)
        rules[f"_extension in {extensions!r} and " * bool(extensions) + f"({' or '.join(needed)})"] = True
    return [
        DetectRule(Formula(when, spec.meta.at, exact_columns=False), None, weak, is_implied=True)
        for when, weak in rules.items()
    ]
