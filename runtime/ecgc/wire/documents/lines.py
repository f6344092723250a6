"""This module presents line-oriented text as a document.

Each line is a node, named after the first kind of line whose pattern it matches.
"""

from __future__ import annotations

import itertools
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
from ecgc.wire.documents.sheets import Match, Sheet, has_content, separator_of
from ecgc.wire.documents.syntax import Document, Spelling, Syntax
from ecgc.wire.observer import tolerate
from ecgc.wire.subfields.patterns import Pattern

_MAX_LINE_LENGTH = 1 << 12
_SHOWN_CHARACTERS = 60
_MAX_TITLES, _MAX_COLUMNS_BEFORE, _LINES_TO_TRY = 10, 2, 60
_NUMBER_AMONG_WORDS = re.compile(r"(?<!\S)[-+]?[0-9]")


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

    def beginning(self, head: bytes) -> Document | None:
        lines, document = _first_lines(charsets.head_text(head[: 1 << 13])), _Beginning(self)
        if not any(lines):
            return None
        found = _best_trial(self, lines).found
        document.root.children.extend(Item(name, values=match.values) for name, _, match in found)
        return document

    def new(self) -> _LinesDocument:
        return _LinesDocument(self)


class _Found(NamedTuple):
    kind: Hashable
    pattern: Pattern
    match: Match


class _Matcher:
    """This tells the kinds of lines in turn, since what a line can be depends on those before it."""

    def __init__(self, syntax: Lines, sheet: Sheet | None) -> None:
        self.syntax, self.sheet, self.seen = syntax, sheet, set[str]()

    def expected(self) -> Iterator[tuple[Hashable, Kind]]:
        for name, kind in self.syntax.kinds.items():
            if not (kind.once and name in self.seen) and (not kind.after or kind.after in self.seen):
                yield name, kind

    def is_blank(self, line: str) -> bool:
        return not (self.sheet.own_cells(line) if self.sheet else line.strip())

    def match(self, line: str) -> _Found | None:
        cells = self.sheet.own_cells(line[:_MAX_LINE_LENGTH]) if self.sheet else []
        for name, kind in self.expected():
            for pattern in self.syntax.patterns[name]:
                if self.sheet and self.syntax.cells:
                    match = self.sheet.match(pattern, cells, is_table=kind.table)
                elif self.sheet:
                    match = self.sheet.match_whole(pattern, cells)
                else:
                    match = (
                        None if (values := _values(pattern, line.strip(), kind)) is None else Match(values)
                    )
                if match:
                    self.seen.update([str(name)], (f"{name}/@{value}" for value in match.values))
                    return _Found(name, pattern, match)
        return None


def _values(pattern: Pattern, line: str, kind: Kind) -> dict[Hashable, str] | None:
    """Only the start of a line is matched, which bounds the time. A text at its end takes all the rest."""
    start = line[:_MAX_LINE_LENGTH].rstrip()
    values, name = pattern.read(start), pattern.trailing_text
    if values and name in values and not kind.table:
        values[name] += line[len(start) :]
    return values


class _Trial(NamedTuple):
    """This is how far the first lines of a file can be read in one way."""

    titles: int
    sheet: Sheet | None
    found: list[_Found]
    is_whole: bool


def _first_lines(text: str) -> list[str]:
    return text[: 1 << 14].split("\n", _LINES_TO_TRY)[:_LINES_TO_TRY]


def _trial(syntax: Lines, lines: list[str], titles: int, sheet: Sheet | None) -> _Trial:
    matcher, found = _Matcher(syntax, sheet), list[_Found]()
    for line in itertools.filterfalse(matcher.is_blank, lines[titles:]):
        if (one := matcher.match(line)) is None:
            return _Trial(titles, sheet, found, False)
        found.append(one)
        if syntax.kinds[one.kind].table:
            break
    return _Trial(titles, sheet, found, bool(found))


def _trials(syntax: Lines, lines: list[str]) -> Iterator[_Trial]:
    """Read the first lines as they are, and then with more and more of them taken for titles."""
    separator = separator_of(lines)
    for before in range(_MAX_COLUMNS_BEFORE + 1 if syntax.cells else 1):
        for titles in range(min(_MAX_TITLES + 1, len(lines))):
            trial = _trial(syntax, lines, titles, Sheet(separator, before) if syntax.cells else None)
            trial = _with_further_columns(syntax, lines, trial)
            if not titles or (trial.found and _can_be_titles(syntax, lines[:titles], trial.found[0])):
                yield trial
    for titles, after in itertools.product(range(_MAX_TITLES + 1), range(0 if syntax.cells else 3)):
        trial = _trial(syntax, lines, titles, Sheet(separator, after=after, is_widened=True))
        # Only fixed text shows that what follows it is another cell.
        if (
            trial.found
            and trial.found[0].pattern.opening
            and _can_be_titles(syntax, lines[:titles], trial.found[0])
        ):
            yield trial


def _best_trial(syntax: Lines, lines: list[str]) -> _Trial:
    """Return the first way that reads, or else the one that gets farthest and so has the real error."""
    failed: list[_Trial] = []
    for trial in _trials(syntax, lines):
        # Leaving lines or columns out is right only if more can be read then.
        if trial.is_whole and all(len(trial.found) > len(other.found) for other in failed):
            return trial
        failed.append(trial)
    return max(failed, key=lambda trial: len(trial.found))


def _can_be_titles(syntax: Lines, titles: list[str], following: _Found) -> bool:
    """A damaged line of the format must not pass for a title."""
    openings = tuple(p.opening.lower() for each in syntax.patterns.values() for p in each if p.opening[2:])
    if syntax.kinds[following.kind].table or any(t.strip().lower().startswith(openings) for t in titles):
        return False
    return bool(syntax.cells or following.pattern.opening or not any(map(_NUMBER_AMONG_WORDS.search, titles)))


def _with_further_columns(syntax: Lines, lines: list[str], trial: _Trial) -> _Trial:
    """Try again if the rows are filled up to one width, or if lines that end plainly have further cells."""
    if not (sheet := trial.sheet):
        return trial
    rows = [cells for cells in map(sheet.own_cells, lines[trial.titles :]) if cells][: len(trial.found)]
    is_padded = len(set(map(len, rows))) == 1 and any(not row[-1] for row in rows if row[2:])
    plain = [one for one in trial.found if not (one.pattern.trailing_text or syntax.kinds[one.kind].table)]
    further = [one.match.further for one in plain]
    if not (is_padded or any(map(has_content, further))):
        return trial
    sheet = sheet._replace(after=min(map(len, further), default=0), is_widened=True)
    return _trial(syntax, lines, trial.titles, sheet)


class _Reading:
    def __init__(self, syntax: Lines, reader: Reader, included_at: Item | None = None) -> None:
        self.syntax, self.reader, self.included_at = syntax, reader, included_at
        self.matcher, self.titles, self.has_warned = _Matcher(syntax, None), 0, False
        self.unexamined = ""

    def items(self, data: bytes) -> Iterator[Item]:
        encoding = charsets.encoding_of(data)
        text, at, number = charsets.text_of(data, encoding, "replace"), 0, 0
        self.unexamined = text
        if self.syntax.cells:
            self.look_at_start()
        while at < len(text):
            end = text.find("\n", at) % (len(text) + 1)
            item = self.item(text[at:end], number := number + 1)
            kind = self.syntax.kinds.get(item.key)
            if kind and kind.table:
                end = self.end_of_table(text, at, data, encoding)
                table = self.matcher.sheet.table(text[at:end]) if self.matcher.sheet else text[at:end]
                item.body, item.source = table.encode(), None
                yield item
                return
            if charsets.is_guessed(encoding) and not item.source.replace("µ", "").isascii():
                self.reader.log.warn("", f"the text is not Unicode, and was read as {encoding}", item.place)
                encoding = "utf-8"  # said once
            if kind and kind.include:
                self.include(item, kind)
            yield item
            at = end + 1

    def look_at_start(self) -> None:
        """Find any titles and further columns. This is done once."""
        trial, self.unexamined = _best_trial(self.syntax, _first_lines(self.unexamined)), ""
        self.matcher, self.titles = _Matcher(self.syntax, trial.sheet), trial.titles

    def item(self, line: str, number: int) -> Item:
        """A title or a blank line is kept as a node of no kind."""
        place, bare = self.included_at.place if self.included_at else number, line.strip()
        if number <= self.titles or self.matcher.is_blank(line):
            return Item(None, place, source=line)
        if found := self.matcher.match(line):
            is_table = self.syntax.kinds[found.kind].table
            is_whole = not self.matcher.sheet and found.pattern.trailing_text in found.match.values
            if len(bare) > _MAX_LINE_LENGTH and not (is_table or is_whole):
                self.reader.log.warn("", f"the line is cut to {_MAX_LINE_LENGTH} characters", place)
            if has_content(found.match.further) and not (is_table or self.has_warned):
                self.reader.log.warn("", "a further column is no part of the format, and was left out", place)
                self.has_warned = True
            return Item(found.kind, place, found.match.values, source=line)
        if self.unexamined and not self.matcher.seen:
            self.look_at_start()
            return self.item(line, number)
        expected = [f"'{kind.patterns[0]}'" for _, kind in self.matcher.expected()]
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

    def first_line(self, node: Item) -> int:
        return node.place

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
        if item.children and not kind.include:
            raise ValueError(f"a line of the kind {item.key} has no lines within it")
        before = b"" if item.place else b"\n" * kind.blank_lines_before
        if kind.table:
            return before + (item.body or b"")
        line = pattern.write(item.values)
        if len(line) > _MAX_LINE_LENGTH and (self.syntax.cells or pattern.trailing_text not in item.values):
            raise ValueError(f"a line of the kind {item.key} can have {_MAX_LINE_LENGTH} characters")
        found = _values(pattern, line.strip(), kind)
        given = {name: value for name, value in item.values.items() if name in pattern.kinds}
        if "\n" in line or "\r" in line or found != given:
            problem = f"the values of a line of the kind {item.key} do not fit '{pattern.text}'"
            raise ValueError(f"{problem}: {line!r} would not be read back as it was meant")
        return before + f"{line}\n".encode()


class _Beginning(_LinesDocument):
    def has_children(self, node: Item) -> bool:
        """For detection, a line is something even if it has no values."""
        return True
