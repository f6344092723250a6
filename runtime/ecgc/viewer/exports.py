"""This module makes the files that a user downloads from the viewer.

They are written before the download starts, so that their losses can be shown.
"""

from __future__ import annotations

import re
import shutil
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

import ecgc
from ecgc.analysis.summary import beat_table
from ecgc.io import registry
from ecgc.io.parts import split
from ecgc.model import Annotation, EcgError, Record
from ecgc.render.style import PICTURES
from ecgc.viewer.recordings import Recording

_TABLES = {"beats": ".beats.csv", "rr": ".rr.txt", "measurements": ".measurements.csv"}
_MAX_PRINT_S = 3600


class Note(BaseModel):
    sample: int = Field(ge=0)
    text: str = Field(max_length=250)


class ExportRequest(BaseModel):
    """What the page asks to download: the format, the part of the recording and the options."""

    to: str
    anonymize: bool = False
    keep_age_and_sex: bool = False
    start_s: float | None = None
    duration_s: float | None = None
    notes: list[Note] = Field([], max_length=10_000)
    layout: str = "auto"
    paper: str = "a4"


def _measurement_lines(found: dict[str, Any]) -> Iterator[str]:
    rows = [(name, ours, found["device_measurements"][name]) for name, ours in found["measurements"].items()]
    rows += [(f"hrv_{name}", value, None) for name, value in found["hrv"].items() if name != "reason"]
    conditions = found["screening"]["conditions"].items()
    rows += [(f"probability_{name}", finding["probability"], None) for name, finding in conditions]
    yield "measurement,ecgc,device\n"
    for name, *values in rows:
        yield ",".join((name, *("" if value is None else f"{value:.6g}" for value in values))) + "\n"


def _table(recording: Recording, kind: str) -> Iterable[str]:
    if kind == "beats":
        return beat_table(recording.analysis.result().labels)
    if kind == "rr":
        return [recording.analysis.result().intervals.to_text()]
    return _measurement_lines(recording.findings)


def _write_record(recording: Recording, export_request: ExportRequest, stem: Path) -> list[str]:
    notes = [Annotation(note.sample, '"', kind="note", text=note.text) for note in export_request.notes]
    record, to, options = recording.record, export_request.to, dict[str, Any]()
    if to == "notes":
        if not notes:
            raise EcgError("there are no notes yet")
        record, to = Record(record.rhythm.window(0, 0)).replace(annotations=notes), "wfdb-annotations"
    else:
        marks = (
            sorted((*record.annotations, *notes), key=lambda mark: mark.sample)
            if notes
            else record.annotations
        )
        record = record.replace(annotations=marks).window(export_request.start_s, export_request.duration_s)
    if to in PICTURES:
        if record.rhythm.duration_s > _MAX_PRINT_S:
            raise EcgError("that is over an hour of paper; choose the part on the screen, or use `ecgc plot`")
        options, extension = (
            {"layout": export_request.layout, "paper": export_request.paper, "overlay": ["notes"]},
            f".{to}",
        )
    else:
        extension = (format := registry.by_name(to)).extension
        to = format.name
    private = {
        "keep_age": export_request.keep_age_and_sex,
        "keep_sex": export_request.keep_age_and_sex,
        "also": split(recording.name)[0],
    }
    target = stem.with_name(stem.name + extension)
    losses = ecgc.write(
        record, target, to, anonymize=private if export_request.anonymize else False, **options
    )
    if export_request.to == "notes":
        losses = [loss for loss in losses if loss.path.startswith("annotations")]
    return [
        *losses,
        *["notes: anonymising keeps their places, but not their words"]
        * bool(notes and export_request.anonymize),
    ]


def export(recording: Recording, export_request: ExportRequest, folder: Path) -> tuple[Path, list[str]]:
    """Return the one file to download, and what it lacks."""
    (parts := folder / "parts").mkdir(parents=True)
    stem = "ecg" if export_request.anonymize else re.sub(r"[^\w-]", "_", split(recording.name)[0])[:60]
    if export_request.to in _TABLES:
        with (parts / (stem + _TABLES[export_request.to])).open("w", encoding="utf-8") as file:
            file.writelines(_table(recording, export_request.to))
        losses = []
    else:
        losses = _write_record(recording, export_request, parts / stem)
    if len(files := sorted(parts.iterdir())) == 1:
        return files[0], losses
    with zipfile.ZipFile(folder / f"{stem}.zip", "w") as archive:
        for path in files:
            archive.write(path, path.name)
    shutil.rmtree(parts)
    return folder / f"{stem}.zip", losses
