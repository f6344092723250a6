"""This module writes one file (shard) of an Apache Parquet data set, a row group at a time."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ecgc.batch.job import Item, Job
from ecgc.batch.rows import FREE_TEXT, SIGNALS, Row, findings_of, row_of, schema, storable
from ecgc.dsp.lead_sets import TWELVE, is_available
from ecgc.io.carrying import uncounted_loss, uninterpreted_loss
from ecgc.model import EcgError, Lead, Loss, Record
from ecgc.privacy.leaks import LeakSearch

_GROUP_SAMPLES, _GROUP_ROWS = 1 << 21, 256


def _nested(signals: list[NDArray[np.float32] | None]) -> pa.Array:
    """Leads x samples for each row, without going through Python's lists."""
    there = [values for values in signals if values is not None]
    lengths = [0, *(values.shape[1] for values in there for _ in values)]
    flat = np.concatenate([np.zeros(0, np.float32), *(values.ravel() for values in there)])
    leads = pa.ListArray.from_arrays(np.cumsum(lengths, dtype=np.int32), flat)
    counts = np.cumsum([0, *(0 if values is None else len(values) for values in signals)], dtype=np.int32)
    return pa.ListArray.from_arrays(counts, leads, mask=pa.array([values is None for values in signals]))


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


class ShardWriter:
    """Writes all the records of a task into one shard."""

    def __init__(self, job: Job, folder: Path) -> None:
        self._job, self._path, self._schema = job, folder / "shard", schema(job.analyze)
        self._leads = [Lead(name) for name in job.process.leads or TWELVE * job.process.twelve_leads]
        self._rows: list[Row] = []
        self._searches: list[LeakSearch] = []
        self._outputs: dict[str, int] = {}
        self._members = hashlib.blake2b(digest_size=10)
        self._writer: pq.ParquetWriter | None = None

    def add(self, item: Item, record: Record, search: LeakSearch | None) -> tuple[dict[str, int], list[Loss]]:
        """Add a record's row, and return its outputs and losses. The last `flush` fills in the outputs."""
        job, process, losses = self._job, self._job.process, []
        if self._leads:
            if not (there := [lead for lead in self._leads if is_available(lead, record.rhythm.leads)]):
                raise EcgError(f"it has none of the leads {', '.join(self._leads)}")
            process = process._replace(leads=there, twelve_leads=False)
            if absent := [lead for lead in self._leads if lead not in there]:
                losses.append(Loss("rhythm.leads", f"{', '.join(absent)} not recorded, so NaN"))
        row = row_of(processed := process(record), self._leads, losses)
        # Listing that content takes many times as long as making the row.
        losses += uninterpreted_loss(processed) if job.strict else uncounted_loss(processed)
        if job.strict and losses:
            raise EcgError(f"strict writing refuses these losses: {'; '.join(losses)}")
        row |= findings_of(record) if job.analyze else {}
        row |= {"id": storable(item.name), "source": None if job.policy else storable(item.source)}
        self._rows.append(row)
        self._searches += [search] if search else []
        self._members.update(row["id"].encode() + b"\0")
        return self._outputs, losses

    def flush(self, *, last: bool) -> None:
        is_full = (
            len(self._rows) >= _GROUP_ROWS or sum(r["signals"].size for r in self._rows) >= _GROUP_SAMPLES
        )
        if self._rows and (last or is_full):
            self._write_group()
        if last and self._writer:
            self._writer.close()
            self._search()
            # The name follows from the rows, so a shard that is made again with others cannot pass for it.
            path = self._path.rename(self._path.with_name(f"part-{self._members.hexdigest()}.parquet"))
            self._outputs[path.name] = path.stat().st_size

    def _write_group(self) -> None:
        def column(field: pa.Field) -> pa.Array:
            values = [row.get(field.name) for row in self._rows]
            return _nested(values) if field.name in SIGNALS else pa.array(values, field.type)

        self._writer = self._writer or pq.ParquetWriter(
            self._path,
            self._schema,
            compression="zstd",
            use_dictionary=False,
            # zstd is a sixth quicker on the bytes of floats when they are laid out apart.
            use_byte_stream_split=[f"{name}.list.element.list.element" for name in SIGNALS],
            write_statistics=[
                f.name for f in self._schema if not pa.types.is_list(f.type) and f.name != "details"
            ],
            write_batch_size=1 << 14,
            data_page_size=1 << 18,  # stays in the cache until it is compressed
        )
        self._writer.write_table(pa.Table.from_arrays(list(map(column, self._schema)), schema=self._schema))
        self._rows = []

    def _search(self) -> None:
        """Read the free-text columns back, and search them for identifiers."""
        if self._searches:
            with pq.ParquetFile(self._path) as file:
                stored = file.read(FREE_TEXT, use_threads=False).to_pylist()
            for search, row in zip(self._searches, stored, strict=True):
                search.check_texts({name: _texts(value) for name, value in row.items()})
