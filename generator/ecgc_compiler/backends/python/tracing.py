"""This module generates functions that work out each binding by itself, for `ecgc dump`.

They are rendered by the code that renders `to_record`, so they give the values that it gives. Each takes a
mapping of the tree, signals and values by name, and a log. For each item of the lists that its field lies in,
it yields the item's numbers and a function that returns the value.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from ecgc.wire import SignalLimits
from ecgc_compiler.backends.code import Code, Function, Module, literal, tuple_of
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.backends.python.mapping import Flow
from ecgc_compiler.backends.python.module import limits_source
from ecgc_compiler.backends.python.reading import Reading
from ecgc_compiler.backends.python.to_record import write_to_record
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Call, Link
from ecgc_compiler.ir.blocks import COUNTERS
from ecgc_compiler.ir.expressions import Items, Place, Ref, references, roots
from ecgc_compiler.ir.spec import GROUPS, Spec
from ecgc_compiler.ir.subfields import TextSubfields, Time
from ecgc_compiler.passes.infer_limits import adjusted, bound_parts
from ecgc_compiler.semantics.scopes import children

_MAX_NAMED_ENDS = 4


@dataclass(frozen=True)
class TracedBinding:
    """One use of stored fields. A path has `[]` for each list whose items the function goes through."""

    fields: tuple[str, ...]
    root: str
    """The target lies in the record, or in the signal or value of this name."""
    target: str
    function: str | None = None
    """Without one, only the target is known."""
    note: str = ""
    items: str = ""
    """This is the path of the items that the function goes through."""
    deciding: tuple[str, ...] | None = None
    """If it counts only under a condition, these are the fields in that."""


@dataclass
class Trace:
    """This lists the functions that were generated, by their names in the module."""

    bindings: list[TracedBinding] = field(default_factory=list)
    subfields: list[tuple[str, str]] = field(default_factory=list)
    """Each field that holds a text of several values, or a document, has a function that splits it."""
    to_record: str | None = None
    """This also takes a dictionary, which it fills with the signals and values."""


def write_trace(spec: Spec, module: Module, trace: Trace) -> None:
    """Add the functions to the module, and list them in `trace`."""
    tracer = _Tracer(spec, module)
    trace.to_record = tracer.to_record()
    for place in _split_places(spec.place("tree")):
        name = tracer.function(Flow(place, Ref(place), tuple(place.axes)))
        trace.subfields.append((_stored_path(place), name))
    trace.bindings += tracer.of_links()
    trace.bindings += tracer.of_pipelines()


def _split_places(owner: Place) -> Iterator[Place]:
    """Yield the subfields of every text below a place, bound or not, each before those within it."""
    for place in children(owner).values():
        item = place.items(Items()) if isinstance(ir.present(place.declared), ir.ListOf) else place
        split = place.subfields or item.subfields
        if split and split.splitting and isinstance(split.splitting.subfields, TextSubfields):
            yield split
            yield from _split_places(split)
        else:
            yield from _split_places(item)


def _stored_path(place: Place) -> str:
    """Return the path under which a parser reports a place. It does not report the parts of a time."""
    path, is_entry = "", False
    for step in place.lineage[1:]:
        key = step.keys[-1]
        if step.splitting and isinstance(step.splitting.subfields, Time):
            break
        if isinstance(key, Items):
            path += "[]" if key.iterates else f"[{key.index}]"
            is_entry = bool(step.source_field and step.source_field.entry) or path.endswith(".unknown[]")
        elif not step.splitting:
            path += "" if is_entry else f".{key}"
            is_entry = False
    return path.removeprefix(".")


def _stored_paths(places: Iterator[Place]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_stored_path(place) for place in places if place.root == "tree"))


class _Tracer:
    def __init__(self, spec: Spec, module: Module) -> None:
        self.spec, self.module = spec, module
        self.links = [link for link in spec.links if not link.write_only]

    def to_record(self) -> str | None:
        spec = self.spec
        for name in (*spec.signal_names, GROUPS):
            if bound_parts(spec, name) - {"missing"}:  # an unfinished signal still gathers its parts
                spec.limits.setdefault(name, SignalLimits("none", 0, 0))
        limits = {
            name: self.module.constant(f"{name}_limits", limits_source(found))
            for name, found in spec.limits.items()
        }

        # A value that is only for writing has a name here, but is never assigned.
        exprs = [expr for link in self.links for expr in (link.source, link.condition, Ref(link.meaning))]
        exprs += [
            expr
            for link in self.links
            for s in link.steps
            if isinstance(s, Call)
            for expr in s.arguments.values()
        ]
        used = {(root,) for expr in exprs for root in roots(expr)} | {(GROUPS,)}

        def keep(frame: Frame) -> None:
            name = frame.body.parameter(["known"], "dict[str, object]")
            known = [(keys[0], code) for keys, code in frame.bindings.items() if keys in used]
            pairs = ", ".join(f"{literal(str(root))}: {code.text}" for root, code in known)
            frame.function.add(f"{name}.update({{{pairs}}})")

        # The back end counts on a finished spec. Without a record, each binding is still shown by itself.
        with contextlib.suppress(AssertionError, LookupError):
            function = write_to_record(spec, self.module, limits, keep)
            function.name = "_traced_record"
            return self.module.helper(function)
        return None

    def function(self, flow: Flow) -> str:
        """Generate the function for a link's meaning, or for a flow without a link for the place itself."""
        mapper, function = Reading(self.spec, self.module, [flow]), Function("_trace", "object")
        frame = mapper.frame_for(function, [flow], per_item=True)
        known = frame.body.parameter(["known"], "dict[str, object]")
        function.params.append("log: wire.Log")
        for root in self.spec.roots.keys() - self.spec.constants.keys() - {"_index"}:
            is_optional = isinstance(self.spec.place(root).declared, ir.Maybe)
            frame.bindings[root,] = Code(f"{known}[{literal(root)}]", nullable=is_optional)
        numbers: list[str] = []
        with contextlib.ExitStack() as loops:
            for axis in flow.axes:
                items = mapper.source_list(axis, frame).or_none()
                number, item = function.names.fresh("number"), function.names.fresh("item")
                first = int(axis.keys[-1] == Items("rest"))
                loops.enter_context(
                    function.block(f"for {number}, {item} in enumerate(({items.text}) or (), {first})")
                )
                frame = frame.inside([axis])
                frame.bindings[axis.keys] = Code(item, nullable=isinstance(axis.declared, ir.Maybe))
                frame.bindings["_index",] = Code(number)
                numbers.append(number)
            value = mapper.meaning(flow.target, flow, frame) if flow.link else frame.place(flow.target)
            function.add(f"yield {tuple_of(numbers)}, lambda: ({value.or_none().text})")
        frame.body.finish()
        mapper.helpers.finish(function)
        function.name = self.module.names.fresh(f"_trace_{len(self.module.functions)}")
        self.module.functions.append(function)
        return function.name

    def of_links(self) -> Iterator[TracedBinding]:
        for link in self.links:
            if not (fields := _stored_paths(references(link.source))):
                continue
            axes = tuple(link.stored.axes)
            name = self.function(Flow(link.meaning, link.source, axes, link, link.condition))
            root, target = self._target(link)
            note = self._onward_note([link.meaning]) if root else ""
            deciding = _stored_paths(references(link.condition)) if link.condition else None
            items = "".join(_stored_paths(iter(axes[-1:])))
            yield TracedBinding(fields, root, target, name, note, items, deciding)

    def _target(self, link: Link) -> tuple[str, str]:
        """Return the root and the path of a link's meaning as the spec says it, also for a block's field."""
        for blocks in (
            blocks for blocks in self.spec.block_sets.values() if blocks.value == link.meaning.root
        ):
            parts = {counter: part for part, counter in COUNTERS.items()}
            for array in (array for array in blocks.arrays if array.stored == link.stored):
                return "", f"{array.signal}.{array.form}"
            if part := parts.get(str(link.meaning.keys[-1])):
                return "", f"{blocks.arrays[0].signal}.{part}[]"
        return link.meaning.root, str(link.meaning)

    def of_pipelines(self) -> Iterator[TracedBinding]:
        for pipeline in self.spec.pipelines:
            results = [pipeline.decoded, *adjusted([pipeline], "decode")]
            target = str(pipeline.decoded)
            stages = (
                " or ".join(dict.fromkeys(call.codec.name for call in stage)) for stage in pipeline.stages
            )
            notes = [f"by {', '.join(stages)}", self._onward_note(results)]
            for path in _stored_paths(iter([pipeline.stored])):
                yield TracedBinding((path,), "", target, note="; ".join(filter(None, notes)))
            for call in (call for stage in pipeline.stages for call in stage):
                for name, argument in call.arguments.items():
                    for path in _stored_paths(references(argument)):
                        if name in call.codec.decode.parameters:
                            yield TracedBinding((path,), "", target, note=f"as {name} of {call.codec.name}")

    def _onward_note(self, places: list[Place]) -> str:
        """Say where working values end up, since they are no part of a record themselves."""
        waiting = [place.root for place in places if place.root in self.spec.values]
        ends: dict[str, None] = {}
        for name in waiting:
            for place in self._made_from(name):
                if place.root not in self.spec.values:
                    ends[str(place).partition("[")[0]] = None
                elif place.root not in waiting:
                    waiting.append(place.root)
        if len(ends) > _MAX_NAMED_ENDS:
            ends = dict.fromkeys(end.partition(".")[0] for end in ends)
        return f"on the way to {', '.join(ends)}" if ends else ""

    def _made_from(self, value: str) -> Iterator[Place]:
        for link in self.links:
            if any(place.root == value for place in references(link.source)):
                yield link.meaning
        for pipeline in self.spec.pipelines:
            calls = [call for stage in pipeline.stages for call in stage]
            taken = [call.arguments.get(name) for call in calls for name in call.codec.decode.parameters]
            if any(
                place.root == value for expr in (Ref(pipeline.stored), *taken) for place in references(expr)
            ):
                yield from (pipeline.decoded, *adjusted([pipeline], "decode"))
