"""What a worker does with some files."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecgc.api.writing import written
from ecgc.batch.job import PARQUET, Done, Item, Job, failed
from ecgc.batch.manifest import Entry
from ecgc.io.parts import is_auxiliary, split
from ecgc.io.reading import find, read_opened
from ecgc.model import EcgError, Loss, Record
from ecgc.model.errors import message_of
from ecgc.privacy.leaks import Search, protected

if TYPE_CHECKING:
    from ecgc.batch.shards import Rows


class _NoEcgError(EcgError):
    """A file is sound, but holds nothing to convert."""


class SpoiledError(Exception):
    """One of several rows cannot be stored, and it is not known which."""


def _read(job: Job, item: Item) -> Record:
    path = os.path.join(job.source, item.source)
    try:
        opened, format = find(path, job.format, job.offset)
        if opened.path != path:
            raise _NoEcgError(f"{os.path.basename(opened.path or '')} beside it does not name it")
        offered = {option.name for option in format.read_options}
        options = {name: value for name, value in job.read_options.items() if name in offered}
        record = read_opened(opened, format, job.offset, job.start_s, job.duration_s, job.strict, options)
    except EcgError:
        if is_auxiliary(item.source):
            raise _NoEcgError("it is no ECG") from None
        raise
    if not record.rhythm.channels and job.to != format.name:
        raise _NoEcgError("it holds no signal")
    return record


class _Files:
    """Each record is written at an empty desk, which shows what files belong to it."""

    def __init__(self, job: Job, folder: Path) -> None:
        self._job, self._folder, self._desk = job, folder, folder / ".ecgc-desk"

    def add(self, item: Item, record: Record, search: Search | None) -> tuple[dict[str, int], list[Loss]]:
        job, (home, _, stem) = self._job, item.name.rpartition("/")
        shutil.rmtree(self._desk, ignore_errors=True)
        self._desk.mkdir()
        main = self._desk / (stem + job.extension)
        losses = written(job.process(record), main, job.to, job.strict, False, job.write_options, search)
        (self._folder / home).mkdir(parents=True, exist_ok=True)
        outputs = {}
        for path in sorted(self._desk.iterdir(), key=lambda path: path == main):
            name = f"{home}/{path.name}".lstrip("/")
            outputs[name] = path.stat().st_size
            path.rename(self._folder / name)
        return outputs, losses

    def flush(self, *, last: bool) -> None:
        pass


def _done(job: Job, item: Item, writer: _Files | Rows) -> Entry:
    facts: dict[str, Any] = {}
    try:
        record = _read(job, item)
        facts = {
            "format": record.format,
            "warnings": [*map(str, record.warnings), *job.process.remarks(record)],
        }
        outputs, losses = writer.add(
            item,
            *protected(
                record, job.policy and job.policy.knowing(os.path.basename(job.source), split(item.source)[0])
            ),
        )
    except _NoEcgError as error:
        return item.entry("skipped", reason=str(error))
    except Exception as error:
        return item.entry("failed", **facts, error=message_of(error))
    return item.entry("converted", **facts, id=item.name, outputs=outputs, losses=list(map(str, losses)))


def do(job: Job, items: list[Item], starting: Callable[[int | None], None]) -> Done:
    """`starting` is told which file is next, or None once the last is done."""
    if not os.path.isdir(job.staging) or not os.path.isdir(job.source):
        raise EcgError(f"a worker cannot see {job.source} and {job.staging}; all must share the file system")
    folder, entries = Path(job.staging, os.urandom(8).hex()), []
    try:
        folder.mkdir()
        writer: _Files | Rows = _Files(job, folder)
        if job.to == PARQUET:
            from ecgc.batch import shards

            writer = shards.Rows(job, folder)
        for number, item in enumerate(items):
            starting(number)
            entries.append(_done(job, item, writer))
            writer.flush(last=False)
        starting(None)
        writer.flush(last=True)
    except Exception as error:
        if len(items) == 1 or isinstance(error, OSError):
            return failed(items, message_of(error))
        raise SpoiledError from error
    return Done(entries, str(folder))
