"""This module checks the subfields of a stored value, and gives bindings a way to reach them."""

from __future__ import annotations

import re
from fractions import Fraction

from ecgc.wire.subfields import Moment
from ecgc.wire.subfields.patterns import IGNORED, Pattern
from ecgc.wire.subfields.time_patterns import TimePattern
from ecgc_compiler.diagnostics import SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import CodecUse, Conversion
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.layout import Field, Number, Struct
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import Splitting, TextSubfields, Time
from ecgc_compiler.ir.types import Attribute, Object, Type
from ecgc_compiler.semantics.steps import resolve_steps

_MOMENT = Object(
    Moment.__name__,
    f"subfields.{Moment.__name__}",
    {
        name: Attribute(name, ir.maybe(kind), "None")
        for name, kind in (("date", ir.DATE), ("time", ir.TIME), ("utc_offset_min", ir.INT))
    },
)
_TYPES_OF_CLASSES = {"integer": "int", "number": "decimal"}
_DATE_FIELDS = {"year", "month", "day"}


def subfields_attribute(
    spec: Spec, name: str, stored: Type, conversion: Conversion, field: Field | None
) -> Attribute:
    """Describe the object of a value's subfields, as if it were an attribute of that value."""
    subfields, kind = conversion.subfields, ir.present(stored)
    assert subfields
    if conversion not in spec.splittings.setdefault((subfields, kind), {}):
        is_extracted = isinstance(subfields, TextSubfields) and subfields.kind == "extract"
        if isinstance(subfields, Time) and subfields.in_fields:
            _take_time_fields(subfields, kind)
        steps, source = resolve_steps(spec, subfields.at, kind, Conversion(via=conversion.via), None)
        if is_extracted and conversion.via:
            suggestion = "give the codec to the bind that needs it, like {to: ..., via: ...}"
            raise SpecError(subfields.at, "'extract' searches the text as it is stored", suggestion)
        step_s = _check_time(spec, subfields, source, conversion) if isinstance(subfields, Time) else None
        fallback = next((v for v in (conversion.default, *conversion.absent) if v is not None), None)
        size = field.max_bytes if field else None
        splitting = Splitting(subfields, name, source, steps, conversion.absent, fallback, size, step_s)
        holder = _MOMENT if isinstance(subfields, Time) else _text_object(spec, subfields, source)
        key = f"_subfields_{sum(map(len, spec.splittings.values()))}"
        spec.splittings[subfields, kind][conversion] = Attribute(key, holder, splitting=splitting)
    return spec.splittings[subfields, kind][conversion]


# Times


def _take_time_fields(time: Time, kind: Type) -> None:
    struct = kind.struct if isinstance(kind, Object) else None
    names = {field.id for field in struct.fields} if struct else set()
    has_date = names >= _DATE_FIELDS
    if struct is None or (names & _DATE_FIELDS and not has_date) or not (has_date or "hour" in names):
        suggestion = "give the field a type with the fields year, month and day, or hour, minute and second"
        raise SpecError(time.at, "'time: fields' finds no date or time of day among the fields", suggestion)
    fraction = {} if "millisecond" in names else {"has_milliseconds": Formula("false", time.at)}
    struct.means = struct.means or CodecUse(Name("time_fields", time.at), fraction)
    clock = "hh:mm:ss.f" if "hour" in names else ""
    time.patterns = (Name("T".join(filter(None, ["YYYY-MM-DD" * has_date, clock])), time.at),)


def _check_time(spec: Spec, time: Time, source: Type, conversion: Conversion) -> Fraction | None:
    """Note which parts the time has. For a count from an epoch, return how many seconds one count lasts."""
    if conversion.changes_value:
        suggestion = "for a count, put them inside: 'time: {from: 1970-01-01, unit: ms}'"
        raise SpecError(
            time.at, "'enum', 'add', 'scale', 'unit' and 'assume' do not apply to a time", suggestion
        )
    if time.epoch is None:
        _check_time_patterns(time, source)
        return None
    assert time.unit
    if source not in (ir.INT, ir.FLOAT):
        suggestion = "give the field a type like u4, int or decimal"
        raise SpecError(time.at, f"a time from an epoch is a number, not {source}", suggestion)
    units = {name: unit.size for name, unit in spec.units.items() if unit.dimension == "time"}
    if time.unit.text not in units:
        raise unknown(time.unit.at, "unit of time", time.unit.text, units)
    time.parts = ("date", "time", *["utc_offset_min"] * (time.epoch.endswith("Z") and not time.offset))
    return units[time.unit.text] * time.scale


def _check_time_patterns(time: Time, source: Type) -> None:
    patterns = [TimePattern(name.text) for name in time.patterns]
    for name, pattern in zip(time.patterns, patterns, strict=True):
        try:
            pattern.check(may_lack_year=patterns[0].has_short_year)
        except ValueError as error:
            suggestion = "write it like 'YYYY-MM-DD hh:mm:ss.f +hh:mm' or 'D Mmm YY h:mm AM', or as iso8601"
            raise SpecError(name.at, f"bad time pattern: {error}", suggestion) from None
    is_digits = not patterns[1:] and bool(re.fullmatch("(YY|MM|DD|hh|mm|ss|f)+", patterns[0].text))
    if not patterns or not (
        ir.is_text(source) or (source == ir.INT and is_digits and "MMM" not in patterns[0].text)
    ):
        suggestion = "give the field a type of text; for a count use 'time: {from: 1970-01-01, unit: s}'"
        raise SpecError(time.at, f"this time pattern cannot be spelled in {source}", suggestion)
    if time.first_year and not any(pattern.has_short_year for pattern in patterns):
        raise SpecError(time.at, "'from' is for a year of two digits", "remove it, or use YY")
    has = {
        "date": patterns[0].has_date,
        "time": patterns[0].has_time,
        "utc_offset_min": any("zone" in pattern.units for pattern in patterns),
    }
    time.parts = tuple(part for part, is_there in has.items() if is_there)


# Texts


def _text_object(spec: Spec, subfields: TextSubfields, source: Type) -> Type:
    struct = subfields.struct
    takes: dict[str, list[Type]] = {
        "pattern": [ir.TEXT],
        "extract": [ir.TEXT, ir.ListOf(ir.TEXT)],
        "document": [ir.TEXT, ir.BYTES],
    }
    if not any(ir.assignable(source, kind) for kind in takes[subfields.kind]):
        message = f"'{subfields.kind}' is for text, but '{struct.id}' is {source}"
        raise SpecError(subfields.at, message, "give the field the type str or strz")
    if subfields.kind == "document":
        return ir.maybe(struct.object)
    if struct not in spec.subfield_types:
        _resolve_members(spec, subfields, _classes_of_values(subfields))
    return struct.object


def _parsed(subfields: TextSubfields, name: Name) -> Pattern:
    try:
        pattern = Pattern(name.text, subfields.classes)
        pattern.regex  # noqa: B018  # compiling it is the check
    except (ValueError, re.error) as error:
        suggestion = (
            "write it like '{name} {count:integer}[/{unit}]'; the classes are word, text, integer and number"
        )
        raise SpecError(name.at, f"bad pattern: {error}", suggestion) from None
    return pattern


def _classes_of_values(subfields: TextSubfields) -> dict[str, str]:
    """Check that the patterns and the members fit, and return the class of each member's value."""
    members, classes = {field.id: field for field in subfields.struct.fields}, dict[str, str]()
    for member, names in subfields.patterns.items():
        for number, name in enumerate(names):
            pattern = _parsed(subfields, name)
            kinds = {key: kind for key, kind in pattern.kinds.items() if key != IGNORED}
            if member and list(kinds) != ["value"]:
                suggestion = "mark its place with {} or like {:number}, and anything to skip with {_}"
                raise SpecError(name.at, "a pattern under 'extract' has exactly one value", suggestion)
            if stray := [key for key in kinds if not member and key not in members]:
                suggestion = (
                    f"list it like 'members: [{{id: {stray[0]}, bind: ...}}]', or call it {{_}} to skip it"
                )
                raise SpecError(name.at, f"'{stray[0]}' is not among the members", suggestion)
            if number == 0 and IGNORED in pattern.names_written({}):
                suggestion = "put a pattern without it first, or put that part in [...]"
                raise SpecError(name.at, "the first pattern is written, but {_} has no value", suggestion)
            classes = {member or key: kind for key, kind in kinds.items()} | classes
    for field in members.values():
        if field.id not in classes:
            raise SpecError(
                field.at, f"no pattern has a place for '{field.id}'", f"add {{{field.id}}} to one"
            )
    return classes


def _resolve_members(spec: Spec, subfields: TextSubfields, classes: dict[str, str]) -> None:
    struct = subfields.struct
    struct.object = Object(struct.id, private_class_name(spec, struct), struct=struct)
    spec.subfield_types.append(struct)
    for field in struct.fields:
        if field.id in struct.object.attributes:
            raise SpecError(field.at, f"there are two members called '{field.id}'", "rename one")
        name = field.type_name.text if field.type_name else _TYPES_OF_CLASSES.get(classes[field.id], "str")
        if name == "str":
            # The field around it brings the text into its own character set.
            field.kind, field.item_type, field.encoding = "text", ir.TEXT, Name("utf-8", field.at)
        elif name == "int":
            field.kind, field.item_type, field.number = "int", ir.INT, Number("s", 8, "<")
        else:
            field.kind, field.item_type, field.number = "float", ir.FLOAT, Number("f", 8, "<")
        field.type = ir.maybe(field.item_type)
        struct.object.attributes[field.id] = Attribute(field.id, field.type, field=field)
        resolve_field_subfields(spec, field)


def private_class_name(spec: Spec, struct: Struct) -> str:
    """Name the class of some subfields. It is no part of a tree, so it is private."""
    name = f"_{struct.id.title().replace('_', '')}Subfields"
    namesakes = sum(other.object.python.startswith(name) for other in (*spec.subfield_types, *spec.embedded))
    return f"{name}{namesakes + 1}" if namesakes else name


def resolve_field_subfields(spec: Spec, field: Field) -> None:
    """Let expressions and bindings reach a field's subfields by name."""
    if subfields := field.conversion.subfields:
        is_extracted = isinstance(subfields, TextSubfields) and subfields.kind == "extract"
        stored = field.type if is_extracted else field.item_type
        field.subfields = subfields_attribute(spec, field.id, stored, field.conversion, field)
