"""This pass infers what the format can hold of each waveform, from the fields that are bound to it."""

from __future__ import annotations

from typing import Any

from ecgc.wire import SignalLimits
from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir.arrays import SAMPLE_FORMS
from ecgc_compiler.ir.binding import Link, Lookup, Pipeline
from ecgc_compiler.ir.expressions import Apply, Const, Name, Place, Ref
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.spec import GROUPS, SIGNALS, SignalSettings, Spec
from ecgc_compiler.passes.calibration_limits import gain_limits, rate_limits
from ecgc_compiler.passes.check_series import names_in_series
from ecgc_compiler.passes.derive_fields import reach
from ecgc_compiler.passes.resolve_types import count_bounds
from ecgc_compiler.passes.sample_limits import (
    block_limits,
    count_limits,
    further_limits,
    is_in_own_unit,
    sample_fields,
    unit_limits,
    with_field_keys,
    with_stored_values,
)

_WITHOUT_A_FIELD = {
    "rate": ", or if it is always the same add 'binding: [{fixed: 500, bind: SIGNAL.rate_hz}]'",
    "gain": ", or if it is always the same give the samples a 'unit' and 'scale'",
}


def infer_limits(spec: Spec, diagnostics: Diagnostics) -> None:
    bound = [name for name in (*SIGNALS, GROUPS) if bound_parts(spec, name) - {"missing"}]
    for name in (*(() if {"rhythm", GROUPS} & set(bound) else ("rhythm",)), *bound, *spec.further):
        with diagnostics.collect():
            settings = spec.signals.get(name) or SignalSettings(spec.meta.at)
            if name in spec.further and GROUPS in bound:
                message = f"'groups' holds every further waveform, so '{name}' would have none"
                raise SpecError(settings.at, message, "use either 'groups' or named signals")
            if settings.empty:
                spec.limits[name] = SignalLimits("none", 0, 0, min_leads=0, max_leads=0)
            elif name == GROUPS and spec.has_whole_groups:
                spec.limits[name] = _whole_limits(settings)
            else:
                spec.limits[name] = _limits(spec, name, settings)


def part_of(place: Place, signal: str) -> str | None:
    """Return which part of this signal, or of one of the groups, a place is in."""
    names = names_in_series(place) or [key for key in place.keys if isinstance(key, str)]
    return names[1] if names[0] == signal and names[1:] else None


def adjusted(pipelines: list[Pipeline], direction: str) -> list[Place]:
    """The places that codecs give new values, on `decode` or on `encode`."""
    calls = [call for pipeline in pipelines for stage in pipeline.stages for call in stage]
    given = [call.arguments.get(name) for call in calls for name in getattr(call.codec, direction).adjusts]
    return [argument.place for argument in given if isinstance(argument, Ref)]


def bound_parts(spec: Spec, signal: str) -> set[str]:
    """The parts of a signal that reading fills in."""
    if signal == GROUPS and spec.has_whole_groups:
        return {"rate_hz", *(spec.signals[GROUPS].holds if GROUPS in spec.signals else ())}
    places = [link.meaning for link in spec.links] + [pipeline.decoded for pipeline in spec.pipelines]
    parts = {
        part for place in places + adjusted(spec.pipelines, "decode") if (part := part_of(place, signal))
    }
    return parts | ({found[1].form} if (found := spec.block_array(signal)) else set())


def _whole_limits(settings: SignalSettings) -> SignalLimits:
    """No field is bound to these signals, so the spec says what they hold. Without a type, any counts do."""
    low, high = count_bounds(settings.type_name or Name("s4", settings.at))
    return SignalLimits(
        "whole",
        low,
        high,
        missing=low if "missing" in settings.holds else None,
        max_leads=settings.max_leads,
        min_samples=max(settings.min_samples, 1),
        max_samples=settings.max_samples,
        shared_gain="gains" not in settings.holds,
        uncalibrated=settings.uncalibrated,
        holds_offsets="offsets" in settings.holds,
        any_unit="units" in settings.holds,
        any_counts=settings.type_name is None,
        short_decimals=settings.short_decimals,
        holds_gaps="gaps" in settings.holds,
    )


def _limits(spec: Spec, name: str, settings: SignalSettings) -> SignalLimits:
    parts = bound_parts(spec, name)
    arrays = sample_fields(spec, name)
    settings = with_field_keys(settings, arrays)
    stated_unit = next((field.samples.unit for field in arrays if field.samples.unit), None)
    in_blocks = spec.block_array(name)
    parts |= {"unit"} if stated_unit else set()
    if "gain" in parts and not (name in spec.further and stated_unit and is_in_own_unit(spec, arrays)):
        suggestion = (
            f"bind '{name}.gain_uv' for a voltage; otherwise give the samples a 'unit' and no 'scale'"
        )
        raise SpecError(settings.at, "'gain' is for a further waveform in a unit of its own", suggestion)
    if in_blocks and in_blocks[1].rate_share:
        parts.add("rate_hz")
    for what, choices, example in (
        ("samples", SAMPLE_FORMS, f"'shape: [rest, num_leads], bind: {name}.frames'"),
        ("rate", ("rate_hz",), f"'unit: Hz, bind: {name}.rate_hz'"),
        ("gain", ("gain_uv", "gains_uv", "gains", "unit"), f"'unit: nV, bind: {name}.gain_uv'"),
    ):
        given = sorted(parts.intersection(choices))
        if given[1:]:
            listed = " and ".join(
                "the samples' own 'unit'" if part == "unit" else f"'{part}'" for part in given
            )
            raise SpecError(settings.at, f"the {name} gets its {what} from both {listed}", "keep one of them")
        if not given:
            otherwise = _WITHOUT_A_FIELD.get(what, "").replace("SIGNAL", name)
            raise SpecError(
                settings.at, f"nothing gives the {name} its {what}", f"give a field {example}{otherwise}"
            )
    links: dict[object, Link] = {}
    for link in sorted(spec.links, key=lambda link: link.read_only):
        if part := part_of(link.meaning, name):
            links.setdefault(part, link)
    form = next(form for form in SAMPLE_FORMS if form in parts)
    limits: dict[str, Any] = {
        "form": form,
        "zero": settings.zero,
        "missing": settings.missing,
        "min_samples": settings.min_samples,
        "max_samples": settings.max_samples,
        "uncalibrated": settings.uncalibrated,
        "shared_gain": "gain_uv" in parts or bool(stated_unit),
        "ragged": form == "rows"
        and "starts" in parts
        and ("stops" in parts or _is_written(spec, links, "starts")),
        "holds_start": "starts" in parts and "start_s" in links,
        "whole_ms": "duration_ms" in links and not links["duration_ms"].read_only,
        "holds_offsets": "offsets" in parts,
        "any_unit": "units" in parts,
        "states_missing": "missing" in links,
        "streams": form == "frames" and form in links and _is_in_bytes(links[form]) and not links[form].steps,
        "length_step": settings.length_step,
    }
    blocks = spec.blocks.get(name)
    field = blocks.field if blocks else links[form].stored.source_field if form in links else None
    if blocks:
        limits |= {
            "block_samples": blocks.samples,
            "fills_blocks": blocks.is_filled and "length" not in links,
        }
    elif in_blocks:
        field = in_blocks[1].field
    elif "length" in links:
        suggestion = "for a single array, use the field in its 'shape', or give it 'derive: len(samples)'"
        raise SpecError(links["length"].at, f"'{name}.length' is for samples in blocks", suggestion)
    limits |= count_limits(name, settings, field, form)
    limits |= (
        _sizes(form, links, settings, field, in_blocks[0].items if in_blocks else None)
        | gain_limits(links.get("gain_uv") or links.get("gains_uv") or links.get("gain"))
        | rate_limits(links.get("rate_hz"))
        | unit_limits(spec, name, arrays, has_gain="gain" in parts)
    )
    limits |= _keyed_leads(spec, name, limits)
    limits |= block_limits(*in_blocks, limits, states_length="length" in links) if in_blocks else {}
    limits |= further_limits(spec, name, links.get("label"), limits) if name in spec.further else {}
    return with_stored_values(SignalLimits(**limits), field)


def _is_in_bytes(link: Link) -> bool:
    return not (link.stored.source_field and link.stored.source_field.part)


def _is_written(spec: Spec, links: dict[object, Link], part: str) -> bool:
    """Say whether a document writes this part. Its rows, unlike those of a layout, may differ in length."""
    return bool(spec.document) and part in links and not links[part].read_only


def _sizes(
    form: str,
    links: dict[object, Link],
    settings: SignalSettings,
    samples: Field | None,
    blocks: Place | None,
) -> dict[str, Any]:
    found: dict[str, Any] = {}
    leads = links.get("leads")
    if leads and isinstance(leads.source, Apply) and leads.source.operator == "list":
        found["fixed_leads"] = tuple(lead.value for lead in leads.source.operands if isinstance(lead, Const))
        if set(found["fixed_leads"]) == {"Unknown"}:  # so many leads, whichever they are
            found = dict.fromkeys(("min_leads", "max_leads"), len(found["fixed_leads"]))
    lists = [
        axis.source_field
        for link in links.values()
        if "qrs_zones" not in link.meaning.keys
        for axis in link.stored.axes
        if axis != blocks
    ]
    counts = [reach(field.count_formula) for field in lists if field]
    if samples and samples.shape and len(samples.shape) == 2 and form != "rows":
        lead_axis, time_axis = samples.shape if form == "matrix" else samples.shape[::-1]
        counts.append(reach(lead_axis))
        if form in links and (lengths := reach(time_axis)):
            found["min_samples"] = max(lengths[0], settings.min_samples)
            found["max_samples"] = min(lengths[1], settings.max_samples or lengths[1])
    if known := [count for count in counts if count]:
        found["min_leads"] = max(1, *(least for least, _ in known))
        found["max_leads"] = min(most for _, most in known)
    return found


def _keyed_leads(spec: Spec, name: str, limits: dict[str, Any]) -> dict[str, Any]:
    """Where the key of a tag names its lead, only those leads can be written, and none can be empty."""
    written = [link for link in spec.links if part_of(link.meaning, name) == "leads" and not link.read_only]
    keyed = [link for link in written if link.stored.source_field and link.stored.source_field.is_key]
    if keyed[1:]:
        suggestion = "list all the keys in one enum, or bind all but one member with 'read_only: true'"
        raise SpecError(keyed[1].at, f"two members would each hold every lead of the {name}", suggestion)
    tables = [step.enum for link in keyed for step in link.steps if isinstance(step, Lookup)]
    if not tables:
        return {}
    choices = tuple(dict.fromkeys(map(str, tables[0].meanings.values())))
    most = min(limits.get("max_leads") or len(choices), len(choices))
    return {"lead_choices": choices, "max_leads": most, "min_samples": max(limits["min_samples"], 1)}
