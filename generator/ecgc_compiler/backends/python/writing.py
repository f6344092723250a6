"""This module renders the fields of a tree from the values of a record, and decides which are written."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import takewhile

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, annotation, call, first_of, literal
from ecgc_compiler.backends.expressions import TRUE, Renderer
from ecgc_compiler.backends.naming import noun, place_names, plural
from ecgc_compiler.backends.python.fitting import fitted, range_of
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.backends.python.mapping import Flow, Mapper, is_frozen
from ecgc_compiler.backends.python.steps import write_step
from ecgc_compiler.backends.python.subfields import split_places, with_subfields_joined
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Call, Link
from ecgc_compiler.ir.defaults import blank_item, follows_its_condition, has_unused_slots
from ecgc_compiler.ir.expressions import Const, InUnit, Items, Place, references, roots
from ecgc_compiler.ir.sizes import fixed


class Writing(Mapper):
    """This maps from the record to the tree."""

    prefix = "_write_"

    # Which parts are written

    def with_conditions(self, place: Place, flows: list[Flow]) -> list[Flow]:
        """Return the flows into a place, and one for each `write_if` within it."""
        stated = self.spec.write_conditions.items()
        return [*flows, *(Flow(at, test) for at, test in stated if at.startswith(place) and at != place)]

    def parameters(self, place: Place, flows: list[Flow], frame: Frame) -> list[Place]:
        return super().parameters(place, self.with_conditions(place, flows), frame)

    def is_inline(self, place: Place, flows: list[Flow]) -> bool:
        return super().is_inline(place, flows) and not any(isinstance(flow.source, InUnit) for flow in flows)

    def needs_statements(self, place: Place) -> bool:
        kind = ir.present(place.declared)
        return (
            isinstance(kind, ir.Object)
            and bool(kind.struct)
            and any(
                follows_its_condition(field) or (field.mandatory and not field.part)
                for field in (kind.struct.fields if kind.struct else ())
            )
        )

    def arguments(self, place: Place, flows: list[Flow], frame: Frame) -> dict[str, str]:
        kind = ir.present(place.declared)
        assert isinstance(kind, ir.Object)
        fields = kind.struct.fields if kind.struct else []
        tested = {
            name
            for f in fields
            if f.condition and follows_its_condition(f)
            for name in roots(f.condition.expr)
        }
        siblings, given, empty = Renderer(frame.function, {}), {}, []
        for name, attribute in kind.attributes.items():
            child, field = place.child(name), attribute.field
            code = self.member(child, self.below(child, flows), frame, siblings)
            code = code and self.shortened(child, code, frame)
            if field and (name in tested or (field.mandatory and not field.part)):
                blank: object = (
                    None if isinstance(field.type, ir.Maybe) else [] if field.repeat else blank_item(field)
                )
                local = frame.body.variable([name, f"{name}_field"], annotation(attribute.type))
                frame.function.add(f"{local} = {code.text if code else literal(blank)}")
                code = siblings.bindings[name,] = Code(local, nullable=isinstance(field.type, ir.Maybe))
                empty += [f"({field.key!r}, {local})"] * field.mandatory
            if code:
                given[name] = code.text
        return given | ({"skipped": f"wire.empty_tags({', '.join(empty)})"} if empty else {})

    def member(self, place: Place, flows: list[Flow], frame: Frame, siblings: Renderer) -> Code | None:
        """Render a field of a node; None leaves it at its default."""
        field, kind, frame.subject = place.source_field, ir.present(place.declared), noun(place)
        if field and field.part and field.part.separator and flows and not field.shape:
            return Code(f"documents.trimmed({self.complete_value(place, flows, frame).text})")
        if not isinstance(place.declared, ir.Maybe):
            return (
                self.complete_value(place, flows, frame)
                if flows or (isinstance(kind, ir.Object) and kind.struct)
                else None
            )
        stated = self.spec.write_conditions.get(place)
        tests = [] if stated in (None, TRUE) or stated is None else [*frame.test(stated).conditions]
        if field and field.condition and follows_its_condition(field):
            tests += siblings.test(field.condition.expr).conditions
        elif not stated and not (field and field.optional):
            return self.optional_member(place, flows, frame) if flows else None
        with frame.assuming(*tests):
            return self.required_value(place, flows, frame).guarded(*tests).or_none()

    def optional_member(self, place: Place, flows: list[Flow], frame: Frame) -> Code | None:
        """Render a field that is written only if the record has something for it."""
        is_one_value = any(flow.target == place for flow in flows) or split_places(place, flows)
        if is_one_value or not isinstance(ir.present(place.declared), ir.Object):
            return self.value(place, flows, frame).or_none()
        reasons = [flow for flow in flows if flow.link and not flow.link.secondary]
        if not reasons:
            return None
        only_source = self.only_source(place, flows)
        if only_source or not self.is_inline(place, flows):
            return self.helper_call(
                place, flows, frame, only_source, lambda inner: self.any_given(reasons, inner)
            )
        guards = self.any_given(reasons, frame)
        with frame.assuming(*guards):
            return self.value(place, flows, frame).guarded(*guards).or_none()

    def only_source(self, place: Place, flows: list[Flow]) -> list[Place]:
        """Return the one value that a node is made from, if its type is used often enough for a function."""
        sources = {used for flow in self.with_conditions(place, flows) for used in references(flow.source)}
        is_plain = all(
            isinstance(ir.present(s.declared), ir.Scalar) and s.root == "record" and not s.axes
            for s in sources
        )
        is_shared = len(sources) == 1 and is_plain and self.count_uses(ir.present(place.declared)) > 1
        return list(sources) if is_shared else []

    def any_given(self, flows: list[Flow], frame: Frame) -> tuple[str, ...]:
        """Return the guards that hold if the record has something for any of these flows."""
        guards = [code.guards for code, _ in self.sources(flows, frame)]
        shared = tuple(
            column[0] for column in takewhile(lambda c: len(set(c)) == 1, zip(*guards, strict=False))
        )
        with frame.assuming(*shared):
            sources = self.sources(flows, frame)
            own = [frame.given(code, kind) for code, kind in sources]
        if len(own) == 1 or not all(own):
            return (*shared, *min(own, key=len))
        return (*shared, call("wire.any_given", *(code.or_none().text for code, _ in sources)))

    def sources(self, flows: list[Flow], frame: Frame) -> list[tuple[Code, ir.Type]]:
        """Render, each once and with its type, the values and lists that some links are written from."""
        found: dict[Place, tuple[Code, ir.Type]] = {}
        for flow in flows:
            assert flow.link
            if axis := next((axis for axis in flow.axes if frame.is_outside(axis)), None):
                found[axis] = self.source_list(axis, frame), ir.ListOf(axis.declared)
            else:
                found[flow.link.meaning] = frame.place(flow.link.meaning), flow.link.meaning.declared
        return list(found.values())

    def value(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        has_subfields = split_places(place, flows)
        code = super().value(
            place, with_subfields_joined(self, place, flows, frame) if has_subfields else flows, frame
        )
        field, linked = place.source_field, [flow for flow in flows if flow.link]
        if has_subfields and linked and field and field.may_be_missing and not field.write_if:
            return code.guarded(*self.any_given(linked, frame))  # no file is made to hold nothing
        return code

    def complete_value(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a place as its own type."""
        if isinstance(place.declared, ir.Maybe):
            return self.value(place, flows, frame).or_none()
        return self.required_value(place, flows, frame)

    def required_value(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a place that must have a value, whatever the record lacks."""
        field, kind = place.source_field, ir.present(place.declared)
        if split_places(place, flows):
            flows = with_subfields_joined(self, place, flows, frame)
        if ending := [flow for flow in flows if flow.target == place]:
            return self.stored(place, ending, frame, required=True)
        if not flows and field and not isinstance(kind, ir.Object):
            return Code("[]" if isinstance(kind, ir.ListOf) else literal(blank_item(field)))
        code = self.value(place, flows, frame)
        return code.or_default("[]") if isinstance(kind, ir.ListOf) else code

    # Lists

    def list_value(self, place: Place, kind: ir.ListOf, flows: list[Flow], frame: Frame) -> Code:
        field, flows = place.source_field, [*flows, *_skipped_items(place, flows)]
        code = super().list_value(place, kind, flows, frame)
        from_record = any(axis.root == "record" for flow in flows for axis in flow.axes)
        slots = fixed(field.count_formula) if field else None
        if field and slots and has_unused_slots(place, [flow.link for flow in flows if flow.link]):
            blank = self.unused_slot(place.items(Items()), flows, frame)
            return Code(call("wire.in_slots", code.or_default("[]").text, str(slots), f"lambda: {blank}"))
        limited = field and field.max_count is not None and field.max_count < 1 << 30
        return (
            code.then(f"{code.at(py.ATOM)}[:{field.max_count}]")
            if field and limited and from_record
            else code
        )

    def unused_slot(self, item: Place, flows: list[Flow], frame: Frame) -> str:
        """Render what fills a list of a fixed length after the record's items."""
        own = (flow.link.fallback for flow in flows if flow.link and len(flow.target.keys) == len(item.keys))
        fallback = next((value for value in own if value is not None), None)
        constants = [
            flow
            for flow in flows
            if not flow.link and not roots(flow.source) and flow.target.startswith(item)
        ]
        return self.required_value(item, constants, frame).text if fallback is None else literal(fallback)

    def single_item(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        return Code(
            ("({},)" if is_frozen(item) else "[{}]").format(self.required_value(item, flows, frame).text)
        )

    def comprehension(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        before = frame.usage.failures
        with self.loop(item, self.with_conditions(item, flows), frame) as loop:
            value = self.complete_value(item, flows, loop.frame)
        skippable = loop.axis.root == "record" and item.root == "tree" and len(loop.names) == 1
        if frame.usage.failures == before or not skippable:
            return loop.generator(value)
        frame.usage.failures = before
        convert = f"lambda {loop.index or '_'}, {loop.names[0]}: {value.text}"
        if self.lists_filled()[loop.axis] == 1 or frame.loops:
            return loop.items.then(call("wire.fitting", convert, loop.items.text))
        # The list fills several of the file's, which must all leave out the same items.
        with frame.as_statement():
            items = frame.certain(self.source_list(loop.axis, frame))
        kept = items.then(call("wire.items_that_fit", convert, items.text)).or_default("[]")
        names = [plural(name) for name in place_names(loop.axis)]
        name = frame.body.variable(names, annotation(ir.ListOf(loop.axis.declared)))
        frame.function.add(f"{name} = {kept.text}")
        frame.usage.items_that_fit[loop.axis] = name
        return replace(loop, items=Code(name)).generator(value)

    def lists_filled(self) -> Counter[Place]:
        """Count, for each list of the record, the lists of the file that it fills."""
        pairs = {
            pair
            for flow in self.flows
            if flow.link
            for pair in zip(flow.axes, flow.target.axes, strict=False)
        }
        return Counter(source for source, _ in pairs)

    # Single values

    def leaf(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        return self.stored(place, flows, frame, required=False)

    def stored(self, place: Place, flows: list[Flow], frame: Frame, *, required: bool) -> Code:
        """Render the first value that the flows into a field give, brought within what it can hold."""
        field, path, frame.subject = place.source_field, literal(str(place)), noun(place)
        codes = [self.converted(flow, frame, required) for flow in flows]
        fallbacks = [flow.link.fallback for flow in flows if flow.link] + [field and blank_item(field)]
        fallback = next((value for value in fallbacks if value is not None), None)
        if place.declared == ir.BOOL and fallback is not None:
            fallback = bool(fallback)
        if field and required and len(flows) == 1 and (bounds := range_of(place, field, flows[0], frame)):
            frame.usage.failures += fallback is None
            method, last = ("need", path) if fallback is None else ("fit_or", literal(fallback))
            return Code(call(f"{bounds}.{method}", codes[0].or_none().text, last))
        code = first_of([fitted(place, flow, code, frame) for flow, code in zip(flows, codes, strict=True)])
        if not required or not code.may_be_absent:
            return code
        if fallback is not None or isinstance(ir.present(place.declared), ir.ListOf):
            return code.or_default(
                "[]" if isinstance(ir.present(place.declared), ir.ListOf) else literal(fallback)
            )
        frame.usage.failures += 1
        return code.needed(path)

    def converted(self, flow: Flow, frame: Frame, required: bool) -> Code:
        """Render a flow's source with the steps of its link undone."""
        code = frame.expr(flow.source)
        if not flow.link:
            return code
        steps = flow.link.steps
        takes = steps[-1].codec.encode.input if steps and isinstance(steps[-1], Call) else None
        if takes == ir.INT and ir.present(flow.source.type) == ir.FLOAT:
            code = frame.certain(code)
            code = code.then(f"wire.rounded({code.text})")
        for step in reversed(steps):
            code = write_step(self, flow.link, step, code, frame, required=required)
        return code


def _skipped_items(place: Place, flows: list[Flow]) -> list[Flow]:
    """Return a blank for each unbound item before one that is bound by its index, to keep that in place."""
    steps = [flow.target.keys[len(place.keys)] for flow in flows if flow.link]
    indices = {step.index for step in steps if isinstance(step, Items) and step.select == "at"}
    field = place.source_field
    if (
        not field
        or (blank := blank_item(field)) is None
        or any(isinstance(s, Items) and s.iterates for s in steps)
    ):
        return []
    skipped = [
        place.items(Items("at", index)) for index in range(max(indices, default=0)) if index not in indices
    ]
    source = Const(blank, field.item_type)
    return [Flow(item, source, link=Link(field.at, item, item, source)) for item in skipped]
