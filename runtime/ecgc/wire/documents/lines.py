"""This module presents line-oriented text as a document.

Each line is a node, named after the first kind of line whose pattern it matches.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ecgc.model import ReadError
from ecgc.wire import charsets
from ecgc.wire.binary.reader import Reader, as_bytes
from ecgc.wire.blobs import Blob
from ecgc.wire.documents.outline import Item, Outline
from ecgc.wire.documents.paths import Path
from ecgc.wire.documents.syntax import Document, Spelling, Syntax
from ecgc.wire.observer import tolerate
from ecgc.wire.subfields.patterns import Pattern

_MAX_LINE_LENGTH = 1 << 12
_SHOWN_CHARACTERS = 60


class Kind(NamedTuple):
    """One kind of line, as a spec describes it."""

    patterns: Sequence[str]
    """The first is written; the others are further spellings."""
    once: bool = False
    after: str | None = None
    """A kind that must have come before, or with `Kind/@value` a value of one."""
    blank_lines_before: int = 0
    table: bool = False
    """The first such line begins a table, which is the node's data."""
    starts_record: bool = False
    """After a table, such a line begins a further record."""
    include: str | None = None
    """The name of a file, as a pattern of the line's values. Its lines become the node's children."""
    include_unless: str | None = None
    """What stands in the name's first value for no file."""


class Lines(Syntax):
    is_text = True
    spelling = Spelling(
        attribute="({node}.values.get({attribute}) or None)", key="{node}.key", children="{node}.children"
    )

    def __init__(
        self,
        kinds: Mapping[str, Mapping[str, Any]],
        classes: Mapping[str, str] | None = None,
        cells: bool = False,
    ) -> None:
        self.kinds: dict[Hashable, Kind] = {name: Kind(**kind) for name, kind in kinds.items()}
        self.classes, self.cells = classes or {}, cells

    @cached_property
    def patterns(self) -> dict[Hashable, list[Pattern]]:
        return {
            name: [Pattern(text, self.classes, cells=self.cells) for text in kind.patterns]
            for name, kind in self.kinds.items()
        }

    def check(self) -> None:
        try:
            for name, kind in self.kinds.items():
                if not kind.patterns:
                    raise ValueError(f"the kind {name} has no pattern")
                for pattern in self.patterns[name]:
                    pattern.regex  # noqa: B018  # compiling it is the check
                Path(kind.after or ".", self.key_of)
                for value in Pattern(kind.include or "", {}).kinds:
                    self.key_of(f"@{value}")
        except re.error as error:
            raise ValueError(f"a class is no regular expression: {error}") from None

    def key_of(self, name: str) -> Hashable:
        values = {value for patterns in self.patterns.values() for p in patterns for value in p.kinds}
        if name not in self.kinds and not (name.startswith("@") and name[1:] in values):
            raise ValueError(f"no line is or has '{name}'")
        return name.removeprefix("@")

    def unwritable(self, path: Path) -> str:
        names = [path.steps[-1].key] if path.steps else list(self.kinds)
        kinds = {self.patterns[name][0].kinds.get(str(path.attribute)) for name in names}
        return "\n\r\t \xa0" if "word" in kinds and "text" not in kinds else "\n\r"

    def load(self, reader: Reader) -> Document:
        reader.log.counts_lines = True
        document = reader.salvaged = self.new()
        document.root.children.extend(_Reading(self, reader).items(as_bytes(reader.data)))
        return document

    def new(self) -> _LinesDocument:
        return _LinesDocument(self)


class _Reading:
    def __init__(self, syntax: Lines, reader: Reader, included_at: Item | None = None) -> None:
        self.syntax, self.reader, self.included_at = syntax, reader, included_at
        self.seen: set[str] = set()

    def items(self, data: bytes) -> Iterator[Item]:
        encoding = charsets.encoding_of(data)
        text, at, number = charsets.text_of(data, encoding, "replace"), 0, 0
        while at < len(text):
            end = text.find("\n", at) % (len(text) + 1)
            item = self.item(text[at:end], number := number + 1)
            kind = self.syntax.kinds.get(item.key)
            if kind and kind.table:
                end = self.end_of_table(text, at, data, encoding)
                item.body, item.source = text[at:end].encode(), None
                yield item
                return
            if charsets.is_guessed(encoding) and not item.source.replace("µ", "").isascii():
                self.reader.log.warn("", f"the text is not Unicode, and was read as {encoding}", item.place)
                encoding = "utf-8"  # said once
            if kind and kind.include:
                self.include(item, kind)
            yield item
            at = end + 1

    def item(self, line: str, number: int) -> Item:
        """A blank line is kept as a node of no kind."""
        place = self.included_at.place if self.included_at else number
        bare = line.strip().rstrip(",;\t " if self.syntax.cells else "")
        if not bare:
            return Item(None, place, source=line)
        for name, kind in self.syntax.kinds.items():
            if (kind.once and name in self.seen) or (kind.after and kind.after not in self.seen):
                continue
            for pattern in self.syntax.patterns[name]:
                if (values := pattern.read(bare[:_MAX_LINE_LENGTH])) is not None:
                    if len(bare) > _MAX_LINE_LENGTH and not kind.table:
                        self.reader.log.warn("", f"the line is cut to {_MAX_LINE_LENGTH} characters", place)
                    self.seen.update([str(name)], (f"{name}/@{value}" for value in values))
                    return Item(name, place, values, source=line)
        expected = [
            f"'{kind.patterns[0]}'"
            for name, kind in self.syntax.kinds.items()
            if not (kind.once and name in self.seen) and (not kind.after or kind.after in self.seen)
        ]
        where = f"in line {number} of the file that this line names: " if self.included_at else ""
        reason = f"{where}expected {' or '.join(expected)}, found {bare[:_SHOWN_CHARACTERS]!r}"
        tolerate(self.reader.log.error("", reason, place))
        return Item(None, place, source=line)

    def end_of_table(self, text: str, start: int, data: bytes, encoding: str) -> int:
        for name, kind in self.syntax.kinds.items():
            found = self.syntax.patterns[name][0].regex.search(text, start) if kind.starts_record else None
            if found:
                mark = found[0].encode(encoding.removesuffix("-sig"))
                offset = data.find(mark, data.find(mark) + 1)
                how = (
                    f"read it with --offset {offset} (in Python, offset={offset})"
                    if offset > 0
                    else "split it off"
                )
                line = text.count("\n", 0, found.start()) + 1
                self.reader.log.warn("", f"a further record starts here; {how}", line)
                return found.start()
        return len(text)

    def include(self, item: Item, kind: Kind) -> None:
        name = Pattern(kind.include or "", {})
        if item.values.get(next(iter(name.kinds), None)) == kind.include_unless:
            return
        if self.included_at:
            raise self.reader.log.error("", "the file that this line names names others in turn", item.place)
        try:
            data = bytes(self.reader.folder.file(name.write(item.values)))
        except ReadError as error:
            raise self.reader.log.error("", error.reason, item.place) from None
        item.children = list(_Reading(self.syntax, self.reader, item).items(data))


class _LinesDocument(Outline):
    def __init__(self, syntax: Lines) -> None:
        self.syntax, self.root = syntax, Item(None, 1)

    def serialised(self) -> bytes:
        return b"".join(map(self._line, self.root.children))

    def included(self) -> dict[str, Blob]:
        names = {
            Pattern(self.syntax.kinds[item.key].include or "", {}).write(item.values): item
            for item in self.root.children
            if item.children
        }
        return {name: Blob(b"".join(map(self._line, item.children)), name) for name, item in names.items()}

    def text(self, node: Item, attribute: Hashable) -> str | None:
        """The text of a table's node is all its lines, so a member can read them as an array."""
        if attribute or node.body is None:
            return super().text(node, attribute)
        return node.body.decode(errors="replace").strip() or None

    def put(self, node: Item, attribute: Hashable, value: str | bytes | None) -> None:
        is_table = isinstance(value, str) and value and not attribute
        super().put(node, attribute, f"{value!s}\n" if is_table else value)

    def _line(self, item: Item) -> bytes:
        if item.source is not None:
            return f"{item.source}\n".encode()
        kind, pattern = self.syntax.kinds[item.key], self.syntax.patterns[item.key][0]
        before = b"" if item.place else b"\n" * kind.blank_lines_before
        if kind.table:
            return before + (item.body or b"")
        line = pattern.write(item.values)
        found = pattern.read(line.strip())
        if (
            "\n" in line
            or "\r" in line
            or found != {n: v for n, v in item.values.items() if n in pattern.kinds}
        ):
            raise ValueError(f"the values of a line of the kind {item.key} do not fit '{pattern.text}'")
        return before + f"{line}\n".encode()
