"""This module evaluates the screening models, which are generalised additive models.

For each condition, a model has a curve of log odds over each of its measurements.
"""

from __future__ import annotations

import json
import math
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from ecgc.analysis.screener.features import Features
from ecgc.dsp.gaps import Floats
from ecgc.model import EcgError

VERSION = 1
CONDITIONS = ("bradycardia", "tachycardia", "ischemia", "infarction", "hypertrophy", "wpw")


class Curve(NamedTuple):
    """Straight between its knots and level beyond them. On normal ECGs its mean is zero."""

    knots: Floats
    log_odds: Floats
    if_missing: float

    def at(self, value: float) -> float:
        return self.if_missing if math.isnan(value) else float(np.interp(value, self.knots, self.log_odds))


class Model(NamedTuple):
    intercept: float
    threshold: float
    curves: dict[str, Curve]

    def effects(self, features: Features) -> dict[str, float]:
        return {name: curve.at(features[name]) for name, curve in self.curves.items()}

    def probability(self, effects: dict[str, float]) -> float:
        return 1 / (1 + math.exp(-self.intercept - sum(effects.values())))


class Models(NamedTuple):
    of: dict[str, Model]
    typical: dict[str, float]
    """Each measurement's median on normal ECGs."""
    lead_covariance: Floats

    def completed(self, eight: Floats) -> Floats:
        """With each lead that is NaN estimated from the others."""
        lacking = np.isnan(eight[:, 0])
        known, whole = self.lead_covariance[:, ~lacking], eight.copy()
        whole[lacking] = known[lacking] @ np.linalg.solve(known[~lacking], eight[~lacking])
        return whole


def models_from(data: dict[str, Any]) -> Models:
    if data["version"] != VERSION:
        raise EcgError(f"the screening models are of version {data['version']}, not {VERSION}")
    knots = {name: np.array(about["knots"]) for name, about in data["measurements"].items()}

    def model(fit: dict[str, Any]) -> Model:
        curves = {
            name: Curve(knots[name], np.array(curve["log_odds"]), curve["if_missing"])
            for name, curve in fit["curves"].items()
        }
        return Model(fit["intercept"], fit["threshold"], curves)

    return Models(
        {condition: model(fit) for condition, fit in data["conditions"].items()},
        {name: about["typical"] for name, about in data["measurements"].items()},
        np.array(data["lead_covariance"]),
    )


@cache
def shipped() -> Models:
    return models_from(json.loads((files("ecgc.analysis") / "models/screening.json").read_bytes()))
