"""The dataclasses of a parse tree."""

from __future__ import annotations

from dataclasses import dataclass

from ecgc_compiler.backends.code import Definition, annotation, call, literal
from ecgc_compiler.ir.binding import Enum
from ecgc_compiler.ir.defaults import blank_item
from ecgc_compiler.ir.layout import Field, Struct
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import ListOf, Maybe

_NEW_LIST = "dataclasses.field(default_factory=list)"


@dataclass(frozen=True)
class Class:
    name: str
    bases: str
    doc: str
    fields: list[Definition]


def describe_class(spec: Spec, struct: Struct) -> Class:
    fields = [_describe_field(field) for field in struct.fields if field.kind != "magic"]
    if struct.pointers:
        kind = annotation(struct.object.attributes["unknown"].type)
        fields.append(Definition("unknown", _NEW_LIST, kind, "The parts that the spec does not name."))
    for given in spec.read_options.values() if struct is spec.root else ():
        default = call("dataclasses.field", default="None", compare="False")
        kind = annotation(struct.object.attributes[given.id].type)
        fields.append(
            Definition(given.id, default, kind, f"Given by the caller, and not stored. {given.doc}")
        )
    doc = struct.doc or f"The type `{struct.id}` of the spec."
    return Class(struct.object.python, _bases(spec, struct), doc, fields)


def _bases(spec: Spec, struct: Struct) -> str:
    if struct.in_document:
        return "documents.Root" if struct is spec.root else "documents.Element"
    if struct.keyed:
        return "wire.Tagged" if struct.tags else "wire.Pointed"
    return "wire.Tree" if struct is spec.root else "wire.Node, Generic[T]" if struct.is_frame else "wire.Node"


def _describe_field(field: Field) -> Definition:
    kind, blank = annotation(field.type), blank_item(field)
    default = "" if blank is None else literal(blank)
    if isinstance(field.type, Maybe):
        default = "None"
    elif field.extension:
        default = "wire.UNREAD"
    elif field.checksum and field.checksum.unset is not None:
        kind, default = "int | None", "None"
    unequal = (
        field.derived or field.follows or field.kind == "padding" or bool(field.part and field.part.view)
    )
    if isinstance(field.type, ListOf):
        count = None if blank is None else fixed(field.count_formula)
        factory = f"lambda: [{default}] * {count}" if count else "list"
        default = call("dataclasses.field", default_factory=factory, compare="False" if unequal else None)
    elif unequal:
        default = call("dataclasses.field", default=default or None, compare="False")
    return Definition(field.id, default, kind, " ".join(filter(None, _notes(field))))


def _key_note(field: Field) -> str | None:
    if field.entry:
        return f"An entry for each of the keys {field.keys[0]!r} to {field.keys[-1]!r} that the file has."
    letters = field.key_name.text if field.key_name and isinstance(field.key, int) else None
    return None if field.key is None else f"Key {letters or repr(field.key)}."


def _notes(field: Field) -> list[str | None]:
    """The spec's own words on a field, and what its other keys say of the stored value."""
    conversion, enum = field.conversion, field.conversion.enum
    listed = isinstance(enum, Enum) and ", ".join(
        f"{code} {meaning!s}" for code, meaning in enum.meanings.items() if meaning
    )
    unset = field.checksum.unset if field.checksum else None
    return [
        _key_note(field),
        field.extension and f"It fills the {field.extension} file.",
        field.doc,
        "Only read." if field.part and field.part.view else None,
        f"In {conversion.unit.text}." if conversion.unit else None,
        f"Codes: {listed}." if listed else None,
        f"No value: {', '.join(map(repr, conversion.absent))}." if conversion.absent else None,
        f"There only if {field.condition.text}." if field.condition else None,
        "Worked out on building." if field.derived and unset is None else None,
        None if unset is None else f"Worked out on building, unless it is {unset}.",
        "Padding, kept while it still fits." if field.kind == "padding" else None,
    ]
