"""This module draws the header of a page: the patient, the measurements and the statements."""

from __future__ import annotations

from matplotlib.axes import Axes

from ecgc.model import Record
from ecgc.model.measurements import stated
from ecgc.model.record import age_of
from ecgc.render.typesetting import MM_PER_POINT, Typesetter

TOP_MM, HEIGHT_MM = 12, 30
_PERSON_MM, _VALUES_AT_MM, _STATEMENTS_AT_MM, _RIGHT_MM = 88, 92, 150, 260
_LINE_MM, _SIZE, _SPACING = 4.2, 8, 1.25
_STATEMENT_SIZES = (8, 7, 6)
_LINES_A_PAGE = 40
_DOT = "  \N{MIDDLE DOT}  "


def joined(*parts: object) -> str:
    return _DOT.join(str(part) for part in parts if part)


def _number(value: float | None) -> str:
    return "\N{EN DASH}" if value is None else f"{value:.0f}"


def name_of(record: Record) -> str:
    p = record.patient
    family, given = (p.last_name, p.second_last_name), (p.name_prefix, p.first_name, p.middle_name)
    parts = (" ".join(filter(None, names)) for names in (family, given, (p.name_suffix,)))
    other_script = (p.ideographic_name or p.phonetic_name or "").replace("^", " ").strip()
    return ", ".join(filter(None, parts)) or other_script


def filters_of(record: Record) -> str:
    filters = record.acquisition.filters
    edges = (
        ("high-pass", filters.highpass_hz),
        ("low-pass", filters.lowpass_hz),
        ("notch", filters.notch_hz),
    )
    parts = [f"{name} {hz:g} Hz" for name, hz in edges if hz]
    parts += [f"{name} filter" for name in ("baseline", "artefact") if getattr(filters, name)]
    return ", ".join(parts) or "filters not stated"


def _person(record: Record) -> list[str]:
    patient, taken, age = record.patient, record.acquisition, age_of(record)
    moment = f"{taken.date or ''} {taken.time.isoformat('seconds') if taken.time else ''}".strip()
    lines = [
        patient.id and f"ID {patient.id}",
        joined(
            patient.birth_date and f"born {patient.birth_date}",
            age is not None and f"{age:.3g} years",
            patient.sex,
        ),
        moment and f"Recorded {moment}",
        " ".join(filter(None, (taken.device.manufacturer, taken.device.model))),
        joined(taken.site.institution, taken.site.department, taken.site.room),
    ]
    return [line for line in lines if line]


def _values(record: Record) -> list[tuple[str, str, str]]:
    values = stated(record.measurements)
    rows = (
        ("Rate", "heart_rate_bpm", "/min"),
        ("PR", "pr_ms", "ms"),
        ("QRS", "qrs_ms", "ms"),
        ("QT / QTc", "qt_ms qtc_ms", "ms"),
        ("P / QRS / T axis", "p_axis_deg qrs_axis_deg t_axis_deg", "\N{DEGREE SIGN}"),
    )
    shown = [
        (title, " / ".join(_number(values[name]) for name in names.split()), unit)
        for title, names, unit in rows
    ]
    return shown if any(value is not None for value in values.values()) else []


class Header:
    """The header of every page. Statements that it has no room for go on pages of their own."""

    def __init__(self, record: Record, typesetter: Typesetter) -> None:
        self._record, self._typesetter = record, typesetter
        report = record.report
        texts = [
            *(line.text for line in record.statements),
            joined(report.summary, report.status == "confirmed" and "Confirmed report"),
        ]
        for self._size in _STATEMENT_SIZES:
            room = int(HEIGHT_MM / (self._size * _SPACING * MM_PER_POINT))
            self._lines = self._wrapped(texts[: 4 * room], _RIGHT_MM - _STATEMENTS_AT_MM, self._size)
            if fits := len(self._lines) <= room and len(texts) <= 4 * room:
                break
        rest = [] if fits else self._wrapped(texts, _RIGHT_MM, _SIZE)
        self.pages = [rest[at : at + _LINES_A_PAGE] for at in range(0, len(rest), _LINES_A_PAGE)]
        if rest:
            self._lines[room - 1 :] = ["(all statements follow the last page of traces)"]

    def _wrapped(self, texts: list[str], width_mm: float, size: float) -> list[str]:
        return [line for text in texts for line in self._typesetter.wrapped(text, width_mm, size)]

    def draw(self, axes: Axes, text_page: int | None = None) -> None:
        put = self._typesetter.put
        put(axes, 0, TOP_MM, name_of(self._record) or "No name", 11, _PERSON_MM, bold=True)
        for number, line in enumerate(_person(self._record), 1):
            put(axes, 0, TOP_MM + 1 + number * _LINE_MM, line, _SIZE, _PERSON_MM)
        for number, (title, value, unit) in enumerate(_values(self._record)):
            y = TOP_MM + number * _LINE_MM
            put(axes, _VALUES_AT_MM, y, title, _SIZE, 22, color="#444444")
            put(axes, _VALUES_AT_MM + 45, y, value, _SIZE, 22, bold=True, ha="right")
            put(axes, _VALUES_AT_MM + 46, y, unit, _SIZE, 8, color="#444444")
        left, top, size, lines = _STATEMENTS_AT_MM, TOP_MM, self._size, self._lines
        if text_page is not None:
            left, top, size, lines = 0, TOP_MM + HEIGHT_MM + 4, _SIZE, self.pages[text_page]
        for number, line in enumerate(lines):
            put(axes, left, top + number * size * _SPACING * MM_PER_POINT, line, size, _RIGHT_MM - left + 2)
