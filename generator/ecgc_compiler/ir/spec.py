"""These classes represent a whole spec, with its metadata, options, companions and detection rules."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from ecgc.wire.binding.signals import SignalLimits
from ecgc.wire.documents.syntax import Syntax
from ecgc_compiler.diagnostics import Diagnostic, Position
from ecgc_compiler.ir.accounting import DeclaredPaths, FieldUse
from ecgc_compiler.ir.binding import Call, Conversion, Enum, Link, NamedValue, Pipeline, PipelineSource
from ecgc_compiler.ir.blocks import BlockArray, BlockSet
from ecgc_compiler.ir.checksums import ChecksumQuirk
from ecgc_compiler.ir.expressions import Expr, Formula, Name, Place, Value
from ecgc_compiler.ir.layout import Field, Quirk, Struct
from ecgc_compiler.ir.subfields import Subfields
from ecgc_compiler.ir.types import Attribute, Type

LANGUAGE_VERSION = 2
SIGNALS = ("rhythm", "median")
WAVEFORMS = (*SIGNALS, "other_waveforms")
GROUPS = "groups"
"""A list of signals: the waveforms that have no place of their own in the format."""
SERIES = "series"
"""A list of recordings, each with its own groups, marks and measurements."""

Literal = Value | list["Literal"] | dict[str, "Literal"]


@dataclass
class Meta:
    id: str
    at: Position
    title: str
    doc: str = ""
    extensions: tuple[str, ...] = ()
    endian: str | None = None
    encoding: str = "latin-1"
    reached_from: tuple[str, ...] = ()
    doc_ref: tuple[str, ...] = ()
    language: int = LANGUAGE_VERSION

    @property
    def module(self) -> str:
        return self.id.replace("-", "_")


@dataclass
class DetectRule:
    when: Formula
    refuse: str | None
    weak: bool = False
    is_implied: bool = False
    """It is made of the paths of members, which are checked where they stand."""


@dataclass
class Option:
    id: str
    at: Position
    doc: str
    choices: tuple[Value, ...]
    """The first is the default."""
    fallback: Value = None
    lossy: tuple[Value, ...] = ()
    requires: Formula | None = None
    """What a record must have for any choice but the default."""
    requirement: str = ""
    names_target: bool = False
    """It takes any name, and `ecgc.write` gives it the target's."""
    by_extension: tuple[tuple[str, Value], ...] = ()


@dataclass
class ReadOption:
    """A field of the tree that the caller gives, as the file does not."""

    id: str
    at: Position
    doc: str
    kind: str
    choices: tuple[str, ...]
    required: bool
    instead_of: str | None
    write: Formula | None


@dataclass
class Companion:
    extension: str
    holds: Name
    options: dict[Name, Value]
    format: str | None = None
    extension_option: Name | None = None
    defaults: dict[str, Name] = field(default_factory=dict)


@dataclass
class Constant:
    id: str
    at: Position
    doc: str
    type_name: Formula
    value: Literal


@dataclass(frozen=True)
class NamedPath:
    """A constant that stands for a stretch of a path into a document."""

    path: Name
    params: tuple[str, ...]


@dataclass
class SignalSettings:
    """What a spec must say about a waveform because its fields do not."""

    at: Position
    type_name: Name | None = None
    zero: int = 0
    missing: int | None = None
    min_samples: int = 0
    max_samples: int | None = None
    uncalibrated: bool = False
    same_leads_as: Name | None = None
    bits: Formula | None = None
    others_if: Formula | None = None
    holds: tuple[str, ...] = ()
    """Of the signals that a pipeline gives whole."""
    max_leads: int | None = None
    length_step: int = 1
    empty: bool = False
    short_decimals: bool = False
    block_samples: int | None = None
    leads: Formula | None = None
    """These are the names of its leads, if every file has the same."""


@dataclass
class Blocks:
    """How a signal lies in the arrays of a repeated type."""

    field: Field
    value: str
    """The list that they are gathered in."""
    samples: int
    """How many a writer puts in each."""
    is_filled: bool
    """Even the last must have so many."""


@dataclass(frozen=True)
class Unit:
    dimension: str
    size: Fraction


@dataclass
class Document:
    """The syntax of a format that is a tree of named parts."""

    syntax: Syntax
    """For the compiler's own use."""
    settings: dict[str, object]
    """The arguments that make it."""


@dataclass
class Spec:
    meta: Meta
    root: Struct
    document: Document | None = None
    structs: dict[str, Struct] = field(default_factory=dict)
    enums: dict[str, Enum] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    constants: dict[str, Constant] = field(default_factory=dict)
    paths: dict[str, NamedPath] = field(default_factory=dict)
    options: dict[str, Option] = field(default_factory=dict)
    read_options: dict[str, ReadOption] = field(default_factory=dict)
    quirks: dict[str, Quirk] = field(default_factory=dict)
    values: dict[str, NamedValue] = field(default_factory=dict)
    signals: dict[str, SignalSettings] = field(default_factory=dict)
    detect: list[DetectRule] = field(default_factory=list)
    companions: list[Companion] = field(default_factory=list)
    pipeline_sources: list[PipelineSource] = field(default_factory=list)
    declared_paths: DeclaredPaths = field(default_factory=DeclaredPaths)

    # Filled in by the passes.
    ordered: list[Struct] = field(default_factory=list)
    """The types in use, each after those that it contains."""
    roots: dict[str, Attribute] = field(default_factory=dict)
    """What binding expressions can start from: the tree, the record, signals, values, constants and so on."""
    embedded: dict[Struct, Document] = field(default_factory=dict)
    """These are the types of the documents that fields hold, each after those that it contains."""
    subfield_types: list[Struct] = field(default_factory=list)
    splittings: dict[tuple[Subfields, Type], dict[Conversion, Attribute]] = field(default_factory=dict)
    unit_codes: dict[Place, Value] = field(default_factory=dict)
    unit_users: dict[Place, list[Place]] = field(default_factory=dict)
    """For each field that names a unit, these are the parts of the record that are written in it."""
    stored_options: list[str] = field(default_factory=list)
    """These roots are the write options that a field is bound to, which reading therefore knows too."""
    has_series: bool = False
    """The name `series` stands for that list, and not for something of the spec's own."""
    shared_with_median: set[str] = field(default_factory=set)
    """These are the parts of the rhythm whose fields serve the median too."""
    warnings: list[Diagnostic] = field(default_factory=list)
    meanings: dict[Struct, Call] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    writes: dict[Place, Expr] = field(default_factory=dict)
    write_conditions: dict[Place, Expr] = field(default_factory=dict)
    pipelines: list[Pipeline] = field(default_factory=list)
    blocks: dict[str, Blocks] = field(default_factory=dict)
    """These are the blocks of a spec in language 1 that has no counters, codings or further signals."""
    block_sets: dict[str, BlockSet] = field(default_factory=dict)
    """These are all other blocks, by the name of their first signal."""
    limits: dict[str, SignalLimits] = field(default_factory=dict)
    uses: dict[str, FieldUse] = field(default_factory=dict)

    def place(self, root: str) -> Place:
        return Place.root_of(self.roots[root])

    @property
    def further(self) -> tuple[str, ...]:
        """These are the signals that the spec names itself. They are among a record's other waveforms."""
        return tuple(name for name in self.signals if name not in (*SIGNALS, GROUPS))

    @property
    def signal_names(self) -> tuple[str, ...]:
        return (*SIGNALS, *self.further)

    def block_array(self, signal: str) -> tuple[BlockSet, BlockArray] | None:
        """Return the blocks that a signal lies in, and its array in them."""
        found = ((blocks, array) for blocks in self.block_sets.values() for array in blocks.arrays)
        return next((pair for pair in found if pair[1].signal == signal), None)

    @property
    def laid_out(self) -> list[Struct]:
        """The types that describe bytes, as those of a document do not."""
        return [struct for struct in self.ordered if not struct.in_document]

    @property
    def companion_fields(self) -> list[Field]:
        return [field for field in self.root.fields if field.extension]

    @property
    def list_names(self) -> tuple[str, ...]:
        """These roots are lists that hold signals."""
        return (SERIES, GROUPS) if self.has_series else (GROUPS,)

    @property
    def grouped_roles(self) -> tuple[str, ...]:
        """Which of the rhythm and the median are found among the groups."""
        return tuple(name for name in SIGNALS if GROUPS in self.limits and name not in self.limits)

    @property
    def has_whole_groups(self) -> bool:
        """A pipeline gives the groups, rather than fields their parts."""
        return any(pipeline.decoded.keys == (GROUPS,) for pipeline in self.pipelines)

    @property
    def reads_timeline(self) -> bool:
        """Groups state when they start, or leads how late they are, so they are put on one timeline."""
        places = (link.meaning for link in self.links if not link.write_only)
        return self.has_series or any(
            (place.root in (*SIGNALS, GROUPS) and {"skews", "skews_s"} & set(place.keys))
            or (place.root == GROUPS and {"start_s", "starts"} & set(place.keys))
            for place in places
        )

    @property
    def writes_columns(self) -> bool:
        """Any number of groups is written with their starts, and that is how leads can start late."""
        starts = (link for link in self.links if str(link.meaning) == f"{GROUPS}[].start_s")
        holds_groups = "rhythm" in self.written_groups and not self.limits[GROUPS].ragged
        return holds_groups and any(not link.read_only for link in starts)

    @property
    def written_groups(self) -> tuple[str, ...]:
        """The parts of a record that are written as groups."""
        held = self.signals[GROUPS].holds if self.has_whole_groups and GROUPS in self.signals else WAVEFORMS
        roles = (*self.grouped_roles, "other_waveforms") if GROUPS in self.limits else ()
        return tuple(role for role in roles if role in held or role == "rhythm")

    @property
    def branches(self) -> dict[Pipeline | Call, str]:
        """A name for each pipeline, and each step of one, that does not always run."""
        names: dict[Pipeline | Call, str] = {}
        for pipeline in self.pipelines:
            steps = [call for stage in pipeline.stages for call in stage if stage[0].condition]
            for part in [pipeline] * bool(pipeline.read_if) + steps:
                name = f"{pipeline.stored} to {pipeline.decoded}"
                name += f" by {part.codec.name}" if isinstance(part, Call) else ""
                twins = sum(other.partition(" (")[0] == name for other in names.values())
                names[part] = f"{name} ({twins + 1})" if twins else name
        return names

    @property
    def checksum_quirks(self) -> dict[str, ChecksumQuirk]:
        """The other ways of computing a checksum that are accepted, by name."""
        checksums = [
            *(field.checksum for struct in self.ordered for field in struct.fields),
            *(struct.tags.checksum for struct in self.ordered if struct.tags),
        ]
        return {quirk.id: quirk for checksum in checksums if checksum for quirk in checksum.quirks}

    @property
    def names_files(self) -> bool:
        return any(f.part and f.part.spelling == "file" for struct in self.ordered for f in struct.fields)

    @property
    def encoding_link(self) -> Link | None:
        """The field that names the character set of the file, if there is one."""
        return next((link for link in self.links if link.meaning.root == "encoding"), None)
