"""This module adds, subtracts, shifts and scales leads. No result overflows or is clipped."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeVar

from ecgc.dsp.checks import LeadChoice, finite, positive, rows_of
from ecgc.dsp.counts import ecg_rows, rhythm_of
from ecgc.dsp.sums import Sum, Term, microvolts_per_count, summed, unchanged_lead, weighted
from ecgc.model import EcgError, Record, Waveform

Signal = TypeVar("Signal", Record, Waveform)


def _lead_by_lead(one: Waveform, other: Waveform, sign: int) -> Waveform:
    one, other = rhythm_of(one), rhythm_of(other)
    if (one.rate_hz, one.num_samples) != (other.rate_hz, other.num_samples):
        raise EcgError(f"both must have one rate and length, not {one._summary()} and {other._summary()}")
    count = len(one.channels)
    if len(other.channels) == 1 or one.leads == other.leads:
        partners = [0] * count if len(other.channels) == 1 else list(range(count))
    else:
        partners = rows_of(other.leads, one.leads)
    pairs = enumerate(zip(one.leads, partners, strict=True))
    return summed(
        one, [weighted(lead, {(0, n): 1, (1, row): sign}, [one, other]) for n, (lead, row) in pairs]
    )


def add(one: Waveform, other: Waveform) -> Waveform:
    """Add to each lead the other's lead of that name, or its only lead."""
    return _lead_by_lead(one, other, 1)


def subtract(one: Waveform, other: Waveform) -> Waveform:
    """Take from each lead the other's lead of that name, or its only lead."""
    return _lead_by_lead(one, other, -1)


def add_lead(waveform: Waveform, lead: str, weights: Mapping[str, float]) -> Waveform:
    """Append a weighted sum of leads, such as `{"V1": 1, "V6": -1}`."""
    waveform = rhythm_of(waveform)
    rows = rows_of(waveform.leads, list(weights))
    parts = {(0, row): finite(w, "a weight") for row, w in zip(rows, weights.values(), strict=True)}
    kept = [unchanged_lead(waveform, row) for row in range(len(waveform.channels))]
    return summed(waveform, [*kept, weighted(lead, parts, [waveform])])


def _changed(waveform: Waveform, leads: LeadChoice | None, change: Callable[[int], Sum]) -> Waveform:
    chosen = ecg_rows(waveform) if leads is None else rows_of(waveform.leads, leads)
    rows = range(len(waveform.channels))
    return summed(waveform, [change(row) if row in chosen else unchanged_lead(waveform, row) for row in rows])


def shift(
    waveform: Waveform, *, time_s: float = 0, microvolts: float = 0, leads: LeadChoice | None = None
) -> Waveform:
    """Move leads later and upwards, to the nearest sample and count. What they leave behind is missing."""
    waveform = rhythm_of(waveform)
    delay, microvolts = round(finite(time_s, "time_s") * waveform.rate_hz), finite(microvolts, "microvolts")

    def moved(row: int) -> Sum:
        channel = waveform.channels[row]
        return Sum(
            channel,
            [Term(waveform, row, 1, delay)],
            microvolts and microvolts / microvolts_per_count(channel),
        )

    shifted = _changed(waveform, leads, moved)
    if leads is not None or not delay:
        return shifted
    zones = [zone.shifted(delay) for zone in waveform.qrs_zones]
    fiducial = None if waveform.fiducial is None else waveform.fiducial + delay
    return shifted.replace(qrs_zones=zones, fiducial=fiducial).window(0, waveform.num_samples)


def _rhythm_and_median(signal: Signal, change: Callable[[Waveform], Waveform]) -> Signal:
    if isinstance(signal, Record):
        return signal.replace(rhythm=change(signal.rhythm), median=signal.median and change(signal.median))
    return change(rhythm_of(signal))


def change_gain(signal: Signal, gain_uv: float) -> Signal:
    """Store the same voltages in counts of another size, each rounded to the nearest."""
    gain_uv = positive(gain_uv, "gain_uv")

    def change(waveform: Waveform) -> Waveform:
        def recounted(row: int) -> Sum:
            channel = waveform.channels[row]
            factor = microvolts_per_count(channel) / gain_uv
            return Sum(channel.replace(gain=gain_uv, unit="uV"), [Term(waveform, row, factor)])

        return _changed(waveform, None, recounted)

    return _rhythm_and_median(signal, change)


def scale(signal: Signal, factor: float) -> Signal:
    """Multiply every ECG voltage, as to mend a calibration. The counts stay as they are."""
    if not finite(factor, "factor"):
        raise EcgError("factor must not be 0")

    def change(waveform: Waveform) -> Waveform:
        channels = list(waveform.channels)
        for row in ecg_rows(waveform):
            channels[row] = channels[row].replace(
                gain=microvolts_per_count(channels[row]) * factor, unit="uV"
            )
        return waveform.replace(channels=channels)

    return _rhythm_and_median(signal, change)
