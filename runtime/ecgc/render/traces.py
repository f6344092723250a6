"""This module draws the grid and the rows of leads on it. Lengths are in millimetres, with y going down."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from ecgc.render.layouts import WIDTH_MM, Panel, Row
from ecgc.render.style import Style
from ecgc.render.typesetting import Typesetter

Floats = NDArray[np.float64]

LEFT_MM, TOP_MM, HEIGHT_MM = 10, 43, 155
"""The traces start to the right of the calibration pulse."""
_RIGHT_MM, _BOTTOM_MM = LEFT_MM + WIDTH_MM, TOP_MM + HEIGHT_MM
_GRID = ((1, "#f9d3cf", 0.25), (5, "#ec9c95", 0.5))
_UNSCALED_MM, _MARKS_MM, _MIN_ABOVE_MM, _MIN_BELOW_MM = 15, 4, 6, 2
_PARTS = 20
_TITLE_SIZE, _TITLE_MM = 8.5, 2.6


class Trace(NamedTuple):
    panel: Panel
    x: Floats
    heights: Floats
    is_scaled: bool


class Placed(NamedTuple):
    row: Row
    traces: list[Trace]
    baseline: float
    top: float
    bottom: float


def draw_grid(axes: Axes) -> None:
    for step, colour, width in _GRID:
        lines = [[(x, TOP_MM), (x, _BOTTOM_MM)] for x in range(0, _RIGHT_MM + 1, step)]
        lines += [[(0, y), (_RIGHT_MM, y)] for y in range(TOP_MM, _BOTTOM_MM + 1, step)]
        axes.add_collection(
            LineCollection(lines, colors=colour, linewidths=width, snap=False, zorder=0), False
        )


def _trace(panel: Panel, style: Style) -> Trace:
    values = panel.values()
    if panel.waveform is None or np.isnan(values).all():
        return Trace(panel, np.zeros(0), np.zeros(0), True)
    x = LEFT_MM + panel.left_mm + np.arange(len(values)) * (style.speed_mm_s / panel.waveform.rate_hz)
    x += max(panel.width_mm - (x[-1] - x[0]), 0) / 2 * panel.is_median
    if panel.waveform.channels[0].gain_uv:
        return Trace(panel, x, values * (style.gain_mm_mv / 1000), True)
    return Trace(panel, x, values * (_UNSCALED_MM / (np.nanmax(values) - np.nanmin(values) or 1)), False)


def placed(rows: list[Row], style: Style, slots: int) -> list[Placed]:
    """Each row gets the height that its waves need, and an equal share of the rest.

    Where there is too little, rows reach into each other before they leave the grid.
    """
    traces = [[_trace(panel, style) for panel in row.panels] for row in rows]
    reaches = np.array([_reach(each) for each in traces]).clip(0, HEIGHT_MM / 3)
    ups, downs = np.maximum(reaches[:, 0], _MIN_ABOVE_MM), np.maximum(reaches[:, 1], _MIN_BELOW_MM)
    above, below = ups.max(1), downs.max(1)
    needs = np.array([max(above[0], style.gain_mm_mv + 1), *(downs[:-1] + ups[1:]).max(1), below[-1]])
    if {"beats", "notes"}.intersection(style.overlay):
        marks = np.array([_MARKS_MM * row.is_marked for row in rows])
        above, needs = above + marks, needs + np.append(marks, 0)
    room = min(max(HEIGHT_MM * len(rows) / slots, needs.sum()), HEIGHT_MM)
    if needs.sum() <= room:
        gaps = _levelled(needs, room)
    else:
        inner, least = needs[1:-1], (room - needs[0] - needs[-1]) / (len(rows) - 1) / 2
        gaps = np.array([needs[0], *(least + inner * (least * len(inner) / inner.sum())), needs[-1]])
    baselines = TOP_MM + np.cumsum(gaps)[:-1]
    parts = np.array(
        [TOP_MM, *(baselines[:-1] + gaps[1:-1] * below[:-1] / (below[:-1] + above[1:])), TOP_MM + room]
    )
    tops = np.maximum(parts[:-1], baselines - above - 1)
    bottoms = np.minimum(parts[1:], baselines + below + 1)
    return [
        Placed(*each)
        for each in zip(
            rows, traces, baselines.round().tolist(), tops.tolist(), bottoms.tolist(), strict=True
        )
    ]


def _reach(traces: list[Trace]) -> Floats:
    """How far a row goes up and down in each part of its width."""
    reach = np.zeros((2, _PARTS))
    for trace in traces:
        parts = ((trace.x - LEFT_MM) * (_PARTS / WIDTH_MM)).astype(int).clip(0, _PARTS - 1)
        for extreme, sign in zip(reach, (1, -1), strict=True):
            np.maximum.at(extreme, parts, sign * np.nan_to_num(trace.heights) + 1)
    return reach


def _levelled(needs: Floats, room: float) -> Floats:
    """Gaps that are as equal as their needs allow. The two outer ones count half."""
    shares, low, high = np.array([0.6, *np.ones(len(needs) - 2), 0.4]), 0.0, room
    for _ in range(20):
        level = (low + high) / 2
        low, high = (level, high) if np.maximum(needs, level * shares).sum() < room else (low, level)
    return np.asarray(np.maximum(needs, low * shares))


def draw_rows(axes: Axes, rows: list[Placed], style: Style, typesetter: Typesetter) -> bool:
    """Return whether a trace leaves the grid, where it is cut."""
    grid = Rectangle((0, TOP_MM), _RIGHT_MM, HEIGHT_MM, transform=axes.transData)
    inked = [(trace.x, row.baseline - trace.heights) for row in rows for trace in row.traces]

    def line(x: Floats | list[float], y: Floats | list[float], width: float = 0.6) -> None:
        drawn = Line2D(x, y, color="black", linewidth=width, solid_joinstyle="round", snap=False, zorder=3)
        axes.add_line(drawn).set_clip_path(grid)

    for points in inked:
        line(*points)
    last_pulse = float(TOP_MM)
    for row in rows:
        y, top = row.baseline, row.baseline - style.gain_mm_mv
        if top > last_pulse and all(trace.is_scaled for trace in row.traces):
            rise, fall, last_pulse = 2.5, 2.5 + min(0.2 * style.speed_mm_s, 5), y
            line([1, rise, rise, fall, fall, 9], [y, y, top, top, y, y])
        if row.row.time_s is not None:
            typesetter.put(axes, 0.4, y + 3.2, _clock(row.row.time_s), 6.5, LEFT_MM - 1)
        for trace in row.traces:
            left = LEFT_MM + trace.panel.left_mm
            if trace.panel.left_mm and not trace.panel.is_median:
                line([left] * 5, [y - 4, y - 1.5, np.nan, y + 1.5, y + 4], 0.8)
            title = _title(trace)
            width = min(typesetter.width_mm(title, _TITLE_SIZE, True), trace.panel.width_mm - 2)
            # A lead that starts late has its name where it starts, not beside its neighbour's trace.
            drawn = trace.x[:0] if trace.panel.is_median else trace.x[~np.isnan(trace.heights)]
            start = min(drawn[0], left + trace.panel.width_mm - width - 2) if len(drawn) else left
            x, at = _clear_spot(inked, start + 1, width, row)
            typesetter.put(axes, x, at, title, _TITLE_SIZE, trace.panel.width_mm - 2, bold=True, zorder=4)
    return any(((y < TOP_MM) | (y > _BOTTOM_MM)).any() for _, y in inked)


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s, 1), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:04.1f}".removesuffix(".0")


def _title(trace: Trace) -> str:
    remark = "  (no signal)" if not len(trace.x) else "" if trace.is_scaled else "  (not to scale)"
    return trace.panel.title + remark


def _clear_spot(
    inked: list[tuple[Floats, Floats]], left: float, width: float, row: Placed
) -> tuple[float, float]:
    """The place nearest the start of a trace, just above it, that the fewest traces cross."""

    def crossings(x: float, y: float) -> int:
        near = (ys[slice(*np.searchsorted(xs, (x - 0.4, x + width + 0.4)))] for xs, ys in inked)
        known = (ys[~np.isnan(ys)] for ys in near)
        return sum(bool(len(ys)) and ys.min() < y + 0.4 and ys.max() > y - _TITLE_MM for ys in known)

    rises = [rise for rise in (4.5, 2.5, 7, 10) if rise <= max(row.baseline - row.top - _TITLE_MM, 4.5)]
    spots = [(left + shift, row.baseline - rise) for shift in range(0, 14, 2) for rise in rises]
    spots += [
        (left + shift, row.baseline + 4.5) for shift in range(0, 14, 2) if row.baseline + 5 < _BOTTOM_MM
    ]
    return next((spot for spot in spots if not crossings(*spot)), spots[0])
