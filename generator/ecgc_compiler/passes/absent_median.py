"""This pass settles what is written in the median's fields for a record that has no median.

An optional part that holds nothing else is left out. A rate or gain that must be there gets a value that its
field can hold.
"""

from __future__ import annotations

from ecgc_compiler.diagnostics import Diagnostics
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.arrays import SAMPLE_FORMS
from ecgc_compiler.ir.binding import Affine, Link
from ecgc_compiler.ir.defaults import follows_its_condition
from ecgc_compiler.ir.expressions import Apply, Place, Ref, roots
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.passes.calibration_limits import least_gain_uv, least_rate_hz
from ecgc_compiler.semantics.formulas import constant

_CALIBRATION = ("rate_hz", "gain_uv")


def write_without_median(spec: Spec, diagnostics: Diagnostics) -> None:
    if "median" not in spec.limits:
        return
    written = [link for link in spec.links if not link.read_only]
    stated, has_median = dict(spec.write_conditions), Ref(spec.place("median").child("has_samples"))
    for link in written:
        way, part = link.stored.lineage, link.meaning.keys[-1]
        is_single = link.meaning.root == "median" and part in (*_CALIBRATION, *SAMPLE_FORMS)
        if not is_single or link.stored.root != "tree" or link.secondary:
            continue
        if any("median" in roots(stated.get(place)) for place in way):
            continue  # the spec says itself when it is written
        optional = [place for place in way if place not in stated and _may_be_left_out(place)]
        if own := [place for place in optional if _is_the_medians(place, written)]:
            spec.write_conditions[own[0]] = has_median
        elif part in _CALIBRATION and link.fallback is None and not link.written:
            limits = spec.limits["median"]
            least = constant(least_rate_hz(limits) if part == "rate_hz" else least_gain_uv(limits))
            if part == "gain_uv" or not _holds_zero(link):
                link.written = Apply("if", (has_median, Ref(link.meaning), least), link.meaning.type)


def _may_be_left_out(place: Place) -> bool:
    field = place.source_field
    is_forced = field is None or field.optional or follows_its_condition(field)
    return isinstance(place.declared, ir.Maybe) and not is_forced


def _is_the_medians(place: Place, written: list[Link]) -> bool:
    reasons = (link for link in written if link.stored.startswith(place) and not link.secondary)
    return all(link.meaning.root == "median" for link in reasons)


def _holds_zero(link: Link) -> bool:
    """Say whether the rate of a waveform that is not there, which is 0, can be written as it is."""
    field = link.stored.source_field
    is_linear = all(isinstance(step, Affine) and not (step.add or step.reciprocal) for step in link.steps)
    return is_linear and not (field and field.valid)
