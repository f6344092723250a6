"""This pass gives a value to the fields that choose the type of a number or state the shape of an array."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.arrays import SAMPLE_FORMS, Choice, Coding
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Items, Place, Ref, Value, references
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.passes.parallel_lists import written_to
from ecgc_compiler.passes.resolve_arrays import sample_form, widest_type
from ecgc_compiler.semantics.formulas import constant
from ecgc_compiler.semantics.scopes import children


def link_arrays(spec: Spec, diagnostics: Diagnostics) -> None:
    if diagnostics.found:
        return
    users: dict[tuple[Place, bool], list[Place]] = {}
    for place, field in _fields_below(spec.place("tree")):
        with diagnostics.collect():
            _check_is_of_a_signal(field)
            if field.coding and not _is_only_read(place):
                _link_shape(spec, place, field, field.coding)
                for choice in (field.coding.types, field.coding.orders):
                    if choice.subject:
                        key = _chooser(spec, place, choice), choice is field.coding.types
                        users.setdefault(key, []).append(place)
    for (chooser, of_type), places in users.items():
        with diagnostics.collect():
            (_link_type if of_type else _link_order)(spec, chooser, places)


def _fields_below(owner: Place) -> Iterator[tuple[Place, Field]]:
    for place in children(owner).values():
        if field := place.source_field:
            item = place.items(Items()) if isinstance(ir.present(place.declared), ir.ListOf) else place
            yield item, field
            yield from _fields_below(item)


def _is_only_read(place: Place) -> bool:
    fields = (step.source_field for step in place.lineage)
    return any(field and field.part and field.part.view for field in fields)


def _check_is_of_a_signal(field: Field) -> None:
    keys = field.samples
    if (keys.zero is not None or (keys.missing and field.kind != "float")) and not sample_form(field):
        message = f"'zero' and 'missing' describe a signal, but '{field.id}' is not bound to one"
        raise SpecError(field.at, message, "bind it like rhythm.frames, or state them under 'signals'")


def owner_of(place: Place) -> Place:
    """Return the node that has this field, or this list of which the place is an item."""
    field = place.parent if isinstance(place.keys[-1], Items) else place
    assert field
    assert field.parent
    return field.parent


def located(spec: Spec, place: Place, used: Place) -> Place | None:
    """Return where in the tree a name lies that the field at `place` uses, following parameters upwards."""
    owner, holder = owner_of(place), ir.present(owner_of(place).declared)
    assert isinstance(holder, ir.Object)
    assert holder.struct
    if used.root in holder.struct.params and (parent := owner.source_field):
        arguments = dict(zip(holder.struct.params, parent.arguments, strict=False))
        given = arguments.get(used.root)
        return located(spec, owner, given.place) if isinstance(given, Ref) else None
    found = spec.place("tree") if used.root == "_root" else children(owner).get(used.root)
    for key in used.keys[1:]:
        found = found and found.step(key)
    return found


def _is_written(spec: Spec, place: Place) -> bool:
    written = [*spec.writes, *(link.stored for link in spec.links if not link.read_only)]
    return any(other.startswith(place) or place.startswith(other) for other in written)


def signal_of(spec: Spec, place: Place) -> Place | None:
    """Return the signal whose samples are written to this place."""
    for name, blocks in spec.blocks.items():
        if blocks.field is place.source_field:
            return spec.place(name)
    for array in (array for blocks in spec.block_sets.values() for array in blocks.arrays):
        if array.stored == place:
            return spec.place(array.signal)
    meanings = (link.meaning for link in spec.links if link.stored == place and not link.read_only)
    parts = (step for meaning in meanings for step in meaning.lineage if step.keys[-1] in SAMPLE_FORMS)
    return next((part.parent for part in parts), None)


def _link_shape(spec: Spec, place: Place, field: Field, coding: Coding) -> None:
    """In a binary layout, the fields of a shape are derived as any count is."""
    signal, lead_axis = signal_of(spec, place), int(sample_form(field) != "matrix")
    for axis, formula in enumerate((field.shape or ()) if field.part else ()):
        for used in references(formula.expr if formula else None):
            source = located(spec, place, used)
            if formula is None or source is None or source.source_field is None or _is_written(spec, source):
                continue
            is_alone = isinstance(formula.expr, Ref)
            if is_alone and len(used.keys) == 1 and field.repeat is None:
                coding.followers[used.root], source.source_field.follows = axis, True
                if source.source_field.essential:
                    source.source_field.conversion = replace(source.source_field.conversion, default=0)
            elif (
                is_alone and signal and not signal.axes and axis == lead_axis and sample_form(field) != "rows"
            ):
                spec.writes[source] = Ref(signal.child("num_leads"))
            elif not isinstance(source.source_field.conversion.default, int):
                message = (
                    f"nothing gives '{source}' the value that the shape of '{field.id}' needs on writing"
                )
                raise SpecError(formula.at, message, "give it a 'write', like 'write: rhythm.num_leads'")


def _chooser(spec: Spec, place: Place, choice: Choice) -> Place:
    assert choice.subject
    subject = choice.subject.expr
    chooser = located(spec, place, subject.place) if isinstance(subject, Ref) else None
    field = chooser.source_field if chooser else None
    if chooser is None or field is None or field.derived or _is_only_read(chooser):
        suggestion = "name a plain field under 'from', and hand it to a type as it is"
        raise SpecError(choice.subject.at, f"a writer could not set '{choice.subject.text}'", suggestion)
    codes = [code for code in choice.names if code is not None]
    for code in codes:
        if not (isinstance(code, str) if field.kind == "text" else _is_within(code, field)):
            raise SpecError(
                choice.subject.at,
                f"{code!r} is not a value of '{field.id}'",
                "correct the table or the field's type",
            )
    field.codes = tuple(code for code in field.codes or codes if code in codes or None in choice.names)
    return chooser


def _is_within(code: Value, field: Field) -> bool:
    return (
        field.kind in ("int", "bits") and isinstance(code, int) and field.bounds[0] <= code <= field.bounds[1]
    )


def _stated_code(spec: Spec, chooser: Place, choices: list[Choice]) -> Value:
    """Return the code that the spec itself writes in a choosing field, if it does."""
    field, write = chooser.source_field, written_to(spec, chooser)
    assert field
    code = write.value if isinstance(write, Const) else field.conversion.default
    is_listed = all(code in choice.names or None in choice.names for choice in choices)
    if (code is None and _is_written(spec, chooser)) or not (is_listed if code is not None else field.codes):
        message = f"'{field.id}' chooses how numbers are stored, so it is written as one of its table's codes"
        raise SpecError(field.at, message, "remove its 'bind' and 'write', or give it one code as 'default'")
    return code


def _code_for(chooser: Place, code: Value) -> Const:
    return constant(bool(code) if ir.present(chooser.declared) == ir.BOOL else code)


def _codings(places: list[Place]) -> list[tuple[Field, Coding]]:
    return [(field, field.coding) for place in places if (field := place.source_field) and field.coding]


def _link_order(spec: Spec, chooser: Place, places: list[Place]) -> None:
    code = _stated_code(spec, chooser, [coding.orders for _, coding in _codings(places)])
    assert chooser.source_field
    if chooser not in spec.writes:
        spec.writes[chooser] = _code_for(chooser, chooser.source_field.codes[0] if code is None else code)


def _link_type(spec: Spec, chooser: Place, places: list[Place]) -> None:
    """The samples of one signal decide, or else numbers beside the field. Otherwise the widest is taken."""
    coded, field = _codings(places), chooser.source_field
    assert field
    code = _stated_code(spec, chooser, [coding.types for _, coding in coded])
    signals = {signal: place for place in places if (signal := signal_of(spec, place))}
    if code is None and len(signals) == 1 and len(next(iter(signals)).axes) <= len(chooser.axes):
        ((signal, place),) = signals.items()
        ((_, coding),) = _codings([place])
        coding.written = tuple(dict.fromkeys(coding.types.names.get(each, "") for each in field.codes))
        spec.writes[chooser] = _by_sample_type(signal, chooser, coding.types, field.codes)
        return
    if code is None and all(
        not own.shape and owner_of(p) == owner_of(chooser) for p, (own, _) in zip(places, coded, strict=True)
    ):
        code, field.follows = field.codes[0], True
        for _, coding in coded:
            coding.sets_chooser = True
    elif code is None:
        own, coding = max(coded, key=lambda pair: bool(pair[0].shape))
        widest = widest_type(own, coding).name
        code = next((each for each in field.codes if coding.types.names.get(each) == widest), field.codes[0])
    for _, coding in coded:
        coding.written = (
            () if coding.sets_chooser else (coding.types.names.get(code) or coding.types.names[None],)
        )
    spec.writes[chooser] = _code_for(chooser, code)


def _by_sample_type(signal: Place, chooser: Place, types: Choice, codes: tuple[Value, ...]) -> Expr:
    firsts = {types.names[code]: code for code in reversed(codes) if code in types.names}
    (_, last), *others = firsts.items()
    expr: Expr = _code_for(chooser, last)
    for name, code in others:
        test = Apply("==", (Ref(signal.child("sample_type")), constant(name)), ir.BOOL)
        expr = Apply("if", (test, _code_for(chooser, code), expr), ir.present(chooser.declared))
    return expr
