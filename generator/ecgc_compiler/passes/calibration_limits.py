"""This module infers the gains and rates that a format can hold, from the fields that are bound to them."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ecgc.wire import SignalLimits
from ecgc.wire.binding.values import MAX_EXACT_INTEGER
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Call, Link, Lookup
from ecgc_compiler.passes.link_scales import folded


def gain_limits(link: Link | None) -> dict[str, Any]:
    if link is None:
        return {}
    if fixed := fixed_value(link):
        return {"fixed_gain_uv": fixed}
    if choices := _choices(link):
        return {"gain_choices_uv": choices}
    if not (steps := _steps(link)):
        return {"gain_step_uv": 1.0} if _comes_out_whole(link) else {}
    affine = _affine(link)
    size = {"gain_span_uv" if affine.reciprocal else "gain_step_uv": float(affine.factor)}
    return {**size, "min_gain_steps": steps[0], "max_gain_steps": steps[-1]}


def rate_limits(link: Link | None) -> dict[str, Any]:
    if link is None:
        return {}
    if fixed := fixed_value(link):
        return {"fixed_rate_hz": fixed}
    if choices := _choices(link):
        return {"rate_choices_hz": choices}
    if not (steps := _steps(link)):
        return {"rate_step_hz": 1.0} if _comes_out_whole(link) else {}
    affine = _affine(link)
    name, size = (
        ("interval_step_s", 1 / affine.factor) if affine.reciprocal else ("rate_step_hz", affine.factor)
    )
    return {name: float(size), "min_rate_steps": steps[0], "max_rate_steps": steps[-1]}


def least_gain_uv(limits: SignalLimits) -> float:
    """Return the gain for which the least is stored."""
    if limits.gain_span_uv:
        return limits.gain_span_uv / limits.min_gain_steps
    if limits.gain_step_uv:
        return limits.min_gain_steps / (1 / limits.gain_step_uv)
    return next(iter(limits.gain_choices_uv), 1.0)


def least_rate_hz(limits: SignalLimits) -> float:
    """Return the rate for which the least is stored."""
    if limits.interval_step_s:
        return 1 / limits.interval_step_s / limits.min_rate_steps
    if limits.rate_step_hz:
        return limits.min_rate_steps * limits.rate_step_hz
    return next(iter(limits.rate_choices_hz), 1.0)


def _affine(link: Link) -> Affine:
    return next((step for step in link.steps if isinstance(step, Affine)), Affine(0, Fraction(1)))


def fixed_value(link: Link) -> float | None:
    value = folded(link.source)
    return None if value is None else _meant(_affine(link), value)


def _meant(affine: Affine, value: float | Fraction) -> float:
    stored = Fraction(value) + affine.add
    return float(affine.factor / stored if affine.reciprocal and stored else affine.factor * stored)


def _choices(link: Link) -> tuple[float, ...]:
    """The values of a gain or rate that is stored as a code, or that has only a few valid values."""
    tables = [step.enum for step in link.steps if isinstance(step, Lookup)]
    field, values = link.stored.source_field, [value for enum in tables for value in enum.meanings.values()]
    if field and field.valid and all(isinstance(step, Affine) for step in link.steps):
        values = list(field.valid.any_of)
    listed = [value for value in values if isinstance(value, int | float)]
    return tuple(sorted({_meant(_affine(link), value) for value in listed if value > 0}))


def _comes_out_whole(link: Link) -> bool:
    last = link.steps[-1] if link.steps else None
    return isinstance(last, Call) and ir.present(last.codec.decode.result) == ir.INT


def _steps(link: Link) -> range | None:
    """Return how many steps an integer field can count, if the value is just a multiple of it."""
    field = link.stored.source_field
    if not field or field.kind not in ("int", "bits") or not all(isinstance(s, Affine) for s in link.steps):
        return None
    add = _affine(link).add
    least, most = max(field.bounds[0], 1 - add), min(field.bounds[1], MAX_EXACT_INTEGER)
    while least in link.absent:
        least += 1
    while most in link.absent:
        most -= 1
    return range(least + add, most + add + 1)
