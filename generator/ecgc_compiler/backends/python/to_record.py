"""`to_record`: from the tree to values and signals, through the pipelines, to the record."""

from __future__ import annotations

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal
from ecgc_compiler.backends.expressions import absent_part, first_of
from ecgc_compiler.backends.python import pipelines
from ecgc_compiler.backends.python.conversions import affine_forward, codec_call, table_constant
from ecgc_compiler.backends.python.mapping import GENERATOR, Body, Flow, Frame, Mapper, is_frozen
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Lookup, Step
from ecgc_compiler.ir.expressions import Const, Items, Place, Ref, references, roots
from ecgc_compiler.ir.spec import GROUPS, SIGNALS, Spec
from ecgc_compiler.semantics.python_types import LEAD

_IN_COLUMNS = "wire.annotations_from"


def write_to_record(spec: Spec, module: Module, limits: dict[str, str]) -> Function:
    """`limits` names the constant that describes each signal."""
    function = Function("to_record", "model.Record", "Return what the file means, in the common model.")
    flows = [
        Flow(link.meaning, link.source, tuple(link.stored.axes), link, link.condition)
        for link in spec.links
        if not link.write_only
    ]
    mapper = _Reading(spec, module, flows)
    frame = Frame(mapper, Body(function), {("tree",): Code(function.param("tree", spec.root.object.python))})
    function.add(f"log = {call('wire.Log', literal(spec.meta.id), 'tree.warnings')}")
    with function.block(f"with wire.ErrorContext({literal(spec.meta.id)})"):
        if any(option.required for option in spec.read_options.values()):
            function.add("wire.require_given(FORMAT.read_options, tree)")
        _notice_quirks(spec, frame)
        for name in (*spec.values, GROUPS, *SIGNALS):
            mapper.declare(spec.place(name), frame)
        frame.aliasing = False
        for pipeline in spec.pipelines:
            pipelines.decode(spec, pipeline, frame)
        frame.aliasing = True
        parts = _waveforms(spec, limits, frame)
        parts |= mapper.arguments(spec.place("record"), mapper.below(spec.place("record"), flows), frame)
        if (marks := parts.get("annotations")) and not marks.startswith(_IN_COLUMNS):
            parts["annotations"] = call("model.Annotations", marks)
        function.add(
            f"return {call('model.Record', **parts, format=literal(spec.meta.id), warnings='log.finish()')}"
        )
    for name in reversed(spec.values):
        function.drop_if_unused(frame.bindings[name,].text)
    return function


def _waveforms(spec: Spec, limits: dict[str, str], frame: Frame) -> dict[str, str]:
    function, parts = frame.function, {}
    if GROUPS in limits:
        groups, roles = frame.bindings[GROUPS,].text, spec.grouped_roles
        own = [
            f"{frame.bindings[name,].text}.has_samples" if name == "median" else "1"
            for name in SIGNALS
            if name in limits
        ]
        function.add(call("wire.assign_roles", groups, literal(roles), " + ".join(own) or "0"))
        for role in roles:
            frame.bindings[role,] = Code(
                function.local(role, call("wire.group_with_role", groups, literal(role)))
            )
        parts["other_waveforms"] = call("wire.other_waveforms", groups, limits[GROUPS])
    for name in SIGNALS:
        if constant := limits.get(name) or limits.get(GROUPS):
            signal = frame.bindings[name,].text
            parts[name] = f"{signal}.waveform({constant})" + f" if {signal}.has_samples else None" * (
                name == "median"
            )
    return parts


def _notice_quirks(spec: Spec, frame: Frame) -> None:
    function = frame.function
    sources = [expr for link in spec.links for expr in (link.source, link.condition)]
    steps = [step for pipeline in spec.pipelines for stage in pipeline.stages for step in stage]
    sources += [expr for step in steps for expr in (step.condition, *step.arguments.values())]
    sources += [pipeline.read_if for pipeline in spec.pipelines]
    consulted = {root for source in sources for root in roots(source)}
    for quirk in spec.quirks.values():
        if quirk.inside:
            continue
        test = Function(f"_has_{quirk.id}", "bool", quirk.doc)
        inner = Frame(
            frame.mapper, Body(test), {("tree",): Code(test.param("tree", spec.root.object.python))}
        )
        test.add(f"return {inner.test(quirk.when.expr).text}")
        applies = f"{frame.mapper.module.helper(test)}(tree)"
        if f"quirks.{quirk.id}" in consulted:
            applies = function.local(quirk.id, applies)
            frame.bindings[f"quirks.{quirk.id}",] = Code(applies)
        places = [str(place) for place in references(quirk.when.expr)]
        path = literal(max(places, key=lambda place: place.count("."), default=""))
        with function.block(f"if {applies}"):
            if quirk.refuse:
                function.add(f"raise {call('model.UnsupportedError', literal(quirk.message), path=path)}")
            else:
                function.add(call("log.quirk", literal(quirk.id), literal(quirk.message), path))


class _Reading(Mapper):
    prefix = "_read_"

    def declare(self, place: Place, frame: Frame) -> None:
        """Give a value or signal its variable. One that only a pipeline makes gets just the name."""
        flows, function = self.below(place, self.flows), frame.function
        if place.root in (*SIGNALS, GROUPS) and place.root not in self.spec.limits:
            frame.bindings[place.keys] = Code("[]" if place.root == GROUPS else "wire.Signal()")
            return
        default = place.attribute.default if place.attribute else None
        value = self.settled(place, flows, frame).text if flows else default
        name = function.names.fresh(place.root)
        if value:
            function.add(
                f"{name}{'' if place.root in SIGNALS else f': {annotation(place.declared)}'} = {value}"
            )
        frame.bindings[place.keys] = Code(name, nullable=isinstance(place.declared, ir.Maybe))

    def settled(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a place as its own type, whatever the file lacks."""
        code = self.value(place, flows, frame)
        if isinstance(place.declared, ir.Maybe) and not (
            place.attribute and place.attribute.default not in (None, "None")
        ):
            return code.or_none()
        if place.attribute and place.attribute.default:
            return code.or_default(place.attribute.default)
        frame.body.failures += code.may_be_absent
        return code.needed(literal(absent_part(flows[0].source)))

    def segment_of(self, place: Place, flow: Flow) -> object:
        """In a document, each repeated member is a list of its own."""
        axes = flow.axes[len(place.axes) :]
        return axes[0] if self.spec.document and axes and axes[0].root == "tree" else None

    def arguments(self, place: Place, flows: list[Flow], frame: Frame) -> dict[str, str]:
        kind, step = ir.present(place.declared), place.keys[-1]
        assert isinstance(kind, ir.Object)
        stated = dict(step.where) if isinstance(step, Items) else {}
        given = {}
        for name, attribute in kind.attributes.items():
            if below := self.below(place.child(name), flows):
                given[name] = self.settled(place.child(name), below, frame).text
            elif name in stated and literal(stated[name][0]) != attribute.default:
                given[name] = literal(stated[name][0])
        return given

    def hoists(self, place: Place, flows: list[Flow], parameter: Place) -> bool:
        has_fallback = isinstance(place.declared, ir.Maybe) or bool(
            place.attribute and place.attribute.default
        )
        return has_fallback and all(
            isinstance(f.source, Ref) and f.source.place.startswith(parameter) for f in flows
        )

    def single_item(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        first = flows[0]
        if axis := next((axis for axis in first.axes if axis.keys not in frame.bindings), None):
            source = self.source_list(axis, frame)
        else:
            source = frame.expr(first.source).guarded(*self.conditions(first, frame))
        value = self.settled(item, flows, frame)
        return Code(
            f"({value.text},)" if is_frozen(item) else f"[{value.text}]",
            guards=(f"wire.any_given({source.or_none().text})",),
        )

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
                column = loop.generator(self.settled(target, self.below(target, flows), loop.frame))
            columns[str(target.keys[-1])] = f"[{column.text}]" if column.level == GENERATOR else column.text
        if any(name not in columns for name in self.arguments(item, [], frame)):
            return super().list_value(place, kind, flows, frame)
        return Code(call(_IN_COLUMNS, **columns))

    def comprehension(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        before = frame.body.failures
        with self.loop(item, flows, frame) as loop:
            value = self.value(item, flows, loop.frame)
        if (
            frame.body.failures > before
            and self.spec.document
            and item.root == "record"
            and not loop.names[1:]
        ):
            # An item that lacks what the record cannot do without, such as a mark with no time, says nothing.
            frame.body.failures = before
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
        return first_of([self.meaning(place, flow, frame) for flow in flows])

    def meaning(self, place: Place, flow: Flow, frame: Frame) -> Code:
        assert flow.link
        code, steps = frame.expr(flow.source), flow.link.steps
        for step in steps:
            code = self.step(step, frame.certain(code), literal(str(flow.link.stored)), frame)
        from_file = (
            not self.spec.document and not isinstance(flow.source, Const) and flow.link.stored.root == "tree"
        )
        if place.declared is LEAD:
            code = frame.certain(code)
            code = code.then(f"model.Lead({code.text})")
        elif ir.is_text(place.declared) and from_file and not (steps and isinstance(steps[-1], Lookup)):
            if isinstance(place.declared, ir.Maybe):
                code = code.then(f"wire.plain({code.text})", nullable=True)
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
        return code.guarded(*self.conditions(flow, frame))

    def conditions(self, flow: Flow, frame: Frame) -> tuple[str, ...]:
        condition = frame.test(flow.condition) if flow.condition else None
        return (condition.terms or (condition.at(py.NOT),)) if condition else ()

    def step(self, step: Step, code: Code, path: str, frame: Frame) -> Code:
        if isinstance(step, Affine):
            return affine_forward(step, code)
        if isinstance(step, Lookup):
            return code.then(
                call(f"{table_constant(self.module, step)}.decode", code.text, frame.use("log"), path),
                nullable=True,
            )
        nullable = isinstance(step.codec.decode.result, ir.Maybe)
        warn = f"{frame.use('log')}.at({path})" if step.codec.decode.warns else ""
        if step.struct is None:
            return code.then(codec_call(step, "decode", [code.text], frame, warn), nullable=nullable)
        function = Function(f"_read_{step.struct.id}", annotation(step.codec.decode.result))
        function.params = [f"node: {step.struct.object.python}", *["warn: wire.Warn"] * bool(warn)]
        fields = [f"node.{name}" for name in step.codec.decode.data]
        function.add(f"return {codec_call(step, 'decode', fields, Frame(self, Body(function), {}), 'warn')}")
        return code.then(
            call(self.module.helper(function), code.text, *filter(None, [warn])), nullable=nullable
        )
