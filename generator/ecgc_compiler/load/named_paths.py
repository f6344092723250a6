"""This module loads the constants that name a path, and spells them out wherever a member uses one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from ecgc_compiler.diagnostics import Diagnostics, SpecError, unknown
from ecgc_compiler.ir.expressions import Name
from ecgc_compiler.ir.layout import Part, Struct
from ecgc_compiler.ir.spec import NamedPath, Spec
from ecgc_compiler.ir.subfields import TextSubfields
from ecgc_compiler.load.nodes import Node

# What stands in single quotes is matched only in order to be passed over.
_USE = re.compile(r"'[^']*'|\$(\w+)(?:\(([^()]*)\))?")


def load_named_path(name: str, node: Node) -> NamedPath:
    keys = node.keys("named_path")
    return NamedPath(keys["at"].name(), tuple(param.identifier() for param in keys.each("params")))


def spell_out_paths(spec: Spec, diagnostics: Diagnostics) -> None:
    """A spec that names no path may have a `$` in its paths, as JSON's keys do."""
    for struct in (spec.root, *spec.structs.values()) if spec.paths else ():
        for part in _parts(struct):
            with diagnostics.collect():
                part.path = Name(_spelled_out(part.path, spec.paths, {}, ()), part.path.at)


def _parts(struct: Struct) -> Iterator[Part]:
    for field in struct.fields:
        if field.part:
            yield field.part
        if isinstance(subfields := field.conversion.subfields, TextSubfields):
            yield from _parts(subfields.struct)


def _spelled_out(
    path: Name, paths: Mapping[str, NamedPath], arguments: Mapping[str, str], within: tuple[str, ...]
) -> str:
    def replacement(use: re.Match[str]) -> str:
        name, listed = use.groups()
        if name is None:
            return use[0]
        if name in arguments and listed is None:
            return arguments[name]
        if name not in paths:
            raise unknown(path.at, "named path", name, [*paths, *arguments])
        if name in within:
            raise SpecError(path.at, f"the path '{name}' is part of itself", f"remove this ${name}")
        named, texts = paths[name], listed.split(",") if listed else []
        if len(texts) != len(named.params):
            example = f"${name}({', '.join(named.params)})".removesuffix("()")
            message = f"the path '{name}' takes {len(named.params)} texts"
            raise SpecError(path.at, message, f"write it like {example}")
        given = (_USE.sub(replacement, text.strip()) for text in texts)
        return _spelled_out(named.path, paths, dict(zip(named.params, given, strict=True)), (*within, name))

    return _USE.sub(replacement, path.text)
