"""This module makes one-lead strips with known beats: resting ECGs, plain or rearranged as in a Holter."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import signal

from ptbxl import Floats, Labelled

RATE_HZ = 400
_UP = 4
_TAPS = signal.firwin(65, 1 / _UP, window=("kaiser", 5))
_LIMB_LEADS = ((-1, 1), (-0.5, -0.5), (1, -0.5), (-0.5, 1))
_WIDE = frozenset({"CLBBB", "CRBBB", "PACE", "WPW", "IVCD"})
_RARE = frozenset({"PVC", "BIGU", "TRIGU", "PACE", "AFLT", "2AVB", "3AVB", "SVTAC", "PSVT", "CLBBB"})


class Strip(NamedTuple):
    samples: Floats
    beats: Floats
    """In samples."""
    height: float
    """Of a usual complex, from top to bottom."""
    spread: float
    """The standard deviation of the ECG."""


class Cycle(NamedTuple):
    """One heart cycle that begins and ends at zero."""

    samples: Floats
    middle: float

    @property
    def height(self) -> float:
        return float(np.ptp(self.samples[max(int(self.middle) - 30, 0) : int(self.middle) + 30])) + 1e-3

    def stretched(self, factor: float) -> Cycle:
        places = np.arange(len(self.samples))
        return Cycle(
            np.interp(np.arange(0, places[-1], 1 / factor), places, self.samples), self.middle * factor
        )

    def scaled(self, factor: float) -> Cycle:
        return Cycle(self.samples * factor, self.middle)

    def within(self, start_s: float, stop_s: float) -> Cycle:
        """Fade out what lies beyond these times from the middle."""
        times_s = (np.arange(len(self.samples)) - self.middle) / RATE_HZ
        fade = np.minimum((times_s - start_s) / 0.04, (stop_s - times_s) / 0.06).clip(0, 1)
        return Cycle(self.samples * fade, self.middle)


def _bell(times_s: Floats, at_s: float, width_s: float) -> Floats:
    return np.exp(-0.5 * ((times_s - at_s) / width_s) ** 2)


def _add(samples: Floats, cycle: Cycle, at: float) -> None:
    start = round(at - cycle.middle)
    target = samples[max(start, 0) : max(start + len(cycle.samples), 0)]
    target += cycle.samples[max(-start, 0) :][: len(target)]


class StripMaker:
    def __init__(self, records: list[Labelled], random: np.random.Generator) -> None:
        self._records, self._random = [r for r in records if len(r.beats) > 4], random
        weights = np.array([3.0 if r.codes & _RARE else 1.0 for r in self._records])
        self._shares = np.cumsum(weights) / weights.sum()
        self._ectopic = [(r, n) for r in self._records if "PVC" in r.codes for n in _odd_beats(r)]
        self._wide = [r for r in self._records if r.codes & _WIDE]

    def _between(self, low: float, high: float) -> float:
        """Uniform on a logarithmic scale."""
        return float(low * (high / low) ** self._random.random())

    def _lead(self, record: Labelled) -> Floats:
        random, weights = self._random, np.zeros(8)
        choice = random.integers(16)
        if choice < 8:
            weights[choice] = 1
        elif choice < 12:
            weights[:2] = _LIMB_LEADS[choice - 8]
        else:
            weights[random.integers(8, size=2)] = random.normal(size=2)
        resample: Callable[..., Floats] = signal.resample_poly
        return resample(weights @ record.leads, _UP, 1, window=_TAPS, padtype="edge")

    def _cycles(self, record: Labelled) -> list[Cycle]:
        lead, beats = self._lead(record), record.beats * _UP
        intervals = np.diff(beats)
        cuts = (beats[1:] - np.minimum(0.36 * intervals, 0.36 * RATE_HZ)).astype(int)
        pieces = [lead[start:stop] for start, stop in pairwise(cuts)]
        return [
            Cycle(piece - np.linspace(piece[0], piece[-1], len(piece)), middle - start)
            for piece, start, middle in zip(pieces, cuts, beats[1:], strict=False)
        ]

    def _drawn(self) -> Cycle:
        """A cycle of five bells, as simulators make them."""
        random, times_s = self._random, np.arange(-0.35, 0.6, 1 / RATE_HZ)
        width_s = self._between(0.004, 0.05)
        qrs = _bell(times_s, 0, width_s)
        qrs -= random.uniform(0, 0.25) * _bell(times_s, -2.5 * width_s, width_s)
        qrs -= self._between(0.05, 1.5) * _bell(times_s, 2.5 * width_s, width_s)
        middle = float(np.average(np.arange(len(qrs)), weights=np.gradient(qrs) ** 2))
        p_wave = random.uniform(0, 0.25) * _bell(
            times_s, -random.uniform(0.13, 0.24), self._between(0.018, 0.03)
        )
        t_wave = _bell(
            times_s, random.uniform(0.18, 0.3) + 2 * width_s, 0.02 + width_s * self._between(0.8, 1.8)
        )
        return Cycle(1000 * (qrs + p_wave + random.uniform(-0.5, 0.7) * t_wave), middle)

    def _foreign(self, height: float) -> Cycle:
        """An ectopic beat: another patient's wide complex, without its P wave."""
        random = self._random
        if random.random() < 0.6:
            record, number = self._ectopic[random.integers(len(self._ectopic))]
            cycle = self._cycles(record)[number - 1]
        else:
            cycle = self._cycles(self._wide[random.integers(len(self._wide))])[1]
        cycle = cycle.within(-0.16, 0.6).stretched(self._between(0.9, 1.45))
        return cycle.scaled(random.choice((-1, 1)) * self._between(0.35, 2.8) * height / cycle.height)

    def _paced(self, height: float) -> Cycle:
        """A wide complex after a stimulus, as a Holter smears it: some 10 ms wide, and with a tail."""
        random, cycle = self._random, self._foreign(height)
        samples, delay_s = np.pad(cycle.samples, (RATE_HZ // 4, 0)), random.uniform(0.05, 0.14)
        at = cycle.middle + RATE_HZ // 4 - delay_s * RATE_HZ
        times_s, width_s = (np.arange(len(samples)) - at) / RATE_HZ, self._between(0.002, 0.008)
        tail = (times_s / width_s).clip(0, 1) * np.exp(-np.abs(times_s) / self._between(0.015, 0.09))
        stimulus = np.maximum(_bell(times_s, 0, width_s), random.uniform(0, 0.9) * tail)
        size = self._between(0.25, 4)
        samples += random.choice((-1, 1)) * size * cycle.height * stimulus
        # The more the stimulus stands out, the nearer to it lies the middle of the whole.
        share = float(np.interp(size * width_s, (0.0008, 0.0025), (1, 0)))
        return Cycle(samples, at + (0.03 + share * (delay_s - 0.03)) * RATE_HZ)

    def _taller_t(self, cycles: list[Cycle], height: float) -> list[Cycle]:
        random = self._random
        at_s, width_s = random.uniform(0.19, 0.36), self._between(0.028, 0.07)
        peak, biphasic = random.choice((-1, 1, 1)) * self._between(0.5, 2.2) * height, random.random() < 0.2
        changed = []
        for cycle in cycles:
            samples = np.pad(cycle.samples, (0, RATE_HZ // 2))
            times_s = (np.arange(len(samples)) - cycle.middle) / RATE_HZ
            wave = _bell(times_s, at_s, width_s) - biphasic * _bell(times_s, at_s + 2 * width_s, width_s)
            changed.append(Cycle(samples + peak * wave, cycle.middle))
        return changed

    def _rearranged(self, cycles: list[Cycle], length: int) -> Strip:
        random = self._random
        height = float(np.median([cycle.height for cycle in cycles]))
        tails = [len(cycle.samples) - cycle.middle for cycle in cycles]
        natural = [tails[n - 1] + cycle.middle for n, cycle in enumerate(cycles)]
        pace = self._between(0.45, 2.2) if random.random() < 0.4 else 1.0
        if pace < 1:
            cycles = [cycle.stretched(pace**0.3) for cycle in cycles]
        if random.random() < 0.15:
            cycles, pace = self._taller_t(cycles, height), max(pace, 0.75)

        def rate(share: float, low: float, high: float) -> float:
            return self._between(low, high) if random.random() < share else 0.0

        jitter, breathing = rate(0.25, 0.08, 0.35) + 0.01, rate(0.6, 0.03, 0.25)
        ectopy, early, blocked, pauses = (
            rate(0.5, 0.04, 0.9),
            rate(0.3, 0.03, 0.3),
            rate(0.15, 0.05, 0.6),
            rate(0.12, 0.03, 0.1),
        )
        foreign = [self._foreign(height) for _ in range(random.integers(1, 4) if ectopy else 0)]
        pacing = rate(0.14, 0.3, 3)
        paced = self._paced(height) if pacing else cycles[0]
        runs, coupling = rate(0.35, 0.3, 0.95), random.uniform(0.45, 0.9)
        if foreign and random.random() < 0.08:
            ectopy = runs = 1.0  # sustained ventricular tachycardia
        samples, beats = np.zeros(length), []
        at, owed, was_ectopic, number = -random.uniform(0, RATE_HZ), 0.0, False, 0
        while at < length:
            number += 1
            cycle, interval = cycles[number % len(cycles)], natural[number % len(cycles)] * pace
            interval *= np.exp(jitter * random.normal())
            is_ectopic = bool(foreign) and random.random() < (runs if was_ectopic else ectopy)
            if is_ectopic:
                cycle = foreign[0 if was_ectopic or random.random() < 0.5 else random.integers(len(foreign))]
                share = coupling * np.exp(0.08 * random.normal())
                step = (
                    min(interval * share, (0.15 + 0.5 * share) * RATE_HZ) if was_ectopic else interval * share
                )
                step, owed = max(step, 0.3 * RATE_HZ), (interval - step) * random.choice((1, 1, 1, 0.4, -0.9))
                cycle = cycle.within(-1, max(step / RATE_HZ, 0.3) if runs else 1)
            elif random.random() < early:
                step, owed = interval * random.uniform(0.5, 0.85), interval * random.uniform(0, 0.3)
                cycle = cycle.scaled(self._between(0.4, 1.1))
            else:
                step, owed, was_ectopic = interval + owed, 0.0, False
                if random.random() < pacing:
                    cycle, step = paced, max(step, 0.5 * RATE_HZ)
            at += max(step, (0.33 if was_ectopic and not is_ectopic else 0.235) * RATE_HZ)
            at += (random.random() < pauses) * self._between(1, 9) * RATE_HZ
            was_ectopic = is_ectopic
            if not is_ectopic and random.random() < blocked:
                _add(samples, cycle.within(-1, -0.075), at)
            else:
                _add(samples, cycle.scaled(np.exp(breathing * random.normal())), at)
                beats.append(at)
        if random.random() < 0.08:
            samples += self._atrial(length, height)
        return Strip(samples, np.array(beats), height, float(samples.std()) or height / 6)

    def _atrial(self, length: int, height: float) -> Floats:
        """P or flutter waves that keep their own time."""
        period_s = self._between(0.2, 1.1)
        phases_s = (np.arange(length) / RATE_HZ) % period_s
        return height * self._between(0.08, 0.35) * _bell(phases_s, period_s / 2, self._between(0.02, 0.035))

    def strip(self) -> Strip:
        random = self._random
        record = self._records[int(np.searchsorted(self._shares, random.random()))]
        kind, length = random.random(), 20 * RATE_HZ
        if kind < 0.38:
            lead, beats = self._lead(record), record.beats * _UP
            height = float(np.median([Cycle(lead, beat).height for beat in beats]))
            return Strip(lead, beats, height, float(lead.std()))
        if kind < 0.91:
            return self._rearranged(self._cycles(record), length)
        if kind < 0.96:
            return self._rearranged([self._drawn()], length)
        times_s = np.arange(length // 2) / RATE_HZ
        no_heart = (
            np.zeros(len(times_s)),
            np.zeros(len(times_s)),
            times_s * random.normal(0, 300),
            500 * np.sin(2 * np.pi * self._between(0.1, 60) * times_s),
        )
        return Strip(no_heart[random.integers(len(no_heart))], np.zeros(0), 1000, 200)


def _odd_beats(record: Labelled) -> list[int]:
    """The numbers of the inner beats that are unlike the record's median beat."""
    around = (np.rint(record.beats).astype(int)[:, None] + np.arange(-10, 11)).clip(
        0, record.leads.shape[1] - 1
    )
    shapes = record.leads[:, around] - record.leads[:, around].mean(2, keepdims=True)
    flat = shapes.transpose(1, 0, 2).reshape(len(around), -1)
    alike = np.corrcoef(flat, np.median(flat, 0))[-1]
    return [n for n in range(1, len(around) - 1) if alike[n] < 0.6]
