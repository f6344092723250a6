"""This script reads many damaged files of every format from disk, under a cap on memory.

Each must give a record or an EcgError within two seconds. A crash of the process fails the run too.
"""

from __future__ import annotations

import argparse
import contextlib
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random
from typing import NamedTuple

import ecgc
import ecgc_formats
import seeds
from ecgc.conformance.run import damage
from ecgc.conformance.run.file_sets import MAX_SECONDS, FileSet, Hang, interrupting_hangs
from ecgc.conformance.run.results import Report, Verdict

_MEMORY_BYTES = 1 << 30
_MAX_SEED = 4 << 20


class Tally(NamedTuple):
    format: str
    records: int
    errors: int
    faults: list[str]
    slowest_s: float
    peak_mb: float


def _gives_a_record(file_set: FileSet, folder: Path, format: str | None) -> bool:
    for name, data in file_set.files.items():
        (folder / name).unlink(missing_ok=True)  # an earlier record may still have it mapped
        (folder / name).write_bytes(data)
    with contextlib.suppress(ecgc.EcgError), interrupting_hangs():
        record = ecgc.read(folder / file_set.main, format, **file_set.options)  # type: ignore[arg-type]
        for waveform in record.waveforms:
            waveform.window(0, 1 << 20).microvolts()
        return True
    return False


def _run(name: str, count: int, seed: int, out: Path) -> Tally:
    format, chance, report = seeds.format_named(name), Random(seed), Report(name, out)
    kinds = [seeds.generated(format), seeds.simulated(format), seeds.real(format, _MAX_SEED)]
    kinds, records, slowest_s = list(filter(None, kinds)), 0, 0.0
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            harm = damage.truncated if number % 5 == 0 else damage.mutated
            file_set, start = harm(chance.choice(chance.choice(kinds)), chance), time.perf_counter()
            try:
                records += _gives_a_record(file_set, Path(folder), name if number % 3 else None)
                fault = ""
            except (Exception, Hang) as error:
                fault = f"{type(error).__name__}: {error}"
            slowest_s = max(slowest_s, seconds := time.perf_counter() - start)
            if fault := fault or (f"took {seconds:.1f} s" if seconds > MAX_SECONDS else ""):
                report.run(str(number), "damage", partial(Verdict, "failed", fault, file_set.evidence(fault)))
    faults = [f"{result.detail} ({result.saved})" for result in report.results]
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Tally(name, records, count - records - len(faults), faults, slowest_s, peak_mb)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=list(ecgc_formats.EXTENSIONS))
    parser.add_argument("--files", type=int, default=100_000, help="in all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"))
    given = parser.parse_args()
    run = partial(_run, count=-(-given.files // len(given.formats)), seed=given.seed, out=given.out)
    print("| Format | Records | Errors | Faults | Slowest, s | Peak, MB |\n|---|--:|--:|--:|--:|--:|")
    faults = []
    with ProcessPoolExecutor(given.jobs, max_tasks_per_child=1) as pool:
        for tally in pool.map(run, given.formats):
            counts = f"{tally.records} | {tally.errors} | {len(tally.faults)}"
            print(f"| {tally.format} | {counts} | {tally.slowest_s:.2f} | {tally.peak_mb:.0f} |", flush=True)
            faults += tally.faults
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()
