"""This module reads and writes a text by a pattern such as `{name} {count:integer}[/{unit}]`."""

from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import NamedTuple

CLASSES = {
    "word": r"\S+?",
    "text": r".*?",
    "integer": r"[-+]?[0-9]+",
    "number": r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
}
IGNORED = "_"
"""A value of this name is matched and then dropped. A value without a name is called `value`."""

_TOKEN = re.compile(r"(\{)([a-z_][a-z0-9_]*)?(?::([a-z_]+))?\}|\\(.)|(.)", re.S)
_MAX_SEARCHED = 1 << 12


class _Value(NamedTuple):
    name: str
    kind: str


_Parts = list["str | _Value | _Parts"]


class Pattern:
    """With `cells`, a line is a spreadsheet's row: a comma stands for any separator, and text is quoted."""

    def __init__(self, text: str, classes: Mapping[str, str], *, cells: bool = False) -> None:
        """Raises ValueError for a pattern that is malformed."""
        self.text, self._classes, self._cells = text, {**CLASSES, **classes}, cells
        self.kinds: dict[str, str] = {}
        """The class of each value."""
        nested: list[_Parts] = [[]]
        for brace, given, kind, escaped, character in _TOKEN.findall(text):
            if brace:
                name = given or "value"
                if (name in self.kinds and name != IGNORED) or (kind or "word") not in self._classes:
                    raise ValueError(f"in {text!r}, '{name}' comes twice or is of an unknown class")
                self.kinds[name] = kind or "word"
                nested[-1].append(_Value(name, self.kinds[name]))
            elif character == "[":
                nested.append([])
            elif character == "]" and nested[1:]:
                nested[-2].append(nested.pop())
            elif character in tuple("]{}"):
                raise ValueError(f"in {text!r}, {character} is out of place; as text it needs a backslash")
            else:
                nested[-1].append(escaped or character)
        if nested[1:]:
            raise ValueError(f"in {text!r}, a [ is not closed")
        self._parts = nested[0]

    @cached_property
    def regex(self) -> re.Pattern[str]:
        return re.compile(self._source(self._parts), re.IGNORECASE)

    @cached_property
    def _search_regex(self) -> re.Pattern[str]:
        first, last = self._parts[0], self._parts[-1]
        starts_word = isinstance(first, str) and first.isalnum()
        kind = last.kind if isinstance(last, _Value) else ""
        ends_word = isinstance(last, str) and last.isalnum()
        start = r"(?<![^\W_])" if starts_word else r"(?<![^\s,;(])" if isinstance(first, _Value) else ""
        end = {"text": "$", "word": r"(?!\S)", "integer": "(?![0-9])", "number": "(?![0-9])"}.get(kind, "")
        return re.compile(
            start + self._source(self._parts) + (r"(?![^\W_])" if ends_word else end), re.IGNORECASE
        )

    def search(self, text: str) -> re.Match[str] | None:
        """Find the pattern anywhere in a text, but not within a word."""
        return self._search_regex.search(text[:_MAX_SEARCHED])

    @cached_property
    def trailing_text(self) -> str | None:
        """This names the value of the class `text` that the pattern ends in, if there is one."""
        last: str | _Value | _Parts = self._parts
        while isinstance(last, list) and last:
            last = last[-1]
        return last.name if isinstance(last, _Value) and last.kind == "text" else None

    @cached_property
    def opening(self) -> str:
        """This is the fixed text that the pattern starts with."""
        return "".join(map(str, itertools.takewhile(lambda part: isinstance(part, str), self._parts)))

    def names_written(self, values: Mapping[Hashable, str]) -> list[str]:
        """Return the names of the values that have a place in the text that these values are written in."""
        return _names_written(self._parts, values)

    def _source(self, parts: _Parts) -> str:
        pieces = []
        for part in parts:
            if isinstance(part, list):
                pieces.append(f"(?:{self._source(part)})?")
            elif isinstance(part, _Value):
                quote = '"?' if self._cells and part.kind != "text" else ""
                group = "?:" if part.name == IGNORED else f"?P<{part.name}>"
                pieces.append(f"{quote}({group}{self._classes[part.kind]}){quote}")
            elif part == "," and self._cells:
                pieces.append(r"(?:[,;\t] *|$)")
            else:
                pieces.append(r"\s+" if part == " " else re.escape(part))
        return "".join(pieces)

    def read(self, line: str) -> dict[Hashable, str] | None:
        """Return the values of a line that matches."""
        match = self.regex.fullmatch(line)
        if match is None:
            return None
        values: dict[Hashable, str] = {n: text.strip() for n, text in match.groupdict().items() if text}
        return {name: _unquoted(text) for name, text in values.items()} if self._cells else values

    def write(self, values: Mapping[Hashable, str]) -> str:
        return self._written(self._parts, values)

    def _written(self, parts: _Parts, values: Mapping[Hashable, str]) -> str:
        pieces = []
        for part in parts:
            if isinstance(part, list):
                pieces.append(self._written(part, values) if _has_value(part, values) else "")
            elif isinstance(part, _Value):
                text = values.get(part.name, "")
                pieces.append(_as_cell(text) if self._cells and part.kind == "text" else text)
            else:
                pieces.append(part)
        return "".join(pieces)


def _as_cell(text: str) -> str:
    from ecgc.wire.containers.csv.cell_formatting import escape_cell  # only spreadsheets need its imports

    return escape_cell(text)


def _names_written(parts: _Parts, values: Mapping[Hashable, str]) -> list[str]:
    inner = (part for part in parts if isinstance(part, list) and _has_value(part, values))
    own = [part.name for part in parts if isinstance(part, _Value)]
    return own + [name for part in inner for name in _names_written(part, values)]


def _has_value(parts: _Parts, values: Mapping[Hashable, str]) -> bool:
    return any(
        _has_value(part, values)
        if isinstance(part, list)
        else isinstance(part, _Value) and part.name in values
        for part in parts
    )


def _unquoted(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        cell = cell[1:-1].replace('""', '"')
    return cell[1:] if re.match("'[-=+@']", cell) else cell
