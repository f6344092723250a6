"""This module selects and orders leads, and derives limb leads by Einthoven's and Goldberger's equations."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import combinations
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ecgc.dsp.checks import LeadChoice, as_signal, rows_of
from ecgc.dsp.counts import rhythm_of
from ecgc.dsp.gaps import Floats
from ecgc.dsp.sums import Sum, summed, unchanged_lead, weighted
from ecgc.model import EcgError, Lead, Record, Waveform
from ecgc.model.record import with_median

Signal = TypeVar("Signal", Record, Waveform)
LeadSet = Literal["eight", "twelve", "fifteen_right", "fifteen_posterior"]

# Each limb lead in terms of I and II.
LIMBS = {"I": (1, 0), "II": (0, 1), "III": (-1, 1), "aVR": (-0.5, -0.5), "aVL": (1, -0.5), "aVF": (-0.5, 1)}
_FROM_THREE = {"aVR": {"I": -0.5, "II": -0.5}, "aVL": {"I": 0.5, "III": -0.5}, "aVF": {"II": 0.5, "III": 0.5}}
CHEST = ("V1", "V2", "V3", "V4", "V5", "V6")
TWELVE = (*LIMBS, *CHEST)
EIGHT = ("I", "II", *CHEST)
_SETS: dict[LeadSet, tuple[str, ...]] = {
    "fifteen_right": (*TWELVE, "V3R", "V4R", "V7"),
    "fifteen_posterior": (*TWELVE, "V7", "V8", "V9"),
    "twelve": TWELVE,
    "eight": EIGHT,
}


def _limb_weights(lead: str, present: Collection[str]) -> Mapping[str, float] | None:
    """The weights of the recorded leads that make a limb lead."""
    limbs = [name for name in LIMBS if name in present]
    if lead not in LIMBS or len(limbs) < 2:
        return None
    if lead in _FROM_THREE and limbs[:3] == ["I", "II", "III"]:
        return _FROM_THREE[lead]
    (a, b), (c, d), (x, y) = LIMBS[limbs[0]], LIMBS[limbs[1]], LIMBS[lead]
    return {limbs[0]: (x * d - y * c) / (a * d - b * c), limbs[1]: (y * a - x * b) / (a * d - b * c)}


def _limbs_recorded_together(waveform: Waveform) -> Sequence[str]:
    """Return the limb leads to derive others from. If they were recorded in turn, take those of one turn."""
    rows = {lead: waveform.leads.index(Lead(lead)) for lead in LIMBS if lead in waveform.leads}
    if waveform.missing is None or len(rows) < 3 or waveform._samples.is_long:
        return list(rows)
    known = {lead: waveform.digital[row] != waveform.missing for lead, row in rows.items()}
    shared = {pair: int((known[pair[0]] & known[pair[1]]).sum()) for pair in combinations(rows, 2)}
    usual = list(combinations(list(rows)[:3] if {"I", "II", "III"} <= rows.keys() else list(rows)[:2], 2))
    best = max(shared, key=shared.__getitem__)
    return list(rows) if 2 * min(shared[pair] for pair in usual) >= shared[best] else best


def is_available(lead: str, present: Collection[str]) -> bool:
    return lead in present or _limb_weights(lead, present) is not None


def limb_leads(leads: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    """Return all six limb leads by name, derived from arrays of any two or more.

    Args:
        leads: Arrays of one length and unit, by the names of their leads. The results are in that unit.

    Example:
        >>> one, two = ecgc.datasets.simulate().rhythm.microvolts()[:2]
        >>> bool((ecgc.dsp.limb_leads({"I": one, "II": two})["III"] == two - one).all())
        True
    """
    given = {Lead(name): as_signal(values).astype(np.float64) for name, values in leads.items()}
    known = {name: given[Lead(name)] for name in LIMBS if name in given}
    if len(known) < 2 or len({values.shape for values in known.values()}) > 1:
        raise EcgError(f"this needs two or more of {', '.join(LIMBS)}, of one length")
    recipes = {name: {name: 1.0} if name in known else _limb_weights(name, known) or {} for name in LIMBS}
    return {
        name: np.sum([w * known[lead] for lead, w in recipe.items()], 0) for name, recipe in recipes.items()
    }


def _picked(waveform: Waveform, wanted: Sequence[str | int]) -> Waveform:
    """Rows by number, and derived leads by name."""
    rows = [item for item in wanted if isinstance(item, int)]
    if len(rows) == len(wanted):
        return waveform.replace(
            digital=waveform._samples.rows(rows), channels=[waveform.channels[r] for r in rows]
        )

    def derived(lead: str) -> Sum:
        recipe = _limb_weights(lead, _limbs_recorded_together(waveform)) or {}
        parts = {(0, waveform.leads.index(Lead(name))): weight for name, weight in recipe.items()}
        return weighted(lead, parts, [waveform])

    return summed(
        waveform, [unchanged_lead(waveform, w) if isinstance(w, int) else derived(w) for w in wanted]
    )


def _row_or_name(lead: str | int, leads: Sequence[str]) -> str | int:
    if isinstance(lead, str) and Lead(lead) not in leads and _limb_weights(Lead(lead), leads):
        return Lead(lead)
    return rows_of(leads, lead)[0]


def _rearranged(signal: Signal, choose: Callable[[Sequence[Lead]], Sequence[str | int]]) -> Signal:
    old = rhythm_of(signal)
    rhythm = _picked(old, [_row_or_name(lead, old.leads) for lead in choose(old.leads)])
    return rhythm if isinstance(signal, Waveform) else _with_rhythm(signal, rhythm)


def _with_rhythm(record: Record, rhythm: Waveform) -> Record:
    """The median takes the rhythm's new leads, as far as it has or can derive them."""
    median, gone = record.median, set(record.rhythm.leads) - set(rhythm.leads)
    if median is not None:
        names = [*rhythm.leads, *(lead for lead in median.leads if not gone and lead not in rhythm.leads)]
        wanted = [_row_or_name(lead, median.leads) for lead in names if is_available(lead, median.leads)]
        median = _picked(median, wanted) if wanted else None
    kept = [measured for measured in record.measurements.leads if measured.lead not in gone]
    return with_median(record, median).replace(
        rhythm=rhythm, measurements=record.measurements.replace(leads=kept)
    )


def select_leads(signal: Signal, leads: LeadChoice) -> Signal:
    """Return the signal with only these leads, in this order. An absent limb lead is derived.

    Args:
        signal: A Record or a Waveform.
        leads: A name or a row number, or several.

    Example:
        >>> ecgc.dsp.select_leads(ecgc.datasets.simulate(), ["V5", "II"]).rhythm.leads
        ['V5', 'II']
    """
    chosen = [leads] if isinstance(leads, str | int) else list(leads)
    if not chosen:
        raise EcgError("no lead is chosen")
    return _rearranged(signal, lambda _: chosen)


def sort_leads(signal: Signal, by: Literal["standard", "code"] = "standard") -> Signal:
    """Return the signal with its leads sorted. Leads that the order does not know follow as they were.

    Args:
        signal: A Record or a Waveform.
        by: `standard` for the order on ECG paper, or `code` for that of the SCP-ECG lead codes.

    Example:
        >>> ecgc.dsp.sort_leads(ecgc.datasets.simulate(), by="code").rhythm.leads[:4]
        ['I', 'II', 'V1', 'V2']
    """
    if by not in ("standard", "code"):
        raise EcgError(f"leads are sorted by 'standard' or by 'code', not by {by!r}")
    order = [*_SETS["fifteen_right"], "V8", "V9"]

    def rank(lead: Lead) -> int:
        if by == "code":
            return lead.code or 1000
        return order.index(lead) if lead in order else 1000

    return _rearranged(signal, lambda leads: sorted(range(len(leads)), key=lambda row: rank(leads[row])))


def derive_limb_leads(signal: Signal) -> Signal:
    """Return the signal with the six limb leads first, deriving the absent ones. Other leads are kept.

    Args:
        signal: A Record or a Waveform with at least two limb leads.

    Example:
        >>> two = ecgc.dsp.select_leads(ecgc.datasets.simulate().rhythm, ["I", "II"])
        >>> ecgc.dsp.derive_limb_leads(two).leads
        ['I', 'II', 'III', 'aVR', 'aVL', 'aVF']
    """
    _require(signal, tuple(LIMBS), "the limb leads")

    def choose(leads: Sequence[Lead]) -> list[str | int]:
        return [*LIMBS, *(n for n, lead in enumerate(leads) if lead not in LIMBS or lead in leads[:n])]

    return _rearranged(signal, choose)


def lead_set(signal: Record | Waveform) -> LeadSet | None:
    """Return the largest standard set of which every lead is stored, in whatever order.

    Args:
        signal: A Record or a Waveform.

    Returns:
        `eight`, `twelve`, `fifteen_right`, `fifteen_posterior` or None.

    Example:
        >>> ecgc.dsp.lead_set(ecgc.datasets.simulate())
        'twelve'
    """
    present = set(rhythm_of(signal).leads)
    return next((name for name, leads in _SETS.items() if present.issuperset(leads)), None)


def twelve_leads(signal: Signal) -> Signal:
    """Return the signal with I, II, III, aVR, aVL, aVF and V1 to V6, deriving absent limb leads.

    Args:
        signal: A Record or a Waveform with V1 to V6 and at least two limb leads.

    Example:
        >>> eight = ecgc.dsp.select_leads(ecgc.datasets.simulate(), "I II V1 V2 V3 V4 V5 V6".split())
        >>> len(ecgc.dsp.twelve_leads(eight).rhythm.leads)
        12
    """
    _require(signal, TWELVE, "twelve leads")
    return select_leads(signal, TWELVE)


def fifteen_leads(signal: Signal) -> Signal:
    """Return the signal with the twelve leads and V3R, V4R and V7, or else with V7, V8 and V9.

    Args:
        signal: A Record or a Waveform with those leads. Absent limb leads are derived.

    Example:
        >>> rhythm = ecgc.datasets.simulate().rhythm
        >>> for name in ("V9", "V8", "V7"):  # these stand in for recorded leads
        ...     rhythm = ecgc.dsp.add_lead(rhythm, name, {"V6": 0.5})
        >>> ecgc.dsp.fifteen_leads(rhythm).leads[-4:]
        ['V6', 'V7', 'V8', 'V9']
    """
    present = set(rhythm_of(signal).leads)
    leads = max(
        _SETS["fifteen_right"], _SETS["fifteen_posterior"], key=lambda s: len(present.intersection(s))
    )
    _require(signal, leads, "fifteen leads")
    return select_leads(signal, leads)


def _require(signal: Record | Waveform, leads: Sequence[str], what: str) -> None:
    present = rhythm_of(signal).leads
    if absent := [lead for lead in leads if not is_available(lead, present)]:
        hint = "; limb leads can be derived from any two of them" if absent[0] in LIMBS else ""
        raise EcgError(
            f"cannot make {what} of {', '.join(present) or 'none'}: it lacks {', '.join(absent)}{hint}"
        )
