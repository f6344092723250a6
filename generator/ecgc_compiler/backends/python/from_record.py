"""This module writes `from_record`: from a record to signals and values, through the pipelines, to a tree."""

from __future__ import annotations

from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal
from ecgc_compiler.backends.naming import place_names
from ecgc_compiler.backends.python.blocks import cut_blocks
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.backends.python.mapping import Flow
from ecgc_compiler.backends.python.pipelines import Pipelines
from ecgc_compiler.backends.python.writing import Writing
from ecgc_compiler.backends.source_text import negated
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Lookup
from ecgc_compiler.ir.expressions import Place, Ref, roots
from ecgc_compiler.ir.spec import GROUPS, SERIES, SIGNALS, Spec
from ecgc_compiler.passes.check_series import written_quantities
from ecgc_compiler.passes.infer_limits import part_of

_DOC = """Return the tree of a file that holds as much of the record as the format can.
`ecgc.write` also says what did not fit."""


def write_from_record(
    spec: Spec, module: Module, limits: dict[str, str], options: dict[str, str]
) -> Function:
    """Return `from_record`, and add its helpers to the module.

    `limits` and `options` name the constants that describe each signal and option.
    """
    doc = "\n".join([_DOC, *(f"{option.id}: {option.doc}" for option in spec.options.values() if option.doc)])
    function = Function("from_record", spec.root.object.python, doc)
    flows = [
        Flow(link.stored, link.written or Ref(link.meaning), tuple(link.meaning.axes), link)
        for link in spec.links
        if not link.read_only
    ]
    flows += [Flow(place, expr) for place, expr in spec.writes.items()]
    mapper, tree = Writing(spec, module, flows), spec.place("tree")
    frame = mapper.frame_for(function, mapper.with_conditions(tree, flows))
    body = frame.body
    frame.bindings["record",] = Code(body.parameter(["record"], "model.Record"))
    function.params += ["*"] if spec.options else []
    for option in spec.options.values():
        kind = annotation(spec.roots[f"options.{option.id}"].type)
        body.keyword(option.id, kind, literal(option.choices[0]))
        frame.bindings[f"options.{option.id}",] = Code(option.id)
        function.add(f"{options[option.id]}.check({option.id})")
    _fit_signals(spec, limits, frame)
    names = {
        name: body.variable([name, f"{name}_value"], annotation(spec.roots[name].type))
        for name in spec.values
    }
    with body.stage("_check_options", doc="Refuse an option that needs something which the record lacks."):
        _check_requirements(spec, frame)
    if link := spec.encoding_link:
        enum = next(step.enum for step in link.steps if isinstance(step, Lookup))
        candidates = module.constant(
            "encodings", literal(tuple(dict.fromkeys(filter(None, enum.meanings.values()))))
        )
        function.add(f"encoding = wire.fitting_encoding(record, {candidates})")
    for name, variable in names.items():
        _declare(mapper, spec.place(name), variable, frame)
    cut_blocks(spec, limits, frame)
    _run_pipelines(mapper, frame)
    with body.stage("_make_tree"):
        function.add(f"return {mapper.construction(tree, mapper.below(tree, flows), frame).text}")
    body.finish(list(names.values()))
    function.lines = [
        f"with wire.ErrorContext({literal(spec.meta.id)}):",
        *(f"    {line}" for line in function.lines),
    ]
    mapper.helpers.finish(function)
    return function


def _fit_signals(spec: Spec, limits: dict[str, str], frame: Frame) -> None:
    """Bring the record's waveforms within the format's limits, each in a variable."""
    frame.bindings[GROUPS,] = Code("[]")
    settings = spec.signals.get(GROUPS) if GROUPS in limits else None
    whole = _split_columns(spec, frame) if spec.writes_columns else None
    if spec.has_series:
        _divide_into_series(spec, limits[GROUPS], frame)
    elif GROUPS in limits:
        bits = frame.expr(settings.bits.expr).or_default("[]") if settings and settings.bits else None
        fitted_groups = call(
            "wire.fit_groups",
            "record",
            limits[GROUPS],
            literal(tuple(role for role in spec.written_groups if role in SIGNALS)),
            bits=frame.body.shortened(bits, ["_sample_bits"], "list[int]").text if bits else None,
            others=None if "other_waveforms" in spec.written_groups else "False",
        )
        _assign(spec.place(GROUPS), fitted_groups, frame)
    groups = frame.bindings[GROUPS,].text
    for name in SIGNALS:
        if name in limits:
            other = spec.signals[name].same_leads_as if name in spec.signals else None
            same_leads_as = frame.bindings[other.text,].text if other else None
            fitted = call(
                "wire.fit", f"record.{name}", limits[name], literal(name), same_leads_as=same_leads_as
            )
            if name == "median" and spec.shared_with_median:
                shared = literal(tuple(sorted(spec.shared_with_median | ({"leads"} if other else set()))))
                fitted = call(
                    "wire.fit_median", "record.median", limits[name], frame.bindings["rhythm",].text, shared
                )
            _assign(spec.place(name), fitted, frame)
        elif GROUPS in limits and not spec.has_series:
            frame.bindings[name,] = frame.hoist(
                [name, f"{name}_signal"], Code(call("wire.group_with_role", groups, literal(name)))
            )
        else:
            frame.bindings[name,] = Code("wire.Signal()")
    for name in spec.further:
        main = found[0].arrays[0].signal if (found := spec.block_array(name)) else name
        beside = [frame.bindings[main,].text] if main != name and (main,) in frame.bindings else []
        _assign(spec.place(name), call("wire.fit_further", "record", limits[name], *beside), frame)
    if settings and settings.others_if:
        with frame.changed(tests_by_truth=False):
            test = frame.body.shortened(
                frame.test(settings.others_if.expr), ["_holds_other_waveforms"], "bool"
            )
        if whole:  # columns must not be left out, so the rhythm stays whole instead
            with (
                frame.body.stage(),
                frame.function.block(f"if record is not {whole} and {negated(test.text)}"),
            ):
                frame.function.add(f"record = {whole}")
                frame.function.add(f"{groups} = {fitted_groups}")
        with frame.body.stage(), frame.function.block(f"if {negated(test.text)}"):
            frame.function.add(f"{groups} = [group for group in {groups} if group.role != 'other']")


def _divide_into_series(spec: Spec, limits: str, frame: Frame) -> None:
    names = written_quantities(spec)
    written = (part_of(link.meaning, GROUPS) for link in spec.links if not link.read_only)
    divided = call(
        "serieswise.series_of",
        "record",
        limits,
        quantities=frame.module.constant("quantities", literal(names)) if names else None,
        in_columns="True" if {"start", "start_s"}.intersection(written) else None,
    )
    _assign(spec.place(SERIES), divided, frame)


def _split_columns(spec: Spec, frame: Frame) -> str | None:
    """Split leads that were recorded in turn. Return the variable that keeps the whole, if that is needed."""
    moves = any(str(link.meaning) == "annotations[].waveform" for link in spec.links)
    is_conditional = GROUPS in spec.signals and spec.signals[GROUPS].others_if
    whole = frame.body.variable(["whole", "whole_record"], "model.Record") if is_conditional else None
    with frame.body.stage():
        if whole:
            frame.function.add(f"{whole} = record")
        frame.function.add(f"record = {call('wire.in_columns', 'record', move_marks=literal(moves))}")
    return whole


def _assign(place: Place, value: str, frame: Frame) -> None:
    name = frame.body.variable([place.root, f"fitted_{place.root}"], annotation(place.declared))
    frame.function.add(f"{name} = {value}")
    frame.bindings[place.keys] = Code(name)


def _check_requirements(spec: Spec, frame: Frame) -> None:
    for option in spec.options.values():
        if option.requires:
            default = option.choices[0]
            chosen = f"{option.id} != {literal(default)}"
            if isinstance(default, bool):
                chosen = f"not {option.id}" if default else option.id
            with frame.function.block(f"if {chosen} and {negated(frame.test(option.requires.expr).text)}"):
                message = f"the option {option.id} needs {option.requirement}"
                frame.function.add(f"raise model.OptionError({literal(message)})")


def _declare(mapper: Writing, place: Place, name: str, frame: Frame) -> None:
    """Assign a value its variable. One that only a pipeline makes is just bound to the name."""
    if flows := mapper.below(place, mapper.flows):
        value = mapper.shortened(place, mapper.complete_value(place, flows, frame), frame)
        frame.function.add(f"{name}: {annotation(place.declared)} = {value.text}")
    elif place.attribute and place.attribute.default and _is_only_taken(mapper.spec, place):
        frame.function.add(f"{name}: {annotation(place.declared)} = {place.attribute.default}")
    frame.bindings[place.keys] = Code(name, nullable=isinstance(place.declared, ir.Maybe))


def _is_only_taken(spec: Spec, value: Place) -> bool:
    """Say whether a writer's codec takes a value as a parameter, and no pipeline starts from it."""
    steps = (step for each in spec.pipelines if not each.read_if for stage in each.stages for step in stage)
    taken = (step.arguments.get(name) for step in steps for name in step.codec.encode.parameters)
    is_made = any(pipeline.stored == value for pipeline in spec.pipelines)
    return not is_made and any(value.root in roots(argument) for argument in taken)


def _run_pipelines(mapper: Writing, frame: Frame) -> None:
    """Run the pipelines backwards, and add a flow from each result that goes into the tree."""
    pipelines = Pipelines(frame)
    for pipeline in reversed([pipeline for pipeline in mapper.spec.pipelines if not pipeline.read_if]):
        if pipeline.stored.root != "tree":
            pipelines.encode(pipeline)
            continue
        kind = ir.present(pipeline.stored.declared)
        names = [f"stored_{name}" for name in (pipeline.decoded.root, *place_names(pipeline.stored))]
        name = frame.body.variable(names, annotation(kind))
        pipelines.encode(pipeline, name)
        result = Place.root_of(ir.Attribute(f"pipelines.{name}", kind))
        frame.bindings[result.keys] = Code(name)
        mapper.flows.append(Flow(pipeline.stored, Ref(result)))
