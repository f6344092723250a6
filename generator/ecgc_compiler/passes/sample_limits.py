"""This module infers the counts that a signal can hold, from the type and the keys of its samples' field."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ecgc.wire import ArrayType, SignalLimits
from ecgc_compiler.diagnostics import SpecError, unknown
from ecgc_compiler.ir.arrays import SAMPLE_FORMS
from ecgc_compiler.ir.binding import Link
from ecgc_compiler.ir.blocks import BlockArray, BlockSet
from ecgc_compiler.ir.expressions import Const
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import SignalSettings, Spec
from ecgc_compiler.passes.check_series import names_in_series
from ecgc_compiler.passes.resolve_arrays import widest_type
from ecgc_compiler.passes.resolve_types import count_bounds

_SHORT_COUNTS = (1 << 15) - 1
"""Counts up to this, times a gain of a few digits, keep all their digits in an f4."""


def sample_fields(spec: Spec, name: str) -> list[Field]:
    """Return the arrays that are bound to the samples of a signal, with the one that is written first."""
    links = sorted(spec.links, key=lambda link: link.read_only)
    bound = [
        link.stored.source_field
        for link in links
        if name in (link.meaning.root, *names_in_series(link.meaning)[:1])
        and set(link.meaning.keys) & set(SAMPLE_FORMS)
    ]
    bound += [spec.blocks[name].field] if name in spec.blocks else []
    bound += [found[1].field] if (found := spec.block_array(name)) else []
    return list(dict.fromkeys(field for field in bound if field and field.shape))


def _marker(field: Field) -> int | None:
    """Return the count for a missing sample. Floats and words become NaN instead."""
    markers = () if field.kind == "float" else field.samples.missing
    if markers[1:] or not all(isinstance(marker, int) for marker in markers):
        raise SpecError(
            field.at, f"'{field.id}' can have one whole number for a missing sample", "give just one"
        )
    return int(markers[0]) if markers else None


def with_field_keys(settings: SignalSettings, arrays: list[Field]) -> SignalSettings:
    """Add the `zero` and `missing` that the fields state."""
    for field in arrays:
        for key, value in (("zero", field.samples.zero), ("missing", _marker(field))):
            stated = getattr(settings, key)
            if value is not None and stated not in (value, 0 if key == "zero" else None):
                message = f"'{key}' is {value} for '{field.id}', but {stated} elsewhere for the same signal"
                raise SpecError(field.at, message, "state it once")
            changes: dict[str, Any] = {} if value is None else {key: value}
            settings = replace(settings, **changes)
    return settings


def _written_type(field: Field) -> ArrayType | None:
    if field.coding:
        return widest_type(field, field.coding)
    number = field.number
    return ArrayType(f"{number.letter}{number.size}") if number and field.shape else None


def count_limits(name: str, settings: SignalSettings, field: Field | None, form: str) -> dict[str, Any]:
    """Return the range of the counts, and what else follows from their type."""
    if field and not settings.type_name:
        _check_dimensions(field, form)
    kind = _written_type(field) if field else None
    if not (kind or settings.type_name):
        suggestion = f"add 'signals: {{{name}: {{type: s2}}}}'"
        raise SpecError(settings.at, f"nothing says how large the samples of the {name} can be", suggestion)
    low, high = count_bounds(settings.type_name) if settings.type_name else kind.bounds if kind else (0, 0)
    missing = settings.missing
    if field and (marker := _marker(field)) is not None and low <= marker <= high:
        low, high = (marker, high) if marker <= settings.zero else (low, marker)
    if not low + 1 < settings.zero < high - 1:
        suggestion = (
            f"say which count is 0 V, like 'zero: {(low + high + 1) // 2}' on the field or under 'signals'"
        )
        raise SpecError(
            field.at if field else settings.at,
            "these samples could not hold voltages of both signs",
            suggestion,
        )
    if missing not in (None, low, high):
        raise SpecError(
            settings.at, "the count for a missing sample would also be a voltage", f"use {low} or {high}"
        )
    found: dict[str, Any] = {"low": low, "high": high}
    if field and kind and kind.is_float:
        if missing is not None:
            suggestion = f"put 'missing' on '{field.id}', or rely on NaN"
            raise SpecError(
                settings.at, "samples that are floats have no count for a missing one", suggestion
            )
        found |= {
            "floats": f"f{kind.dtype.itemsize}",
            "missing": low if kind.coding or kind.missing else None,
        }
    if field and field.coding and len(types := field.coding.written_types) > 1:
        found["sample_types"] = tuple((each.name, *each.bounds) for each in types)
    if field and kind and None in (field.shape or ()) and kind.filled_count > 1:
        leads = math.prod(fixed(length) or 1 for length in field.shape or ())
        found["length_step"] = math.lcm(
            settings.length_step, kind.filled_count // math.gcd(kind.filled_count, leads)
        )
    return found


def _check_dimensions(field: Field, form: str) -> None:
    shape = field.shape or ()
    is_one_lead = len(shape) == 1 and (form == "rows" or field.part)
    is_of_leads = len(shape) == 2 and (form != "rows" or (field.part and fixed(shape[1]) in (None, 1)))
    if not (field.kind in ("int", "float") and (is_one_lead or is_of_leads)):
        suggestion = (
            "use a type of numbers with a shape like [rest, num_leads] or [rest, 1]; for rows, [count]"
        )
        raise SpecError(field.at, "samples are numbers in two dimensions", suggestion)


def _voltages(spec: Spec) -> dict[str, Fraction]:
    return {name: each.size for name, each in spec.units.items() if each.dimension == "voltage"}


def is_in_own_unit(spec: Spec, arrays: list[Field]) -> bool:
    """Say whether the samples state a unit that is no voltage, and leave the gain open."""
    keys = arrays[0].samples
    return keys.unit is not None and keys.unit.text not in _voltages(spec) and not keys.scale


def unit_limits(spec: Spec, name: str, arrays: list[Field], *, has_gain: bool) -> dict[str, Any]:
    """Return the gain that the samples' own `unit` and `scale` state."""
    stated = {(keys.unit and keys.unit.text, keys.scale) for keys in (field.samples for field in arrays)}
    if len(stated) > 1:
        message = "the arrays of one signal differ in their 'unit' or 'scale'"
        raise SpecError(arrays[-1].at, message, "give them the same")
    unit, scale = (arrays[0].samples.unit, arrays[0].samples.scale or 1) if arrays else (None, 1)
    if unit is None:
        return {}
    voltages = _voltages(spec)
    if unit.text not in voltages and name in spec.further:
        return {"unit": unit.text} | ({} if has_gain else {"fixed_gain_uv": float(scale)})
    if unit.text not in voltages:
        raise unknown(unit.at, "unit of voltage", unit.text, voltages)
    return {"unit": "uV", "fixed_gain_uv": float(voltages[unit.text] * scale)}


def with_stored_values(limits: SignalLimits, field: Field | None) -> SignalLimits:
    """Where the gain is fixed, floats hold the voltages themselves, and so any counts fit."""
    gain = limits.fixed_gain_uv or next(iter(limits.gain_choices_uv), None)
    kind = _written_type(field) if field else None
    if not (gain and kind and kind.is_float and kind.name != "integers"):
        return limits
    low, high = limits.zero - _SHORT_COUNTS, limits.zero + _SHORT_COUNTS
    missing = None if limits.missing is None else low
    return limits._replace(any_counts=True, fixed_gain_uv=gain, low=low, high=high, missing=missing)


def block_limits(
    blocks: BlockSet, array: BlockArray, found: dict[str, Any], *, states_length: bool
) -> dict[str, Any]:
    """Return what follows from the blocks that a signal lies in. `found` has its other limits."""
    main, count = blocks.arrays[0], fixed(blocks.list_field.count_formula)
    is_cut = states_length or "length" in blocks.counters or array is not main
    limits: dict[str, Any] = {
        "in_blocks": True,
        "block_samples": array.samples[0] if array.samples else 0,
        "fills_blocks": array.is_fixed and not is_cut,
        "holds_gaps": blocks.has_counter,
        "rate_share": float(array.rate_share or 0),
    }
    if array.samples[1:]:
        most = min(found.get("max_leads") or len(array.samples), len(array.samples))
        limits |= {"max_leads": most, "block_samples_by_leads": array.samples[:most]}
    if array.frame_samples > 1 and not (array.is_fixed or is_cut):
        limits["length_step"] = math.lcm(found["length_step"], array.frame_samples)
    if count and array is main and len(array.samples) == 1:
        limits |= {"min_samples": (count - 1) * array.samples[0] + 1, "max_samples": count * array.samples[0]}
    return limits


def further_limits(spec: Spec, name: str, label: Link | None, found: dict[str, Any]) -> dict[str, Any]:
    """Return the label of a signal that the spec names, having checked that it can be told from others."""
    at, leads = spec.signals[name].at, found.get("fixed_leads")
    if leads and not found.get("min_leads", 1) <= len(leads) <= (found.get("max_leads") or len(leads)):
        suggestion = f"give its array a shape like [1, {len(leads)}], which is samples x leads"
        raise SpecError(at, f"the {name} has {len(leads)} leads, which its array cannot hold", suggestion)
    stated = label.source.value if label and isinstance(label.source, Const) else None
    return {"label": str(stated or name.replace("_", " "))}
