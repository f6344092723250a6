"""A made-up resting ECG, for the demo and for tests. It looks right; it models no patient."""

from __future__ import annotations

import datetime

import numpy as np
from numpy.typing import NDArray

from ecgc.model import (
    Acquisition,
    Annotation,
    Annotations,
    Device,
    Measurements,
    Patient,
    QrsZone,
    Record,
    Statement,
    Waveform,
)

TWELVE_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")

_GAIN_UV = 2.5
_MEDIAN_S = (-0.3, 0.5)
_QRS_S = (-0.044, 0.048)
# Each wave's time from the R peak and width in seconds, and its heart vector in microvolts: left, down, back.
_WAVES = (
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


def _beat(times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """The eight independent leads around an R peak at time 0."""
    vector = sum(np.outer(peak, np.exp(-0.5 * ((times_s - at) / width) ** 2)) for at, width, peak in _WAVES)
    return np.asarray(_VIEWS @ vector)


def _twelve_leads(independent: NDArray[np.float64], rate_hz: float) -> Waveform:
    one, two, *chest = independent
    limbs = [one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2]
    return Waveform.from_array([*limbs, *chest], rate_hz, TWELVE_LEADS, gain_uv=_GAIN_UV)


def simulate(
    duration_s: float = 10, rate_hz: float = 500, heart_rate_bpm: float = 66, seed: int = 0
) -> Record:
    """Return sinus rhythm in twelve leads, with a median beat, zones, annotations and measurements."""
    random = np.random.default_rng(seed)
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    rr_s = 60 / heart_rate_bpm
    nominal_s = np.arange(0.5, duration_s - _MEDIAN_S[1], rr_s)
    peaks = [round((at + 0.02 * np.sin(at * 1.5)) * rate_hz) for at in nominal_s]
    before, after, qrs_on, qrs_off = (round(edge * rate_hz) for edge in (*_MEDIAN_S, *_QRS_S))
    median = _beat(np.arange(before, after) / rate_hz)
    signal = 25 * np.sin(1.5 * times_s + random.uniform(0, 6, (len(_VIEWS), 1)))
    signal += random.normal(0, 3, signal.shape)
    for peak in peaks:
        stretch = signal[:, peak + before : peak + after]
        stretch += median[:, : stretch.shape[1]]
    zones = [
        QrsZone(
            fiducial=peak,
            start=peak + before,
            stop=min(peak + after, following + before, len(times_s)),
            protected_start=peak + qrs_on,
            protected_stop=peak + qrs_off,
        )
        for peak, following in zip(peaks, [*peaks[1:], len(times_s) - before], strict=False)
    ]
    return Record(
        _twelve_leads(signal, rate_hz).replace(qrs_zones=zones),
        median=_twelve_leads(median, rate_hz).replace(fiducial=-before),
        patient=Patient(
            id="DEMO-1", last_name="Simulated", sex="female", birth_date=datetime.date(1970, 1, 1)
        ),
        acquisition=Acquisition(
            date=datetime.date(2025, 1, 1),
            time=datetime.time(9, 30),
            device=Device(manufacturer="ecgc", model="SIM"),
        ),
        measurements=Measurements(
            heart_rate_bpm=round(heart_rate_bpm),
            rr_ms=round(1000 * rr_s),
            p_onset_ms=90,
            p_offset_ms=190,
            qrs_onset_ms=256,
            qrs_offset_ms=348,
            t_offset_ms=650,
        ),
        statements=(Statement("Simulated sinus rhythm"),),
        annotations=Annotations(Annotation(peak, "N", kind="normal_beat") for peak in peaks),
    )
