"""The quick parsers, which `ecgc.wire.skimming` explains. They leave what is rare to the careful ones."""

from __future__ import annotations

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal
from ecgc_compiler.backends.python import plan
from ecgc_compiler.backends.python.parser import Parser, Parsers
from ecgc_compiler.backends.python.plan import Group, Slot
from ecgc_compiler.ir.expressions import Formula, Ref
from ecgc_compiler.ir.layout import Field, Pointers, Quirk, Struct
from ecgc_compiler.ir.sizes import fixed, fixed_item_size, least_item_size

_GIVE_UP = "raise wire.NotSoundError"
_CURSOR = ("r: wire.Reader", "data: wire.Stored", "at: int", "end: int")


def _encoding(field: Field) -> str:
    return literal(field.encoding.text) if field.encoding else "r.encoding"


def _is_open_text(field: Field) -> bool:
    return field.terminated and field.size is None and field.repeat is None


class Skimmers:
    def __init__(self, parsers: Parsers, module: Module) -> None:
        self.parsers, self.module = parsers, module
        self._names: dict[Struct, str] = {}

    def name_of(self, struct: Struct) -> str:
        if struct not in self._names:
            returns = f"tuple[{struct.object.python}{'[T]' if struct.is_frame else ''}, int]"
            function = Function(f"_skim_{struct.id}", returns, params=list(_CURSOR))
            for name in ("data", "at", "end"):
                function.names.fresh(name)
            _Skimmer(self, struct, function).write()
            self._names[struct] = self.module.helper(function)
        return self._names[struct]


class _Skimmer(Parser):
    payload_type = "Callable[[wire.Reader, wire.Stored, int, int], tuple[T, int]]"

    def __init__(self, skimmers: Skimmers, struct: Struct, function: Function) -> None:
        super().__init__(skimmers.parsers, struct, function)
        self.skimmers, self.has_path = skimmers, False
        self.render.follow("at", "end - at")
        self.render.has_paths = False

    def write(self) -> None:
        struct = self.struct
        if struct.tags and (struct.tags.checksum or struct.tags.align > 1):
            self.function.add("r.pos, r.end = at, end")
            arguments = [self.render.bindings[name,].text for name in struct.params]
            self.function.add(
                f"return {call(self.parsers.name_of(struct), 'r', literal(''), *arguments)}, r.pos"
            )
        else:
            super().write()
        for name in self.render.starts.values():  # most are only for messages
            self.function.drop_if_unused(name)

    def give_up_if(self, test: str) -> None:
        with self.function.block(f"if {test}"):
            self.function.add(_GIVE_UP)

    def finish(self, stored: dict[str, str]) -> None:
        cls = self.struct.object.python
        self.function.add(f"node{f': {cls}[T]' * self.struct.is_frame} = wire.blank({cls})")
        for name, value in stored.items():
            self.function.add(f"node.{name} = {value}")
        self.function.add("return node, at")

    # Fields

    def read(self, group: Group, last_optional: str | None) -> None:
        function, first = self.function, plan.fields_of(group)[0]
        guards = self.guards(first, last_optional)
        if first.pos:
            self.give_up_if(
                " and ".join([*guards, f"at != {self.render.required(first.pos.expr).at(py.BIT_OR)}"])
            )
        self.render.mark_before(group)
        if isinstance(group, list):
            self.read_run(group, guards)
        elif group.contents:
            self.give_up_if(f"data[at : (at := at + {len(group.contents)})] != {literal(group.contents)}")
        else:
            guards += self.room_for(group) if group.optional else []
            if guards or group.optional:
                function.add(f"{self.locals[group.id]} = None")
            with function.block(f"if {' and '.join(guards)}" if guards else None):
                self.read_field(group)
        self.render.mark_after(group)

    def read_run(self, run: list[Slot], guards: list[str]) -> None:
        function, names = self.function, self.slot_names(run)
        layout, size = plan.run_constant(self.module, self.struct, run), sum(slot.size for slot in run)
        targets, is_optional = f"{', '.join(names)}{',' * (len(names) == 1)}", run[0].fields[0].optional
        if is_optional:
            self.carefully()
            found = Code(f"r.unpack_available({layout}, path)", guards=tuple(guards))
            function.add(f"{targets} = {found.otherwise(Code(f'(None,) * {len(run)}')).text}")
            function.add("at = r.pos")
        else:
            function.add(f"({targets}) = {layout}.unpack(data, at)")
            function.add(f"at += {size}")
        self.split_bits(names, run)

    def carefully(self) -> None:
        if not self.has_path:
            self.function.lines.insert(0, "path = ''")
        self.has_path = True
        self.function.add("r.pos, r.end = at, end")

    def is_plain(self, field: Field) -> bool:
        """Nothing can be wrong with it, but that there are too few bytes."""
        is_sound = (
            self.plain_run(field.struct) and field.size is None if field.struct else field.kind != "text"
        )
        return bool(is_sound and fixed_item_size(field) and field.repeat != "rest")

    def room_for(self, field: Field) -> list[str]:
        """What an optional field needs at the least."""
        least = least_item_size(field)
        if field.count_formula and self.is_plain(field):
            return [
                f"end - at >= {self.render.required(field.count_formula.expr).at(py.PRODUCT)} * {least} >= 0"
            ]
        return [f"end - at >= {least}"] if least and field.repeat is None else []

    def read_field(self, field: Field) -> None:
        function, target = self.function, self.locals[field.id]
        is_rare = (
            field.shape or field.goes_on or field.kind == "data" or (field.number and field.number.spelled)
        )
        is_rare = is_rare or (field.kind == "text" and (field.size is None or field.repeat is not None))
        if _is_open_text(field) and field.optional:
            self.read_item(field, target, call("r.terminated_size", "at", "end", _encoding(field)))
        elif is_rare or (field.optional and not self.is_plain(field)):
            self.carefully()
            self.render.follow("r.pos", "r.remaining")
            value = self.value(field)
            self.render.follow("at", "end - at")
            function.add(f"{target} = {f'r.attempt(lambda: {value})' if field.optional else value}")
            function.add("at = r.pos")
        elif field.repeat is None:
            self.read_item(field, target, self.size(field))
        else:
            self.read_list(field, target)

    def amount(self, formula: Formula, name: str) -> str:
        """A size or count, which is sure not to be negative."""
        code = self.render.required(formula.expr)
        stated = formula.expr.place.source_field if isinstance(formula.expr, Ref) else None
        if (fixed(formula) or -1) > 0 or (stated and code.is_name and stated.bounds[0] >= 0):
            return code.text
        self.give_up_if(f"{(local := self.function.local(name, code.text))} < 0")
        return local

    def size(self, field: Field) -> str | None:
        if field.size == "rest":
            self.give_up_if("at > end")
            return "end - at"
        return self.amount(field.size_formula, "size") if field.size_formula else None

    def read_item(self, field: Field, target: str, size: str | None) -> None:
        function = self.function
        if field.number:
            function.add(f"{target} = {plan.number_constant(self.module, field)}.unpack(data, at)[0]")
            function.add(f"at += {field.number.size}")
        elif field.kind == "payload":
            function.add(f"{target}, at = {call(self.payload, 'r', 'data', 'at', 'end')}")
        elif field.struct:
            stop = "end" if size in (None, "end - at") else function.local("stop", f"at + {size}")
            function.add(f"{target}, at = {self.skim(field, 'at', stop)}")
            if size:
                self.give_up_if(f"at != {stop}")
        else:
            raw = "data[at : (at := end)]" if size == "end - at" else f"data[at : (at := at + {size})]"
            if field.kind == "text":
                raw = call("wire.sound_text", raw, plan.style_constant(self.module, field), _encoding(field))
            function.add(f"{target} = {raw}")
            if field.align:
                self.give_up_if(f"(end - {self.render.starts[self.struct.fields[0].id]}) % {field.align}")
                function.add(f"{target} = {target} and wire.unpadded({target}, {field.align})")

    def skim(self, field: Field, start: str, stop: str) -> str:
        assert field.struct
        arguments = [self.render.required(argument).text for argument in field.arguments]
        return call(self.skimmers.name_of(field.struct), "r", "data", start, stop, *arguments)

    def read_list(self, field: Field, target: str) -> None:
        function, size, least = self.function, fixed_item_size(field), least_item_size(field)
        count = self.amount(field.count_formula, "count") if field.count_formula else None
        run = self.plain_run(field.struct) if field.struct and field.size is None else None
        if size and (field.number or run):
            count = count or function.local("count", f"max(end - at, 0){f' // {size}' * (size > 1)}")
            self.give_up_if(
                f"({(stop := function.names.fresh('stop'))} := at + {count}{f' * {size}' * (size > 1)}) > end"
            )
            if field.struct and run:
                item, row = function.names.fresh("item"), function.names.fresh("row")
                layout = plan.run_constant(self.module, field.struct, run)
                self.start_list(field, target)
                with function.block(f"for {row} in {layout}.struct.iter_unpack(data[at:{stop}])"):
                    function.add(f"{target}.append({item} := wire.blank({field.struct.object.python}))")
                    function.add(f"{''.join(f'{item}.{slot.fields[0].id}, ' for slot in run)} = {row}")
            else:
                function.add(
                    f"{target} = {plan.number_constant(self.module, field)}.several(data, at, {count})"
                )
            function.add(f"at = {stop}")
            return
        if count:
            self.give_up_if(f"{count} * {least} > end - at" if least else f"{count} > len(data)")
        self.start_list(field, target)
        item, item_size = function.names.fresh("item"), None
        loop = f"for _ in range({count})" if count else f"while end - at >= {least}"
        if sizes := self.own_sizes(field):
            loop = f"for {(item_size := function.names.fresh('size'))} in {self.locals[sizes.id]}"
        self.render.bindings["_index",] = Code(f"len({target})")
        with function.block(loop):
            self.read_item(field, item, item_size or self.size(field))
            function.add(f"{target}.append({item})")

    def start_list(self, field: Field, target: str) -> None:
        is_declared = field.condition or field.optional
        self.function.add(f"{target}{'' if is_declared else f': {annotation(field.type)}'} = []")

    def own_sizes(self, field: Field) -> Field | None:
        """The list that simply has a size for each item."""
        for other in self.struct.fields:
            if other.measure and other.measure.of is field and other.measure.what == "sizes":
                counts = {each.count_formula and each.count_formula.text for each in (field, other)}
                is_plain = isinstance(other.measure.inverse, Ref) and other.bounds[0] >= 0
                return other if is_plain and len(counts - {None}) == len(counts) == 1 else None
        return None

    # Checks

    def check_at_once(self, field: Field) -> None:
        function, value = self.function, self.locals[field.id]
        if validity := plan.validity(field, value):
            self.give_up_if(validity[0])
        if extent := field.length_of:
            start = (
                self.render.starts[extent.first.text] if self.is_behind(extent.first.text, field) else "at"
            )
            outer = function.names.fresh("outer_end")
            function.add(f"{outer}, end = end, {start} + {value}")
            self.give_up_if(f"not at <= end <= {outer}")
            self.outer_ends.append((extent.last.text, outer))
        while self.outer_ends and self.outer_ends[-1][0] == field.id:
            self.give_up_if("at != end")
            function.add(f"end = {self.outer_ends.pop()[1]}")

    def check_at_end(self, field: Field) -> None:
        render, value = self.render, self.locals[field.id]
        if checksum := field.checksum:
            start, stop = render.starts[checksum.extent.first.text], render.ends[checksum.extent.last.text]
            name = checksum.algorithm.text
            computed = (
                f"{self.module.constant(name, f'wire.CHECKSUMS[{name!r}].compute')}(r.data[{start}:{stop}])"
            )
            self.give_up_if(
                f"{value} != {computed}"
                if checksum.unset is None
                else f"{value} not in ({checksum.unset}, {computed})"
            )
        if plan.is_redundant(field):
            accepted = render.accepted(field)
            self.give_up_if(" and ".join([*accepted.guards, f"{value} not in {accepted.text}"]))

    def notice(self, quirk: Quirk, at: str) -> None:
        self.give_up_if(self.render.test(quirk.when.expr).text)
        self.render.bindings[f"quirks.{quirk.id}",] = Code("False")

    # Tag lists and pointer tables

    def write_tags(self) -> None:
        function, struct = self.function, self.struct
        tags = struct.tags
        assert tags
        key, size, stop = (function.names.fresh(name) for name in ("key", "size", "stop"))
        head = sum(number.size for number in tags.numbers)
        function.add(f"node = {struct.object.python}({'' if tags.end is None else 'terminated=False'})")
        with function.block(f"while end - at >= {head}"):
            targets = f"{size}, {key}" if tags.length_first else f"{key}, {size}"
            function.add(f"{targets} = {plan.scheme_constant(self.module, struct)}.header.unpack(data, at)")
            if tags.overhead:
                function.add(f"{size} -= {tags.overhead}")
            function.add(f"at += {head}")
            if tags.end is not None:
                with function.block(f"if {key} == {tags.end} and not {size}"):
                    function.add("node.terminated = True")
                    function.add("break")
            is_end = "" if tags.end is None else f" or {key} == {tags.end}"
            self.give_up_if(f"not at <= ({stop} := at + {size}) <= end{is_end}")
            self.write_cases(key, size, stop)
            self.give_up_if(f"at != {stop}")
        function.add("return node, at")

    def write_cases(self, key: str, size: str, stop: str) -> None:
        function, names = self.function, f"{plan.scheme_constant(self.module, self.struct)}.names"
        function.add(f"node.order.append(({key}, not {size} and {key} in {names}))")
        with function.block(f"if {key} not in {names}"):
            function.add(f"node.unknown.append(wire.Entry({key}, data[at : (at := {stop})]))")
        with function.block(f"elif not {size}"):
            function.add(f"node.skipped.append(wire.Entry({key}, b''))")
        for field in self.struct.fields:
            is_new = "" if field.repeat else f" and node.{field.id} is None"
            with function.block(f"elif {key} == {field.key}{is_new}"):
                target = self.locals[field.id] if field.repeat else f"node.{field.id}"
                if field.struct:
                    function.add(f"{target}, at = {self.skim(field, 'at', stop)}")
                else:
                    self.read_item(field, target, size)
                if field.repeat:
                    function.add(f"node.{field.id}.append({target})")

    def part(self, pointers: Pointers, field: Field) -> str:
        return self.placed(pointers, field, "at", "end")

    def placed(self, pointers: Pointers, field: Field, start: str, stop: str) -> str:
        assert field.struct
        if not pointers.frame:
            return self.skim(field, start, stop)
        name = self.skimmers.name_of(field.struct)
        if field.arguments:
            given = zip(field.struct.params, field.arguments, strict=True)
            values = [self.function.local(param, self.render.required(value).text) for param, value in given]
            name = f"lambda r, data, at, end: {call(name, 'r', 'data', 'at', 'end', *values)}"
        return self.in_frame(pointers.frame, start, str(field.key), name)

    def in_frame(self, frame: Struct, start: str, key: str, content: str) -> str:
        return call(
            self.skimmers.name_of(frame), "r", "data", start, "end", *[key] * len(frame.params), content
        )

    def write_pointed(self, pointers: Pointers) -> None:
        function, struct = self.function, self.struct
        table, *members = struct.fields
        start, place, key = (
            function.local("start", "at"),
            function.names.fresh("place"),
            function.names.fresh("key"),
        )
        function.add(f"{self.locals[table.id]}, at = {self.part(pointers, table)}")
        function.add(f"node = {call(struct.object.python, **{table.id: self.locals[table.id]})}")
        listed, scheme = (
            plan.listed_pointers(pointers, self.locals[table.id], function),
            plan.scheme_constant(self.module, struct),
        )
        parts = function.local(
            "parts", call("wire.parts_of", scheme, listed, "node", "data", start, "at", "end")
        )
        for field in members:
            self.render.bindings[field.id,] = Code(f"node.{field.id}", nullable=True)
            with function.block(f"if {place} := {parts}.pop({field.key}, None)"):
                function.add(
                    f"node.{field.id}, at = {self.placed(pointers, field, f'{place}[0]', f'{place}[1]')}"
                )
                self.give_up_if(f"at != {place}[1]")
        with function.block(f"for {key}, {place} in {parts}.items()"):
            value = f"data[{place}[0] : {place}[1]]"
            if pointers.frame:
                value, rest = (
                    function.names.fresh("part"),
                    "lambda _, data, at, end: (data[at:end], max(at, end))",
                )
                function.add(f"{value}, at = {self.in_frame(pointers.frame, f'{place}[0]', key, rest)}")
                self.give_up_if(f"at != {place}[1]")
            function.add(f"node.unknown.append(wire.Entry({key}, {value}))")
        function.add("return node, end")
