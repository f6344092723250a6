"""This module generates the functions that write a binary type, and compute its derived fields."""

from __future__ import annotations

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.checksums import algorithm_constant
from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal, tuple_of
from ecgc_compiler.backends.expressions import without_quirks
from ecgc_compiler.backends.naming import singular
from ecgc_compiler.backends.python import plan
from ecgc_compiler.backends.python.arrays import array_type, type_constant
from ecgc_compiler.backends.python.plan import Group, LayoutRenderer, Slot, path_of
from ecgc_compiler.backends.python.schemes import scheme_constant
from ecgc_compiler.ir.expressions import Formula, Place, Ref, applications, references, roots
from ecgc_compiler.ir.layout import Field, Measure, Pointers, Struct
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import Maybe
from ecgc_compiler.passes.check_layout import covered


class Builders:
    """Writes a type's builder the first time that it is asked for."""

    def __init__(self, spec: Spec, module: Module) -> None:
        self.spec, self.module = spec, module
        self._names: dict[Struct, str] = {}

    def name_of(self, struct: Struct) -> str:
        if struct not in self._names:
            node = f"node: {struct.object.python}{'[T]' if struct.is_frame else ''}"
            function = Function(f"_build_{struct.id}", "None", params=["w: wire.Writer", node, "path: str"])
            (_KeyedBuilder if struct.keyed else SequenceBuilder)(self, struct, function).write()
            self._names[struct] = self.module.helper(function)
        return self._names[struct]


def _as_spelled(field: Field, stored: str, value: str) -> str:
    """A number that was read as `007` stays so while it is right."""
    is_spelled = field.number and field.number.spelled
    return call("wire.kept_or_first", stored, tuple_of([value])) if is_spelled else value


class _Builder:
    def __init__(self, builders: Builders, struct: Struct, function: Function) -> None:
        self.builders, self.module, self.struct, self.function = builders, builders.module, struct, function
        self.render = LayoutRenderer(builders.spec, struct, function, "w")
        for name, kind in struct.params.items():
            self.render.bindings[name,] = Code(function.param(name, annotation(kind)))
        self.payload = (
            function.param("build_payload", "Callable[[wire.Writer, T, str], None]")
            if struct.is_frame
            else ""
        )
        for field in struct.fields:
            self.render.bindings[field.id,] = Code(f"node.{field.id}", nullable=isinstance(field.type, Maybe))

    def write(self) -> None:
        raise NotImplementedError

    def held(self, field: Field) -> str:
        return self.render.bindings[field.id,].text

    def number(self, formula: Formula) -> str:
        return self.render.required(without_quirks(formula.expr)).text

    def arguments(self, field: Field) -> list[str]:
        return [self.render.required(without_quirks(argument)).text for argument in field.arguments]

    def item(self, field: Field, writer: str, value: str, path: str) -> str:
        """Return the call that writes one item."""
        shape = tuple_of(self.number(length) if length else "None" for length in field.shape or ())
        if field.coding:
            kind = array_type(self.module, field, field.coding, self.render)
            return call(f"{writer}.coded", kind, value, shape, path)
        if field.shape and field.number:
            return call(f"{writer}.array", literal(field.number.dtype), value, shape, path)
        if field.number:
            return call(f"{writer}.number", plan.number_constant(self.module, field), value, path)
        if field.kind == "text":
            return call(f"{writer}.text", plan.style_constant(self.module, field), value, path)
        if field.kind == "data":
            return call(f"{writer}.blob", value, path)
        if field.struct:
            return call(self.builders.name_of(field.struct), writer, value, path, *self.arguments(field))
        return (
            call(self.payload, writer, value, path) if field.kind == "payload" else f"{writer}.put({value})"
        )


class SequenceBuilder(_Builder):
    def write(self) -> None:
        struct, function = self.struct, self.function
        self.solved = self.solved_fields()
        for place, measure in self.solved.items():
            self.prepare(place, measure)
        self.choose_types()
        for field in struct.fields:
            if validity := plan.validity(field, self.held(field)) if not self.is_late(field) else None:
                self.check(field, validity)
        if len(optional := [field for field in struct.fields if field.optional]) > 1:
            function.add(
                call("wire.expect_no_holes", "path", "node", *(literal(field.id) for field in optional))
            )
        for group in plan.groups(self.builders.spec, struct):
            self.write_group(group)
        for field in struct.fields:
            self.patch_relation(field)
        checksums = {
            field: covered(struct, field.checksum.extent) for field in struct.fields if field.checksum
        }
        for field in sorted(checksums, key=lambda field: len(checksums[field])):
            self.patch_checksum(field)

    def choose_types(self) -> None:
        """Let each field that chooses the type of single numbers name one that holds them."""
        chosen: dict[tuple[str, str], list[str]] = {}
        for field in self.struct.fields:
            if (coding := field.coding) and coding.sets_chooser and coding.types.subject:
                key = coding.types.subject.text, type_constant(self.module, field, coding)
                chosen.setdefault(key, []).append(self.held(field))
        for (name, types), values in chosen.items():
            code = call(f"{types}.code_for", self.render.bindings[name,].text, *values)
            self.render.bindings[name,] = Code(self.function.local(name, code, f"new_{name}"))

    def solved_fields(self) -> dict[Place, Measure]:
        """The lengths, counts and offsets that this type works out: its own, and those of its header."""
        used = (
            place
            for field in self.struct.fields
            for formula in field.formulas
            for place in references(formula.expr)
        )
        measures = {place: place.source_field.measure for place in used if place.source_field}
        return {
            place: measure
            for place, measure in measures.items()
            if measure and measure.of in self.struct.fields
        }

    def is_late(self, field: Field) -> bool:
        return bool(
            field.checksum or field.length_of or field.derive or (field.measure and not field.measure.early)
        )

    def check(self, field: Field, validity: tuple[str, str]) -> None:
        with self.function.block(f"if {validity[0]}"):
            self.function.add(
                f"raise {call('wire.invalid', path_of(field), literal(validity[1]), self.held(field))}"
            )

    def inverse(self, measure: Measure, measured: Code) -> Code:
        self.render.bindings["_measure",] = measured
        return self.render.expr(without_quirks(measure.inverse))

    def prepare(self, place: Place, measure: Measure) -> None:
        """Work out a field that is known from the start, or give it the value to stand in until it is."""
        function, render, counter = self.function, self.render, place.source_field
        assert counter
        stored = (
            literal(counter.conversion.absent[0]) if measure.of.sentinel_count else render.place(place).text
        )
        subject = render.certain(render.bindings[measure.of.id,])
        if measure.what == "sizes":
            value = subject.then(f"[0] * len({subject.text})", py.PRODUCT).or_default(stored).text
        elif measure.early:
            size = (
                call("wire.extent", subject.text, str(measure.dimension))
                if measure.dimension
                else f"len({subject.text})"
            )
            value = self.inverse(measure, subject.then(size)).or_default(stored).text
            value = _as_spelled(counter, render.place(place).text, value)
        else:
            value = stored
        if not measure.early:
            render.want(start=counter.id)
        if measure.by_parent:
            holder = render.bindings[place.root,].text
            value = call("dataclasses.replace", holder, **{counter.id: value})
        render.bindings[place.root,] = Code(function.local(place.root, value, f"new_{place.root}"))

    def write_group(self, group: Group) -> None:
        self.render.mark_before(group)
        if isinstance(group, list):
            self.write_run(group)
        else:
            if group.condition:
                self.check_presence(group, group.condition)
            with self.function.block(
                f"if {self.held(group)} is not None" if isinstance(group.type, Maybe) else None
            ):
                self.write_field(group)
        self.render.mark_after(group)

    def check_presence(self, field: Field, condition: Formula) -> None:
        wanted = self.render.test(without_quirks(condition.expr))
        if field.optional:
            wanted = Code(f"{self.held(field)} is not None and {wanted.at(py.AND)}")
        self.function.add(
            call(
                "wire.expect_presence", self.held(field), wanted.text, literal(condition.text), path_of(field)
            )
        )

    def write_run(self, run: list[Slot]) -> None:
        values = []
        for slot in run:
            field = slot.fields[0]
            if slot.is_bits:
                parts = [
                    call("wire.bits", self.held(f), str(f.bits), path_of(f)) + (f" << {n}" if n else "")
                    for f, n in slot.shifts()
                ]
                values.append(self.function.local("bits", " | ".join(parts)))
                continue
            if field.kind == "bytes":
                self.expect(f"len({self.held(field)})", str(slot.size), "bytes", path_of(field))
            values.append("0" if field.checksum or field.length_of else self.held(field))
        method = "w.pack_available" if run[0].fields[0].optional else "w.pack"
        self.function.add(call(method, plan.run_constant(self.module, self.struct, run), "path", *values))

    def expect(self, found: str, expected: str, what: str, path: str) -> None:
        self.function.add(call("wire.expect", found, expected, literal(what), path))

    def solved_by(self, field: Field, formula: Formula | None) -> Field | None:
        """Return the field that is worked out from this relation of this field."""
        used = list(references(formula.expr)) if formula else []
        return next(
            (place.source_field for place, m in self.solved.items() if m.is_of(field) and place in used), None
        )

    def is_settled(self, field: Field, formula: Formula | None) -> bool:
        """Say whether the relation holds by construction, and so needs no check."""
        return formula is None or (
            isinstance(formula.expr, Ref) and self.solved_by(field, formula) is not None
        )

    def is_solved_late(self, field: Field, formula: Formula) -> bool:
        """Say whether a count is worked out with the help of another one, and so is patched afterwards."""
        counter = self.solved_by(field, formula)
        return bool(counter and counter.measure and not counter.measure.early)

    def write_field(self, field: Field) -> None:
        function, value, path = self.function, self.held(field), path_of(field)
        if field.pos:
            self.settle(field, field.pos, Code("w.pos"), "as its offset", path)
        for axis, length in enumerate(field.shape or ()):
            if length and self.is_solved_late(field, length):
                self.settle(field, length, Code(call("wire.extent", value, str(axis))), "samples", path)
        if field.count_formula and self.is_solved_late(field, field.count_formula):
            self.settle(field, field.count_formula, Code(f"len({value})"), "items", path)
        elif field.count_formula and not self.is_settled(field, field.count_formula):
            self.expect(f"len({value})", self.number(field.count_formula), "items", path)
        if field.kind == "magic":
            function.add(f"w.put({literal(field.contents)})")
        elif field.kind == "padding" and field.size_formula:
            function.add(
                call("w.padding", value, self.number(field.size_formula), literal(field.padding), path)
            )
        elif field.shape and field.number and not field.coding:
            function.add(self.item(field, "w", value, path))
        elif field.repeat is None:
            self.write_sized(field, "0" if field.checksum or field.length_of else value, path)
        elif field.number:
            function.add(call("w.numbers", plan.number_constant(self.module, field), value, path))
        else:
            self.write_items(field, value)
        if field.align:
            function.add(call("w.align", self.render.starts[self.struct.fields[0].id], str(field.align)))

    def write_items(self, field: Field, value: str) -> None:
        function = self.function
        index, item = function.names.fresh("index"), _item_variable(function, field)
        self.render.bindings["_index",] = Code(index)
        if (layout := field.block_layout) and field.struct:
            build, kind = function.names.fresh(f"build_{field.struct.id}"), field.struct.object.python
            with function.block(
                f"def {build}(w: wire.Writer, {item}: {kind}, path: str, {index}: int) -> None"
            ):
                self.write_sized(field, item, "path")
            flags = {"fixed": layout.is_fixed, "uses_offsets": layout.uses_offsets}
            given = {name: "True" for name, is_set in flags.items() if is_set}
            function.add(call("blockwise.write_list", "w", value, path_of(field), build, **given))
            return
        with function.block(f"for {index}, {item} in enumerate({value})"):
            self.write_sized(field, item, path_of(field, index))
        function.names.release(index)
        if sizes := self.solved_by(field, field.size_formula):
            run = plan.number_constant(self.module, sizes)
            function.add(
                call("w.patch_numbers", self.render.starts[sizes.id], run, self.held(sizes), path_of(sizes))
            )

    def write_sized(self, field: Field, value: str, path: str) -> None:
        size, write = field.size_formula, self.item(field, "w", value, path)
        if (
            size is None
            or "_remaining" in roots(size.expr)
            or (field.kind == "text" and fixed(size) is not None)
        ):
            self.function.add(write)
            return
        if field.kind == "bytes":
            # Before the bytes are put, `_pos` is still where they start.
            self.settle(field, size, Code(f"len({value})"), "bytes", path)
            self.function.add(write)
            return
        start = self.function.local("start", "w.pos")
        self.function.add(write)
        self.render.bindings["_pos",] = Code(start)
        self.settle(field, size, Code(f"w.pos - {start}", py.SUM), "bytes", path)
        self.render.bindings["_pos",] = Code("w.pos")

    def settle(self, field: Field, formula: Formula, measured: Code, what: str, path: str) -> None:
        """Make a size or offset true by setting the field that states it, or else check that it is true."""
        counter = self.solved_by(field, formula)
        measure = counter.measure if counter else None
        if counter and measure and not measure.early:
            value = self.inverse(measure, measured).needed(path).text
            if measure.what == "sizes":
                self.function.add(f"{self.held(counter)}[{self.render.bindings['_index',].text}] = {value}")
            else:
                self.function.add(f"{self.held(counter)} = {value}")
                self.patch(counter, self.held(counter))
        exact = measure is not None and "//" not in (a.operator for a in applications(measure.inverse))
        if not exact:
            check = "wire.expect_even" if measure else "wire.expect"
            self.function.add(call(check, measured.text, self.number(formula), literal(what), path))

    def patch(self, field: Field, value: str) -> None:
        run, value = plan.number_constant(self.module, field), _as_spelled(field, f"node.{field.id}", value)
        self.function.add(call("w.patch", self.render.starts[field.id], run, value, path_of(field)))

    def patch_relation(self, field: Field) -> None:
        render = self.render
        if extent := field.length_of:
            self.patch(field, f"{render.ends[extent.last.text]} - {render.starts[extent.first.text]}")
        if field.derive:
            accepted = render.accepted(field)
            kept = call("wire.kept_or_first", self.held(field), accepted.text)
            with self.function.block(f"if {' and '.join(accepted.guards)}" if accepted.guards else None):
                self.patch(field, kept if field.derive[1:] else accepted.text.removesuffix(",)")[1:])

    def patch_checksum(self, field: Field) -> None:
        checksum, render = field.checksum, self.render
        assert checksum
        extent = (render.starts[checksum.extent.first.text], render.ends[checksum.extent.last.text])
        value = call("w.checksum", algorithm_constant(self.module, checksum.algorithm), *extent)
        unset = checksum.unset
        self.patch(
            field, value if unset is None else f"{unset} if {self.held(field)} == {unset} else {value}"
        )


class _KeyedBuilder(_Builder):
    def write(self) -> None:
        scheme = scheme_constant(self.module, self.struct)
        if self.struct.pointers:
            self.write_pointed(self.struct.pointers, scheme)
        else:
            self.write_tags(scheme)

    def write_tags(self, scheme: str) -> None:
        function = self.function
        tags = function.local("tags", call("wire.TagWriter", "w", scheme, "node", "path"))
        index = function.names.fresh("index")
        self.render.bindings["_index",] = Code(index)
        for field in self.struct.fields:
            writer, value = f"{tags}.add({field.key!r})", self.held(field)
            if field.repeat is None:
                with function.block(f"if {value} is not None"):
                    function.add(self.item(field, writer, value, path_of(field)))
                continue
            item = _item_variable(function, field)
            with function.block(
                f"for {item} in {value}"
                if field.kind == "bytes" and not field.entry
                else f"for {index}, {item} in enumerate({value})"
            ):
                if field.entry:
                    writer = call(f"{tags}.add_to", literal(field.id), f"{item}.key", path_of(field, index))
                    item = f"{item}.value"
                function.add(self.item(field, writer, item, path_of(field, index)))
        function.add(f"{tags}.finish()")

    def part(self, pointers: Pointers, field: Field, writer: str, value: str) -> str:
        if not pointers.frame:
            return self.item(field, writer, value, path_of(field))
        assert field.struct
        names = [
            self.function.local(name, text, f"{field.id}_{name}")
            for name, text in zip(field.struct.params, self.arguments(field), strict=True)
        ]
        build = self.builders.name_of(field.struct)
        if names:
            build = f"lambda w, node, path: {call(build, 'w', 'node', 'path', *names)}"
        return self.framed(pointers.frame, writer, value, path_of(field), str(field.key), build)

    def framed(self, frame: Struct, writer: str, value: str, path: str, key: str, build: str) -> str:
        return call(self.builders.name_of(frame), writer, value, path, *[key] * len(frame.params), build)

    def write_pointed(self, pointers: Pointers, scheme: str) -> None:
        function = self.function
        table, *members = self.struct.fields
        parts = function.local("parts", call("wire.PointerWriter", "w", scheme, "node", "path"))
        for field in members:
            with function.block(f"if {self.held(field)} is not None"):
                function.add(self.part(pointers, field, f"{parts}.add({field.key})", self.held(field)))
        part = function.names.fresh("part")
        writer, value, key = f"{parts}.add({part}.key, unknown=True)", f"{part}.value", f"{part}.key"
        put = "lambda w, raw, _: w.put(raw)"
        with function.block(f"for {part} in node.unknown"):
            function.add(
                self.framed(pointers.frame, writer, value, path_of("unknown"), key, put)
                if pointers.frame
                else f"{writer}.put({value})"
            )
        build, listed = function.names.fresh("build_table"), function.names.fresh("listed")
        with function.block(f"def {build}(w: wire.Writer, {listed}: list[wire.Pointer]) -> None"):
            function.add(self.part(pointers, table, "w", self.fresh_table(pointers, table, listed)))
        function.add(
            call(f"{parts}.finish", plan.listed_pointers(pointers, self.held(table), function), build)
        )

    def fresh_table(self, pointers: Pointers, table: Field, listed: str) -> str:
        """Declare a copy of the table that has these pointers for its entries."""
        assert pointers.entries
        assert pointers.entries.struct
        names = {role.text: self.function.names.fresh(role.text) for role in pointers.roles}
        entry = call(pointers.entries.struct.object.python, **names)
        made = f"[{entry} for {', '.join(names.values())} in {listed}]"
        changes = {pointers.entries.id: self.function.local("entries", made)}
        if pointers.frame:
            payload = plan.payload_name(pointers.frame)
            changes = {payload: call("dataclasses.replace", f"{self.held(table)}.{payload}", **changes)}
        return self.function.local("table", call("dataclasses.replace", self.held(table), **changes))


def _item_variable(function: Function, field: Field) -> str:
    return function.names.fresh("entry" if field.entry else singular(field.id), f"{field.id}_item")
