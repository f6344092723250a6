"""Source that constructs one object from others. Both directions of a binding are made by this.

A flow says where one value of the target comes from. Flows are grouped along the target's own structure: an
object becomes a constructor call, a list a comprehension, and a larger object a function of its own.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal
from ecgc_compiler.backends.expressions import Renderer, where_tests
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Link
from ecgc_compiler.ir.expressions import Expr, Items, Key, Place, references, roots
from ecgc_compiler.ir.spec import Spec

_MOST_INLINE_FLOWS = 2
_CONTEXT = {"log": "wire.Log", "encoding": "str"}


@dataclass(frozen=True, eq=False)
class Flow:
    target: Place
    source: Expr
    axes: tuple[Place, ...] = ()
    """The source's lists, one for each list that the target is in."""
    link: Link | None = None
    condition: Expr | None = None


@dataclass
class Body:
    """What the frames of one function share."""

    function: Function
    aliases: dict[tuple[Key, ...], Code] = field(default_factory=dict)
    items_that_fit: dict[Place, str] = field(default_factory=dict)
    context: set[str] = field(default_factory=set)
    """Which of `log` and `encoding` it uses."""
    failures: int = 0
    """How many of its expressions can raise for a value that does not fit."""


class Frame(Renderer):
    """A function's body, or the inside of a comprehension in it."""

    def __init__(
        self, mapper: Mapper, body: Body, bindings: dict[tuple[Key, ...], Code], loops: tuple[Place, ...] = ()
    ) -> None:
        super().__init__(body.function, bindings)
        self.mapper, self.body, self.loops = mapper, body, loops
        self.aliasing = True

    def use(self, name: str) -> str:
        self.body.context.add(name)
        return name

    def sentinels(self, values: tuple[object, ...]) -> str:
        text = super().sentinels(values)
        return text if len(values) < 3 else self.mapper.module.constant("no_value", text)

    def base_of(self, place: Place) -> Place | None:
        """The nearest place on the way to this one that has a variable."""
        return next((step for step in reversed(place.lineage) if step.keys in self.bindings), None)

    def place(self, place: Place) -> Code:
        if place.keys == ("encoding",):
            return Code(self.use("encoding"))
        if place.parent is None and place.keys not in self.bindings:
            return Code(self.mapper.constant(place.root))
        if place.keys in self.bindings or place.parent is None:
            return self.bindings[place.keys]
        return self.step(self.owner(place.parent), place)

    def owner(self, place: Place) -> Code:
        """Render an object whose fields are read, giving it a variable if it is far from one."""
        base = self.base_of(place)
        if (
            base is None
            or not self.aliasing
            or base in self.loops
            or not isinstance(ir.present(place.declared), ir.Object)
        ):
            return self.place(place)
        if len(place.keys) - len(base.keys) < 2:
            return self.place(place)
        if place.keys not in self.body.aliases:
            code = self.direct(place).or_none()
            self.body.aliases[place.keys] = Code(
                self.function.local(noun(place), code.text), nullable=code.nullable
            )
        return self.body.aliases[place.keys]

    def direct(self, place: Place) -> Code:
        """Render a place without making variables for what lies on the way."""
        known = self.bindings.get(place.keys) or self.body.aliases.get(place.keys)
        return known or (self.step(self.direct(place.parent), place) if place.parent else self.place(place))


def noun(place: Place) -> str:
    """A name for a variable or function that stands for this place."""
    kind = ir.present(place.declared)
    if isinstance(place.keys[-1], Items):
        return re.sub(r"(?<!^)(?=[A-Z])", "_", kind.name).lower() if isinstance(kind, ir.Object) else "item"
    holder = place.source_field
    if place.parent and holder and holder.kind == "payload":
        return f"{noun(place.parent)}_{holder.id}"
    return str(place.keys[-1]).rpartition(".")[2].lstrip("_")


class Mapper(ABC):
    """The part of the work that is the same in both directions."""

    prefix: str
    """What the names of this direction's functions start with."""

    def __init__(self, spec: Spec, module: Module, flows: list[Flow]) -> None:
        self.spec, self.module, self.flows = spec, module, flows

    @abstractmethod
    def leaf(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """The value of a place that flows end at."""

    @abstractmethod
    def arguments(self, place: Place, flows: list[Flow], frame: Frame) -> dict[str, str]:
        """The keywords of an object's constructor."""

    @abstractmethod
    def single_item(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        """A list of the one item that flows address by its index."""

    @abstractmethod
    def comprehension(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        """A generator expression, without its brackets, or a list, for the items that flows iterate over."""

    def segment_of(self, place: Place, flow: Flow) -> object:
        """Flows into one list that differ in this fill it one after the other, not side by side."""
        return None

    def needs_statements(self, place: Place) -> bool:
        return False

    def constant(self, name: str) -> str:
        declared = self.spec.constants[name]
        return self.module.constant(
            name, _constant_source(declared.value, self.spec.roots[name].type), doc=declared.doc
        )

    def below(self, place: Place, flows: Iterable[Flow]) -> list[Flow]:
        return [flow for flow in flows if flow.target.startswith(place)]

    def value(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a place from the flows into it. The result may be absent."""
        kind = ir.present(place.declared)
        if ending := [flow for flow in flows if flow.target == place]:
            return self.leaf(place, ending, frame)
        if isinstance(kind, ir.ListOf):
            return self.list_value(place, kind, flows, frame)
        assert isinstance(kind, ir.Object)
        keys = {flow.target.keys[len(place.keys)] for flow in flows}
        small = len(keys) <= _MOST_INLINE_FLOWS and (
            len(flows) <= _MOST_INLINE_FLOWS or kind.argument is not None
        )
        if small and not self.needs_statements(place):
            return self.construction(place, flows, frame)
        return self.helper_call(place, flows, frame)

    def construction(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        kind = ir.present(place.declared)
        assert isinstance(kind, ir.Object)
        return Code(call(kind.python, **self.arguments(place, flows, frame)))

    # Functions

    def parameters(self, place: Place, flows: list[Flow], frame: Frame) -> list[Place]:
        """The fewest places from which a function can reach all that these flows use."""
        reached: dict[Place, list[Place]] = {}
        for flow in flows:
            open_axes = [axis for axis in flow.axes if axis.keys not in frame.bindings]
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

    def hoists(self, place: Place, flows: list[Flow], parameter: Place) -> bool:
        """Say whether the caller, not the function, should test that the parameter is there."""
        return False

    def helper_call(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        body = Body(
            Function(
                f"{self.prefix}{noun(place).removesuffix('_body')}", annotation(ir.present(place.declared))
            )
        )
        body.function.names.fresh("encoding")
        inner, given, guards = Frame(self, body, {}), [], list[str]()
        for parameter in self.parameters(place, flows, frame):
            argument = frame.direct(parameter)
            if argument.may_be_absent and self.hoists(place, flows, parameter):
                argument = frame.certain(argument)
                guards, argument = [*guards, *argument.guards], replace(argument, guards=())
            argument, kind = argument.or_none(), ir.present(parameter.declared)
            is_loop_variable = parameter in frame.loops and argument.is_name
            name = body.function.param(
                argument.text if is_loop_variable else noun(parameter),
                annotation(ir.maybe(kind) if argument.nullable else kind),
            )
            inner.bindings[parameter.keys] = Code(name, nullable=argument.nullable)
            given.append(argument.text)
        body.function.add(f"return {self.construction(place, flows, inner).text}")
        for name in sorted(body.context):
            body.function.params.append(f"{name}: {_CONTEXT[name]}")
            given.append(frame.use(name))
        frame.body.failures += body.failures
        return Code(call(self.module.helper(body.function), *given), guards=tuple(guards))

    # Lists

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
        spread = "".join(f"*{part.or_default('[]').at(py.ATOM)}, " for part in lists)
        return Code(f"({spread})" if kind.frozen else f"[{spread}]")

    @contextmanager
    def loop(self, item: Place, flows: list[Flow], frame: Frame) -> Iterator[Loop]:
        """Open a loop over the source lists that the items come from, side by side."""
        depth = len(item.axes) - 1
        axes = list(dict.fromkeys(flow.axes[depth] for flow in flows if flow.axes[depth:]))
        sources = [self.source_list(axis, frame) for axis in axes]
        # Lists of a file may differ in length or be missing; the first decides how many items there are.
        zipped = 1 if axes[0].root == "tree" else len(axes)
        names = [frame.function.names.fresh(_item_name(axis)) for axis in axes[:zipped]]
        inner = Frame(
            self,
            frame.body,
            frame.bindings | {a.keys: _item(a, n) for a, n in zip(axes, names, strict=False)},
            (*frame.loops, *axes),
        )
        inner.aliasing = frame.aliasing
        index = None
        if axes[zipped:] or any(
            "_index" in roots(flow.source) and len(flow.target.axes) == depth + 1 for flow in flows
        ):
            index = frame.function.names.fresh("index")
            inner.bindings["_index",] = Code(index)
        for axis, source in zip(axes[zipped:], sources[zipped:], strict=True):
            inner.bindings[axis.keys] = Code(
                call("wire.item", source.or_none().text, str(index)), nullable=True
            )
        iterated = [frame.certain(source) for source in sources[:zipped]]
        items = (
            iterated[0]
            if zipped == 1
            else Code(call("zip", *(source.text for source in iterated), strict="True"))
        )
        yield Loop(
            inner,
            axes[0],
            names,
            index,
            items.guarded(*(g for source in iterated for g in source.guards)),
            is_frozen(item),
        )
        frame.function.names.release(*names, index or "")

    def source_list(self, axis: Place, frame: Frame) -> Code:
        step = axis.keys[-1]
        assert axis.parent
        assert isinstance(step, Items)
        if axis in frame.body.items_that_fit:
            return Code(frame.body.items_that_fit[axis])
        source = frame.place(axis.parent)
        if step.where:
            source, name = frame.certain(source), frame.function.names.fresh("item")
            frame.function.names.release(name)
            source = source.then(
                f"[{name} for {name} in {source.text} if {' and '.join(where_tests(name, step))}]"
            )
        if step.select == "rest":
            source = frame.certain(source)
            source = source.then(f"{source.at(py.ATOM)}[1:]")
        return source


GENERATOR = -1
"""The level of a generator expression that still lacks its brackets."""


@dataclass(frozen=True)
class Loop:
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


def is_frozen(item: Place) -> bool:
    """Say whether the list that a place is an item of is a tuple."""
    holder = ir.present(item.parent.declared) if item.parent else None
    return isinstance(holder, ir.ListOf) and holder.frozen


def _item(axis: Place, name: str) -> Code:
    return Code(name, nullable=isinstance(axis.declared, ir.Maybe))


def _item_name(axis: Place) -> str:
    assert axis.parent
    return (
        noun(axis) if isinstance(axis.declared, ir.Object) else re.sub(r"s(?=(_uv)?$)", "", noun(axis.parent))
    )


def _constant_source(value: object, kind: ir.Type) -> str:
    kind = ir.present(kind)
    if isinstance(kind, ir.ListOf) and isinstance(value, list):
        items = "".join(f"{_constant_source(item, kind.item)}, " for item in value)
        return f"({items})" if kind.frozen else f"[{items}]"
    if isinstance(kind, ir.Object) and isinstance(value, list):
        return call(kind.python, *map(_constant_source, value, (a.type for a in kind.attributes.values())))
    if isinstance(kind, ir.Object) and isinstance(value, dict):
        return call(
            kind.python,
            **{name: _constant_source(item, kind.attributes[name].type) for name, item in value.items()},
        )
    return literal(value)
