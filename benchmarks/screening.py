"""This benchmark scores screening on PTB-XL's fold 9 and the Chapman set, beside a deep network and ECGDT."""

from __future__ import annotations

import csv
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit
from sklearn.metrics import average_precision_score, roc_auc_score

import ecgc
from additive import Floats
from conditions import Table, patient_of, table_of, threshold_of, tuned
from ecgc.analysis.screener.curves import CONDITIONS, shipped
from ecgc.dsp.lead_sets import EIGHT
from harness import corpus, is_quick
from ptbxl import records, unpacked

Rows = Sequence[dict[str, str]]
Truth = NDArray[np.bool_]

_FLOORS = dict(zip(CONDITIONS, (0.96, 0.985, 0.93, 0.91, 0.93, 0.92), strict=True))
# xresnet1d101 of Strodthoff et al., from the predictions that they released for the same records.
_NETWORK = dict(zip(CONDITIONS, (0.967, 0.988, 0.946, 0.936, 0.944, 0.899), strict=True))
_Q, _R = ("q_ms:most all", "q_uv:most all"), "r_uv:most all"
_DOWN, _UP, _T = "st_depression_uv", "st_elevation_uv", "t_sign_percent"
_ECGDT_TERMS = {
    "bradycardia": ("rr_ms", "qtc_ms"),
    "tachycardia": ("rr_ms", _DOWN),
    "ischemia": ("pr_ms", _R, "qtc_ms", _DOWN, _UP, _T),
    "infarction": ("pr_ms", _R, _DOWN, _UP),
    "hypertrophy": (*_Q, _R, _DOWN, _T),
    "wpw": ("pr_ms", "qrs_ms", *_Q, _R, _DOWN, _T),
}
_CHAPMAN = (
    ("bradycardia", "SB"),
    ("tachycardia", "ST"),
    ("ischemia", "STDD"),
    ("ischemia", "STTC"),
    ("hypertrophy", "LVHV"),
    ("infarction", "MIFW MILW"),
)
_MAX_CALIBRATION_ERROR, _MAX_RATE_DIFFERENCE, _MAX_MS = 0.03, 0.02, 60
_DRAWS, _BINS = 1000, 10


def probabilities(ecgs: Iterable[ecgc.Record]) -> dict[str, Floats]:
    """NaN where a record is refused."""
    found = [ecgc.screen(record) for record in ecgs]
    return {name: np.array([each[name].probability for each in found], float) for name in CONDITIONS}


def scored(chances: Floats) -> Floats:
    """A refused record is scored as a negative."""
    return np.nan_to_num(chances)


def area_with_interval(
    truth: Truth, chances: Floats, patients: Sequence[str], weights: Floats | float = 1
) -> str:
    patient, random = np.unique(patients, return_inverse=True)[1], np.random.default_rng(0)
    count, areas = int(patient.max()) + 1, []
    for _ in range(_DRAWS):
        drawn = np.bincount(random.integers(count, size=count), minlength=count)[patient] * weights
        if drawn[truth].any():
            areas.append(roc_auc_score(truth, chances, sample_weight=drawn))
    low, high = np.percentile(areas, (2.5, 97.5))
    area = roc_auc_score(truth, chances, sample_weight=np.ones(len(truth)) * weights)
    return f"{area:.3f} ({low:.3f}-{high:.3f})"


def calibration_error(truth: Truth, chances: Floats) -> float:
    """The larger of the expected errors over bins of equal width and of equal count."""
    ranks = chances.argsort().argsort() / len(chances)
    bins = ((values * _BINS).astype(int) for values in (chances, ranks))
    return max(float(np.abs(np.bincount(each, chances - truth)).sum()) for each in bins) / len(truth)


def hit_rates(truth: Truth, called: Truth, weights: Floats | None = None) -> str:
    shares = (
        np.average((called == truth)[s], weights=None if weights is None else weights[s])
        for s in (truth, ~truth)
    )
    return " | ".join(f"{share:.2f}" for share in shares)


def baseline(fitting: Table, scoring: Table, condition: str) -> float:
    design, terms = fitting.design(), [fitting.names.index(name) for name in _ECGDT_TERMS[condition]]
    logits = tuned(fitting, design, condition, terms)[0].logits(scoring.columns_in(design))
    return float(roc_auc_score(scoring.column(condition), logits))


def fold_nine(folder: Path, table: Table) -> bool:
    found = list(records(folder, [9]))
    ecgs = [ecgc.Record.from_array(leads, 100, EIGHT, patient=patient_of(row)) for leads, row in found]
    rows, is_nine = [row for _, row in found], table.column("fold") == 9
    chances, reached = probabilities(ecgs), True
    print(f"Fold 9: {len(rows)} records, {np.isnan(chances['wpw']).sum()} refused\n")
    print("| Condition | Cases | AUC (95%) | Floor | Network | ECGDT's terms | Average precision ", end="")
    print(f"| Threshold | Sensitivity | Specificity | Calibration error |\n|---|{'--:|' * 10}")
    for name in CONDITIONS:
        truth, ours, threshold = _truth(rows, name), scored(chances[name]), shipped().of[name].threshold
        area, error = area_with_interval(truth, ours, _patients(rows)), calibration_error(truth, ours)
        is_met = error <= _MAX_CALIBRATION_ERROR and (name == "wpw" or float(area[:5]) >= _FLOORS[name])
        simple = baseline(table.where(~is_nine), table.where(is_nine), name)
        cells = f"{area} | {_FLOORS[name]} | {_NETWORK[name]} | {simple:.3f}"
        cells += f" | {average_precision_score(truth, ours):.2f}"
        cells += f" | {threshold} | {hit_rates(truth, ours >= threshold)}"
        print(f"| {name} | {truth.sum()} | {cells} | {error:.3f}{' MISSED' * (not is_met)} |", flush=True)
        reached &= is_met
    print(f"\n| AUC | {' | '.join(CONDITIONS)} |\n|---|{'--:|' * len(CONDITIONS)}")
    changes: dict[str, Callable[[ecgc.Record], ecgc.Record]] = {
        "without age and sex": lambda record: record.replace(patient=ecgc.Patient()),
        "without V2 and V5": lambda record: ecgc.dsp.select_leads(
            record, ["I", "II", "V1", "V3", "V4", "V6"]
        ),
    }
    for title, change in changes.items():
        changed = probabilities(map(change, ecgs))
        areas = (roc_auc_score(_truth(rows, name), scored(changed[name])) for name in CONDITIONS)
        print(f"| {title} | {' | '.join(f'{area:.3f}' for area in areas)} |", flush=True)
    return (
        across_rates(folder, {int(row["ecg_id"]): ecg for ecg, row in zip(ecgs, rows, strict=True)})
        and reached
    )


def _truth(rows: Rows, condition: str) -> Truth:
    return np.array([row[condition] == "1" for row in rows])


def _patients(rows: Rows) -> list[str]:
    return [row["patient_id"] for row in rows]


def across_rates(folder: Path, slow: dict[int, ecgc.Record]) -> bool:
    fast = {number: leads for number, leads in unpacked(folder / "500hz.npz") if number in slow}
    at_100 = probabilities(slow[number] for number in fast)
    at_500 = probabilities(
        slow[n].replace(rhythm=ecgc.Waveform.from_array(x, 500, EIGHT)) for n, x in fast.items()
    )
    differences = np.array([np.abs(scored(at_100[name]) - scored(at_500[name])) for name in CONDITIONS])
    print(
        f"\n| 100 against 500 Hz, {len(fast)} | {' | '.join(CONDITIONS)} |\n|---|{'--:|' * len(CONDITIONS)}"
    )
    for title, rank in (("median difference", 50), ("95th percentile", 95)):
        print(f"| {title} | {' | '.join(f'{value:.4f}' for value in np.percentile(differences, rank, 1))} |")
    return bool(np.median(differences, 1).max() <= _MAX_RATE_DIFFERENCE)


def rare_condition(table: Table, name: str = "wpw") -> bool:
    """Each fold is scored by a model whose knots, settings and threshold come from the other eight."""
    folds, truth, weights = table.column("fold"), _truth(table.rows, name), table.column("weight")
    chances, called = np.zeros(len(folds)), np.zeros(len(folds), bool)
    for held in (folds == fold for fold in np.unique(folds)):
        rest = table.where(~held)
        design = rest.design()
        fit, inner = tuned(rest, design, name, range(len(table.names)))
        chances[held] = expit(fit.logits(table.where(held).columns_in(design)))
        called[held] = chances[held] >= threshold_of(rest, name, inner)
    area = area_with_interval(truth, chances, _patients(table.rows), weights)
    is_met = float(area[:5]) >= _FLOORS[name]
    print(f"\n| Cross-validated | Cases | AUC (95%) | Floor | Sensitivity | Specificity |\n|---|{'--:|' * 5}")
    cells = f"{area} | {_FLOORS[name]}{' MISSED' * (not is_met)} | {hit_rates(truth, called, weights)}"
    print(f"| {name} | {truth.sum()} | {cells} |")
    return is_met


def chapman(folder: Path) -> None:
    with (folder / "labels.csv").open(encoding="utf-8") as file:
        labels = {row["record"]: row for row in csv.DictReader(file)}
    found = [(leads, labels[name]) for name, leads in unpacked(folder / "500hz.npz")]
    results = [
        ecgc.screen(ecgc.Record.from_array(x, 500, EIGHT, patient=patient_of(row))) for x, row in found
    ]
    codes = [{row["rhythm"], *row["findings"].replace(";", " ").split()} for _, row in found]
    wpw = [each["wpw"].positive for each in results]
    print(
        f"\nChapman: {len(wpw)} records, {wpw.count(None)} refused; WPW, which none has: {wpw.count(True)}\n"
    )
    print(f"| Condition | Label | Cases | AUC (95%) | Sensitivity | Specificity |\n|---|---|{'--:|' * 4}")
    for name, label in _CHAPMAN:
        truth = np.array([not each.isdisjoint(label.split()) for each in codes])
        ours = np.array([each[name].probability or 0 for each in results])
        area = area_with_interval(truth, ours, [row["record"] for _, row in found])
        called = ours >= results[0][name].threshold
        print(f"| {name} | {label} | {truth.sum()} | {area} | {hit_rates(truth, called)} |")
    for finding, label in (("slow", "SB"), ("fast", "ST")):
        truth = np.array([label in each for each in codes])
        called = np.array([each.rate.finding == finding for each in results])
        print(f"| rate is {finding} | {label} | {truth.sum()} | | {hit_rates(truth, called)} |")


if __name__ == "__main__":
    datasets = corpus().parent / "datasets"
    results = [is_quick("Screening", ecgc.screen, _MAX_MS)]
    everything = table_of(datasets / "ptbxl", range(1, 10))
    results += [fold_nine(datasets / "ptbxl", everything), rare_condition(everything)]
    chapman(datasets / "chapman")
    sys.exit(not all(results))
