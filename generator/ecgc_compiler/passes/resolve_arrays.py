"""This module gives an array its coding, in a binary layout and in a document alike."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from ecgc.wire.arrays.array_types import AS_TEXT, TYPE_NAME, ArrayType
from ecgc_compiler.diagnostics import SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.arrays import SAMPLE_FORMS, Choice, Coding, SampleKeys
from ecgc_compiler.ir.binding import CodecUse, UnitChoice
from ecgc_compiler.ir.expressions import Formula, Value
from ecgc_compiler.ir.layout import Field, Number
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.semantics import formulas
from ecgc_compiler.semantics.codecs import find_codec
from ecgc_compiler.semantics.steps import resolve_call

TEXT_ENCODINGS = ("base64", "hex")
_OF_LANGUAGE_1 = ("integers", "u1", "s1", "u2le", "u2be", "s2le", "s2be", "s4le", "s4be")
_SUGGESTED = ("u1", "s1", "u2", "s2", "u3", "s3", "u4", "s4", "f4", "f8", "b12", "sb12", *AS_TEXT)


def sample_form(field: Field) -> str | None:
    """Return `rows`, `matrix` or `frames` if the field itself is bound to the samples of a signal."""
    parts = (bind.to.text.rpartition(".")[2].partition("[")[0] for bind in field.binds if not bind.read)
    return next((part for part in parts if part in SAMPLE_FORMS), None)


def resolve_array(
    spec: Spec, field: Field, *, is_in_text: bool = False, is_json: bool = False, is_in_tag: bool = False
) -> ir.Type | None:
    """Return the type of a field that needs a coding, or None. `is_in_text` says that it cannot be bytes."""
    assert field.type_name
    name, keys = field.type_name.text, field.samples
    is_number = name in AS_TEXT or bool(TYPE_NAME.fullmatch(name))
    if not field.type_name.table and (not is_number or (name in spec.structs and name not in _OF_LANGUAGE_1)):
        _refuse_sample_keys(field)
        return None
    if field.shape is None and (field.part or name in AS_TEXT):
        field.shape = (None,)
    if field.part and not field.shape:
        field.shape = None
    if field.shape is None and not (field.type_name.table or field.part or keys.endian):
        _refuse_sample_keys(field)
        if name.startswith("sb"):
            raise SpecError(field.at, f"{name} is for packed samples", "give the field a 'shape'")
        return None
    if spec.meta.language == 1 and name in _OF_LANGUAGE_1[1:] and field.part:
        keys.separators = ()  # it was passed over there
    types = _choice(field.type_name)
    is_list = is_json and name in AS_TEXT and not keys.separators
    is_nested = is_list and len(field.shape or ()) == 2
    if is_nested and field.encoding and field.encoding.text == "flat":
        is_nested, field.encoding = False, None
    if is_list and name == "decimals" and not field.encoding:
        keys.missing = keys.missing or ("null",)
    coding = Coding(types, _orders(spec, field, types), _settings(field, is_in_text), is_nested=is_nested)
    _take_steps(field, coding)
    for message, suggestion in _conflicts(field, coding, spec.meta.language, is_in_tag):
        raise SpecError(field.at, message, suggestion)
    widest = widest_type(field, coding)
    field.kind = "float" if widest.is_float else "int"
    field.number = _number_for(widest, coding)
    field.coding, field.encoding = None if _is_plain(field, coding) and not is_list else coding, None
    return ir.ARRAY if field.shape else ir.FLOAT if widest.is_float else ir.INT


def widest_type(field: Field, coding: Coding) -> ArrayType:
    """Return the choice that holds the most: for samples, on both sides of zero."""

    def room(each: ArrayType) -> tuple[bool, int, int]:
        (low, high), zero = each.bounds, field.samples.zero or 0
        return each.name[0] in "fd", min(zero - low, high - zero) if field.shape else high, high - low

    return max(coding.written_types, key=room)


def _refuse_sample_keys(field: Field) -> None:
    keys = field.samples
    given = {"bits": keys.bits, "missing": keys.missing, "zero": keys.zero is not None, "endian": keys.endian}
    given["separator"] = keys.separators[1:] if field.part else keys.separators
    given["shape"] = bool(field.part) and field.shape is not None
    for key in (key for key, is_given in given.items() if is_given):
        example = "'shape' and a type like s2, sb12, integers or decimals"
        suggestion = "for a single value use 'absent'" if key == "missing" else f"give it a {example}"
        raise SpecError(
            field.at, f"'{key}' is for an array of numbers, which '{field.id}' is not", suggestion
        )


def _code(formula: Formula) -> Value:
    constant = formulas.check(replace(formula, verbatim=None), formulas.Scope({}))
    return getattr(constant, "value", None)


def _choice(formula: Formula) -> Choice:
    table = formula.table
    if table is None:
        return Choice(None, {None: formula.verbatim or formula.text})
    rows = [(_code(code), name) for code, name in table.rows] + [
        (None, other) for other in [table.other] if other
    ]
    if not table.rows:
        raise SpecError(formula.at, "this table has no values", "list them like {0: u2, 1: s2}")
    return Choice(table.subject, {code: name.verbatim or name.text for code, name in rows})


def _orders(spec: Spec, field: Field, types: Choice) -> Choice:
    assert field.type_name
    stated = field.samples.endian
    orders = _choice(stated) if stated else Choice(None, {None: spec.meta.endian or "le"})
    for order in set(orders.names.values()) - {"le", "be"}:
        raise unknown(field.at, "byte order", order, ("le", "be"))
    for name in types.names.values():
        match = TYPE_NAME.fullmatch(name)
        if not match and name not in AS_TEXT:
            raise unknown(field.type_name.at, "type of numbers", name, _SUGGESTED)
        if stated and (not match or match["order"]):
            raise SpecError(
                stated.at, f"'endian' has no effect on {name}", "remove it, or the type's le or be"
            )
        if match and not (match["order"] or stated or spec.meta.endian or name in ("u1", "s1")):
            suggestion = f"set 'endian: le' or 'endian: be' under meta, or write '{name}le'"
            raise SpecError(field.type_name.at, f"the byte order of '{name}' is not known", suggestion)
    return orders


def _settings(field: Field, is_in_text: bool) -> dict[str, object]:
    assert field.type_name
    keys, form = field.samples, sample_form(field)
    if field.encoding and field.encoding.text not in TEXT_ENCODINGS:
        raise unknown(field.encoding.at, "encoding of samples", field.encoding.text, TEXT_ENCODINGS)
    if form and field.shape:
        conversion = field.conversion
        if isinstance(conversion.unit, UnitChoice) or isinstance(conversion.scale, Formula):
            suggestion = (
                "remove them, and give the unit's field 'enum: {mV: 1000, uV: 1}, bind: rhythm.gain_uv'"
            )
            raise SpecError(field.at, "the samples' own 'unit' and 'scale' are constants", suggestion)
        keys.unit, keys.scale = conversion.unit, conversion.scale
        field.conversion = replace(conversion, unit=None, scale=None)
    if form in ("frames", "matrix") and len(field.shape or ()) == 1 and not _has_own_steps(field):
        one = Formula("1", field.at, False)
        field.shape = (*(field.shape or ()), one) if form == "frames" else (one, *(field.shape or ()))
    is_binary = not set(_choice(field.type_name).names.values()) & set(AS_TEXT)
    settings = {
        "bits": keys.bits,
        "separators": keys.separators,
        "missing": keys.missing,
        "encoding": field.encoding.text if field.encoding else "base64" * (is_in_text and is_binary),
    }
    return {name: value for name, value in settings.items() if value}


def _is_of_coding(use: CodecUse) -> bool:
    codec = find_codec(use.name)
    is_simple = not (codec.decode.warns or codec.decode.adjusts or codec.encode.adjusts)
    return codec.name == "differences" or (
        is_simple and codec.decode.input == codec.decode.result == ir.BYTES
    )


def _has_own_steps(field: Field) -> bool:
    return any(bind.conversion.via for bind in field.binds) or not all(
        map(_is_of_coding, field.conversion.via)
    )


def _take_steps(field: Field, coding: Coding) -> None:
    """Move the steps from bytes to bytes, and then `differences`, from the field's `via` into its coding."""
    uses, calls = list(field.conversion.via), []
    while field.shape and uses and _is_of_coding(use := uses[0]):
        if "differences" in coding.settings or use.condition:
            suggestion = "list steps like deflate first and differences last, all without 'if'"
            raise SpecError(use.name.at, f"{use.name.text} cannot be applied here", suggestion)
        if uses.pop(0).name.text == "differences":
            coding.settings["differences"] = _order_of_differences(use)
            coding.settings |= {"time_axis": 1} if sample_form(field) == "matrix" else {}
        else:
            calls.append(resolve_call(use, formulas.Scope({})))
    coding.via, field.conversion = tuple(calls), replace(field.conversion, via=tuple(uses))


def _order_of_differences(use: CodecUse) -> int:
    given = {name: formula.text for name, formula in use.arguments.items()}
    if given not in ({}, {"order": "1"}, {"order": "2"}):
        suggestion = "write 'differences', or '{codec: differences, order: 2}'"
        raise SpecError(use.name.at, "on a field, differences are of the order 1 or 2", suggestion)
    return int(given.get("order", 1))


def _conflicts(field: Field, coding: Coding, language: int, is_in_tag: bool) -> Iterator[tuple[str, str]]:
    keys, names, name = field.samples, list(coding.types.names.values()), f"'{field.id}'"
    as_text = [each in AS_TEXT for each in names]
    if not field.shape and (
        keys != SampleKeys(endian=keys.endian, tolerance_ms=keys.tolerance_ms)
        or any(each[0] not in "usf" or each[1] == "b" for each in names)
    ):
        yield (
            f"{name} is a single number",
            "give it types like u2, s4 and f4; or a 'shape', to make it an array",
        )
    if not (field.shape or field.part) and (
        field.encoding or field.repeat is not None or _is_worked_out(field)
    ):
        yield (
            f"another field chooses how {name} is stored, so it must be one plain number",
            "remove 'encoding', 'repeat', 'checksum', 'length_of' and 'derive'",
        )
    yield from _bad_bits(keys, names)
    if not all(as_text) and (keys.separators or any(isinstance(marker, str) for marker in keys.missing)):
        yield (
            f"separators and words for a missing sample are for numbers as text, which {name} is not",
            "use 'type: integers' or 'type: decimals'",
        )
    if len(keys.separators) > 2 or any(
        not mark or set(mark) & set("0123456789.+-") for mark in keys.separators
    ):
        yield (
            f"{name} could not be split at its separators",
            "give one separator, or one for leads and one for frames, without digits, signs or points",
        )
    if "differences" in coding.settings and any(each.is_float for each in coding.array_types):
        yield f"differences of {name} need whole numbers, of which none is missing", "use a type like s2"
    for length in field.shape or () if field.part else ():
        if length and re.fullmatch(r"-\d+|true|false", length.text):
            yield f"{length.text} is no length", "give a whole number from 0 up, a member's name, or rest"
    if (field.shape or ()).count(None) > 1 and field.part:
        yield f"{name} has 'rest' in more than one dimension", "give the size of all but one"
    if field.shape and field.conversion.absent and language > 1:
        yield (
            f"'absent' is for a single value, but {name} is an array",
            "name a missing sample under 'missing'",
        )
    if keys.scale and not keys.unit:
        yield f"nothing says what 'scale' turns {name} into", "add its unit, like 'unit: uV'"
    needs_size = None in coding.sizes_of(0) or (None in (field.shape or ()) and "encoding" in coding.settings)
    if needs_size and not (field.part or is_in_tag) and field.size is None:
        yield f"nothing says where {name} ends", "add 'size: ...', which may be a length field or rest"
    if field.shape and field.size_formula and not field.part:
        counters = {formula.text for formula in field.shape if formula and not formula.text.isdecimal()}
        if counters & set(re.findall(r"[\w.]+", field.size_formula.text)):
            yield f"one field cannot state both the size and the shape of {name}", "use 'rest' in the shape"


def _is_worked_out(field: Field) -> bool:
    return bool(field.checksum or field.length_of or field.derive)


def _bad_bits(keys: SampleKeys, names: list[str]) -> Iterator[tuple[str, str]]:
    if not keys.bits:
        return
    used = [bit for sample in keys.bits for first, last in sample for bit in range(first, last + 1)]
    widths = {sum(last - first + 1 for first, last in sample) for sample in keys.bits}
    if any(each[0] not in "us" or not each[1].isdigit() for each in names):
        yield (
            "'bits' picks the samples out of a whole word",
            "use a type like u2; packed samples are b12 or sb12",
        )
    elif max(used, default=0) >= 8 * min(int(each[1]) for each in names) or len(set(used)) < len(used):
        yield "'bits' names a bit twice, or one that the type lacks", "count from 0 at the word's lowest bit"
    elif len(widths) > 1 or not 0 < max(widths) <= 32:
        yield "the samples of a word must have one width, of at most 32 bits", "correct the ranges of 'bits'"


def _number_for(widest: ArrayType, coding: Coding) -> Number:
    """The passes that know nothing of codings take a field for a number of this type."""
    order = ">" if ArrayType(widest.name, endian=next(iter(coding.orders.names.values()))).big_endian else "<"
    if widest.coding and widest.coding.bits == 8 * widest.coding.size:
        return Number(widest.coding.kind, widest.coding.size, order)
    return Number("f" if widest.is_float else "s", widest.dtype.itemsize, order)


def _is_plain(field: Field, coding: Coding) -> bool:
    """Say whether the field is one of whole bytes that needs nothing but numpy or `struct`."""
    (kind, *others), settings = coding.array_types, set(coding.settings)
    if others or coding.subjects or coding.via or (field.part and field.part.is_column):
        return False
    if field.part and (field.shape != (None,) or kind.is_float):
        return False
    if kind.coding is None:
        return bool(field.part) and settings <= {"separators"} and kind.separators in ((), (" ",), (",",))
    is_whole = kind.coding.is_plain or not field.shape
    return is_whole and settings <= (set() if kind.is_float else {"missing"})
