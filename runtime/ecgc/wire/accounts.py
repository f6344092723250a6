"""These classes let a generated module say what becomes of each field of its format.

`ecgc.wire.uninterpreted` works out from them which of a file's content has not reached its record.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ecgc.wire.binary.reader import Reader
    from ecgc.wire.binding.values import CodeTable
    from ecgc.wire.uninterpreted.survey import Survey

TIMING, LEADS, SAMPLES = SIGNAL_ASPECTS = ("timing", "leads", "samples")
"""These name what can change about waveforms. With `.rhythm`, `.median` or `.other` they are about one."""
IDENTITY = "identity"
"""Content that depends on this is a name or number of a person, a visit or an order."""
RECORD, FILE, NOTHING = "record", "file", "nothing"
"""Content can depend on all of the record, on this very file, or on nothing that can be edited."""
OPTIONS, INDEX = "options", "index"
"""Besides the record and `FILE`, a written value can need the write options or its item's number."""


class Use(NamedTuple):
    """This says what becomes of a field. Spaces set apart the parts of the record that a text names."""

    gives: str = ""
    """These are the parts that the field is read into. It is unbound if there are none."""
    needs: str = ""
    """These are the parts from which its `write` works it out."""
    structure: bool | None = None
    """True if it is mere structure, and False if it is content although it is bound."""
    depends_on: str = ""
    blank: tuple[object, ...] = ()
    """These values say nothing: they are the expected ones, or they stand for no value."""
    codes: CodeTable[Any] | None = None
    """Only a code of this table reaches the record."""
    only: tuple[tuple[int | None, ...], ...] = ()
    """It is bound only in the items with these numbers, one for each list on the way. None is any."""
    after: str = ""
    """It counts only if the fields with these paths have no value."""
    conditional: bool = False
    """It counts only under some condition."""
    is_test: bool = False
    """It only decides whether other fields count."""
    by_codec: bool = False
    """It is in a list of which a codec may pass over some items."""
    subfields: Any = None
    """This reads the subfields of its text, some of which may be unbound."""


class Account:
    """This holds the use of each field by its path, which has no numbers of items in it.

    A field that is not listed has the use of the nearest part around it that is, and else it is unbound.
    """

    def __init__(
        self,
        uses: Callable[[], Mapping[str, Mapping[str, Use | str]]],
        *,
        members: Any = None,
        structure: Iterable[str] = (),
        depends_on: Mapping[str, Iterable[str]] | None = None,
    ) -> None:
        """`members` is the root of a document. The others are the spec's patterns of paths."""
        self._list_uses, self.members = uses, members
        self.structure, self.depends_on = tuple(structure), depends_on or {}
        self._found: dict[str, Use] = {}
        self._sums: dict[str, tuple[frozenset[str], frozenset[str]]] = {}

    def survey_class(self) -> type[Survey]:
        """Return the class that finds the leftovers of this format's trees."""
        from ecgc.wire.uninterpreted.survey import Survey

        return Survey

    def parse_members(self, reader: Reader) -> Any:
        """Read a document into a tree that has only its `members`, without fields from other files."""
        raise NotImplementedError("a layout has no members")

    @cached_property
    def _listed(self) -> dict[str, Use]:
        return {
            f"{outer}.{name}" if outer else name: Use(use) if isinstance(use, str) else use
            for outer, uses in self._list_uses().items()
            for name, use in uses.items()
        }

    def use(self, path: str) -> Use:
        if path not in self._found:
            outer = self._listed.get(path) or (self.use(path.rpartition(".")[0]) if path else Use())
            self._found[path] = outer
        return self._found[path]

    def gives(self, path: str) -> frozenset[str]:
        """Return the parts of the record that a field, or anything within it, is read into."""
        return self._sum(path)[0]

    def needs(self, path: str) -> frozenset[str]:
        """Return the parts of the record that a field, or anything within it, is written from."""
        return self._sum(path)[1]

    def _sum(self, path: str) -> tuple[frozenset[str], frozenset[str]]:
        if path not in self._sums:
            uses = [self.use(path), *self._within(path)]
            gives = frozenset(part for use in uses for part in use.gives.split())
            self._sums[path] = gives, gives.union(*(use.needs.split() for use in uses))
        return self._sums[path]

    def _within(self, path: str) -> Iterator[Use]:
        start = f"{path}." if path else ""
        return (use for inner, use in self._listed.items() if inner.startswith(start))


def overlap(some: Iterable[str], others: Iterable[str]) -> bool:
    """Say whether two sets of parts share anything. `patient` has `patient.id` in it."""
    return _overlap(tuple(some), tuple(others))


@lru_cache(maxsize=8192)
def _overlap(some: tuple[str, ...], others: tuple[str, ...]) -> bool:
    ends = tuple(f"{other}." for other in others)
    starts = [f"{part}." for part in some] if ends else []
    return any(start.startswith(ends) for start in starts) or any(
        end.startswith(tuple(starts)) for end in ends
    )
