"""This package filters and resamples signals, and derives and combines leads.

Names load on first use, and only some of them import numba. The examples assume `import ecgc`.
"""

from typing import TYPE_CHECKING

from ecgc._lazy import loader

if TYPE_CHECKING:
    from ecgc.dsp.arithmetic import add, add_lead, change_gain, scale, shift, subtract
    from ecgc.dsp.design import Filter
    from ecgc.dsp.filters import bandpass, highpass, lowpass, notch, remove_baseline
    from ecgc.dsp.lead_sets import (
        derive_limb_leads,
        fifteen_leads,
        lead_set,
        limb_leads,
        select_leads,
        sort_leads,
        twelve_leads,
    )
    from ecgc.dsp.resampling import ResampleStream, resample
    from ecgc.dsp.spans import common_span, simultaneous_leads, trim
    from ecgc.dsp.streams import FilterStream

__all__ = [
    "Filter",
    "FilterStream",
    "ResampleStream",
    "add",
    "add_lead",
    "bandpass",
    "change_gain",
    "common_span",
    "derive_limb_leads",
    "fifteen_leads",
    "highpass",
    "lead_set",
    "limb_leads",
    "lowpass",
    "notch",
    "remove_baseline",
    "resample",
    "scale",
    "select_leads",
    "shift",
    "simultaneous_leads",
    "sort_leads",
    "subtract",
    "trim",
    "twelve_leads",
]

_HOMES = {
    "arithmetic": "add add_lead change_gain scale shift subtract",
    "design": "Filter",
    "filters": "bandpass highpass lowpass notch remove_baseline",
    "lead_sets": "derive_limb_leads fifteen_leads lead_set limb_leads select_leads sort_leads twelve_leads",
    "resampling": "ResampleStream resample",
    "spans": "common_span simultaneous_leads trim",
    "streams": "FilterStream",
}

if not TYPE_CHECKING:
    __getattr__ = loader(__name__, _HOMES)

    def __dir__() -> list[str]:
        return __all__
