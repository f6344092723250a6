"""This module groups uninterpreted values as they are carried, and says whether a group is still true."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from ecgc.model import Loss, UninterpretedValue
from ecgc.wire import accounts
from ecgc.wire.accounts import Account, Use, overlap
from ecgc.wire.uninterpreted import names
from ecgc.wire.uninterpreted.edits import Edits
from ecgc.wire.uninterpreted.path_patterns import PathPattern, Step

_MAX_TITLES = 3
_MIN_SUBSTRING_LENGTH = 4
_OTHER_IDENTIFIERS = ("study", "trial", "acquisition.staff", "acquisition.sequence_number")
_MEASUREMENTS = ("measurements", "other_measurements")
_START = ("acquisition.date", "acquisition.time")
# Neither a number of a few digits nor a truth value can name anybody.
_NAMES_NOBODY = re.compile(r"[-+]?\d{0,4}([.,]\d+)?|true|false|yes|no", re.I)
_NUMBERS = re.compile(r"\[?\s*[-+]?[\d.]+([\s,;\\]+[-+]?[\d.]+){2,}\s*\]?")
_VOLTS = ("uV", "µV", "mV")
_ITEM_NUMBER = re.compile(r"\[\d*\]")


class Declared(NamedTuple):
    """This is what the spec says about the content at some path."""

    is_structure: bool = False
    depends_on: frozenset[str] = frozenset()

    def joined(self, other: Declared) -> Declared:
        if other is UNDECLARED:
            return self
        return Declared(self.is_structure or other.is_structure, self.depends_on | other.depends_on)


UNDECLARED = Declared()


def declared_by(use: Use) -> Declared:
    if not (use.structure or use.depends_on):
        return UNDECLARED
    return Declared(bool(use.structure), frozenset(use.depends_on.split()))


@lru_cache(maxsize=64)
def _patterns(account: Account) -> list[tuple[PathPattern, Declared]]:
    lists: list[tuple[Iterable[str], Declared]] = [(account.structure, Declared(True))]
    lists += [(paths, Declared(False, frozenset([part]))) for part, paths in account.depends_on.items()]
    separator = "/" if account.members else "."
    return [(PathPattern(text, separator), declared) for texts, declared in lists for text in texts]


@lru_cache(maxsize=1 << 14)
def declared_at(account: Account, path: tuple[Step, ...]) -> Declared:
    """Return what the spec's patterns say about a path, or about any part that it lies in."""
    found = declared_at(account, path[:-1]) if path[1:] else UNDECLARED
    for pattern, declared in _patterns(account):
        found = found.joined(declared) if pattern.ends(path) else found
    return found


@lru_cache(maxsize=1024)
def presumed(neighbours: frozenset[str]) -> frozenset[str]:
    """Return what unknown content is taken to depend on, given what the part around it is read into."""
    parts = set()
    for kind, dot, which in (part.partition(".") for part in neighbours):
        if kind in accounts.SIGNAL_ASPECTS:
            parts |= {accounts.TIMING + dot + which, accounts.LEADS + dot + which}
        elif kind == "annotations":
            parts |= {accounts.TIMING, accounts.LEADS}
    if overlap(neighbours, _MEASUREMENTS) and not overlap(neighbours, [accounts.SAMPLES]):
        parts |= {accounts.TIMING, accounts.LEADS, *_MEASUREMENTS}
    return frozenset(parts)


@dataclass(eq=False)
class Leftover:
    """These are uninterpreted values that are carried or dropped together, such as one unknown element."""

    path: str
    title: str
    """A loss calls it this."""
    depends_on: set[str] = field(default_factory=set)
    values: list[UninterpretedValue] = field(default_factory=list)
    identifiers: list[str] = field(default_factory=list)
    may_name_patient: bool = False
    is_flawed: bool = False
    """It drew a warning, and a writer makes no flaws."""
    address: Any = None
    """This tells whoever carries it where it lies."""

    def add(
        self,
        value: UninterpretedValue,
        path: tuple[Step, ...],
        declared: Declared,
        presumption: Iterable[str],
        *,
        is_name: bool = False,
    ) -> None:
        """Add a value. What the spec has `declared` takes the place of the `presumption` and of guesses."""
        self.values.append(value)
        text = text_of(value.value)
        steps = tuple(step[0] for step in path)
        if (
            accounts.IDENTITY in declared.depends_on
            or is_name
            or (not declared.depends_on and names.is_identifier(steps))
        ):
            self.identifiers.append(text)
        self.depends_on |= declared.depends_on
        if declared.depends_on:
            return
        self.depends_on.update(presumption, *map(names.dependencies, path[-1]))
        for step in path[:-1]:
            self.depends_on |= names.dependencies(step[-1]) & {accounts.FILE}
        if text in _VOLTS:
            self.depends_on.add(accounts.SAMPLES)
        elif _NUMBERS.fullmatch(text[:64].rstrip(",;\\ -+")):
            self.depends_on.add(accounts.TIMING)
        self.may_name_patient |= not (
            isinstance(value.value, str | int | float) and _NAMES_NOBODY.fullmatch(text)
        )


def text_of(value: object) -> str:
    """Return the text in a value. Without their zeros, bytes show what UTF-16 spells too."""
    if isinstance(value, bytes):
        raw = value.replace(b"\0", b"")
        try:
            return raw.decode()
        except UnicodeDecodeError:
            return raw.decode("latin-1")
    return " ".join(map(text_of, value)) if isinstance(value, tuple) else "" if value is None else str(value)


def _folded(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFC", text).casefold()


def spellings(value: object) -> Iterator[str]:
    """Yield the texts, in lower case, by which a value of a record would show in other content."""
    if isinstance(value, str) and len(value.strip()) > 1:
        yield _folded(value.strip())
    elif isinstance(value, datetime.date):
        year, month, day = f"{value.year:04}", f"{value.month:02}", f"{value.day:02}"
        for order in ((year, month, day), (day, month, year), (month, day, year)):
            yield from (between.join(order) for between in ("", "-", ".", "/"))


class Judge:
    """This says which leftovers are still true after some edits."""

    def __init__(self, edits: Edits) -> None:
        self._edits = edits
        self.changed = {accounts.FILE, *edits.parts, *[accounts.RECORD] * bool(edits.replaced)}
        if overlap(edits.replaced, _START):  # positions may be stated as times of day
            self.changed.add(accounts.TIMING)
        self._drops_identifiers = edits.change_identity or overlap(edits.replaced, _OTHER_IDENTIFIERS)

    @cached_property
    def _former_texts(self) -> set[str]:
        return {text for value in self._edits.replaced.values() for text in spellings(value)}

    def is_true(self, leftover: Leftover) -> bool:
        if leftover.is_flawed or overlap(leftover.depends_on, self.changed):
            return False
        if leftover.identifiers and self._drops_identifiers:
            return False
        if leftover.may_name_patient and self._edits.change_identity:
            return False
        if any(value.value is None for value in leftover.values):
            return False
        return not (self._former_texts and any(map(self._repeats_former_text, leftover.values)))

    def _repeats_former_text(self, value: UninterpretedValue) -> bool:
        text = _folded(text_of(value.value))
        return any(
            former in text
            if len(former) >= _MIN_SUBSTRING_LENGTH
            else re.search(rf"(?<!\w){re.escape(former)}(?!\w)", text)
            for former in self._former_texts
        )


def without_item_numbers(path: str) -> str:
    return _ITEM_NUMBER.sub("", path)


def _counted(count: int) -> str:
    return "1 value" if count == 1 else f"{count} values"


def loss_of(dropped: Sequence[Leftover], total: int, why: str) -> list[Loss]:
    """Return the one loss for leftovers that a file lacks, out of a `total` of values. It quotes none."""
    titles, paths = Counter[str](), Counter[str]()
    for leftover in dropped:
        titles[leftover.title] += len(leftover.values)
        paths[without_item_numbers(leftover.path)] += len(leftover.values)
    if not (count := titles.total()):
        return []
    main = [title for title, _ in titles.most_common(_MAX_TITLES)]
    where = ", ".join(main) + (f" and {len(titles) - len(main)} more" if len(titles) > len(main) else "")
    how_many = _counted(count) if count == total else f"{count} of {_counted(total)}"
    details = [f"{path}: {_counted(number)}" for path, number in paths.items()]
    return [Loss("uninterpreted", f"{how_many} dropped ({where}): {why}", details)]
