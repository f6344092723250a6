"""This module runs the ONNX delineation network over a signal of any rate and length."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc._extras import importing_for
from ecgc.analysis.delineator.inputs import RATE_HZ, STRIDE, normalised
from ecgc.analysis.source import Source
from ecgc.dsp.gaps import Floats, fill_gaps
from ecgc.dsp.interpolation import Interpolator
from ecgc.dsp.threads import run_all
from ecgc.model.progress import steps

Singles = NDArray[np.float32]

WINDOW, MARGIN = 10 * RATE_HZ, 2 * RATE_HZ
_HOP = WINDOW - 2 * MARGIN
_WINDOWS_PER_JOB = 96


class Classified(NamedTuple):
    """For each sample at 250 Hz."""

    classes: NDArray[np.uint8]
    certainty: NDArray[np.uint8]
    """The chance of that class, out of 255."""


@cache
def _session(model: str) -> Any:
    with importing_for("the learned delineator"):
        import onnxruntime  # it is slow to import

    options = onnxruntime.SessionOptions()
    # Windows are shared out among our own threads.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    data = resources.files("ecgc.analysis").joinpath(f"models/{model}.onnx").read_bytes()
    return onnxruntime.InferenceSession(data, options, providers=["CPUExecutionProvider"])


@lru_cache(maxsize=16)
def interpolator(rate_hz: float) -> Interpolator:
    return Interpolator(rate_hz, RATE_HZ, "polyphase", "hold")


def at_network_rate(source: Source, start: int, stop: int) -> Floats:
    """Leads x samples at 250 Hz, with gaps bridged."""
    plan = interpolator(source.rate_hz)
    first, last = plan.needs(start, stop)
    values = np.array(source.values(source.read(first, min(last, source.length))), order="C")
    for row in values if np.isnan(values).any() else ():
        fill_gaps(row)
    return plan.outputs(values - values[:, :1], first, start, stop)


def class_probabilities(windows: Floats, model: str = "waves") -> Singles:
    """From windows x samples at 250 Hz to windows x 4 x samples. A flat window has none."""
    length, inputs = windows.shape[1], normalised(windows)
    padded = np.zeros((len(windows), 1, length + -length % STRIDE), np.float32)
    padded[:, 0, :length] = inputs
    # One at a time, which stays in the cache.
    odds = np.concatenate([_session(model).run(None, {"signal": row[None]})[0] for row in padded])[
        ..., :length
    ]
    odds = np.exp(odds - odds.max(1, keepdims=True))
    return np.asarray(odds * (np.reshape(inputs.any(1), (-1, 1, 1)) / odds.sum(1, keepdims=True)), np.float32)


def windows_of(length: int) -> list[tuple[int, int, int]]:
    """Each window's start, and the start and stop of the samples that it speaks for."""
    starts = [*range(0, length - WINDOW, _HOP), max(length - WINDOW, 0)]
    cuts = [0, *(start + WINDOW - MARGIN for start in starts[:-1]), length]
    return list(zip(starts, cuts, cuts[1:], strict=False))


def classify_samples(source: Source, model: str = "waves") -> Classified:
    """Classify every sample, by the mean probabilities of the leads."""
    length = interpolator(source.rate_hz).length(source.length)
    windows, found = windows_of(length), Classified(np.empty(length, np.uint8), np.empty(length, np.uint8))

    def jobs() -> Iterator[tuple[Floats, list[tuple[int, int, int]]]]:
        for first, last in steps(
            "finding waves", len(windows), max(_WINDOWS_PER_JOB // len(source.channels), 1)
        ):
            chosen = windows[first:last]
            yield at_network_rate(source, chosen[0][0], min(chosen[-1][0] + WINDOW, length)), chosen

    def run(job: tuple[Floats, list[tuple[int, int, int]]]) -> None:
        leads, chosen = job
        for at, start, stop in chosen:
            summed = class_probabilities(leads[:, at - chosen[0][0] :][:, :WINDOW], model).sum(0)[
                :, start - at : stop - at
            ]
            found.classes[start:stop] = summed.argmax(0)
            found.certainty[start:stop] = summed.max(0) * 255 / (summed.sum(0) + 1e-9)

    run_all(run, jobs())
    return found


def lead_probabilities(source: Source) -> Singles:
    """Leads x 4 x samples at 250 Hz for a short signal, with NaN where it has no sample."""
    length = interpolator(source.rate_hz).length(source.length)
    leads, found = at_network_rate(source, 0, length), np.empty((len(source.channels), 4, length), np.float32)
    for at, start, stop in windows_of(length):
        found[..., start:stop] = class_probabilities(leads[:, at : at + WINDOW])[..., start - at : stop - at]
    if source.missing is not None:
        places = (np.arange(length) * source.rate_hz / RATE_HZ).astype(int).clip(max=source.length - 1)
        found.transpose(0, 2, 1)[source.read(0, source.length)[:, places] == source.missing] = np.nan
    return found
