"""This module generates the functions that read a binary type from bytes."""

from __future__ import annotations

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.checksums import algorithm_constant, quirk_constant
from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal, tuple_of
from ecgc_compiler.backends.python import plan
from ecgc_compiler.backends.python.arrays import array_type
from ecgc_compiler.backends.python.plan import Group, LayoutRenderer, Slot, path_of
from ecgc_compiler.backends.python.schemes import scheme_constant
from ecgc_compiler.ir.layout import BlockLayout, Field, Pointers, Quirk, Struct
from ecgc_compiler.ir.sizes import ends_its_region, fixed, min_item_size
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import Maybe


class Parsers:
    """Writes a type's parser the first time that it is asked for."""

    def __init__(self, spec: Spec, module: Module) -> None:
        self.spec, self.module = spec, module
        self._names: dict[Struct, str] = {}

    def name_of(self, struct: Struct) -> str:
        if struct not in self._names:
            returns = struct.object.python + ("[T]" if struct.is_frame else "")
            function = Function(f"_parse_{struct.id}", returns, params=["r: wire.Reader", "path: str"])
            Parser(self, struct, function).write()
            self._names[struct] = self.module.helper(function)
        return self._names[struct]


class Parser:
    payload_type = "Callable[[wire.Reader, str], T]"

    def __init__(self, parsers: Parsers, struct: Struct, function: Function) -> None:
        self.parsers, self.module, self.struct, self.function = parsers, parsers.module, struct, function
        self.render = LayoutRenderer(parsers.spec, struct, function, "r")
        for name, kind in struct.params.items():
            self.render.bindings[name,] = Code(function.param(name, annotation(kind)))
        self.payload = function.param("parse_payload", self.payload_type) if struct.is_frame else ""
        self.locals = {
            field.id: function.names.fresh(field.id, f"{field.id}_field") for field in struct.fields
        }
        for field in struct.fields:
            holder = f"node.{field.id}" if struct.tags else self.locals[field.id]
            self.render.bindings[field.id,] = Code(holder, nullable=isinstance(field.type, Maybe))
            self.render.want(start=field.id if plan.validity(field, "") else None)
        self.outer_ends: list[tuple[str, str]] = []

    def write(self) -> None:
        if self.struct.tags:
            self.write_tags()
        elif self.struct.pointers:
            self.write_pointed(self.struct.pointers)
        else:
            self.write_sequence()

    # Sequences

    def write_sequence(self) -> None:
        struct = self.struct
        if any(not quirk.before for quirk in struct.quirks):
            self.render.want(start=struct.fields[0].id)
        last_optional = None
        for group in plan.groups(self.parsers.spec, struct):
            fields = plan.fields_of(group)
            for quirk in struct.quirks:
                if quirk.before and quirk.before.text == fields[0].id:
                    self.notice(quirk, "r.pos")
            self.read(group, last_optional)
            last_optional = self.locals[fields[-1].id] if fields[-1].optional else None
            for field in fields:
                self.check_at_once(field)
        for field in struct.fields:
            self.check_at_end(field)
        for quirk in struct.quirks:
            if not quirk.before:
                self.notice(quirk, self.render.starts[struct.fields[0].id])
        stored = {name: self.locals[name] for name in struct.object.attributes if name in self.locals}
        self.finish(stored)

    def finish(self, stored: dict[str, str]) -> None:
        self.function.add(f"return {call(self.struct.object.python, **stored)}")

    def guards(self, field: Field, last_optional: str | None) -> list[str]:
        guards = [f"{last_optional} is not None"] if field.optional and last_optional else []
        return guards + ([self.render.test(field.condition.expr).at(py.AND)] if field.condition else [])

    def read(self, group: Group, last_optional: str | None) -> None:
        function, render = self.function, self.render
        first = plan.fields_of(group)[0]
        guards = self.guards(first, last_optional)
        if first.pos:
            with function.block(f"if {' and '.join(guards)}" if guards else None):
                function.add(call("r.skip_to", render.required(first.pos.expr).text, path_of(first)))
        render.mark_before(group)
        if isinstance(group, list):
            self.read_run(group, guards)
        elif group.kind == "magic":
            function.add(call("r.magic", literal(group.contents), path_of(group)))
        else:
            value = f"r.attempt(lambda: {self.value(group)})" if group.optional else self.value(group)
            function.add(f"{self.locals[group.id]} = {Code(value, guards=tuple(guards)).or_none().text}")
        render.mark_after(group)

    def slot_names(self, run: list[Slot]) -> list[str]:
        return [self.function.names.fresh("bits") if s.is_bits else self.locals[s.fields[0].id] for s in run]

    def read_run(self, run: list[Slot], guards: list[str]) -> None:
        names = self.slot_names(run)
        method = "r.unpack_available" if run[0].fields[0].optional else "r.unpack"
        values = Code(
            call(method, plan.run_constant(self.module, self.struct, run), "path"), guards=tuple(guards)
        )
        targets = ", ".join(names) + ("," if len(names) == 1 else "")
        self.function.add(f"{targets} = {values.otherwise(Code(f'(None,) * {len(run)}')).text}")
        self.split_bits(names, run)

    def split_bits(self, names: list[str], run: list[Slot]) -> None:
        for name, slot in zip(names, run, strict=True):
            for field, shift in slot.shifts() if slot.is_bits else ():
                value = f"{name}{f' >> {shift}' if shift else ''} & {(1 << field.bits) - 1:#x}"
                self.function.add(
                    f"{self.locals[field.id]} = {f'bool({value})' if field.bits == 1 else value}"
                )

    def value(self, field: Field) -> str:
        path = path_of(field)
        if field.repeat is None:
            return self.item(field, path)
        if field.block_layout:
            return self.blocks(field, field.block_layout)
        least = min_item_size(field)
        if field.goes_on:
            return self.items(
                field, f"r.until_end({least}, lambda: {self.render.test(field.goes_on.expr).text})"
            )
        count = (
            self.render.required(field.count_formula.expr).text
            if field.count_formula
            else f"r.remaining{f' // {least}' if least > 1 else ''}"
        )
        if field.number:
            return call("r.numbers", plan.number_constant(self.module, field), count, path)
        if field.kind == "text" and fixed(field.size_formula):
            return call("r.texts", plan.style_constant(self.module, field), count, path)
        if field.struct and field.size is None and (run := self.plain_run(field.struct)):
            ids = [slot.fields[0].id for slot in run]
            names = {name: self.function.names.fresh(name, f"{name}_field") for name in ids}
            self.function.names.release(*names.values())
            rows = call("r.rows", plan.run_constant(self.module, field.struct, run), count, path)
            return f"[{call(field.struct.object.python, **names)} for {', '.join(names.values())} in {rows}]"
        return self.items(
            field,
            call("r.count", count, str(least), path) if field.count_formula else f"r.until_end({least})",
        )

    def blocks(self, field: Field, layout: BlockLayout) -> str:
        """Return the call that reads a list whose items are the blocks of a signal."""
        render, index = self.render, self.function.names.fresh("index")
        render.bindings["_index",] = Code(index)
        size = field.size_formula if layout.is_fixed else None
        return call(
            "blockwise.read_list",
            "r",
            path_of(field),
            f"lambda r, path, {index}: {self.item(field, 'path')}",
            count=render.required(field.count_formula.expr).text if field.count_formula else None,
            size=render.required(size.expr).text if size else None,
            uniform="True" if layout.is_uniform else None,
            checked="True" if layout.is_uniform and layout.is_checked else None,
            goes_on=f"lambda: {render.test(field.goes_on.expr).text}" if field.goes_on else None,
            is_last="True" if ends_its_region(field, self.parsers.spec.laid_out) else None,
        )

    def items(self, field: Field, indices: str) -> str:
        index = self.function.names.fresh("index")
        self.render.bindings["_index",] = Code(index)
        item = self.item(field, path_of(field, index))
        self.function.names.release(index)
        return f"[{item} for {index} in {indices}]"

    def plain_run(self, struct: Struct) -> list[Slot] | None:
        """Return the one run that a type consists of, if it needs no checks."""
        if (
            struct.keyed
            or struct.quirks
            or any(f.derived or f.valid or f.optional or f.bits for f in struct.fields)
        ):
            return None
        first, *others = plan.groups(self.parsers.spec, struct)
        return first if isinstance(first, list) and not others else None

    def item(self, field: Field, path: str) -> str:
        render = self.render
        size = render.required(field.size_formula.expr).text if field.size_formula else None
        if field.size == "rest" or (self.struct.tags and not field.struct):
            size = "r.remaining"
        shape = tuple_of(render.required(n.expr).text if n else "None" for n in field.shape or ())
        if field.coding:
            kind = array_type(self.module, field, field.coding, render)
            return call("r.coded", kind, shape, path, size=None if field.coding.is_direct else size)
        if field.shape and field.number:
            return call("r.array", literal(field.number.dtype), shape, path)
        if field.number:
            return call("r.number", plan.number_constant(self.module, field), path)
        if field.kind == "text":
            return call("r.text", plan.style_constant(self.module, field), str(size), path)
        if field.kind == "payload":
            return call(self.payload, "r", path)
        if field.struct:
            name, arguments = (
                self.parsers.name_of(field.struct),
                [render.required(a).text for a in field.arguments],
            )
            return (
                call("r.within", size, path, name, *arguments) if size else call(name, "r", path, *arguments)
            )
        if field.align:
            return call("r.aligned_rest", render.starts[self.struct.fields[0].id], str(field.align), path)
        return call("r.blob" if field.kind == "data" else "r.take", str(size), path)

    def check_at_once(self, field: Field) -> None:
        function, starts, value = self.function, self.render.starts, self.locals[field.id]
        if validity := plan.validity(field, value):
            with function.block(f"if {validity[0]}"):
                function.add(
                    call("r.unexpected", path_of(field), starts[field.id], literal(validity[1]), value)
                )
        if extent := field.length_of:
            arguments = (
                starts[extent.first.text] if self.is_behind(extent.first.text, field) else "r.pos",
                value,
            )
            enter = call(
                "r.enter",
                *arguments,
                path_of(field),
                starts[field.id],
                lenient=None if field.fatal else "True",
            )
            self.outer_ends.append((extent.last.text, function.local("outer_end", enter)))
        while self.outer_ends and self.outer_ends[-1][0] == field.id:
            function.add(call("r.leave", self.outer_ends.pop()[1], path_of(field)))

    def is_behind(self, name: str, field: Field) -> bool:
        return self.struct.fields.index(self.struct.field(name)) <= self.struct.fields.index(field)

    def check_at_end(self, field: Field) -> None:
        function, render, value = self.function, self.render, self.locals[field.id]
        if checksum := field.checksum:
            extent = (render.starts[checksum.extent.first.text], render.ends[checksum.extent.last.text])
            arguments = (
                path_of(field),
                render.starts[field.id],
                value,
                algorithm_constant(self.module, checksum.algorithm),
                *extent,
            )
            quirks = [
                tuple_of(
                    [quirk_constant(self.module, q), render.starts[q.first.text], render.ends[q.last.text]]
                )
                for q in checksum.quirks
                if q.last
            ]
            listed = f"[{', '.join(quirks)}]" if quirks else None
            with function.block(None if checksum.unset is None else f"if {value} != {checksum.unset}"):
                function.add(call("r.verify", *arguments, fatal=str(field.fatal), quirks=listed))
        if plan.is_redundant(field):
            accepted, note = render.accepted(field), literal(field.note) if field.note else None
            with function.block(f"if {' and '.join(accepted.guards)}" if accepted.guards else None):
                place = (path_of(field), render.starts[field.id])
                function.add(call("r.check", *place, value, accepted.text, fatal=str(field.fatal), note=note))

    def notice(self, quirk: Quirk, at: str) -> None:
        applies = self.render.test(quirk.when.expr).text
        if quirk.before:
            applies = self.function.local(quirk.id, applies)
            self.render.bindings[f"quirks.{quirk.id}",] = Code(applies)
        with self.function.block(f"if {applies}"):
            if quirk.refuse:
                error = call("model.UnsupportedError", literal(quirk.message), path="path[1:]", offset=at)
                self.function.add(f"raise {error}")
            else:
                self.function.add(call("r.log.quirk", literal(quirk.id), literal(quirk.message), "path", at))

    # Tag lists and pointer tables

    def write_tags(self) -> None:
        function, struct = self.function, self.struct
        function.add(f"node = {struct.object.python}()")
        tags = function.local(
            "tags", call("wire.TagReader", "r", scheme_constant(self.module, struct), "node", "path")
        )
        key = function.names.fresh("key")
        with (
            function.block(f"for {key} in {tags}"),
            function.block(f"with {tags}"),
            function.block(f"match {key}"),
        ):
            for field in struct.fields:
                with function.block(f"case {' | '.join(map(literal, field.keys))}"):
                    function.add(self.member(field, key))
            if not struct.fields:
                function.add("case _: pass")
        function.add("return node")

    def member(self, field: Field, key: str) -> str:
        """Return the statement that parses a tag's value and keeps it."""
        if not field.repeat:
            return f"node.{field.id} = {self.item(field, path_of(field))}"
        self.render.bindings["_index",] = Code(index := f"len(node.{field.id})")
        item = self.item(field, path_of(field, index))
        return f"node.{field.id}.append({call('wire.Entry', key, item) if field.entry else item})"

    def framed(self, pointers: Pointers, key: str, path: str, content: str) -> str:
        """Parse a part, given the source that parses its content from `r` and `path`."""
        assert pointers.frame
        plain, _, arguments = content.partition("(")
        parse = plain if arguments == "r, path)" else f"lambda r, path: {content}"
        return call(
            self.parsers.name_of(pointers.frame), "r", path, *[key] * len(pointers.frame.params), parse
        )

    def part(self, pointers: Pointers, field: Field) -> str:
        if not pointers.frame:
            return self.item(field, path_of(field))
        assert field.struct
        arguments = [self.render.required(argument).text for argument in field.arguments]
        arguments = [
            self.function.local(name, value, f"{field.id}_{name}")
            for name, value in zip(field.struct.params, arguments, strict=True)
        ]
        content = call(self.parsers.name_of(field.struct), "r", "path", *arguments)
        return self.framed(pointers, str(field.key), path_of(field), content)

    def write_pointed(self, pointers: Pointers) -> None:
        function, struct = self.function, self.struct
        table, *members = struct.fields
        start = function.local("start", "r.pos")
        function.add(f"{self.locals[table.id]} = {self.part(pointers, table)}")
        function.add(f"node = {call(struct.object.python, **{table.id: self.locals[table.id]})}")
        listed = plan.listed_pointers(pointers, self.locals[table.id], function)
        scheme = scheme_constant(self.module, struct)
        parts = function.local("parts", call("wire.PointerReader", "r", scheme, listed, "path", start))
        for field in members:
            self.render.bindings[field.id,] = Code(f"node.{field.id}", nullable=True)
            with function.block(f"if {parts}.find({field.key})"), function.block(f"with {parts}"):
                function.add(f"node.{field.id} = {self.part(pointers, field)}")
        key, path = function.names.fresh("key"), path_of("unknown", "len(node.unknown)")
        raw = "r.take(r.remaining, {})".format
        content = self.framed(pointers, key, path, raw("path")) if pointers.frame else raw(path)
        with function.block(f"for {key} in {parts}.unknown_keys()"), function.block(f"with {parts}"):
            function.add(f"node.unknown.append(wire.Entry({key}, {content}))")
        function.add(f"{parts}.finish(node)")
        function.add("return node")
