"""These classes represent the layout half of a spec, which says how a file is built."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Literal

from ecgc_compiler.diagnostics import Position
from ecgc_compiler.ir.accounting import Declaration
from ecgc_compiler.ir.arrays import Coding, SampleKeys
from ecgc_compiler.ir.binding import Bind, BindingEntry, CodecUse, Conversion
from ecgc_compiler.ir.checksums import ChecksumAlgorithm, ChecksumQuirk
from ecgc_compiler.ir.expressions import Expr, Formula, Name, Value, references
from ecgc_compiler.ir.types import FAULTY, Attribute, Object, Type

Kind = Literal[
    "int", "float", "bits", "bytes", "data", "text", "struct", "payload", "magic", "padding", "faulty"
]


@dataclass(frozen=True)
class Number:
    """A stored integer or float."""

    letter: str
    """u, s or f."""
    size: int
    order: str
    """`<` or `>`."""
    spelled: bool = False
    """It is decimal digits, in `size` characters."""

    @property
    def code(self) -> str:
        """Its letter for `struct`."""
        if self.letter == "f":
            return {4: "f", 8: "d"}[self.size]
        code = {1: "b", 2: "h", 4: "i", 8: "q"}[self.size]
        return code.upper() if self.letter == "u" else code

    @property
    def is_single(self) -> bool:
        return (self.letter, self.size, self.spelled) == ("f", 4, False)

    @property
    def dtype(self) -> str:
        return f"{self.order}{self.letter.replace('s', 'i')}{self.size}"

    @property
    def bounds(self) -> tuple[int, int]:
        if self.spelled:
            return 1 - 10 ** (self.size - 1), 10**self.size - 1
        bits = 8 * self.size
        return (0, (1 << bits) - 1) if self.letter == "u" else (-(1 << bits - 1), (1 << bits - 1) - 1)


@dataclass
class Valid:
    low: int | None = None
    high: int | None = None
    any_of: tuple[Value, ...] = ()


@dataclass
class Extent:
    """From the start of one field of a type to the end of another."""

    first: Name
    last: Name


@dataclass
class Checksum:
    algorithm: ChecksumAlgorithm
    extent: Extent
    unset: int | None
    """The stored value that says the checksum was not computed."""
    quirks: list[ChecksumQuirk] = dataclasses.field(default_factory=list)


@dataclass
class Measure:
    """A field that follows from a later one: its count, its size, a dimension of it, or where it starts."""

    of: Field
    what: Literal["count", "size", "sizes", "dimension", "position"]
    inverse: Expr
    """The field's value in terms of the root `_measure`."""
    dimension: int = 0
    early: bool = False
    """It is known before anything is written."""
    by_parent: bool = False
    """`of` is a field of the enclosing type."""
    twins: tuple[Field, ...] = ()
    """The other cases of a switch that have the same size."""
    rounds: bool = False
    """The field is divided, so a remainder in it would go unnoticed."""

    def is_of(self, field: Field) -> bool:
        return field is self.of or field in self.twins


@dataclass
class Part:
    """What only a member of a document has."""

    path: Name
    separator: str | None
    fixed: Name | None
    view: bool
    """It is only read."""
    spelling: str = ""
    """The name of the type that says how its value is spelled."""
    texts: tuple[str, ...] = ()
    """The arguments of its type."""
    unwritable: str = ""
    """The characters that its text cannot hold."""
    encoding: str = ""
    """How its bytes are spelled as text, unless the syntax knows."""
    is_unquoted: bool = False
    """Its fixed value is a number, true, false or null."""
    is_column: bool = False
    """It is an array of samples, each of which has a node of its own."""
    takes_rest: bool = False
    """It is a list of the children at its path that no earlier member reads."""
    has_blanks: bool = False
    """It is a list of numbers within one text, any of which may be left blank."""
    pick: Name | None = None
    """The read option that chooses among the nodes at its path."""


@dataclass(frozen=True)
class BlockLayout:
    """How the items of a list lie in the file, where they are the blocks of a signal."""

    is_fixed: bool
    """They have one size, so any of them can be found without reading the others."""
    is_uniform: bool
    """Their fields also lie at the same offsets."""
    is_checked: bool
    """They have checks besides fixed contents and checksums."""
    uses_offsets: bool
    """They depend on where in the file they lie."""


@dataclass(eq=False)
class Field:
    """An item of `seq`, or a member of a tag list or pointer table."""

    id: str
    at: Position
    doc: str = ""
    doc_ref: tuple[str, ...] = ()
    key: int | str | None = None
    """The key of a member; the first, if it has several."""
    key_name: Name | None = None
    """A key that is letters. Unless keys are text, a pass makes it the number with their bytes."""
    key_repeats: bool = False
    """A key of the member may come any number of times."""
    entry: Struct | None = None
    """For a member with several keys, the key and the value that each of its items consists of."""
    is_key: bool = False
    """It is the key of an entry."""
    type_name: Formula | None = None
    contents: bytes | None = None
    padding: bytes | None = None
    size: Formula | Literal["rest"] | None = None
    max_size: int | None = None
    align: int | None = None
    repeat: Formula | Literal["rest", "any"] | None = None
    goes_on: Formula | None = None
    """What must hold before each item of a list that has no count."""
    shape: tuple[Formula | None, ...] | None = None
    """None stands for as many as there are bytes for."""
    pos: Formula | None = None
    condition: Formula | None = None
    optional: bool = False
    essential: bool = False
    mandatory: bool = False
    encoding: Name | None = None
    pad: int = 0
    valid: Valid | None = None
    checksum: Checksum | None = None
    length_of: Extent | None = None
    derive: tuple[Formula, ...] = ()
    fatal: bool = False
    """A wrong checksum, length or derived value is an error, not a warning."""
    note: str = ""
    conversion: Conversion = dataclasses.field(default_factory=Conversion)
    binds: tuple[Bind, ...] = ()
    binds_nothing: bool = False
    """It says `bind: []`, so the bindings in its type do not apply here."""
    write: Formula | None = None
    write_if: Formula | None = None
    declaration: Declaration | None = None
    part: Part | None = None
    """Where it lies, if it is a member of a document's type."""
    extension: str | None = None
    """It is a field of the root that fills the companion file with this extension."""
    may_be_missing: bool = False
    """That file is optional."""
    samples: SampleKeys = dataclasses.field(default_factory=SampleKeys)
    stated: dict[str, Position] = dataclasses.field(default_factory=dict)
    """These are the keys that the spec gives it, each with the place of its value."""

    # Filled in by the passes.
    kind: Kind = "faulty"
    number: Number | None = None
    coding: Coding | None = None
    block_layout: BlockLayout | None = None
    codes: tuple[Value, ...] = ()
    """If it chooses how another field is stored, these are the values that it may have."""
    is_left_out: bool = False
    """It has a condition, and holds samples that are only read, so no writer fills it."""
    follows: bool = False
    """A builder makes it agree with the array or number that it describes."""
    bits: int = 0
    terminated: bool = False
    struct: Struct | None = None
    arguments: tuple[Expr, ...] = ()
    item_type: Type = FAULTY
    type: Type = FAULTY
    subfields: Attribute | None = None
    measure: Measure | None = None
    sentinel_count: bool = False
    """The list is None when its count field holds its `absent` value."""
    listing: bool = False
    """It holds the entries of a pointer table, or the table."""
    max_bytes: int | None = None
    max_count: int | None = None
    taken_keys: tuple[int | str, ...] = ()
    """For the key of an unknown entry, those that it cannot have."""

    @property
    def derived(self) -> bool:
        """The builder works it out, whatever the tree holds."""
        return bool(self.measure or self.checksum or self.length_of or self.derive or self.listing)

    def as_file(self) -> Struct:
        """Return the layout of the companion file that it fills."""
        return Struct(self.id, self.at, fields=[self])

    @property
    def keys(self) -> tuple[Value, ...]:
        """All the keys of a member."""
        listed = self.entry.fields[0].valid if self.entry else None
        return listed.any_of if listed else (self.key,)

    @property
    def is_read_only(self) -> bool:
        return bool(self.part and self.part.view)

    @property
    def is_scalar(self) -> bool:
        return self.repeat is None and self.shape is None

    @property
    def bounds(self) -> tuple[int, int]:
        """The whole numbers that it may hold."""
        low, high = self.number.bounds if self.number else (0, (1 << self.bits) - 1)
        valid = self.valid or Valid()
        return (
            low if valid.low is None else max(low, valid.low),
            high if valid.high is None else min(high, valid.high),
        )

    @property
    def size_formula(self) -> Formula | None:
        return self.size if isinstance(self.size, Formula) else None

    @property
    def count_formula(self) -> Formula | None:
        return self.repeat if isinstance(self.repeat, Formula) else None

    @property
    def formulas(self) -> list[Formula]:
        """What says where it is, whether it is there, and how large."""
        found = (self.condition, self.pos, self.count_formula, self.size_formula, *(self.shape or ()))
        return [formula for formula in found if formula] + (self.coding.subjects if self.coding else [])


@dataclass
class TagChecksum:
    algorithm: ChecksumAlgorithm
    type_name: Name
    first: str
    """The first part of an entry that it covers: key, length or value."""
    fatal: bool = False
    quirks: list[ChecksumQuirk] = dataclasses.field(default_factory=list)
    number: Number | None = None


@dataclass
class Tags:
    key: Name
    length: Name
    end: int | str | None
    end_name: Name | None = None
    length_first: bool = False
    overhead: int = 0
    align: int = 1
    checksum: TagChecksum | None = None
    numbers: tuple[Number, ...] = ()
    """Of the key and the length. For a key that is text, only the size counts."""
    demands_required: bool = False
    """A list that lacks a required member is refused. In language 1, only damage to such a member is."""

    @property
    def has_text_keys(self) -> bool:
        return self.key.text == "str"

    @property
    def max_size(self) -> int:
        """The most bytes that a value can have."""
        return self.numbers[1].bounds[1] - self.overhead

    @property
    def head(self) -> dict[str, Number]:
        """What comes before a value, in the order of the file."""
        parts = list(zip(("key", "length"), self.numbers, strict=True))
        return dict(parts[::-1] if self.length_first else parts)

    def offset_of(self, part: str) -> int:
        """Where in an entry its key, length or value starts."""
        names = [*self.head, "value"]
        return sum(self.head[name].size for name in names[: names.index(part)])


@dataclass
class Pointers:
    table: Name
    """The member that is the table, a dot, and its list of entries."""
    roles: tuple[Name, Name, Name]
    """The fields of an entry that hold the key, the size and the offset."""
    origin: int
    frame_name: Name | None
    always_listed: tuple[int, ...]
    frame: Struct | None = None
    member: Field | None = None
    entries: Field | None = None


@dataclass
class Quirk:
    """A named deviation. With `inside` it is noticed while that type is parsed, else by `to_record`."""

    id: str
    at: Position
    doc: str
    when: Formula
    message: str
    refuse: bool
    inside: Name | None
    before: Name | None


@dataclass(eq=False)
class Struct:
    """A type of the spec: a sequence of fields, a tag list, or parts that a table points to."""

    id: str
    at: Position
    doc: str = ""
    fields: list[Field] = dataclasses.field(default_factory=list)
    params: dict[str, Type] = dataclasses.field(default_factory=dict)
    tags: Tags | None = None
    pointers: Pointers | None = None
    in_document: bool = False
    doc_ref: tuple[str, ...] = ()
    tag_list: Struct | None = None
    """The type of its last field, if the spec gives it both `seq` and `tags`."""
    means: CodecUse | None = None
    binding: list[BindingEntry] = dataclasses.field(default_factory=list)

    # Filled in by the passes.
    object: Object = dataclasses.field(default_factory=lambda: Object("", ""))
    quirks: list[Quirk] = dataclasses.field(default_factory=list)
    unknown_key: Field | None = None
    """The key of an entry that the spec does not name."""
    uses_index: bool = False
    """It needs the number of its item in a list. In a binary layout that is its last parameter."""

    @property
    def stated_params(self) -> dict[str, Type]:
        """The parameters that the spec declares."""
        params = list(self.params.items())
        return dict(params[:-1] if self.uses_index and not self.in_document else params)

    @property
    def keyed(self) -> bool:
        return bool(self.tags or self.pointers)

    @property
    def members_use_members(self) -> bool:
        """The layout of a member depends on another member."""
        exprs = [*(each.checked for f in self.fields for each in f.formulas)]
        exprs += [argument for field in self.fields for argument in field.arguments]
        return any(place.lineage[0].source_field for expr in exprs for place in references(expr))

    @property
    def is_frame(self) -> bool:
        return any(field.kind == "payload" for field in self.fields)

    def without_companions(self) -> Struct:
        """Return the type as far as it lies in the main file."""
        fields = [field for field in self.fields if not field.extension]
        return self if fields == self.fields else dataclasses.replace(self, fields=fields)

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.id == name)
