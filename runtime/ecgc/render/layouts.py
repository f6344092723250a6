"""This module decides which stretch of which lead goes where on each page, in layouts such as 3x4."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ecgc
from ecgc.dsp.lead_sets import CHEST, LIMBS, TWELVE, select_leads
from ecgc.model import EcgError, Lead, Loss, Record, Waveform
from ecgc.render.style import Style

WIDTH_MM = 250
_CABRERA = ("aVL", "I", "-aVR", "II", "aVF", "III")
_FURTHER = (("V3R", "V4R", "V7"), ("V7", "V8", "V9"))
_STRIP_LEADS = ("II", "V1", "V5")
_ROWS = {"3x4": 3, "3x4+3": 3, "3x5": 3, "median": 3, "6x2": 6, "12x1": 12}
_STRIPS = {"3x4": 1, "3x4+3": 3, "3x5": 1, "median": 1}
_STRIPS_A_PAGE, _MAX_ROWS, _RESTING_S = 6, 15, 60
# A lead that covers less than this share of a short recording was recorded in turn with the others.
_MAX_TURN, _MAX_IN_TURN_S = 0.6, 300


class Panel(NamedTuple):
    title: str
    left_mm: float
    width_mm: float
    waveform: Waveform | None = None
    """Of one lead, or None where that was not recorded."""
    start: int = 0
    """Its first sample in the rhythm."""
    is_median: bool = False

    def values(self) -> NDArray[np.float64]:
        """Microvolts, or else counts, about their median."""
        if self.waveform is None:
            return np.zeros(0)
        channel = self.waveform.channels[0]
        in_counts = channel.replace(gain=math.copysign(1, channel.gain or 1), unit="uV")
        values: NDArray[np.float64] = self.waveform.replace(
            channels=[channel if channel.gain_uv else in_counts]
        ).microvolts()[0]
        values = -values if self.title == "-aVR" and channel.lead == "aVR" else values
        return values if np.isnan(values).all() else values - np.nanmedian(values)


class Row(NamedTuple):
    panels: list[Panel]
    is_marked: bool = False
    """Beats and notes are marked on it."""
    time_s: float | None = None


class Plan:
    """Lays out the pages of a printout one at a time, since a Holter has thousands."""

    def __init__(self, record: Record, style: Style) -> None:
        if not record.rhythm:
            raise EcgError("the record has no samples to draw")
        self.style, self.rhythm = style, _completed(record.rhythm)
        turns = _turns(self.rhythm) if self.rhythm.duration_s <= _MAX_IN_TURN_S else {}
        # Leads that only came off are not in turn: some must start after others have stopped.
        middles = [(start + stop) // 2 for start, stop in turns.values()]
        self._turns = turns if any(start > min(middles) for start, _ in turns.values()) else {}
        self.layout = _automatic_layout(self.rhythm, self._turns) if style.layout == "auto" else style.layout
        self._length = max(round(WIDTH_MM / style.speed_mm_s * self.rhythm.rate_hz), 1)
        self._grid = self._grid_leads()
        self._strips = self._strip_rows()
        self._lines = 1 if self._grid else max(_STRIPS_A_PAGE // len(self._strips), 1)
        self.rows_a_page = self._lines * len(self._strips)
        self.median: Waveform | None = None
        self.remark = ""
        # A few samples are not worth a line of their own.
        self._sliver = min(self._length // 100, self.rhythm.num_samples - 1)
        pages = (self.rhythm.num_samples - self._sliver) / (self._length * self._lines)
        # A cart's eleventh second is not worth a second sheet.
        self.num_pages = max(round(pages), 1) if self._grid else math.ceil(pages)
        if self.layout == "12x1" and self._turns:
            self.num_pages = math.ceil(pages)
        if self.layout == "median":
            self.median = _completed(record.median or _median_of(record))
            self.num_pages, self.remark = 1, "median beats" + ("" if record.median else " by ecgc")
        elif self._turns:
            self.remark = "leads recorded in turn"
        elif self.layout != "12x1" and self._grid and self.rhythm.num_samples < 0.9 * self._length:
            self.remark = "all columns start at the same time"
        self.losses = self._left_out(record.rhythm)

    def _grid_leads(self) -> list[str]:
        if self.layout == "strips":
            return []
        leads = set(self.rhythm.leads)
        if leads.isdisjoint(TWELVE):
            raise EcgError(f"the layout {self.layout} is for the standard leads; for these, use strips")
        further = max(_FURTHER, key=lambda names: len(leads.intersection(names)))
        return [*(_CABRERA if self.style.cabrera else LIMBS), *CHEST, *further * (self.layout == "3x5")]

    def _strip_rows(self) -> list[int]:
        leads = self.rhythm.leads
        if absent := [name for name in self.style.strips if Lead(name) not in leads]:
            raise EcgError(f"there is no lead {absent[0]}; the leads are {', '.join(leads)}")
        if len(self.style.strips) > _MAX_ROWS - _ROWS.get(self.layout, 0):
            raise EcgError(f"a page has room for {_MAX_ROWS} rows, so choose fewer strips")
        if self.style.strips:
            return [leads.index(Lead(name)) for name in self.style.strips]
        if not self._grid and len(leads) <= _STRIPS_A_PAGE:
            return list(range(len(leads)))
        usual = [leads.index(Lead(name)) for name in _STRIP_LEADS if name in leads]
        rows = sorted(dict.fromkeys([*usual, *range(len(leads))]), key=self._turns.__contains__)
        return rows[: _STRIPS.get(self.layout, 0) if self._grid else 3]

    def _left_out(self, recorded: Waveform) -> list[Loss]:
        leads, lost = self.rhythm.leads, []
        gridded = [name.removeprefix("-") for name in self._grid]
        drawn = {*self._strips, *(leads.index(Lead(name)) for name in gridded if name in leads)}
        if count := len(set(range(len(recorded.leads))) - drawn):
            lost.append(
                Loss(
                    "rhythm.leads", f"{count} of {len(recorded.leads)} are not drawn; `strips` chooses leads"
                )
            )
        end = recorded.num_samples
        if self._turns and self._grid:  # a column is drawn wherever in the recording it lies
            spans = self.rhythm.spans
            end = max((spans[row][1] for row in drawn.difference(self._turns)), default=0)
        if (rest := end - self.num_pages * self._length * self._lines) > self._sliver:
            lost.append(Loss("rhythm", f"the last {rest / recorded.rate_hz:.3g} s of it is not drawn"))
        return lost

    def span(self, page: int) -> tuple[int, int]:
        """The samples that a page shows."""
        length = self._length * self._lines
        return page * length, min((page + 1) * length, self.rhythm.num_samples)

    def rows(self, page: int) -> list[Row]:
        first, last = self.span(page)
        rows = self._grid_rows(first, last) if self._grid else []
        for start in range(first, last - self._sliver, self._length):
            for number, row in enumerate(self._strips):
                panel = self._panel(self.rhythm.leads[row], row, 0, WIDTH_MM, start)
                time_s = start / self.rhythm.rate_hz if not number and not self._grid else None
                rows.append(Row([panel], not number, time_s))
        return rows if self._strips else [rows[0]._replace(is_marked=True), *rows[1:]]

    def _grid_rows(self, first: int, last: int) -> list[Row]:
        count = _ROWS[self.layout]
        columns = len(self._grid) // count
        rows, width_mm, step = [Row([]) for _ in range(count)], WIDTH_MM / columns, self._length / columns
        shown = self.median or self.rhythm
        for number, title in enumerate(self._grid):
            column, lead = number // count, Lead(title.removeprefix("-"))
            panel = Panel(title, column * width_mm, width_mm)
            if lead in shown.leads and self.median:
                panel = self._median_panel(panel, select_leads(self.median, shown.leads.index(lead)))
            elif lead in shown.leads:
                row, start = shown.leads.index(lead), first + round(column * step)
                start = start if last - first >= 0.9 * self._length else first
                start = self._recorded_from(row, start, round(step), first, last)
                panel = self._panel(title, row, panel.left_mm, width_mm, start)
            rows[number % count].panels.append(panel)
        return rows

    def _recorded_from(self, row: int, start: int, length: int, first: int, last: int) -> int:
        """Move a panel as little as it takes to show its lead where that was being recorded."""
        turn = self._turns.get(row)
        if turn is None and (on_page := _turns(select_leads(self.rhythm, row).window(first, last))):
            turn = first + on_page[0][0], first + on_page[0][1]
        if turn is None or self.layout == "12x1":
            return start
        earliest, latest = sorted((turn[0], turn[1] - length))
        return min(max(start, earliest, 0), latest)

    def _panel(self, title: str, row: int, left_mm: float, width_mm: float, start: int) -> Panel:
        lead = select_leads(self.rhythm, row).window(start, start + round(self._length * width_mm / WIDTH_MM))
        return Panel(title, left_mm, width_mm, lead, start)

    def _median_panel(self, cell: Panel, lead: Waveform) -> Panel:
        room = round(cell.width_mm / self.style.speed_mm_s * lead.rate_hz)
        start = max((lead.num_samples - room) // 2, 0)
        return cell._replace(waveform=lead.window(start, start + room), start=start, is_median=True)


def _completed(waveform: Waveform) -> Waveform:
    """With the limb leads that can be derived, after those that were recorded."""
    limbs = [channel for channel in waveform.channels if channel.lead in LIMBS]
    absent: Sequence[str] = [lead for lead in LIMBS if lead not in waveform.leads]
    is_twelve_lead = len({channel.lead for channel in limbs}) > 1 and all(
        channel.gain_uv for channel in limbs
    )
    return select_leads(waveform, [*range(len(waveform.leads)), *absent]) if is_twelve_lead else waveform


def _turns(waveform: Waveform) -> dict[int, tuple[int, int]]:
    """Return the start and stop of each lead that covers only a part of the recording, by its row."""
    longest = _MAX_TURN * waveform.num_samples
    return {row: span for row, span in enumerate(waveform.spans) if 0 < span[1] - span[0] < longest}


def _automatic_layout(rhythm: Waveform, turns: Collection[int]) -> str:
    leads, is_long = set(rhythm.leads), rhythm.duration_s > _RESTING_S and len(turns) < len(rhythm.leads)
    if is_long or len(leads.intersection(CHEST)) < 3 or leads.isdisjoint(LIMBS):
        return "strips"
    return "3x5" if any(leads.intersection(names) for names in _FURTHER) else "3x4"


def _median_of(record: Record) -> Waveform:
    beat = ecgc.median_beat(record)
    if beat.reason:
        raise EcgError(f"there is no median beat to draw: {beat.reason}")
    return beat.to_waveform()
