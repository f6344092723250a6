"""This pass checks that the keys of each field fit together, and that fields are in a possible order."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from ecgc_compiler.diagnostics import Diagnostics, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.layout import Extent, Field, Struct
from ecgc_compiler.ir.sizes import is_open_ended
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.semantics.formulas import constant


def check_layout(spec: Spec, diagnostics: Diagnostics) -> None:
    files = [field.as_file() for field in spec.companion_fields]
    for struct in (*(struct.without_companions() for struct in spec.laid_out), *files):
        if not struct.fields and not struct.keyed and not diagnostics.found:
            diagnostics.add(
                SpecError(struct.at, f"the type '{struct.id}' has no fields", "add one, or remove the type")
            )
        for field in struct.fields:
            if field.kind != "faulty":
                for message, suggestion in (
                    *_conflicts(struct, field),
                    *_bad_values(field, spec.meta.language),
                ):
                    diagnostics.add(SpecError(field.at, message, suggestion))
                with diagnostics.collect():
                    _check_extents(struct, field)
        if not struct.keyed:
            for error in (*_bad_order(struct), *_bad_bits(spec, struct)):
                diagnostics.add(error)


def _conflicts(struct: Struct, field: Field) -> Iterator[tuple[str, str]]:
    kind, name = field.kind, f"'{field.id}'"
    conditional = bool(field.condition or field.optional)
    is_of_any_length = field.coding is not None and field.shape and not field.coding.is_direct
    if (
        field.size is not None
        and not is_of_any_length
        and kind in ("int", "float", "bits", "magic", "payload")
    ):
        yield f"{name} has a size of its own", "remove 'size'; for several numbers use 'repeat' or 'shape'"
    if (
        field.size is None
        and not struct.keyed
        and (kind in ("bytes", "data", "padding") or (kind == "text" and not field.terminated))
    ):
        yield (
            f"nothing says where {name} ends",
            "add 'size: ...'; or give it a 'type' like u2, or strz for text that ends in NUL",
        )
    if field.shape is not None and (not field.number or field.repeat not in (None, "any") or not field.shape):
        yield (
            "'shape' makes an array, which needs a type of numbers and no 'repeat'",
            "use a type like s2 with 'shape: [rest, num_leads]'",
        )
    if (field.shape or ()).count(None) > 1:
        yield f"{name} has 'rest' in more than one dimension", "give the size of all but one"
    if field.goes_on and field.repeat != "rest":
        yield "'while' is for a list that has no count", "use it with 'repeat: rest'"
    if field.size == "rest" and field.repeat is not None:
        yield f"the first item of {name} would take all the rest", "give each item a size"
    if field.align and (field.size != "rest" or kind != "bytes" or conditional):
        yield (
            "'align' is for the bytes at the end of a type",
            "use it with 'size: rest' and no type or condition",
        )
    if kind in ("bits", "magic", "padding", "payload") and (
        field.repeat is not None or conditional or struct.keyed
    ):
        yield (
            f"{name} is bits, contents or padding, so it has no 'repeat', 'if', 'optional' or 'key'",
            "move it into a type of its own",
        )
    if kind == "padding" and field.size == "rest":
        yield "padding needs a size that can be worked out", "use plain bytes with 'size: rest'"
    if kind != "text" and (field.encoding or field.pad or field.max_size):
        yield "'encoding', 'pad' and 'max_size' are for text", "use 'type: str' or 'type: strz'"
    if struct.pointers and (kind != "struct" or field.repeat or field.mandatory):
        yield "a part behind a pointer is a single value of one of the spec's types", "move it into a type"
    if field.entry and field.mandatory:
        yield f"{name} has several keys, so it has no one empty tag", "remove 'keep_empty'"
    if field.valid and (kind not in ("int", "bits", "text") or not field.is_scalar or conditional):
        yield (
            "'valid' is for a single number or text that is always there",
            "remove it, or move the field into a type",
        )
    if field.valid and kind == "text" and (field.valid.low, field.valid.high) != (None, None):
        yield "text has no minimum or maximum", "use 'choices'"
    relations = sum(map(bool, (field.checksum, field.length_of, field.derive)))
    if relations > 1 or (relations and (kind != "int" or not field.is_scalar or conditional)):
        yield (
            f"{name} can have one of 'checksum', 'length_of' and 'derive', if it is a plain integer",
            "remove the rest",
        )
    if field.optional and field.pos:
        yield f"{name} cannot be both optional and placed by an offset", "use 'if' instead of 'optional'"
    if kind in ("magic", "padding") and (field.binds or field.write):
        yield f"{name} holds no information", "remove 'bind' and 'write'"


def _bad_values(field: Field, language: int) -> Iterator[tuple[str, str]]:
    for formula in filter(None, (field.count_formula, field.size_formula, *(field.shape or ()))):
        if re.fullmatch(r"-\d+|true|false", formula.text):
            yield f"{formula.text} is no size or count", "give a whole number from 0 up, or a field's name"
    conversion = field.conversion
    given = [*conversion.absent, *(field.valid.any_of if field.valid else ())]
    for value in given + [conversion.default] * (conversion.default is not None):
        kind = ir.INT if field.kind == "bits" else field.item_type
        is_flag = isinstance(value, bool) and field.kind in ("int", "float") and language > 1
        if is_flag or not ir.assignable(constant(value).type, kind):
            yield (
                f"{value!r} is not a value of '{field.id}', which is {field.item_type}",
                "say 'missing' for the count that is no sample" if field.shape else "correct or remove it",
            )
        elif (
            field.number
            and field.kind == "int"
            and value not in range(field.number.bounds[0], field.number.bounds[1] + 1)
        ):
            yield (
                f"{value!r} does not fit '{field.id}'",
                "use a number from {} to {}".format(*field.number.bounds),
            )


def _check_extents(struct: Struct, field: Field) -> None:
    if field.length_of:
        inside = covered(struct, field.length_of)
        if (
            struct.fields.index(field) < struct.fields.index(inside[0]) - 1
            or field not in struct.fields[: struct.fields.index(inside[-1])]
        ):
            suggestion = "put it inside the stretch or just before it, or use 'derive: size(...)'"
            raise SpecError(
                field.at, f"'{field.id}' is not where it could confine what it measures", suggestion
            )


def covered(struct: Struct, extent: Extent) -> list[Field]:
    # The fields that fill companion files come last, and are no part of these bytes.
    names = [field.id for field in struct.fields if not field.extension]
    for end in (extent.first, extent.last):
        if end.text not in names:
            raise unknown(end.at, "field", end.text, names)
    fields = struct.fields[names.index(extent.first.text) : names.index(extent.last.text) + 1]
    if not fields:
        raise SpecError(
            extent.last.at, f"'{extent.last.text}' comes before '{extent.first.text}'", "swap them"
        )
    return fields


def _bad_order(struct: Struct) -> Iterator[SpecError]:
    confined = {field.length_of.last.text for field in struct.fields if field.length_of}
    for field, following in pairwise(struct.fields):
        if field.id in confined or (field.condition and following.condition and not field.optional):
            continue
        takes_leftovers = following.size == "rest" and following.kind == "bytes"
        if field.optional and not (following.optional or takes_leftovers):
            message = f"'{following.id}' follows the optional '{field.id}'"
            yield SpecError(following.at, message, "make it optional too: a file may only stop short")
        ends_at_tag = field.struct and field.struct.tags and field.struct.tags.end is not None
        if is_open_ended(field) and not (field.optional or takes_leftovers or ends_at_tag):
            message = f"'{field.id}' takes all the rest, so '{following.id}' would never be read"
            yield SpecError(
                following.at, message, f"give '{field.id}' a size, like '_remaining - 2', or a list a 'while'"
            )


def _bad_bits(spec: Spec, struct: Struct) -> Iterator[SpecError]:
    for is_bits, group in groupby(struct.fields, lambda field: field.kind == "bits"):
        for word in bit_words(list(group)) if is_bits else ():
            total = sum(field.bits for field in word)
            if total not in (8, 16, 32, 64):
                suggestion = "add a 'reserved' bit field, so that they fill 8, 16, 32 or 64 bits"
                yield SpecError(word[0].at, f"these bit fields take {total} bits", suggestion)
            elif not spec.meta.endian:
                suggestion = "set 'endian' under meta: with le the first field is lowest, with be highest"
                yield SpecError(word[0].at, "the order of bit fields is not known", suggestion)


def bit_words(fields: list[Field]) -> list[list[Field]]:
    """Split neighbouring bit fields into the shortest whole integers."""
    words: list[list[Field]] = []
    for field in fields:
        if not words or sum(member.bits for member in words[-1]) in (8, 16, 32, 64):
            words.append([])
        words[-1].append(field)
    return words
