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
_Job = tuple[Floats, NDArray[np.bool_] | None, list[tuple[int, int, int]]]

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


def recorded_at_network_rate(source: Source, start: int, stop: int) -> NDArray[np.bool_] | None:
    """Say where each lead counts: not where it lacks a sample that another has. None means everywhere."""
    if len(source.channels) < 2 or (source.missing is None and not source.is_array):
        return None
    places = (np.arange(start, stop) * source.rate_hz / RATE_HZ).astype(int).clip(max=source.length - 1)
    block = source.read(int(places[0]), int(places[-1]) + 1)
    known = np.isfinite(block) if source.is_array else block != source.missing
    if known.all() or (known := known | ~known.any(0)).all():
        return None
    return np.asarray(known[:, places - places[0]])


def class_probabilities(
    windows: Floats, model: str = "waves", recorded: NDArray[np.bool_] | None = None
) -> Singles:
    """From windows x samples at 250 Hz to windows x 4 x samples. What is flat or not `recorded` has none."""
    length, inputs = windows.shape[1], normalised(windows)
    if recorded is not None:  # the filling has no variance, and would make the rest seem larger
        inputs = inputs * recorded * np.sqrt(recorded.mean(1, keepdims=True))
    padded = np.zeros((len(windows), 1, length + -length % STRIDE), np.float32)
    padded[:, 0, :length] = inputs
    # One at a time, which stays in the cache.
    odds = np.concatenate([_session(model).run(None, {"signal": row[None]})[0] for row in padded])[
        ..., :length
    ]
    odds = np.exp(odds - odds.max(1, keepdims=True))
    counted = np.reshape(inputs.any(1), (-1, 1, 1)) & (True if recorded is None else recorded[:, None])
    return np.asarray(odds * (counted / odds.sum(1, keepdims=True)), np.float32)


def windows_of(length: int) -> list[tuple[int, int, int]]:
    """Each window's start, and the start and stop of the samples that it speaks for."""
    starts = [*range(0, length - WINDOW, _HOP), max(length - WINDOW, 0)]
    cuts = [0, *(start + WINDOW - MARGIN for start in starts[:-1]), length]
    return list(zip(starts, cuts, cuts[1:], strict=False))


def classify_samples(source: Source, model: str = "waves") -> Classified:
    """Classify every sample, by the mean probabilities of the leads."""
    length = interpolator(source.rate_hz).length(source.length)
    windows, found = windows_of(length), Classified(np.empty(length, np.uint8), np.empty(length, np.uint8))

    def jobs() -> Iterator[_Job]:
        for first, last in steps(
            "finding waves", len(windows), max(_WINDOWS_PER_JOB // len(source.channels), 1)
        ):
            chosen = windows[first:last]
            span = chosen[0][0], min(chosen[-1][0] + WINDOW, length)
            yield at_network_rate(source, *span), recorded_at_network_rate(source, *span), chosen

    def run(job: _Job) -> None:
        leads, recorded, chosen = job
        for at, start, stop in chosen:
            window = np.s_[:, at - chosen[0][0] : at - chosen[0][0] + WINDOW]
            each = class_probabilities(leads[window], model, None if recorded is None else recorded[window])
            summed = each.sum(0)[:, start - at : stop - at]
            found.classes[start:stop] = summed.argmax(0)
            found.certainty[start:stop] = summed.max(0) * 255 / (summed.sum(0) + 1e-9)

    run_all(run, jobs())
    return found


def lead_probabilities(source: Source) -> Singles:
    """Leads x 4 x samples at 250 Hz for a short signal, with NaN where it has no sample."""
    length = interpolator(source.rate_hz).length(source.length)
    leads, found = at_network_rate(source, 0, length), np.empty((len(source.channels), 4, length), np.float32)
    recorded = recorded_at_network_rate(source, 0, length)
    for at, start, stop in windows_of(length):
        window = np.s_[:, at : at + WINDOW]
        each = class_probabilities(leads[window], recorded=None if recorded is None else recorded[window])
        found[..., start:stop] = each[..., start - at : stop - at]
    if source.missing is not None:
        places = (np.arange(length) * source.rate_hz / RATE_HZ).astype(int).clip(max=source.length - 1)
        found.transpose(0, 2, 1)[source.read(0, source.length)[:, places] == source.missing] = np.nan
    return found
