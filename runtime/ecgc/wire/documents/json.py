"""This module is the syntax of JSON documents, which it parses with the standard library's json.

The members of an object are a node's children. Where a member is an array, its items take its place, so that
a path reads as it does in XML.
"""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable

from ecgc.model.errors import quoted
from ecgc.model.limits import exceeded, limits
from ecgc.wire import charsets, json_text
from ecgc.wire.binary.reader import Reader, as_bytes
from ecgc.wire.documents.json_document import JsonDocument
from ecgc.wire.documents.paths import ANY, NAME, Path, without_quotes
from ecgc.wire.documents.syntax import Document, Spelling, Syntax

_MAX_DOUBLED_KEYS_NAMED = 10


class Json(Syntax):
    """JSON, or with `lines` a JSON value on each line (NDJSON). Those values are the items of the root."""

    is_text = True
    spelling = Spelling(walks=True)

    def __init__(self, lines: bool = False, no_value: Iterable[str] = ()) -> None:
        self.lines, self.no_value = lines, frozenset(no_value)

    def key_of(self, name: str) -> Hashable:
        if name in (ANY, NAME):
            return name
        if name.startswith("@"):
            raise ValueError(f"JSON has no attributes; write {name[1:]}, or '{name}' for a key with an @")
        if name in ("..", "$") or without_quotes(name) == ANY:
            raise ValueError(f"{name} is no step; a path leads down from its type's node, like a/b")
        return without_quotes(name)

    def check_path(self, path: Path) -> None:
        for test in (test for inner in path.with_inner_paths() for test in inner.all_tests):
            if any(len(value) > 1 and value[0] == value[-1] == '"' for value in test.values):
                raise ValueError("a value in a test takes single quotes, or none")

    def load(self, reader: Reader) -> Document:
        log, data = reader.log, as_bytes(reader.data)
        log.counts_lines = True
        encoding = charsets.encoding_of(data)
        text = charsets.text_of(data, encoding)
        if charsets.is_guessed(encoding):
            log.warn("", f"the text is not Unicode, and was read as {encoding}", 1)
        if (at := json_text.too_deep_at(text, limits.nesting)) is not None:
            error = exceeded("nesting", f"nests more than {limits.nesting} objects and arrays")
            error.line = text.count("\n", 0, at) + 1
            raise error
        try:
            parsed = json_text.parse(text)
        except json_text.DamageError as damage:
            if reader.spans is not None:
                reader.salvaged = _beginning(text[: damage.offset], self.lines)
            raise log.error("", damage.reason, text.count("\n", 0, damage.offset) + 1) from None
        document = JsonDocument(parsed, lines=self.lines)
        for node in document.doubled(_MAX_DOUBLED_KEYS_NAMED):
            reason = (
                f"the key {quoted(node.name)} comes again in its object; a path to it finds only the last"
            )
            log.warn("", reason, document.place(node))
        return document

    def beginning(self, head: bytes) -> Document | None:
        return _of_head(head, self.lines)

    def new(self) -> Document:
        return JsonDocument(None, lines=self.lines)


@functools.lru_cache(maxsize=1)  # each of a format's rules asks for it
def _of_head(head: bytes, lines: bool) -> Document | None:
    if head[:256].translate(None, b"\0 \t\r\n\xef\xbb\xbf\xfe\xff")[:1] not in (b"{", b"["):
        return None
    text = charsets.text_of(head, charsets.encoding_of(head), "ignore")
    if document := _beginning(text, lines):
        return document
    # What comes before any damage may show the format, whose reader then names the cause.
    damage = json_text.damage_in(text)
    return _beginning(text[: damage.offset], lines) if damage else None


def _beginning(text: str, lines: bool) -> Document | None:
    parsed = json_text.parse_beginning(text)
    return parsed and JsonDocument(parsed, lines=lines)
