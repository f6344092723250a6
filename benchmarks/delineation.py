"""This benchmark scores wave boundaries on patients kept out of training, beside openecg and NeuroKit2."""

from __future__ import annotations

import sys
import warnings
from functools import partial

import neurokit2
import numpy as np
from numpy.typing import NDArray
from openecg.deploy import Inference

import ecgc
from ecgc import datasets
from ecgc.analysis.delineation import Method
from harness import Result, corpus, print_results, time_both
from reference_waves import RATE_HZ, TOLERANCES_MS, Delineator, Points, points_of, score, windows
from splits import is_test_ludb, is_test_qtdb

_FLOORS = {"LUDB, lead II": 0.97, "LUDB, all leads": 0.96}
_MAX_ERROR_MS, _MAX_LOSS = 10, 0.003


def ours(method: Method, millivolts: NDArray[np.float64]) -> Points:
    return points_of(ecgc.delineate(millivolts, rate_hz=RATE_HZ, method=method))


def by_openecg(model: Inference, millivolts: NDArray[np.float64]) -> Points:
    (waves,) = model.predict(millivolts.astype(np.float32))
    return {
        f"{kind}_{end}": np.array(
            [getattr(wave, field) for wave in waves if wave.name.lower() == kind], np.int64
        )
        for kind in ("p", "qrs", "t")
        for end, field in (("on", "start"), ("off", "end"))
    }


def by_neurokit(millivolts: NDArray[np.float64]) -> Points:
    with warnings.catch_warnings(action="ignore"):
        try:
            clean = neurokit2.ecg_clean(millivolts, RATE_HZ)
            found = neurokit2.ecg_delineate(clean, sampling_rate=RATE_HZ, method="dwt")[1]
        except (ValueError, IndexError, ZeroDivisionError):  # it found too few beats
            found = {}
    names = (f"ECG_{wave}_{end}" for wave in "PRT" for end in ("Onsets", "Offsets"))
    columns = (np.array(found.get(name, []), np.float64) for name in names)
    return {name: at[~np.isnan(at)].astype(np.int64) for name, at in zip(TOLERANCES_MS, columns, strict=True)}


def main() -> bool:
    ludb, qtdb = (
        datasets.ludb(corpus().parent / "datasets/ludb"),
        datasets.qtdb(corpus().parent / "datasets/qtdb"),
    )
    leads = list(windows(ludb[name] for name in ludb if is_test_ludb(name)))
    holters = list(windows((entry for entry in qtdb.values() if is_test_qtdb(entry.patient)), np.s_[:1]))
    sets = {
        "LUDB, lead II": [window for window in leads if window.lead == "II"],
        "LUDB, all leads": leads,
        "QTDB": [
            window for window in holters if len(window.marks["t_on"]) >= 0.8 * len(window.marks["qrs_on"])
        ],
    }
    methods: tuple[Method, ...] = ("learned", "learned_int8", "wavelet")
    rivals: dict[str, Delineator] = {method: partial(ours, method) for method in methods}
    rivals |= {"NeuroKit2": by_neurokit, "openecg, trained on these": partial(by_openecg, Inference())}
    print(f"| F1 (median error, ms) | Method | {' | '.join(TOLERANCES_MS)} | Mean |\n|---|---|{'--:|' * 7}")
    reached = True
    for name, chosen in sets.items():
        scores = {rival: score(chosen, delineator) for rival, delineator in rivals.items()}
        means = {rival: float(np.mean(found.f1)) for rival, found in scores.items()}
        met = {
            "learned": means["learned"] >= _FLOORS.get(name, 0)
            and max(scores["learned"].median_error_ms) <= _MAX_ERROR_MS,
            "learned_int8": means["learned_int8"] >= means["learned"] - _MAX_LOSS,
            "wavelet": means["wavelet"] > means["NeuroKit2"],
        }
        for rival, found in scores.items():
            cells = " | ".join(
                f"{f1:.3f} ({ms:g})" for f1, ms in zip(found.f1, found.median_error_ms, strict=True)
            )
            verdict = "" if name not in _FLOORS or met.get(rival, True) else " MISSED"
            print(f"| {name}, {len(chosen)} | {rival} | {cells} | {means[rival]:.4f}{verdict} |", flush=True)
            reached &= not verdict
    found = score(holters, rivals["learned"])
    shares = (
        f"{name} {share:.3f} ({ms:g})" for name, share, ms in zip(TOLERANCES_MS, *found[1:], strict=True)
    )
    print(f"\nSensitivity on all {len(holters)} QTDB records kept out: {', '.join(shares)}\n")
    pair = (
        partial(rivals[name], sets["LUDB, lead II"][0].millivolts)
        for name in ("learned", "openecg, trained on these")
    )
    return (
        print_results([Result("Delineating 10 s of one lead", "openecg", *time_both(*pair, turns=20), 4)])
        and reached
    )


if __name__ == "__main__":
    sys.exit(not main())
