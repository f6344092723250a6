"""This module parses YAML into nodes that know their position and check the type of their value."""

from __future__ import annotations

import keyword
import math
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path

import yaml

from ecgc.model import EcgError
from ecgc_compiler.diagnostics import Diagnostics, Position, SpecError, unknown
from ecgc_compiler.ir.expressions import Formula, Name, Table, Value
from ecgc_compiler.ir.spec import Literal
from ecgc_compiler.language.hints import unknown_key
from ecgc_compiler.language.vocabulary import vocabulary

Edit = Callable[[str, yaml.Node], None]
"""Given a file's name, this changes its YAML before that is loaded. What stays keeps its position."""

# YAML 1.2's rules. PyYAML's own would make `no` false and `1:30` ninety.
_WORDS: dict[str, Value] = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?(0x[0-9a-fA-F]+|0b[01]+|0o[0-7]+|[0-9]+)")
_FLOAT = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+)([eE][-+]?[0-9]+)?")
_IDENTIFIER = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_MAX_LITERAL_DEPTH = 16
# What messages call a kind of mapping, where that is not its name in the vocabulary.
_CALLED = {
    "layout_spec": "spec",
    "document_spec": "spec",
    "imported_file": "spec",
    "element_type": "type",
    "keyed_member": "member",
    "groups": "signal",
}


def read_yaml(path: Path, diagnostics: Diagnostics, edit: Edit | None = None) -> Node:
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
        raise SpecError(source.position(0, 0), "the spec is empty", "start it with 'language: 2'")
    if edit:
        edit(str(path), top)
    return Node(top, source)


class _Source:
    def __init__(self, name: str, lines: list[str], diagnostics: Diagnostics) -> None:
        self.name, self.lines, self.diagnostics = name, lines, diagnostics
        self.language = 1

    def position(self, line: int, column: int) -> Position:
        return Position(self.name, line + 1, column + 1, self.lines[line] if line < len(self.lines) else "")


class Node:
    def __init__(self, node: yaml.Node, source: _Source) -> None:
        self._node, self._source = node, source
        self.at = source.position(node.start_mark.line, node.start_mark.column)

    @property
    def language(self) -> int:
        """The version of the language that the node's file is written in."""
        return self._source.language

    @language.setter
    def language(self, version: int) -> None:
        self._source.language = version

    @property
    def is_mapping(self) -> bool:
        return isinstance(self._node, yaml.MappingNode)

    @property
    def is_list(self) -> bool:
        return isinstance(self._node, yaml.SequenceNode)

    @property
    def is_quoted(self) -> bool:
        return isinstance(self._node, yaml.ScalarNode) and self._node.style in ("'", '"')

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
        """Read an expression. A list stands for the list of its items, and a mapping for a table."""
        if self.is_list:
            items = tuple(item._item_formula() for item in self.items())
            return Formula(f"[{', '.join(item.text for item in items)}]", self.at, False, items=items)
        if self.is_mapping:
            return self._table()
        text, at = self.text(), self.at.moved(1 if self.is_quoted else 0)
        exact = at.source[at.column - 1 :].startswith(text)
        return Formula(text.replace("\n", " ").strip(), at if exact else self.at, exact, verbatim=text)

    def _item_formula(self) -> Formula:
        if self.is_quoted:
            return self.constant()
        return self.formula()

    def constant(self) -> Formula:
        """Read a value, or a list of them, as the expression that gives just that."""
        try:
            octets = self.octets()
        except SpecError:
            octets = None
        if self.is_list:
            items = tuple(item.constant() for item in self.items())
            text = f"[{', '.join(item.text for item in items)}]"
            return Formula(text, self.at, False, items=items, octets=octets)
        return Formula(repr(self.scalar()), self.at, False, verbatim=self.text(), octets=octets)

    def _result(self) -> Formula:
        """Read what a row of a table gives: a constant, unless it is a table or a block of lines."""
        is_block = isinstance(self._node, yaml.ScalarNode) and self._node.style in (">", "|")
        return self.formula() if is_block or self.is_mapping else self.constant()

    def _table(self) -> Formula:
        keys = self.keys("table")
        rows = tuple((key.constant(), value._result()) for key, value in keys["values"].pairs())
        table = Table(keys["from"].formula(), rows, keys["other"]._result() if "other" in keys else None)
        listed = ", ".join(f"{key.text}: {value.text}" for key, value in rows)
        text = f"{{{listed}}}[{table.subject.text}]" + (
            f", or else {table.other.text}" if table.other else ""
        )
        return Formula(text, self.at, False, table=table)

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

    def has(self, key: str) -> bool:
        """Say whether this is a mapping with that key."""
        return self.is_mapping and any(name.value == key for name, _ in self._node.value)

    def keys(self, kind: str) -> Keys:
        """Read a mapping of a kind that the vocabulary names. Older spellings become the present keys."""
        known, what = vocabulary()[kind], _CALLED.get(kind, kind.replace("_", " "))
        found = Keys({}, self.at, what)
        pairs, nested = list(self.pairs()), dict[str, list[tuple[yaml.Node, yaml.Node]]]()
        for key, value in pairs:
            name, _, inner = known.renamed.get(key.text(), key.text()).partition(".")
            if key.text() not in known.keys and key.text() not in known.older:
                self._source.diagnostics.add(
                    unknown_key(key.at, what, key.text(), kind, has_value=not value.is_word(""))
                )
            elif not name:
                pairs += value.pairs()
            elif inner:
                nested.setdefault(name, []).append((_scalar(inner, key._node), value._node))
            else:
                self._add_once(found, name, value, key.at)
        for name, entries in nested.items():
            mapping = Node(yaml.MappingNode("", entries, entries[0][0].start_mark), self._source)
            self._add_once(found, name, mapping, mapping.at)
        return found

    def _add_once(self, keys: Keys, name: str, value: Node, at: Position) -> None:
        if keys.setdefault(name, value) is not value:
            message = f"'{name}' is given twice, once in an older spelling"
            self._source.diagnostics.add(SpecError(at, message, f"keep only '{name}'"))


def _scalar(text: str, like: yaml.Node) -> yaml.Node:
    return yaml.ScalarNode("", text, like.start_mark)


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

    def nested(self, key: str, kind: str) -> Keys:
        """Read the mapping under a key. Without the key it is empty."""
        return self[key].keys(kind) if key in self else Keys({}, self.at, kind)

    def references(self) -> tuple[str, ...]:
        return tuple(node.prose() for node in self.each("doc-ref"))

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
