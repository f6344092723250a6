"""This module augments training strips with the artefacts of electrodes, muscles, mains and pacemakers.

It also imitates what recorders do to a signal.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

import ecgc
from ptbxl import Floats
from strips import RATE_HZ, Strip


class Recorded(NamedTuple):
    samples: Floats
    rate_hz: float
    beats_s: Floats


class Augmenter:
    def __init__(self, nstdb: Path, random: np.random.Generator) -> None:
        self._random, self._noises = random, {}
        for name in ("em", "ma", "bw"):
            counts = ecgc.read(nstdb / f"{name}.hea").rhythm.digital.astype(np.float64)
            # The second half is kept for the benchmark.
            half = counts[:, : counts.shape[1] // 2]
            self._noises[name] = (half - half.mean(1, keepdims=True)) / half.std(1, keepdims=True)

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._random.random())

    def _sometimes(self, share: float) -> bool:
        return self._random.random() < share

    def _noise(self, name: str, length: int) -> Floats:
        """There are few minutes of it, so each use is stretched, mixed and turned anew."""
        random, source = self._random, self._noises[name]
        angle, mixed = random.uniform(0, 2 * np.pi), np.zeros(length)
        for weight in (np.cos(angle), np.sin(angle)) if self._sometimes(0.4) else (random.choice((-1, 1)),):
            places = np.arange(length) * self._between(0.65, 1.25)
            start, span = random.integers(source.shape[1] - int(places[-1]) - 2), int(places[-1]) + 2
            turn = random.uniform(0, np.pi)
            row = np.array([np.cos(turn), np.sin(turn)]) @ source[:, start : start + span]
            mixed += weight * np.interp(places, np.arange(span), row[:: -1 if self._sometimes(0.2) else 1])
        return mixed

    def _bursts(self, length: int) -> Floats:
        if self._sometimes(0.65):
            return np.ones(length)
        knots = np.linspace(0, length, self._random.integers(6, 30))
        levels = self._random.choice((0.05, 0.05, 1, 2), len(knots))
        return np.asarray(np.interp(np.arange(length), knots, levels))

    def _pops(self, length: int, height: float) -> Floats:
        """Sudden steps that die away."""
        random, steps = self._random, np.zeros(length)
        count = random.integers(1, 8)
        steps[random.integers(length, size=count)] = height * random.normal(0, self._between(0.3, 3), count)
        decayed = signal.lfilter([1], [1, -np.exp(-1 / (self._between(0.06, 3) * RATE_HZ))], steps)
        return np.asarray(ndimage.gaussian_filter1d(decayed, self._between(0.3, 6)))

    def _spikes(self, beats_s: Floats, length: int, rate_hz: float, height: float) -> Floats:
        random, spikes = self._random, np.zeros(length)
        free = np.arange(random.random(), length / rate_hz, self._between(0.5, 1.3))
        atrial, ventricular = beats_s - random.uniform(0.13, 0.3), beats_s - random.uniform(0.03, 0.1)
        times_s = (free, free, atrial, ventricular, np.append(atrial, ventricular))[random.integers(5)]
        places = np.rint(times_s * rate_hz).astype(int)
        places = places[(places >= 0) & (places < length)]
        spikes[places] = random.uniform(random.choice((0.3, 1)), 1, len(places))
        width = max(round(self._between(0.001, 0.009) * rate_hz), 1)
        shape = np.append(np.ones(width), -random.choice((0, 0, 0.03, 0.1)) * 0.7 ** np.arange(8))
        if self._sometimes(0.2):
            shape[width] = -random.uniform(0.3, 1)
        size = float(random.choice((-1, 1))) * self._between(0.4, 8) * height
        return size * np.convolve(spikes, shape)[:length]

    def mild(self, length: int, spread: float, rate_hz: float) -> Floats:
        """Noise under which P and T can still be seen."""
        noise = np.zeros(length)
        for name, share, low, high in (("bw", 0.4, 0.1, 2), ("ma", 0.3, 0.02, 0.3), ("em", 0.15, 0.03, 0.35)):
            if self._sometimes(share):
                noise += self._between(low, high) * self._noise(name, length)
        if self._sometimes(0.35):
            noise += self._random.normal(0, self._between(0.01, 0.25), length)
        if self._sometimes(0.1):
            noise += self._between(0.03, 0.5) * np.sin(
                2 * np.pi * self._random.choice((50, 60)) * np.arange(length) / rate_hz
            )
        return spread * noise

    def __call__(self, strip: Strip) -> Recorded:
        random, length = self._random, len(strip.samples)
        samples, places = strip.samples.copy(), np.arange(length)
        if self._sometimes(0.08):
            edge = random.uniform(0, length) + np.array([0, self._between(0.1, 3) * RATE_HZ])
            samples = (samples - np.median(samples)) * np.interp(places, edge, (1, self._between(0.12, 8)))
        for name, share, low, high in (("em", 0.42, 0.2, 1.6), ("ma", 0.25, 0.08, 1.4), ("bw", 0.25, 0.2, 3)):
            if self._sometimes(share):
                level = self._between(low, high) * strip.spread
                samples += level * self._noise(name, length) * self._bursts(length)
        if self._sometimes(0.45):
            hiss = ndimage.gaussian_filter1d(random.normal(size=length), self._between(0.3, 4))
            samples += self._between(0.003, 0.14) * strip.height * hiss / hiss.std() * self._bursts(length)
        if self._sometimes(0.08):
            samples += self._pops(length, strip.height)
        if self._sometimes(0.15):
            samples = signal.lfilter(
                *signal.butter(1, self._between(0.3, 2), "high", fs=RATE_HZ), samples - samples[0]
            )
        if self._sometimes(0.04):
            samples = samples.clip(*np.percentile(samples, (random.uniform(0, 4), random.uniform(96, 100))))

        thinning = int(random.choice((1, 1, 1, 1, 2, 3, 4)))
        clock_hz = max(RATE_HZ * random.choice(np.geomspace(0.8, 1.25, 15)), 100 * thinning)
        samples, rate_hz = samples[::thinning], clock_hz / thinning
        beats_s = strip.beats / clock_hz
        if self._sometimes(0.08):
            phases = 2 * np.pi * random.choice((50, 60)) * np.arange(len(samples)) / rate_hz
            samples = samples + self._between(0.02, 0.6) * strip.height * np.sin(phases) * (rate_hz > 125)
        if self._sometimes(0.12):
            samples = samples + self._spikes(beats_s, len(samples), rate_hz, strip.height)
        if self._sometimes(0.3):
            samples = np.rint(samples / (self._between(0.002, 0.04) * strip.height))
        return Recorded(samples, rate_hz, beats_s)
