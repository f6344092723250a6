"""From counts to physical values."""

from __future__ import annotations

import _thread
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]

# Scaling is bound by how fast one core can store, so a long recording is shared out.
_SAMPLES_PER_THREAD = 1 << 19
_MOST_THREADS = min(os.cpu_count() or 1, 4)


def scaled(
    digital: Integers, gains: list[float], baselines: list[float], missing: int | None
) -> NDArray[np.float64]:
    """Return (digital - baselines) x gains, a row for each lead, with NaN for the missing count."""
    values = np.empty_like(digital, np.float64)
    # One gain for all lets numpy run over interleaved samples as a single flat loop.
    gain = gains[0] if len(set(gains)) == 1 else np.array(gains)[:, None]
    baseline = np.array(baselines, np.float64)[:, None] if any(baselines) else None
    extremes = [0, 0]

    def in_floats(start: int, stop: int) -> None:
        counts, out = digital[:, start:stop], values[:, start:stop]
        np.multiply(counts if baseline is None else np.subtract(counts, baseline, out=out), gain, out=out)

    def in_16_bits(start: int, stop: int) -> None:
        np.multiply(digital[:, start:stop], whole, out=values[:, start:stop], dtype=np.int16)

    def find_extremes() -> None:
        if whole or missing is not None:
            extremes[:] = int(digital.min()), int(digital.max())

    # Products take a third less time in 16 bits. They nearly always fit, so that is tried before it is known.
    is_whole = isinstance(gain, float) and gain.is_integer() and 0 < gain < 0x100 and baseline is None
    whole = int(gain) if is_whole and digital.dtype == np.int16 else 0
    if digital.size:
        _share_out(in_16_bits if whole else in_floats, digital, meanwhile=find_extremes)
    lowest, highest = extremes
    if max(-lowest, highest) * whole >= 0x8000:
        _share_out(in_floats, digital)
    if missing is not None and lowest <= missing <= highest:
        values[digital == missing] = np.nan
    return values


def _share_out(
    work: Callable[[int, int], None], digital: Integers, meanwhile: Callable[[], None] = lambda: None
) -> None:
    """Run the work over ranges that make up the recording, all but the first on threads of their own."""
    length, errors = digital.shape[1], list[BaseException]()
    shares = max(min(digital.size // _SAMPLES_PER_THREAD, _MOST_THREADS, length), 1)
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
