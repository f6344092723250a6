"""This module reads and writes a line of text by a pattern such as `{name} {count:integer}[/{unit}]`."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import NamedTuple

from ecgc.wire.containers.csv.cell_formatting import escape_cell

CLASSES = {
    "word": r"\S+?",
    "text": r".*?",
    "integer": r"[-+]?[0-9]+",
    "number": r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
}
_TOKEN = re.compile(r"\{([a-z_][a-z0-9_]*)(?::([a-z_]+))?\}|\\(.)|(.)", re.S)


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
        for name, kind, escaped, character in _TOKEN.findall(text):
            if name:
                if name in self.kinds or (kind or "word") not in self._classes:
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

    def _source(self, parts: _Parts) -> str:
        pieces = []
        for part in parts:
            if isinstance(part, list):
                pieces.append(f"(?:{self._source(part)})?")
            elif isinstance(part, _Value):
                quote = '"?' if self._cells and part.kind != "text" else ""
                pieces.append(f"{quote}(?P<{part.name}>{self._classes[part.kind]}){quote}")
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
                pieces.append(escape_cell(text) if self._cells and part.kind == "text" else text)
            else:
                pieces.append(part)
        return "".join(pieces)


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
