"""This module plans what a type's parser and builder share: which fields are fused, and where each lies."""

from __future__ import annotations

from dataclasses import dataclass

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Function, Module, call, literal, tuple_of
from ecgc_compiler.backends.expressions import Renderer, absent_part
from ecgc_compiler.ir.expressions import Expr, applications, references
from ecgc_compiler.ir.layout import Field, Measure, Number, Pointers, Struct, Valid
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.passes.check_layout import bit_words, covered


@dataclass
class Slot:
    """One value of a `struct` layout: a field, or the bit fields of one integer."""

    fields: list[Field]
    code: str
    size: int
    order: str = ""
    """Empty where it does not matter."""

    @property
    def is_bits(self) -> bool:
        return self.fields[0].kind == "bits"

    def shifts(self) -> list[tuple[Field, int]]:
        """Each bit field with its lowest bit. The first is lowest in a little-endian format, else highest."""
        result, used = [], 0
        for field in self.fields:
            result.append((field, used if self.order == "<" else 8 * self.size - used - field.bits))
            used += field.bits
        return result


Group = list[Slot] | Field


def byte_order(spec: Spec) -> str:
    return ">" if spec.meta.endian == "be" else "<"


def _slot(field: Field) -> Slot | None:
    if not field.is_scalar or field.condition or field.pos or (field.number and field.number.spelled):
        return None
    if field.coding or (field.number and (field.number.size == 3 or (field.note and not field.derive))):
        return None
    if number := field.number:
        return Slot([field], number.code, number.size, number.order if number.size > 1 else "")
    size = fixed(field.size_formula)
    return (
        Slot([field], f"{size}s", size)
        if field.kind == "bytes" and size and size > 0 and not field.optional
        else None
    )


def groups(spec: Spec, struct: Struct) -> list[Group]:
    """Split the fields into runs of fixed size, and single others."""
    words = {word[0]: word for word in bit_words([field for field in struct.fields if field.kind == "bits"])}
    breaks_before = {quirk.before.text for quirk in struct.quirks if quirk.before}
    breaks_after = {name for f in struct.fields if f.length_of for name in (f.id, f.length_of.last.text)}
    found: list[Group] = []
    for field in struct.fields:
        if field in words:
            size = sum(member.bits for member in words[field]) // 8
            slot: Slot | None = Slot(words[field], Number("u", size, "").code, size, byte_order(spec))
        elif field.kind == "bits":
            continue
        else:
            slot = _slot(field)
        run = found[-1] if found else None
        if (
            slot
            and isinstance(run, list)
            and field.id not in breaks_before
            and _joins(run, slot, breaks_after)
        ):
            run.append(slot)
        else:
            found.append([slot] if slot else field)
    return [run[0].fields[0] if isinstance(run, list) and _is_lone(run) else run for run in found]


def _is_lone(run: list[Slot]) -> bool:
    return len(run) == 1 and not (run[0].is_bits or run[0].fields[0].optional)


def _joins(run: list[Slot], slot: Slot, breaks_after: set[str]) -> bool:
    previous = run[-1].fields[-1]
    one_order = len({member.order for member in (*run, slot)} - {""}) < 2
    return one_order and previous.id not in breaks_after and previous.optional == slot.fields[0].optional


def fields_of(group: Group) -> list[Field]:
    return [field for slot in group for field in slot.fields] if isinstance(group, list) else [group]


def run_constant(module: Module, struct: Struct, run: list[Slot]) -> str:
    order = next((slot.order for slot in run if slot.order), "<")
    names = [
        tuple_of(literal((field.id, shift, field.bits)) for field, shift in slot.shifts())
        if slot.is_bits
        else literal(slot.fields[0].id)
        for slot in run
    ]
    whole = len(fields_of(run)) == len(struct.fields)
    name = f"{struct.id}_{'fields' if whole else run[0].fields[0].id}"
    return module.constant(
        name, call("wire.Run", literal(order + "".join(slot.code for slot in run)), *names)
    )


def number_constant(module: Module, field: Field) -> str:
    """The run of one number, which is named by the path that it is used with."""
    number = field.number
    assert number
    if number.spelled:
        digits = call("wire.Digits", str(number.size), whole="True" if field.kind == "int" else None)
        return module.constant(f"{'int' if field.kind == 'int' else 'decimal'}_{number.size}", digits)
    name = field.id if field.note else f"{number.letter}{number.size}{'be' if number.order == '>' else ''}"
    hint = literal(field.note) if field.note and not field.derive else None
    if number.size == 3:
        return module.constant(name, call("wire.Int24", literal(number.order + number.letter), hint=hint))
    return module.constant(name, call("wire.Run", literal(number.order + number.code), "''", hint=hint))


def style_constant(module: Module, field: Field) -> str:
    size = fixed(field.size_formula)
    style = call(
        "wire.Style",
        terminated="True" if field.terminated else None,
        size=None if size is None else str(size),
        pad=literal(bytes([field.pad])) if field.pad else None,
        encoding=literal(field.encoding.text) if field.encoding else None,
    )
    return module.constant(f"{'strz' if field.terminated else 'str'}{f'_{size}' if size else ''}", style)


def path_of(field: Field | str, index: str = "") -> str:
    """Source for a field's path. Ids are checked to be identifiers, so they can stand in an f-string."""
    name = field if isinstance(field, str) else field.id
    return f'f"{{path}}.{name}{f"[{{{index}}}]" if index else ""}"'


def validity(field: Field, value: str) -> tuple[str, str] | None:
    """Return a test that holds for a bad value, and the words for a good one."""
    found = _validity(field.valid, value)
    return found and (found[0], f"{found[1]} ({field.note})" if field.note else found[1])


def _validity(valid: Valid | None, value: str) -> tuple[str, str] | None:
    if valid and valid.any_of:
        return f"{value} not in {literal(valid.any_of)}", " or ".join(map(repr, valid.any_of))
    if valid and valid.low is not None and valid.high is not None:
        return f"not {valid.low} <= {value} <= {valid.high}", f"{valid.low} to {valid.high}"
    if valid and valid.low is not None:
        return f"{value} < {valid.low}", f"at least {valid.low}"
    return (f"{value} > {valid.high}", f"at most {valid.high}") if valid and valid.high is not None else None


def _rounds(field: Field) -> Measure | None:
    return field.measure if field.measure and field.measure.rounds else None


def is_redundant(field: Field) -> bool:
    """Say whether a parser must hold it against what it has read."""
    return bool(field.derive or _rounds(field))


class LayoutRenderer(Renderer):
    """Renders a type's expressions for a cursor, `r` or `w`, and records where its fields start and end."""

    def __init__(self, spec: Spec, struct: Struct, function: Function, cursor: str) -> None:
        super().__init__(function, {}, byte_order(spec))
        self.source, self.has_paths = f"{cursor}.data", True
        self.follow(f"{cursor}.pos", f"{cursor}.remaining")
        self.starts: dict[str, str] = {}
        self.ends: dict[str, str] = {}
        for field in struct.fields:
            if extent := field.checksum.extent if field.checksum else field.length_of:
                is_ahead = field.length_of and field not in covered(struct, extent)
                self.want(start=None if is_ahead and cursor == "r" else extent.first.text)
                self.want(end=extent.last.text if field.checksum or cursor == "w" else None)
            for quirk in field.checksum.quirks if field.checksum and cursor == "r" else ():
                self.want(start=quirk.first.text, end=quirk.last.text if quirk.last else None)
            if field.checksum or field.length_of or field.derive or (cursor == "r" and _rounds(field)):
                self.want(start=field.id)
            if field.align:
                self.want(start=struct.fields[0].id)
            for used in (a for formula in field.derive for a in applications(formula.expr)):
                if used.operator in ("offset", "size"):
                    name = next(references(used)).root
                    self.want(start=name, end=name if used.operator == "size" else None)

    def follow(self, position: str, remaining: str) -> None:
        self.position = position
        self.bindings |= {("_pos",): Code(position), ("_remaining",): Code(remaining, py.SUM)}

    def want(self, *, start: str | None = None, end: str | None = None) -> None:
        if start and start not in self.starts:
            self.starts[start] = self.function.names.fresh(f"{start}_at")
        if end and end not in self.ends:
            self.ends[end] = self.function.names.fresh(f"{end}_end")

    def mark_before(self, group: Group) -> None:
        offset = 0
        for slot in group if isinstance(group, list) else [Slot([group], "", 0)]:
            for field in slot.fields:
                if field.id in self.starts:
                    self.function.add(
                        f"{self.starts[field.id]} = {self.position}{f' + {offset}' if offset else ''}"
                    )
            offset += slot.size

    def mark_after(self, group: Group) -> None:
        offset = 0
        for slot in reversed(group) if isinstance(group, list) else [Slot([group], "", 0)]:
            for field in slot.fields:
                if field.id in self.ends:
                    self.function.add(
                        f"{self.ends[field.id]} = {self.position}{f' - {offset}' if offset else ''}"
                    )
            offset += slot.size

    def mark(self, function: str, field: str) -> Code:
        return (
            Code(self.starts[field])
            if function == "offset"
            else Code(f"{self.ends[field]} - {self.starts[field]}", py.SUM)
        )

    def peek(self, layout: str, offset: str) -> str:
        return call("r.peek", layout, offset)

    def required(self, expr: Expr) -> Code:
        return self.expr(expr).needed(path_of(absent_part(expr)) if self.has_paths else "''")

    def accepted(self, field: Field) -> Code:
        """The values that a redundant field may have."""
        exprs = [formula.expr for formula in field.derive]
        if measure := _rounds(field):
            subject = self.certain(self.bindings[measure.of.id,])
            size = (
                f"{subject.text}.shape[{measure.dimension}]" if measure.dimension else f"len({subject.text})"
            )
            self.bindings["_measure",], exprs = subject.then(size), [measure.inverse]
        codes = [self.certain(self.expr(expr)) for expr in exprs]
        return Code(tuple_of(code.text for code in codes)).guarded(
            *(guard for code in codes for guard in code.guards)
        )


def payload_name(frame: Struct) -> str:
    return next(field.id for field in frame.fields if field.kind == "payload")


def listed_pointers(pointers: Pointers, table: str, function: Function) -> str:
    """Source for the key, size and offset of each entry of a parsed table."""
    assert pointers.entries
    holder = f"{table}.{payload_name(pointers.frame)}" if pointers.frame else table
    entry = function.names.fresh("entry")
    pointer = tuple_of(f"{entry}.{role.text}" for role in pointers.roles)
    return f"[{pointer} for {entry} in {holder}.{pointers.entries.id}]"
