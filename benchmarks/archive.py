"""This benchmark converts 20,000 resting ECGs to Parquet on one worker, two and Dask, beside ecgdatakit.

The archive is hard links to real files, a fifth each of five formats, so the disk is not what is measured.
"""

from __future__ import annotations

import contextlib
import itertools
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
from ecgdatakit import FileParser

from harness import corpus

_FILES, _WORKERS, _GROUP_ROWS = 20_000, 2, 32
# The twelve-lead resting ECGs that both can read.
_MIX = (
    ("scp/toolkit-example.scp",),
    ("dicom/mortara_eli250_12lead.dcm", "dicom/ge_mv360_muse.dcm", "dicom/philips_pagewriter_tc.dcm"),
    ("aecg/hl7_example.xml", "aecg/contec_8000g.xml", "aecg/philips_converted.xml"),
    ("muse/muse9_mac55.xml", "muse/muse9_utf8_chinese.xml", "muse/muse7_250hz.xml"),
    ("sierra/v10401_tc.xml", "sierra/v103_utf16_repbeats.xml", "sierra/v104_15lead.xml"),
)


def make(folder: Path, count: int) -> Path:
    (originals := folder.with_suffix(".originals")).mkdir()
    turns = [itertools.cycle([shutil.copy(corpus() / name, originals) for name in names]) for names in _MIX]
    for number in range(count):
        original = Path(next(turns[number % len(turns)]))
        (home := folder / f"{number // 1000:02}").mkdir(parents=True, exist_ok=True)
        os.link(original, home / f"{number:05}{original.suffix}")
    return folder


def _peer_shard(task: tuple[list[Path], Path]) -> None:
    """The rhythm and a few fields, written as cheaply as we know how to."""
    warnings.simplefilter("ignore")
    (paths, target), writer = task, None
    for start in range(0, len(paths), _GROUP_ROWS):
        records = [FileParser().parse(path, units="uV") for path in paths[start : start + _GROUP_ROWS]]
        leads = [lead.samples.astype(np.float32) for record in records for lead in record.leads]
        signals = pa.ListArray.from_arrays(np.cumsum([0, *map(len, leads)]), np.concatenate(leads))
        columns = {
            "patient_id": pa.array([record.patient.patient_id for record in records], pa.string()),
            "leads": [[lead.label for lead in record.leads] for record in records],
            "signals": pa.ListArray.from_arrays(np.cumsum([0, *(len(r.leads) for r in records)]), signals),
        }
        table = pa.table(columns)
        writer = writer or pq.ParquetWriter(target, table.schema, compression="zstd", use_dictionary=False)
        writer.write_table(table)
    assert writer
    writer.close()


def peer(source: Path, target: Path) -> None:
    paths = sorted(source.glob("*/*"))
    target.mkdir()
    tasks = [(paths[at : at + 250], target / f"{at}.parquet") for at in range(0, len(paths), 250)]
    with multiprocessing.Pool(_WORKERS) as pool:
        pool.map(_peer_shard, tasks, 1)


def measured(command: list[Any], target: Path, count: int) -> tuple[float, float]:
    """Seconds, and the highest sum of the resident megabytes of all its processes."""
    os.sync()
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
        with contextlib.suppress(psutil.TimeoutExpired):
            assert process.wait(0.25) == 0, command
            break
    seconds = time.perf_counter() - start
    assert sum(pq.read_metadata(path).num_rows for path in target.glob("*.parquet")) == count
    shutil.rmtree(target)
    return seconds, peak / 1e6


def ours(source: Path, count: int, *options: str) -> tuple[float, float]:
    target = source.with_name("out")
    command = [sys.executable, "-m", "ecgc", "batch", source, target, "--to", "parquet", "--force", *options]
    return measured(command, target, count)


def main(folder: Path, count: int) -> bool:
    from distributed import LocalCluster

    tenth, whole = make(folder / "tenth", count // 10), make(folder / "whole", count)
    both = ("--workers", str(_WORKERS))
    ours(tenth, count // 10, *both)  # fills numba's cache
    (_, small_mb), (pool_s, large_mb) = ours(tenth, count // 10, *both), ours(whole, count, *both)
    single_s, _ = ours(whole, count, "--workers", "1")
    private_s, _ = ours(whole, count, *both, "--anonymize")
    shape = {"n_workers": _WORKERS, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**shape) as cluster:
        dask_s, _ = ours(whole, count, "--scheduler", cluster.scheduler_address)
    peer_s, _ = measured([sys.executable, __file__, "peer", whole, folder / "out"], folder / "out", count)
    rows = (
        ("ecgdatakit on two workers, over ecgc on two", "s", peer_s, pool_s, 8, None),
        ("One worker, over two", "s", single_s, pool_s, 1.7, None),
        ("Dask, over the local workers", "s", dask_s, pool_s, None, 1.5),
        ("With `--anonymize`, over without", "s", private_s, pool_s, None, None),
        (f"Memory of all processes, over that at {count // 10:,} files", "MB", large_mb, small_mb, None, 1.1),
    )
    print(f"| {count:,} files | First | Second | Ratio | Bound |\n|---|--:|--:|--:|--:|")
    reached = True
    for title, unit, first, second, least, most in rows:
        is_met = (least or 0) <= first / second <= (most or np.inf)
        bound = f"at least {least}x" if least else f"at most {most}x" if most else "none"
        figures = f"{first:.0f} {unit} | {second:.0f} {unit} | {first / second:.2f}x"
        print(f"| {title} | {figures} | {bound}{'' if is_met else ' MISSED'} |")
        reached &= is_met
    return reached


if __name__ == "__main__":
    if sys.argv[1:2] == ["peer"]:
        peer(*map(Path, sys.argv[2:]))
    else:
        with tempfile.TemporaryDirectory(prefix="ecgc-archive-") as scratch:
            sys.exit(not main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else _FILES))
