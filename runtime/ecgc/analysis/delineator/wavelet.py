"""This module delineates waves by the quadratic-spline wavelet transform (Martinez and others, 2004).

Its scales are slopes of an ever smoother signal. A wave is a pair of opposite maxima with a zero crossing
between, and it begins and ends where the slope has died down.
"""

from __future__ import annotations

import numpy as np

from ecgc.analysis.delineator.inputs import RATE_HZ
from ecgc.analysis.delineator.learned import at_network_rate, interpolator, recorded_at_network_rate
from ecgc.analysis.source import Source
from ecgc.analysis.waves import ABSENT, Indices
from ecgc.dsp.gaps import Floats
from ecgc.dsp.lanes import kernel
from ecgc.model.progress import steps

_SCALES = 4
_AROUND, _MAX_RUN = 6 * RATE_HZ, 600 * RATE_HZ
# Shares of the complex's steepest slope below which a slope is not counted.
_MIN_QRS, _MIN_P, _MIN_T = 0.09, 0.035, 0.025


@kernel
def _transform(x: Floats, out: Floats) -> None:
    """Without decimation, and with each scale's delay taken out."""
    smooth, last = x.copy(), len(x) - 1
    for scale in range(len(out)):
        step, coarser = 1 << scale, np.empty_like(x)
        # The first scale lies half a sample late, and the others on it.
        back, ahead = step // 2, step - step // 2
        for n in range(len(x)):
            inner = smooth[max(n - back, 0)], smooth[min(n + ahead, last)]
            out[scale, n] = 2 * (inner[1] - inner[0])
            outer = smooth[max(n - back - step, 0)] + smooth[min(n + ahead + step, last)]
            coarser[n] = (3 * (inner[0] + inner[1]) + outer) / 8
        smooth = coarser


@kernel
def _is_maximum(w: Floats, n: int) -> bool:
    return bool(abs(w[n]) >= abs(w[n - 1]) and abs(w[n]) > abs(w[n + 1]))


@kernel
def _steepest(w: Floats, start: int, stop: int, sign: float) -> int:
    """The largest maximum of this sign, or of either for 0; -1 if there is none."""
    best = -1
    for n in range(max(start, 1), min(stop, len(w) - 1)):
        if w[n] * sign >= 0 and _is_maximum(w, n) and (best < 0 or abs(w[n]) > abs(w[best])):
            best = n
    return best


@kernel
def _foot(w: Floats, start: int, limit: int, share: float) -> int:
    """Go towards the limit until the slope is under a share of the first, or begins to grow again."""
    n, way = start, 1 if limit > start else -1
    while n != limit and w[n] / w[start] > share and (abs(w[n + way]) <= abs(w[n]) or w[n] / w[start] > 0.7):
        n += way
    return n


@kernel
def _outermost(w: Floats, start: int, limit: int, least: float) -> int:
    """The last maximum above the least, in a chain without long breaks that leads towards the limit."""
    last, n, way = start, start, 1 if limit > start else -1
    while n != limit and abs(n - last) < 10:
        if abs(w[n]) > least and _is_maximum(w, n):
            last = n
        n += way
    return last


@kernel
def _slow_wave(
    w: Floats, start: int, stop: int, reach: int, least: float, feet: Floats, out: Indices
) -> None:
    """A P or T wave: the steepest slope and its larger opposite, or both opposites if it is biphasic.

    `feet` has the shares of the slopes at onset and offset, and the least share of the opposite slope.
    """
    main = _steepest(w, start, stop, 0.0)
    if main < 0 or abs(w[main]) <= least:
        return
    before = _steepest(w, max(main - reach, start), main, -w[main])
    after = _steepest(w, main, min(main + reach, stop), -w[main])
    rise, fall = abs(w[before]) if before >= 0 else 0.0, abs(w[after]) if after >= 0 else 0.0
    if max(rise, fall) < feet[2] * abs(w[main]):
        return
    first = before if rise > 0.7 * fall else main
    last = after if fall > 0.7 * rise else main
    out[0], out[1] = _foot(w, first, start, feet[0]), _foot(w, last, stop, feet[1])
    if first == last:  # the other slope is too gentle to show
        out[0] = max(out[0] - reach // 3, start)


@kernel
def _delineate(x: Floats, beats: Indices, out: Indices) -> None:
    """`out` is beats x (P, QRS, T) x (onset, offset)."""
    scales, end = np.empty((_SCALES, len(x))), len(x) - 2
    _transform(x, scales)
    w, rest, sizes = scales[1], x.copy(), np.zeros(len(beats))
    for row, beat in enumerate(beats):
        low = max(beat - 40, 1, (beats[row - 1] + beat) // 2 + 1 if row else 1)
        high = min(beat + 45, end, (beats[row + 1] + beat) // 2 if row + 1 < len(beats) else end)
        main = _steepest(w, max(beat - 15, low), min(beat + 15, high), 0.0)
        if main < 0:
            continue
        least = _MIN_QRS * abs(w[main])
        on = _foot(w, _outermost(w, min(main, max(beat - 1, low)), low, least), low, 0.2)
        off = _foot(w, _outermost(w, max(main, min(beat + 1, high)), high, least), high, 0.25)
        out[row, 1, 0], out[row, 1, 1] = on, off
        sizes[row] = np.abs(scales[3, on : off + 1]).max()
        # At the coarser scales a complex would spill over its neighbours.
        for n in range(on, off):
            rest[n] = x[on] + (x[off] - x[on]) * (n - on) / (off - on)
    _transform(rest, scales)
    w, t_feet, p_feet, free = scales[3], np.array([0.35, 0.35, 0]), np.array([0.6, 0.7, 0.25]), 1
    for row, beat in enumerate(beats):
        on, off = out[row, 1]
        if on < 0:
            continue
        _slow_wave(w, max(on - 70, free), on - 1, 24, _MIN_P * sizes[row], p_feet, out[row, 0])
        rr = beats[row + 1] - beat if row + 1 < len(beats) else beat - beats[row - 1] if row else RATE_HZ
        stop = min(beat + int(min(0.68 * rr, 0.52 * np.sqrt(rr * RATE_HZ), 150)), end)
        if row + 1 < len(beats) and out[row + 1, 1, 0] >= 0:
            stop = min(stop, out[row + 1, 1, 0] - 1)
        _slow_wave(w, off + 9, stop, 42, _MIN_T * sizes[row], t_feet, out[row, 2])
        free = max(off, out[row, 2, 1]) + 1


def _agreed(found: Indices, num_leads: Indices) -> Indices:
    """From leads x beats x waves x 2: the median of each boundary, for waves that half of the leads show.

    `num_leads` says for each beat how many leads were being recorded.
    """
    shown = (found[..., :1] != ABSENT).sum(0, keepdims=True)
    middle = np.take_along_axis(
        np.sort(found, 0), np.minimum(len(found) - (shown + 1) // 2, len(found) - 1), 0
    )
    agreed = np.where(2 * shown >= num_leads[:, None, None], middle, ABSENT)[0]
    flat = agreed.reshape(-1, 2)
    present = flat[:, 0] != ABSENT
    flat[present, 0] = np.maximum(
        flat[present, 0], np.append(-1, np.maximum.accumulate(flat[present, 1]))[:-1] + 1
    )
    flat[flat[:, 1] <= flat[:, 0]] = ABSENT
    return np.asarray(flat.reshape(agreed.shape))


def wavelet_spans(source: Source, beats: Indices) -> tuple[Indices, Indices, Indices]:
    """The first and last samples at 250 Hz of the P waves, complexes and T waves of these beats."""
    length = interpolator(source.rate_hz).length(source.length)
    found = np.full((len(source.channels), len(beats), 3, 2), ABSENT, np.int64)
    recorded = np.ones(found.shape[:2], bool)
    for block, _ in steps("finding waves", length, _MAX_RUN):
        start, stop = max(block - _AROUND, 0), min(block + _MAX_RUN + _AROUND, length)
        first, own, after, last = np.searchsorted(beats, (start, block, block + _MAX_RUN, stop))
        for lead, result in zip(at_network_rate(source, start, stop), found, strict=True):
            near = np.full((last - first, 3, 2), ABSENT, np.int64)
            _delineate(lead, beats[first:last] - start, near)
            result[own:after] = np.where(near == ABSENT, ABSENT, near + start)[own - first : after - first]
        if (known := recorded_at_network_rate(source, start, stop)) is not None:
            recorded[:, own:after] = known[:, beats[own:after].clip(max=stop - 1) - start]
    found[~recorded] = ABSENT
    p, qrs, t = (rows[rows[:, 0] != ABSENT] for rows in _agreed(found, recorded.sum(0)).transpose(1, 0, 2))
    return p, qrs, t
