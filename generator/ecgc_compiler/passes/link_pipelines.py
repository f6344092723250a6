"""This pass checks that each chain of codecs fits together, and can run in both directions."""

from __future__ import annotations

from dataclasses import replace

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Call, CodecUse, Pipeline, PipelineSource
from ecgc_compiler.ir.expressions import Expr, Formula, Ref, roots
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.semantics import scopes
from ecgc_compiler.semantics.formulas import Scope
from ecgc_compiler.semantics.steps import resolve_call


def link_pipelines(spec: Spec, diagnostics: Diagnostics) -> None:
    scope = scopes.reading(spec, spec.place("tree"))
    scope = replace(scope, names={**scope.names, **scopes.working(spec), **scopes.prefixed(spec, "options.")})
    for source in spec.pipeline_sources:
        with diagnostics.collect():
            spec.pipelines.append(_pipeline(spec, source, scope))


def _pipeline(spec: Spec, source: PipelineSource, scope: Scope) -> Pipeline:
    stored = scopes.follow(
        source.stored, scopes.named(spec, *spec.values) | scopes.children(spec.place("tree")), "field"
    )
    decoded = scopes.follow(source.decoded, scopes.working(spec), "signal or value")
    for name, place in ((source.stored, stored), (source.decoded, decoded)):
        if not all(isinstance(key, str) for key in place.keys) or (
            place.attribute and not place.attribute.settable
        ):
            raise SpecError(
                name.at, f"a pipeline cannot start or end at '{place}'", "bind it to a value, and use that"
            )
    kind, stages = ir.present(stored.declared), []
    for uses in source.stages:
        calls = [_call(spec, use, scope, kind, is_written=not source.read_if) for use in uses]
        results = {call.codec.decode.result for call in calls} | ({kind} if calls[-1].condition else set())
        if len(results) > 1 or any(call.condition is None for call in calls[:-1]):
            suggestion = (
                "use 'either', with an 'if' on all but its last codec, and codecs that give the same type"
            )
            raise SpecError(uses[0].name.at, "what this step gives depends on its condition", suggestion)
        kind = results.pop()
        stages.append(calls)
    if not stages or not ir.assignable(kind, decoded.declared):
        message = f"'{decoded}' takes {decoded.declared}, but the steps give {kind if stages else 'nothing'}"
        raise SpecError(source.decoded.at, message, "add a step, or end the pipeline elsewhere")
    return Pipeline(
        stored, decoded, stages, scopes.check(source.read_if, scope, ir.BOOL) if source.read_if else None
    )


def _call(spec: Spec, use: CodecUse, scope: Scope, kind: ir.Type, *, is_written: bool) -> Call:
    call = resolve_call(use, scope)
    decode, encode = call.codec.decode, call.codec.encode
    if len(decode.data) > 1 or not ir.assignable(kind, decode.input):
        message = (
            f"{call.codec.name} takes {' and '.join(map(str, decode.data.values()))}, but is given {kind}"
        )
        raise SpecError(use.name.at, message, "steps are listed in the order of reading; check that order")
    if use.condition:
        _check_direction(spec, use.condition, call.condition, reading=True, writing=is_written)
    for name, formula in use.arguments.items():
        argument = call.arguments[name]
        _check_direction(
            spec,
            formula,
            argument,
            reading=name in decode.parameters,
            writing=is_written and name in encode.parameters,
        )
        place = argument.place if isinstance(argument, Ref) else None
        settable = (
            place
            and place.root in (*scopes.working(spec), *spec.stored_options)
            and place.attribute
            and place.attribute.settable
        )
        if (name in decode.adjusts or (is_written and name in encode.adjusts)) and not settable:
            message = f"{call.codec.name} gives '{name}' a new value, which needs somewhere to go"
            raise SpecError(formula.at, message, "name a value or a part of a signal")
    return call


def _check_direction(
    spec: Spec, formula: Formula, expr: Expr | None, *, reading: bool, writing: bool
) -> None:
    if writing and "tree" in roots(expr):
        message = "this is needed for writing too, when the file's fields are not known yet"
        raise SpecError(
            formula.at, message, "declare a value under 'values', bind the field to it, and use that"
        )
    if reading and any(root.startswith("options.") for root in roots(expr) - set(spec.stored_options)):
        message = "this is needed for reading too, when there are no options"
        raise SpecError(
            formula.at, message, "bind the field that records it to the option, like 'bind: options.name'"
        )
