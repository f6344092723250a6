"""This module converts the files of one task, inside a worker process."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecgc.api.writing import write_record
from ecgc.batch.job import PARQUET, Item, Job, TaskResult, failed
from ecgc.batch.manifest import Entry
from ecgc.io.parts import is_auxiliary, is_recording, split
from ecgc.io.reading import find, read_opened
from ecgc.model import EcgError, Loss, Record
from ecgc.model.errors import message_of
from ecgc.privacy.leaks import LeakSearch, anonymize_with_search

if TYPE_CHECKING:
    from ecgc.batch.shards import ShardWriter


class _NoEcgError(EcgError):
    """A file is sound, but holds nothing to convert."""


class ShardError(Exception):
    """A shard cannot be written because of one of its rows, and it is not known which."""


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
        if is_auxiliary(item.source) and not is_recording(path):
            raise _NoEcgError("it is no ECG") from None
        raise
    if not record.rhythm.channels and job.to != format.name:
        raise _NoEcgError("it holds no signal")
    return record


class _FileWriter:
    """Writes each record into an empty scratch folder first, which shows what files belong to it."""

    def __init__(self, job: Job, folder: Path) -> None:
        self._job, self._folder, self._scratch = job, folder, folder / ".ecgc-scratch"

    def add(self, item: Item, record: Record, search: LeakSearch | None) -> tuple[dict[str, int], list[Loss]]:
        job, (home, _, stem) = self._job, item.name.rpartition("/")
        shutil.rmtree(self._scratch, ignore_errors=True)
        self._scratch.mkdir()
        main = self._scratch / (stem + job.extension)
        losses = write_record(job.process(record), main, job.to, job.strict, False, job.write_options, search)
        (self._folder / home).mkdir(parents=True, exist_ok=True)
        outputs = {}
        for path in sorted(self._scratch.iterdir(), key=lambda path: path == main):
            name = f"{home}/{path.name}".lstrip("/")
            outputs[name] = path.stat().st_size
            path.rename(self._folder / name)
        return outputs, losses

    def flush(self, *, last: bool) -> None:
        pass


def _convert_file(job: Job, item: Item, writer: _FileWriter | ShardWriter) -> Entry:
    facts: dict[str, Any] = {}
    try:
        record = _read(job, item)
        facts = {
            "format": record.format,
            "warnings": [*map(str, record.warnings), *job.process.remarks(record)],
        }
        outputs, losses = writer.add(
            item,
            *anonymize_with_search(
                record,
                job.policy and job.policy.with_names(os.path.basename(job.source), split(item.source)[0]),
            ),
        )
    except _NoEcgError as error:
        return item.entry("skipped", reason=str(error))
    except Exception as error:
        return item.entry("failed", **facts, error=message_of(error))
    return item.entry("converted", **facts, id=item.name, outputs=outputs, losses=list(map(str, losses)))


def convert_files(job: Job, items: list[Item], starting: Callable[[int | None], None]) -> TaskResult:
    """Convert the files of a task. `starting` is called with the next file's index, and None at the end."""
    if not os.path.isdir(job.staging) or not os.path.isdir(job.source):
        raise EcgError(f"a worker cannot see {job.source} and {job.staging}; all must share the file system")
    folder, entries = Path(job.staging, os.urandom(8).hex()), []
    try:
        folder.mkdir()
        writer: _FileWriter | ShardWriter = _FileWriter(job, folder)
        if job.to == PARQUET:
            from ecgc.batch import shards

            writer = shards.ShardWriter(job, folder)
        for number, item in enumerate(items):
            starting(number)
            entries.append(_convert_file(job, item, writer))
            writer.flush(last=False)
        starting(None)
        writer.flush(last=True)
    except Exception as error:
        if len(items) == 1 or isinstance(error, OSError):
            return failed(items, message_of(error))
        raise ShardError from error
    return TaskResult(entries, str(folder))
