"""This module checks the results of `measure` against fourteen textbook rules for a normal ECG."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ecgc.analysis.measurement import Measured
from ecgc.dsp.lead_sets import CHEST, TWELVE
from ecgc.model import LeadMeasurements

# In III, aVR and V1 a Q or QS is normal, and aVR mirrors the others' ST.
_Q_LEADS = tuple(lead for lead in TWELVE if lead not in ("III", "aVR", "V1"))
_ST_LEADS = tuple(lead for lead in TWELVE if lead != "aVR")
# From V1 to V4 a T that opposes the complex is normal.
_T_LEADS = ("I", "II", "aVL", "aVF", "V5", "V6")
_MIN_Q_UV, _MIN_R_UV, _BORDERLINE_PERCENT = 100, 20, 25
_CLEAR_T_UV, _CLEAR_QRS_UV = 50, 200


@dataclass(frozen=True)
class Rule:
    number: int
    title: str
    limit: float
    unit: str
    passed: bool | None = None
    """None where its inputs are missing."""
    value: float | None = None
    leads: tuple[str, ...] = ()
    """Those that break it, or else the one that gave the value. An interval names none."""
    note: str | None = None


class _Leads:
    def __init__(self, measured: Measured, unusable: Collection[str]) -> None:
        self._of = {str(lead.lead): lead for lead in measured.leads if lead.lead not in unusable}
        self._why = measured.reasons.get("amplitudes")

    def values(
        self, names: Sequence[str], take: Callable[[LeadMeasurements], float | None]
    ) -> dict[str, float]:
        taken = {name: take(self._of[name]) for name in names if name in self._of}
        return {name: value for name, value in taken.items() if value is not None}

    def lack(self, names: Sequence[str], values: Collection[str]) -> str | None:
        if self._why and not values:
            return self._why
        absent = [name for name in names if name not in values]
        return f"not measured in {', '.join(absent)}" if absent else None

    def each_within(
        self,
        rule: Rule,
        names: Sequence[str],
        take: Callable[[LeadMeasurements], float | None],
        limits: Mapping[str, float] | None = None,
    ) -> Rule:
        """It is broken wherever a value reaches its limit."""
        values = self.values(names, take)
        rule = replace(rule, note=self.lack(names, values))
        if not values:
            return rule
        limit = dict.fromkeys(values, rule.limit) | dict(limits or {})
        worst = max(values, key=lambda name: values[name] - limit[name])
        broken = tuple(name for name, value in values.items() if value >= limit[name])
        return replace(
            rule, passed=not broken, value=values[worst], limit=limit[worst], leads=broken or (worst,)
        )


def rules_of(
    measured: Measured, unusable: Collection[str], age_years: float | None, sex: str | None
) -> tuple[Rule, ...]:
    def interval(number: int, title: str, name: str, side: str, limit: int) -> Rule:
        rule, value = (
            Rule(number, f"{title} at {side} {limit / 1000:g} s", limit, "ms"),
            getattr(measured, name),
        )
        if value is None:
            return replace(rule, note=measured.reasons.get(name))
        return replace(rule, value=value, passed=value >= limit if side == "least" else value <= limit)

    leads = _Leads(measured, unusable)
    # The fourth universal definition of myocardial infarction: Thygesen et al., Circulation 138:e618 (2018).
    in_v2_v3 = 150 if sex == "female" else 250 if sex == "male" and 0 < (age_years or 0) < 40 else 200
    return (
        interval(1, "RR", "rr_ms", "least", 600),
        interval(2, "RR", "rr_ms", "most", 1200),
        interval(3, "PR", "pr_ms", "least", 120),
        interval(4, "PR", "pr_ms", "most", 220),
        interval(5, "QRS", "qrs_ms", "most", 120),
        leads.each_within(
            Rule(6, "Q shorter than 0.03 s", 30, "ms"), _Q_LEADS, lambda lead: lead.q_duration_ms
        ),
        _q_depth(leads),
        _r_progression(leads),
        _r_in_v1(leads),
        interval(10, "QTc", "qtc_ms", "most", 470),
        leads.each_within(Rule(11, "ST depression under 0.05 mV", 50, "uV"), _ST_LEADS, _depression),
        _lateral_depression(leads),
        leads.each_within(
            Rule(13, "No ST elevation", 100, "uV"),
            _ST_LEADS,
            lambda lead: lead.j_amplitude_uv and max(lead.j_amplitude_uv, 0),
            {"V2": in_v2_v3, "V3": in_v2_v3},
        ),
        _t_sign(leads),
    )


def _r(lead: LeadMeasurements) -> float | None:
    return None if lead.r_amplitude_uv is None else max(lead.r_amplitude_uv, lead.r2_amplitude_uv or 0)


def _s(lead: LeadMeasurements) -> float:
    return -min(lead.q_amplitude_uv or 0, lead.s_amplitude_uv or 0, lead.s2_amplitude_uv or 0)


def _depression(lead: LeadMeasurements) -> float | None:
    return lead.st_j60_uv and max(-lead.st_j60_uv, 0)


def _q_depth(leads: _Leads) -> Rule:
    def percent(lead: LeadMeasurements) -> float | None:
        if lead.q_amplitude_uv is None:
            return None
        depth = -lead.q_amplitude_uv
        return round(100 * depth / max(_r(lead) or 0, _MIN_R_UV)) if depth >= _MIN_Q_UV else 0

    rule = leads.each_within(Rule(7, "Q depth under 25-33% of R", 33, "%"), _Q_LEADS, percent)
    is_borderline = rule.passed and (rule.value or 0) >= _BORDERLINE_PERCENT
    return replace(rule, note="; ".join(filter(None, ("borderline", rule.note)))) if is_borderline else rule


def _r_progression(leads: _Leads) -> Rule:
    """Its value is the largest step in the wrong direction."""
    rule, heights = Rule(8, "R grows from V1 to V5 and falls to V6", 0, "uV"), leads.values(CHEST, _r)
    if lack := leads.lack(CHEST, heights):
        return replace(rule, note=lack)
    wrong = {b: heights[a] - heights[b] for a, b in pairwise(CHEST[:5])} | {
        "V6": heights["V6"] - heights["V5"]
    }
    broken = tuple(lead for lead, step in wrong.items() if step > 0)
    note = "R peaks in V4, which is common in health" if broken == ("V5",) else None
    return replace(rule, passed=not broken, value=max(0, *wrong.values()), leads=broken or CHEST, note=note)


def _r_in_v1(leads: _Leads) -> Rule:
    rule, heights = Rule(9, "R in V1 at most 0.5 mV where S is smaller", 500, "uV"), leads.values(["V1"], _r)
    if not heights:
        return replace(rule, note=leads.lack(["V1"], heights))
    r, s = heights["V1"], leads.values(["V1"], _s)["V1"]
    note = f"S is {s:g} uV, and no smaller" if s >= r > rule.limit else None
    return replace(rule, passed=r <= rule.limit or s >= r, value=r, leads=("V1",), note=note)


def _lateral_depression(leads: _Leads) -> Rule:
    """Its value is the least of the three."""
    rule, names = Rule(12, "No ST depression in all of V4, V5 and V6", 50, "uV"), CHEST[3:]
    depths = leads.values(names, _depression)
    if lack := leads.lack(names, depths):
        return replace(rule, note=lack)
    return replace(rule, passed=min(depths.values()) < rule.limit, value=min(depths.values()), leads=names)


def _t_sign(leads: _Leads) -> Rule:
    def opposes(lead: LeadMeasurements) -> bool | None:
        if (r := _r(lead)) is None or lead.t_positive_uv is None or lead.t_negative_uv is None:
            return None
        qrs, t = r - _s(lead), lead.t_positive_uv + lead.t_negative_uv
        return abs(qrs) >= _CLEAR_QRS_UV and abs(t) >= _CLEAR_T_UV and qrs * t < 0

    opposed = leads.values(_T_LEADS, opposes)
    rule = Rule(14, "T has the sign of the QRS", 0, "leads", note=leads.lack(_T_LEADS, opposed))
    broken = tuple(lead for lead, is_opposed in opposed.items() if is_opposed)
    return (
        replace(rule, passed=not broken, value=len(broken), leads=broken or tuple(opposed))
        if opposed
        else rule
    )
