"""This module makes pages of ECG paper, as matplotlib figures at true scale."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.figure import Figure

from ecgc.model import EcgError, Loss, OptionError, Record, Waveform
from ecgc.render import traces
from ecgc.render.header import Header, filters_of, joined
from ecgc.render.layouts import WIDTH_MM, Plan
from ecgc.render.overlays import draw_legend, draw_overlays
from ecgc.render.style import PAPERS_MM, Style, style_of
from ecgc.render.typesetting import Typesetter

_MM_PER_INCH = 25.4
_GRID_MM = traces.LEFT_MM + WIDTH_MM
_FOOTER_MM = traces.TOP_MM + traces.HEIGHT_MM + 3.8


class Printout:
    def __init__(self, record: Record, style: Style) -> None:
        self._record, self._style, self._typesetter = record, style, Typesetter()
        self._plan, self._header = Plan(record, style), Header(record, self._typesetter)
        self._is_cut = False
        self.num_pages = self._plan.num_pages + len(self._header.pages)
        if (style.page or 1) > self.num_pages:
            raise OptionError(f"there is no page {style.page}: the printout has {self.num_pages}")

    def losses(self) -> list[Loss]:
        """Return the losses of the pages drawn so far."""
        lost = list(self._plan.losses)
        if self._is_cut:
            lost.append(Loss("rhythm", "a trace is cut at the edge of the grid; choose a lower gain"))
        if self._typesetter.lacks_letters:
            lost.append(Loss("text", "no installed font has some of its letters, which are drawn as boxes"))
        return lost

    def page(self, number: int) -> Figure:
        """Draw one page, counted from 0."""
        style, plan, typesetter = self._style, self._plan, self._typesetter
        width, height = PAPERS_MM[style.paper]
        figure = Figure((width / _MM_PER_INCH, height / _MM_PER_INCH), facecolor="white")
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=(), yticks=())
        left, top = (width - _GRID_MM) / 2, (height - PAPERS_MM["a4"][1]) / 2
        axes.set(xlim=(-left, width - left), ylim=(height - top, -top), aspect="equal")
        self._header.draw(axes, number - plan.num_pages if number >= plan.num_pages else None)
        if number < plan.num_pages:
            rows = plan.rows(number)
            placed = traces.placed(rows, style, max(len(rows), plan.rows_a_page))
            traces.draw_grid(axes)
            self._is_cut |= traces.draw_rows(axes, placed, style, typesetter)
            draw_overlays(axes, self._record, plan, number, placed, typesetter)
            draw_legend(axes, plan, _FOOTER_MM + 3.4, typesetter)
            typesetter.put(axes, 0, _FOOTER_MM, f"{style.speed_mm_s:g} mm/s", 8, 20, bold=True)
            typesetter.put(axes, 20, _FOOTER_MM, f"{style.gain_mm_mv:g} mm/mV", 8, 22, bold=True)
            about = joined(filters_of(self._record), f"sampled at {plan.rhythm.rate_hz:.4g} Hz", plan.remark)
            typesetter.put(axes, 44, _FOOTER_MM, about, 8, 175)
        typesetter.put(
            axes, _GRID_MM, _FOOTER_MM, f"page {number + 1} of {self.num_pages}", 8, 38, ha="right"
        )
        return figure


def plot(
    signal: Record | Waveform,
    layout: str = "auto",
    *,
    paper: str = "a4",
    speed_mm_s: float = 25,
    gain_mm_mv: float = 10,
    cabrera: bool = False,
    strips: Sequence[str] = (),
    overlay: Sequence[str] = (),
    page: int = 1,
) -> Figure:
    """Return one page of ECG paper as a matplotlib figure. `write` takes the same options for a file.

    Args:
        signal: The Record or Waveform to draw.
        layout: `3x4`, `3x4+3`, `6x2`, `12x1`, `3x5`, `median` or `strips`. `auto` suits it to the recording.
        paper: `a4` or `letter`.
        speed_mm_s: The paper speed, in millimetres a second.
        gain_mm_mv: The gain, in millimetres a millivolt.
        cabrera: Order the limb leads aVL, I, -aVR, II, aVF, III.
        strips: The leads of the rhythm strips.
        overlay: Any of `beats`, `waves` and `notes`.
        page: The page to draw, counted from 1.

    Example:
        >>> figure = ecgc.plot(ecgc.datasets.simulate(), "6x2", paper="letter")
        >>> figure.get_size_inches().round(1).tolist()
        [11.0, 8.5]
    """
    if not isinstance(signal, Record | Waveform):
        raise EcgError(f"a plot is of a Record or a Waveform, not of {type(signal).__name__}")
    given = Style(layout, paper, speed_mm_s, gain_mm_mv, cabrera, strips, overlay, page)
    style = style_of(given._asdict())
    return Printout(signal if isinstance(signal, Record) else Record(signal), style).page(
        (style.page or 1) - 1
    )
