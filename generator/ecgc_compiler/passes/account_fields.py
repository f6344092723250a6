"""This pass says of every stored field whether it is bound, mere structure, or uninterpreted content."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ecgc.wire import accounts
from ecgc.wire.uninterpreted.path_patterns import PathPattern
from ecgc_compiler.diagnostics import Diagnostics, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.accounting import FieldUse
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Items, Name, Place, Ref, Value, references
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import TextSubfields
from ecgc_compiler.semantics import scopes
from ecgc_compiler.semantics.data_flow import DataFlow, Reading, path_of

_WAVEFORMS = {"rhythm": "samples.rhythm", "median": "samples.median", "other_waveforms": "samples.other"}
_WORDS = (*accounts.SIGNAL_ASPECTS, accounts.IDENTITY, accounts.RECORD, accounts.FILE, accounts.NOTHING)
_NOT_OF_THE_RECORD = (*accounts.SIGNAL_ASPECTS, accounts.OPTIONS, accounts.INDEX, accounts.FILE)
# A step that has a wildcard, or stands for something that no spec can name.
_UNNAMED_STEP = re.compile(r".*[*?\[(:].*|(tag|part)_.*|gaps|slack")


def account_fields(spec: Spec, diagnostics: Diagnostics) -> None:
    accountant = _Accountant(spec, diagnostics)
    uses = accountant.within(spec.place("tree"), FieldUse())
    spec.uses = {path: use for path, use in uses.items() if use is not None}
    for field, is_heeded in accountant.declared.items():
        if field.declaration and not is_heeded:
            message = f"all of '{field.id}' is bound or worked out, so this has no effect"
            diagnostics.add(SpecError(field.declaration.at, message, "remove 'structure' and 'depends_on'"))
    for part in spec.declared_paths.depends_on:
        with diagnostics.collect():
            dependency(spec, part)
    lists = (spec.declared_paths.structure, *spec.declared_paths.depends_on.values())
    for pattern in (pattern for patterns in lists for pattern in patterns):
        with diagnostics.collect():
            _check_pattern(spec, pattern, accountant.paths)


def dependency(spec: Spec, name: Name) -> str:
    """Return the part of a record, or the word, that a `depends_on` names."""
    if name.text in (*_WORDS, *_WAVEFORMS):
        return _WAVEFORMS.get(name.text, name.text)
    parts = scopes.children(spec.place("record"))
    if name.text.partition(".")[0] not in parts:
        raise unknown(name.at, "dependency", name.text, [*_WORDS, *_WAVEFORMS, *parts])
    return str(scopes.follow(name, parts, "part of a record")).partition("[")[0]


def _check_pattern(spec: Spec, pattern: Name, paths: list[str]) -> None:
    steps = PathPattern(pattern.text, "/" if spec.document else ".").texts
    if not all(steps) or any(re.search(r"\[[^]]*[=/@]|\[\d+\]$", step) for step in steps):
        suggestion = "write a path as `ecgc dump` shows it, without tests or numbers of items"
        raise SpecError(pattern.at, f"{pattern.text!r} is no pattern of paths", suggestion)
    known = {name for path in paths for name in path.split(".")}
    for step in (step for step in steps if not _UNNAMED_STEP.fullmatch(step)):
        if spec.document:
            try:
                spec.document.syntax.key_of(step)
            except ValueError as error:
                raise SpecError(pattern.at, f"bad path: {error}", "write it as `ecgc dump` does") from None
        elif step not in known and not spec.embedded:
            raise unknown(pattern.at, "field", step, known)


def _constants(expr: Expr | None) -> tuple[Value, ...] | None:
    if isinstance(expr, Apply) and expr.operator == "list":
        items = [_constants(operand) for operand in expr.operands]
        return None if None in items else tuple(value for item in items for value in item or ())
    return (expr.value,) if isinstance(expr, Const) else None


def _shaping_fields(spec: Spec) -> set[Field]:
    """Return the fields that say where others lie, how large they are or how they are stored."""
    exprs = []
    for field in (field for struct in spec.ordered for field in struct.fields):
        exprs += [formula.checked for formula in (*field.formulas, field.goes_on) if formula]
        exprs += field.arguments
    return {place.source_field for expr in exprs for place in references(expr) if place.source_field}


class _Accountant:
    def __init__(self, spec: Spec, diagnostics: Diagnostics) -> None:
        self.spec, self.diagnostics, self.flow = spec, diagnostics, DataFlow(spec)
        self.shaping = _shaping_fields(spec)
        self.paths: list[str] = []
        self.declared: dict[Field, bool] = {}
        """For each field with a declaration, this says whether that makes a difference anywhere."""
        self.readings: dict[str, list[Reading]] = defaultdict(list)
        for reading in self.flow.readings:
            if reading.place.root == "tree" and self.flow.gives(reading.into):
                self.readings[path_of(reading.place)].append(reading)
        self.writes: dict[str, list[Expr]] = defaultdict(list)
        for place, expr in spec.writes.items():
            if place.root == "tree":
                self.writes[path_of(place)].append(expr)
        for link in (link for link in spec.links if link.stored.root == "tree" and not link.read_only):
            # A working value may be made for writing alone.
            is_unread = not self.flow.gives([link.meaning]) and self.flow.encoded_from(link.meaning)
            if link.write_only or is_unread or link.meaning.lineage[0] in spec.writes:
                self.writes[path_of(link.stored)].append(link.written or Ref(link.meaning))

    def within(self, owner: Place, outer: FieldUse) -> dict[str, FieldUse | None]:
        """Return the uses of a type's fields. None stands for a field that needs no entry of its own."""
        holder, uses = ir.present(owner.declared), dict[str, FieldUse | None]()
        assert isinstance(holder, ir.Object)
        for field in holder.struct.fields if holder.struct else ():
            if field.kind == "magic" and field.declaration:
                self.declared[field] = bool(field.part and field.part.fixed)
                name = field.part.path.text if field.part else field.id
                uses[f"{path_of(owner)}.{name}".lstrip(".")] = self.with_declaration(field, outer)
        for name, place in scopes.children(owner).items():
            if owner.parent or name not in self.spec.read_options:
                uses |= self.field(place, outer)
        return uses

    def with_declaration(self, field: Field | None, outer: FieldUse) -> FieldUse:
        if not (field and (declared := field.declaration)):
            return outer
        depends_on = outer.depends_on
        with self.diagnostics.collect():
            depends_on = tuple(dependency(self.spec, name) for name in declared.depends_on) or depends_on
        structure = outer.structure if declared.structure is None else declared.structure
        return FieldUse(structure=structure, depends_on=depends_on)

    def field(self, place: Place, outer: FieldUse) -> dict[str, FieldUse | None]:
        field, path = place.source_field, path_of(place)
        own = self.with_declaration(field, outer)
        self.paths.append(path)
        item = place.items(Items()) if isinstance(ir.present(place.declared), ir.ListOf) else place
        uses: dict[str, FieldUse | None] = {}
        if field and (field.derived or field.follows or field.kind == "padding"):
            # The trees of layouts mark these themselves.
            is_heeded, uses = False, {path: FieldUse(structure=True)} if field.part else {}
        elif isinstance(ir.present(item.declared), ir.Object):
            is_heeded, inner = True, self.within(item, own)
            first, *others = list(inner.values()) or [None]
            if first and first.gives and first.structure is None and all(use == first for use in others):
                uses = {path: first}
            else:
                uses = ({path: own} if own != outer else {}) | inner
        else:
            use = self.value(place, own)
            is_sure = use.gives and not use.is_doubtful
            # A setting of the samples may make no difference in some files, which the conformance run checks.
            is_setting = use.structure and accounts.overlap(use.gives, _NOT_OF_THE_RECORD)
            is_heeded = bool(not is_sure or use.structure is False or is_setting)
            uses = self.with_subfields(place.subfields or item.subfields, path, use, own)
            uses = {inner: None if use == outer else use for inner, use in uses.items()}
            is_heeded |= len(uses) > 1
        if field and field.declaration:
            self.declared[field] = self.declared.get(field, False) or is_heeded
        return uses

    def with_subfields(
        self, split: Place | None, path: str, use: FieldUse, own: FieldUse
    ) -> dict[str, FieldUse | None]:
        """Give a text its reader, if it has subfields and some of its content can be left over."""
        subfields = split.splitting.subfields if split and split.splitting else None
        if not (split and split.splitting and isinstance(subfields, TextSubfields)):
            return {path: use}
        if split.splitting.steps or self.readings_of(path, whole=True):
            return {path: use}
        inner = self.within(split, own)
        if subfields.kind == "pattern" and all(
            each and (each.gives or each.structure) for each in inner.values()
        ):
            return {path: use}
        # Unbound subfields must not take on the use of the text around them.
        unbound = replace(own, needs=(accounts.NOTHING,))
        return {
            path: replace(use, subfields=split),
            **{name: each or unbound for name, each in inner.items()},
        }

    def readings_of(self, path: str, *, whole: bool = False) -> list[Reading]:
        """Return the readings of a value and of the parts around it, and unless `whole` of its subfields."""
        return [
            reading
            for other, readings in self.readings.items()
            if f"{path}.".startswith(f"{other}.") or (not whole and other.startswith(f"{path}."))
            for reading in readings
        ]

    def value(self, place: Place, own: FieldUse) -> FieldUse:
        field, path = place.source_field, path_of(place)
        readings = self.readings_of(path)
        writes = [
            expr
            for other, exprs in self.writes.items()
            if accounts.overlap([path], [other])
            for expr in exprs
        ]
        needs = {part for expr in writes for part in self.flow.needs(expr)}
        blank = [value for expr in writes for value in _constants(expr) or ()]
        blank += [*field.conversion.absent, field.conversion.default] if field else []
        gives = self.flow.gives(into for reading in readings for into in reading.into)
        if gives >= set(accounts.SIGNAL_ASPECTS):
            # It goes into a pipeline that gives whole waveforms, and is not traced to each further result.
            gives &= {*accounts.SIGNAL_ASPECTS, "annotations"}
        use = replace(own, gives=_shortened(gives), needs=_shortened(needs - gives))
        if readings and field not in self.shaping:
            use = _with_doubts(use, path, readings)
            sources = {pipeline.stored.root for pipeline in self.spec.pipelines}
            is_decoded = all(into.root in sources and into.axes for each in readings for into in each.into)
            if is_decoded and self.spec.document and not accounts.overlap(gives, [accounts.SAMPLES]):
                use = replace(use, by_codec=True)
            blank += [value for reading in readings for value in reading.blank]
        if not readings or use.only:
            is_worked_out = bool(needs) and all(accounts.overlap([n], _NOT_OF_THE_RECORD) for n in needs)
            if own.structure is None and (is_worked_out or accounts.FILE in needs or field in self.shaping):
                return replace(use, structure=True)
            if not needs and not all(map(_constants, writes)):
                use = replace(use, needs=(accounts.NOTHING,))
        if (use.structure and not use.depends_on) or (readings and not use.is_doubtful):
            return use
        return replace(use, blank=tuple(dict.fromkeys(value for value in blank if value not in (None, ""))))


def _with_doubts(use: FieldUse, path: str, readings: list[Reading]) -> FieldUse:
    """Say why a bound value may still fail to reach the record, unless one of its readings is sure."""
    numbers = list(dict.fromkeys(reading.item_numbers for reading in readings))
    if all(set(each) - {None} for each in numbers):
        use = replace(use, only=tuple(numbers))
    rivals = [list(_other_paths(reading.after, path)) for reading in readings]
    if all(reading.codes == readings[0].codes for reading in readings):
        use = replace(use, codes=readings[0].codes)
    if all(reading.is_test for reading in readings):
        return replace(use, is_test=True)
    if all(after or reading.conditional for reading, after in zip(readings, rivals, strict=True)):
        conditional = any(reading.conditional for reading in readings)
        after = tuple(dict.fromkeys(rival for each in rivals for rival in each))
        use = replace(use, after=after, conditional=conditional)
    return use


def _other_paths(places: Iterable[Place], path: str) -> Iterator[str]:
    paths = (path_of(place) for place in places if place.root == "tree")
    return (other for other in paths if not accounts.overlap([other], [path]))


def _shortened(parts: set[str]) -> tuple[str, ...]:
    """Sort the parts, and leave out each that another one has in it."""
    return tuple(sorted(part for part in parts if not any(part.startswith(f"{other}.") for other in parts)))
