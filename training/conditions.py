"""This script fits the six screening models on PTB-XL's folds 1 to 8. It uses no random numbers."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss, precision_recall_curve, roc_auc_score

import ecgc
from additive import Design, Fit, Floats, Settings, design_of, fitted
from command import folders
from ecgc.analysis.measurement import measure_strip, reliable_intervals_s
from ecgc.analysis.screener.complexes import eight_leads
from ecgc.analysis.screener.curves import CONDITIONS, VERSION
from ecgc.analysis.screener.features import Features, of_person, of_timing, of_waves
from ecgc.dsp.lead_sets import EIGHT
from ptbxl import RATE_HZ, records

CHOICES = (Settings(4, 3, 30), Settings(2, 2, 100), Settings(2, 1, 200))
_INNER_FOLDS = 4
_RECALL_WORTH = 2


class Table(NamedTuple):
    names: list[str]
    values: Floats
    rows: list[dict[str, str]]
    lead_covariance: Floats

    def column(self, name: str) -> Floats:
        return np.array([float(row[name]) for row in self.rows])

    def where(self, chosen: NDArray[np.bool_]) -> Table:
        return self._replace(values=self.values[chosen], rows=[self.rows[n] for n in chosen.nonzero()[0]])

    def design(self) -> Design:
        return design_of(self.names, self.values, self.column("weight"), of_person(None, None))

    def columns_in(self, design: Design) -> NDArray[np.float32]:
        columns = [basis.of(values) for basis, values in zip(design.bases, self.values.T, strict=True)]
        return np.stack(columns, 1).astype(np.float32)


def patient_of(row: dict[str, str]) -> ecgc.Patient:
    is_male = row["sex"].upper().startswith("M")
    return ecgc.Patient(
        age_years=float(row["age"]) if row["age"] else None, sex="male" if is_male else "female"
    )


def _measured(folder: Path, fold: int) -> list[tuple[Features, dict[str, str], Floats]]:
    """Records in which a lead cannot be used are left out."""
    found = []
    for leads, row in records(folder, [fold]):
        strip, patient = measure_strip(ecgc.Waveform.from_array(leads, RATE_HZ, EIGHT)), patient_of(row)
        if strip.measured.qrs_ms and strip.measured.rr_ms:
            eight, troubles = eight_leads(strip)
            if not troubles:
                features = of_waves(eight, strip.measured) | of_person(patient.age_years, patient.sex)
                features |= of_timing(strip.measured, reliable_intervals_s(strip.beats))
                found.append((features, row, np.cov(eight)))
    return found


def table_of(folder: Path, folds: Iterable[int]) -> Table:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        found = [each for fold in pool.map(partial(_measured, folder), folds) for each in fold]
    features, rows, covariances = zip(*found, strict=True)
    shared = np.mean([covariance / np.trace(covariance) for covariance in covariances], 0)
    return Table(list(features[0]), np.array([list(each.values()) for each in features]), list(rows), shared)


def tuned(table: Table, design: Design, condition: str, terms: Sequence[int]) -> tuple[Fit, Floats]:
    """The fit whose settings do best on held-out folds, and its probabilities on those.

    Its scale is set on them too, since choosing terms makes a model too sure of itself.
    """
    truth, weights, folds = table.column(condition) == 1, table.column("weight"), table.column("fold")
    parts, trials = np.unique(folds, return_inverse=True)[1] % _INNER_FOLDS, []
    for how in CHOICES:
        logits = np.zeros(len(truth))
        for held in (parts == part for part in range(_INNER_FOLDS)):
            fit = fitted(design.columns[~held], truth[~held], weights[~held], terms, how)
            logits[held] = fit.logits(design.columns[held])
        line: Any = LogisticRegression(C=1e6).fit(logits[:, None], truth, weights)
        slope, shift = float(line.coef_[0, 0]), float(line.intercept_[0])
        probabilities = expit(slope * logits + shift)
        trials.append(
            (log_loss(truth, probabilities, sample_weight=weights), how, slope, shift, probabilities)
        )
    _, how, slope, shift, probabilities = min(trials, key=lambda trial: trial[0])
    fit = fitted(design.columns, truth, weights, terms, how)
    return Fit(slope * fit.intercept + shift, fit.terms, slope * fit.coefficients), probabilities


def threshold_of(table: Table, condition: str, probabilities: Floats) -> float:
    """Where the F2 score is best."""
    precision, recall, limits = precision_recall_curve(
        table.column(condition), probabilities, sample_weight=table.column("weight")
    )
    score = precision * recall / (_RECALL_WORTH**2 * precision + recall + 1e-12)
    return float(f"{limits[score[:-1].argmax()]:.2g}")


def _curves(fit: Fit, design: Design, is_normal: NDArray[np.bool_]) -> tuple[float, dict[str, Any]]:
    intercept, curves = fit.intercept, {}
    for term, coefficients in zip(fit.terms, fit.coefficients, strict=True):
        basis, normal = design.bases[term], float(design.columns[is_normal, term].mean(0) @ coefficients)
        intercept += normal
        curves[design.names[term]] = {
            "log_odds": np.round(basis.at_knots @ coefficients - normal, 3).tolist(),
            "if_missing": round(float(basis.if_missing @ coefficients - normal), 3),
        }
    return round(intercept, 3), curves


def models_of(table: Table, conditions: Iterable[str] = CONDITIONS) -> dict[str, Any]:
    design, is_normal, fits = table.design(), table.column("normal") == 1, dict[str, Any]()
    for condition in conditions:
        fit, probabilities = tuned(table, design, condition, range(len(table.names)))
        intercept, curves = _curves(fit, design, is_normal)
        threshold = threshold_of(table, condition, probabilities)
        fits[condition] = {"intercept": intercept, "threshold": threshold, "curves": curves}
        area = roc_auc_score(table.column(condition), probabilities, sample_weight=table.column("weight"))
        print(
            f"{condition}: {len(curves)} terms, threshold {threshold}, AUC {area:.3f} in tuning", flush=True
        )
    measurements = {
        name: {"knots": basis.knots.tolist(), "typical": round(float(np.nanmedian(values[is_normal])), 1)}
        for name, basis, values in zip(table.names, design.bases, table.values.T, strict=True)
        if any(name in fit["curves"] for fit in fits.values())
    }
    covariance = np.round(table.lead_covariance, 6).tolist()
    return {
        "version": VERSION,
        "conditions": fits,
        "measurements": measurements,
        "lead_covariance": covariance,
    }


if __name__ == "__main__":
    datasets, out = folders(__doc__)
    models = models_of(table_of(datasets / "ptbxl", range(1, 9)))
    (out / "screening.json").write_text(json.dumps(models, separators=(",", ":"), allow_nan=False) + "\n")
