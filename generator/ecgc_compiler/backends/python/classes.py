"""This module describes the dataclasses of a parse tree, with their docstrings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from ecgc_compiler.backends.code import Definition, annotation, call, literal
from ecgc_compiler.ir.binding import Enum
from ecgc_compiler.ir.defaults import blank_item
from ecgc_compiler.ir.expressions import Name, Value
from ecgc_compiler.ir.layout import Field, Struct
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import ListOf, Maybe

_NEW_LIST = "dataclasses.field(default_factory=list)"
_MIN_SHARED_SENTINELS = 4
"""If so many fields have the same `absent` values, the class's docstring gives them once."""
_UNIT_WORDS = {
    "uV": "microvolts", "nV": "nanovolts", "mV": "millivolts", "V": "volts",
    "s": "seconds", "us": "microseconds", "ms": "milliseconds", "min": "minutes", "h": "hours",
    "Hz": "hertz", "cHz": "hundredths of a hertz", "kHz": "kilohertz",
    "cm": "centimetres", "mm": "millimetres", "m": "metres", "in": "inches",
    "kg": "kilograms", "g": "grams", "lb": "pounds", "oz": "ounces",
    "per_uV": "counts per microvolt", "per_mV": "counts per millivolt", "per_V": "counts per volt",
}  # fmt: skip


@dataclass(frozen=True)
class Class:
    """What the template needs to write one dataclass."""

    name: str
    bases: str
    doc: str
    fields: list[Definition]


def describe_class(spec: Spec, struct: Struct) -> Class:
    """Return the dataclass of a type. It has a docstring only if there is something to say."""
    stored = [field for field in struct.fields if field.kind != "magic"]
    counts = Counter(field.conversion.absent for field in stored if field.conversion.absent)
    usual = next((absent for absent, count in counts.most_common(1) if count >= _MIN_SHARED_SENTINELS), ())
    fields = [_describe_field(field, usual) for field in stored]
    if struct.pointers:
        kind = annotation(struct.object.attributes["unknown"].type)
        fields.append(
            Definition("unknown", _NEW_LIST, kind, "These are the parts that the spec does not name.")
        )
    for given in spec.read_options.values() if struct is spec.root else ():
        default = call("dataclasses.field", default="None", compare="False")
        kind = annotation(struct.object.attributes[given.id].type)
        fields.append(
            Definition(given.id, default, kind, f"The caller gives this, as the file does not. {given.doc}")
        )
    doc = " ".join(filter(None, [struct.doc, _shared_sentinels(stored, usual) if usual else ""]))
    return Class(struct.object.python, _bases(spec, struct), doc, fields)


def _bases(spec: Spec, struct: Struct) -> str:
    if struct.in_document:
        is_root = struct is spec.root or (struct in spec.embedded and struct not in spec.structs.values())
        return "documents.Root" if is_root else "documents.Element"
    if struct.keyed:
        return "wire.Tagged" if struct.tags else "wire.Pointed"
    return "wire.Tree" if struct is spec.root else "wire.Node, Generic[T]" if struct.is_frame else "wire.Node"


def _describe_field(field: Field, usual_absent: tuple[Value, ...]) -> Definition:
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
    return Definition(field.id, default, kind, " ".join(filter(None, _notes(field, usual_absent))))


def _listed(words: Iterable[str], conjunction: str) -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def _no_value(absent: tuple[Value, ...]) -> str:
    return f"{_listed(map(repr, absent), 'or')} stands for no value"


def _shared_sentinels(fields: list[Field], absent: tuple[Value, ...]) -> str:
    """Say which fields have these `absent` values, by naming them or, if they are fewer, the others."""
    having = [f"`{field.id}`" for field in fields if field.conversion.absent == absent]
    others = [f"`{field.id}`" for field in fields if field.conversion.absent != absent]
    if len(having) <= len(others):
        return f"In {_listed(having, 'and')}, {_no_value(absent)}."
    exceptions = f" but {_listed(others, 'and')}" if others else ""
    return f"In every field{exceptions}, {_no_value(absent)}."


def _key_note(field: Field) -> str | None:
    if field.entry:
        return f"It has an entry for each of the keys {field.keys[0]!r} to {field.keys[-1]!r} in the file."
    letters = field.key_name.text if field.key_name and isinstance(field.key, int) else None
    return None if field.key is None else f"Its key is {letters or repr(field.key)}."


def _notes(field: Field, usual_absent: tuple[Value, ...]) -> list[str | None]:
    """Return the spec's own words on a field, and a sentence for what each other key says of it."""
    conversion = field.conversion
    meanings = conversion.enum.meanings if isinstance(conversion.enum, Enum) else {}
    codes = [
        f"{code!r} means {meaning!s}"
        for code, meaning in meanings.items()
        if meaning and str(code) != str(meaning)
    ]
    symbol = conversion.unit.text if isinstance(conversion.unit, Name) else None
    unit = symbol and _UNIT_WORDS.get(symbol, f"the unit {symbol}")
    unset = field.checksum.unset if field.checksum else None
    return [
        field.doc,
        _key_note(field),
        field.extension and f"It fills the {field.extension} file.",
        f"It is in {unit}." if unit else None,
        f"{_listed(codes, 'and')}." if codes else None,
        f"{_no_value(conversion.absent)}." if conversion.absent not in ((), usual_absent) else None,
        f"It is there only if `{field.condition.text}`." if field.condition else None,
        "It is read, but never written." if field.part and field.part.view else None,
        "`build` works it out." if field.derived and unset is None else None,
        None if unset is None else f"`build` works it out, unless it is {unset}.",
        "This padding is kept while it still fits." if field.kind == "padding" else None,
    ]
