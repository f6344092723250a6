"""This module writes a draft as YAML with comments. Whatever a sample's text is, it stays text."""

from __future__ import annotations

import keyword
import re
import sys
import textwrap
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

_WIDTH = 120
_PLAIN = re.compile(r"[A-Za-z_./(][A-Za-z0-9_./@*()+<>=%&| -]*(?<! )")
_LOOKS_LIKE_MORE = re.compile(r"true|false|null|yes|no|on|off|y|n|\.inf|\.nan|\.[0-9].*", re.IGNORECASE)
_MAX_NAME_LENGTH = 40


@dataclass
class Draft:
    """This is the text of a spec, with what its author should know about it."""

    text: str
    kind: str
    """This is binary, xml, json, text or kaitai."""
    guesses: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


class Entry(dict[Any, Any]):
    """This is a mapping that can have comments before it. Writing it notes which lines it took."""

    def __init__(self, keys: dict[Any, Any] | None = None, *comments: str, is_block: bool = False) -> None:
        super().__init__(keys or {})
        self.comments, self.is_block, self.lines = list(comments), is_block, range(0)


def spec_text(
    heading: list[str], sections: dict[str, Any], comments: dict[str, list[str]] | None = None
) -> str:
    """Return a whole spec. A section that is empty is left out, but not the comments before it."""
    lines = [line for paragraph in heading for line in _comment_lines(paragraph, "")]
    for key, value in sections.items():
        own = [line for text in (comments or {}).get(key, ()) for line in _comment_lines(text, "")]
        lines += [""] * bool(key != "language" and (value or own)) + own
        if value:
            _add_pair(lines, "", key, value, is_block=key != "imports")
    return "\n".join(lines) + "\n"


def flow(value: Any) -> str:
    """Return a value as YAML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(flow, value))}]"
    if not isinstance(value, str):
        return "null" if value is None else str(value).lower()
    if _PLAIN.fullmatch(value) and not _LOOKS_LIKE_MORE.fullmatch(value):
        return value
    if '"' in value and value.isprintable():
        return "'" + value.replace("'", "''") + "'"
    quoted: str = yaml.dump(value, default_style='"', allow_unicode=value.isprintable(), width=sys.maxsize)
    return quoted.rstrip("\n")


def _comment_lines(text: str, indent: str) -> Iterator[str]:
    printable = "".join(character if character.isprintable() else " " for character in text)
    for line in textwrap.wrap(printable, _WIDTH - len(indent) - 2, break_on_hyphens=False) or [""]:
        yield f"{indent}# {line}".rstrip()


def _needs_lines(value: Any, room: int) -> bool:
    inner = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    has_entries = any(isinstance(item, Entry) or _needs_lines(item, sys.maxsize) for item in inner)
    is_long = room < sys.maxsize and len(flow(value)) > room
    return bool(inner) and (has_entries or is_long or getattr(value, "is_block", False))


def _add_pair(lines: list[str], indent: str, key: Any, value: Any, *, is_block: bool = False) -> None:
    for comment in getattr(value, "comments", ()):
        lines += _comment_lines(comment, indent)
    first, start = len(lines) + 1, f"{indent}{flow(key)}:"
    if isinstance(value, dict | list) and (is_block or _needs_lines(value, _WIDTH - len(start) - 1)):
        lines.append(start)
        for inner_key, item in value.items() if isinstance(value, dict) else ():
            _add_pair(lines, f"{indent}  ", inner_key, item)
        for item in value if isinstance(value, list) else ():
            _add_item(lines, f"{indent}  ", item)
    elif key == "doc" and len(start) + len(flow(value)) >= _WIDTH and value.isprintable():
        wrapped = textwrap.wrap(
            value, _WIDTH - len(indent) - 2, break_long_words=False, break_on_hyphens=False
        )
        lines += [f"{start} >-", *(f"{indent}  {line}" for line in wrapped)]
    else:
        lines.append(f"{start} {flow(value)}")
    if isinstance(value, Entry):
        value.lines = range(first, len(lines) + 1)


def _add_item(lines: list[str], indent: str, item: Any) -> None:
    for comment in getattr(item, "comments", ()):
        lines += _comment_lines(comment, indent)
    first = len(lines)
    if isinstance(item, dict) and _needs_lines(item, _WIDTH - len(indent) - 2):
        for key, value in item.items():
            _add_pair(lines, f"{indent}  ", key, value)
        lines[first] = f"{indent}- {lines[first].lstrip()}"
    else:
        lines.append(f"{indent}- {flow(item)}")
    if isinstance(item, Entry):
        item.lines = range(first + 1, len(lines) + 1)


def words_of(name: str) -> list[str]:
    """Split a name in any style into words in lower case. A unit like `uV` stays one, and `/` is `per`."""
    name = name.replace("µ", "u").replace("\u03bc", "u").replace("/", " per ")
    name = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    name = re.sub(r"(?<![a-z])(aV[RLF]|[umn]V|kHz)", lambda found: f" {found[0].lower()} ", name)
    name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[a-z0-9]+", name.lower())


def free_name(wanted: str, taken: Collection[str], fallback: str = "field") -> str:
    """Return a name in lower_snake_case that is like the wanted one, and is neither taken nor a keyword."""
    name = "_".join(words_of(wanted))[:_MAX_NAME_LENGTH].strip("_") or fallback
    name = name if name[0].isalpha() else f"{fallback}_{name}"
    name = f"{name}_{fallback}" if keyword.iskeyword(name) else name
    numbered = (name if number == 1 else f"{name}_{number}" for number in range(1, len(taken) + 2))
    return next(each for each in numbered if each not in taken)
