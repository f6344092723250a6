"""This module loads the keys `structure` and `depends_on`, which are about content that is not bound."""

from __future__ import annotations

from ecgc_compiler.ir.accounting import Declaration, DeclaredPaths
from ecgc_compiler.load.nodes import Keys


def load_declaration(keys: Keys) -> Declaration | None:
    if not (stated := keys.get("structure") or keys.get("depends_on")):
        return None
    structure = keys["structure"].boolean() if "structure" in keys else None
    return Declaration(stated.at, structure, tuple(node.name() for node in keys.each("depends_on")))


def load_declared_paths(keys: Keys) -> DeclaredPaths:
    return DeclaredPaths(
        tuple(node.name() for node in keys.each("structure")),
        {
            part.name(): tuple(node.name() for node in paths.one_or_more())
            for part, paths in keys.pairs("depends_on")
        },
    )
