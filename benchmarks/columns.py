"""This benchmark cuts every fourth Chapman ECG into columns, and compares the results with the whole's."""

from __future__ import annotations

import sys
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import ecgc
from ecgc.analysis.summary import Analysis, analysed
from ecgc.dsp.lead_sets import EIGHT, TWELVE
from harness import corpus
from ptbxl import unpacked

# The number of columns, and the leads that are recorded throughout.
_CUTS = {"4x3": (4, ()), "4x3 with a strip of II": (4, ("II",)), "6x2": (2, ())}
_MEASURES = ("heart_rate_bpm", "pr_ms", "qrs_ms", "qt_ms", "qrs_axis_deg")
_SAME_BEAT_SAMPLES = 50
_MIN_SAME_CLASS = 0.95


def recordings() -> Iterator[NDArray[np.float64]]:
    for path in sorted((corpus().parent / "datasets/chapman").glob("*.npz")):
        for _, leads in list(unpacked(path))[1::4]:
            yield ecgc.dsp.twelve_leads(ecgc.Waveform.from_array(leads, 500, EIGHT)).microvolts()


def analysis_of(microvolts: NDArray[np.float64], columns: int = 1, strips: tuple[str, ...] = ()) -> Analysis:
    turn = np.arange(microvolts.shape[1]) * columns // microvolts.shape[1]
    recorded = [(turn == row * columns // 12) | (lead in strips) for row, lead in enumerate(TWELVE)]
    return analysed(ecgc.Record.from_array(np.where(recorded, microvolts, np.nan), 500, TWELVE))


def same_classes(whole: Analysis, cut: Analysis) -> Iterator[bool]:
    for at, name in zip(whole.labels.waves.qrs_peak, whole.labels.beat_classes, strict=True):
        near = np.flatnonzero(np.abs(cut.labels.waves.qrs_peak - at) < _SAME_BEAT_SAMPLES)
        yield any(cut.labels.beat_classes[number] == name for number in near)


def differences(pairs: list[tuple[Analysis, Analysis]], name: str) -> str:
    """The median and 90th percentile of the absolute difference. A value that is lost is infinitely wrong."""
    values = ((getattr(whole.measured, name), getattr(cut.measured, name)) for whole, cut in pairs)
    errors = [np.inf if b is None else abs((b - a + 180) % 360 - 180) for a, b in values if a is not None]
    return " / ".join(f"{error:g}" for error in np.percentile(errors, (50, 90), method="higher"))


def main() -> int:
    signals = list(recordings())
    wholes, reached = [analysis_of(signal) for signal in signals], True
    names = " | ".join(f"`{name}`" for name in _MEASURES)
    print(f"| Chapman, {len(signals)} | {names} | Same beat and class | Same screening finding |")
    print("|---|" + "--:|" * (len(_MEASURES) + 2))
    for title, cut in _CUTS.items():
        pairs = [(whole, analysis_of(signal, *cut)) for whole, signal in zip(wholes, signals, strict=True)]
        classes = np.mean([same for pair in pairs for same in same_classes(*pair)])
        findings = [
            a.screening[name].positive == b.screening[name].positive for a, b in pairs for name in a.screening
        ]
        cells = " | ".join(differences(pairs, name) for name in _MEASURES)
        verdict = "" if classes >= _MIN_SAME_CLASS else " MISSED"
        print(f"| {title} | {cells} | {classes:.1%}{verdict} | {np.mean(findings):.1%} |")
        reached &= not verdict
    return int(not reached)


if __name__ == "__main__":
    sys.exit(main())
