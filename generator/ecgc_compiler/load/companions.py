"""This module loads a spec's companions: the files that have the main one's stem and another extension."""

from __future__ import annotations

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.spec import Companion, Spec
from ecgc_compiler.load.layout import load_field
from ecgc_compiler.load.nodes import Node
from ecgc_compiler.load.options import load_extension

_OF_A_PLACE = ("size", "pos", "if", "contents", "padding", "align", "checksum", "length_of", "derive")
_UNSIZED_TYPES = ("bytes", "data", "str")


def load_companion(node: Node, spec: Spec, diagnostics: Diagnostics) -> None:
    """One with an `id` is a field of the root. Any other is a recording of its own, which holds a part."""
    if not node.has("id"):
        spec.companions.append(_holding_a_part(node))
        return
    field = _filling_a_file(node, diagnostics)
    if not spec.meta.extensions:
        message = f"nothing says which file the {field.extension} file is the companion of"
        raise SpecError(node.at, message, "add the main file's 'extensions' under meta")
    if field.extension in (*spec.meta.extensions, *(other.extension for other in spec.companion_fields)):
        message = f"two of the recording's files would end in {field.extension}"
        raise SpecError(node.at, message, "give each its own extension")
    spec.root.fields.append(field)
    spec.meta.reached_from = tuple(dict.fromkeys((*spec.meta.reached_from, str(field.extension))))


def _filling_a_file(node: Node, diagnostics: Diagnostics) -> Field:
    keys = node.keys("companion_field")
    for key in filter(keys.__contains__, _OF_A_PLACE):
        message = f"a companion fills its file, so it has no '{key}'"
        raise SpecError(
            keys[key].at, message, "give it a type of the spec, and use the key on a field of that"
        )
    field = load_field(keys, False, diagnostics)
    field.extension = load_extension(keys["extension"])
    field.may_be_missing, field.optional = field.optional, False
    if field.type_name and field.type_name.text in _UNSIZED_TYPES:
        field.size = "rest"
    return field


def _holding_a_part(node: Node) -> Companion:
    keys = node.keys("companion")
    if "holds" not in keys:
        suggestion = "give it an 'id' and a 'type' like any field, or say which part of a record it 'holds'"
        raise SpecError(node.at, "nothing says what is in this companion", suggestion)
    return Companion(
        extension=load_extension(keys["extension"]),
        holds=keys["holds"].name(),
        options={key.name(): value.scalar() for key, value in keys.pairs("options")},
        format=keys.prose("format") or None,
        extension_option=keys.name("extension_option"),
        defaults={key.identifier(): value.name() for key, value in keys.pairs("read_options")},
    )
