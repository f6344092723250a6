"""This module keeps values right where one field serves several of them, or several fields serve one."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

from ecgc.model import ReadError, Waveform, WriteError
from ecgc.model.errors import RateError, TooLongError
from ecgc.wire.binding.calibration import fit
from ecgc.wire.binding.signals import Signal, SignalLimits
from ecgc.wire.log import Log

T = TypeVar("T")


def same_in_all(values: Iterable[T | None], path: str, log: Log | None = None) -> T | None:
    """Return the one value that all items of a list state. If they differ, warn, or without a log raise."""
    stated = [value for value in values if value is not None]
    first = stated[0] if stated else None
    if others := [value for value in stated if value != first]:
        if log is None:
            raise ReadError(f"must be the same in every item, but is both {first} and {others[0]}", path=path)
        log.warn(path, "is not the same in every item; the first was taken")
    return first


def in_slots(items: Sequence[T], count: int, unused: Callable[[], T]) -> list[T]:
    """Return just so many items: the first of these, and after them unused ones."""
    return [*items[:count], *(unused() for _ in range(count - len(items)))]


def fit_median(
    median: Waveform | None, limits: SignalLimits, rhythm: Signal, shared: Collection[str]
) -> Signal:
    """Fit a median whose `shared` parts are in the rhythm's fields, or else leave it out."""
    if "rate_hz" in shared:
        limits = limits._replace(
            fixed_rate_hz=rhythm.rate_hz, rate_step_hz=None, interval_step_s=None, rate_choices_hz=()
        )
    gains = set(rhythm.gains)
    if not {"gain_uv", "gains_uv", "gains"}.isdisjoint(shared):
        # The rhythm has settled what the field holds. Of several gains, the median's must be the same.
        only = None if len(gains) > 1 else next(iter(gains), None)
        limits = limits._replace(fixed_gain_uv=only, gain_step_uv=None, gain_span_uv=None, gain_choices_uv=())
        limits = limits._replace(min_gain_steps=1, max_gain_steps=None)
    try:
        fitted = fit(median, limits, "median", rhythm if "leads" in shared else None)
    except (RateError, TooLongError):
        raise
    except WriteError:  # it is too tall for the rhythm's gain
        return Signal()
    return fitted if all(getattr(fitted, part) == getattr(rhythm, part) for part in shared) else Signal()
