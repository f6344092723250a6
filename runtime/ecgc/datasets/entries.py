"""This module defines a labelled recording and a data set of them, with helpers for the loaders."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ecgc.analysis.waves import Waves
from ecgc.model import EcgError, Record
from ecgc.wire.charsets import encoding_of, text_of

Folder = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One recording of a data set, with its labels.

    Attributes:
        name: Its name in the data set.
        patient: Its patient's key. Entries that share it belong on one side of a split.
        record: The ECG. Beat and rhythm labels are among its annotations.
        waves: The waves of each annotated lead, in samples. A point that was not annotated is -1.
        labels: The data set's own columns.

    Example:
        >>> entry = ecgc.datasets.simulate_labelled()
        >>> entry.name, entry.waves["II"]
        ('simulated-0', <Waves: 10 P, 10 QRS, 10 T>)
    """

    name: str
    patient: str
    record: Record
    waves: Mapping[str, Waves] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)


class Dataset(Mapping[str, Entry]):
    """A mapping from names to entries, each of which is read when it is asked for.

    Args:
        names: The names of the entries, in their order.
        load: A function that returns the entry of a name.

    Example:
        >>> from ecgc.datasets import Dataset, simulate_labelled
        >>> dataset = Dataset(["1", "2"], lambda name: simulate_labelled(seed=int(name)))
        >>> len(dataset), dataset["2"].name
        (2, 'simulated-2')
    """

    def __init__(self, names: Iterable[str], load: Callable[[str], Entry]) -> None:
        self._names, self._load = dict.fromkeys(names), load

    def __getitem__(self, name: str) -> Entry:
        if name not in self._names:
            raise KeyError(name)
        return self._load(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Dataset: {len(self)} entries>"


def text_in(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise EcgError(f"cannot read {path}: {error.strerror}") from None
    return text_of(data, encoding_of(data))


def table_in(path: Path, *needed: str) -> list[dict[str, str]]:
    rows = csv.DictReader(io.StringIO(text_in(path), newline=""), restval="")
    try:
        if absent := [name for name in needed if name not in (rows.fieldnames or ())]:
            raise EcgError(f"{path} has no column {absent[0]}")
        return [
            {name: cell.strip() for name, cell in row.items() if name} for row in rows if any(row.values())
        ]
    except csv.Error as error:
        raise EcgError(f"cannot read {path}: {error}", line=rows.line_num) from None


def inside(folder: Path, name: str) -> Path:
    """The header of a record that a list names."""
    if Path(name).is_absolute() or ".." in Path(name).parts:
        raise EcgError(f"the record {name!r} lies outside {folder}")
    return folder / f"{name}.hea"


def listed(folder: Folder) -> dict[str, Path]:
    """The headers that RECORDS names, or else all that are there."""
    folder = Path(folder)
    if (folder / "RECORDS").is_file():
        headers = [inside(folder, name) for name in text_in(folder / "RECORDS").split()]
    else:
        headers = sorted([*folder.glob("*.hea"), *folder.glob("data/*.hea")])
    if not headers:
        raise EcgError(f"{folder} holds no WFDB records")
    return {header.stem: header for header in headers}
