"""This pass finds the keys that have no effect where they stand.

Such a key is an error, since its author expects it to do something. A spec of language 1 has to go on
compiling, so there it is only a warning, unless passing over the key would give a wrong value.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ecgc_compiler.diagnostics import Diagnostics, Position, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Bind, Conversion
from ecgc_compiler.ir.expressions import Expr, InUnit, Place, applications, references
from ecgc_compiler.ir.layout import Field, Struct
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import TextSubfields, Time


class _IdleKey(NamedTuple):
    at: Position
    key: str
    reason: str
    suggestion: str
    misleads: bool = False
    """Without its effect, a value in the record would be wrong."""


def check_effects(spec: Spec, diagnostics: Diagnostics) -> None:
    uses = _Uses(spec)
    structs = (*spec.ordered, *spec.embedded, *spec.subfield_types)
    found = [idle for struct in structs for idle in _in_type(struct, uses)]
    for idle in (*found, *_at_top_level(spec, uses)):
        message = f"{idle.key} has no effect here: {idle.reason}"
        refuse_or_warn(spec, diagnostics, SpecError(idle.at, message, idle.suggestion), always=idle.misleads)


def refuse_or_warn(spec: Spec, diagnostics: Diagnostics, error: SpecError, *, always: bool = False) -> None:
    """Report a mistake that language 1 let pass. There it is a warning, unless it is `always` an error."""
    if always or spec.meta.language > 1:
        diagnostics.add(error)
    else:
        spec.warnings.append(replace(error.diagnostic, severity="warning"))


def fields_of(places: Iterable[Place]) -> set[Field]:
    return {step.source_field for place in places for step in place.lineage if step.source_field}


class _Uses:
    """What the bindings and pipelines of a spec do with its fields."""

    def __init__(self, spec: Spec) -> None:
        calls = [call for pipeline in spec.pipelines for stage in pipeline.stages for call in stage]
        stated = (formula for signal in spec.signals.values() for formula in (signal.bits, signal.others_if))
        exprs: list[Expr | None] = [
            *(expr for link in spec.links for expr in (link.source, link.condition, link.written)),
            *(expr for call in calls for expr in (call.condition, *call.arguments.values())),
            *(pipeline.read_if for pipeline in spec.pipelines),
            *(formula.checked for formula in stated if formula),
            *spec.writes.values(),
            *spec.write_conditions.values(),
        ]
        self.places = [place for expr in exprs for place in references(expr)]
        self.places += [place for pipeline in spec.pipelines for place in (pipeline.stored, pipeline.decoded)]
        self.places += [link.meaning for link in spec.links]
        self.named = fields_of(self.places)
        parameters = (link for call in spec.meanings.values() for link in call.fields.values())
        units = (found.operands[1] for e in exprs for found in applications(e) if isinstance(found, InUnit))
        # A `value` is read at the place of its whole type, and applies no field's steps.
        self.converted = fields_of(link.stored for link in (*spec.links, *parameters))
        self.units = fields_of(place for unit in units for place in references(unit))
        self.subfields = {field for struct in spec.subfield_types for field in struct.fields}
        steps = (step for place in self.places for step in place.lineage)
        self.split = fields_of(step for step in steps if step.splitting)
        self.always_written = {place.source_field for place in spec.write_conditions}
        self.always_written |= {place.source_field for place in spec.writes}

    def needs_default(self, field: Field) -> bool:
        """Say whether a member that may be left out is written even when the record has nothing for it."""
        return field in self.always_written or field.follows


def _steps(conversion: Conversion) -> list[str]:
    given = {
        "assume": conversion.assume,
        "enum": conversion.enum,
        "add": conversion.add,
        "scale": conversion.scale,
        "unit": conversion.unit,
        "via": conversion.via,
        "time": isinstance(conversion.subfields, Time),
    }
    return [f"'{key}'" for key, value in given.items() if value]


def _in_type(struct: Struct, uses: _Uses) -> Iterator[_IdleKey]:
    for field in struct.fields:
        yield from _idle_steps(field, uses)
        yield from _idle_for_writing(field, uses)
        yield from _misplaced(field, uses)
        for bind in field.binds:
            yield from _in_bind(bind, _has_own_bindings(field))
    for entry in struct.binding:
        unused = {"separator"} if "extract" not in entry.stated else set()
        unused |= {"absent", "default", *["value"] * ("fixed" in entry.stated)} if entry.value else set()
        for key in sorted(unused.intersection(entry.stated)):
            yield _IdleKey(entry.at, f"'{key}'", "this entry stores nothing that it applies to", "remove it")
        if not entry.binds and not entry.conversion.subfields:
            for key in _steps(entry.conversion) + ["a value"] * bool(entry.value):
                yield _IdleKey(entry.at, key, "this entry binds nothing", "add 'bind', or remove it")
        for bind in entry.binds:
            yield from _in_bind(bind, False)


def _has_own_bindings(field: Field) -> bool:
    return bool(field.struct and not field.struct.means and not field.entry)


def _idle_steps(field: Field, uses: _Uses) -> Iterator[_IdleKey]:
    conversion, name = field.conversion, f"'{field.id}'"
    for key in _steps(conversion):
        if _has_own_bindings(field):
            suggestion = "move it to the field of that type that holds the value"
            yield _IdleKey(
                field.at, key, f"{name} has several fields", suggestion, misleads=bool(field.binds)
            )
        elif ((field in uses.converted or field in uses.split) and not _only_searches(field, key)) or (
            field in uses.units and key in ("'enum'", "'assume'")
        ):
            continue
        elif field in uses.named and field not in uses.split:
            reason = f"expressions and pipelines get {name} as it is stored"
            yield _IdleKey(field.at, key, reason, "bind it to an entry of 'values', and use that")
        else:
            yield _IdleKey(field.at, key, f"{name} is not bound", "add 'bind', or say this in its 'doc'")


def _only_searches(field: Field, key: str) -> bool:
    """Say whether a step is on a text that `extract` looks through, which takes the text as it is."""
    subfields = field.conversion.subfields
    return (
        isinstance(subfields, TextSubfields)
        and subfields.kind == "extract"
        and key != "'via'"
        and not field.binds
    )


def _misplaced(field: Field, uses: _Uses) -> Iterator[_IdleKey]:
    """Find the keys that are for another kind of field."""
    is_constant, is_array = field.kind in ("magic", "padding"), field.shape is not None
    is_coded = is_array or bool(field.coding)
    can_lack = bool(field.part or field.key is not None or field in uses.subfields)
    is_plain_list = field.repeat and field.binds and not (field.conversion.enum or field.samples.separators)
    rules: dict[str, tuple[object, str]] = {
        "mismatch": (field.checksum or field.derive, "nothing is checked by 'checksum' or 'derive'"),
        "message": (
            field.valid or (field.number and not is_coded),
            "it is for a single number, or for 'valid'",
        ),
        "contents": (not is_coded, "numbers have no fixed bytes"),
        "padding": (not is_coded and field.contents is None, "this is no filler"),
        "without": (field.kind == "text" and not field.is_read_only, "no text is written"),
        "absent": (not is_constant, "the field has no value"),
        "write_if": (not is_constant, "a constant is always written"),
        "separator": (field not in uses.subfields or "extract" in field.stated, "nothing is extracted"),
        "valid": (not (field.part and (is_array or is_constant)), "only a single whole number has a range"),
        "max_size": (not is_array, "samples are never cut"),
        "default": (
            field.kind != "struct" and not (can_lack and is_plain_list and field.kind == "text"),
            "no single value is ever missing",
        ),
    }
    for key in ("fixed", "write"):
        is_filled = (
            field.repeat is not None and not all(b.read_only for b in field.binds)
        ) or "document" in field.stated
        rules[key] = not is_filled, "what is bound to it is written in its place"
    for key, at in field.stated.items():
        if key in rules and not rules[key][0]:
            yield _IdleKey(at, f"'{key}'", rules[key][1], "remove it")


def _idle_for_writing(field: Field, uses: _Uses) -> Iterator[_IdleKey]:
    has_default, part = field.conversion.default is not None, field.part
    may_be_left_out = part or field.key is not None or field in uses.subfields
    if part and part.view:
        given = {
            "'write' or 'fixed'": field.write,
            "'write_if'": field.write_if,
            "'default'": has_default,
            "'keep_empty'": field.mandatory,
            "'max_size'": field.max_size,
        }
        for key in (key for key, value in given.items() if value):
            yield _IdleKey(field.at, key, f"'{field.id}' is only read", "remove it, or remove 'read_only'")
    elif (
        has_default and may_be_left_out and isinstance(field.type, ir.Maybe) and not uses.needs_default(field)
    ):
        suggestion = "add 'write_if: true' to write it, or use 'assume' for what a missing value means"
        yield _IdleKey(field.at, "'default'", "a member without a value is left out", suggestion)
    if part is None or field.shape:
        return
    if field.valid and field.kind not in ("int", "magic"):
        yield _IdleKey(field.at, "'valid'", "only whole numbers have a range", "remove it")
    if field.max_size and field.kind not in ("text", "float"):
        yield _IdleKey(field.at, "'max_size'", "only text and decimals are cut", "use 'valid' for a range")


def _in_bind(bind: Bind, is_of_type: bool) -> Iterator[_IdleKey]:
    at = bind.to.at
    if bind.write_only and (bind.read_only or bind.read or bind.condition):
        yield _IdleKey(at, "'read_only', 'read' or 'if'", "the binding is only for writing", "remove one")
    if bind.read_only and bind.secondary:
        yield _IdleKey(at, "'secondary'", "the binding is only for reading", "remove it")
    given = {"'read'": bind.read, "'write_only'": bind.write_only} | dict.fromkeys(
        _steps(bind.conversion), True
    )
    for key in (key for key, value in given.items() if value and is_of_type):
        suggestion = "move it to the field of that type that holds the value"
        yield _IdleKey(at, key, "the field has several fields of its own", suggestion, misleads=True)


def _at_top_level(spec: Spec, uses: _Uses) -> Iterator[_IdleKey]:
    roots = {place.root for place in uses.places}
    for struct in spec.structs.values():
        if struct.at.file == spec.meta.at.file and struct not in (*spec.ordered, *spec.embedded):
            suggestion = f"add 'type: {struct.id}' to a field, or remove the type"
            yield _IdleKey(struct.at, f"the type '{struct.id}'", "no field has it", suggestion)
    for struct in spec.ordered:
        if struct.means and struct not in spec.meanings and struct.at.file == spec.meta.at.file:
            reason = f"no field of the type '{struct.id}' is bound"
            yield _IdleKey(struct.means.name.at, "'via'", reason, "add 'bind' to such a field, or remove it")
    for value in spec.values.values():
        if value.id not in roots | {link.stored.root for link in spec.links}:
            yield _IdleKey(value.at, f"the value '{value.id}'", "nothing uses it", "remove it")
    for option in spec.options.values():
        if f"options.{option.id}" not in roots:
            suggestion = f"use options.{option.id} in an expression, or remove the option"
            yield _IdleKey(option.at, f"the option '{option.id}'", "nothing uses it", suggestion)
    for name, signal in spec.signals.items():
        if name not in spec.limits:
            reason = f"nothing is bound to the {name}"
            yield _IdleKey(signal.at, f"'{name}'", reason, "bind its samples, rate and gain, or remove this")
        if signal.block_samples and not (name in spec.blocks or spec.block_array(name)):
            suggestion = "bind an array in a repeated type to it, or remove 'block'"
            yield _IdleKey(signal.at, "'block'", f"the samples of the {name} are not in blocks", suggestion)
        whole = {
            "'holds'": signal.holds,
            "'leads'": signal.max_leads,
            "'short_decimals'": signal.short_decimals,
        }
        for key in (key for key, value in whole.items() if value and not spec.has_whole_groups):
            yield _IdleKey(
                signal.at, key, "no pipeline gives the groups, so their fields say this", "remove it"
            )
