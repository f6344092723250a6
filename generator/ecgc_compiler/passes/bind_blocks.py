"""This module gives the bindings of a block's samples and counters somewhere to go.

Each signal in blocks gets a value that lists what each block means. Fields are linked to the items of that
list like any others, so all of their steps work in both directions.
"""

from __future__ import annotations

from ecgc_compiler.diagnostics import SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import NamedValue
from ecgc_compiler.ir.blocks import COUNTERS, BlockArray, BlockSet
from ecgc_compiler.ir.expressions import Formula, Items, Name, Place
from ecgc_compiler.ir.spec import SignalSettings, Spec
from ecgc_compiler.passes.join_blocks import is_in_blocks, join_blocks

_BLOCK = "blockwise.Block"


def block_target(spec: Spec, stored: Place, target: Place, to: Name) -> Place | None:
    """Return where a field of a block goes, or None if the target is no part of a signal in blocks."""
    part = target.keys[-1]
    is_of_signal = target.root in (*spec.signal_names, *spec.list_names) and target.parent is not None
    is_samples = part in ("frames", "matrix") and len(stored.axes) > len(target.axes)
    if not is_of_signal or not (is_samples or part in COUNTERS):
        return None
    if is_samples and _is_as_in_language_1(spec, stored, target):
        return join_blocks(spec, stored, target, to)
    if target.root not in spec.signal_names:
        suggestion = "bind them to rhythm, median, or a further signal that is named under 'signals'"
        raise SpecError(to.at, "the samples of 'groups' cannot lie in blocks", suggestion)
    if not 1 <= len(stored.axes) <= 1 + is_samples:
        where = "a repeated type, or in a list of frames within that" if is_samples else "the repeated type"
        raise SpecError(
            to.at, f"'{stored}' is in {'too many lists' if stored.axes else 'no list'}", f"put it in {where}"
        )
    blocks = _block_set(spec, target.root, stored.axes[0], to)
    item = spec.place(blocks.value).items(Items())
    if not is_samples:
        is_moment = isinstance(stored.declared, ir.Object) and part == "block_times_s"
        return _child(
            item, "moment" if is_moment else COUNTERS[str(part)], stored.declared if is_moment else ir.FLOAT
        )
    if ir.present(stored.declared) != ir.ARRAY:
        suggestion = "give it a shape; one sample of one lead is 'shape: [1]'"
        raise SpecError(to.at, f"'{stored}' is not an array of samples", suggestion)
    if blocks.arrays:
        raise SpecError(
            to.at, f"the {target.root} is in the blocks of '{blocks.arrays[0].field.id}' already", "bind one"
        )
    blocks.arrays.append(BlockArray(target.root, stored, str(part), to.at))
    return array_place(spec, blocks, blocks.arrays[0])


def _is_as_in_language_1(spec: Spec, stored: Place, target: Place) -> bool:
    """A spec of language 1 that uses nothing newer keeps the meaning that its blocks had."""
    binds = [bind for s in spec.ordered for holder in (*s.fields, *s.binding) for bind in holder.binds]  # type: ignore[attr-defined]
    has_counters = any(bind.to.text.rpartition(".")[2] in COUNTERS for bind in binds)
    field = stored.source_field
    is_new = field is None or field.coding or field.part or field.kind != "int" or field.samples.missing
    is_new = is_new or (field and field.samples.zero is not None) or has_counters or spec.further
    return spec.meta.language == 1 and not is_new and is_in_blocks(stored, target)


def _block_set(spec: Spec, signal: str, items: Place, to: Name) -> BlockSet:
    if signal not in spec.block_sets:
        name = f"{signal}_blocks"
        while name in spec.roots or name in spec.root.object.attributes:
            name += "_2"
        spec.signals.setdefault(signal, SignalSettings(spec.meta.at))
        spec.values[name] = NamedValue(name, to.at, Formula("list[Block]", to.at), None, None, None)
        spec.roots[name] = ir.Attribute(name, ir.ListOf(ir.Object("Block", _BLOCK)), "[]")
        spec.block_sets[signal] = BlockSet(name, items, to.at)
    if (blocks := spec.block_sets[signal]).items != items:
        message = f"the {signal} is in the blocks of '{blocks.items.parent}', but this is in '{items.parent}'"
        raise SpecError(to.at, message, "bind the samples and the counters of one list")
    return blocks


def _child(owner: Place, name: str, kind: ir.Type) -> Place:
    """Return an attribute of a block, which has just those that the spec binds."""
    assert isinstance(owner.declared, ir.Object)
    default = "[]" if isinstance(kind, ir.ListOf) else "None"
    owner.declared.attributes.setdefault(name, ir.Attribute(name, kind, default))
    return owner.child(name)


def array_place(spec: Spec, blocks: BlockSet, array: BlockArray) -> Place:
    item = spec.place(blocks.value).items(Items())
    if len(array.stored.axes) > 1:
        item = _child(item, "parts", ir.ListOf(ir.Object("Part", _BLOCK))).items(Items())
    return _child(item, array.signal, ir.ARRAY)
