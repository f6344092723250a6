"""This module keeps the inventory of a batch: which files there are, which are done, and their outputs.

It is a temporary SQLite database, so that memory does not grow with the archive.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from ecgc.batch.input_files import InputFile
from ecgc.batch.job import Item
from ecgc.batch.manifest import Entry, line_of
from ecgc.io.parts import is_auxiliary, parts_among, split

# Names are stored as bytes, since not every file's name is text.
_TABLES = """
    pragma cache_size = -1000;
    create table files (source blob primary key, stem, size, modified_ns, verdict, is_auxiliary, name);
    create index by_stem on files (stem);
    create table parts (source blob primary key, main blob);
    create table done (source blob primary key, size, modified_ns, name blob, outputs, line);
    create table stale (outputs primary key);
    create table taken (name blob primary key);
"""
_UNNAMED = """
    select source, size, exists (
        select 1 from files other where other.stem = own.stem and other.source != own.source
        and (own.is_auxiliary or not other.is_auxiliary and other.source not in (select source from parts))
    )
    from files own
    where verdict is null and source not in (select source from parts)
    and source not in (select source from done)
    order by source
"""


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def _text(data: bytes) -> str:
    return data.decode(errors="surrogatepass")


class Inventory:
    """The input files of a batch, and what earlier runs made of them."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.executescript(_TABLES)

    def close(self) -> None:
        self._db.close()

    def _count(self, query: str) -> int:
        return int(self._db.execute(f"select count(*) from {query}").fetchone()[0])

    def add_files(self, root: str, files: Iterable[InputFile]) -> None:
        def row(found: InputFile) -> tuple[Any, ...]:
            source, verdict = found.source, found.verdict and json.dumps(found.verdict)
            return _bytes(source), _bytes(split(source)[0]), *found[1:3], verdict, is_auxiliary(source)

        self._db.executemany("insert or replace into files values (?, ?, ?, ?, ?, ?, null)", map(row, files))
        rows = self._db.execute("select stem, source from files where verdict is null order by stem")
        for _, same_stem in itertools.groupby(rows, lambda row: row[0]):
            for part, main in parts_among(root, [_text(source) for _, source in same_stem]):
                self._db.execute("insert or ignore into parts values (?, ?)", (_bytes(part), _bytes(main)))

    def load_earlier_results(self, entries: Iterable[Entry], target: Path, *, forget: bool) -> None:
        """Keep what earlier runs made, but for outputs that are incomplete or whose input has changed."""
        rows = (
            (
                _bytes(e["source"]),
                e["size"],
                e["modified_ns"],
                _bytes(e["id"]),
                json.dumps(e["outputs"]),
                line_of(e),
            )
            for e in entries
            if e["outcome"] == "converted"
        )
        self._db.executemany("insert or replace into done values (?, ?, ?, ?, ?, ?)", rows)
        self._db.execute(
            "insert or ignore into stale select outputs from done join files using (source) where "
            "done.size != files.size or done.modified_ns != files.modified_ns "
            "or source in (select source from parts)"
        )
        for (outputs,) in self._db.execute("select distinct outputs from done"):
            if forget or any(_size(target / name) != size for name, size in json.loads(outputs).items()):
                self._db.execute("insert or ignore into stale values (?)", (outputs,))
        for (outputs,) in self._db.execute("select outputs from stale"):
            for name in reversed(json.loads(outputs)):
                _remove(target, name)
        self._db.execute("delete from done where outputs in stale")

    def kept_lines(self) -> Iterator[bytes]:
        return (line for (line,) in self._db.execute("select line from done order by rowid"))

    def entries_without_work(self) -> Iterator[Entry]:
        """The entries of the files that need no worker."""
        rows = self._db.execute(
            "select source, size, modified_ns, verdict, main from files left join parts using (source) "
            "where (verdict is not null or main is not null) and source not in (select source from done)"
        )
        for source, size, modified_ns, verdict, main in rows:
            item = Item(_text(source), size, modified_ns, "")
            if verdict is None:
                yield item.entry("part", of=_text(main))
            else:
                outcome, why = json.loads(verdict)
                yield item.entry(outcome, **{"error" if outcome == "failed" else "reason": why})

    def name_outputs(self, propose: Callable[[str, int, bool], str]) -> None:
        """Give each pending file an output name that no other has.

        `propose` gets a source, its size, and whether its stem is taken by others. Earlier names stay.
        """

        def take(name: str) -> bool:
            return bool(
                self._db.execute(
                    "insert or ignore into taken values (?)", (_bytes(name.casefold()),)
                ).rowcount
            )

        for (name,) in self._db.execute("select name from done"):
            take(_text(name))
        for source, size, is_shared in self._db.execute(_UNNAMED):
            wanted = propose(_text(source), size, bool(is_shared))
            name = next(
                filter(take, itertools.chain([wanted], (f"{wanted}_{n}" for n in itertools.count(2))))
            )
            self._db.execute("update files set name = ? where source = ?", (_bytes(name), source))

    @property
    def num_done(self) -> int:
        return self._count("done")

    @property
    def num_pending(self) -> int:
        return self._count("files where name is not null")

    def pending(self) -> Iterator[Item]:
        """Yield the pending files by output name, so that anonymous outputs do not betray the input order."""
        query = "select source, size, modified_ns, name from files where name is not null order by name"
        for source, size, modified_ns, name in self._db.execute(query):
            yield Item(_text(source), size, modified_ns, _text(name))


def _remove(target: Path, name: str) -> None:
    """Remove an output, and the folders that it leaves empty, since their names may be patients'."""
    (target / name).unlink(missing_ok=True)
    with contextlib.suppress(OSError):
        for folder in Path(name).parents[:-1]:
            (target / folder).rmdir()


def _size(path: Path) -> int | None:
    try:
        return os.stat(path).st_size
    except (FileNotFoundError, NotADirectoryError):
        return None
