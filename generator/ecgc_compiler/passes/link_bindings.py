"""This pass turns every `bind` into a link between a full path in the tree and one in the record.

A type's bindings are relative to where the type is bound, so one type gives links for each of its uses.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from ecgc_compiler.diagnostics import Diagnostics, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Bind, BindingEntry, Call, Conversion, Link, Lookup
from ecgc_compiler.ir.expressions import Apply, Expr, Formula, Items, Name, Place, Ref, roots
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import TextSubfields, Time
from ecgc_compiler.ir.types import ListOf, Object
from ecgc_compiler.passes.bind_blocks import block_target
from ecgc_compiler.passes.bind_targets import check_arrival, with_where
from ecgc_compiler.passes.derive_fields import derived_error
from ecgc_compiler.passes.link_scales import scaled_links, steps_after_scaling, write_units
from ecgc_compiler.passes.link_times import time_links
from ecgc_compiler.passes.parallel_lists import item_if_single, link_parallel_lists
from ecgc_compiler.semantics import scopes
from ecgc_compiler.semantics.charsets import check_encoding
from ecgc_compiler.semantics.codecs import find_codec
from ecgc_compiler.semantics.formulas import Scope, constant
from ecgc_compiler.semantics.python_types import LEAD
from ecgc_compiler.semantics.steps import find_enum, resolve_steps, takes_whole_list
from ecgc_compiler.semantics.subfields import subfields_attribute

_SELECTIONS = {"each": Items(), "first": Items("at"), "rest": Items("rest")}


@dataclass(frozen=True)
class _Context:
    """What a type inherits from the binding of the field that holds it."""

    scope: Place | None = None
    condition: Expr | None = None
    read_only: bool = False
    secondary: bool = False


def link_bindings(spec: Spec, diagnostics: Diagnostics) -> None:
    linker, tree = _Linker(spec, diagnostics), spec.place("tree")
    linker.walk(tree, _Context())
    for quirk in spec.quirks.values():
        if not quirk.inside:
            scope = scopes.reading(spec, tree)
            names = {name: place for name, place in scope.names.items() if not name.startswith("quirks.")}
            with diagnostics.collect():
                quirk.when.checked = scopes.check(quirk.when, replace(scope, names=names), ir.BOOL)
    for value in spec.values.values():
        with diagnostics.collect():
            linker.link_value(spec.place(value.id), value.read, value.write)
    for settings in spec.signals.values():
        if settings.bits:
            with diagnostics.collect():
                settings.bits.checked = linker.before_values(settings.bits, ListOf(ir.INT))
        if settings.others_if:
            with diagnostics.collect():
                settings.others_if.checked = linker.before_values(settings.others_if, ir.BOOL)
    for given in spec.read_options.values():
        with diagnostics.collect():
            linker.note_writes(tree.child(given.id), given.write, None, _Context())
    for option in spec.options.values():
        if option.requires:
            with diagnostics.collect():
                option.requires.checked = linker.before_values(option.requires, ir.BOOL)
    for link, conversion, scope in linker.varying:
        with diagnostics.collect():
            place = spec.links.index(link)
            spec.links[place : place + 1] = scaled_links(spec, link, conversion, scope)
    write_units(spec)
    link_parallel_lists(spec, diagnostics)


class _Linker:
    def __init__(self, spec: Spec, diagnostics: Diagnostics) -> None:
        self.spec, self.diagnostics = spec, diagnostics
        self.varying: list[tuple[Link, Conversion, Scope]] = []
        """These links have a scale or unit from the file. They are finished once all others are known."""

    def before_values(self, formula: Formula, wanted: ir.Type) -> Expr:
        expr = scopes.check(formula, scopes.writing(self.spec), wanted)
        if used := roots(expr) & self.spec.values.keys():
            raise SpecError(
                formula.at, f"the value '{used.pop()}' is not known yet", "use the record and the options"
            )
        return expr

    def link_value(self, place: Place, read: Formula | None, write: Formula | None) -> None:
        tree = self.spec.place("tree")
        if read and place.declared != ir.FAULTY:
            source = scopes.check(read, scopes.reading(self.spec, tree), place.declared)
            self.spec.links.append(Link(read.at, tree, place, source, read_only=True))
        if write and place.declared != ir.FAULTY:
            self.spec.writes[place] = self.before_values(write, place.declared)

    def walk(self, owner: Place, outer: _Context) -> None:
        holder = ir.present(owner.declared)
        if not isinstance(holder, Object) or holder.struct is None:
            return
        for field in holder.struct.fields:
            if field.kind in ("faulty", "magic") or field.type == ir.FAULTY:
                continue
            place = owner.child(field.id)
            if place.source_field is not field:  # its name is used twice, which is reported
                continue
            context = replace(outer, read_only=True) if field.is_read_only else outer
            with self.diagnostics.collect():
                find_enum(self.spec, field.conversion.enum)
                self.note_writes(place, field.write, field.write_if, context)
            with self.diagnostics.collect():
                self.bind_all(owner, place, field.conversion, field.binds, context)
            if not (field.binds or field.binds_nothing or (field.listing and field.repeat)):
                self.walk(place.items(Items()) if field.repeat is not None else place, context)
        for entry in holder.struct.binding:
            with self.diagnostics.collect():
                self.entry(owner, entry, outer)

    def entry(self, owner: Place, entry: BindingEntry, context: _Context) -> None:
        place, conversion = None, entry.conversion
        if entry.path:
            place = scopes.follow(
                entry.path, scopes.named(self.spec, *self.spec.values) | scopes.children(owner), "field"
            )
            self.note_writes(place, entry.write, entry.write_if, context)
            if place.source_field:
                own = place.source_field.conversion
                inherited = replace(own, subfields=None) if isinstance(own.subfields, TextSubfields) else own
                conversion = inherited.overridden_by(conversion)
            self.bind_all(owner, place, conversion, entry.binds, context)
        for bind in () if place else entry.binds:
            self.link(owner, owner, conversion, replace(bind, read=entry.value, read_only=True), context)

    def bind_all(
        self, owner: Place, place: Place, conversion: Conversion, binds: tuple[Bind, ...], context: _Context
    ) -> None:
        """Link a stored value by its own bindings, and by those of its members if it has any."""
        if any(step.source_field and step.source_field.is_read_only for step in place.lineage):
            context = replace(context, read_only=True)
        text = conversion.subfields if isinstance(conversion.subfields, TextSubfields) else None
        if text and text.kind == "extract":
            self.walk(self.split(place, conversion), context)
            conversion = replace(conversion, subfields=None)
        elif text and not binds:
            is_list = isinstance(ir.present(place.declared), ListOf)
            self.walk(self.split(place.items(Items()) if is_list else place, conversion), context)
        for bind in binds:
            with self.diagnostics.collect():
                self.bind(owner, place, conversion, bind, context)

    def split(self, place: Place, conversion: Conversion) -> Place:
        name = next(key for key in reversed(place.keys) if isinstance(key, str))
        return place.split(
            subfields_attribute(self.spec, name, place.declared, conversion, place.source_field)
        )

    def bind_time(self, owner: Place, moment: Place, time: Time, bind: Bind, context: _Context) -> None:
        if bind.read:
            raise SpecError(bind.read.at, "a 'time' is read from the field itself", "remove 'read'")
        bind, context = replace(bind, conversion=Conversion()), self.inherit(owner, bind, context)
        target = self.target(moment, bind, context)
        for link in time_links(bind.to.at, moment, time, target, scopes.reading(self.spec, owner)):
            link.condition, link.read_only, link.secondary = (
                context.condition,
                context.read_only,
                context.secondary,
            )
            link.write_only |= bind.write_only
            self.spec.links.append(link)

    def note_writes(
        self, place: Place, write: Formula | None, write_if: Formula | None, context: _Context
    ) -> None:
        scope = scopes.writing(self.spec, context.scope, indexed=bool(place.axes))
        field = place.source_field
        if write and not context.read_only:
            if field and field.derived and not field.derive:
                raise SpecError(
                    write.at,
                    f"'{place}' is a length, count or checksum, which a writer works out",
                    "remove 'write' or 'fixed'",
                )
            place = item_if_single(self.spec, place, write, context.scope)
            scope = scopes.writing(self.spec, context.scope, indexed=bool(place.axes))
            rounds = ir.present(place.declared) == ir.INT
            self.spec.writes[place] = scopes.check(write, scope, ir.FLOAT if rounds else place.declared)
        if write_if and not context.read_only:
            if not isinstance(place.declared, ir.Maybe):
                raise SpecError(write_if.at, f"'{place}' is always written", "remove 'write_if'")
            self.spec.write_conditions[place] = scopes.check(write_if, scope, ir.BOOL)

    def bind(self, owner: Place, place: Place, conversion: Conversion, bind: Bind, context: _Context) -> None:
        if place.source_field and place.source_field.derived:
            raise derived_error(bind.to.at, place)
        conversion = conversion.overridden_by(bind.conversion)
        if isinstance(ir.present(place.declared), ListOf) and not takes_whole_list(conversion):
            place = place.items(_SELECTIONS[bind.items])
        elif bind.items != "each":
            raise SpecError(bind.to.at, f"'{place}' is not a list", "remove 'items'")
        place = self.split(place, conversion) if conversion.subfields else place
        kind = ir.present(place.declared)
        if isinstance(conversion.subfields, Time):
            self.bind_time(owner, place, conversion.subfields, bind, context)
        elif isinstance(kind, Object) and not (kind.struct.means if kind.struct else kind.is_of_the_model):
            target = self.target(place, bind, context)
            own = [
                inner.to.text
                for field in (kind.struct.fields if kind.struct else ())
                for inner in field.binds
            ]
            own += [
                inner.to.text
                for entry in (kind.struct.binding if kind.struct else ())
                for inner in entry.binds
            ]
            if "." not in own and (
                not isinstance(ir.present(target.declared), Object) or target.declared is LEAD
            ):
                message = f"'{place}' has several fields, but '{target}' is {target.declared}"
                raise SpecError(bind.to.at, message, "bind its fields one by one, or give its type a 'via'")
            self.walk(place, replace(self.inherit(owner, bind, context), scope=target))
        else:
            self.link(owner, place, conversion, bind, context)

    def inherit(self, owner: Place, bind: Bind, context: _Context) -> _Context:
        condition = context.condition
        if bind.condition:
            to_record = self.is_for_record(bind, context)
            own = scopes.check(
                bind.condition, scopes.reading(self.spec, owner, for_record=to_record), ir.BOOL
            )
            condition = Apply("and", (condition, own), ir.BOOL) if condition else own
        return _Context(
            context.scope, condition, context.read_only or bind.read_only, context.secondary or bind.secondary
        )

    def is_for_record(self, bind: Bind, context: _Context) -> bool:
        if bind.to.text.startswith("options."):
            return False
        if context.scope and not bind.to.text.startswith("/"):
            return context.scope.root == "record"
        return re.split(r"[.[]", bind.to.text.removeprefix("/"))[0] not in scopes.working(self.spec)

    def target(self, stored: Place, bind: Bind, context: _Context) -> Place:
        """Resolve `to`, and pair each list on the way to the stored value with one on the way to it."""
        if bind.to.text == "." and context.scope:
            return context.scope
        if bind.to.text.startswith("options."):
            if bind.to.text not in self.spec.stored_options:
                raise unknown(bind.to.at, "option", bind.to.text, scopes.prefixed(self.spec, "options."))
            return self.spec.place(bind.to.text)
        absolute = bind.to.text.startswith("/") or context.scope is None
        start = scopes.targets(self.spec) if absolute else scopes.children(context.scope)
        target = scopes.follow(
            replace(bind.to, text=bind.to.text.removeprefix("/")), start, "part of a record"
        )
        if target.attribute and not target.attribute.settable:
            raise SpecError(
                bind.to.at, f"'{target}' follows from other parts", f"use 'write: {target}' instead"
            )
        if in_block := block_target(self.spec, stored, target, bind.to):
            return in_block
        if len(stored.axes) > len(target.axes) and isinstance(ir.present(target.declared), ListOf):
            target = target.items(Items())
        # Each item of a list may state the same value, as where every lead has the rate.
        is_repeated = len(stored.axes) == len(target.axes) + 1
        if len(stored.axes) != len(target.axes) and not is_repeated:
            message = f"'{stored}' is {_depth(stored)}, but '{target}' is {_depth(target)}"
            raise SpecError(
                bind.to.at, message, "give the field 'repeat', or bind it to one item like statements[0].text"
            )
        return with_where(target, bind) if bind.where else target

    def link(
        self, owner: Place, stored: Place, conversion: Conversion, bind: Bind, context: _Context
    ) -> None:
        at, context = bind.to.at, self.inherit(owner, bind, context)
        conversion = conversion.overridden_by(bind.conversion)
        target = self.target(stored, bind, context)
        source: Expr = Ref(stored, conversion.absent)
        has_index = bool(stored.axes) and len(stored.axes) == len(target.axes)
        scope = scopes.reading(self.spec, owner, for_record=target.root == "record", indexed=has_index)
        if bind.read:
            hint = None if conversion.changes_value or conversion.via else target.declared
            source = scopes.check_for(bind.read, scope, hint)
        if conversion.assume:
            source = _with_assumption(source, conversion.assume, scope)
        field = stored.source_field
        is_single = (
            not bind.read and field and field.shape is None and field.number and field.number.is_single
        )
        if conversion.varies:
            source = Apply("short_float.decode", (source,), source.type) if is_single else source
            steps, kind = steps_after_scaling(self.spec, at, source.type, conversion, target)
        else:
            steps, kind = resolve_steps(self.spec, at, ir.present(source.type), conversion, target)
            steps = (Call(find_codec(Name("short_float", at)), {}), *steps) if is_single else steps
        check_arrival(at, kind, target)
        if stored.root in self.spec.values and target.root != "record":
            raise SpecError(
                at,
                "an entry of 'values' cannot be bound to a signal",
                "bind the field itself, or use a pipeline",
            )
        enum = next((step.enum for step in steps if isinstance(step, Lookup)), None)
        if target.root == "encoding":
            if not enum or len(steps) > 1 or enum.other or context.read_only:
                raise SpecError(
                    at, "the character set must come straight from an enum", "add 'enum: {1: latin-1}'"
                )
            for name in filter(None, enum.meanings.values()):
                check_encoding(Name(str(name), enum.at))
        fallbacks = (conversion.default, *conversion.absent, enum.blank_code if enum else None)
        fallback = next((value for value in fallbacks if value is not None), None)
        if (
            fallback is not None
            and not context.read_only
            and not ir.assignable(
                constant(fallback).type, ir.INT if stored.declared == ir.BOOL else stored.declared
            )
        ):
            raise SpecError(at, f"{fallback!r} is not a value of '{stored}'", "correct 'default' or 'absent'")
        self.spec.links.append(
            Link(
                at,
                stored,
                target,
                source,
                steps,
                conversion.absent,
                fallback,
                context.condition,
                context.read_only,
                context.secondary,
                bind.write_only,
            )
        )
        if conversion.varies:
            self.varying.append((self.spec.links[-1], conversion, scope))


def _depth(place: Place) -> str:
    return ("a single value", "in a list", "in a list of lists")[min(len(place.axes), 2)]


def _with_assumption(source: Expr, assumed: Formula, scope: Scope) -> Expr:
    if not isinstance(source.type, ir.Maybe):
        suggestion = "remove 'assume', or say with 'absent' which stored value means none"
        raise SpecError(assumed.at, "this value is never absent, so nothing is assumed", suggestion)
    other = scopes.check_value(assumed, scope, source.type)
    return Apply(
        "first", (source, other), source.type if isinstance(other.type, ir.Maybe) else source.type.inner
    )
