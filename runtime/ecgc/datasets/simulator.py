"""This module simulates a resting 12-lead ECG for demos and tests. It looks right, but models no patient."""

from __future__ import annotations

import datetime
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.waves import waves_from
from ecgc.datasets.entries import Entry
from ecgc.dsp.checks import positive
from ecgc.model import (
    Acquisition,
    Annotation,
    Annotations,
    Device,
    EcgError,
    Measurements,
    Patient,
    QrsZone,
    Record,
    Statement,
    Waveform,
)

AvBlock = Literal["first", "mobitz1", "mobitz2", "third"]
Floats = NDArray[np.float64]

TWELVE_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")

_GAIN_UV = 2.5
_MEDIAN_S = (-0.3, 0.5)
# Onset, peak and offset, from the R peak of a normal cycle.
_P_S, _QRS_S, _T_S = (-0.21, -0.16, -0.11), (-0.044, 0, 0.048), (0.17, 0.26, 0.35)
# How much later than usual each P wave in turn is conducted; None where it is not.
_DELAYS_S: dict[str | None, tuple[float | None, ...]] = {
    None: (0,),
    "first": (0.11,),
    "mobitz1": (0, 0.08, 0.13, None),
    "mobitz2": (0, 0, None),
    "third": (None,),
}
_ESCAPE_RR_S = 1.57
# Each wave's time from the R peak and width in seconds, and its heart vector in microvolts: left, down, back.
_WAVES: tuple[tuple[float, float, tuple[int, int, int]], ...] = (
    (-0.160, 0.022, (70, 100, -20)),
    (-0.026, 0.007, (-90, -40, -190)),
    (0.000, 0.010, (1000, 800, 260)),
    (0.024, 0.009, (-160, -150, 650)),
    (0.260, 0.042, (260, 190, -170)),
)
# The direction in which I, II and V1 to V6 look.
_VIEWS = np.array(
    [
        (0.8, -0.15, 0.05),
        (0.3, 1.0, -0.1),
        (-0.5, 0.15, -0.95),
        (0.05, 0.15, -1.45),
        (0.8, 0.1, -1.3),
        (1.2, 0.12, -0.6),
        (1.15, 0.12, -0.1),
        (0.85, 0.08, 0.25),
    ]
)


def _waves(times_s: Floats, which: slice, squeeze: float = 1) -> Floats:
    """Some waves in the eight independent leads. `squeeze` brings them nearer to the R peak at time 0."""
    bells = (
        np.outer(peak, np.exp(-0.5 * ((times_s / squeeze - at) / width) ** 2))
        for at, width, peak in _WAVES[which]
    )
    return np.asarray(_VIEWS @ sum(bells))


def _twelve_leads(independent: NDArray[np.float64], rate_hz: float) -> Waveform:
    one, two, *chest = independent
    limbs = [one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2]
    return Waveform.from_array([*limbs, *chest], rate_hz, TWELVE_LEADS, gain_uv=_GAIN_UV)


def _timing(
    duration_s: float, rate_hz: float, rr_s: float, av_block: AvBlock | None
) -> tuple[list[int], list[int]]:
    """Where each P wave's R peak would usually be, and where the R peaks are."""
    last_s, delays_s = duration_s - _MEDIAN_S[1], _DELAYS_S[av_block]
    atrial_s = [at + 0.02 * np.sin(at * 1.5) for at in np.arange(0.5, last_s, rr_s)]
    conducted = ((at, delays_s[n % len(delays_s)]) for n, at in enumerate(atrial_s))
    beats_s = [at + delay for at, delay in conducted if delay is not None]
    if av_block == "third":
        beats_s = np.arange(0.83, last_s, _ESCAPE_RR_S).tolist()
    return [round(at * rate_hz) for at in atrial_s], [round(at * rate_hz) for at in beats_s]


def simulate_labelled(
    duration_s: float = 10,
    rate_hz: float = 500,
    heart_rate_bpm: float = 66,
    seed: int = 0,
    *,
    av_block: AvBlock | None = None,
) -> Entry:
    """Return an entry with the record that `simulate` makes, and the true boundaries of its waves.

    Args:
        duration_s: The length, in seconds.
        rate_hz: The sampling rate, in hertz.
        heart_rate_bpm: The rate of the sinus node, in beats a minute.
        seed: The seed of the noise and the baseline wander.
        av_block: An AV block to simulate: `first`, `mobitz1`, `mobitz2` or `third`.

    Example:
        >>> ecgc.datasets.simulate_labelled(av_block="mobitz2").waves["II"]
        <Waves: 10 P, 7 QRS, 7 T>
    """
    if av_block not in _DELAYS_S:
        raise EcgError(f"av_block is one of {', '.join(map(repr, _DELAYS_S))}, not {av_block!r}")
    length = round(positive(duration_s, "duration_s") * positive(rate_hz, "rate_hz"))
    rr_s = 60 / positive(heart_rate_bpm, "heart_rate_bpm")
    random, squeeze = np.random.default_rng(seed), min(rr_s / 0.7, 1)
    atrial, peaks = _timing(duration_s, rate_hz, rr_s, av_block)
    before, after, qrs_on, _, qrs_off = (round(edge * rate_hz) for edge in (*_MEDIAN_S, *_QRS_S))
    cycle_s = np.arange(before, after) / rate_hz
    p_wave = _waves(cycle_s, np.s_[:1], squeeze)
    rest = _waves(cycle_s, np.s_[1:4]) + _waves(cycle_s, np.s_[4:], squeeze)
    signal = 25 * np.sin(1.5 * np.arange(length) / rate_hz + random.uniform(0, 6, (len(_VIEWS), 1)))
    signal += random.normal(0, 3, signal.shape)
    for places, shape in ((atrial, p_wave), (peaks, rest)):
        for at in places:
            stretch = signal[:, at + before : at + after]
            stretch += shape[:, : stretch.shape[1]]
    zones = [
        QrsZone(
            fiducial=peak,
            start=peak + before,
            stop=min(peak + after, following + before, length),
            protected_start=peak + qrs_on,
            protected_stop=peak + qrs_off,
        )
        for peak, following in zip(peaks, [*peaks[1:], length - before], strict=False)
    ]
    record = Record(
        _twelve_leads(signal, rate_hz),
        patient=Patient(
            id="DEMO-1", last_name="Simulated", sex="female", birth_date=datetime.date(1970, 1, 1)
        ),
        acquisition=Acquisition(
            date=datetime.date(2025, 1, 1),
            time=datetime.time(9, 30),
            device=Device(manufacturer="ecgc", model="SIM"),
        ),
        statements=(Statement(f"Simulated AV block: {av_block}" if av_block else "Simulated sinus rhythm"),),
        annotations=Annotations(Annotation(peak, "N", kind="normal_beat") for peak in peaks),
    )
    if av_block is None:
        record = record.replace(
            rhythm=record.rhythm.replace(qrs_zones=zones),
            median=_twelve_leads(p_wave + rest, rate_hz).replace(fiducial=-before),
            measurements=_measurements(rr_s, squeeze),
        )
    p, qrs, t = (
        np.add.outer(places, np.rint(np.array(points_s) * factor * rate_hz)).astype(np.int64)
        for places, points_s, factor in ((atrial, _P_S, squeeze), (peaks, _QRS_S, 1), (peaks, _T_S, squeeze))
    )
    waves = dict.fromkeys(TWELVE_LEADS, waves_from(p, qrs, t, rate_hz, length))
    return Entry(name=f"simulated-{seed}", patient="simulated", record=record, waves=waves)


def _measurements(rr_s: float, squeeze: float) -> Measurements:
    def in_median(time_s: float) -> int:
        return round(1000 * (time_s - _MEDIAN_S[0]))

    return Measurements(
        heart_rate_bpm=round(60 / rr_s),
        rr_ms=round(1000 * rr_s),
        p_onset_ms=in_median(squeeze * _P_S[0]),
        p_offset_ms=in_median(squeeze * _P_S[2]),
        qrs_onset_ms=in_median(_QRS_S[0]),
        qrs_offset_ms=in_median(_QRS_S[2]),
        t_offset_ms=in_median(squeeze * _T_S[2]),
    )


def simulate(
    duration_s: float = 10,
    rate_hz: float = 500,
    heart_rate_bpm: float = 66,
    seed: int = 0,
    *,
    av_block: AvBlock | None = None,
) -> Record:
    """Return a simulated record of twelve leads, with annotated beats.

    Without a block the record also has a median beat, zones and measurements.

    Args:
        duration_s: The length, in seconds.
        rate_hz: The sampling rate, in hertz.
        heart_rate_bpm: The rate of the sinus node, in beats a minute.
        seed: The seed of the noise and the baseline wander.
        av_block: An AV block to simulate: `first`, `mobitz1`, `mobitz2` or `third`.

    Example:
        >>> record = ecgc.datasets.simulate(duration_s=4, rate_hz=250)
        >>> record.rhythm.microvolts().shape, len(record.annotations)
        ((12, 1000), 4)
    """
    return simulate_labelled(duration_s, rate_hz, heart_rate_bpm, seed, av_block=av_block).record
