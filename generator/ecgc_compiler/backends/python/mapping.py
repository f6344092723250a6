"""This module renders source that constructs one object from others, for both directions of a binding.

A flow says where one value of the target comes from. Flows are grouped along the target's own structure: an
object becomes a constructor call, a list a comprehension, and a larger object a function of its own.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal
from ecgc_compiler.backends.expressions import where_tests
from ecgc_compiler.backends.naming import filter_word, noun, place_names, snake_case
from ecgc_compiler.backends.python.bodies import Body
from ecgc_compiler.backends.python.constants import has_empty_form
from ecgc_compiler.backends.python.frames import Frame, Usage
from ecgc_compiler.backends.python.helpers import Helpers
from ecgc_compiler.backends.source_text import negated, spread
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Link
from ecgc_compiler.ir.expressions import Expr, Items, Place, references, roots
from ecgc_compiler.ir.spec import SIGNALS, Spec

_MAX_INLINE_FLOWS = 2
"""An object with more flows gets a function of its own."""
GENERATOR = -1
"""This is the level of a generator expression that still lacks its brackets."""


@dataclass(frozen=True, eq=False)
class Flow:
    """Where one value of the target comes from."""

    target: Place
    source: Expr
    axes: tuple[Place, ...] = ()
    """These are the source's lists, one for each list that the target is in."""
    link: Link | None = None
    condition: Expr | None = None


class Mapper(ABC):
    """This does the part of the work that is the same in both directions."""

    prefix: str
    """The names of this direction's functions start with this."""

    def __init__(self, spec: Spec, module: Module, flows: list[Flow]) -> None:
        self.spec, self.module, self.flows = spec, module, flows
        self.helpers = Helpers(module, self.prefix)

    @abstractmethod
    def leaf(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render the value of a place that flows end at."""

    @abstractmethod
    def arguments(self, place: Place, flows: list[Flow], frame: Frame) -> dict[str, str]:
        """Render the keywords of an object's constructor."""

    @abstractmethod
    def single_item(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a list of the one item that flows address by its index."""

    @abstractmethod
    def comprehension(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render the items that flows iterate over, as a list or a generator expression without brackets."""

    @abstractmethod
    def complete_value(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a place as its own type."""

    def read_subfields(self, place: Place, frame: Frame) -> Code:
        raise NotImplementedError("only reading splits a stored value")

    def segment_of(self, place: Place, flow: Flow) -> object:
        """Flows into one list that differ in this fill it one after the other, not side by side."""
        return None

    def needs_statements(self, place: Place) -> bool:
        """Say whether an object cannot be constructed by one expression."""
        return False

    def below(self, place: Place, flows: Iterable[Flow]) -> list[Flow]:
        return [flow for flow in flows if flow.target.startswith(place)]

    def value(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a place from the flows into it. The result may be absent."""
        kind = ir.present(place.declared)
        if ending := [flow for flow in flows if flow.target == place]:
            return self.leaf(place, ending, frame)
        if isinstance(kind, ir.ListOf):
            return self.block_list(place, flows, frame) or self.list_value(place, kind, flows, frame)
        if self.is_inline(place, flows):
            return self.construction(place, flows, frame)
        return self.helper_call(place, flows, frame)

    def count_uses(self, kind: ir.Type) -> int:
        """Count the places in the tree that have this type and that flows go through."""
        ends = (end for flow in self.flows for end in (flow.target, *references(flow.source)))
        return len({step for end in ends for step in end.lineage if ir.present(step.declared) == kind})

    def is_inline(self, place: Place, flows: list[Flow]) -> bool:
        """Say whether an object is small enough to be constructed where it is needed."""
        kind = ir.present(place.declared)
        assert isinstance(kind, ir.Object)
        keys = {flow.target.keys[len(place.keys)] for flow in flows}
        few_flows = len(flows) <= _MAX_INLINE_FLOWS or kind.argument is not None
        return len(keys) <= _MAX_INLINE_FLOWS and few_flows and not self.needs_statements(place)

    def construction(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        kind = ir.present(place.declared)
        assert isinstance(kind, ir.Object)
        return Code(call(kind.python, **self.arguments(place, flows, frame)))

    # Functions

    def frame_for(
        self, function: Function, flows: Iterable[Flow] = (), *, path: str = "", per_item: bool = False
    ) -> Frame:
        """Return the frame for the body of a function that renders these flows."""
        usage = Usage((expr for flow in flows for expr in (flow.source, flow.condition)), per_item=per_item)
        return Frame(self.spec, Body(self.helpers, function, path), usage, {}, self.read_subfields)

    def function_names(self, place: Place, source: str = "") -> list[str]:
        """Return names for a function that makes a place. `source` names what it makes it from."""
        own, *qualified = (name.removesuffix("_body") for name in place_names(place))
        kind = ir.present(place.declared)
        names = [own, *(name for name in qualified[:1] if not name.startswith(("tree_", "record_")))]
        if isinstance(place.keys[-1], Items) and source:
            names.insert(1, f"{own}_from_{source}")
        if isinstance(kind, ir.Object):
            names.append(snake_case(kind.name))
        return [
            self.prefix + name
            for name in (*names, *qualified[1:-1], *[f"{own}_from_{source}"] * bool(source))
        ]

    def shortened(self, place: Place, code: Code, frame: Frame) -> Code:
        """Return the value of a place, which has no guards, or if it is long a call of a function for it."""
        if frame.loops or frame.assumed:
            return code
        kind = ir.present(place.declared)
        names = self.function_names(place)
        if place.parent and (isinstance(place.parent.keys[-1], Items) or place.root in SIGNALS):
            del names[0]  # `_read_annotation_stop` says more than `_read_stop`
        return frame.body.shortened(code, names, annotation(ir.maybe(kind) if code.nullable else kind))

    def parameters(self, place: Place, flows: list[Flow], frame: Frame) -> list[Place]:
        """Return the fewest places from which a function can reach all that these flows use."""
        reached: dict[Place, list[Place]] = {}
        for flow in flows:
            open_axes = [axis for axis in flow.axes if frame.is_outside(axis)]
            for used in (*references(flow.source), *references(flow.condition), *open_axes):
                own_index = used.root == "_index" and len(flow.target.axes) > len(place.axes)
                if (base := frame.base_of(used)) and not own_index:
                    lineage = used.lineage
                    stop = next(
                        (n for n, step in enumerate(lineage) if n >= len(base.keys) and step in used.axes),
                        len(lineage),
                    )
                    shared = reached.get(base, lineage)
                    reached[base] = [
                        step for step, other in zip(lineage[:stop], shared, strict=False) if step == other
                    ]
        return [
            next(
                (
                    step
                    for step in reversed(way[len(base.keys) :])
                    if isinstance(ir.present(step.declared), ir.Object)
                ),
                base,
            )
            for base, way in reached.items()
        ]

    def caller_tests(self, place: Place, flows: list[Flow], parameter: Place) -> bool:
        """Say whether the caller, not the function, should test that the parameter is there."""
        return False

    def open_helper(
        self, place: Place, flows: list[Flow], frame: Frame, parameters: Sequence[Place]
    ) -> tuple[Frame, list[Code]]:
        """Start a function that makes a place. Return its frame, and the arguments to call it with."""
        path = next((str(stored) for stored in (place, *parameters) if stored.root == "tree"), "")
        function = Function("", annotation(ir.present(place.declared)))
        inner = self.frame_for(function, flows, path=path, per_item=any(map(_may_be_long, place.axes)))
        tested = [self.caller_tests(place, flows, parameter) for parameter in parameters]
        return inner, [self._pass(*pair, frame, inner) for pair in zip(parameters, tested, strict=True)]

    def helper_call(
        self,
        place: Place,
        flows: list[Flow],
        frame: Frame,
        parameters: Sequence[Place] = (),
        wanted_if: Callable[[Frame], tuple[str, ...]] = lambda inner: (),
    ) -> Code:
        """Make a function that constructs an object, and return a call of it.

        `parameters` replace the usual ones. The function returns None unless the guards of `wanted_if` hold.
        """
        parameters = parameters or self.parameters(place, flows, frame)
        inner, arguments = self.open_helper(place, flows, frame, parameters)
        function = inner.function
        if guards := wanted_if(inner):
            function.returns += " | None"
            with function.block(f"if {negated(' and '.join(guards))}"):
                function.add("return None")
        # `any_given` proves nothing about any one value.
        with inner.assuming(*(guard for guard in guards if not guard.startswith("wire.any_given"))):
            function.add(f"return {self.construction(place, flows, inner).text}")
        frame.usage.failures += inner.usage.failures
        names = self.function_names(place, noun(parameters[0]) if parameters else "")
        text = inner.body.finish_helper(names, [argument.text for argument in arguments])
        return Code(text, nullable=bool(guards)).guarded(
            *(g for argument in arguments for g in argument.guards)
        )

    def _pass(self, parameter: Place, tested: bool, frame: Frame, inner: Frame) -> Code:
        """Give the inner function a parameter, and return the argument. It has guards only if `tested`."""
        argument, kind = frame.place(parameter), ir.present(parameter.declared)
        argument = frame.certain(argument) if tested else frame.narrowed(argument).or_none()
        if argument.nullable and has_empty_form(kind) and inner.usage.reads_only_optional_fields(parameter):
            argument = frame.or_empty(parameter)
        names = [argument.text] if parameter in frame.loops and argument.is_name else []
        names += [*place_names(parameter), f"{noun(parameter)}_value"]
        name = inner.body.parameter(names, annotation(ir.maybe(kind) if argument.nullable else kind))
        inner.bindings[parameter.keys] = Code(name, nullable=argument.nullable)
        return argument

    # Lists

    def block_list(self, place: Place, flows: list[Flow], frame: Frame) -> Code | None:
        """Render a list that has an item for each block of a signal, so that items are made on demand."""
        sets = self.spec.block_sets.values()
        function = "blocks_of" if any(place.keys == (blocks.value,) for blocks in sets) else "items_of"
        if function == "items_of" and not any(place == b.items.parent and b.is_written for b in sets):
            return None
        item = place.items(Items())
        with self.loop(item, flows, frame) as loop:
            value = self.value(item, flows, loop.frame).needed(literal(str(loop.axis)))
        convert = f"lambda {loop.index or '_'}, {loop.names[0]}: {value.text}"
        return loop.items.then(call(f"blockwise.{function}", convert, loop.items.text))

    def list_value(self, place: Place, kind: ir.ListOf, flows: list[Flow], frame: Frame) -> Code:
        segments: dict[tuple[Items, object], list[Flow]] = {}
        for flow in flows:
            step = flow.target.keys[len(place.keys)]
            assert isinstance(step, Items)
            segments.setdefault((step, step.iterates and self.segment_of(place, flow)), []).append(flow)
        parts = [
            (self.comprehension if step.iterates else self.single_item)(place.items(step), members, frame)
            for (step, _), members in sorted(
                segments.items(), key=lambda s: (s[0][0].select == "rest", s[0][0].index)
            )
            if any(flow.link for flow in members)
        ]
        lists = [part.then(f"[{part.text}]") if part.level == GENERATOR else part for part in parts]
        if len(parts) == 1:
            made = not kind.frozen or not next(iter(segments))[0].iterates
            return lists[0] if made else parts[0].then(f"tuple({parts[0].text})")
        items = [spread(part.or_default("[]").text) for part in lists]
        return Code(py.tuple_of(items) if kind.frozen else f"[{', '.join(items)}]")

    @contextmanager
    def loop(self, item: Place, flows: list[Flow], frame: Frame) -> Iterator[Loop]:
        """Open a loop over the source lists that the items come from, side by side."""
        depth = len(item.axes) - 1
        axes = list(dict.fromkeys(flow.axes[depth] for flow in flows if flow.axes[depth:]))
        # Lists of a file may differ in length or be missing; the first decides how many items there are.
        zipped = 1 if axes[0].root == "tree" else len(axes)
        iterated = [frame.certain(self.source_list(axis, frame)) for axis in axes[:zipped]]
        guards = [guard for source in iterated for guard in source.guards]
        with frame.assuming(*guards):
            indexed = {axis: self.source_list(axis, frame).or_none() for axis in axes[zipped:]}
        inner, fresh = frame.inside(axes), frame.function.names.fresh
        names = [fresh(noun(axis), f"each_{noun(axis)}", *place_names(axis)) for axis in axes[:zipped]]
        for axis, name in zip(axes, names, strict=False):
            inner.bindings[axis.keys] = Code(name, nullable=isinstance(axis.declared, ir.Maybe))
        index = None
        if indexed or any("_index" in roots(f.source) and len(f.target.axes) == depth + 1 for f in flows):
            index = fresh("index", f"{names[0]}_index")
            inner.bindings["_index",] = Code(index)
        for axis, source in indexed.items():
            found = Code(
                call("wire.item", source.text, str(index)), nullable=True, names=tuple(place_names(axis))
            )
            inner.bindings[axis.keys] = found
        items = iterated[0] if zipped == 1 else Code(call("zip", *(s.text for s in iterated), strict="True"))
        yield Loop(inner, axes[0], names, index, items.guarded(*guards), is_frozen(item))
        frame.function.names.release(*names, index or "")

    def source_list(self, axis: Place, frame: Frame) -> Code:
        """Render the items of a source list that an axis runs over."""
        step = axis.keys[-1]
        assert axis.parent
        assert isinstance(step, Items)
        if axis in frame.usage.items_that_fit:
            return Code(frame.usage.items_that_fit[axis])
        source = frame.place(axis.parent)
        if step.where:
            source, name = frame.certain(source), frame.function.names.fresh("item", "candidate")
            frame.function.names.release(name)
            tests = " and ".join(where_tests(name, step))
            source = source.then(f"[{name} for {name} in {source.text} if {tests}]")
            if frame.can_hoist(axis.parent) and not source.guards and not frame.assumed:
                source = frame.hoist([f"{filter_word(step)}_{noun(axis.parent)}"], source)
        if step.select == "rest":
            source = frame.certain(source)
            source = source.then(f"{source.at(py.ATOM)}[1:]")
        return source


@dataclass(frozen=True)
class Loop:
    """The variables of a comprehension, and what it runs over."""

    frame: Frame
    axis: Place
    names: list[str]
    index: str | None
    items: Code
    frozen: bool
    """The list that it fills is a tuple."""

    def generator(self, value: Code) -> Code:
        names = ", ".join(self.names)
        if self.index:
            names = f"{self.index}, {names if len(self.names) == 1 else f'({names})'}"
        elif value.text == names:
            return self.items if self.frozen else self.items.then(f"list({self.items.text})")
        items = f"enumerate({self.items.text})" if self.index else self.items.at(py.OR)
        return self.items.then(f"{value.text} for {names} in {items}", GENERATOR)


def _may_be_long(axis: Place) -> bool:
    """A file has few series and groups in them, but any other list may have thousands of items."""
    item = ir.present(axis.declared)
    return not (isinstance(item, ir.Object) and item.python in ("serieswise.Series", "serieswise.Group"))


def is_frozen(item: Place) -> bool:
    """Say whether the list that a place is an item of is a tuple."""
    holder = ir.present(item.parent.declared) if item.parent else None
    return isinstance(holder, ir.ListOf) and holder.frozen
