"""This module generates the functions that read and write the fields which fill companion files."""

from __future__ import annotations

from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal
from ecgc_compiler.backends.python.builder import Builders, SequenceBuilder
from ecgc_compiler.backends.python.parser import Parser, Parsers
from ecgc_compiler.ir.expressions import Key, Place, references
from ecgc_compiler.ir.layout import Field, Measure
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import Maybe, present


def write_files_reader(spec: Spec, module: Module) -> None:
    """Define `_read_files`, which reads the main file and then each companion."""
    root, parsers = spec.root.object.python, Parsers(spec, module)
    function = Function("_read_files", root, params=["r: wire.Reader"], lines=["tree = _read_tree(r)"])
    for field in spec.companion_fields:
        parse = Function(f"_parse_{field.id}_file", annotation(present(field.type)))
        parse.params += ["r: wire.Reader", "path: str"]
        parser = _FileParser(parsers, field.as_file(), parse)
        parser.render.bindings |= _other_fields(spec, field, parse.param("tree", root))
        parser.write()
        read = "wire.read_optional_companion" if field.may_be_missing else "wire.read_companion"
        arguments = ("r", literal(field.extension), literal(field.id), module.helper(parse), "tree")
        function.add(f"tree.{field.id} = {call(read, *arguments)}")
    function.add("return tree")
    module.functions.append(function)


def write_files_writer(spec: Spec, module: Module) -> None:
    """Define `_write_files`, which first gives the main file the counts that follow from its companions."""
    root, builders = spec.root.object.python, Builders(spec, module)
    function = Function("_write_files", "None", params=["w: wire.Writer", f"tree: {root}"])
    for field in spec.companion_fields:
        counted = Function(f"_with_counts_of_{field.id}", root, params=[f"node: {root}"])
        if _FileBuilder(builders, field, counted).write_counts():
            function.add(f"tree = {module.helper(counted)}(tree)")
    function.add("_write_tree(w, tree)")
    for field in spec.companion_fields:
        build = Function(f"_build_{field.id}_file", "None")
        build.params += ["w: wire.Writer", f"node: {root}", "path: str"]
        _FileBuilder(builders, field, build).write()
        with function.block(f"if tree.{field.id} is not None" if field.may_be_missing else None):
            function.add(
                call("wire.write_companion", "w", literal(field.extension), module.helper(build), "tree")
            )
    module.functions.append(function)


def _other_fields(spec: Spec, field: Field, tree: str) -> dict[tuple[Key, ...], Code]:
    attributes = spec.root.object.attributes.values()
    return {
        (other.name,): Code(f"{tree}.{other.name}", nullable=isinstance(other.type, Maybe))
        for other in attributes
        if other.name != field.id
    }


class _FileParser(Parser):
    def finish(self, stored: dict[str, str]) -> None:
        field = self.struct.fields[0]
        value = self.locals[field.id]
        if field.coding:  # the reader cannot know whether it decodes an array or a number
            name = self.function.names.fresh("decoded")
            self.function.add(f"{name}: {self.function.returns} = {value}")
            value = name
        self.function.add(f"return {value}")


class _FileBuilder(SequenceBuilder):
    def __init__(self, builders: Builders, field: Field, function: Function) -> None:
        super().__init__(builders, field.as_file(), function)
        self.render.bindings |= _other_fields(builders.spec, field, "node")
        used = [place for formula in field.formulas for place in references(formula.expr)]
        measures = {place: place.source_field.measure for place in used if place.source_field}
        self.counts = {place: measure for place, measure in measures.items() if measure}

    def solved_fields(self) -> dict[Place, Measure]:
        """The counts lie in the main file, and are in the tree by the time that this file is built."""
        return {}

    def write_counts(self) -> bool:
        """Return a copy of the tree with the counts that this file uses, and say if there are any."""
        for place, measure in self.counts.items():
            self.prepare(place, measure)
        changes = {place.root: self.render.bindings[place.root,].text for place in self.counts}
        self.function.add(f"return {call('dataclasses.replace', 'node', **changes)}")
        return bool(changes)
