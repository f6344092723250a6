"""A generated module describes its format to the rest of ecgc with these classes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, NoReturn, Self, TypeVar

from ecgc.model import EcgError, Record, UnsupportedError
from ecgc.wire.accounts import Account
from ecgc.wire.binary.reader import Data, Reader, Span
from ecgc.wire.binary.writer import Writer
from ecgc.wire.binding.signals import SignalLimits
from ecgc.wire.blobs import Folder
from ecgc.wire.log import ErrorContext, Log
from ecgc.wire.nodes import Tree
from ecgc.wire.options import Option, ReadOption, Setting, checked_for_reading

T = TypeVar("T", bound=Tree)

INTERFACE_VERSION = 1
"""The version of this package as generated code calls it. Every later release serves the earlier ones."""

HEAD_BYTES = 1 << 15
"""How much of a file detection sees."""


@dataclass(repr=False, eq=False)
class Companion:
    """A file beside the main one that holds one part of the record."""

    extension: str
    holds: str
    options: Mapping[str, Setting]
    """The write options that make the companion instead of the main file."""
    format: str | None = None
    """Its format, if that is not the main file's."""
    extension_option: str | None = None
    """The read option that names another extension."""
    defaults: Mapping[str, str] = field(default_factory=dict)
    """Read options of its format, each with the field of the main file that gives it."""

    def is_made_by(self, options: Mapping[str, object]) -> bool:
        return all(options.get(name) == value for name, value in self.options.items())

    def joined(self, main: Record, own: Record) -> Record:
        """Return the main file's record with the part that this companion holds."""
        return main.replace(**{self.holds: getattr(own, self.holds)}, warnings=main.warnings + own.warnings)


class File(NamedTuple):
    """This is a file that has been built, with its tree and the record that reading it gives."""

    tree: Any
    writer: Writer
    record: Record


class Refusal(NamedTuple):
    """A dialect that is recognised, in order to be refused by name."""

    matches: Callable[[bytes], bool]
    reason: str


@dataclass(kw_only=True, repr=False, eq=False)
class Format(Generic[T]):
    """One compiled spec."""

    interface: int
    name: str
    title: str
    extensions: tuple[str, ...]
    encoding: str
    read_tree: Callable[[Reader], T]
    write_tree: Callable[[Writer, T], None]
    to_record: Callable[[T], Record]
    from_record: Callable[..., T]
    holds: tuple[str, ...]
    """The paths in a record that the format can store."""
    rhythm: SignalLimits
    """What it can hold of a rhythm, unless an option says otherwise."""
    matches: Callable[[bytes], bool] | None = None
    resembles: Callable[[bytes, str], bool] | None = None
    """Given a file's start and extension. It is asked only when no format matches."""
    refusals: tuple[Refusal, ...] = ()
    options: tuple[Option, ...] = ()
    read_options: tuple[ReadOption, ...] = ()
    reached_from: tuple[str, ...] = ()
    """The extensions of the files that belong to the main one. Their paths stand for its own."""
    companions: tuple[Companion, ...] = ()
    companion_fields: tuple[str, ...] = ()
    """The extensions of the files that have the main one's stem, and are each a field of its tree."""
    stores_counts: bool = True
    """False where a file has values, from which counts are worked out again."""
    counts_lines: bool = False
    """Places in a file are lines, not offsets."""
    placeholder_dates: tuple[str, ...] = ()
    """Where one of these is unknown, a file states a date that only ecgc knows to mean none."""
    account: Account | None = None
    """This says what becomes of each field. A module that an earlier release compiled has none."""

    def __post_init__(self) -> None:
        if self.interface > INTERFACE_VERSION:
            raise EcgError(
                "was compiled by a later ecgc; upgrade, or compile its spec again", format=self.name
            )

    @classmethod
    def of_layout(cls, **described: Any) -> Self:
        """A format whose spec is not finished, so that files can only be parsed."""

        def unfinished(*_: object, **__: object) -> NoReturn:
            raise EcgError("its spec is not finished", format=described["name"])

        ends: dict[str, Any] = dict.fromkeys(("write_tree", "to_record", "from_record"), unfinished)
        return cls(**described, **ends, holds=(), rhythm=SignalLimits("none", 0, 0))

    @property
    def extension(self) -> str:
        """For a file that ecgc names."""
        return self.extensions[0] if self.extensions else f".{self.name}"

    def detect(self, head: bytes) -> bool:
        """Say whether a file that begins so is of this format, be it a dialect that is refused."""
        return bool(self.matches and self.matches(head)) or any(rule.matches(head) for rule in self.refusals)

    def parse(
        self,
        data: Data,
        *,
        strict: bool = False,
        spans: list[Span] | None = None,
        folder: Folder | None = None,
        options: Mapping[str, object] | None = None,
    ) -> T:
        log = Log(self.name, strict=strict)
        reader = Reader(data, log, self.encoding, spans, folder)
        with ErrorContext(self.name):
            given = reader.options = checked_for_reading(self.read_options, options or {})
            head = bytes(reader.data[:HEAD_BYTES]) if self.refusals else b""
            for rule in self.refusals:
                if rule.matches(head):
                    raise UnsupportedError(rule.reason)
            tree = self.read_tree(reader)
            reader.leave(reader.end, "")
        vars(tree).update(given, warnings=log.finish())
        return tree

    def options_for(self, tree: T) -> dict[str, object]:
        """The read options under which the file of this tree means what the tree does."""
        given = {option.name: getattr(tree, option.name) for option in self.read_options}
        return {name: value for name, value in given.items() if value is not None}

    def trees(self, record: Record, options: Mapping[str, Setting]) -> dict[Companion | None, T]:
        """Return the main file's tree under None, and that of each companion that has something to hold."""
        trees: dict[Companion | None, T] = {None: self.from_record(record, **options)}
        for companion in self.companions:
            if (
                not companion.format
                and getattr(record, companion.holds)
                and not companion.is_made_by(options)
            ):
                trees[companion] = self.from_record(record, **{**options, **companion.options})
        return trees

    def record(self, trees: Mapping[Companion | None, T]) -> Record:
        """Return the record that a main file and its companions make together."""
        record = self.to_record(trees[None])
        for companion, tree in trees.items():
            if companion:
                record = companion.joined(record, self.to_record(tree))
        return record

    def build(self, tree: T) -> Writer:
        writer = Writer(self.encoding)
        with ErrorContext(self.name):
            self.write_tree(writer, tree)
        return writer
