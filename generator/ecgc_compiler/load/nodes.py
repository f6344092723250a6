"""This module parses YAML into nodes that know their position and check the type of their value."""

from __future__ import annotations

import keyword
import math
import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from pathlib import Path

import yaml

from ecgc.model import EcgError
from ecgc_compiler.diagnostics import Diagnostics, Position, SpecError, unknown
from ecgc_compiler.ir.expressions import Formula, Name, Value
from ecgc_compiler.ir.spec import Literal

# YAML 1.2's rules. PyYAML's own would make `no` false and `1:30` ninety.
_WORDS: dict[str, Value] = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?(0x[0-9a-fA-F]+|0b[01]+|0o[0-7]+|[0-9]+)")
_FLOAT = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+)([eE][-+]?[0-9]+)?")
_IDENTIFIER = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_MAX_LITERAL_DEPTH = 16


def read_yaml(path: Path, diagnostics: Diagnostics) -> Node:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise EcgError(f"cannot read the spec {path}: {error.strerror}") from None
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        *before, line = raw[: error.start].decode("latin-1").split("\n")
        at = Position(str(path), len(before) + 1, len(line) + 1, line)
        raise SpecError(at, "the spec is not UTF-8 text", "save it as UTF-8") from None
    source = _Source(str(path), text.splitlines(), diagnostics)
    try:
        top = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        at = source.position(mark.line, mark.column) if mark else source.position(0, 0)
        suggestion = "check the indentation, and quote any text that holds ': ', a comma or a bracket"
        raise SpecError(at, f"invalid YAML: {error.problem or error.context}", suggestion) from None
    except (yaml.YAMLError, RecursionError) as error:
        reason = str(error).partition("\n")[0]
        raise SpecError(
            source.position(0, 0), f"invalid YAML: {reason}", "a spec is plain YAML text"
        ) from None
    if top is None:
        raise SpecError(source.position(0, 0), "the spec is empty", "start it with 'language: 1'")
    return Node(top, source)


class _Source:
    def __init__(self, name: str, lines: list[str], diagnostics: Diagnostics) -> None:
        self.name, self.lines, self.diagnostics = name, lines, diagnostics

    def position(self, line: int, column: int) -> Position:
        return Position(self.name, line + 1, column + 1, self.lines[line] if line < len(self.lines) else "")


class Node:
    def __init__(self, node: yaml.Node, source: _Source) -> None:
        self._node, self._source = node, source
        self.at = source.position(node.start_mark.line, node.start_mark.column)

    @property
    def is_mapping(self) -> bool:
        return isinstance(self._node, yaml.MappingNode)

    @property
    def is_list(self) -> bool:
        return isinstance(self._node, yaml.SequenceNode)

    def is_word(self, word: str) -> bool:
        return bool(self._node.value == word)

    def _expected(self, what: str, example: str) -> SpecError:
        found = "a mapping" if self.is_mapping else "a list" if self.is_list else repr(self._node.value)
        return SpecError(self.at, f"expected {what}, found {found}", f"write it like {example}")

    def scalar(self) -> Value:
        if not isinstance(self._node, yaml.ScalarNode):
            raise self._expected("a single value", "12, true or some text")
        text: str = self._node.value
        if self._node.style:
            return text
        if _INTEGER.fullmatch(text) and len(text) < 100:
            return int(text, 10 if text.lstrip("+-").isdigit() else 0)
        if _FLOAT.fullmatch(text) and math.isfinite(float(text)):
            return float(text)
        return _WORDS.get(text.lower() if text in ("True", "False") else text, text)

    def scalars(self) -> tuple[Value, ...]:
        return tuple(node.scalar() for node in self.one_or_more())

    def text(self) -> str:
        if not isinstance(self._node, yaml.ScalarNode):
            raise self._expected("text", '"some text"')
        return str(self._node.value)

    def prose(self) -> str:
        return " ".join(self.text().split())

    def name(self) -> Name:
        return Name(self.text(), self.at)

    def identifier(self) -> str:
        text = self.text()
        if not _IDENTIFIER.fullmatch(text):
            example = re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_0123456789") or "my_name"
            raise SpecError(
                self.at, f"{text!r} is not a valid name", f"use lower_snake_case, like '{example}'"
            )
        if keyword.iskeyword(text):
            raise SpecError(self.at, f"'{text}' is a Python keyword", f"use another name, like '{text}_code'")
        return text

    def integer(self, low: int | None = None, high: int | None = None) -> int:
        value = self.scalar()
        if type(value) is not int:
            raise self._expected("a whole number", "12 or 0x0c")
        if (low is not None and value < low) or (high is not None and value > high):
            reach = f"at least {low}" if high is None else f"from {low} to {high}"
            raise SpecError(self.at, f"{value} is out of range", f"use a number {reach}")
        return value

    def fraction(self) -> Fraction:
        """A number other than zero, exactly as written; `1/3` is allowed."""
        try:
            if value := Fraction(self.text()):
                return value
        except (ValueError, ZeroDivisionError):
            pass
        raise self._expected("a number other than zero", "0.25 or 1/3")

    def boolean(self) -> bool:
        value = self.scalar()
        if not isinstance(value, bool):
            raise self._expected("true or false", "true")
        return value

    def choice(self, *choices: str) -> str:
        if self.text() not in choices:
            raise unknown(self.at, "value", self.text(), choices)
        return self.text()

    def octets(self) -> bytes:
        """Latin-1 text, numbers, or a list of both."""
        raw = b""
        for node in self.one_or_more():
            if not isinstance(node.scalar(), str):
                raw += bytes([node.integer(0, 255)])
            elif max(node.text(), default="") > "\xff":
                raise node._expected("Latin-1 text", '["ECG", 0x0a]')
            else:
                raw += node.text().encode("latin-1")
        if not raw:
            raise self._expected("at least one byte", '["ECG", 0x0a]')
        return raw

    def formula(self) -> Formula:
        if not isinstance(self._node, yaml.ScalarNode):
            raise self._expected("an expression", 'num_leads * 2, or in quotes: "[1, 2]"')
        text, at = self.text(), self.at.moved(1 if self._node.style in ("'", '"') else 0)
        exact = at.source[at.column - 1 :].startswith(text)
        return Formula(text.replace("\n", " ").strip(), at if exact else self.at, exact)

    def literal(self, depth: int = 0) -> Literal:
        if depth > _MAX_LITERAL_DEPTH:
            raise SpecError(
                self.at, "this value is nested too deeply", "check that it does not contain itself"
            )
        if self.is_mapping:
            return {key.text(): value.literal(depth + 1) for key, value in self.pairs()}
        return [item.literal(depth + 1) for item in self.items()] if self.is_list else self.scalar()

    def items(self) -> list[Node]:
        if not self.is_list:
            raise self._expected("a list", "[one, two], or with a dash before each item")
        return [Node(item, self._source) for item in self._node.value]

    def one_or_more(self) -> list[Node]:
        return self.items() if self.is_list else [self]

    def pairs(self) -> Iterator[tuple[Node, Node]]:
        if not self.is_mapping:
            raise self._expected("a mapping", "{key: value}")
        seen = set()
        for key_node, value_node in self._node.value:
            key = Node(key_node, self._source)
            if key.scalar() in seen:
                self._source.diagnostics.add(
                    SpecError(key.at, f"'{key.text()}' is given twice", "remove one")
                )
            else:
                seen.add(key.scalar())
                yield key, Node(value_node, self._source)

    def keys(self, what: str, allowed: Collection[str], older: Mapping[str, str] | None = None) -> Keys:
        """Read a mapping of known keys, complaining of the others. `older` maps old spellings to keys."""
        found = {}
        for key, value in self.pairs():
            name = (older or {}).get(key.text(), key.text())
            if name in allowed:
                found[name] = value
            else:
                self._source.diagnostics.add(unknown(key.at, f"{what} key", key.text(), allowed))
        return Keys(found, self.at, what)


class Keys(dict[str, Node]):
    def __init__(self, found: dict[str, Node], at: Position, what: str) -> None:
        super().__init__(found)
        self.at, self._what = at, what

    def __missing__(self, key: str) -> Node:
        raise SpecError(self.at, f"this {self._what} has no '{key}'", f"add '{key}: ...'")

    def flag(self, key: str) -> bool:
        return key in self and self[key].boolean()

    def prose(self, key: str) -> str:
        return self[key].prose() if key in self else ""

    def name(self, key: str) -> Name | None:
        return self[key].name() if key in self else None

    def formula(self, key: str) -> Formula | None:
        return self[key].formula() if key in self else None

    def integer(self, key: str, low: int | None = None, high: int | None = None) -> int | None:
        return self[key].integer(low, high) if key in self else None

    def scalar(self, key: str) -> Value:
        return self[key].scalar() if key in self else None

    def each(self, key: str) -> list[Node]:
        return self[key].one_or_more() if key in self else []

    def pairs(self, key: str) -> list[tuple[Node, Node]]:
        return list(self[key].pairs()) if key in self else []
