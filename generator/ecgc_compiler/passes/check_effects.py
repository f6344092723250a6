"""This pass finds the keys that have no effect where they stand.

Such a key is an error, since its author expects it to do something. A spec of language 1 has to go on
compiling, so there it is only a warning, unless passing over the key would give a wrong value.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ecgc_compiler.diagnostics import Diagnostic, Diagnostics, Position, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Bind, Conversion
from ecgc_compiler.ir.expressions import Expr, InUnit, Place, applications, references
from ecgc_compiler.ir.layout import Field, Struct
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import Time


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
        if idle.misleads or spec.meta.language > 1:
            diagnostics.add(SpecError(idle.at, message, idle.suggestion))
        else:
            spec.warnings.append(Diagnostic(idle.at, message, idle.suggestion, "warning"))


def _fields_of(places: Iterable[Place]) -> set[Field]:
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
        self.named = _fields_of(self.places)
        parameters = (link for call in spec.meanings.values() for link in call.fields.values())
        units = (found.operands[1] for e in exprs for found in applications(e) if isinstance(found, InUnit))
        # A `value` is read at the place of its whole type, and applies no field's steps.
        self.converted = _fields_of(link.stored for link in (*spec.links, *parameters))
        self.converted |= _fields_of(place for unit in units for place in references(unit))
        steps = (step for place in self.places for step in place.lineage)
        self.split = _fields_of(step for step in steps if step.splitting)
        self.always_written = {place.source_field for place in spec.write_conditions}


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
        for bind in field.binds:
            yield from _in_bind(bind, _has_own_bindings(field))
    for entry in struct.binding:
        if not entry.binds and not entry.conversion.subfields:
            for key in _steps(entry.conversion):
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
        elif field in uses.converted or field in uses.split:
            continue
        elif field in uses.named:
            reason = f"expressions and pipelines get {name} as it is stored"
            yield _IdleKey(field.at, key, reason, "bind it to an entry of 'values', and use that")
        else:
            yield _IdleKey(field.at, key, f"{name} is not bound", "add 'bind', or say this in its 'doc'")


def _idle_for_writing(field: Field, uses: _Uses) -> Iterator[_IdleKey]:
    has_default, part = field.conversion.default is not None, field.part
    if field.fatal and not (field.checksum or field.derive or field.length_of):
        yield _IdleKey(
            field.at, "'mismatch'", "nothing is checked", "add 'checksum' or 'derive', or remove it"
        )
    if part is None:
        return
    if part.view:
        given = {
            "'write' or 'fixed'": field.write,
            "'write_if'": field.write_if,
            "'default'": has_default,
            "'keep_empty'": field.mandatory,
            "'max_size'": field.max_size,
        }
        for key in (key for key, value in given.items() if value):
            yield _IdleKey(field.at, key, f"'{field.id}' is only read", "remove it, or remove 'read_only'")
    elif has_default and isinstance(field.type, ir.Maybe) and field not in uses.always_written | uses.named:
        suggestion = "add 'write_if: true' to write it, or use 'assume' for what a missing value means"
        yield _IdleKey(field.at, "'default'", "a member without a value is left out", suggestion)
    if field.valid and field.kind != "int":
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
