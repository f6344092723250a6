"""This module translates a field's keys that need no other type: text, constants, counts and limits."""

from __future__ import annotations

import ast
import codecs
import re
from collections.abc import Callable
from typing import Any

from ecgc_compiler.drafting.kaitai.expressions import Layout, Term, translate
from ecgc_compiler.drafting.kaitai.source import NotCarriedError, whole
from ecgc_compiler.drafting.kaitai.syntax import PREFIX, parse

Note = Callable[[str], None]
"""This hears what is left out of a field that carries over otherwise."""

_LIMITS: dict[type, str] = {ast.Eq: "any_of", ast.GtE: "min", ast.LtE: "max"}
NUMBER = re.compile(r"([us][1248]|f[48])(le|be)?")
KNOWN_KEYS = {
    *("id", "doc", "doc-ref", "contents", "type", "repeat", "repeat-expr", "repeat-until", "if", "size"),
    *(
        "size-eos",
        "process",
        "enum",
        "encoding",
        "terminator",
        "consume",
        "include",
        "eos-error",
        "pad-right",
    ),
    "valid",
}


def expression(term: Term) -> str | int:
    number = whole(term.text)
    return term.text if number is None else number


def documentation(keys: dict[str, Any]) -> dict[str, Any]:
    references = keys.get("doc-ref") or []
    listed = [
        " ".join(str(each).split()) for each in (references if isinstance(references, list) else [references])
    ]
    found = {
        "doc": " ".join(str(keys.get("doc") or "").split()),
        "doc-ref": listed if listed[1:] else "".join(listed),
    }
    return {key: value for key, value in found.items() if value}


def contents(value: Any) -> bytes:
    """A list has numbers for single bytes, and texts."""
    items = [(whole(item), str(item)) for item in value] if isinstance(value, list) else [(None, str(value))]
    return b"".join(
        text.encode(errors="replace") if code is None else bytes([code & 255]) for code, text in items
    )


def spelled_contents(raw: bytes) -> str | list[int]:
    return raw.decode() if re.fullmatch(rb"[ -~]+", raw) else list(raw)


def encoding_name(name: Any) -> str | None:
    try:
        return codecs.lookup(str(name)).name if name else None
    except (LookupError, ValueError):
        return None


def size_keys(field: dict[str, Any], layout: Layout) -> dict[str, Any]:
    if field.get("size-eos") == "true":
        return {"size": "rest"}
    if "size" not in field:
        return {}
    size = expression(translate(field["size"], layout))
    return {"size": "rest" if size == "_remaining" else size}


def text_keys(
    field: dict[str, Any], layout: Layout, is_sized: bool, usual: str | None, note: Note
) -> dict[str, Any]:
    """Return the type and settings of a text, or of bytes that have a terminator."""
    terminator = whole(field.get("terminator", "0" if field.get("type") == "strz" else None))
    is_plain = field.get("consume", "true") == "true" and field.get("include", "false") == "false"
    if "terminator" in field or terminator is not None:
        if not (is_sized or (terminator == 0 and is_plain)):
            raise NotCarriedError("only a zero that is consumed can end a field that has no size")
        if terminator != 0 or not is_plain:
            note("its terminator, so it has all the bytes of its size")
    keys: dict[str, Any] = {"type": "strz" if terminator == 0 and is_plain else "str"}
    stated = field.get("encoding") or layout.source.meta("encoding") if "type" in field else "latin-1"
    if "type" not in field:
        note("its being bytes, so it is text in Latin-1")
    if (encoding := encoding_name(stated)) is None:
        note(f"its encoding {stated}, so it is read as Latin-1")
    if (encoding := encoding or encoding_name("latin-1")) != usual:
        keys["encoding"] = encoding
    return keys | ({"pad": pad} if (pad := whole(field.get("pad-right"))) else {})


def presence_keys(field: dict[str, Any], layout: Layout, note: Note) -> dict[str, Any]:
    """Return `repeat`, and `if` or `optional`. A spec tests the bytes that remain only in these two ways."""
    keys: dict[str, Any] = {}
    if (way := field.get("repeat")) == "eos":
        keys["repeat"] = "rest"
    elif way == "expr":
        keys["repeat"] = expression(translate(field.get("repeat-expr"), layout))
    elif way is not None:
        try:
            keys["repeat"] = translate(field.get("repeat-until"), layout).text
        except NotCarriedError:
            keys["repeat"] = ""
        if not re.fullmatch(r"_remaining (== 0|<=? \d+)", keys["repeat"]):
            raise NotCarriedError(
                "repeat-until looks at the item just read, but `while` looks at the bytes ahead"
            )
    if "_remaining" in str(keys.get("repeat")):
        if keys["repeat"] != "_remaining == 0":
            note("its exact test of the bytes that remain, so it repeats as long as there is room")
        keys["repeat"] = "rest"
    if "if" in field and "_remaining" not in (condition := translate(field["if"], layout).text):
        keys["if"] = condition
    elif "if" in field and not re.fullmatch(r"not _remaining == 0|_remaining (!= 0|>=? \d+)", condition):
        raise NotCarriedError("its `if` uses the bytes that remain")
    elif "if" in field and keys.get("repeat") != "rest":
        note("its exact test of the bytes that remain, so it is there if it fits")
        keys["optional"] = True
    return keys


def valid_keys(rule: Any, layout: Layout) -> dict[str, Any]:
    """Return `min`, `max` and `any_of`, which take constants."""
    rule = rule if isinstance(rule, dict) else {"eq": rule}
    found: dict[str, Any] = {}
    for key, value in rule.items():
        if key in ("min", "max"):
            found[key] = constant(parse(value, layout.source))
        elif key in ("eq", "any-of"):
            values = value if key == "any-of" and isinstance(value, list) else [value]
            found["any_of"] = [constant(parse(each, layout.source)) for each in values]
        elif key == "expr":
            found |= _limits(parse(value, layout.source))
        else:
            raise NotCarriedError(f"a spec has no {key}")
    return found


def _limits(test: ast.expr) -> dict[str, Any]:
    """Return the keys for a test that lists values, or that gives a range."""
    match test:
        case ast.Compare(ast.Name(name), [sign], [value]) if name == f"{PREFIX}_" and type(sign) in _LIMITS:
            return {_LIMITS[type(sign)]: [constant(value)] if isinstance(sign, ast.Eq) else constant(value)}
        case ast.BoolOp(sign, operands):
            parts = list(map(_limits, operands))
            keys = [key for part in parts for key in part]
            if isinstance(sign, ast.Or) and set(keys) == {"any_of"}:
                return {"any_of": [value for part in parts for value in part["any_of"]]}
            if isinstance(sign, ast.And) and sorted(keys) == ["max", "min"]:
                return parts[0] | parts[1]
    raise NotCarriedError("a spec can only list values or give a range")


def constant(node: ast.expr) -> int | str:
    match node:
        case ast.Constant(int() | str() as value):
            return value
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
            return -number
    raise NotCarriedError("a spec compares only with fixed whole numbers and texts")


def rows_keys(inner: Layout, arguments: dict[str, Term], shared: dict[str, Any]) -> dict[str, Any] | None:
    """Return the keys of an array of two dimensions, for a repeated type that is only a row of numbers."""
    row = {key: value for key, value in inner.seq[0].items() if key not in ("id", "doc", "doc-ref")}
    width = row.pop("repeat", None) or next(iter(row.pop("shape", ())), None)
    width = expression(arguments[width]) if width in arguments else width if isinstance(width, int) else None
    is_plain = len(inner.seq) == 1 and list(row) == ["type"] and NUMBER.fullmatch(row["type"])
    if not (is_plain and width and "repeat" in shared and "size" not in shared) or "_index" in str(width):
        return None
    return row | {"shape": [shared["repeat"], width]} | {k: v for k, v in shared.items() if k != "repeat"}
