"""This module validates the options of a printout.

It imports nothing heavy, since the command line lists them.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ecgc.model import OptionError

PICTURES = {
    "pdf": "ECG paper, any number of pages",
    "svg": "ECG paper, one page",
    "png": "ECG paper, one page",
}
LAYOUTS = ("auto", "3x4", "3x4+3", "6x2", "12x1", "3x5", "median", "strips")
PAPERS_MM = {"a4": (297.0, 210.0), "letter": (279.4, 215.9)}
OVERLAYS = ("beats", "waves", "notes")
DOCS = {
    "layout": "Rows x columns of leads. 3x4 has one rhythm strip and 3x4+3 three; 3x5 is for 15 leads.",
    "paper": "The size of the sheet, which lies on its side.",
    "speed_mm_s": "Millimetres a second; 25 by default.",
    "gain_mm_mv": "Millimetres a millivolt; 10 by default.",
    "cabrera": "Order the limb leads aVL, I, -aVR, II, aVF, III.",
    "strips": "The leads of the rhythm strips, like II,V1.",
    "overlay": "Any of beats, waves and notes, like beats,waves.",
    "page": "Only this page, counted from 1.",
    "dpi": "Pixels an inch, for PNG; 200 by default.",
}
CHOICES: dict[str, tuple[str | bool, ...]] = {
    "layout": LAYOUTS,
    "paper": tuple(PAPERS_MM),
    "cabrera": (False, True),
}
_RANGES = {"speed_mm_s": (1, 200), "gain_mm_mv": (0.5, 100), "dpi": (20, 1200), "page": (1, math.inf)}


class Style(NamedTuple):
    layout: str = "auto"
    paper: str = "a4"
    speed_mm_s: float = 25
    gain_mm_mv: float = 10
    cabrera: bool = False
    strips: Sequence[str] = ()
    overlay: Sequence[str] = ()
    page: int | None = None
    dpi: float = 200


def style_of(options: Mapping[str, object]) -> Style:
    """Validate the options of a printout. Numbers and lists may be given as text."""
    if stray := sorted(options.keys() - DOCS.keys()):
        raise OptionError(f"paper has no option {stray[0]!r}; its options are {', '.join(DOCS)}")
    return Style(**{name: _checked(name, value) for name, value in options.items() if value is not None})


def _checked(name: str, value: Any) -> Any:
    if name in _RANGES:
        low, high = _RANGES[name]
        try:
            number = int(str(value)) if name == "page" else float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not low <= number <= high:
            raise OptionError(
                f"{name} is a number from {low} {'on' if name == 'page' else f'to {high}'}, not {value!r}"
            )
        return number
    if name in CHOICES:
        offered = {str(choice).lower(): choice for choice in CHOICES[name]}
        if str(value).lower() not in offered:
            raise OptionError(f"{name} is one of {', '.join(offered)}, not {value!r}")
        return offered[str(value).lower()]
    if not isinstance(value, str | list | tuple | set):
        raise OptionError(f"{name} is a list of names, not {value!r}")
    names = (
        [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else list(value)
    )
    if name == "overlay" and not set(names) <= set(OVERLAYS):
        raise OptionError(f"overlay takes any of {', '.join(OVERLAYS)}, not {value!r}")
    return names
