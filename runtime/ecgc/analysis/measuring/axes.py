"""This module computes the electrical axes of P, QRS and T in the frontal plane."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ecgc.analysis.measuring.amplitudes import Cycle
from ecgc.analysis.measuring.boundaries import Boundaries

# Each limb lead's angle in degrees and its length: the augmented leads are shorter than Einthoven's.
_SHORTER = math.sqrt(3) / 2
_VIEWS = {
    "I": (0, 1),
    "II": (60, 1),
    "III": (120, 1),
    "aVR": (-150, _SHORTER),
    "aVL": (-30, _SHORTER),
    "aVF": (90, _SHORTER),
}
_MIN_MEAN_UV = 3


def axes(cycles: Mapping[str, Cycle], overall: Boundaries) -> tuple[dict[str, int], dict[str, str]]:
    """The direction of each wave's area, in degrees; and the reasons for those that have none."""
    limbs = [lead for lead in _VIEWS if lead in cycles]
    views = np.array(
        [
            [size * f(math.radians(at)) for f in (math.cos, math.sin)]
            for at, size in map(_VIEWS.__getitem__, limbs)
        ]
    )
    found, reasons = {}, {}
    for name, span in zip(("p_axis_deg", "qrs_axis_deg", "t_axis_deg"), overall, strict=True):
        if len(limbs) < 2:
            reasons[name] = "it needs two calibrated limb leads"
        elif span:
            if name == "p_axis_deg":
                means = [cycles[lead].slow_wave(span, above_its_ends=True).mean() for lead in limbs]
            else:
                means = [cycles[lead].mean(*span) for lead in limbs]
            left, down = np.linalg.lstsq(views, np.array(means))[0]
            if math.hypot(left, down) < _MIN_MEAN_UV:
                reasons[name] = "the wave has next to no area in the limb leads"
            else:
                found[name] = round(math.degrees(math.atan2(down, left)))
    return found, reasons
