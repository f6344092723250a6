"""This module draws beat labels, wave bands and notes over the traces."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Rectangle

import ecgc
from ecgc.model import Record
from ecgc.render.layouts import Plan
from ecgc.render.traces import Placed, Trace
from ecgc.render.typesetting import Typesetter

if TYPE_CHECKING:
    from ecgc.analysis.waves import Waves

BEAT_LETTERS = {
    "sinus": "N",
    "supraventricular": "S",
    "ventricular": "V",
    "paced": "P",
    "fusion": "F",
    "unknown": "?",
}
# Okabe and Ito's colours. The bands also differ in height, so that colour is not the only cue.
_WAVES = {"p": ("#0072b2", 5), "qrs": ("#e69f00", 12), "t": ("#009e73", 8)}
_INK, _CONTEXT_S = "#004a80", 3


def draw_overlays(
    axes: Axes, record: Record, plan: Plan, page: int, rows: list[Placed], typesetter: Typesetter
) -> None:
    wanted, (first, last) = plan.style.overlay, plan.span(page)
    traces = [(row, trace) for row in rows for trace in row.traces]
    marks: list[tuple[int, str]] = []
    if "beats" in wanted or "waves" in wanted:
        reach = round(_CONTEXT_S * record.rhythm.rate_hz)
        start = max(first - reach, 0)
        labels = ecgc.label(record.rhythm.window(start, last + reach))
        if "beats" in wanted:
            peaks = (start + labels.waves.qrs_peak).tolist()
            marks = [(at, BEAT_LETTERS[name]) for at, name in zip(peaks, labels.beat_classes, strict=True)]
        if "waves" in wanted:
            of_median = plan.median and ecgc.delineate(plan.median)
            for row, trace in traces:
                waves, origin = (
                    (of_median, 0) if of_median and trace.panel.is_median else (labels.waves, start)
                )
                _shade(axes, row, trace, waves, trace.panel.start - origin)
    near = record.annotations._near(first, last) if "notes" in wanted else ()
    notes = sorted((mark.sample, mark.text) for mark in near if mark.text and not mark.waveform)
    for row, trace in (pair for pair in traces if pair[0].row.is_marked):
        for x, text in _on(trace, marks):
            typesetter.put(axes, min(x + 0.8, 257), row.top + 3, text, 7, 4, bold=True, color=_INK)
        shown = _on(trace, notes)
        for (x, text), following in zip(shown, [*(x for x, _ in shown[1:]), *trace.x[-1:]], strict=False):
            axes.vlines(x, row.top + 3.5, row.bottom, _INK, "dashed", linewidth=0.5)
            if following - x > 4:
                typesetter.put(axes, x + 0.6, row.bottom, text, 7, following - x - 1, color=_INK)


def _on(trace: Trace, marks: list[tuple[int, str]]) -> list[tuple[float, str]]:
    start = trace.panel.start
    return [(trace.x[at - start], text) for at, text in marks if 0 <= at - start < len(trace.x)]


def _shade(axes: Axes, row: Placed, trace: Trace, waves: Waves, start: int) -> None:
    for name, (colour, height) in _WAVES.items() if len(trace.x) else ():
        spans = np.column_stack((getattr(waves, f"{name}_on"), getattr(waves, f"{name}_off"))) - start
        spans = spans[(spans[:, 1] > 0) & (spans[:, 0] < len(trace.x))].clip(0, len(trace.x) - 1)
        spans = spans[~np.isnan(trace.heights[spans.sum(1) // 2])]
        top, bottom = max(row.baseline - 0.6 * height, row.top), min(row.baseline + 0.4 * height, row.bottom)
        boxes = [[(a, top), (b, top), (b, bottom), (a, bottom)] for a, b in trace.x[spans]]
        axes.add_collection(
            PolyCollection(boxes, facecolors=colour, linewidths=0, alpha=0.28, zorder=1), False
        )


def draw_legend(axes: Axes, plan: Plan, y: float, typesetter: Typesetter) -> None:
    x = 0.0
    for name, (colour, height) in _WAVES.items() if "waves" in plan.style.overlay else ():
        axes.add_patch(Rectangle((x, y), 3, -height / 4.5, facecolor=colour, alpha=0.4, linewidth=0))
        typesetter.put(axes, x + 4, y, name.upper(), 7, 8)
        x += 7 + 1.6 * len(name)
    beats = [f"{letter} {name}" for name, letter in BEAT_LETTERS.items() if "beats" in plan.style.overlay]
    if x or beats:
        typesetter.put(
            axes, x, y, "   ".join([*beats, "(found by ecgc, which is not a medical device)"]), 7, 220
        )
