"""This module measures the amplitudes and morphology of one lead's waves on its median beat."""

from __future__ import annotations

from typing import Any

import numpy as np

from ecgc.analysis.measuring.boundaries import Boundaries, Span
from ecgc.dsp.gaps import Floats

_MIN_UV, _MIN_SHARE, _MIN_WAVE_S = 20, 0.03, 0.006
_WAVE_NAMES = ("q", "r", "s", "r2", "s2", "r3")
_PHASE_SHARE, _NOTCH_SHARE = 0.25, 0.2
_LEVEL_S, _SMOOTHING_S = 0.008, 0.012
_BOX = np.ones(round(1000 * _SMOOTHING_S) + 1) / (round(1000 * _SMOOTHING_S) + 1)


class Cycle:
    """A median beat above its level at the onset of the complex. Times count from its peak.

    It has a value for every millisecond, so that durations and areas do not depend on the rate.
    """

    def __init__(self, values: Floats, rate_hz: float, fiducial: int, qrs: Span) -> None:
        times_ms = (np.arange(len(values)) - fiducial) * (1000 / rate_hz)
        self._first_ms = round(times_ms[0])
        self._values = np.interp(np.arange(self._first_ms, round(times_ms[-1]) + 1), times_ms, values)
        self._values[np.rint(times_ms).astype(int) - self._first_ms] = values  # so that no peak is cut
        self._values -= self.mean(qrs[0] - _LEVEL_S, qrs[0])

    def within(self, start_s: float, stop_s: float) -> Floats:
        start, stop = (
            min(max(round(1000 * s) - self._first_ms, 0), len(self._values) - 1) for s in (start_s, stop_s)
        )
        return self._values[start : stop + 1]

    def mean(self, start_s: float, stop_s: float) -> float:
        part = self.within(start_s, stop_s)
        return float(part.sum()) / len(part)

    def level(self, time_s: float) -> float:
        return self.mean(time_s - _LEVEL_S / 2, time_s + _LEVEL_S / 2)

    def slow_wave(self, span: Span, *, above_its_ends: bool) -> Floats:
        wave = np.convolve(self.within(span[0] - _SMOOTHING_S / 2, span[1] + _SMOOTHING_S / 2), _BOX, "valid")
        return (
            wave - wave[0] - np.arange(len(wave)) * ((wave[-1] - wave[0]) / max(len(wave) - 1, 1))
            if above_its_ends
            else wave
        )


def _phases(wave: Floats, least: float, shortest: int = 1) -> list[tuple[float, int]]:
    """The extreme and length of each stretch on one side of zero. Small ones do not part the rest."""
    is_up, phases = wave > 0, list[tuple[float, int]]()
    starts = [0, *((is_up[1:] != is_up[:-1]).nonzero()[0] + 1).tolist()]
    sizes = np.maximum.reduceat(np.abs(wave), starts).tolist()
    for size, start, stop in zip(sizes, starts, [*starts[1:], len(wave)], strict=True):
        if size >= least and stop - start >= shortest:
            earlier, length = phases.pop() if phases and (phases[-1][0] > 0) == is_up[start] else (0, 0)
            phases.append((max(size, abs(earlier)) * (1 if is_up[start] else -1), length + stop - start))
    return phases


def _morphology(wave: Floats, least: float) -> str | None:
    phases = _phases(wave, max(least, _PHASE_SHARE * np.abs(wave).max()))[:3]
    if len(phases) == 1:
        upright = wave * np.sign(phases[0][0])
        dips = (
            np.minimum(np.maximum.accumulate(upright), np.maximum.accumulate(upright[::-1])[::-1]) - upright
        )
        if dips[upright > 0].max() > max(least, _NOTCH_SHARE * upright.max()):
            return "notched_m" if phases[0][0] > 0 else "notched_w"
    return "_".join("positive" if size > 0 else "negative" for size, _ in phases) or None


def lead_values(cycle: Cycle, overall: Boundaries, rr_s: float | None, is_calibrated: bool) -> dict[str, Any]:
    """Fields of `LeadMeasurements`. A Q, R or S that is not there has a duration and an amplitude of 0."""
    assert overall.qrs
    complex_, j_s = cycle.within(*overall.qrs), overall.qrs[1]
    least = _MIN_UV if is_calibrated else _MIN_SHARE * float(np.ptp(complex_))
    phases = _phases(complex_, least, round(1000 * _MIN_WAVE_S))
    phases = [(0.0, 0)] * (not phases or phases[0][0] > 0) + phases + [(0.0, 0)] * len(_WAVE_NAMES)
    found: dict[str, Any] = {
        f"{name}_duration_ms": ms for name, (_, ms) in zip(_WAVE_NAMES, phases, strict=False)
    }
    sizes = {f"{name}_amplitude_uv": size for name, (size, _) in zip(_WAVE_NAMES, phases, strict=False)}
    if complex_.max() >= least:
        found["intrinsicoid_deflection_ms"] = int(complex_.argmax())
    delays_s = {"st_j20_uv": 0.02, "st_j60_uv": 0.06, "st_j80_uv": 0.08}
    delays_s |= {"st_rr16_uv": rr_s / 16, "st_rr8_uv": rr_s / 8} if rr_s and rr_s < 3 else {}
    sizes |= {name: cycle.level(j_s + delay_s) for name, delay_s in delays_s.items()}
    sizes["j_amplitude_uv"] = float(complex_[-1])
    sizes["st_slope_uv_per_s"] = (sizes["st_j80_uv"] - sizes["st_j20_uv"]) / 0.06
    for name, span in (("p", overall.p), ("t", overall.t)):
        if span:
            wave = cycle.slow_wave(span, above_its_ends=name == "p")
            sizes |= {f"{name}_positive_uv": max(wave.max(), 0), f"{name}_negative_uv": min(wave.min(), 0)}
            found[f"{name}_morphology"] = _morphology(wave, least)
    return found | ({name: round(size) for name, size in sizes.items()} if is_calibrated else {})
