"""`from_record`: from the record to signals and values, back through the pipelines, to the tree."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal
from ecgc_compiler.backends.expressions import TRUE, Renderer, first_of
from ecgc_compiler.backends.python import pipelines
from ecgc_compiler.backends.python.conversions import affine_backward, codec_call, table_constant
from ecgc_compiler.backends.python.mapping import Body, Flow, Frame, Mapper, is_frozen
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Call, Lookup, Step
from ecgc_compiler.ir.defaults import blank_item, follows_its_condition
from ecgc_compiler.ir.expressions import Const, Place, Ref, roots
from ecgc_compiler.ir.layout import Field, Part
from ecgc_compiler.ir.spec import GROUPS, SIGNALS, Spec

_DOC = """Return the tree of a file that holds as much of the record as the format can.
`ecgc.write` also says what did not fit."""


def write_from_record(
    spec: Spec, module: Module, limits: dict[str, str], options: dict[str, str]
) -> Function:
    """`limits` and `options` name the constants that describe each signal and option."""
    doc = "\n".join([_DOC, *(f"{option.id}: {option.doc}" for option in spec.options.values() if option.doc)])
    function = Function("from_record", spec.root.object.python, doc)
    flows = [
        Flow(link.stored, Ref(link.meaning), tuple(link.meaning.axes), link)
        for link in spec.links
        if not link.read_only
    ]
    flows += [Flow(place, expr) for place, expr in spec.writes.items()]
    mapper = _Writing(spec, module, flows)
    frame = Frame(mapper, Body(function), {("record",): Code(function.param("record", "model.Record"))})
    function.names.fresh("encoding")
    function.params += ["*"] * bool(spec.options)
    for option in spec.options.values():
        # Keywords are the spec's own names, which the other variables then avoid.
        function.names.fresh(option.id)
        kind = annotation(spec.roots[f"options.{option.id}"].type)
        function.params.append(f"{option.id}: {kind} = {literal(option.choices[0])}")
        frame.bindings[f"options.{option.id}",] = Code(option.id)
    with function.block(f"with wire.ErrorContext({literal(spec.meta.id)})"):
        for option in spec.options.values():
            function.add(f"{options[option.id]}.check({option.id})")
        _fit_signals(spec, limits, frame)
        _check_requirements(spec, frame)
        if link := spec.encoding_link:
            enum = next(step.enum for step in link.steps if isinstance(step, Lookup))
            candidates = module.constant(
                "encodings", literal(tuple(dict.fromkeys(filter(None, enum.meanings.values()))))
            )
            function.add(f"encoding = wire.fitting_encoding(record, {candidates})")
        for name in spec.values:
            mapper.declare(spec.place(name), frame)
        mapper.run_pipelines(frame)
        tree = spec.place("tree")
        function.add(f"return {mapper.construction(tree, mapper.below(tree, mapper.flows), frame).text}")
    for name in reversed(spec.values):
        function.drop_if_unused(frame.bindings[name,].text)
    return function


def _fit_signals(spec: Spec, limits: dict[str, str], frame: Frame) -> None:
    function = frame.function
    frame.bindings[GROUPS,] = Code("[]")
    if GROUPS in limits:
        bits = spec.signals[GROUPS].bits if GROUPS in spec.signals else None
        fitted = call(
            "wire.fit_groups",
            "record",
            limits[GROUPS],
            literal(tuple(role for role in spec.written_groups if role in SIGNALS)),
            bits=frame.expr(bits.expr).or_default("[]").text if bits else None,
            others=None if "other_waveforms" in spec.written_groups else "False",
        )
        frame.bindings[GROUPS,] = Code(function.local(GROUPS, fitted))
    for name in SIGNALS:
        settings = spec.signals.get(name)
        twin = (
            frame.bindings[settings.same_leads_as.text,].text if settings and settings.same_leads_as else None
        )
        if name in limits:
            frame.bindings[name,] = Code(
                function.local(
                    name, call("wire.fit", f"record.{name}", limits[name], literal(name), same_leads_as=twin)
                )
            )
        elif GROUPS in limits:
            frame.bindings[name,] = Code(
                call("wire.group_with_role", frame.bindings[GROUPS,].text, literal(name))
            )
        else:
            frame.bindings[name,] = Code("wire.Signal()")
    if GROUPS in limits and GROUPS in spec.signals and (others_if := spec.signals[GROUPS].others_if):
        groups = frame.bindings[GROUPS,].text
        with function.block(f"if not {frame.test(others_if.expr).at(py.ATOM)}"):
            function.add(f"{groups} = [group for group in {groups} if group.role != 'other']")


def _check_requirements(spec: Spec, frame: Frame) -> None:
    for option in spec.options.values():
        if option.requires:
            default = option.choices[0]
            chosen = (
                option.id
                if default is False
                else f"not {option.id}"
                if default is True
                else f"{option.id} != {literal(default)}"
            )
            with frame.function.block(f"if {chosen} and not {frame.test(option.requires.expr).at(py.ATOM)}"):
                message = f"the option {option.id} needs {option.requirement}"
                frame.function.add(f"raise model.OptionError({literal(message)})")


class _Writing(Mapper):
    prefix = "_write_"

    def declare(self, place: Place, frame: Frame) -> None:
        """Give a value its variable. One that only a pipeline makes gets just the name."""
        flows, name = self.below(place, self.flows), frame.function.names.fresh(place.root)
        if flows:
            frame.function.add(
                f"{name}: {annotation(place.declared)} = {self.settled(place, flows, frame).text}"
            )
        frame.bindings[place.keys] = Code(name, nullable=isinstance(place.declared, ir.Maybe))

    def run_pipelines(self, frame: Frame) -> None:
        frame.aliasing = False
        for pipeline in reversed([pipeline for pipeline in self.spec.pipelines if not pipeline.read_if]):
            if pipeline.stored.root != "tree":
                pipelines.encode(self.spec, pipeline, frame, frame.place(pipeline.stored).text)
                continue
            name = frame.function.names.fresh(f"stored_{pipeline.decoded.root}")
            pipelines.encode(self.spec, pipeline, frame, name)
            result = Place.root_of(ir.Attribute(f"pipelines.{name}", ir.present(pipeline.stored.declared)))
            frame.bindings[result.keys] = Code(name)
            self.flows.append(Flow(pipeline.stored, Ref(result)))
        frame.aliasing = True

    # Which parts are written

    def parameters(self, place: Place, flows: list[Flow], frame: Frame) -> list[Place]:
        conditions = [
            Flow(at, test)
            for at, test in self.spec.write_conditions.items()
            if at.startswith(place) and at != place
        ]
        return super().parameters(place, flows + conditions, frame)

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
            if field and (name in tested or (field.mandatory and not field.part)):
                blank: object = (
                    None if isinstance(field.type, ir.Maybe) else [] if field.repeat else blank_item(field)
                )
                local = frame.function.local(name, code.text if code else literal(blank))
                code = siblings.bindings[name,] = Code(local, nullable=isinstance(field.type, ir.Maybe))
                empty += [f"({field.key!r}, {local})"] * field.mandatory
            if code:
                given[name] = code.text
        return given | ({"skipped": f"wire.empty_tags({', '.join(empty)})"} if empty else {})

    def member(self, place: Place, flows: list[Flow], frame: Frame, siblings: Renderer) -> Code | None:
        """Render a field of a node; None leaves it at its default."""
        field, kind = place.source_field, ir.present(place.declared)
        if field and field.part and field.part.separator and flows and not field.shape:
            return Code(f"documents.trimmed({self.settled(place, flows, frame).text})")
        if not isinstance(place.declared, ir.Maybe):
            return (
                self.settled(place, flows, frame)
                if flows or (isinstance(kind, ir.Object) and kind.struct)
                else None
            )
        stated = self.spec.write_conditions.get(place)
        tests = [] if stated in (None, TRUE) or stated is None else [frame.test(stated).at(py.AND)]
        if field and field.condition and follows_its_condition(field):
            tests.append(siblings.test(field.condition.expr).at(py.AND))
        if tests or stated or (field and field.optional):
            return self.certainly(place, flows, frame).guarded(*tests).or_none()
        if not flows:
            return None
        if isinstance(kind, ir.Object) and not any(flow.target == place for flow in flows):
            sources = self.reasons_to_write(place, flows, frame)
            return (
                self.value(place, flows, frame).guarded(f"wire.any_given({', '.join(sources)})").or_none()
                if sources
                else None
            )
        return self.value(place, flows, frame).or_none()

    def reasons_to_write(self, place: Place, flows: list[Flow], frame: Frame) -> list[str]:
        """The parts of the record of which any one makes an optional node worth writing."""
        sources: dict[Place, str] = {}
        for flow in flows:
            if flow.link and not flow.link.secondary:
                source = next(
                    (axis for axis in flow.axes if axis.keys not in frame.bindings), flow.link.meaning
                )
                if source not in sources:
                    open_list = source in flow.axes and source.keys not in frame.bindings
                    sources[source] = (
                        (self.source_list(source, frame) if open_list else frame.place(source)).or_none().text
                    )
        return list(sources.values())

    def settled(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        if isinstance(place.declared, ir.Maybe):
            return self.value(place, flows, frame).or_none()
        return self.certainly(place, flows, frame)

    def certainly(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        """Render a place that must have a value, whatever the record lacks."""
        field, kind = place.source_field, ir.present(place.declared)
        if ending := [flow for flow in flows if flow.target == place]:
            return self.stored(place, ending, frame, required=True)
        if not flows and field and not isinstance(kind, ir.Object):
            return Code("[]" if isinstance(kind, ir.ListOf) else literal(blank_item(field)))
        code = self.value(place, flows, frame)
        return code.or_default("[]") if isinstance(kind, ir.ListOf) else code

    # Lists

    def list_value(self, place: Place, kind: ir.ListOf, flows: list[Flow], frame: Frame) -> Code:
        code, field = super().list_value(place, kind, flows, frame), place.source_field
        from_record = any(axis.root == "record" for flow in flows for axis in flow.axes)
        limited = field and field.max_count is not None and field.max_count < 1 << 30
        return (
            code.then(f"{code.at(py.ATOM)}[:{field.max_count}]")
            if field and limited and from_record
            else code
        )

    def single_item(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        return Code(("({},)" if is_frozen(item) else "[{}]").format(self.certainly(item, flows, frame).text))

    def comprehension(self, item: Place, flows: list[Flow], frame: Frame) -> Code:
        before = frame.body.failures
        with self.loop(item, flows, frame) as loop:
            value = self.settled(item, flows, loop.frame)
        skippable = loop.axis.root == "record" and item.root == "tree" and len(loop.names) == 1
        if frame.body.failures == before or not skippable:
            return loop.generator(value)
        frame.body.failures = before
        convert = f"lambda {loop.index or '_'}, {loop.names[0]}: {value.text}"
        if self.lists_filled()[loop.axis] == 1 or frame.loops:
            return loop.items.then(call("wire.fitting", convert, loop.items.text))
        kept = loop.items.then(call("wire.items_that_fit", convert, loop.items.text)).or_default("[]")
        frame.body.items_that_fit[loop.axis] = name = frame.function.local(f"{loop.names[0]}s", kept.text)
        return replace(loop, items=Code(name)).generator(value)

    def lists_filled(self) -> Counter[Place]:
        pairs = {
            pair for flow in self.flows if flow.link for pair in zip(flow.axes, flow.target.axes, strict=True)
        }
        return Counter(source for source, _ in pairs)

    # Single values

    def leaf(self, place: Place, flows: list[Flow], frame: Frame) -> Code:
        return self.stored(place, flows, frame, required=False)

    def stored(self, place: Place, flows: list[Flow], frame: Frame, *, required: bool) -> Code:
        field, path = place.source_field, literal(str(place))
        codes = [self.converted(flow, frame, required) for flow in flows]
        fallbacks = [flow.link.fallback for flow in flows if flow.link] + [field and blank_item(field)]
        fallback = next((value for value in fallbacks if value is not None), None)
        if place.declared == ir.BOOL and fallback is not None:
            fallback = bool(fallback)
        if field and required and len(flows) == 1 and (bounds := self.range_of(place, field, flows[0])):
            frame.body.failures += fallback is None
            method, last = ("need", path) if fallback is None else ("fit_or", literal(fallback))
            return Code(call(f"{bounds}.{method}", codes[0].or_none().text, last))
        code = first_of(
            [self.fitted(place, flow, code, frame) for flow, code in zip(flows, codes, strict=True)]
        )
        if not required or not code.may_be_absent:
            return code
        if fallback is not None or isinstance(ir.present(place.declared), ir.ListOf):
            return code.or_default(
                "[]" if isinstance(ir.present(place.declared), ir.ListOf) else literal(fallback)
            )
        frame.body.failures += 1
        return code.needed(path)

    def converted(self, flow: Flow, frame: Frame, required: bool) -> Code:
        code = frame.expr(flow.source)
        steps = flow.link.steps if flow.link else ()
        takes = steps[-1].codec.encode.input if steps and isinstance(steps[-1], Call) else None
        if takes == ir.INT and ir.present(flow.source.type) == ir.FLOAT:
            code = frame.certain(code)
            code = code.then(f"wire.rounded({code.text})")
        for step in reversed(steps):
            code = self.step(step, code, frame, required)
        return code

    def step(self, step: Step, code: Code, frame: Frame, required: bool) -> Code:
        if isinstance(step, Affine):
            return affine_backward(step, frame.certain(code))
        if isinstance(step, Lookup):
            method = "encode_text" if any(isinstance(key, str) for key in step.enum.meanings) else "encode"
            return code.then(f"{table_constant(self.module, step)}.{method}({code.text})", nullable=True)
        encode = step.codec.encode
        code = code.or_none() if required and isinstance(encode.input, ir.Maybe) else frame.certain(code)
        if step.struct:
            return code.then(f"{self.meaning_function(step)}({code.text})")
        return code.then(
            codec_call(step, "encode", [code.text], frame), nullable=isinstance(encode.result, ir.Maybe)
        )

    def meaning_function(self, step: Call) -> str:
        assert step.struct
        function = Function(f"_write_{step.struct.id}", step.struct.object.python)
        value = function.param("meaning", annotation(step.codec.encode.input))
        names = {name: function.names.fresh(name) for name in step.codec.decode.data}
        encoded = codec_call(step, "encode", [value], Frame(self, Body(function), {}))
        function.add(f"{', '.join(names.values())} = {encoded}")
        function.add(f"return {call(step.struct.object.python, **names)}")
        return self.module.helper(function)

    def range_of(self, place: Place, field: Field, flow: Flow) -> str | None:
        """Name the range that a flow's value must be brought into, unless it is sure to be there."""
        first = flow.link.steps[0] if flow.link and flow.link.steps else None
        listed = (
            isinstance(first, Lookup)
            and not first.enum.other
            and all(
                isinstance(code, int) and field.bounds[0] <= code <= field.bounds[1]
                for code in first.enum.meanings
            )
        )
        if (
            ir.present(place.declared) != ir.INT
            or listed
            or (isinstance(flow.source, Const) and flow.source.type == ir.INT)
        ):
            return None
        if (
            field.number
            and not field.number.spelled
            and field.number.size != 3
            and field.bounds == field.number.bounds
        ):
            return f"wire.{field.number.letter.upper()}{field.number.size}"
        return self.module.constant(f"{field.id}_range", call("wire.Range", *map(str, field.bounds)))

    def fitted(self, place: Place, flow: Flow, code: Code, frame: Frame) -> Code:
        """Bring a value within what its field can hold."""
        field, kind = place.source_field, ir.present(place.declared)
        if field is None:
            return code
        if bounds := self.range_of(place, field, flow):
            return code.then(f"{bounds}.fit({code.text})", nullable=True)
        if kind == ir.BOOL and flow.link and flow.link.steps:
            code = frame.certain(code)
            return code.then(f"bool({code.text})")
        if kind == ir.FLOAT and field.number and field.number.spelled:
            return code.then(call("wire.nearest", code.text, str(field.number.size)), nullable=True)
        if kind == ir.FLOAT and field.number and field.number.size == 4:
            code = frame.certain(code)
            return code.then(f"wire.single({code.text})", nullable=True)
        if field.part and (kind == ir.FLOAT or field.kind == "text") and not isinstance(flow.source, Const):
            if isinstance(kind, ir.ListOf) and field.kind == "text":
                each = self.fitted_to_document(field, field.part, Code("each"))
                return code.then(f"[{each.text} or '' for each in {code.text}]")
            return self.fitted_to_document(field, field.part, code)
        if field.kind != "text" or field.is_key or not (flow.link or (field.max_bytes and not field.valid)):
            return code
        if isinstance(kind, ir.ListOf):
            code, line = frame.certain(code), frame.function.names.fresh("line")
            return code.then(f"[{self.fitted_text(field, line, frame)} for {line} in {code.text}]")
        return code.then(self.fitted_text(field, code.text, frame), nullable=code.nullable)

    def fitted_to_document(self, field: Field, part: Part, code: Code) -> Code:
        room = [str(field.max_bytes)] * bool(field.max_bytes)
        if field.kind != "text":
            return code.then(call("documents.fit_decimal", code.text, *room), nullable=True)
        without = part.unwritable + (part.separator or "")
        return code.then(
            call("documents.fit_text", code.text, *room, without=literal(without) if without else None),
            nullable=True,
        )

    def fitted_text(self, field: Field, text: str, frame: Frame) -> str:
        known = (
            field.encoding.text
            if field.encoding
            else None
            if self.spec.encoding_link
            else self.spec.meta.encoding
        )
        room = field.max_bytes
        if room and field.terminated and not (field.size_formula and not roots(field.size_formula.expr)):
            room -= len("\0".encode(known or "utf-16-le"))
        return call(
            "wire.fit_text",
            text,
            literal(known) if known else frame.use("encoding"),
            *[str(room)] * bool(room),
        )
