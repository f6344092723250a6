"""What one record has lost against another: the ground of the loss report and of round-trip tests."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from ecgc.model.errors import Loss
from ecgc.model.part import Part
from ecgc.model.record import Record
from ecgc.model.waveform import Waveform

_ROUNDING_UV = 1e-6
_CHUNK_SAMPLES = 1 << 16
_NO_PLACE = "the format has no place for it"


def losses(original: Record, copy: Record, holds: Collection[str] = ()) -> list[Loss]:
    """List what `original` has and `copy` lacks or has otherwise. What the copy adds is no loss.

    `holds` has the paths that the copy's format can store; it only chooses the wording.
    """
    held = {path.rsplit(".", cut)[0] for path in holds for cut in range(path.count(".") + 1)}
    # Items of a list share one path, so a thousand changed annotations make one line.
    by_path: dict[str, list[Loss]] = {}
    for loss in _compare_parts("", original, copy, held):
        by_path.setdefault(loss.path, []).append(loss)
    return [
        Loss(path, first.reason + (f" (and {len(more)} more)" if more else ""))
        for path, (first, *more) in by_path.items()
    ]


def _compare(path: str, old: Any, new: Any, held: set[str]) -> Iterator[Loss]:
    if isinstance(old, Waveform):
        yield from _compare_waveforms(path, old, new, held)
    elif old is None or old == new or (not isinstance(old, int | float) and not old):
        return
    elif new is None or (isinstance(old, Part | tuple) and not new and path not in held):
        yield _dropped(path, held)
    elif isinstance(old, Part):
        yield from _compare_parts(f"{path}.", old, new, held)
    elif isinstance(old, tuple):
        if len(old) != len(new):
            yield Loss(path, f"{len(new)} of {len(old)} kept")
        else:
            for old_item, new_item in zip(old, new, strict=True):
                yield from _compare(path, old_item, new_item, held)
    elif isinstance(old, str):
        yield Loss(path, f"cut to {len(new)} characters" if old.startswith(new) else "text changed to fit")
    elif isinstance(old, int | float) and isinstance(new, int | float):
        if not math.isclose(old, new, rel_tol=1e-9):
            private = path.startswith("patient.")
            yield Loss(path, "rounded to fit" if private else f"{old:.10g} became {new:.10g}")
    else:
        yield Loss(path, "changed to fit")


def _dropped(path: str, held: set[str]) -> Loss:
    return Loss(path, f"dropped: {'the value does not fit' if path in held else _NO_PLACE}")


def _compare_parts(prefix: str, old: Any, new: Any, held: set[str]) -> Iterator[Loss]:
    for field in fields(old):
        before, after = getattr(old, field.name), getattr(new, field.name)
        if field.metadata.get("unordered"):
            if gone := (Counter(before) - Counter(after)).total():
                yield Loss(prefix + field.name, f"{gone} of {len(before)} dropped or changed")
        elif field.compare:
            yield from _compare(prefix + field.name, before, after, held)


def _compare_waveforms(path: str, old: Waveform, new: Waveform | None, held: set[str]) -> Iterator[Loss]:
    if new is None:
        yield _dropped(path, held)
        return
    pairs = _paired_rows(old, new)
    kept = {row for row, _ in pairs}
    changes = [f"{lead} dropped" for row, lead in enumerate(old.leads) if row not in kept]
    for row, new_row in pairs:
        before, after = old.channels[row], new.channels[new_row]
        if before.lead != after.lead:
            changes.append(f"{before.lead} became {after.lead}")
        yield from _compare(f"{path}.quality", before.quality, after.quality, held)
    if changes:
        yield Loss(f"{path}.leads", ", ".join(changes))
    for name in ("rate_hz", "label", "fiducial"):
        yield from _compare(f"{path}.{name}", getattr(old, name), getattr(new, name), held)
    # A format that gives each lead its own range stores no samples before the earliest lead starts.
    skipped = round((new.start_s - old.start_s) * old.rate_hz)
    if (
        0 < skipped < old.num_samples
        and old.missing is not None
        and (old.digital[:, :skipped] == old.missing).all()
    ):
        old = old.window(skipped, old.num_samples)
    if new.num_samples != old.num_samples:
        kept_s = f"{new.duration_s:g} of {old.duration_s:g} s"
        yield Loss(f"{path}.num_samples", f"{old.num_samples} became {new.num_samples}: {kept_s} kept")
    for name in ("start_s", "qrs_zones"):
        yield from _compare(f"{path}.{name}", getattr(old, name), getattr(new, name), held)
    yield from _compare_samples(path, old, new, pairs)


def _paired_rows(old: Waveform, new: Waveform) -> list[tuple[int, int]]:
    """Match rows by name where all names survive; else by order, as writers keep the first usable rows."""
    if Counter(new.leads) <= Counter(old.leads):
        rows: dict[str, list[int]] = {}
        for row, lead in enumerate(old.leads):
            rows.setdefault(lead, []).append(row)
        return [(rows[lead].pop(0), new_row) for new_row, lead in enumerate(new.leads)]
    usable = [row for row, channel in enumerate(old.channels) if channel.gain_uv is not None]
    if len(usable) < len(new.channels):
        usable = list(range(len(old.channels)))
    return list(zip(usable, range(len(new.channels)), strict=False))


def _same_storage(old: Waveform, new: Waveform) -> bool:
    """Tell without reading a sample that a mapped recording went through untouched."""
    return (
        old.digital.__array_interface__ == new.digital.__array_interface__
        and old.missing == new.missing
        and [(c.gain_uv, c.baseline) for c in old.channels] == [(c.gain_uv, c.baseline) for c in new.channels]
    )


def _values(waveform: Waveform, rows: list[int], start: int, stop: int) -> np.ndarray[Any, Any]:
    """Microvolts, or a channel's own unit, or bare counts where it has none."""
    channels = [
        channel.replace(gain=channel.gain or 1.0, unit="uV") if channel.gain_uv is None else channel
        for channel in (waveform.channels[row] for row in rows)
    ]
    part = Waveform(waveform.digital[rows, start:stop], 1, tuple(channels), missing=waveform.missing)
    return part.microvolts()


def _compare_samples(path: str, old: Waveform, new: Waveform, pairs: list[tuple[int, int]]) -> Iterator[Loss]:
    if _same_storage(old, new):
        return
    old_rows, new_rows = [row for row, _ in pairs], [row for _, row in pairs]
    common = min(old.num_samples, new.num_samples)
    largest, filled, blanked = 0.0, 0, 0
    for start in range(0, common, _CHUNK_SAMPLES):
        stop = min(start + _CHUNK_SAMPLES, common)
        before, after = _values(old, old_rows, start, stop), _values(new, new_rows, start, stop)
        was_missing, is_missing = np.isnan(before), np.isnan(after)
        filled += int((was_missing & ~is_missing).sum())
        blanked += int((is_missing & ~was_missing).sum())
        error = np.abs(before - after)
        largest = max(largest, float(error[error > _ROUNDING_UV + 1e-14 * np.abs(before)].max(initial=0)))
    if largest:
        yield Loss(f"{path}.samples", f"changed by up to {largest:.3g} uV")
    if filled:
        yield Loss(f"{path}.missing", f"{filled} missing samples became 0 uV")
    if blanked:
        yield Loss(f"{path}.digital", f"{blanked} samples became missing")
