"""This module presents a DICOM file (PS3.10) as a document whose data elements a spec names by paths.

The spec supplies the data dictionary and the transfer syntaxes. The three groups of a person's name are its
attributes, as in `PatientName/@Ideographic`. Without one, a name is the first of its groups that is there.
"""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Collection, Hashable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any

from ecgc.model import ReadError, WriteError
from ecgc.model.errors import quoted
from ecgc.wire.binary.reader import Reader, as_bytes
from ecgc.wire.codecs import deflate
from ecgc.wire.containers.dicom.character_sets import CharacterSets
from ecgc.wire.containers.dicom.coding import (
    Coding,
    Decoder,
    Dictionary,
    Item,
    Sequence,
    encoded,
    new_item,
    new_sequence,
    tag_name,
)
from ecgc.wire.documents.paths import Path
from ecgc.wire.documents.syntax import Document, Index, Spelling, Syntax
from ecgc.wire.log import Log

MAX_BYTES = {
    "AE": 16,
    "AS": 4,
    "CS": 16,
    "DA": 8,
    "DS": 16,
    "DT": 26,
    "IS": 12,
    "LO": 64,
    "LT": 10240,
    "PN": 64,
    "SH": 16,
    "ST": 1024,
    "TM": 14,
    "UI": 64,
}
"""The longest value of each textual VR."""
NUMBER_CODES = {"US": "H", "SS": "h", "UL": "I", "SL": "i", "FL": "f", "FD": "d"}
CODINGS = {
    "implicit": Coding(False),
    "explicit": Coding(),
    "deflated": Coding(deflated=True),
    "big_endian": Coding(order=">"),
}

_NUMBER_CODES = {vr.encode(): code for vr, code in NUMBER_CODES.items()}
_TEXT_VRS = {vr.encode() for vr in (*MAX_BYTES, "UC", "UR", "UT")}
_PLAIN_TEXT = re.compile(rb"[ -~\r\n\t]{2,}\0?")
_PREAMBLE_BYTES, _MAGIC = 128, b"DICM"
_META_END = 0x00030000
_COPY_BELOW_BYTES = 1 << 22
_ENTRY = re.compile(r"([0-9A-F]{2}(?:[0-9A-F]{2}|xx))(?:,([0-9A-F]{4}) ([A-Z]{2}))?")
_NAME_GROUPS = ("@Alphabetic", "@Ideographic", "@Phonetic")
_ESCAPE_BYTE, _UNDERSCORE_BYTE = b"\x1b_"
_NOTHING: Index = {}
_ONE_UNSIGNED = {(b"US", 2), (b"UL", 4)}
_FEW_WHOLE_NUMBERS = {
    (vr, count * struct.calcsize(f"<{code}")): struct.Struct(f"<{count}{code}").unpack
    for vr, code in _NUMBER_CODES.items()
    for count in (1, 2)
    if code not in "fd"
}


class DicomSyntax(Syntax):
    spelling = Spelling(
        text=(
            "(raw.decode().strip(' \\0\\t\\r\\n') or None if type({node}) is list"
            " and {node}[0] in {{b'SH', b'LO', b'CS', b'DS'}} and (raw := {node}[1]).isascii()"
            " and 0x1B not in raw else document.text({node}, None))"
        ),
        decimal="(found if (found := document.plain_decimal({node})) is not None else {otherwise})",
        by_key="(document.index({node}) if type({node}) is list or {node} is document.root else {node})",
        has_children="(type({node}) is not list and document.index({node}))",
    )

    def __init__(
        self,
        dictionary: Mapping[str, str],
        coding: tuple[str, Mapping[str, str]],
        character_set: tuple[str, Mapping[str, str]],
        opaque_from: str | None = None,
    ) -> None:
        """A dictionary entry is like `0010,0010 PN`. `50xx` stands for the even groups 5000 to 501E.

        `coding` and `character_set` each give a name of the dictionary and what its values mean. A coding
        not listed is explicit, and the standard's character sets need no entry. From the element
        `opaque_from` on, the file is kept but not read.
        """
        self.keys: dict[str, Hashable] = {}
        self.vrs: dict[int, bytes] = {}
        self.groups: list[int] = []
        for name, entry in dictionary.items():
            match = _ENTRY.fullmatch(entry)
            if not match or not (match[2] or "xx" in entry):
                raise ValueError(f"expected an entry like '0010,0010 PN' for {name}, found {entry!r}")
            group = int(match[1].replace("xx", "00"), 16)
            # A repeating group is known by a negative key, which no tag has.
            self.keys[name] = tag = group << 16 | int(match[2], 16) if match[2] else -group
            if match[2]:
                self.vrs[tag] = match[3].encode()
            else:
                self.groups.append(group)
        self.dictionary = Dictionary(self.vrs)
        self.coding_tag, self.codings = (
            self._tag(coding[0]),
            {uid: CODINGS[name] for uid, name in coding[1].items()},
        )
        self.character_set_tag, self.further_sets = (
            self._tag(character_set[0]),
            tuple(character_set[1].items()),
        )
        self.opaque_from = self._tag(opaque_from) if opaque_from else 0xFFFE0000

    def _tag(self, name: str) -> int:
        key = self.key_of(name)
        assert isinstance(key, int)
        return key

    def key_of(self, name: str) -> Hashable:
        if name in _NAME_GROUPS:
            return name
        if name not in self.keys:
            raise ValueError(f"'{name}' is not in the dictionary")
        return self.keys[name]

    def check_path(self, path: Path) -> None:
        for each in path.with_inner_paths():
            key = each.steps[-1].key if each.steps else None
            if each.attribute and not (isinstance(key, int) and self.vrs.get(key) == b"PN"):
                raise ValueError(f"only a person's name has the group {each.attribute}")

    def names_of(self, tag: int) -> tuple[str, ...]:
        """Return what an element is called in a path: its name in the dictionary, if any, and its tag."""
        name = self._names.get(tag & 0xFF00FFFF if tag >> 24 == 0x50 else tag)
        return (name, tag_name(tag)) if name else (tag_name(tag),)

    @cached_property
    def _names(self) -> dict[Hashable, str]:
        return {tag: name for name, tag in self.keys.items()}

    def _meta_end(self, data: bytes | memoryview, at: int) -> int:
        """A deflated stream may happen to look like more elements, so there the stated length counts."""
        stated = min(at + 12 + int.from_bytes(data[at + 8 : at + 12], "little"), len(data))
        text = bytes(data[at : min(stated, at + 1024)])
        deflated = any(coding.deflated and uid.encode() in text for uid, coding in self.codings.items())
        return stated if deflated and text[2:4] == b"\0\0" else len(data)

    def new(self) -> Document:
        return _DataSet(self, new_item(), bytes(_PREAMBLE_BYTES) + _MAGIC, Coding())

    def load(self, reader: Reader) -> Document:
        log, root = reader.log, new_item()
        data = as_bytes(reader.data) if len(reader.data) < _COPY_BELOW_BYTES else reader.data
        at = next(
            (at + len(_MAGIC) for at in (_PREAMBLE_BYTES, 0) if data[at : at + len(_MAGIC)] == _MAGIC), 0
        )
        document = _DataSet(self, root, bytes(data[:at]), Coding(bytes(data[at + 4 : at + 6]).isalpha()), log)
        reader.salvaged = document
        # The file's own description is always explicit and little-endian, and says how the rest is coded.
        if data[at : at + 2] == b"\2\0":
            at = Decoder(data, Coding(), self.dictionary, log).fill(
                root, at, self._meta_end(data, at), until=_META_END
            )
        if document.coding.deflated:
            data, at = _inflated(data[at:], log, at), 0
        at = Decoder(data, document.coding, self.dictionary, log).fill(
            root, at, len(data), until=self.opaque_from
        )
        document.tail, document.tail_at = data[at:], at
        document.check_character_set()
        return document


@lru_cache(maxsize=32)
def _sets_named(stated: bytes, further: tuple[tuple[str, str], ...]) -> CharacterSets:
    return CharacterSets(stated.decode("latin-1").strip(" \0"), dict(further))


def _inflated(data: bytes | memoryview, log: Log, offset: int) -> bytes:
    try:
        return deflate.decode(bytes(data), wrapper="none")
    except ReadError as error:
        raise log.error("", error.reason, offset) from None


class _DataSet(Document):
    def __init__(
        self, syntax: DicomSyntax, root: Item, preamble: bytes, guess: Coding, log: Log | None = None
    ) -> None:
        """`guess` is the coding of a file that does not state it."""
        self.syntax, self.root, self.preamble, self._guess, self._log = syntax, root, preamble, guess, log
        self.tail: bytes | memoryview = b""
        self.tail_at = 0
        self._changed = False
        self._own_sets: dict[int, CharacterSets] | None = None
        """The sets of the values in items that name their own, by the id of the value."""
        self._top: Index | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"tail": bytes(self.tail), "_own_sets": None}  # the tail may lie in a mapped file

    def _stated(self, tag: int) -> str | None:
        return self.text(self.root[tag][0], None) if self.root.get(tag) else None

    @property
    def coding(self) -> Coding:
        stated = self._stated(self.syntax.coding_tag)
        return self._guess if stated is None else self.syntax.codings.get(stated, Coding())

    def _sets_in(self, item: Item) -> CharacterSets:
        stated = item.get(self.syntax.character_set_tag)
        raw = stated[0][1] if type(stated) is tuple else b""
        return _sets_named(raw, self.syntax.further_sets)

    def check_character_set(self) -> None:
        tag = self.syntax.character_set_tag
        if self._log and tag in self.root and (unknown := self._sets_in(self.root).unknown):
            reason = f"the character set {quoted(unknown[0])} is unknown; its text is read as Latin-1"
            self._log.warn(tag_name(tag), reason, self.root[tag][0][2])

    def _sets_of(self, node: Any) -> CharacterSets:
        """An item of a sequence may name other sets than the data set around it."""
        if self._own_sets is None:
            self._own_sets = dict(self._values_with_own_sets(self.root, None))
        return self._own_sets.get(id(node)) or self._sets_in(self.root)

    def _values_with_own_sets(
        self, item: Item, sets: CharacterSets | None
    ) -> Iterator[tuple[int, CharacterSets]]:
        tag = self.syntax.character_set_tag
        for content in item.values():
            if type(content) is Sequence:
                for inner in content:
                    yield from self._values_with_own_sets(
                        inner, self._sets_in(inner) if tag in inner else sets
                    )
            elif sets:
                yield id(content[0]), sets

    def index(self, node: Any) -> Index:
        if node is not self.root or not self._log:
            return node if type(node) is Item else _NOTHING
        if self._top is None:
            self._top = {**node, **{-group: self._repeating(group) for group in self.syntax.groups}}
        return self._top

    def _repeating(self, first: int) -> list[Item]:
        groups: dict[int, Item] = {}
        low, high = first << 16, first + 0x20 << 16
        for tag in self.root:
            if low <= tag < high and not tag >> 16 & 1:
                groups.setdefault(tag >> 16, new_item())[low | tag & 0xFFFF] = self.root[tag]
        return list(groups.values())

    def text(self, node: Any, attribute: Hashable) -> str | None:
        if type(node) is not list:
            return None
        vr, raw = node[0], node[1]
        if vr in _NUMBER_CODES:
            if (vr, len(raw)) in _ONE_UNSIGNED:
                return str(int.from_bytes(raw, "little"))
            size = struct.calcsize(f"<{_NUMBER_CODES[vr]}")
            return (
                "\\".join(map(str, struct.unpack_from(f"<{len(raw) // size}{_NUMBER_CODES[vr]}", raw)))
                or None
            )
        text: str = raw.decode() if raw.isascii() and _ESCAPE_BYTE not in raw else self._decoded(node)
        if vr == b"PN":  # a name may follow again in other scripts
            groups = text.split("=")
            groups = groups[_NAME_GROUPS.index(str(attribute)) :][:1] if attribute else groups
            text = next((group for group in groups if group.strip("^ \0")), "")
        return text.strip(" \0\t\r\n") or None

    def plain_decimal(self, node: Any) -> float | None:
        """A node's number if it is simply one finite decimal, and otherwise None."""
        if type(node) is not list or node[0] != b"DS" or _UNDERSCORE_BYTE in node[1]:
            return None
        try:
            value = float(node[1])
        except ValueError:
            return None
        return value if math.isfinite(value) else None

    def whole_numbers(self, node: Any) -> tuple[int, ...] | None:
        unpack = _FEW_WHOLE_NUMBERS.get((node[0], len(node[1]))) if type(node) is list else None
        return unpack(node[1]) if unpack else None

    def _decoded(self, node: Any) -> str:
        sets = self._sets_of(node)
        text = sets.decoded(node[1], node[0])
        if self._log and text.count("\ufffd") > node[1].count("\ufffd".encode()):
            self._log.warn("", f"a text is not valid {sets.name}", node[2])
        return text

    def binary(self, node: Any) -> bytes | None:
        return (node[1] or None) if type(node) is list else None

    def parts(self, node: Any) -> list[tuple[tuple[str, ...], Hashable, Any]]:
        """Group lengths and the names of private blocks only say where other elements lie."""
        if type(node) is not Item:
            return []
        tags = [tag for tag in node if tag & (0xFF00 if tag >> 16 & 1 else 0xFFFF)]
        return [(self.syntax.names_of(tag), tag, child) for tag in tags for child in node[tag]]

    def value(self, node: Any) -> str | bytes | None:
        if type(node) is not list:
            return None
        is_text = node[0] in _TEXT_VRS or (node[0] == b"UN" and _PLAIN_TEXT.fullmatch(node[1]))
        if not is_text:
            return self.text(node, None) if node[0] in _NUMBER_CODES else bytes(node[1])
        raw = node[1]
        is_plain = raw.isascii() and _ESCAPE_BYTE not in raw
        text: str = (raw.decode() if is_plain else self._sets_of(node).decoded(raw, node[0])).strip(
            " \0\t\r\n"
        )
        return text if text.strip("^=\\ ") else None

    def is_name(self, node: Any) -> bool:
        return type(node) is list and node[0] == b"PN"

    def extras(self) -> list[tuple[str, bytes | memoryview, int]]:
        preamble = self.preamble[: -len(_MAGIC)]
        return [
            ("(preamble)", preamble, 0),
            (self.syntax.names_of(self.syntax.opaque_from)[0], self.tail, self.tail_at),
        ]

    def drop_extras(self, numbers: Collection[int]) -> None:
        self.preamble = bytes(_PREAMBLE_BYTES) + _MAGIC if 0 in numbers else self.preamble
        self.tail = b"" if 1 in numbers else self.tail

    def raw(self, node: Any) -> bytes | None:
        return self.binary(node)

    def place(self, node: Any) -> int:
        return int(node.offset if type(node) is Item else node[2])

    def copied(self) -> tuple[Document, dict[int, Any]]:
        copies: dict[int, Any] = {}
        document = _DataSet(self.syntax, _copied(self.root, copies), self.preamble, self._guess)
        document.tail = self.tail
        return document, copies

    def add(self, parent: Any, key: Hashable, after: Any, child: Any = None) -> Any:
        if type(content := self.add_empty(parent, key, after)) is Sequence:
            content.append(new_item() if child is None else child)
        return content[-1]

    def add_empty(self, parent: Any, key: Hashable, after: Any) -> Any:
        assert isinstance(key, int)
        vr, self._changed = self.syntax.vrs[key], True
        if self._own_sets:  # the new value may lie in such an item
            self._own_sets = None
        return parent.setdefault(key, new_sequence() if vr == b"SQ" else ([vr, b"", 0, False],))

    def remove(self, parent: Any, key: Hashable, child: Any) -> Any:
        self._changed = True
        if isinstance(parent[key], Sequence):
            parent[key][:] = [item for item in parent[key] if item is not child]
        if not isinstance(parent[key], Sequence) or not parent[key]:
            del parent[key]

    def put(self, node: Any, attribute: Hashable, value: str | bytes | None) -> None:
        vr, self._changed = node[0], True
        if attribute:
            value = self._with_name_group(node, str(attribute), str(value or ""))
        if isinstance(value, str) and vr in _NUMBER_CODES:
            numbers = [float(part) if vr.startswith(b"F") else int(part) for part in value.split("\\")]
            try:
                value = struct.pack(f"<{len(numbers)}{_NUMBER_CODES[vr]}", *numbers)
            except struct.error:
                raise ValueError(
                    f"{quoted(value)} does not fit the value representation {vr.decode()}"
                ) from None
        elif isinstance(value, str):
            value = value.encode() if value.isascii() else self._sets_of(node).encoded(value, vr)
            value += (b"\0" if vr == b"UI" else b" ") * (len(value) % 2)
        node[1] = (value or b"") + b"\0" * (len(value or b"") % 2)

    def _with_name_group(self, node: Any, attribute: str, text: str) -> str:
        groups = [text if each == attribute else self.text(node, each) or "" for each in _NAME_GROUPS]
        # A name that has only other scripts is read from them, so it need not stand in the first group too.
        if not groups[0].isascii() and groups[0] == (groups[1] or groups[2]):
            groups[0] = ""
        return "=".join(groups).rstrip("=")

    def serialised(self) -> bytes:
        coding, normalize = self.coding, self._changed
        try:
            meta = encoded(
                {tag: c for tag, c in self.root.items() if tag >> 16 == 2}, Coding(), normalize=normalize
            )
            body = (
                encoded(
                    {tag: c for tag, c in self.root.items() if tag >> 16 != 2}, coding, normalize=normalize
                )
                + self.tail
            )
        except ValueError as error:
            raise WriteError(str(error)) from None
        if coding.deflated:
            body = deflate.encode(body, wrapper="none")
            body += b"\0" * (len(body) % 2)
        return self.preamble + meta + body


def _copied(item: Item, copies: dict[int, Any]) -> Item:
    copy = copies[id(item)] = new_item()
    copy.undefined = item.undefined
    for tag, content in item.items():
        if isinstance(content, Sequence):
            copy[tag] = Sequence(_copied(inner, copies) for inner in content)
            copy[tag].vr, copy[tag].undefined = content.vr, content.undefined
        else:
            copy[tag] = (list(content[0]),)
            copies[id(content[0])] = copy[tag][0]
    return copy
