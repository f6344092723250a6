"""This module turns JSON text into Python values and back, and finds where in the text a value lies."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np

from ecgc.model.limits import limits

_SPACE = re.compile(r"[ \t\r\n]*")
_BETWEEN = re.compile(r"[ \t\r\n,:]*")
_BETWEEN_VALUES = re.compile(r"[ \t\r\n\ufeff]*")  # files that were joined keep their byte order marks
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.?)*+("|\Z)|[\[\]{}]', re.S)
_INDENT = re.compile(r"\s*[\[{]\n([ \t]+)")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DEPTH_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_CLOSING = {"[": "]", "{": "}"}


class Unquoted(str):
    """Text that JSON writes without quotes: a number, true, false or null. To other syntaxes it is text."""

    __slots__ = ()


class DamageError(Exception):
    def __init__(self, reason: str, offset: int) -> None:
        self.reason, self.offset = reason, offset


class Doubled(dict[str, Any]):
    """An object in which a key comes more than once."""

    pairs: list[tuple[str, Any]]


class _SpelledNumber(float):
    """A number that is written back as the file spelled it, so that 1.50 keeps its precision."""

    text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number.text = text
        return number


class Parsed(NamedTuple):
    text: str
    values: list[Any]
    """The values at the top, of which NDJSON has several."""
    offsets: list[int]
    has_doubled_keys: bool


def pairs_of(value: dict[str, Any]) -> list[tuple[str, Any]]:
    return value.pairs if isinstance(value, Doubled) else list(value.items())


def object_of(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    made = dict(pairs)
    if len(made) < len(pairs):
        made = Doubled(made)
        made.pairs = pairs
    return made


def _end_of(pattern: re.Pattern[str], text: str, at: int) -> int:
    match = pattern.match(text, at)
    return match.end() if match else at


def parse(text: str, *, keep_spelling: bool = False) -> Parsed:
    """Parse all the values of a text whose nesting has been checked. Raises DamageError."""
    has_doubled_keys = False

    def checked_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal has_doubled_keys
        made = object_of(pairs)
        has_doubled_keys |= len(made) < len(pairs)
        return made

    decoder = json.JSONDecoder(
        object_pairs_hook=checked_object, parse_float=_SpelledNumber if keep_spelling else None, strict=False
    )
    values, offsets, at = list[Any](), [], _end_of(_BETWEEN_VALUES, text, 0)
    while at < len(text) or not values:
        if text[at : at + 1] not in _CLOSING:
            found = repr(text[at : at + 20].partition("\n")[0]) if text[at:] else "nothing"
            raise DamageError(f"expected a JSON object or array, found {found}", at)
        try:
            value, end = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise DamageError(f"damaged JSON: {_cause(error)}", error.pos) from None
        except ValueError:
            raise DamageError("damaged JSON: a number has thousands of digits", at) from None
        values.append(value)
        offsets.append(at)
        at = _end_of(_BETWEEN_VALUES, text, end)
    return Parsed(text, values, offsets, has_doubled_keys)


def _cause(error: json.JSONDecodeError) -> str:
    text, at = error.doc, error.pos
    ahead, behind = text[at : at + 32].strip(), text[max(at - 256, 0) : at].rstrip()
    if error.msg.startswith("Unterminated") or re.fullmatch(r"[-.\w]{0,5}", text[at : at + 64].strip()):
        return "the text ends in the middle of a value, as if it were cut off"
    if ahead.startswith(("//", "/*", "#")):
        cause = "JSON has no comments"
    elif "trailing comma" in error.msg or (behind.endswith(",") and ahead.startswith(("]", "}"))):
        cause = "a comma follows the last item"
    else:
        cause = error.msg[0].lower() + error.msg[1:].removesuffix(" at")
    return f"{cause}, in column {error.colno}"


def too_deep_at(text: str, max_depth: int) -> int | None:
    """Return the offset at which objects and arrays nest too deeply, if they do. The parser recurses."""
    data = text.encode(errors="replace")
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    brackets = b"".join(data.translate(None, _NOT_STRUCTURE).split(b'"')[::2])
    if np.frombuffer(brackets.translate(_DEPTH_CHANGES), np.int8).cumsum().max(initial=0) <= max_depth:
        return None
    depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in _CLOSING) - (token[0] in ("]", "}"))
        if depth > max_depth:
            return token.start()
    return None


def parse_beginning(text: str) -> Parsed | None:
    """Parse as much as there is of a text that is cut off, by closing whatever is open."""
    closing: list[str] = []
    whole_until, end, open_quote = 0, 0, ""
    for token in _TOKEN.finditer(text):
        whole_until, end = max(whole_until, text.rfind(",", end, token.start())), token.end()
        if token[0].startswith('"'):
            open_quote = "" if token[1] else '"'
            continue
        closing = [*closing, _CLOSING[token[0]]] if token[0] in _CLOSING else closing[:-1]
        whole_until = end
        if len(closing) >= limits.nesting:
            text = text[:end]
            break
    for start in (text + open_quote, text[: max(whole_until, text.rfind(",", end))]):
        with contextlib.suppress(DamageError):
            return parse(start + "".join(reversed(closing)))
    return None


def damage_in(text: str) -> DamageError | None:
    """Return the first damage in a text that is not nested too deeply to look for any."""
    try:
        if too_deep_at(text, limits.nesting) is None:
            parse(text)
    except DamageError as damage:
        return damage
    return None


def offsets_within(text: str, start: int) -> Iterator[int]:
    """Yield the offset of each value in the sound object or array that starts here."""
    decoder, at = json.JSONDecoder(strict=False), _end_of(_SPACE, text, start + 1)
    while text[at] not in "]}":
        if text[start] == "{":
            at = _end_of(_BETWEEN, text, decoder.raw_decode(text, at)[1])
        yield at
        at = _end_of(_BETWEEN, text, decoder.raw_decode(text, at)[1])


def indent_of(text: str) -> str | None:
    """Return what a text is indented with, or None if it is not."""
    match = _INDENT.match(text)
    return match[1] if match else None


def spelled(value: Any, indent: str | None, margin: str = "\n") -> str:
    """Return a value as JSON. An array that holds no objects stays on one line, as samples should."""
    if not isinstance(value, dict | list):
        return _spelled_scalar(value)
    inner = "" if indent is None else margin + indent
    if isinstance(value, dict):
        colon = ":" if indent is None else ": "
        parts = [f"{_spelled_scalar(k)}{colon}{spelled(v, indent, inner)}" for k, v in pairs_of(value)]
    else:
        kinds = set(map(type, value))
        parts = list(map(str, value)) if kinds == {int} else [spelled(item, indent, inner) for item in value]
        inner = inner if kinds & {dict, Doubled} else ""
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    if not (inner and parts):
        return f"{opening}{','.join(parts)}{closing}"
    return f"{opening}{inner}{f',{inner}'.join(parts)}{margin}{closing}"


def _spelled_scalar(value: Any) -> str:
    if isinstance(value, Unquoted):
        return value
    return value.text if isinstance(value, _SpelledNumber) else json.dumps(value, ensure_ascii=False)
