"""This benchmark converts a day of twelve leads at 1000 Hz, beside copying the file.

It needs 5 GB in the temporary folder.
"""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ecgc
from ecgc.datasets.simulator import simulate
from ecgc_formats import ishne

_DAY_S = 86_400
_TURNS = 3
_MAX_COPIES, _MAX_MB = 4, 300
# What the allocator and the page cache may add from one run to the next.
_SAME_MB = 5
_TARGETS = ("day.edf", "day.hea", "day.raw", "copy.ecg")


def make(path: Path, duration_s: int) -> None:
    """Repeat a simulated minute. The header is then given the true number of samples."""
    minute = simulate(duration_s=60, rate_hz=1000).rhythm
    ecgc.write(ecgc.Record(minute), path)
    tree = ishne.parse(path.read_bytes())
    assert tree.samples is not None
    samples, tree.samples = tree.samples, np.broadcast_to(tree.samples[:1], (1000 * duration_s, 12))
    header = next(ishne.FORMAT.build(tree).chunks())
    with path.open("wb") as file:
        file.writelines([header, *[samples.tobytes()] * (duration_s // 60)])


def measured(*command: str | Path) -> tuple[float, float]:
    """Return the seconds that a command takes, and its peak of resident megabytes, mapped pages included."""
    os.sync()
    start = time.perf_counter()
    # A child's peak starts from its parent's, so a small process stands between.
    report = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stderr=-3); "
    report += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    printed = subprocess.run(
        [sys.executable, "-S", "-c", report, *command], check=True, capture_output=True
    ).stdout
    return time.perf_counter() - start, int(printed.split()[-1]) * 1024 / 1e6


def converted(source: Path, name: str) -> tuple[float, float]:
    result = measured(sys.executable, "-m", "ecgc", "convert", source, target := source.parent / "out" / name)
    if target.suffix != ".raw":
        assert ecgc.read(target, start_s=8000, duration_s=9).rhythm.digital.tolist() == (
            ecgc.read(source, start_s=8000, duration_s=9).rhythm.digital.tolist()
        )
    return result


def emptied(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for path in folder.iterdir():
        path.unlink()


def main(folder: Path) -> bool:
    make(tenth := folder / "tenth.ecg", _DAY_S // 10)
    make(day := folder / "day.ecg", _DAY_S)
    print("| ISHNE, 2 GB, to | ecgc, s | `cp`, s | Ratio | Peak, MB | At a tenth of the length |")
    print("|---|--:|--:|--:|--:|--:|")
    reached = True
    for name in _TARGETS:
        ours, copies = [], []
        for _ in range(_TURNS):
            emptied(folder / "out")
            copies.append(measured("cp", "--reflink=never", day, folder / "out" / name)[0])
            emptied(folder / "out")
            ours.append(converted(day, name))
        emptied(folder / "out")
        seconds, copy_s, peak = (
            statistics.median(s for s, _ in ours),
            statistics.median(copies),
            max(m for _, m in ours),
        )
        short_peak = converted(tenth, name)[1]
        met = seconds <= _MAX_COPIES * copy_s and peak < min(_MAX_MB, short_peak + _SAME_MB)
        verdict = "" if met or name != _TARGETS[0] else " MISSED"
        times = f"{seconds:.2f} | {copy_s:.2f} | {seconds / copy_s:.1f}x{verdict}"
        print(f"| `{Path(name).suffix}` | {times} | {peak:.0f} | {short_peak:.0f} |")
        reached &= not verdict
    return reached


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="ecgc-holter-") as scratch:
        sys.exit(not main(Path(scratch)))
