"""This benchmark reads one minute of a 2 GB file of 512-byte blocks, beside a script that is told where.

It needs 2.1 GB in the temporary folder.
"""

from __future__ import annotations

import binascii
import statistics
import struct
import sys
import tempfile
from pathlib import Path

import numpy as np

import ecgc_compiler
from holter import measured

_SPEC = Path(ecgc_compiler.__file__).parent / "language/examples/blocks_with_sequence_numbers.yaml"
_BLOCKS, _RUN, _SKIPPED = 4_000_000, 100_000, 10
"""After each run of blocks, some numbers are skipped."""
_RATE_HZ, _MINUTE_BLOCKS = 224, 120
_TURNS, _MAX_MB = 3, 100

_ECGC = """
import sys, ecgc, plover
ecgc.register(plover)
start_s = int(sys.argv[3]) / 2
rhythm = {}.rhythm
open(sys.argv[4], "wb").write(rhythm.microvolts().tobytes())
"""
_JOBS = {
    "`read` with a window": _ECGC.format("ecgc.read(sys.argv[1], start_s=start_s, duration_s=60)"),
    "`read`, which scans every header, then `window`": _ECGC.format(
        "ecgc.read(sys.argv[1]).window(start_s, 60)"
    ),
}
_PEER = f"""
import sys, numpy as np
blocks = np.fromfile(sys.argv[1], np.uint8, 512 * {_MINUTE_BLOCKS}, offset=512 * (int(sys.argv[2]) + 1))
a, b, c = blocks.reshape(-1, 512)[:, 6:510].reshape(-1, 3).astype(int).T
counts = np.stack((a + b % 16 * 256, b // 16 + c * 16), 1).reshape(-1, 3)
open(sys.argv[4], "wb").write((5.0 * ((counts + 2048) % 4096 - 2048)).T.tobytes())
"""


def number_of(index: int) -> int:
    return index + index // _RUN * _SKIPPED


def make(path: Path, count: int) -> None:
    """Write runs of the same random samples, each block with its own number and CRC."""
    blocks = np.random.default_rng(0).integers(0, 256, (min(count, _RUN), 512), np.uint8)
    blocks[:, :2] = 0xA5, 0x5A
    with path.open("wb") as file:
        file.write(struct.pack("<4sHI502x", b"PLVR", _RATE_HZ, 112 * (number_of(count - 1) + 1)))
        for first in range(0, count, _RUN):
            numbers = np.arange(len(blocks), dtype="<u4") + number_of(first)
            blocks[:, 2:6] = numbers.view(np.uint8).reshape(-1, 4)
            sums = [binascii.crc_hqx(block.data, 0xFFFF) for block in blocks[:, :510]]
            blocks[:, 510:] = np.array(sums, "<u2").view(np.uint8).reshape(-1, 2)
            file.write(blocks.data)


def minute(script: str, path: Path, count: int) -> tuple[float, float, bytes]:
    """Return the seconds and megabytes that a script takes, and the microvolts that it finds."""
    index, result = count // 2 + 1000, path.with_suffix(".out")
    source = f"import sys; sys.path.append({str(path.parent)!r})\n{script}"
    command = (sys.executable, "-c", source, path, str(index), str(number_of(index)), result)
    runs = [measured(*command) for _ in range(_TURNS)]
    return statistics.median(s for s, _ in runs), max(mb for _, mb in runs), result.read_bytes()


def main(folder: Path) -> bool:
    for name, source in ecgc_compiler.compile_specs([_SPEC]).items():
        (folder / name).write_text(source, encoding="utf-8")
    print("| File | Job | ecgc, s | Peer, s | Ratio | Peak, MB | Peer, MB |\n|---|---|--:|--:|--:|--:|--:|")
    reached = True
    for size, count in (("20 MB", _BLOCKS // 100), ("2 GB", _BLOCKS)):
        make(path := folder / "card.plv", count)
        peer_s, peer_mb, expected = minute(_PEER, path, count)
        for job, script in _JOBS.items():
            seconds, peak, found = minute(script, path, count)
            assert found == expected
            times, verdict = (
                f"{seconds:.2f} | {peer_s:.2f} | {seconds / peer_s:.1f}x",
                " MISSED" * (peak >= _MAX_MB),
            )
            print(f"| {size} | {job} | {times} | {peak:.0f}{verdict} | {peer_mb:.0f} |")
            reached &= not verdict
    return reached


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="ecgc-blocks-") as scratch:
        sys.exit(not main(Path(scratch)))
