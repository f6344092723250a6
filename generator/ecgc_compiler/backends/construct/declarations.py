"""This module writes a construct declaration for each type of a spec.

Fields whose names start with `_` take no bytes, or only help the others.
"""

from __future__ import annotations

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Definition, Names, all_of, call, literal, tuple_of
from ecgc_compiler.backends.construct.expressions import TARGET, Expressions
from ecgc_compiler.backends.expressions import without_quirks
from ecgc_compiler.backends.portable import cannot_express, layout_quirks
from ecgc_compiler.backends.python import plan
from ecgc_compiler.ir.checksums import ChecksumAlgorithm
from ecgc_compiler.ir.defaults import blank_item
from ecgc_compiler.ir.expressions import Formula, roots
from ecgc_compiler.ir.layout import Field, Measure, Number, Pointers, Struct, Tags
from ecgc_compiler.ir.sizes import fixed, min_item_size, min_size
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.passes.check_layout import bit_words, covered

# A container's fields hide its methods, and construct calls these.
_METHODS = ("get", "keys")


def _function(text: str) -> str:
    return text if text.isdecimal() else f"lambda this: {text}"


def _number(number: Number) -> str:
    if number.spelled:
        return call("Spelled", str(number.size), "float" if number.letter == "f" else "int")
    order = "l" if number.order == "<" else "b"
    kind = "Float{}{}" if number.letter == "f" else f"Int{{}}{number.letter}{{}}"
    return "cs." + kind.format(8 * number.size, order)


def _algorithm(algorithm: ChecksumAlgorithm) -> str:
    if not isinstance(algorithm.method, str):
        raise cannot_express(TARGET, "a checksum by parameters, only the named ones", algorithm.name.at)
    return literal(algorithm.method)


class Declarations:
    def __init__(self, spec: Spec) -> None:
        self.spec, taken = spec, Names(("FORMAT", "REST", "ALGORITHMS"))
        self.names = {s: taken.fresh(f"{s.id}_frame" if s.is_frame else s.id.upper()) for s in spec.ordered}

    def declare(self, struct: Struct) -> Definition:
        for field in struct.fields:
            if field.id in _METHODS:
                raise cannot_express(TARGET, f"a field named '{field.id}'", field.at)
        writer = (_Keyed if struct.keyed else _Sequence)(self, struct)
        return Definition(self.names[struct], writer.write(), "frame" * struct.is_frame, struct.doc)

    def renderer(self, struct: Struct, context: str = "this") -> Expressions:
        keys = {name: "_key" if struct.is_frame else name for name in struct.params}
        given = {name: Code(call("argument", context, literal(key))) for name, key in keys.items()}
        quirks = {f"quirks.{quirk.id}": Code(f"this._quirk_{quirk.id}") for quirk in struct.quirks}
        return Expressions(self.spec, given | quirks, context)


class _Writer:
    def __init__(self, declarations: Declarations, struct: Struct) -> None:
        self.declarations, self.spec, self.struct = declarations, declarations.spec, struct
        self.render = declarations.renderer(struct)

    def write(self) -> str:
        raise NotImplementedError

    def value(self, formula: Formula) -> str:
        return _function(self.render.required(self.render.formula(formula)))

    def given(self, inner: str, field: Field, **more: str) -> str:
        self.render.at, names = field.at, field.struct.params if field.struct else ()
        values = [self.render.required(self.render.expr(argument)) for argument in field.arguments]
        arguments = dict(zip(names, map(_function, values), strict=True)) | more
        pairs = ", ".join(f"{name!r}: {value}" for name, value in arguments.items())
        return call("Given", f"{{{pairs}}}", inner) if arguments else inner

    def content(self, field: Field) -> str:
        """One item, which takes all of its region if it has a size."""
        if field.struct:
            return self.given(self.declarations.names[field.struct], field)
        if field.kind == "text":
            width = fixed(field.size_formula)
            return call(
                "Text",
                terminated="True" if field.terminated else None,
                sized="False" if field.size is None and not self.struct.tags else None,
                width=None if width is None else str(width),
                pad=literal(bytes([field.pad])) if field.pad else None,
                encoding=literal(field.encoding.text) if field.encoding else None,
            )
        return _number(field.number) if field.number else "payload" if field.kind == "payload" else "REST"


class _Keyed(_Writer):
    def write(self) -> str:
        struct = self.struct
        return (
            self.tags(struct.tags)
            if struct.tags
            else self.pointed(struct.pointers)
            if struct.pointers
            else ""
        )

    def members(self, contents: list[str]) -> str:
        members = [
            f"{key!r}: "
            + call(
                "Member",
                literal(field.id),
                content,
                repeats="True" if field.key_repeats else None,
                essential="True" if field.essential else None,
                keyed="True" if field.entry else None,
            )
            for field, content in zip(self.struct.fields, contents, strict=True)
            for key in field.keys
        ]
        return f"{{{', '.join(members)}}}"

    def member(self, field: Field) -> str:
        if field.shape and field.shape != (None,):
            raise cannot_express(TARGET, f"the tag '{field.id}', whose shape is not just [rest]", field.at)
        content = self.content(field)
        return call("UntilEnd", str(field.number.size), content) if field.shape and field.number else content

    def tags(self, tags: Tags) -> str:
        members = self.members(list(map(self.member, self.struct.fields)))
        parts = {name: _number(number) for name, number in tags.head.items()}
        if tags.has_text_keys:
            parts["key"] = f"cs.StringEncoded(cs.Bytes({tags.numbers[0].size}), 'latin-1')"
        head = call("cs.Struct", *(f"{name!r} / {part}" for name, part in parts.items()))
        check = tags.checksum
        given = (
            [_algorithm(check.algorithm), _number(check.number), str(tags.offset_of(check.first))]
            if check and check.number
            else []
        )
        return call(
            "Tags",
            head,
            literal(tags.end),
            members,
            overhead=str(tags.overhead) if tags.overhead else None,
            checksum=tuple_of(given) if given else None,
            align=str(tags.align) if tags.align > 1 else None,
        )

    def pointed(self, pointers: Pointers) -> str:
        frame = self.declarations.names[pointers.frame] if pointers.frame else None
        assert pointers.entries

        def part(field: Field) -> str:
            assert field.struct
            inner = self.declarations.names[field.struct]
            return self.given(call(frame, inner) if frame else inner, field)

        path = [*([plan.payload_name(pointers.frame)] if pointers.frame else []), pointers.entries.id]
        return call(
            "Pointers",
            self.members(list(map(part, self.struct.fields))),
            unknown=call(frame, "REST") if frame else "REST",
            entries=literal(tuple(path)),
            roles=literal(tuple(role.text for role in pointers.roles)),
            origin=str(pointers.origin),
            always_listed=literal(pointers.always_listed),
            frame_size=str(min_size(pointers.frame)) if pointers.frame else "None",
        )


class _Sequence(_Writer):
    def write(self) -> str:
        struct = self.struct
        self.words = {word[0]: word for word in bit_words([f for f in struct.fields if f.kind == "bits"])}
        self.previous: Field | None = None
        self.open: list[Field] = []
        # The marks that are needed are known only once every expression is written.
        fields = [
            (field, self.before(field), self.field(field), self.after(field)) for field in struct.fields
        ]
        checksums = {f: covered(struct, f.checksum.extent) for f in struct.fields if f.checksum}
        relations = [self.relation(field) for field in struct.fields if field.length_of or field.derive]
        relations += [self.relation(field) for field in sorted(checksums, key=lambda f: len(checksums[f]))]
        lines = []
        for field, before, own, after in fields:
            start, end = (f"_{edge}_of_{field.id}" for edge in ("start", "end"))
            marks = [[f"{name!r} / cs.Tell"] * (name in self.render.marks) for name in (start, end)]
            lines += [*before, *marks[0], *own, *marks[1], *after]
        needs_stream = checksums or any("this._io" in line for line in lines)
        return call("cs.Struct", *["'_io' / Stream()"] * bool(needs_stream), *lines, *relations, "")

    def before(self, field: Field) -> list[str]:
        lines = []
        for quirk in layout_quirks(self.struct):
            if quirk.before and quirk.before.text == field.id:
                applies = all_of(Code("this._parsing"), self.render.formula(quirk.when)).text
                lines.append(f"'_quirk_{quirk.id}' / cs.Computed({_function(applies)})")
        if field.pos:
            is_solved = literal(self.counter(field, "position") is not None)
            lines.append(self.conditional(field, call("SkipTo", self.value(field.pos), solved=is_solved)))
        if field.shape and field.number and None in field.shape:
            step = [str(field.number.size), *(self.render.formula(n).at(py.ATOM) for n in field.shape if n)]
            extent = call("extent", f"this[{field.id!r}]", str(field.shape.index(None)))
            rest = f"{call('rows_in', 'remaining(this)', ' * '.join(step))} if this._parsing else {extent}"
            lines.append(
                f"'_rest_of_{field.id}' / {self.conditional(field, f'cs.Computed({_function(rest)})')}"
            )
        return lines

    def conditional(self, field: Field, inner: str) -> str:
        if not field.condition:
            return inner
        return call("cs.If", _function(all_of(self.render.formula(field.condition)).text), inner)

    def field(self, field: Field) -> list[str]:
        if field.kind == "bits":
            return self.bits(self.words[field]) if field in self.words else []
        inner = self.item(field)
        if field.shape:
            for length in reversed(field.shape):
                count = self.value(length) if length else _function(f"this._rest_of_{field.id}")
                inner = call("cs.Array", count, inner)
        elif field.count_formula:
            inner = call("cs.Array", self.value(field.count_formula), inner)
        elif field.repeat:
            goes_on = _function(all_of(self.render.formula(field.goes_on)).text) if field.goes_on else None
            inner = call("UntilEnd", str(min_item_size(field)), inner, goes_on=goes_on)
        inner = self.conditional(field, self.filled_in(field, inner))
        if field.optional:
            inner = call("Attempt", inner, after=literal(self.previous.id) if self.previous else None)
        self.previous = field if field.optional else None
        return [f"{field.id!r} / {inner}" + (f" * {literal(field.doc)}" if field.doc else "")]

    def item(self, field: Field) -> str:
        size = field.size_formula
        if field.contents:
            return call("cs.Const", literal(field.contents))
        if field.padding and size:
            return call("Filler", self.value(size), literal(field.padding))
        if field.align:
            start = _function(self.render.mark("start", self.struct.fields[0].id))
            return call("AlignedRest", str(field.align), start)
        if size is None:
            return self.content(field)
        if fixed(size) is not None and field.kind in ("bytes", "data"):
            return call("cs.Bytes", self.value(size))
        is_free = "_remaining" in roots(size.expr) or self.counter(field, "size", "sizes")
        return call(
            "Sized", self.value(size), self.content(field), noted_as=literal(field.id) if is_free else None
        )

    def filled_in(self, field: Field, inner: str) -> str:
        """What building puts in a field that it works out, or that it was not given."""
        if field.measure and field.measure.early:
            return call("cs.Rebuild", inner, _function(self.early(field, field.measure)))
        if field.measure and field.count_formula:
            return call(
                "cs.Rebuild",
                inner,
                _function(f"[0] * {self.render.formula(field.count_formula).at(py.ATOM)}"),
            )
        blank = blank_item(field) if field.is_scalar and field.kind not in ("magic", "padding") else None
        if field.checksum and field.checksum.unset == blank:  # so that it is computed unless asked otherwise
            blank = int(not blank)
        is_free = blank is not None and not (field.optional or field.condition)
        return call("cs.Default", inner, literal(blank)) if is_free else inner

    def early(self, field: Field, measure: Measure) -> str:
        owner = next(struct for struct in self.spec.ordered if measure.of in struct.fields)
        render = self.declarations.renderer(owner, "this._" if measure.by_parent else "this")
        subject = f"{render.context}.get({measure.of.id!r})"
        size = call("extent", subject, str(measure.dimension)) if measure.dimension else call("len", subject)
        render.roots["_measure"] = Code(size)
        value = render.expr(without_quirks(measure.inverse))
        if measure.of.condition or measure.of.optional:
            value = value.guarded(f"{subject} is not None")
        stored = (
            literal(field.conversion.absent[0]) if measure.of.sentinel_count else f"this.get({field.id!r}, 0)"
        )
        found = value.otherwise(Code(stored)).text
        return (
            call("same_or", f"this.get({field.id!r})", found)
            if field.number and field.number.spelled
            else found
        )

    def bits(self, word: list[Field]) -> list[str]:
        size, name = sum(field.bits for field in word) // 8, f"_bits_of_{word[0].id}"
        shifts = plan.Slot(word, "", size, plan.byte_order(self.spec)).shifts()
        parts, fields = [], []
        for field, shift in shifts:
            blank = blank_item(field)
            stored = f"this[{field.id!r}]" if blank is None else f"this.get({field.id!r}, {literal(blank)})"
            given = self.early(field, field.measure) if field.measure else stored
            parts.append(f"{call('fitted', given, str(field.bits))} << {shift}")
            value = f"this.{name} >> {shift} & {(1 << field.bits) - 1:#x}"
            fields.append(
                f"{field.id!r} / cs.Computed({_function(f'bool({value})' if field.bits == 1 else value)})"
            )
        number = _number(Number("u", size, plan.byte_order(self.spec)))
        return [f"{name!r} / {call('cs.Rebuild', number, _function(' | '.join(parts)))}", *fields]

    def counter(self, field: Field, *kinds: str) -> Field | None:
        """The field that states this one's size or offset, and is known only once this one is built."""
        stating = (
            f for f in self.struct.fields if f.measure and f.measure.is_of(field) and not f.measure.early
        )
        return next((f for f in stating if f.measure and f.measure.what in kinds), None)

    def after(self, field: Field) -> list[str]:
        lines = []
        if validity := plan.validity(field, f"this[{field.id!r}]"):
            is_late = field.derived and not (field.measure and field.measure.early)
            lines.append(call("cs.Check", _function(f"{'this._building or ' * is_late}not ({validity[0]})")))
        for counter in (self.counter(field, "position"), self.counter(field, "size", "sizes")):
            if counter and counter.measure:
                lines.append(self.settled(field, counter, counter.measure))
        if extent := field.length_of:
            is_behind = field in covered(self.struct, extent)
            start = self.render.mark("start", extent.first.text) if is_behind else "this._io.tell()"
            enter = call(
                "Enter", _function(f"{start} + this[{field.id!r}]"), lenient=literal(not field.fatal)
            )
            lines.append(f"'_outside_{field.id}' / {enter}")
            self.open.append(field)
        while self.open and (extent := self.open[-1].length_of) and extent.last.text == field.id:
            lines.append(call("Leave", _function(f"this._outside_{self.open.pop().id}")))
        return lines

    def settled(self, field: Field, counter: Field, measure: Measure) -> str:
        assert counter.number
        render, start = self.declarations.renderer(self.struct), self.render.mark("start", field.id)
        render.roots |= {
            "_measure": Code(start if measure.what == "position" else "size"),
            "_pos": Code(start),
        }
        value, number = render.required(render.expr(without_quirks(measure.inverse))), _number(counter.number)
        if measure.what != "position":
            value = f"[{value} for size in this.get('_sizes_of_{field.id}', ())]"
            value += "" if measure.what == "sizes" else "[0]"
        if measure.what == "sizes":
            number = call("cs.Array", _function(f"len(this[{counter.id!r}])"), number)
        accepted = Code(f"[{value}]", guards=(f"this[{field.id!r}] is not None",)).otherwise(Code("[]"))
        return self.derived(counter, number, accepted.text, "None")

    def derived(self, field: Field, number: str, accepted: str, mismatch: str) -> str:
        self.render.mark("start", field.id)
        return call("Derived", literal(field.id), number, _function(accepted), mismatch=mismatch)

    def relation(self, field: Field) -> str:
        assert field.number
        render, mismatch = self.render, literal("error" if field.fatal else "warn")
        if extent := field.checksum.extent if field.checksum else field.length_of:
            start, end = render.mark("start", extent.first.text), render.mark("end", extent.last.text)
            values = [Code(f"{end} - {start}")]
        if checksum := field.checksum:
            values = [Code(call("checksum", "this", _algorithm(checksum.algorithm), start, end))]
            values += [] if checksum.unset is None else [Code(str(checksum.unset))]
        values = [render.formula(formula) for formula in field.derive] or values
        accepted = Code(tuple_of(v.text for v in values)).guarded(*(g for v in values for g in v.guards))
        return self.derived(
            field,
            _number(field.number),
            accepted.otherwise(Code("()")).text,
            "None" if field.length_of else mismatch,
        )
