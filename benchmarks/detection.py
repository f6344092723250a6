"""This benchmark scores QRS detection against the experts' annotations, beside four other detectors."""

from __future__ import annotations

import csv
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import neurokit2
import numpy as np
import openecg
import sleepecg
from numpy.typing import ArrayLike, NDArray
from wfdb import processing

import ecgc
from harness import corpus
from reference_beats import Case, Samples, cases, f1, tally, with_noise

_PEERS: dict[str, Callable[[NDArray[np.float64], int], ArrayLike]] = {
    "XQRS": lambda x, rate: processing.xqrs_detect(x, rate, verbose=False),
    "sleepecg": lambda x, rate: sleepecg.detect_heartbeats(x, rate),
    "openecg": lambda x, rate: openecg.detect_qrs(x, rate),
    "NeuroKit2": lambda x, rate: neurokit2.ecg_peaks(neurokit2.ecg_clean(x, rate), rate)[1]["ECG_R_Peaks"],
}
_FLOORS = {"mitdb": 0.997, "mitdb with noise": 0.96}
# The other patients of mitdb were looked at while the detector was designed.
_UNSEEN = frozenset({"100", "103", "111", "117", "121", "123", "212", "214", "221", "231", "234"})
_DATASETS = corpus().parent / "datasets"


def tallies(case: Case) -> Samples:
    """A row for our first lead, one for all leads together, and one for each peer on the first lead."""
    ours = ecgc.detect_beats(case.leads, rate_hz=case.rate_hz)
    with warnings.catch_warnings(action="ignore"):
        theirs = [np.asarray(peer(case.leads[0], round(case.rate_hz)), np.int64) for peer in _PEERS.values()]
    return np.array([tally(case, found) for found in (ours.per_lead[0].samples, ours.samples, *theirs)])


def print_row(name: str, counts: Samples) -> bool:
    """`counts` is records x detectors x 3. Say whether the row meets what is promised of it."""
    total = counts.sum(0)
    errors = total[:, 1:].sum(1)
    met = name not in _FLOORS or (f1(total[0]) >= _FLOORS[name] and errors[1] < errors[0] < errors[2:].min())
    cells = " | ".join(f"{f1(row):.4f} ({wrong})" for row, wrong in zip(total, errors, strict=True))
    print(
        f"| {name}{'' if met else ' MISSED'} | {len(counts)} | {total[0, ::2].sum()} | {cells} |", flush=True
    )
    return bool(met)


def print_quality() -> None:
    with (_DATASETS / "cinc2017/REFERENCE.csv").open() as file:
        too_noisy = {name: label == "~" for name, label in list(csv.reader(file))[1:]}
    scores = np.array(
        [ecgc.detect_beats(ecgc.read(_DATASETS / f"cinc2017/{n}.hea")).quality.mean() for n in too_noisy]
    )
    noisy = np.array(list(too_noisy.values()))
    auc = (np.sign(scores[~noisy][:, None] - scores[noisy]).mean() + 1) / 2
    groups = f"{noisy.sum()} noisy records from {(~noisy).sum()} others"
    print(f"\n- Quality tells cinc2017's {groups}: AUC {auc:.3f}")


def print_codes() -> None:
    counts, errors = np.zeros((2, 2), int), []
    for name in sorted(_UNSEEN):
        record = ecgc.read(_DATASETS / f"mitdb/{name}.hea")
        ours, theirs = ecgc.rr_intervals(record, detect=True), ecgc.rr_intervals(record)
        nearest = np.searchsorted(theirs.times_s, ours.times_s - 0.1).clip(0, len(theirs) - 1)
        np.add.at(counts, (theirs.codes[nearest].clip(0, 1), ours.codes.clip(0, 1)), 1)
        found, wanted = ecgc.hrv(ours), ecgc.hrv(theirs)
        errors.append(
            np.abs(np.array([found.sdnn_ms, found.rmssd_ms]) / [wanted.sdnn_ms, wanted.rmssd_ms] - 1)
        )
    kept, caught = counts.diagonal() / counts.sum(1)
    print(
        f"- On unseen records RR codes keep {kept:.1%} of normal intervals, and catch {caught:.1%} of others"
    )
    for name, column in zip(("SDNN", "RMSSD"), np.transpose(errors), strict=True):
        print(
            f"- {name} is off by {np.median(column):.1%} in the median record, and {column.max():.1%} at most"
        )


def main() -> bool:
    em = ecgc.read(_DATASETS / "nstdb/em.hea").rhythm.digital.astype(np.float64)
    mitdb = list(cases(_DATASETS / "mitdb"))
    # Training takes its noise from the first half.
    noisy = [with_noise(case, em[:, em.shape[1] // 2 :], seed) for seed, case in enumerate(mitdb)]
    sets = {"mitdb": mitdb, "mitdb with noise": noisy}
    sets |= {name: list(cases(_DATASETS / name)) for name in ("ludb", "qtdb", "svdb", "cpsc2021")}
    print(f"| F1 (errors) | Records | Beats | ecgc | ecgc, all leads | {' | '.join(_PEERS)} |")
    print("|---|" + "--:|" * (4 + len(_PEERS)))
    reached = True
    with ProcessPoolExecutor() as pool:
        for name, chosen in sets.items():
            counts = np.array(list(pool.map(tallies, chosen)))
            reached &= print_row(name, counts)
            if name in _FLOORS:
                print_row(f"{name}, unseen", counts[[case.name in _UNSEEN for case in chosen]])
    print_quality()
    print_codes()
    return reached


if __name__ == "__main__":
    sys.exit(not main())
