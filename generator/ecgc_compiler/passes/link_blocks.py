"""This pass settles which signals share the blocks of a list, and what the counters in their headers mean."""

from __future__ import annotations

from fractions import Fraction

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Call, Link
from ecgc_compiler.ir.blocks import BlockArray, BlockCounter, BlockSet
from ecgc_compiler.ir.expressions import Place, Ref, references
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import Time
from ecgc_compiler.passes.bind_blocks import array_place
from ecgc_compiler.passes.block_sizes import settle_layout, settle_samples

_DAY_S = 86400
_MAX_EXACT = 1 << 53


def link_blocks(spec: Spec, diagnostics: Diagnostics) -> None:
    if diagnostics.found:
        return
    for name, blocks in sorted(spec.block_sets.items(), key=lambda pair: pair[0] != "rhythm"):
        with diagnostics.collect():
            if not blocks.arrays:
                suggestion = f"bind an array of the same repeated type to {name}.frames"
                raise SpecError(blocks.at, f"the samples of the {name} are not in these blocks", suggestion)
            _find_counters(spec, blocks)
            _share_or_keep(spec, name, blocks)
    for blocks in () if diagnostics.found else spec.block_sets.values():
        with diagnostics.collect():
            _find_constants(spec, blocks)
            settle_samples(spec, blocks)
            settle_layout(blocks)
    timed = {c.stored.source_field for b in spec.block_sets.values() for c in [b.counters.get("time_s")] if c}
    for field in (field for struct in (*spec.ordered, *spec.embedded) for field in struct.fields):
        if field.samples.tolerance_ms is not None and field not in timed and not diagnostics.found:
            suggestion = "put it on the field that is bound like rhythm.block_times_s"
            diagnostics.add(SpecError(field.at, "'tolerance_ms' is for the time of a block", suggestion))


def _links_of(spec: Spec, blocks: BlockSet) -> list[Link]:
    return [link for link in spec.links if link.meaning.root == blocks.value]


def _find_counters(spec: Spec, blocks: BlockSet) -> None:
    for link in _links_of(spec, blocks):
        name = str(link.meaning.keys[2])
        if name == "moment":
            assert link.stored.parent
            blocks.counters.setdefault("time_s", _of_moment(link.stored.parent, link))
        elif name in blocks.counters:
            blocks.counters[name].is_plain = False
        elif link.meaning.declared == ir.FLOAT:
            blocks.counters[name] = _of_number(link)


def _is_binary_number(field: Field) -> bool:
    return not (field.coding or field.part or (field.number and field.number.spelled))


def _of_number(link: Link) -> BlockCounter:
    field = link.stored.source_field
    steps = [step for step in link.steps if not (isinstance(step, Call) and step.codec.name == "short_float")]
    is_direct = isinstance(link.source, Ref) and link.source.place == link.stored
    if not (field and is_direct and all(isinstance(step, Affine) and not step.reciprocal for step in steps)):
        return BlockCounter(link.stored, is_whole=False)
    affine = next((step for step in steps if isinstance(step, Affine)), Affine(0, Fraction(1)))
    if affine.factor < 0:
        raise SpecError(link.at, "the numbers and times of blocks count upwards", "use a positive 'scale'")
    is_whole, (low, high) = field.kind in ("int", "bits"), field.bounds
    low, high = low + (low in link.absent), high - (high in link.absent)
    return BlockCounter(
        link.stored,
        affine.factor,
        affine.add,
        (low, high) if is_whole and high - low < _MAX_EXACT else None,
        is_whole,
        link.absent,
        is_plain=_is_binary_number(field) and not link.condition,
    )


def _of_moment(moment: Place, link: Link) -> BlockCounter:
    assert moment.attribute
    assert moment.attribute.splitting
    assert moment.parent
    splitting, field = moment.attribute.splitting, moment.parent.source_field
    time = splitting.subfields
    assert isinstance(time, Time)
    if "time" not in time.parts:
        raise SpecError(link.at, "a date alone cannot place a block", "give its pattern the time of day")
    has_fractions = any("f" in pattern.text for pattern in time.patterns)
    step = splitting.step_s or Fraction(1, 1000 if has_fractions else 1)
    return BlockCounter(
        moment.parent,
        step,
        bounds=None if "date" in time.parts else (0, int(_DAY_S / step) - 1),
        is_whole=not (field and field.kind == "float"),
        absent=splitting.absent if time.epoch else (),
        is_plain=bool(time.epoch and field and _is_binary_number(field))
        and not (splitting.steps or link.condition),
        unknown_start=(time.epoch or f"{time.first_year or 1970:04}-01-01").removesuffix("Z"),
    )


def _conditions(blocks: BlockSet, array: BlockArray) -> list[Field]:
    """Return the fields that put an array in only some items of a list, as the case of a switch does."""
    fields = (step.source_field for step in array.stored.lineage[len(blocks.items.keys) :])
    return [field for field in fields if field and field.condition]


def _share_or_keep(spec: Spec, name: str, blocks: BlockSet) -> None:
    """A signal without counters of its own follows the first signal of its list, if it is in every block."""
    (array,), links = blocks.arrays, _links_of(spec, blocks)
    blocks.is_written = any(not link.read_only for link in links if link.stored == array.stored)
    for field in () if blocks.is_written else _conditions(blocks, array):
        field.is_left_out = True
    sharing = (other for other in spec.block_sets.values() if other.items == blocks.items)
    first = min(sharing, key=lambda other: other is not spec.block_sets.get("rhythm"))
    if first is blocks or not first.arrays:
        return
    if (
        blocks.counters
        or _conditions(blocks, array)
        or _conditions(first, first.arrays[0])
        or not blocks.is_written
    ):
        if blocks.is_written and first.is_written:
            message = f"a writer could not tell which items of '{blocks.items.parent}' are for the {name}"
            suggestion = "bind the counters to one signal only, or bind this one with 'read_only: true'"
            raise SpecError(array.at, message, suggestion)
        return
    if len(array.stored.axes) > 1 and array.stored.axes != first.arrays[0].stored.axes:
        message = f"the {name} is in a list of frames that the {first.arrays[0].signal} is not in"
        raise SpecError(
            array.at, message, "put both arrays in the frames, or give this one a shape of its own"
        )
    first.arrays.append(array)
    for link in links:
        link.meaning = array_place(spec, first, array)
    del spec.block_sets[name], spec.values[blocks.value], spec.roots[blocks.value]


def _find_constants(spec: Spec, blocks: BlockSet) -> None:
    """Whatever else a block holds is the same in all of them, or is only read."""
    own = {other.value for other in spec.block_sets.values()}
    for link in spec.links:
        if link.stored.axes[:1] != [blocks.items] or link.meaning.root in own:
            continue
        is_of_signal = link.meaning.root in spec.signal_names
        if link.meaning.axes and (
            not link.read_only or (is_of_signal and "qrs_zones" not in link.meaning.keys)
        ):
            suggestion = (
                "bind it to one value, such as gain_uv, or to a list of the record with 'read_only: true'"
            )
            raise SpecError(link.at, f"'{link.meaning}' does not have an item for each block", suggestion)
        if not link.meaning.axes and link.meaning.root != "record":
            blocks.constants += tuple(
                used for used in references(link.source) if used.startswith(blocks.items)
            )
