"""This module computes heart rate variability as the Task Force of 1996 defines it (Circulation 93:1043)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgc._extras import importing_for
from ecgc.analysis.intervals import NORMAL, Intervals
from ecgc.analysis.rr import rr_intervals
from ecgc.model import Record, Waveform
from ecgc.model.part import Part

Floats = NDArray[np.float64]

_BIN_MS = 1000 / 128
_GRID_HZ, _SEGMENT_S, _MIN_COVER = 4, 300, 0.7
_MAX_SPLINE_S = 4
# Each band's edges, and how long a recording must be to show it.
_BANDS = {"lf_ms2": (0.04, 0.15, 120), "hf_ms2": (0.15, 0.4, 60)}
_HUMAN_MS = (150, 3000)


class Hrv(Part, kw_only=True):
    """The measures of heart rate variability. One that the intervals cannot give is None.

    Attributes:
        num_normal: The number of normal (NN) intervals.
        num_pairs: The number of adjacent pairs among them, on which RMSSD, pNN50, SD1 and SD2 rest.
        mean_nn_ms, sdnn_ms: The mean and standard deviation of the normal intervals, in milliseconds.
        rmssd_ms: The root mean square of their successive differences, in milliseconds.
        pnn50_percent: The percentage of those differences that exceed 50 ms.
        triangular_index: The number of intervals over the height of their histogram, in bins of 1/128 s.
        lf_ms2, hf_ms2: The power from 0.04 to 0.15 Hz and from 0.15 to 0.4 Hz, in milliseconds squared.
        lf_hf: The ratio of those two.
        sd1_ms, sd2_ms: The standard deviations across and along the Poincare plot, in milliseconds.
        reason: Why a measure is None.

    Example:
        >>> variability = ecgc.hrv(ecgc.datasets.simulate())
        >>> variability.num_normal, variability.lf_ms2  # LF needs two minutes
        (9, None)
    """

    num_normal: int = 0
    num_pairs: int = 0
    mean_nn_ms: float | None = None
    sdnn_ms: float | None = None
    rmssd_ms: float | None = None
    pnn50_percent: float | None = None
    triangular_index: float | None = None
    lf_ms2: float | None = None
    hf_ms2: float | None = None
    lf_hf: float | None = None
    sd1_ms: float | None = None
    sd2_ms: float | None = None
    reason: str | None = None


def hrv(source: Intervals | Record | Waveform | ArrayLike) -> Hrv:
    """Return the heart rate variability of the normal intervals.

    Args:
        source: A Record or a Waveform, what `rr_intervals` returns, or a list of intervals in milliseconds.

    Example:
        >>> ecgc.hrv([800, 820, 800, 780]).rmssd_ms
        20.0
    """
    if not isinstance(source, Intervals):
        source = rr_intervals(source) if isinstance(source, Record | Waveform) else Intervals.from_ms(source)
    normal = (source.codes == NORMAL) & (source.ms > 0)
    paired = normal[1:] & normal[:-1] & source.follows[1:]
    nn, earlier, later = source.ms[normal], source.ms[:-1][paired], source.ms[1:][paired]
    found, reasons = dict[str, float](), [source.reason] if source.reason else []
    if len(nn):
        found["mean_nn_ms"] = nn.mean()
    if len(nn) > 1:
        found["sdnn_ms"] = nn.std(ddof=1)
        found["triangular_index"] = len(nn) / np.unique(nn // _BIN_MS, return_counts=True)[1].max()
    if len(steps := later - earlier):
        found["rmssd_ms"] = np.sqrt(np.mean(steps**2))
        # 18 samples at 360 Hz are 50 ms and no more, however they are rounded.
        found["pnn50_percent"] = 100 * np.mean(np.abs(steps) > 50 + 1e-6)
    if len(steps) > 1:
        found["sd1_ms"], found["sd2_ms"] = (
            side.std(ddof=1) / np.sqrt(2) for side in (steps, later + earlier)
        )
    elif len(source) or not reasons:
        reasons.append("there are too few neighbouring normal intervals")
    if len(nn) and not _HUMAN_MS[0] <= np.median(nn) <= _HUMAN_MS[1]:
        reasons.append(f"a typical interval of {np.median(nn):g} suggests that they are not in milliseconds")
    elif len(steps) > 1:
        found |= (powers := _band_powers(source.times_s[normal], nn))
        if len(powers) < len(_BANDS):
            reasons.append("HF needs 1 minute and LF 2 minutes of mostly normal intervals")
        elif powers["hf_ms2"] > 1e-12:
            found["lf_hf"] = powers["lf_ms2"] / powers["hf_ms2"]
        else:
            reasons.append("there is no HF power to divide by")
    measures = {name: float(value) for name, value in found.items()}
    return Hrv(num_normal=len(nn), num_pairs=len(steps), reason="; ".join(reasons) or None, **measures)


def _band_powers(times_s: Floats, nn: Floats) -> dict[str, float]:
    """The mean spectrum of 5-minute segments that overlap by half and are mostly normal."""
    breaks = np.flatnonzero(np.diff(times_s) > _SEGMENT_S * (1 - _MIN_COVER)) + 1
    powers: dict[str, list[tuple[float, float]]] = {name: [] for name in _BANDS}
    for times, values in zip(np.split(times_s, breaks), np.split(nn, breaks), strict=True):
        whole_s = times[-1] - times[0]
        length_s = min(whole_s, _SEGMENT_S)
        # The first interval began before its own time, and the beats of a strip stop short of its ends.
        bands = [name for name, (*_, least_s) in _BANDS.items() if length_s >= 0.95 * least_s]
        count = 1 + round(2 * (whole_s - length_s) / _SEGMENT_S) if bands else 0
        for start_s in np.linspace(times[0], times[-1] - length_s, count):
            first, last = np.searchsorted(times, (start_s, start_s + length_s))
            inside = np.s_[max(first - 1, 0) : last + 1]
            if values[inside].sum() / 1000 >= _MIN_COVER * length_s:
                frequencies, power = _spectrum(times[inside], values[inside], start_s, length_s)
                for name in bands:
                    low_hz, high_hz, _ = _BANDS[name]
                    powers[name].append(
                        (power[(frequencies >= low_hz) & (frequencies < high_hz)].sum(), length_s)
                    )
    return {
        name: np.average([p for p, _ in found], weights=[s for _, s in found])
        for name, found in powers.items()
        if found
    }


def _spectrum(times_s: Floats, nn: Floats, start_s: float, length_s: float) -> tuple[Floats, Floats]:
    """Frequencies, and the power at each in ms squared."""
    with importing_for("the spectrum of RR intervals"):
        from scipy.interpolate import CubicSpline  # it is slow to import

    grid_s = start_s + np.arange(int(length_s * _GRID_HZ)) / _GRID_HZ
    # A spline keeps the HF power that straight lines would lose, but swings widely across a long gap.
    spans_s = np.diff(times_s)[(np.searchsorted(times_s, grid_s, "right") - 1).clip(0, len(nn) - 2)]
    even = np.where(spans_s > _MAX_SPLINE_S, np.interp(grid_s, times_s, nn), CubicSpline(times_s, nn)(grid_s))
    even -= np.polyval(np.polyfit(grid_s - start_s, even, 1), grid_s - start_s)
    window = np.hanning(len(even))
    power = 2 * np.abs(np.fft.rfft(even * window)) ** 2 / (len(even) * (window**2).sum())
    return np.asarray(np.fft.rfftfreq(len(even), 1 / _GRID_HZ), np.float64), power
