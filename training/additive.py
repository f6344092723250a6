"""This module fits generalised additive models with a logistic link, by scikit-learn on a smooth basis.

Each measurement gets a straight line and a few cosines of its normal score, the quicker ones held tighter.
Refitting with each one's penalty set by its last effect (an adaptive ridge) drops those that add nothing.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from sklearn.linear_model import LogisticRegression

Floats = NDArray[np.float64]

_SCORES = np.linspace(-3, 3, 25)
_COSINES = 6
_MISSING_SCALE, _MIN_MISSING = 1.4, 20


class Basis(NamedTuple):
    """The columns of one measurement, at its knots and where it is missing. They are straight between."""

    knots: Floats
    at_knots: Floats
    if_missing: Floats

    def of(self, values: Floats) -> Floats:
        columns = np.column_stack([np.interp(values, self.knots, column) for column in self.at_knots.T])
        return np.where(np.isnan(values)[:, None], self.if_missing, columns)


def basis_of(values: Floats, weights: Floats, *, absence_tells: bool) -> Basis:
    """Where absence tells nothing, a missing value has the mean effect."""
    known = ~np.isnan(values)
    quantiles = np.quantile(values[known], stats.norm.cdf(_SCORES), method="nearest")
    knots, place = np.unique([float(f"{quantile:.4g}") for quantile in quantiles], return_inverse=True)
    scores = np.bincount(place, _SCORES) / np.bincount(place)
    orders = np.arange(1, _COSINES + 1)
    cosines = 2 * np.cos(np.pi * orders * (scores[:, None] + 3) / 6) / orders
    at_knots = np.column_stack((knots / (values[known].std() + 1e-9), cosines, np.zeros(len(knots))))
    basis = Basis(knots, at_knots, np.zeros(at_knots.shape[1]))
    at_knots -= np.average(basis.of(values[known]), 0, weights[known])
    basis.if_missing[-1] = _MISSING_SCALE * (absence_tells and (~known).sum() >= _MIN_MISSING)
    return basis


class Design(NamedTuple):
    names: Sequence[str]
    bases: list[Basis]
    columns: NDArray[np.float32]
    """Records by measurements by columns."""


def design_of(names: Sequence[str], table: Floats, weights: Floats, optional: Collection[str]) -> Design:
    bases = [
        basis_of(values, weights, absence_tells=name not in optional)
        for name, values in zip(names, table.T, strict=True)
    ]
    columns = [basis.of(values).astype(np.float32) for basis, values in zip(bases, table.T, strict=True)]
    return Design(names, bases, np.stack(columns, 1))


class Settings(NamedTuple):
    freedom: float
    """The inverse of the ridge penalty, shared among the measurements."""
    rounds: int
    """Of the adaptive ridge."""
    most_terms: int


class Fit(NamedTuple):
    intercept: float
    terms: NDArray[np.intp]
    coefficients: Floats

    def logits(self, columns: NDArray[np.float32]) -> Floats:
        return np.asarray(self.intercept + np.einsum("rtc,tc->r", columns[:, self.terms], self.coefficients))


def fitted(
    columns: NDArray[np.float32],
    truth: NDArray[np.bool_],
    weights: Floats,
    terms: Sequence[int],
    how: Settings,
) -> Fit:
    kept, sizes = np.array(terms), np.ones(len(terms))
    for left in range(how.rounds, -1, -1):
        scales = np.sqrt(how.freedom * sizes / sizes.sum()).astype(np.float32)[:, None]
        model: Any = LogisticRegression(C=1, max_iter=400, tol=2e-5)
        model.fit((columns[:, kept] * scales).reshape(len(columns), -1), truth, weights / weights.mean())
        fit = Fit(float(model.intercept_[0]), kept, model.coef_.reshape(len(kept), -1) * scales)
        sizes = np.linalg.norm(fit.coefficients, axis=1)
        count = round(how.most_terms ** (1 / max(left, 1)) * len(kept) ** (1 - 1 / max(left, 1)))
        best = np.sort(np.argsort(-sizes)[:count])
        kept, sizes = kept[best], sizes[best]
    return fit
