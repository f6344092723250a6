"""This benchmark times filters, resampling and QRS detection beside SciPy and sleepecg.

It also checks that a Holter's HRV is computed in bounded memory.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import sleepecg
from numpy.typing import NDArray
from scipy import signal

import ecgc
import holter
from ecgc import dsp
from harness import Result, corpus, print_results, time_both

Run = Callable[[], Any]

_TURNS = 7
_ROUNDING = 1e-9
_MAX_MB = 400


def _jobs(x: NDArray[np.float64]) -> Iterator[tuple[str, str, Run, Run]]:
    designs = {
        "low-pass, 2 sections": (dsp.Filter.lowpass(40, 1000), signal.butter(4, 40, fs=1000, output="sos")),
        "band-pass, 4 sections": (
            dsp.Filter.bandpass(0.5, 40, 1000),
            signal.butter(4, [0.5, 40], "bandpass", fs=1000, output="sos"),
        ),
    }
    for name, (ours, sos) in designs.items():
        yield name, "sosfilt", partial(ours.apply, x), partial(signal.sosfilt, sos, x)
        yield (
            name,
            "sosfiltfilt",
            partial(ours.apply, x, zero_phase=True),
            partial(signal.sosfiltfilt, sos, x),
        )
    for old, new in ((1000, 250), (500, 360), (360, 500)):
        resample = partial(dsp.resample, x, new, rate_hz=old, ends="zero")
        yield (
            f"{old} to {new} Hz",
            "resample_poly",
            resample,
            partial(signal.resample_poly, x, new, old, axis=1),
        )


def results() -> Iterator[Result]:
    for job, peer, ours, theirs in _jobs(np.random.default_rng(0).normal(size=(12, 3_600_000))):
        assert np.abs(ours() - theirs()).max() < _ROUNDING, job
        yield Result(f"12 x 3.6 million, {job}", peer, *time_both(ours, theirs, turns=_TURNS, warm=False), 3)
    folder = corpus().parent / "datasets/mitdb"
    leads = [ecgc.read(path).rhythm.microvolts()[0] for path in sorted(folder.glob("*.hea"))]
    day = np.resize(np.concatenate(leads), 86_400 * 360)
    detectors = partial(ecgc.detect_beats, day, rate_hz=360), partial(sleepecg.detect_heartbeats, day, 360)
    yield Result(
        "Beats in 24 h of mitdb, one lead", "sleepecg", *time_both(*detectors, turns=_TURNS, warm=False), 3
    )


def hrv_fits() -> bool:
    with tempfile.TemporaryDirectory(prefix="ecgc-holter-") as scratch:
        holter.make(day := Path(scratch) / "day.ecg", 86_400)
        seconds, peak = holter.measured(sys.executable, "-m", "ecgc", "rr", day, "--hrv")
    verdict = "" if peak < _MAX_MB else " MISSED"
    print(f"\nFrom 24 h of 12 leads at 1000 Hz to HRV: {seconds:.1f} s, {peak:.0f} MB of {_MAX_MB}{verdict}")
    return not verdict


if __name__ == "__main__":
    sys.exit(not print_results(results()) & hrv_fits())
