"""This pass adds the pipeline that joins blocks, where an array in a repeated type is bound to a signal."""

from __future__ import annotations

from ecgc_compiler.diagnostics import SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import CodecUse, NamedValue, PipelineSource
from ecgc_compiler.ir.expressions import Formula, Items, Name, Place, references
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import SIGNALS, Blocks, SignalSettings, Spec
from ecgc_compiler.passes.derive_fields import reach

_USUAL_BLOCK_SAMPLES = 1000


def is_in_blocks(stored: Place, target: Place) -> bool:
    field = stored.source_field
    is_samples = target.root in SIGNALS and target.keys[1:] in (("frames",), ("matrix",))
    return is_samples and len(stored.axes) == 1 and field is not None and len(field.shape or ()) == 2


def join_blocks(spec: Spec, stored: Place, target: Place, to: Name) -> Place:
    """Return where each block is to go."""
    field, signal, at = stored.source_field, target.root, to.at
    assert field
    assert field.shape
    if signal in spec.blocks:
        raise SpecError(
            at, f"the {signal} is in the blocks of '{spec.blocks[signal].field.id}' already", "bind one"
        )
    settings = spec.signals.setdefault(signal, SignalSettings(spec.meta.at))
    time_axis = int(target.keys[1] == "matrix")
    length = field.shape[time_axis]
    counters = [place.source_field for place in references(length.checked if length else None)]
    is_free = length is None or any(c and c.measure and c.measure.of is field for c in counters)
    most = (reach(length) or (0, _USUAL_BLOCK_SAMPLES))[1]
    samples = fixed(length) or settings.block_samples or (is_free and min(most, _USUAL_BLOCK_SAMPLES))
    if not samples:
        suggestion = (
            f"add 'signals: {{{signal}: {{length: {{block: 250}}}}}}', and write the same in the field"
        )
        raise SpecError(at, "nothing says how many samples to write in a block", suggestion)
    name = f"{signal}_blocks"
    while name in spec.roots or name in spec.root.object.attributes:
        name += "_2"
    spec.blocks[signal] = Blocks(field, name, samples, is_filled=not is_free)
    spec.values[name] = NamedValue(name, at, Formula("list[array]", at), None, None, None)
    spec.roots[name] = ir.Attribute(name, ir.ListOf(ir.ARRAY), "[]")
    arguments = {"time_axis": time_axis, "block_samples": samples, "length": f"{signal}.length"}
    if not is_free:
        arguments["filler"] = settings.zero if settings.missing is None else settings.missing
    use = CodecUse(
        Name("sample_blocks", at), {key: Formula(str(v), at, False) for key, v in arguments.items()}
    )
    spec.pipeline_sources.insert(0, PipelineSource(Name(name, at), Name(str(target), at), ((use,),)))
    return spec.place(name).items(Items())
