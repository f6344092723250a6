"""This module renders the values of a record from the fields of a tree."""

from __future__ import annotations

from dataclasses import replace

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, annotation, call, first_of, literal
from ecgc_compiler.backends.expressions import absent_part
from ecgc_compiler.backends.naming import noun, snake_case
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.backends.python.mapping import GENERATOR, Flow, Mapper, is_frozen
from ecgc_compiler.backends.python.steps import read_step
from ecgc_compiler.backends.python.subfields import read_subfields
from ecgc_compiler.backends.source_text import return_statements
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Lookup
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Items, Place, Ref, references
from ecgc_compiler.ir.spec import SERIES, SIGNALS, Spec
from ecgc_compiler.semantics.python_types import LEAD

ANNOTATIONS_FROM_COLUMNS = "wire.annotations_from"
_MIN_SHARED_USES = 3


class Reading(Mapper):
    """This maps from the tree to the record."""

    prefix = "_read_"

    def complete_value(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a place as its own type, with its default or an error where the file lacks a value."""
        code, default = self.value(place, flows, frame), place.attribute and place.attribute.default
        if code.text.startswith(ANNOTATIONS_FROM_COLUMNS) and not code.guards:
            return code
        if isinstance(place.declared, ir.Maybe) and default in (None, "None"):
            return self.shortened(place, code.or_none(), frame)
        if place.root in SIGNALS and not place.parent:
            default = "wire.Signal()"
        if default:
            return self.shortened(place, code.or_default(default), frame)
        code = frame.narrowed(code)
        frame.usage.failures += code.may_be_absent
        return self.shortened(place, code.or_none(), frame).needed(literal(absent_part(flows[0].source)))

    def read_subfields(self, place: Place, frame: Frame) -> Code:
        return read_subfields(self, place, frame)

    def segment_of(self, place: Place, flow: Flow) -> object:
        """Each repeated member of a document is a list of its own, and so is a member with several keys."""
        axes = flow.axes[len(place.axes) :]
        is_own = axes and ((self.spec.document and axes[0].root == "tree") or _has_keys(axes[0]))
        # Lists within texts that fill different fields are the rows of a table.
        if is_own and not axes[1:] and _is_from_row(flow):
            targets = [other.target for other in self.below(place, self.flows) if _is_from_row(other)]
            return "table" if len(set(targets)) == len(targets) else axes[0]
        return axes[0] if is_own else None

    def arguments(self, place: Place, flows: list[Flow], frame: Frame) -> dict[str, str]:
        kind, step = ir.present(place.declared), place.keys[-1]
        assert isinstance(kind, ir.Object)
        stated = dict(step.where) if isinstance(step, Items) else {}
        given = {}
        for name, attribute in kind.attributes.items():
            if below := self.below(place.child(name), flows):
                given[name] = self.complete_value(place.child(name), below, frame).text
            elif name in stated and literal(stated[name][0]) != attribute.default:
                given[name] = literal(stated[name][0])
        return given

    def caller_tests(self, place: Place, flows: list[Flow], parameter: Place) -> bool:
        if place.root in SIGNALS and not place.parent:
            # Without the parameter, every part of the signal would be left at its default.
            return all(
                flow.axes[0].startswith(parameter)
                if flow.axes
                else _needs(flow.source, parameter) and not flow.target.keys[2:]
                for flow in flows
            )
        has_fallback = isinstance(place.declared, ir.Maybe) or bool(
            place.attribute and place.attribute.default
        )
        return has_fallback and all(
            isinstance(flow.source, Ref) and flow.source.place.startswith(parameter) for flow in flows
        )

    def single_item(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        first = flows[0]
        if item.root == SERIES and self.spec.has_series:
            holder = _holder_of(flows, frame)
            guards = frame.certain(frame.place(holder)).guards if frame.base_of(holder) else ()
        elif axis := next((axis for axis in first.axes if frame.is_outside(axis)), None):
            guards = frame.given(self.source_list(axis, frame), ir.ListOf(axis.declared))
        else:
            source = frame.expr(first.source).guarded(*self.conditions(first, frame))
            guards = frame.given(source, first.source.type)
        with frame.assuming(*guards):
            value = self.complete_value(item, flows, frame)
        return Code(f"({value.text},)" if is_frozen(item) else f"[{value.text}]", guards=guards)

    def list_value(self, place: Place, kind: ir.ListOf, flows: list[Flow], frame: Frame) -> Code:
        """Values side by side stay columns: a Holter has a hundred thousand annotations."""
        items = {flow.target.parent for flow in flows}
        item = items.pop()
        columnar = all(
            flow.axes and flow.axes[0].root in self.spec.values and not flow.condition for flow in flows
        )
        if items or not (columnar and item and item.parent == place and str(place) == "annotations"):
            return super().list_value(place, kind, flows, frame)
        columns = {}
        for target in dict.fromkeys(flow.target for flow in flows):
            with self.loop(item, self.below(target, flows), frame) as loop:
                column = loop.generator(self.complete_value(target, self.below(target, flows), loop.frame))
            columns[str(target.keys[-1])] = f"[{column.text}]" if column.level == GENERATOR else column.text
        if any(name not in columns for name in self.arguments(item, [], frame)):
            return super().list_value(place, kind, flows, frame)
        return Code(call(ANNOTATIONS_FROM_COLUMNS, **columns))

    def comprehension(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        if condition := _condition_of_whole_list(flows):
            plain = [replace(flow, condition=None) for flow in flows]
            return self.comprehension(item, plain, frame).guarded(frame.test(condition).at(py.AND))
        before = frame.usage.failures
        with self.loop(item, flows, frame) as loop:
            value = self.value(item, flows, loop.frame)
        if (
            frame.usage.failures > before
            and any(_has_optional_items(self.spec, flow) for flow in flows)
            and item.root == "record"
            and not loop.names[1:]
        ):
            # An item that lacks what the record cannot do without, such as a mark with no time, says nothing.
            frame.usage.failures = before
            convert = f"lambda {loop.index or '_'}, {loop.names[0]}: {value.or_none().text}"
            kept = call("wire.fitting", convert, loop.items.text)
            return loop.items.then(f"wire.given({kept})" if value.may_be_absent else kept)
        stands_alone = item.root in ("record", *(blocks.value for blocks in self.spec.blocks.values()))
        if value.may_be_absent and stands_alone and not isinstance(item.declared, ir.Maybe):
            items = loop.generator(value.or_none())
            return items.then(f"wire.given({items.text})")
        # Signals and values are lists side by side, from which an item cannot just be left out.
        needed = not isinstance(item.declared, ir.Maybe)
        return loop.generator(value.needed(literal(str(loop.axis))) if needed else value.or_none())

    def leaf(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        parameters = self.parameters(place, flows, frame)
        if frame.usage.per_item or frame.loops or not self.is_read_alike(place, flows, parameters):
            return self.first_meaning(place, flows, frame)
        inner, arguments = self.open_helper(place, flows, frame, parameters)
        inner.function.returns = annotation(place.declared)
        value = self.first_meaning(place, flows, inner).or_none()
        inner.function.lines += return_statements(value.text) if flows[1:] else [f"return {value.text}"]
        names = [
            *self.function_names(place),
            self.prefix + snake_case(str(ir.present(parameters[0].declared))),
        ]
        text = inner.body.finish_helper(names, [argument.text for argument in arguments])
        return Code(text, nullable=True).guarded(*(guard for code in arguments for guard in code.guards))

    def is_read_alike(self, place: Place, flows: list[Flow], parameters: list[Place]) -> bool:
        """Say whether a value is worked out from several fields of a node whose type is used often."""
        nodes = [parameter for parameter in parameters if parameter.root == "tree"]
        fields = {used for flow in flows for used in references(flow.source) if used.root == "tree"}
        return (
            isinstance(place.declared, ir.Maybe)
            and nodes == parameters[:1]
            and len(fields) > 1
            and self.count_uses(ir.present(nodes[0].declared)) >= _MIN_SHARED_USES
        )

    def first_meaning(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        return first_of([self.meaning(place, flow, frame) for flow in flows])

    def meaning(self, place: Place, flow: Flow, frame: Frame) -> Code:
        """Render one of the values that a place may take."""
        assert flow.link
        if flow.link.is_repeated and flow.axes[-1].keys not in frame.bindings:
            return self.same_in_all(place, flow, frame)
        frame.subject, steps = noun(place), flow.link.steps
        conditions = self.conditions(flow, frame)
        with frame.assuming(*conditions):
            code = frame.expr(flow.source)
            for step in steps:
                code = read_step(self, flow.link, step, code, frame)
            return self.as_declared(place, flow, code, frame).guarded(*conditions)

    def same_in_all(self, place: Place, flow: Flow, frame: Frame) -> Code:
        """Render a value that each item of a list states. Where they differ, no sample could be trusted."""
        assert flow.link
        axis = flow.axes[-1]
        items, inner = frame.certain(self.source_list(axis, frame)), frame.inside([axis])
        if any(axis == blocks.items for blocks in self.spec.block_sets.values()):
            items = items.then(call("blockwise.sound_items", items.text))
        name = frame.function.names.fresh(noun(axis), f"each_{noun(axis)}")
        inner.bindings[axis.keys] = Code(name, nullable=isinstance(axis.declared, ir.Maybe))
        values = f"({self.meaning(place, flow, inner).or_none().text} for {name} in {items.at(py.OR)})"
        frame.function.names.release(name)
        log = ["log"] if place.root == "record" else []
        return items.then(
            call("wire.same_in_all", values, literal(str(flow.link.stored)), *log), nullable=True
        )

    def as_declared(self, place: Place, flow: Flow, code: Code, frame: Frame) -> Code:
        """Give a value the class that the record holds it in, and turn an empty one into None."""
        assert flow.link
        steps = flow.link.steps
        from_file = (
            not self.spec.document and not isinstance(flow.source, Const) and flow.link.stored.root == "tree"
        )
        if place.declared is LEAD:
            code = frame.certain(code)
            code = code.then(f"model.Lead({code.text})")
        elif ir.is_text(place.declared) and from_file and not (steps and isinstance(steps[-1], Lookup)):
            if isinstance(place.declared, ir.Maybe):
                code = code.through("wire.plain({})".format)
            elif not steps:
                code = frame.certain(code)
                code = code.then(f"str({code.text})")
        elif place.declared == ir.Maybe(ir.BYTES) or (
            place.declared == ir.Maybe(ir.TEXT)
            and (field := flow.link.stored.source_field)
            and field.part
            and field.part.separator
        ):
            code = code.then(f"{code.at(py.AND)} or None", py.OR, nullable=True)
        elif isinstance(kind := ir.present(place.declared), ir.ListOf) and kind.frozen:
            code = frame.certain(code)
            code = code.then(f"tuple({code.text})")
        return code

    def conditions(self, flow: Flow, frame: Frame) -> tuple[str, ...]:
        return frame.test(flow.condition).conditions if flow.condition else ()


def _holder_of(flows: list[Flow], frame: Frame) -> Place:
    """Return the innermost single part of the tree that all of these flows come from."""
    lineages = zip(*(flow.link.stored.lineage for flow in flows if flow.link), strict=False)
    shared: list[Place] = [steps[0] for steps in lineages if len(set(steps)) == 1]
    return [step for step in shared if not any(map(frame.is_outside, step.axes))][-1]


def _has_keys(axis: Place) -> bool:
    return bool(axis.source_field and axis.source_field.entry)


def _condition_of_whole_list(flows: list[Flow]) -> Expr | None:
    """Return the `if` of a member with several keys, where it says the same of all its entries."""
    condition, axis = flows[0].condition, next(iter(flows[0].axes[-1:]), None)
    if not (axis and _has_keys(axis)) or any(flow.condition != condition for flow in flows):
        return None
    return None if any(place.startswith(axis) for place in references(condition)) else condition


def _is_from_row(flow: Flow) -> bool:
    """Say whether a flow comes from the items of a list within one text."""
    field = flow.axes[-1].source_field if flow.axes else None
    return bool(field and field.part and field.part.separator and not field.shape)


def _has_optional_items(spec: Spec, flow: Flow) -> bool:
    """Say whether an item of the flow's list may say nothing: in a document, or as an unused slot."""
    assert flow.link
    is_slot = flow.link.absent or any(step.splitting for step in flow.link.stored.lineage)
    return bool(spec.document or (is_slot and not isinstance(flow.target.declared, ir.Maybe)))


def _needs(expr: Expr, place: Place) -> bool:
    """Say whether an expression is sure to be absent if a place is."""
    if isinstance(expr, Apply):
        is_strict = expr.operator in (*py.OPERATORS, "times_power")
        return is_strict and any(_needs(operand, place) for operand in expr.operands)
    return isinstance(expr, Ref) and expr.place.startswith(place)
