"""This module scales integer counts to physical values, on several threads for a long recording."""

from __future__ import annotations

import _thread
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.model.cores import cores
from ecgc.model.samples import Counts, out_of_memory_error

Floats = NDArray[np.float64]

# Scaling is bound by how fast one core can store, so a long recording is shared out.
_SAMPLES_PER_THREAD = 1 << 19
_CACHED_SAMPLES = 1 << 16
_MAX_THREADS = 4


def scaled(
    digital: Counts, gains: list[float], baselines: list[float], missing: int | None
) -> NDArray[np.float64]:
    """Return (digital - baselines) x gains, a row for each lead, with NaN for the missing count."""
    try:
        values = np.empty(digital.shape, np.float64, "F" if digital.flags.f_contiguous else "C")
    except MemoryError:
        raise out_of_memory_error(*digital.shape) from None
    # One gain for all lets numpy run over interleaved samples as a single flat loop.
    gain = float(gains[0]) if len(set(gains)) == 1 else np.array(gains)
    baseline = float(baselines[0]) if len(set(baselines)) == 1 else np.array(baselines, np.float64)
    has_baseline, has_gain, extremes = any(baselines), set(gains) != {1}, [0, 0]

    def in_floats(start: int, stop: int) -> None:
        for counts, out, (times, less) in _blocks(
            digital[:, start:stop], values[:, start:stop], gain, baseline
        ):
            out[...] = counts
            if has_baseline:
                out -= less
            if has_gain:
                out *= times

    def in_16_bits(start: int, stop: int) -> None:
        np.multiply(digital[:, start:stop], whole, out=values[:, start:stop], dtype=np.int16)

    def find_extremes() -> None:
        if whole or missing is not None:
            extremes[:] = int(digital.min()), int(digital.max())

    # Products take a third less time in 16 bits. They nearly always fit, so that is tried before it is known.
    is_whole = isinstance(gain, float) and gain.is_integer() and 1 < gain < 0x100 and not has_baseline
    whole = int(gain) if is_whole and digital.dtype == np.int16 else 0
    if digital.size:
        _run_in_threads(in_16_bits if whole else in_floats, digital, meanwhile=find_extremes)
    lowest, highest = extremes
    if max(-lowest, highest) * whole >= 0x8000:
        _run_in_threads(in_floats, digital)
    if missing is not None and lowest <= missing <= highest:
        values[digital == missing] = np.nan
    return values


def _blocks(
    counts: Counts, out: Floats, *factors: float | Floats
) -> Iterator[tuple[Counts, Floats, list[Any]]]:
    """Yield pieces that stay in the cache, with the rows' factors laid out so that numpy's loops are long."""
    rows, length = counts.shape
    step = max(_CACHED_SAMPLES // rows, 1)
    if rows > 1 and counts.T.flags.c_contiguous and out.T.flags.c_contiguous:
        flat, flat_out, size = counts.T.ravel(), out.T.ravel(), min(step, length) * rows
        tiled = [f if isinstance(f, float) else np.tile(f, size // rows) for f in factors]
        for at in range(0, len(flat), size):
            piece = flat[at : at + size]
            yield (
                piece,
                flat_out[at : at + size],
                [f if isinstance(f, float) else f[: len(piece)] for f in tiled],
            )
    elif length > _CACHED_SAMPLES // 8 and counts.strides[1] == counts.itemsize:
        for row, at in itertools.product(range(rows), range(0, length, _CACHED_SAMPLES)):
            part = np.s_[row, at : at + _CACHED_SAMPLES]
            yield counts[part], out[part], [f if isinstance(f, float) else f[row] for f in factors]
    else:
        yield counts, out, [f if isinstance(f, float) else f[:, None] for f in factors]


def _run_in_threads(
    work: Callable[[int, int], None], digital: Counts, meanwhile: Callable[[], None] = lambda: None
) -> None:
    """Run the work over ranges that make up the recording, all but the first on threads of their own."""
    length, errors = digital.shape[1], list[BaseException]()
    shares = max(min(digital.size // _SAMPLES_PER_THREAD, _MAX_THREADS, length), 1)
    shares = shares if shares == 1 else min(shares, cores())
    locks = [_thread.allocate_lock() for _ in range(shares - 1)]

    def run(share: int, done: _thread.LockType) -> None:
        try:
            work(length * share // shares, length * (share + 1) // shares)
        except BaseException as error:
            errors.append(error)
        finally:
            done.release()

    for share, done in enumerate(locks, 1):
        done.acquire()
        try:
            # threading.Thread would wait for its thread to start, which takes as long as the work saves.
            _thread.start_new_thread(run, (share, done))
        except RuntimeError:  # no more threads to be had
            run(share, done)
    work(0, length // shares)
    meanwhile()
    for done in locks:
        done.acquire()
    if errors:
        raise errors[0]
