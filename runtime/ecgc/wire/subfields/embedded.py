"""This class reads and writes a whole document, such as JSON or XML, that one field of a file holds."""

from __future__ import annotations

from typing import Generic, TypeVar

from ecgc.model import ReadError
from ecgc.wire import documents
from ecgc.wire.binary.reader import Reader
from ecgc.wire.binary.writer import Writer
from ecgc.wire.log import Log, Warn

R = TypeVar("R", bound=documents.Root)


class EmbeddedDocument(Generic[R]):
    """Damage to the document is an error if it has a required member, and otherwise a warning."""

    def __init__(self, members: documents.Members[R]) -> None:
        self._members = members

    def read(self, content: str | bytes | None, warn: Warn) -> R | None:
        is_required = any(member.essential for member in self._members.members)
        whole = content.encode() if isinstance(content, str) else content or b""
        data = whole.rstrip(b"\0 ")
        if b"\0" in data[:4]:  # in UTF-16, the last character may end in a zero byte
            data = whole[: len(data) + len(data) % 2]
        if not data and not is_required:
            return None
        log = Log("")
        try:
            tree = documents.parse(Reader(data, log, "utf-8"), self._members)
        except ReadError as error:
            reason = f"holds a document that cannot be read: {_placed(error.path, error.reason)}"
            reason += f" (in its line {error.line})" if error.line else ""
            if is_required:
                raise ReadError(reason) from None
            warn(reason)
            return None
        for flaw in log.flaws:
            warn(_placed(flaw.path, flaw.reason))
        return tree

    def write_bytes(self, tree: R) -> bytes:
        writer = Writer("utf-8")
        documents.build(writer, tree, self._members)
        return writer.getvalue()

    def write(self, tree: R) -> str:
        return self.write_bytes(tree).decode().strip()


def _placed(path: str | None, reason: str) -> str:
    return f"{path}: {reason}" if path else reason
