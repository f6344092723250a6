"""These classes hold what is said about a recording: statements, report, annotations and vendor data."""

from __future__ import annotations

import datetime
from dataclasses import KW_ONLY
from typing import Literal

from ecgc.model.part import Part

StatementKind = Literal["text", "code", "code_text", "code_logic"]


class Statement(Part):
    """One line of an interpretation. Empty lines and leading spaces are the report's layout.

    Attributes:
        text: The line itself.
        kind: Plain text, or a line of a coded report: acronyms, free text, or logic that joins other lines.
        code: The analysis program's own name for the finding, or its code in `scheme`.
        scheme: The coding scheme of a coded finding, such as `SCT` or `MDC`. `text` is then its meaning.
        reason: What the finding rests on.

    Example:
        >>> ecgc.datasets.simulate().statements
        (Statement(text='Simulated sinus rhythm'),)
    """

    text: str
    _: KW_ONLY
    kind: StatementKind = "text"
    code: str | None = None
    reason: str | None = None
    scheme: str | None = None

    def __str__(self) -> str:
        return self.text


class Report(Part, kw_only=True):
    """The standing of the statements.

    Attributes:
        status: Whether the statements are the device's own, or a physician has confirmed or overread them.
        summary: The overall verdict, such as that the ECG is abnormal.
        date, time: When the statements were made or confirmed.
    """

    status: Literal["original", "confirmed", "overread"] | None = None
    summary: str | None = None
    date: datetime.date | None = None
    time: datetime.time | None = None


class Annotation(Part):
    """A mark on the signal: a beat, a wave, an episode or a note.

    Attributes:
        sample: Its position, in samples from 0.
        label: The source's own symbol, such as `N`.
        kind: What the label means in any format, such as `normal_beat`.
        stop: The sample after the last, for a mark that has a length.
        group: Marks with one number belong together, such as the positions of a note or the waves of a beat.
        lead: The lead that it belongs to, if it belongs to one.
        text: Its free text.
        waveform: Which of `Record.waveforms` the positions count in; 0 is the rhythm.
        channel, subtype, number: WFDB's fields for the annotator's own use. `channel` is often the number
            of a signal.

    Example:
        >>> beat = ecgc.datasets.simulate().annotations[0]
        >>> beat.sample, beat.label, beat.kind
        (257, 'N', 'normal_beat')
    """

    sample: int
    label: str | None = None
    _: KW_ONLY
    kind: str | None = None
    stop: int | None = None
    group: int | None = None
    lead: str | None = None
    text: str | None = None
    waveform: int = 0
    channel: int = 0
    subtype: int = 0
    number: int = 0


class VendorBlock(Part, kw_only=True):
    """Bytes that only their maker understands. They may hold names, and return only to their own format.

    Attributes:
        origin: The format and the place in it, such as `scp.section`. A spec sets it with `where`.
        tag: The number under which the file has the block.
        data: The bytes themselves.
    """

    origin: str
    tag: int | None = None
    data: bytes

    def __repr__(self) -> str:
        tag = "" if self.tag is None else f" {self.tag}"
        return f"<VendorBlock {self.origin}{tag}, {len(self.data)} bytes>"
