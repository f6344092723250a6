"""This module generates the calls that join blocks into signals, and cut signals into blocks."""

from __future__ import annotations

from fractions import Fraction

from ecgc_compiler.backends.code import Module, call, literal, tuple_of
from ecgc_compiler.backends.python import plan
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.blocks import BlockArray, BlockCounter, BlockSet
from ecgc_compiler.ir.spec import Spec

_KEYWORDS = {"number": "numbers", "start": "starts", "time_s": "times", "length": "lengths"}


def _number(value: Fraction) -> str:
    return str(value.numerator) if value.denominator == 1 else f"{value.numerator} / {value.denominator}"


def _stored_type(spec: Spec, counter: BlockCounter) -> str | None:
    field, holder = counter.stored.source_field, counter.stored.parent
    owner = ir.present(holder.declared) if holder else None
    if not (counter.is_plain and field and isinstance(owner, ir.Object) and owner.struct):
        return None
    if number := field.number:
        return call(
            "wire.ArrayType", literal(f"{number.letter}{number.size}{'be' if number.order == '>' else 'le'}")
        )
    slots = (slot for group in plan.groups(spec, owner.struct) if isinstance(group, list) for slot in group)
    slot = next(slot for slot in slots if field in slot.fields)
    low, name = dict(slot.shifts())[field], f"u{slot.size}{'be' if slot.order == '>' else 'le'}"
    bits = literal([[(low, low + field.bits - 1)]])
    return call("wire.ArrayType", literal(name), bits=bits) if field.bits <= 32 else None


def _counter(spec: Spec, blocks: BlockSet, name: str, counter: BlockCounter) -> str:
    layout = blocks.list_field.block_layout
    return call(
        "blockwise.Counter",
        literal(blocks.path_within(counter.stored)),
        step=None if counter.step == 1 else _number(counter.step),
        add=str(counter.add) if counter.add else None,
        bounds=literal(counter.bounds) if counter.bounds and name != "length" else None,
        type=_stored_type(spec, counter) if layout and layout.is_uniform else None,
        absent=literal(counter.absent) if counter.absent and counter.is_plain else None,
        is_whole=None if counter.is_whole else "False",
    )


def _array(blocks: BlockSet, array: BlockArray, limits: str) -> str:
    kinds = array.field.coding.array_types if array.field.coding else []
    spares_lowest = bool(kinds) and all(
        each.coding
        and not each.differences
        and each.dtype.kind == "i"
        and each.coding.bits < 8 * each.dtype.itemsize
        for each in kinds
    )
    return call(
        "blockwise.SampleArray",
        literal(array.signal),
        literal(blocks.path_within(array.stored)),
        limits,
        time_axis="1" if array.time_axis else None,
        frame_samples=str(array.frame_samples) if array.frame_samples else None,
        spares_lowest="True" if spares_lowest else None,
    )


def _scheme(spec: Spec, module: Module, blocks: BlockSet, limits: dict[str, str]) -> str:
    timed = blocks.counters["time_s"].stored.source_field if "time_s" in blocks.counters else None
    tolerance_ms = timed.samples.tolerance_ms if timed else None
    scheme = call(
        "blockwise.Scheme",
        literal(str(blocks.items.parent)),
        tuple_of(_array(blocks, array, limits[array.signal]) for array in blocks.arrays),
        **{
            _KEYWORDS[name]: _counter(spec, blocks, name, counter)
            for name, counter in blocks.counters.items()
        },
        tolerance_s=None if tolerance_ms is None else literal(tolerance_ms / 1000),
        is_filled="True" if blocks.arrays[0].is_fixed else None,
        constants=literal(tuple(map(blocks.path_within, blocks.constants))) if blocks.constants else None,
    )
    return module.constant(blocks.value, scheme)


def _signals(blocks: BlockSet, frame: Frame) -> list[str]:
    return [frame.bindings[array.signal,].text for array in blocks.arrays]


def _unknown_start(blocks: BlockSet) -> str | None:
    counter = blocks.counters.get("time_s")
    return literal(counter.unknown_start) if counter and counter.unknown_start else None


def join_blocks(spec: Spec, limits: dict[str, str], frame: Frame) -> None:
    """Add the statements that give signals the samples of their blocks."""
    for blocks in spec.block_sets.values():
        scheme, listed = _scheme(spec, frame.module, blocks, limits), frame.bindings[blocks.value,].text
        with frame.body.stage():
            frame.function.add(call("blockwise.join", scheme, listed, *_signals(blocks, frame), log="log"))


def with_start(spec: Spec, parts: dict[str, str], frame: Frame) -> dict[str, str]:
    """Return a record's parts, with the rhythm's first block giving the acquisition its date and time."""
    blocks = spec.block_sets.get("rhythm")
    if blocks is None or not (unknown := _unknown_start(blocks)):
        return parts
    stated, listed = parts.get("acquisition", "model.Acquisition()"), frame.bindings[blocks.value,].text
    return parts | {"acquisition": call("blockwise.started", stated, listed, unknown)}


def cut_blocks(spec: Spec, limits: dict[str, str], frame: Frame) -> None:
    """Add the statements that cut fitted signals into blocks."""
    for blocks in (blocks for blocks in spec.block_sets.values() if blocks.is_written):
        unknown, record = _unknown_start(blocks), frame.bindings["record",].text
        clock = unknown and call("blockwise.Clock", f"{record}.acquisition", unknown)
        cut = call(
            "blockwise.cut",
            _scheme(spec, frame.module, blocks, limits),
            *_signals(blocks, frame),
            clock=clock,
        )
        frame.function.add(f"{frame.bindings[blocks.value,].text} = {cut}")
