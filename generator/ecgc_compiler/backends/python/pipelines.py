"""Chains of codecs as statements, forwards for reading and backwards for writing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ecgc_compiler.backends.code import AND, Code, annotation, call, literal
from ecgc_compiler.backends.expressions import FALSE, TRUE, without_quirks
from ecgc_compiler.backends.python.conversions import codec_call
from ecgc_compiler.backends.python.mapping import Frame
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Call, Pipeline
from ecgc_compiler.ir.expressions import Expr
from ecgc_compiler.ir.spec import Spec

_WORDS: dict[ir.Type, str] = {ir.ListOf(ir.BYTES): "streams", ir.ListOf(ir.ARRAY): "rows"}


def _blamed(pipeline: Pipeline) -> str:
    return str(pipeline.stored) if pipeline.stored.root == "tree" else ""


@contextmanager
def _running(spec: Spec, pipeline: Pipeline, frame: Frame, block: str, *guards: str) -> Iterator[None]:
    """Run what is added meanwhile only if the guards hold, and blame its errors on the stored field."""
    blame = call(block, literal(spec.meta.id), literal(str(pipeline.stored)))
    with (
        frame.function.block(f"if {' and '.join(guards)}" if guards else None),
        frame.function.block(f"with {blame}" if pipeline.stored.root == "tree" else None),
    ):
        yield


def decode(spec: Spec, pipeline: Pipeline, frame: Frame) -> None:
    source = frame.certain(frame.place(pipeline.stored))
    wanted = [frame.test(pipeline.read_if).at(AND)] if pipeline.read_if else []
    with _running(spec, pipeline, frame, "wire.Decoding", *wanted, *source.guards):
        if pipeline.read_if:
            frame.function.add(call("wire.record_branch", literal(spec.branches[pipeline])))
        _Chain(spec, pipeline, frame, "decode").run(
            pipeline.stages, source.text, frame.place(pipeline.decoded).text
        )


def encode(spec: Spec, pipeline: Pipeline, frame: Frame, target: str) -> None:
    """Leave the stored form in the variable `target`."""
    guards = []
    if pipeline.decoded.root == "median":
        kind = ir.present(pipeline.stored.declared)
        frame.function.add(
            f"{target}: {annotation(kind)} = {'[]' if isinstance(kind, ir.ListOf) else literal(b'')}"
        )
        guards.append(f"{frame.bindings['median',].text}.has_samples")
    with _running(spec, pipeline, frame, "wire.ErrorContext", *guards):
        _Chain(spec, pipeline, frame, "encode").run(
            pipeline.stages[::-1], frame.place(pipeline.decoded).text, target
        )


class _Chain:
    def __init__(self, spec: Spec, pipeline: Pipeline, frame: Frame, direction: str) -> None:
        self.spec, self.pipeline, self.frame, self.direction = spec, pipeline, frame, direction
        self.variables: dict[ir.Type, str] = {}

    def run(self, stages: list[list[Call]], value: str, target: str) -> None:
        live = [
            [(test, step) for step in stage if (test := self.condition(step)) != FALSE] for stage in stages
        ]
        live = [alternatives for alternatives in live if alternatives]
        for alternatives in live:
            kind = getattr(alternatives[0][1].codec, self.direction).result
            result = (
                target if alternatives is live[-1] and alternatives[-1][0] == TRUE else self.variable(kind)
            )
            self.stage(alternatives, value, result)
            value = result
        if value != target:
            self.frame.function.add(f"{target} = {value}")

    def condition(self, step: Call) -> Expr:
        condition = step.condition or TRUE
        return condition if self.direction == "decode" else without_quirks(condition)

    def variable(self, kind: ir.Type) -> str:
        """Each type of data in the chain has one variable."""
        if kind not in self.variables:
            item = kind.item if isinstance(kind, ir.ListOf) else None
            word = _WORDS.get(kind, f"{item.name.lower()}s" if isinstance(item, ir.Object) else "data")
            self.variables[kind] = self.frame.function.names.fresh(f"{self.pipeline.decoded.root}_{word}")
        return self.variables[kind]

    def stage(self, alternatives: list[tuple[Expr, Call]], value: str, result: str) -> None:
        frame, function = self.frame, self.frame.function
        if alternatives[-1][0] != TRUE and value != result:
            function.add(f"{result} = {value}")
        for number, (condition, step) in enumerate(alternatives):
            test = Code("") if condition == TRUE else frame.test(condition)
            header = f"{'elif' if number else 'if'} {test.text}" if test.text else "else" if number else None
            adjusted = [
                frame.expr(step.arguments[name]).text if name in step.arguments else "_"
                for name in getattr(step.codec, self.direction).adjusts
            ]
            warn = f"log.at({literal(_blamed(self.pipeline))})"
            with function.block(header):
                if header and self.direction == "decode":
                    function.add(call("wire.record_branch", literal(self.spec.branches[step])))
                made = codec_call(step, self.direction, [value], frame, warn)
                function.add(f"{', '.join([result, *adjusted])} = {made}")
            if condition == TRUE:
                break
