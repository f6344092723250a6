"""This module writes `to_record`: from the tree to values and signals, through the pipelines, to a record."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal, tuple_of
from ecgc_compiler.backends.naming import noun
from ecgc_compiler.backends.python.blocks import join_blocks, with_start
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.backends.python.mapping import Flow
from ecgc_compiler.backends.python.pipelines import Pipelines
from ecgc_compiler.backends.python.reading import ANNOTATIONS_FROM_COLUMNS, Reading
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Pipeline
from ecgc_compiler.ir.expressions import Place, references, roots
from ecgc_compiler.ir.layout import Quirk
from ecgc_compiler.ir.spec import GROUPS, SERIES, SIGNALS, Spec
from ecgc_compiler.passes.infer_limits import adjusted, bound_parts


def write_to_record(
    spec: Spec, module: Module, limits: dict[str, str], before_record: Callable[[Frame], None] | None = None
) -> Function:
    """Return `to_record`, and add its helpers to the module. `limits` names each signal's constant.

    `before_record` can add statements at the point where all values and signals are known.
    """
    function = Function("to_record", "model.Record", "Return what the file means, in the common model.")
    flows = [
        Flow(link.meaning, link.source, tuple(link.stored.axes), link, link.condition)
        for link in spec.links
        if not link.write_only
    ]
    mapper = Reading(spec, module, flows)
    frame = mapper.frame_for(function, flows)
    body, record = frame.body, spec.place("record")
    frame.bindings["tree",] = Code(body.parameter(["tree"], spec.root.object.python))
    options = [name for name in spec.stored_options if name in _consulted(spec)]
    places = [spec.place(name) for name in (*options, *spec.values, *spec.list_names, *spec.signal_names)]
    names = {
        place.root: body.variable([noun(place), f"{noun(place)}_value"], annotation(place.declared))
        for place in places
    }
    if any(option.required for option in spec.read_options.values()):
        function.add("wire.require_given(FORMAT.read_options, tree)")
    with body.stage("_report_quirks", doc="Report the known deviations that the file has, or refuse it."):
        _report_quirks(mapper, frame)
    for place in places:
        _declare(mapper, place, names[place.root], frame)
    join_blocks(spec, limits, frame)
    pipelines = Pipelines(frame)
    # Codecs that come after the last one to make a signal can use the roles of the groups.
    early = max((n for n, pipeline in enumerate(spec.pipelines, 1) if _makes_a_signal(pipeline)), default=0)
    for pipeline in spec.pipelines[:early]:
        pipelines.decode(pipeline)
    _assign_roles(spec, limits, names, frame)
    for pipeline in spec.pipelines[early:]:
        pipelines.decode(pipeline)
    parts = _waveforms(spec, limits, frame) | mapper.arguments(record, mapper.below(record, flows), frame)
    parts = with_start(spec, parts, frame)
    if (marks := parts.get("annotations")) and not marks.startswith(ANNOTATIONS_FROM_COLUMNS):
        parts["annotations"] = call("model.Annotations", marks)
    if before_record:
        before_record(frame)
    made = call("model.Record", **parts, format=literal(spec.meta.id), warnings="log.finish()")
    finishing = ["wire.on_one_timeline"] if spec.reads_timeline else []
    if mapper.below(record.child("other_measurements"), flows):
        finishing.insert(0, "wire.with_own_measurements")
    if finishing:
        name = body.variable(["record", "as_stored"], "model.Record")
        function.add(f"{name} = {made}")
        if spec.has_series:
            name = call("serieswise.completed", name, frame.bindings[SERIES,].text, "log")
        made = reduce(lambda inner, step: call(step, inner), finishing, name)
    function.add(f"return {made}")
    body.finish([names[name] for name in spec.values])
    function.lines = [
        f"log = {call('wire.Log', literal(spec.meta.id), 'tree.warnings')}",
        f"with wire.ErrorContext({literal(spec.meta.id)}):",
        *(f"    {line}" for line in function.lines),
    ]
    mapper.helpers.finish(function)
    return function


def _declare(mapper: Reading, place: Place, name: str, frame: Frame) -> None:
    """Assign a value or signal its variable. One that only a pipeline makes is just bound to the name."""
    if place.root in (*SIGNALS, GROUPS) and place.root not in mapper.spec.limits:
        frame.bindings[place.keys] = Code("[]" if place.root == GROUPS else "wire.Signal()")
        return
    flows, default = mapper.below(place, mapper.flows), place.attribute.default if place.attribute else None
    if place.root == GROUPS and mapper.spec.has_series:
        default = call("serieswise.groups_of", frame.bindings[SERIES,].text)
    if value := mapper.complete_value(place, flows, frame).text if flows else default:
        is_signal = place.root in mapper.spec.signal_names
        frame.function.add(f"{name}{'' if is_signal else f': {annotation(place.declared)}'} = {value}")
    frame.bindings[place.keys] = Code(name, nullable=isinstance(place.declared, ir.Maybe))


def _makes_a_signal(pipeline: Pipeline) -> bool:
    return any(
        place.root in (GROUPS, *SIGNALS) for place in (pipeline.decoded, *adjusted([pipeline], "decode"))
    )


def _assign_roles(spec: Spec, limits: dict[str, str], names: dict[str, str], frame: Frame) -> None:
    """Choose the rhythm and the median among the groups."""
    function = frame.function
    if GROUPS in limits:
        groups, roles = frame.bindings[GROUPS,].text, spec.grouped_roles
        own = [
            f"{names[name]}.has_samples" if name == "median" else "1" for name in SIGNALS if name in limits
        ]
        with frame.body.stage():
            function.add(call("wire.assign_roles", groups, literal(roles), " + ".join(own) or "0"))
            for role in roles:
                function.add(f"{names[role]} = {call('wire.group_with_role', groups, literal(role))}")
                frame.bindings[role,] = Code(names[role])


def _waveforms(spec: Spec, limits: dict[str, str], frame: Frame) -> dict[str, str]:
    """Return the record's keywords for its waveforms."""
    parts = {}
    if GROUPS in limits:
        parts["other_waveforms"] = call("wire.other_waveforms", frame.bindings[GROUPS,].text, limits[GROUPS])
    if _takes_leads_of_rhythm(spec):
        with frame.body.stage():
            frame.function.add(
                f"{frame.bindings['median',].text}.leads = {frame.bindings['rhythm',].text}.leads"
            )
    for name in SIGNALS:
        if constant := limits.get(name) or limits.get(GROUPS):
            signal = frame.bindings[name,].text
            optional = f" if {signal}.has_samples else None" if name == "median" else ""
            made = call(f"{signal}.waveform", constant, min_samples=_min_samples(spec, name, frame))
            parts[name] = made + optional
    if spec.further:
        named = (tuple_of([frame.bindings[name,].text, limits[name]]) for name in spec.further)
        parts["other_waveforms"] = call("wire.further_waveforms", *named)
    return parts


def _takes_leads_of_rhythm(spec: Spec) -> bool:
    """In language 1 such a median's leads stay unknown, unless they are bound."""
    follows = "median" in spec.limits and "median" in spec.signals and spec.signals["median"].same_leads_as
    return bool(follows) and spec.meta.language > 1 and "leads" not in bound_parts(spec, "median")


def _min_samples(spec: Spec, name: str, frame: Frame) -> str | None:
    """Render how many samples a file must have. One with a median beat may lack the rhythm."""
    settings = spec.signals.get(name if name in spec.limits else GROUPS)
    if not settings or not settings.min_samples:
        return None
    # Where codecs give whole signals, the least length is what a writer needs in order to state the rate.
    least = 1 if spec.has_whole_groups else settings.min_samples
    has_median = name == "rhythm" and "median" in (*spec.limits, *spec.written_groups)
    return f"0 if {frame.bindings['median',].text}.has_samples else {least}" if has_median else str(least)


def _consulted(spec: Spec) -> set[str]:
    """Return the roots that the expressions of bindings and pipelines use."""
    sources = [expr for link in spec.links for expr in (link.source, link.condition)]
    steps = [step for pipeline in spec.pipelines for stage in pipeline.stages for step in stage]
    sources += [expr for step in steps for expr in (step.condition, *step.arguments.values())]
    sources += [pipeline.read_if for pipeline in spec.pipelines]
    return {root for source in sources for root in roots(source)}


def _report_quirks(mapper: Reading, frame: Frame) -> None:
    """Test each quirk. Those that the binding consults are kept in a variable."""
    spec, function = mapper.spec, frame.function
    consulted = _consulted(spec)
    for quirk in spec.quirks.values():
        if quirk.inside:
            continue
        applies = _quirk_test(mapper, quirk)
        if f"quirks.{quirk.id}" in consulted:
            name = frame.body.variable([quirk.id, f"has_{quirk.id}"], "bool")
            function.add(f"{name} = {applies}")
            frame.bindings[f"quirks.{quirk.id}",], applies = Code(name), name
        places = [str(place) for place in references(quirk.when.expr)]
        path = literal(max(places, key=lambda place: place.count("."), default=""))
        with function.block(f"if {applies}"):
            if quirk.refuse:
                function.add(f"raise {call('model.UnsupportedError', literal(quirk.message), path=path)}")
            else:
                function.add(call("log.quirk", literal(quirk.id), literal(quirk.message), path))


def _quirk_test(mapper: Reading, quirk: Quirk) -> str:
    """Make the function that says whether a tree has a quirk, and return a call of it."""
    function = Function("", "bool", quirk.doc)
    frame = mapper.frame_for(function, [Flow(mapper.spec.place("tree"), quirk.when.expr)])
    frame.bindings["tree",] = Code(frame.body.parameter(["tree"], mapper.spec.root.object.python))
    with frame.changed(tests_by_truth=False):
        function.add(f"return {frame.test(quirk.when.expr).text}")
    return frame.body.finish_helper([f"_has_{quirk.id}"], ["tree"])
