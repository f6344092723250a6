"""This module computes the features of the screening models. One that cannot be measured is NaN.

A name is a quantity with its unit, then perhaps a lead or a group of leads: `r_uv:V1`, `q_ms:most inferior`.
"""

from __future__ import annotations

import numpy as np

from ecgc.analysis.screener.complexes import LENGTH_MS
from ecgc.dsp.gaps import Floats
from ecgc.dsp.lead_sets import LIMBS, TWELVE
from ecgc.model import Measurements
from ecgc.model.measurements import OVERALL

Features = dict[str, float]

_GROUPS = {
    "inferior": ("II", "III", "aVF"),
    "lateral": ("I", "aVL", "V5", "V6"),
    "anterior": ("V2", "V3", "V4"),
    "chest": TWELVE[6:],
    "all": ("I", "II", "aVF", *TWELVE[7:]),
}
_GROUP_TITLES = {name: ", ".join(leads) for name, leads in _GROUPS.items()}
_GROUP_TITLES |= {"chest": "V1-V6", "all": "I, II, aVF, V2-V6"}
_GROUP_ROWS = {name: [TWELVE.index(lead) for lead in leads] for name, leads in _GROUPS.items()}
_GROUPED = (
    *("q_uv", "q_ms", "q_percent", "r_uv", "s_uv", "at30_uv"),
    *("j_uv", "st_uv", "t_mean_uv", "t_down_uv", "t_percent"),
)
_TO_LIMBS = np.array(list(LIMBS.values()), float)
# Frank's X, Y and Z from I, II and V1 to V6: Kors et al., European Heart Journal 11:1083 (1990).
_TO_FRANK = np.array(
    [
        [0.38, -0.07, -0.13, 0.05, -0.01, 0.14, 0.06, 0.54],
        [-0.07, 0.93, 0.06, -0.02, -0.05, 0.06, -0.17, 0.13],
        [0.11, -0.23, -0.43, -0.06, -0.14, -0.20, -0.11, 0.31],
    ]
)
_WAVE_UV, _SMALL_UV = 25, 100
_UNITS = {"uv": "uV", "uvs": "uV s", "ms": "ms", "deg": "deg", "percent": "%", "years": "years"}
_TITLES = {
    "q_uv": "Q depth",
    "q_ms": "Q duration",
    "q_percent": "Q as a share of Q and R",
    "r_uv": "R height",
    "r_ms": "R duration",
    "r_first_uv": "Height of the initial R",
    "r_time_ms": "Time to the peak of R",
    "r_percent": "R as a share of the complex",
    "s_uv": "Depth of S or QS",
    "span_uv": "QRS amplitude",
    "area_uvs": "QRS area",
    "notch_percent": "QRS notching",
    **{f"at{ms}_uv": f"Level {ms} ms into the QRS" for ms in (10, 20, 30, 40, 60)},
    "end_uv": "Mean of the last 30 ms of the QRS",
    "j_uv": "J point",
    "st_uv": "ST level at J+60",
    "st_rise_uv": "ST rise from J+20 to J+80",
    "st_bow_uv": "Upward bow of ST",
    "t_up_uv": "T height",
    "t_down_uv": "T depth",
    "t_mean_uv": "Mean level of T",
    "t_late_uv": "Level of the late T",
    "t_percent": "T as a share of the QRS amplitude",
    "p_up_uv": "P height",
    "p_down_uv": "P depth",
    "rr_ms": "RR",
    "rr_median_ms": "Median RR",
    "rr_change_percent": "Median change of RR",
    "rr_spread_percent": "Spread of RR",
    "pp_percent": "PP as a share of RR",
    "p_duration_ms": "P duration",
    "pr_ms": "PR",
    "pr_segment_ms": "PR segment",
    "qrs_ms": "QRS duration",
    "qt_ms": "QT",
    "qtc_ms": "QTc",
    "p_axis_deg": "P axis",
    "qrs_axis_deg": "QRS axis",
    "t_axis_deg": "T axis",
    "qrs_t_deg": "Spatial QRS-T angle",
    "sokolow_uv": "Sokolow-Lyon voltage",
    "sokolow_right_uv": "R in V1 plus S in V5 or V6",
    "cornell_uv": "Cornell voltage",
    "cornell_uvs": "Cornell product",
    "lewis_uv": "Lewis index",
    "peguero_uv": "Peguero-Lo Presti voltage",
    "chest_uv": "Tallest R plus deepest S in V1-V6",
    "sum_uv": "QRS amplitude summed over 12 leads",
    "r_loss_uv": "Largest loss of initial R from V1 to V4",
    "qrs_vector_uv": "Largest QRS vector",
    "t_vector_uv": "Largest T vector",
    "st_vector_uv": "ST vector",
    "vector_time_ms": "Time to the largest QRS vector",
    "slur_ms": "Time until the QRS has half its top speed",
    "initial_slope_percent": "Initial QRS slope as a share of the steepest",
    "final_slope_percent": "Final QRS slope as a share of the steepest",
    "t_end_ms": "Time from the peak of T to its end",
    "st_depression_uv": "Deepest ST depression",
    "st_elevation_uv": "Highest ST elevation",
    "t_sign_percent": "Share of leads in which T has the sign of the QRS",
    "age_years": "Age",
    "male": "Male sex",
}


def described(name: str) -> tuple[str, str]:
    """A feature's title and unit."""
    quantity, _, where = name.partition(":")
    end, _, group = where.partition(" ")
    place = f", {end} of {_GROUP_TITLES[group]}" if group else f" in {where}" * bool(where)
    return _TITLES[quantity] + place, _UNITS.get(quantity.rpartition("_")[2], "")


def of_person(age_years: float | None, sex: str | None) -> Features:
    return {
        "age_years": np.nan if age_years is None else age_years,
        "male": {"male": 1.0, "female": 0.0}.get(sex or "", np.nan),
    }


def of_timing(measured: Measurements, intervals_s: Floats) -> Features:
    names = [name for name in OVERALL if name in _TITLES]
    found = {name: np.nan if (value := getattr(measured, name)) is None else value for name in names}
    middle, change, spread = np.nan, np.nan, np.nan
    if len(intervals_s) > 1:
        middle = float(np.median(intervals_s))
        change, spread = float(np.median(np.abs(np.diff(intervals_s)))), float(intervals_s.std())
    return found | {
        "pp_percent": 100 * (measured.pp_ms or np.nan) / found["rr_ms"],
        "pr_segment_ms": found["pr_ms"] - found["p_duration_ms"],
        "rr_median_ms": 1000 * middle,
        "rr_change_percent": 100 * change / middle,
        "rr_spread_percent": 100 * spread / middle,
    }


def of_waves(eight: Floats, measured: Measurements) -> Features:
    """From I, II and V1 to V6 at each millisecond of the median beat."""
    assert measured.qrs_onset_ms is not None
    assert measured.qrs_offset_ms is not None
    on, off = round(measured.qrs_onset_ms), round(measured.qrs_offset_ms)
    off = max(off, on + 40)
    # A T wave too flat to be found is a finding, so it is measured where it should be.
    usual_end = on + 400 * ((measured.rr_ms or 1000) / 1000) ** (1 / 3)
    end = min(max(round(measured.t_offset_ms or usual_end), off + 120), LENGTH_MS - 1)
    eight = eight - eight[:, on - 16 : on - 3].mean(1, keepdims=True)
    leads = np.concatenate((_TO_LIMBS @ eight[:2], eight[2:]))
    each = _of_complexes(leads, on, off)
    each |= _of_st_and_t(leads, off, end, each["span_uv"])
    found = {
        f"{quantity}:{lead}": value
        for quantity, values in each.items()
        for lead, value in zip(TWELVE, values.tolist(), strict=True)
    }
    table = np.array([each[quantity] for quantity in _GROUPED])
    for group, rows in _GROUP_ROWS.items():
        for word, values in (("least", table[:, rows].min(1)), ("most", table[:, rows].max(1))):
            found |= zip(
                (f"{quantity}:{word} {group}" for quantity in _GROUPED), values.tolist(), strict=True
            )
    found |= _criteria(each, off - on) | _of_vectors(_TO_FRANK @ eight, on, off, end)
    return found | _of_p_waves(leads, measured)


def _of_complexes(leads: Floats, on: int, off: int) -> dict[str, Floats]:
    qrs = leads[:, on : off + 1]
    highest, lowest = np.maximum.accumulate(qrs, 1), np.minimum.accumulate(qrs, 1)
    before_r, before_s = np.where(highest < _WAVE_UV, qrs, 0), np.where(lowest > -2 * _WAVE_UV, qrs, 0)
    q, r, span = (-before_r.min(1)).clip(0), highest[:, -1].clip(0), highest[:, -1] - lowest[:, -1]
    s = np.where(r < _WAVE_UV, q, (-(qrs - before_r).min(1)).clip(0))
    return {
        "q_uv": q,
        "q_ms": (before_r < -_WAVE_UV / 2).sum(1),
        "q_percent": 100 * q / (q + r + _WAVE_UV),
        "r_uv": r,
        "r_ms": (qrs > _WAVE_UV).sum(1),
        "r_first_uv": before_s.max(1).clip(0),
        "r_time_ms": qrs.argmax(1),
        "r_percent": 100 * r / (span + _WAVE_UV),
        "s_uv": s,
        "span_uv": span,
        "area_uvs": qrs.sum(1) / 1000,
        "notch_percent": 100 * (np.abs(np.diff(qrs)).sum(1) / (2 * span + _SMALL_UV) - 1),
        **{f"at{ms}_uv": leads[:, on + ms] for ms in (10, 20, 30, 40, 60)},
        "end_uv": qrs[:, -30:].mean(1),
    }


def _of_st_and_t(leads: Floats, off: int, end: int, span: Floats) -> dict[str, Floats]:
    def level(at: float) -> Floats:
        return np.asarray(leads[:, round(at) - 5 : round(at) + 6].mean(1))

    length = end - off
    t = leads[:, off + length * 3 // 10 : end]
    return {
        "j_uv": level(off + 5),
        "st_uv": level(off + 60),
        "st_rise_uv": level(off + 80) - level(off + 20),
        "st_bow_uv": level(off + 0.35 * length) - (level(off + 0.1 * length) + level(off + 0.6 * length)) / 2,
        "t_up_uv": t.max(1),
        "t_down_uv": -t.min(1),
        "t_mean_uv": t.mean(1),
        "t_late_uv": level(off + 0.8 * length) - level(end - 6),
        "t_percent": 100 * t.mean(1) / (span + _SMALL_UV),
    }


def _criteria(each: dict[str, Floats], qrs_ms: int) -> Features:
    r, s = (dict(zip(TWELVE, each[name].tolist(), strict=True)) for name in ("r_uv", "s_uv"))
    initial, judged = each["r_first_uv"][6:10], _GROUP_ROWS["all"]
    cornell = r["aVL"] + s["V3"]
    return {
        "sokolow_uv": s["V1"] + max(r["V5"], r["V6"]),
        "sokolow_right_uv": r["V1"] + max(s["V5"], s["V6"]),
        "cornell_uv": cornell,
        "cornell_uvs": cornell * qrs_ms / 1000,
        "lewis_uv": r["I"] + s["III"] - r["III"] - s["I"],
        "peguero_uv": max(s.values()) + s["V4"],
        "chest_uv": each["r_uv"][6:].max() + each["s_uv"][6:].max(),
        "sum_uv": each["span_uv"].sum(),
        "r_loss_uv": (initial[:-1] - initial[1:]).max(),
        "st_depression_uv": -each["st_uv"][judged].min(),
        "st_elevation_uv": each["j_uv"][judged].max(),
        "t_sign_percent": 100 * (each["t_mean_uv"] * each["area_uvs"] > 0).mean(),
    }


def _of_vectors(frank: Floats, on: int, off: int, end: int) -> Features:
    size = np.sqrt((frank**2).sum(0))
    speed = np.sqrt((np.diff(frank[:, on : off + 1]) ** 2).sum(0))
    qrs, t = frank[:, on:off].sum(1), frank[:, off:end].sum(1)
    t_peak = off + 40 + int(size[off + 40 : end].argmax())
    cosine = qrs @ t / (np.sqrt((qrs @ qrs) * (t @ t)) + 1e-9)
    return {
        "qrs_t_deg": np.degrees(np.arccos(cosine)),
        "qrs_vector_uv": size[on:off].max(),
        "t_vector_uv": size[t_peak],
        "st_vector_uv": size[off + 60],
        "vector_time_ms": float(size[on:off].argmax()),
        "slur_ms": float((speed >= speed.max() / 2).argmax()),
        "initial_slope_percent": 100 * speed[:35].mean() / speed.max(),
        "final_slope_percent": 100 * speed[-35:].mean() / speed.max(),
        "t_end_ms": end - t_peak,
    }


def _of_p_waves(leads: Floats, measured: Measurements) -> Features:
    found: Features = {}
    for lead in ("II", "V1"):
        wave = np.array([np.nan])
        if measured.p_onset_ms is not None and measured.p_offset_ms is not None:
            wave = leads[TWELVE.index(lead), round(measured.p_onset_ms) : round(measured.p_offset_ms) + 1]
            wave = wave - np.linspace(wave[0], wave[-1], len(wave))
        found |= {f"p_up_uv:{lead}": wave.max(), f"p_down_uv:{lead}": -wave.min()}
    return found
