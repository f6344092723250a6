"""This module renders chains of codecs as statements, forwards for reading and backwards for writing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ecgc_compiler.backends.code import annotation, call, literal
from ecgc_compiler.backends.expressions import FALSE, TRUE, without_quirks
from ecgc_compiler.backends.naming import noun
from ecgc_compiler.backends.python.conversions import codec_call
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Call, Pipeline
from ecgc_compiler.ir.expressions import Expr

_WORDS: dict[ir.Type, str] = {ir.ListOf(ir.BYTES): "streams", ir.ListOf(ir.ARRAY): "rows"}


class Pipelines:
    """This adds the pipelines of one direction to a function, each as a stage."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.spec, self.function = frame, frame.spec, frame.function
        self._variables: dict[tuple[str, ir.Type], str] = {}

    def decode(self, pipeline: Pipeline) -> None:
        frame = self.frame
        with self._stage(pipeline, "decode"):
            source = frame.certain(frame.place(pipeline.stored))
            wanted = frame.test(pipeline.read_if).conditions if pipeline.read_if else ()
            with self._running(pipeline, "wire.Decoding", *wanted, *source.guards):
                if pipeline.read_if:
                    self.function.add(call("wire.record_branch", literal(self.spec.branches[pipeline])))
                self._chain(pipeline, "decode", source.text, frame.place(pipeline.decoded).text)

    def encode(self, pipeline: Pipeline, target: str | None = None) -> None:
        """Leave the stored form in the variable `target`, or else in the value that the pipeline names."""
        frame, guards = self.frame, []
        with self._stage(pipeline, "encode"):
            target = target or frame.place(pipeline.stored).text
            if pipeline.decoded.root == "median":
                kind = ir.present(pipeline.stored.declared)
                empty = "[]" if isinstance(kind, ir.ListOf) else literal(b"")
                self.function.add(f"{target}: {annotation(kind)} = {empty}")
                guards.append(f"{frame.bindings['median',].text}.has_samples")
            with self._running(pipeline, "wire.ErrorContext", *guards):
                self._chain(pipeline, "encode", frame.place(pipeline.decoded).text, target)

    @contextmanager
    def _stage(self, pipeline: Pipeline, direction: str) -> Iterator[None]:
        names = [f"_{direction}_{name}" for name in (pipeline.decoded.root, noun(pipeline.stored))]
        with self.frame.body.stage(*names), self.frame.changed(in_pipeline=True):
            yield

    @contextmanager
    def _running(self, pipeline: Pipeline, context: str, *guards: str) -> Iterator[None]:
        """Run what is added meanwhile only if the guards hold, and let its errors name the stored field."""
        manager = call(context, literal(self.spec.meta.id), literal(str(pipeline.stored)))
        with (
            self.function.block(f"if {' and '.join(guards)}" if guards else None),
            self.function.block(f"with {manager}" if pipeline.stored.root == "tree" else None),
        ):
            yield

    def _chain(self, pipeline: Pipeline, direction: str, value: str, target: str) -> None:
        """Pass a value through the stages that can run in this direction, and assign it to `target`."""
        stages = [
            [(test, step) for step in stage if (test := _condition(step, direction)) != FALSE]
            for stage in (pipeline.stages if direction == "decode" else reversed(pipeline.stages))
        ]
        stages = [alternatives for alternatives in stages if alternatives]
        for alternatives in stages:
            kind = getattr(alternatives[0][1].codec, direction).result
            ends_chain = alternatives is stages[-1] and alternatives[-1][0] == TRUE
            result = target if ends_chain else self._variable(pipeline.decoded.root, kind)
            self._first_that_applies(pipeline, direction, alternatives, value, result)
            value = result
        if value != target:
            self.function.add(f"{target} = {value}")

    def _variable(self, root: str, kind: ir.Type) -> str:
        """Name the variable for data of this type on its way to or from a root."""
        if (root, kind) not in self._variables:
            item = kind.item if isinstance(kind, ir.ListOf) else None
            word = _WORDS.get(kind, f"{item.name.lower()}s" if isinstance(item, ir.Object) else "data")
            self._variables[root, kind] = self.function.names.fresh(f"{root}_{word}", f"coded_{root}_{word}")
        return self._variables[root, kind]

    def _first_that_applies(
        self,
        pipeline: Pipeline,
        direction: str,
        alternatives: list[tuple[Expr, Call]],
        value: str,
        result: str,
    ) -> None:
        frame, function = self.frame, self.function
        warn = f"log.at({literal(str(pipeline.stored) if pipeline.stored.root == 'tree' else '')})"
        if alternatives[-1][0] != TRUE and value != result:
            function.add(f"{result} = {value}")
        for number, (condition, step) in enumerate(alternatives):
            header = "else" if number else None
            if condition != TRUE:
                header = f"{'elif' if number else 'if'} {frame.test(condition).text}"
            adjusted = [
                frame.expr(step.arguments[name]).text if name in step.arguments else "_"
                for name in getattr(step.codec, direction).adjusts
            ]
            with function.block(header):
                if header and direction == "decode":
                    function.add(call("wire.record_branch", literal(self.spec.branches[step])))
                function.add(
                    f"{', '.join([result, *adjusted])} = {codec_call(step, direction, [value], frame, warn)}"
                )
            if condition == TRUE:
                break


def _condition(step: Call, direction: str) -> Expr:
    condition = step.condition or TRUE
    return condition if direction == "decode" else without_quirks(condition)
