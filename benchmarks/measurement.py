"""This benchmark compares our measurements with GE's in the Chapman set, and with the corpus's carts'."""

from __future__ import annotations

import csv
import sys
from collections.abc import Iterator

import numpy as np

import ecgc
from ecgc.model.measurements import stated
from harness import corpus, is_quick
from ptbxl import unpacked

# Our name, Chapman's, and the most that the median difference may be.
_MEASURES = (
    ("heart_rate_bpm", "ventricular_rate", 1),
    ("qrs_ms", "qrs_ms", 6),
    ("qt_ms", "qt_ms", 12),
    ("qrs_axis_deg", "r_axis", 6),
    ("t_axis_deg", "t_axis", None),
)
_COMPARED = ("heart_rate_bpm", "pr_ms", "qrs_ms", "qt_ms", "p_axis_deg", "qrs_axis_deg", "t_axis_deg")
_EIGHT = ("I", "II", "V1", "V2", "V3", "V4", "V5", "V6")
_MAX_MS = 40


def difference(name: str, ours: float | None, theirs: float) -> float:
    """What we do not give is infinitely wrong."""
    if ours is None:
        return np.inf
    return (ours - theirs + 180) % 360 - 180 if name.endswith("_deg") else ours - theirs


def chapman() -> bool:
    folder = corpus().parent / "datasets/chapman"
    with (folder / "labels.csv").open(encoding="utf-8") as file:
        rows = {row["record"]: row for row in csv.DictReader(file)}
    found = [
        (ecgc.measure(ecgc.Waveform.from_array(leads, 500, _EIGHT)), rows[name])
        for path in sorted(folder.glob("*.npz"))
        for name, leads in unpacked(path)
    ]
    print(f"| Chapman, {len(found)} | Median | Median absolute | 90th percentile | Not given | Ceiling |")
    print("|---|--:|--:|--:|--:|--:|")
    reached = True
    for name, column, most in _MEASURES:
        errors = np.array([difference(name, getattr(ours, name), float(row[column])) for ours, row in found])
        middle, high = np.percentile(np.abs(errors), (50, 90), method="higher")
        verdict = " MISSED" if most and middle > most else ""
        cells = f"{np.median(errors):g} | {middle:g} | {high:g} | {np.isinf(errors).sum()}"
        print(f"| `{name}` | {cells} | {most or 'none'}{verdict} |")
        reached &= not verdict
    return reached


def carts() -> Iterator[tuple[str, ecgc.Record]]:
    for facts in sorted(corpus().glob("*/*.expected.json")):
        path = facts.with_name(facts.name.removesuffix(".expected.json"))
        try:
            record = ecgc.read(path)
        except ecgc.EcgError:  # some are there to be refused
            continue
        if record.rhythm and record.rhythm.rate_hz >= 100 and stated(record.measurements)["qrs_ms"]:
            yield f"{path.parent.name}/{path.name}", record


def print_carts() -> None:
    print(
        f"\n| ecgc / cart | {' | '.join(f'`{name}`' for name in _COMPARED)} |\n|---|{'--:|' * len(_COMPARED)}"
    )
    errors: dict[str, list[float]] = {name: [] for name in _COMPARED}
    for file, record in carts():
        ours, theirs = stated(ecgc.measure(record)), stated(record.measurements)
        cells = (
            " / ".join("-" if side[name] is None else f"{side[name]:.0f}" for side in (ours, theirs))
            for name in _COMPARED
        )
        print(f"| `{file}` | {' | '.join(cells)} |")
        for name, found in errors.items():
            if (value := theirs[name]) is not None:
                found.append(difference(name, ours[name], value))
    print(f"| Median difference | {' | '.join(f'{np.median(found):g}' for found in errors.values())} |")
    print(f"| Median absolute | {' | '.join(f'{np.median(np.abs(found)):g}' for found in errors.values())} |")


if __name__ == "__main__":
    is_close = chapman()
    print_carts()
    sys.exit(not (is_quick("Measuring", ecgc.measure, _MAX_MS) and is_close))
