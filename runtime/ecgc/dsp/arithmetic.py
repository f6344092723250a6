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
    """Return the sum of two waveforms of one rate and length, lead by lead.

    Args:
        one: The waveform whose leads the result has.
        other: The waveform to add: its lead of each name, or its only lead to all.

    Example:
        >>> rhythm = ecgc.datasets.simulate().rhythm
        >>> bool((ecgc.dsp.add(rhythm, rhythm).microvolts() == 2 * rhythm.microvolts()).all())
        True
    """
    return _lead_by_lead(one, other, 1)


def subtract(one: Waveform, other: Waveform) -> Waveform:
    """Return the difference of two waveforms of one rate and length, lead by lead.

    Args:
        one: The waveform whose leads the result has.
        other: The waveform to subtract: its lead of each name, or its only lead from all.

    Example:
        >>> rhythm = ecgc.datasets.simulate().rhythm
        >>> float(abs(ecgc.dsp.subtract(rhythm, rhythm).microvolts()).max())
        0.0
    """
    return _lead_by_lead(one, other, -1)


def add_lead(waveform: Waveform, lead: str, weights: Mapping[str, float]) -> Waveform:
    """Return the waveform with one more lead, which is a weighted sum of the others.

    Args:
        waveform: The waveform to extend.
        lead: The name of the new lead.
        weights: The factor of each lead in the sum, by its name.

    Example:
        >>> ecgc.dsp.add_lead(ecgc.datasets.simulate().rhythm, "A1", {"V1": 1, "V6": -1}).leads[-2:]
        ['V6', 'A1']
    """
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
    """Return the waveform with leads moved in time or level. Samples that they leave behind are missing.

    Args:
        waveform: The waveform to change.
        time_s: The seconds by which to move them later, rounded to the nearest sample.
        microvolts: The microvolts by which to raise them, rounded to the nearest count.
        leads: The leads to move, by name or row number. By default they are all the ECG leads.

    Example:
        >>> ecgc.dsp.shift(ecgc.datasets.simulate().rhythm, time_s=0.1, leads="I").spans[:2]
        [(50, 5000), (0, 5000)]
    """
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
    """Return the same voltages in counts of another size, each rounded to the nearest count.

    Args:
        signal: A Record or a Waveform.
        gain_uv: The new size of a count, in microvolts.

    Example:
        >>> ecgc.dsp.change_gain(ecgc.datasets.simulate(), 5).rhythm.channels[0].gain_uv
        5.0
    """
    gain_uv = positive(gain_uv, "gain_uv")

    def change(waveform: Waveform) -> Waveform:
        def recounted(row: int) -> Sum:
            channel = waveform.channels[row]
            factor = microvolts_per_count(channel) / gain_uv
            return Sum(channel.replace(gain=gain_uv, unit="uV"), [Term(waveform, row, factor)])

        return _changed(waveform, None, recounted)

    return _rhythm_and_median(signal, change)


def scale(signal: Signal, factor: float) -> Signal:
    """Return the signal with every ECG voltage multiplied, as to correct a calibration. The counts stay.

    Args:
        signal: A Record or a Waveform.
        factor: The number to multiply by, which must not be 0.

    Example:
        >>> ecgc.dsp.scale(ecgc.datasets.simulate(), 2).rhythm.channels[0].gain_uv  # it was 2.5
        5.0
    """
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
