"""This module makes the delineator's training windows, from leads at 250 Hz with a class for each sample."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from augmentation import Augmenter
from ecgc import datasets, dsp
from ecgc.analysis.delineator.inputs import RATE_HZ, normalised
from ecgc.analysis.waves import ABSENT, OTHER, QRS, P, T, Waves
from ptbxl import Floats

UNKNOWN = 255
WINDOW = 1792
_FINE = 4
"""Classes are kept at so many times the rate, so that stretching does not round boundaries twice."""


class Marked(NamedTuple):
    samples: Floats
    classes: NDArray[np.uint8]
    """At `_FINE` times the rate."""
    known: tuple[int, int]
    """The samples from the first mark to the last."""

    @classmethod
    def of_classes(cls, samples: Floats, classes: NDArray[np.uint8]) -> Marked:
        return cls(samples, np.roll(np.repeat(classes, _FINE), -_FINE // 2), (0, len(samples)))


def _painted(waves: Waves, length: int, has_every_beat: bool) -> NDArray[np.uint8]:
    """Where only some beats are marked, nothing is known beyond neighbours that are close."""
    scale, classes = _FINE * RATE_HZ / waves.rate_hz, np.full(length * _FINE, UNKNOWN, np.uint8)
    rows = sorted(
        (peak, on, off, kind)
        for kind, name in ((P, "p"), (QRS, "qrs"), (T, "t"))
        for on, peak, off in zip(
            *(getattr(waves, f"{name}_{part}").tolist() for part in ("on", "peak", "off")), strict=True
        )
    )
    end, before = None, OTHER
    for peak, on, off, kind in rows:
        start, stop = (round((peak if at == ABSENT else at) * scale) for at in (on, off))
        is_close = end is not None and (start - end < (330 if kind == QRS else 450) or before < kind)
        if end is not None and on != ABSENT and (has_every_beat or (is_close and start - end < 600)):
            classes[end:start] = OTHER
        classes[start : stop + 1] = kind
        end, before = None if off == ABSENT else stop + 1, kind
    return classes


def marked_leads(entries: Iterable[datasets.Entry], *, has_every_beat: bool = True) -> Iterator[Marked]:
    for entry in entries:
        rhythm = entry.record.rhythm
        leads = dsp.resample(
            rhythm.digital - rhythm.digital.mean(1, keepdims=True), RATE_HZ, rate_hz=rhythm.rate_hz
        )
        for samples, lead in zip(leads, rhythm.leads, strict=True):
            classes = _painted(entry.waves[lead], len(samples), has_every_beat)
            known = np.flatnonzero(classes[::_FINE] != UNKNOWN)
            for run in np.split(known, np.flatnonzero(np.diff(known) > 4 * RATE_HZ) + 1):
                if len(run) > 2 * RATE_HZ:
                    yield Marked(samples, classes, (int(run[0]), int(run[-1])))


def simulated_leads(random: np.random.Generator, count: int) -> Iterator[Marked]:
    blocks = (None, "first", "mobitz1", "mobitz2", "third")
    for seed in range(count):
        block = blocks[seed % len(blocks)]
        rate_bpm = random.uniform(45, 95 if block else 170)
        entry = datasets.simulate_labelled(12, 1000, rate_bpm, seed, av_block=block)  # type: ignore[arg-type]
        for lead in marked_leads([entry]):
            if random.random() < 0.4:
                yield lead


def _runs(classes: NDArray[np.uint8], kind: int) -> list[list[int]]:
    return list(np.flatnonzero(np.diff(classes == kind, prepend=False, append=False)).reshape(-1, 2).tolist())


def _erase(samples: Floats, classes: NDArray[np.uint8], start: int, stop: int) -> Floats:
    """Put a line in a wave's place, and return the wave."""
    line = np.linspace(samples[start], samples[stop - 1], stop - start)
    wave, samples[start:stop], classes[start:stop] = samples[start:stop] - line, line, OTHER
    return np.asarray(wave)


def _block_conduction(samples: Floats, classes: NDArray[np.uint8], random: np.random.Generator) -> None:
    """Drop complexes, lengthen PR, or let the P waves keep their own time."""
    kind, p_waves, t_ends = random.integers(3), _runs(classes, P), [stop for _, stop in _runs(classes, T)]
    if len(p_waves) < 3:
        return
    if kind == 0:
        for start, _ in _runs(classes, QRS):
            stop = next((end for end in t_ends if 0 < end - start < 0.6 * RATE_HZ), None)
            if stop and random.random() < 0.35:
                _erase(samples, classes, max(start - 2, 0), min(stop + 5, len(samples)))
        return
    waves = [_erase(samples, classes, start, stop) for start, stop in p_waves]
    if kind == 1:
        delays = random.uniform(10, 50) * random.choice((np.ones(len(waves)), np.arange(len(waves)) % 3 / 2))
        starts = [start - round(delay) for (start, _), delay in zip(p_waves, delays, strict=True)]
    else:
        starts = list(range(random.integers(200), len(samples), random.integers(130, 260)))
    for number, start in enumerate(starts):
        wave = waves[number % len(waves)]
        if 0 <= start <= len(samples) - len(wave):
            samples[start : start + len(wave)] += wave
            there = classes[start : start + len(wave)]
            there[there == OTHER] = P if (there == OTHER).mean() > 0.6 else UNKNOWN


def window(
    lead: Marked, augmenter: Augmenter, random: np.random.Generator
) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
    """A stretched, turned and noisy window of a lead, and its classes."""
    step = float(np.exp(random.normal(0, 0.11)).clip(0.72, 1.35))
    first, last = lead.known
    start = first - 100 + (last - first + 200 - WINDOW * step) * random.random()
    places = start + step * np.arange(WINDOW)
    samples = np.interp(places, np.arange(len(lead.samples)), lead.samples)
    classes = lead.classes[np.rint(places * _FINE).astype(int).clip(0, len(lead.classes) - 1)]
    classes[(places < 0) | (places >= len(lead.samples))] = UNKNOWN
    if random.random() < 0.1:
        _block_conduction(samples, classes, random)
    if random.random() < 0.4:
        # Waves of other heights.
        gains = np.exp(random.normal(0, (0, 0.35, 0.35, 0.35)))
        level = np.median(samples)
        samples = (samples - level) * ndimage.gaussian_filter1d(
            gains[np.where(classes == UNKNOWN, 0, classes)], 2.5
        )
    if random.random() < 0.2:
        samples = ndimage.gaussian_filter1d(samples, random.uniform(0.5, 1.4))
    samples = samples + augmenter.mild(WINDOW, float(samples.std()), RATE_HZ)
    length = WINDOW if random.random() < 0.9 else int(random.integers(300, WINDOW))
    inputs = np.pad(normalised(samples[None, :length])[0], (0, WINDOW - length))
    classes[length:] = UNKNOWN
    return inputs * (-1 if random.random() < 0.3 else 1), classes
