"""This module is the MFER (ISO 22077) container: TLV items whose values stay in effect until overridden.

The document makes that explicit. A frame is a node with all the definitions that are in effect for its data,
and it has a node for each channel with those in effect for that channel.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ecgc.model.limits import check_leads, limits
from ecgc.wire.binary.reader import Reader
from ecgc.wire.documents.outline import Item, Outline
from ecgc.wire.documents.syntax import Document, Spelling, Syntax

FRAME = "Frame"
ROLES = ("byte_order", "character_set", "channel_count", "channel", "data", "end")

_FIELD = re.compile(r"([a-z_]+):([us][124]?|code|text|ascii|ascii32)")
_OTHER_READING = re.compile(r"([a-z_]+):([usf])")
_TEXTS = ("text", "ascii", "ascii32")
_SCOPES = ("file", "frame", "next_frame", "channel", "first_channel")
_MAX_INHERITED_ITEMS = 1 << 20


class _Entry(NamedTuple):
    tag: int
    scope: str
    fields: tuple[tuple[str, str], ...]
    readings: tuple[tuple[str, str], ...] = ()
    """These are other ways to read the whole value, for an item whose type another item states."""


class _Raw(NamedTuple):
    """An item as the file has it, but for its data."""

    data: bytes


_MADE = _Raw(b"")
"""The source of a frame or a channel, which no one item of the file is."""


def _entry(text: str) -> _Entry:
    first, *others = text.split("|")
    tag, scope, *fields = [*first.split(), "", ""][: max(len(first.split()), 2)]
    matches = [_FIELD.fullmatch(field) for field in fields]
    readings = [_OTHER_READING.fullmatch(other.strip()) for other in others]
    if scope not in _SCOPES or not all(matches + readings) or not re.fullmatch("0x[0-9a-fA-F]{2}", tag):
        raise ValueError(f"expected a tag, a scope among {', '.join(_SCOPES)} and name:type, found {text!r}")
    named = (tuple((match[1], match[2]) for match in found if match) for found in (matches, readings))
    return _Entry(int(tag, 16), scope, *named)


class MferSyntax(Syntax):
    """Lengths are as in ASN.1's basic encoding. A number without a size takes the rest of its value."""

    spelling = Spelling(
        attribute="({node}.values.get({attribute}) or None)", key="{node}.key", children="{node}.children"
    )

    def __init__(
        self, dictionary: Mapping[str, str], roles: Mapping[str, str], character_sets: Mapping[str, str]
    ) -> None:
        self.entries: dict[Hashable, _Entry] = {name: _entry(text) for name, text in dictionary.items()}
        self.names = {entry.tag: name for name, entry in self.entries.items()}
        if sorted(roles) != sorted(ROLES) or not set(roles.values()) <= set(dictionary):
            raise ValueError(f"the roles {', '.join(ROLES)} each need a name of the dictionary")
        self.roles, self.character_sets = roles, character_sets

    def key_of(self, name: str) -> Hashable:
        values = {
            f"@{value}" for entry in self.entries.values() for value, _ in entry.fields + entry.readings
        }
        if name not in (FRAME, *self.entries, *values):
            raise ValueError(f"'{name}' is not in the dictionary")
        return name.removeprefix("@")

    def load(self, reader: Reader) -> Document:
        document = reader.salvaged = self.new()
        document.root.children.extend(_Reading(self, reader).items())
        return document

    def new(self) -> _SettingsDocument:
        return _SettingsDocument(self)

    def scope(self, item: Item) -> str:
        return self.entries[item.key].scope if item.key in self.entries else "file"

    def first_value(self, item: Item | None) -> str | None:
        return item.values.get(self.entries[item.key].fields[0][0]) if item else None


class _Coder:
    """How values are spelled at some point of a file."""

    def __init__(self, syntax: MferSyntax) -> None:
        self.syntax, self.encoding = syntax, "ascii"
        self.order: Literal["big", "little"] = "big"

    def follow(self, item: Item) -> bool:
        """Take note of an item. Returns False for a character set that is not known."""
        roles = self.syntax.roles
        if item.key == roles["byte_order"]:
            self.order = "little" if self.syntax.first_value(item) == "1" else "big"
        if item.key == roles["character_set"]:
            name = self.syntax.first_value(item) or "ascii"
            try:
                self.encoding = codecs.lookup(self.syntax.character_sets.get(name, name)).name
                "".encode(self.encoding)
            except (LookupError, ValueError):
                self.encoding = "ascii"
                return False
        return True

    def values(self, entry: _Entry, raw: bytes) -> dict[Hashable, str]:
        """A value may stop short of its later fields."""
        found: dict[Hashable, str] = {}
        for name, kind in entry.readings if raw else ():
            if kind != "f":
                found[name] = str(int.from_bytes(raw[:8], self.order, signed=kind == "s"))
            elif len(raw) in (4, 8):
                number = np.frombuffer(raw, f"{'>' if self.order == 'big' else '<'}f{len(raw)}")[0]
                found |= {name: str(number)} if np.isfinite(number) else {}
        for name, kind in entry.fields:
            size = (
                len(raw)
                if kind in ("u", "s", *_TEXTS)
                else min(len(raw), 2)
                if kind == "code"
                else int(kind[1])
            )
            if not 0 < size <= len(raw):
                break
            if kind in _TEXTS:
                found[name] = (
                    self._text(raw, self.encoding if kind == "text" else "ascii").partition("\0")[0].strip()
                )
            else:
                found[name] = str(int.from_bytes(raw[: min(size, 8)], self.order, signed=kind[0] == "s"))
            raw = raw[size:]
        return found

    def _text(self, raw: bytes, encoding: str) -> str:
        try:
            return raw.decode("latin-1" if encoding == "ascii" else encoding, "replace")
        except UnicodeError:
            return raw.decode("latin-1")

    def value(self, item: Item) -> bytes:
        raw = b""
        for name, kind in self.syntax.entries[item.key].fields:
            if name not in item.values:
                break
            if kind in _TEXTS:
                raw += item.values[name].encode(self.encoding if kind == "text" else "ascii")
                raw = raw[:32].ljust(32) if kind == "ascii32" else raw
                continue
            number = int(item.values[name])
            # Some readers take any number as signed.
            fitting = [size for size in (1, 2, 4, 8) if -(1 << 8 * size - 1) <= number < 1 << 8 * size - 1]
            size = 2 if kind == "code" else int(kind[1:] or 0) or next(iter(fitting), 8)
            try:
                raw += number.to_bytes(size, self.order, signed=kind[0] == "s")
            except OverflowError:
                raise ValueError(f"{item.key}: {number} does not fit {name}") from None
        return raw + (item.body or b"")


class _Reading:
    def __init__(self, syntax: MferSyntax, reader: Reader) -> None:
        self.syntax, self.reader, self.coder = syntax, reader, _Coder(syntax)
        self.data, self.at = reader.data, 0
        self.state: dict[Hashable, Item] = {}
        self.channels: dict[int, dict[Hashable, Item]] = {}
        self.inherited = 0

    def items(self) -> Iterator[Item]:
        """The items of the file in order, with a frame after the data that it describes."""
        roles = self.syntax.roles
        for item in self.stream(len(self.data), nested=False):
            yield item
            if item.key == roles["data"]:
                yield self.frame(item)
            elif item.key == roles["channel"]:
                _update(self.channels.setdefault(int(item.values["number"]), {}), item.children)
            elif self.syntax.scope(item) != "file":
                _update(self.state, [item])
                if item.key == roles["channel_count"]:
                    self.channels.clear()

    def frame(self, data: Item) -> Item:
        syntax, roles = self.syntax, self.syntax.roles
        count = int(syntax.first_value(self.state.get(roles["channel_count"])) or 1)
        self.inherited += count * (len(self.state) + 1)
        check_leads(count)
        if count < 1 or self.inherited > _MAX_INHERITED_ITEMS + len(self.data):
            raise self.reader.log.error("", f"cannot have {count} channels here", data.place)
        children = [item for item in self.state.values() if syntax.scope(item) in ("frame", "next_frame")]
        for number in range(count):
            scopes = ("channel", "first_channel") if number == 0 else ("channel",)
            own = {key: item for key, item in self.state.items() if syntax.scope(item) in scopes}
            own |= self.channels.get(number, {})
            children.append(
                Item(
                    roles["channel"], data.place, children=[i.copied({}) for i in own.values()], source=_MADE
                )
            )
        self.state = {key: item for key, item in self.state.items() if syntax.scope(item) != "next_frame"}
        return Item(FRAME, data.place, children=[item.copied({}) for item in (*children, data)], source=_MADE)

    def stream(self, end: int, *, nested: bool) -> Iterator[Item]:
        data, roles = self.data, self.syntax.roles
        while self.at < end:
            start, tag = self.at, data[self.at]
            name = self.syntax.names.get(tag)
            if not tag:
                if nested and bytes(data[start : start + 2]) == b"\0\0":
                    self.at += 2
                    return
                filler = re.compile(b"\0+").match(data, start, start + 1 if nested else end)
                self.at = filler.end() if filler else end
                item = Item(None, start)
            elif name == roles["end"]:
                self.at, item = end, Item(name, start)
            else:
                self.at += 1
                item = self.item(name, start, end, nested)
            item.source = _Raw(bytes(data[start : self.at - len(item.body or b"")]))
            yield item

    def item(self, name: Hashable, start: int, end: int, nested: bool) -> Item:
        item, roles = Item(name, start), self.syntax.roles
        is_channel = name == roles["channel"]
        if is_channel:
            item.values["number"] = str(self.channel_number(start, end))
        size = self.length(start, end)
        if size is not None and size > end - self.at:
            reason = f"needs {size} bytes, {end - self.at} remain: {size - end + self.at} are missing"
            if name != roles["data"] and (nested or not self.inherited):
                raise self.reader.log.error(str(name or ""), reason, start)
            self.reader.log.warn(str(name or ""), reason, start)
            size = end - self.at
        if is_channel or size is None:
            if nested:
                raise self.reader.log.error(str(name or ""), "items are nested too deeply", start)
            stop = end if size is None else self.at + size
            item.children = list(self.stream(stop, nested=True))
            self.at = self.at if size is None else stop
            return item
        raw, self.at = bytes(self.data[self.at : self.at + size]), self.at + size
        if name == roles["data"]:
            item.body = raw
        elif name:
            item.values = self.coder.values(self.syntax.entries[name], raw)
            if not self.coder.follow(item):
                self.reader.log.warn(
                    str(name), "names an unknown character set; text was read as Latin-1", start
                )
        return item

    def byte(self, start: int, end: int) -> int:
        if self.at >= end:
            raise self.reader.log.error("", "the file ends inside the head of an item", start)
        self.at += 1
        return self.data[self.at - 1]

    def channel_number(self, start: int, end: int) -> int:
        number = 0
        while (byte := self.byte(start, end)) & 0x80 and number < limits.leads:
            number = number << 7 | byte & 0x7F
        return number << 7 | byte

    def length(self, start: int, end: int) -> int | None:
        """None where the value is items up to two zeros."""
        first = self.byte(start, end)
        if first > 0x84:
            raise self.reader.log.error(
                "", f"expected a length of up to 4 bytes, found {first & 0x7F}", start
            )
        more = bytes(self.byte(start, end) for _ in range(first - 0x80))
        return first if first < 0x80 else int.from_bytes(more) if more else None


def _update(state: dict[Hashable, Item], items: Sequence[Item]) -> None:
    """An item without a value takes back what was set."""
    for item in items:
        if item.values:
            state[item.key] = item
        else:
            state.pop(item.key, None)


class _SettingsDocument(Outline):
    def __init__(self, syntax: MferSyntax) -> None:
        self.syntax, self.root = syntax, Item(None)

    def serialised(self) -> bytes:
        return b"".join(_Writing(self.syntax).file(self.root.children))

    def parts(self, node: Item) -> list[tuple[tuple[str, ...], Hashable, Item]]:
        """An item that describes frames is shown in each of them, and not where the file has it."""
        roles, found = self.syntax.roles, list[tuple[tuple[str, ...], Hashable, Item]]()
        is_in_file = node is self.root or (
            node.key == roles["channel"] and node.source is not _MADE and node.source
        )
        for child in node.children:
            if child.key is None and child.source.data.strip(b"\0"):
                found.append(((f"tag_0x{child.source.data[0]:02x}",), None, child))
            elif child.key in (None, roles["byte_order"], roles["character_set"], roles["channel_count"]):
                continue
            elif (
                not is_in_file or child.key in (FRAME, roles["channel"]) or self.syntax.scope(child) == "file"
            ):
                found.append(((str(child.key),), child.key, child))
        return found

    def attributes(self, node: Item) -> list[tuple[Hashable, str, str]]:
        return [] if node.key == self.syntax.roles["channel"] else super().attributes(node)

    def value(self, node: Item) -> bytes | None:
        if node is self.root or not node.source or node.key not in (None, self.syntax.roles["end"]):
            return node.body
        raw: bytes = node.source.data
        # After its tag, an item has a length of one byte, or a byte that says how long the length is.
        return raw[1:] if node.key else raw[2 + max(raw[1] - 0x80, 0) :]

    def remove(self, parent: Item, key: Hashable, child: Item) -> Item | None:
        if parent.key == self.syntax.roles["channel"] and parent.source not in (None, _MADE):
            # The file's own item cannot be changed, so the frames are written afresh without it.
            for frame in (item for item in self.root.children if item.key == FRAME):
                frame.source = None
        parent.source = None
        return super().remove(parent, key, child)


class _Writing:
    def __init__(self, syntax: MferSyntax) -> None:
        self.syntax, self.coder = syntax, _Coder(syntax)
        self.state: dict[Hashable, Item] = {}

    def file(self, items: list[Item]) -> Iterator[bytes]:
        """While no frame is changed, the file's own items stay. Otherwise the frames are written afresh."""
        roles = self.syntax.roles
        frames = [item for item in items if item.key == FRAME]
        was_read = sum(item.key == roles["data"] for item in items)
        intact = len(frames) == was_read and not any(map(_is_changed, frames))
        for item in sorted(items, key=lambda item: item.key == roles["end"]):
            if item.key == FRAME:
                yield from () if intact else self.frame(item)
            elif intact or self.syntax.scope(item) == "file" or item.key == roles["byte_order"]:
                yield from self.item(item)

    def item(self, item: Item, *, reencode: bool = False) -> Iterator[bytes]:
        if item.source and not reencode:
            self.coder.follow(item)
            yield item.source.data + (item.body or b"")
            return
        # The items after this one may have been read, and so need the character set back.
        before = self.coder.encoding
        if needs_unicode := not _can_encode("".join(item.values.values()), before):
            yield self.character_set("UTF-8")
        yield self.framed(item.key, self.coder.value(item))
        self.coder.follow(item)
        if needs_unicode:
            names = {codecs.lookup(known).name: name for name, known in self.syntax.character_sets.items()}
            yield self.character_set(names.get(before, before.upper()))

    def character_set(self, name: str) -> bytes:
        key = self.syntax.roles["character_set"]
        self.coder.follow(Item(key, values={self.syntax.entries[key].fields[0][0]: name}))
        return self.framed(key, name.encode())

    def framed(self, key: Hashable, value: bytes, number: bytes = b"") -> bytes:
        is_data = key == self.syntax.roles["data"]
        if len(value) >> 32:
            raise ValueError(f"{key}: {len(value)} bytes are too many for an item")
        length = (
            bytes([len(value)]) if len(value) < 0x80 and not is_data else b"\x84" + len(value).to_bytes(4)
        )
        return bytes([self.syntax.entries[key].tag]) + number + length + value

    def frame(self, frame: Item) -> Iterator[bytes]:
        """What all channels have is said once, as the first has it. Each then says where it differs."""
        syntax, roles = self.syntax, self.syntax.roles
        channels = [
            {i.key: i for i in c.children if i.key} for c in frame.children if c.key == roles["channel"]
        ]
        wanted = {
            item.key: item for item in frame.children if item.key not in (roles["channel"], roles["data"])
        }
        for key, item in channels[0].items() if channels else ():
            if syntax.scope(item) == "channel" and all(key in channel for channel in channels):
                wanted[key] = item
        wanted[roles["channel_count"]] = Item(
            roles["channel_count"],
            values={syntax.entries[roles["channel_count"]].fields[0][0]: str(len(channels))},
        )
        for key in syntax.entries:
            if key in wanted:
                yield from self.item(wanted[key], reencode=True)
            elif key in self.state:
                yield self.framed(key, b"")
        self.state = wanted
        for number, channel in enumerate(channels):
            own = [
                item
                for key, item in channel.items()
                if key not in wanted or wanted[key].values != item.values
            ]
            if not all(_can_encode("".join(item.values.values()), self.coder.encoding) for item in own):
                yield self.character_set("UTF-8")
            value = b"".join(piece for item in own for piece in self.item(item, reencode=True))
            yield self.framed(
                roles["channel"], value, bytes([0x80 | number >> 7] * (number > 0x7F) + [number & 0x7F])
            )
        for item in frame.children:
            if item.key == roles["data"]:
                yield from self.item(item, reencode=True)


def _is_changed(frame: Item) -> bool:
    return any(item.source is None for item in (frame, *frame.below()))


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeError:
        return False
    return True
