"""This module links a number whose unit, scale or offset comes from the file, in place of being a constant.

Such a number gets one link for each direction. Reading takes the unit or scale that the file states. Writing
takes the one that the writer itself puts there.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ecgc.wire.binding.units import is_spelling_of
from ecgc_compiler.diagnostics import Position, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Conversion, Link, Step, UnitChoice
from ecgc_compiler.ir.defaults import blank_item
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Formula, InUnit, Name, Place, Ref, Value
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.passes.parallel_lists import written_to
from ecgc_compiler.semantics import scopes
from ecgc_compiler.semantics.formulas import Scope, constant
from ecgc_compiler.semantics.steps import affine_step, find_enum, resolve_steps, units_for

_FOLDED: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": lambda base, exponent: base**exponent if abs(exponent) < 64 else None,
    "negative": operator.neg,
    "times_power": lambda number, base, exponent: number * base**exponent if abs(exponent) < 64 else None,
    "round": round,
    "nonzero": lambda number: number,
    "first": lambda first, *_: first,
}
_POSITIONS = {"starts", "stops", "fiducial", "qrs_zones"}
"""A waveform is not fitted to these parts of a signal, so their scale may depend on it."""
_MAX_AGE_NUMBER = 999
"""An age that would be more days or months than this is written in a larger unit."""


def steps_after_scaling(
    spec: Spec, at: Position, stored: ir.Type, conversion: Conversion, target: Place
) -> tuple[tuple[Step, ...], ir.Type]:
    """Return the codecs that follow the scaling, and the type that arrives. A whole target is rounded."""
    if conversion.enum or not ir.is_number(stored):
        message = "only a plain number can take its unit or scale from the file"
        raise SpecError(at, message, "give the field a type like u2 or decimal, and no 'enum'")
    steps, kind = resolve_steps(spec, at, ir.FLOAT, Conversion(via=conversion.via), target)
    return steps, ir.INT if not steps and ir.present(target.declared) == ir.INT else kind


def scaled_links(spec: Spec, link: Link, conversion: Conversion, scope: Scope) -> list[Link]:
    """Return the links that take the place of one that still lacks its offset, scale and unit."""
    add, scale = (_as_expr(part, scope) for part in (conversion.add, conversion.scale))
    if link.meaning.root == "record" and isinstance(link.meaning.declared, ir.Maybe):
        add, scale = add and _without_zero_divisors(add), scale and _without_zero_divisors(scale)
    read = _arithmetic("*", _arithmetic("+", link.source, add), scale)
    unit = conversion.unit
    if isinstance(unit, UnitChoice):
        chooser = _Chooser(spec, unit, link, scope)
        if conversion.assume and isinstance(chooser.code.type, ir.Maybe):
            message = "a file that lacks this value may lack its unit too"
            raise SpecError(conversion.assume.at, message, "add 'assume' to the field that names the unit")
        read = InUnit("in_unit", (read, chooser.code), ir.maybe(ir.FLOAT), chooser.factors, _path(link))
        if not (link.read_only or link.steps or add or scale) and chooser.depends_on_value:
            return [
                *[replace(link, source=read, read_only=True)] * (not link.write_only),
                chooser.whole_link(),
            ]
        unit = None if link.read_only else chooser.written_unit()
    else:
        read = _forward(affine_step(spec, Conversion(unit=unit), link.meaning), read)
    if ir.present(link.meaning.declared) == ir.INT and not link.steps:
        read = Apply("round", (read,), ir.maybe(ir.INT) if isinstance(read.type, ir.Maybe) else ir.INT)
    links = [] if link.write_only else [replace(link, source=read, read_only=True)]
    if not link.read_only:
        written = (None if part is None else _as_written(spec, part, link.at) for part in (add, scale))
        links.append(_writing_link(spec, link, unit, *written))
    return links


def _path(link: Link) -> str:
    """A number that is bound to `.` stands for the field that holds it, so messages name that."""
    field = link.stored.source_field
    is_whole = field is not None and any(bind.to.text == "." for bind in field.binds)
    return str(link.stored.parent if is_whole else link.stored)


def _as_expr(part: int | Fraction | Formula | None, scope: Scope) -> Expr | None:
    if isinstance(part, Formula):
        return scopes.check(part, scope, ir.FLOAT)
    return _fraction(Fraction(part)) if part else None


def _without_zero_divisors(expr: Expr) -> Expr:
    """Make a scale absent where it would divide by zero, as by the rate of a missing median."""
    if not (isinstance(expr, Apply) and expr.operator in ("+", "-", "*", "/")):
        return expr
    left, right = map(_without_zero_divisors, expr.operands)
    if expr.operator == "/" and isinstance(right, Ref):
        right = Apply("nonzero", (right,), ir.maybe(right.type))
    may_lack = isinstance(left.type, ir.Maybe) or isinstance(right.type, ir.Maybe)
    return Apply(expr.operator, (left, right), ir.maybe(expr.type) if may_lack else expr.type)


def _fraction(number: Fraction) -> Expr:
    whole = constant(number.numerator)
    return _arithmetic("/", whole, constant(number.denominator)) if number.denominator > 1 else whole


def _arithmetic(symbol: str, left: Expr, right: Expr | None) -> Expr:
    if right is None or (symbol in "*/" and right == constant(1)):
        return left
    if symbol == "*" and isinstance(right, Apply) and right.operator == "**":
        may_lack = isinstance(left.type, ir.Maybe) or isinstance(right.type, ir.Maybe)
        return Apply("times_power", (left, *right.operands), ir.maybe(ir.FLOAT) if may_lack else ir.FLOAT)
    if symbol in "*/" and isinstance(right, Apply) and right.operator == "/":
        # Dividing last keeps a whole result whole.
        above, below = right.operands if symbol == "*" else right.operands[::-1]
        return _arithmetic("/", _arithmetic("*", left, above), below)
    is_whole = symbol != "/" and ir.FLOAT not in (ir.present(left.type), ir.present(right.type))
    kind = ir.INT if is_whole else ir.FLOAT
    may_lack = isinstance(left.type, ir.Maybe) or isinstance(right.type, ir.Maybe)
    return Apply(symbol, (left, right), ir.maybe(kind) if may_lack else kind)


def _forward(unit: Affine, stored: Expr) -> Expr:
    factor = _fraction(unit.factor)
    return _arithmetic("/", factor, stored) if unit.reciprocal else _arithmetic("*", stored, factor)


# Writing


def _writing_link(spec: Spec, link: Link, unit: Name | None, add: Expr | None, scale: Expr | None) -> Link:
    offset = Fraction(0) if add is None else folded(add)
    factor = Fraction(1) if scale is None else folded(scale)
    if offset is not None and offset.denominator == 1 and factor:
        step = affine_step(spec, Conversion(add=int(offset), scale=factor, unit=unit), link.meaning)
        steps = link.steps if step == Affine(0, Fraction(1)) else (step, *link.steps)
        return replace(link, steps=steps, write_only=True, is_read_too=not link.write_only)
    is_position = not _POSITIONS.isdisjoint(link.meaning.keys)
    if (link.meaning.root != "record" and not is_position) or link.steps:
        suggestion = "give the fields in it a 'fixed' value or a 'default', so that a writer knows them"
        raise SpecError(link.at, f"the scale of '{link.stored}' must be a constant on writing", suggestion)
    step, meaning = affine_step(spec, Conversion(unit=unit), link.meaning), Ref(link.meaning)
    stored = _forward(step, meaning) if step.reciprocal else _arithmetic("/", meaning, _fraction(step.factor))
    return replace(link, written=_arithmetic("-", _arithmetic("/", stored, scale), add), write_only=True)


def _as_written(spec: Spec, expr: Expr, at: Position) -> Expr:
    """Put what the writer stores in the place of each stored field."""
    if isinstance(expr, Apply):
        return replace(expr, operands=tuple(_as_written(spec, operand, at) for operand in expr.operands))
    if isinstance(expr, Const):
        return expr
    if expr.place.root.startswith("quirks."):
        return constant(False)
    if expr.place.root != "tree":
        return expr
    place, field = expr.place, expr.place.source_field
    links = [link for link in spec.links if link.stored == place and not link.read_only]
    written = Ref(links[0].meaning) if links and not links[0].steps else written_to(spec, place)
    if not links and written is None and field and field.conversion.default is not None:
        written = spec.writes[place] = constant(field.conversion.default)
    if written is None:
        message = f"the scale uses '{place}', but nothing says what a writer puts there"
        raise SpecError(
            at, message, "give that field 'fixed', 'default' or 'write', or bind it without steps"
        )
    is_rounded = ir.present(place.declared) == ir.INT and ir.present(written.type) == ir.FLOAT
    return Apply("round", (written,), expr.type) if is_rounded else written


def folded(expr: Expr) -> Fraction | None:
    """Return the value of an expression of constants."""
    if isinstance(expr, Const):
        return Fraction(str(expr.value)) if type(expr.value) in (int, float) else None
    if not isinstance(expr, Apply) or expr.operator not in _FOLDED:
        return None
    operands = [folded(operand) for operand in expr.operands[: 1 if expr.operator == "first" else None]]
    try:
        return None if None in operands else Fraction(_FOLDED[expr.operator](*operands))
    except (ZeroDivisionError, TypeError):
        return None


class _Chooser:
    """The field that names a number's unit."""

    def __init__(self, spec: Spec, choice: UnitChoice, link: Link, scope: Scope) -> None:
        self.spec, self.link, self.at = spec, link, choice.subject.at
        self.code = scopes.check(choice.subject, scope)
        self.place: Place | None = self.code.place if isinstance(self.code, Ref) else None
        self.field = self.place.source_field if self.place else None
        table = find_enum(spec, choice.codes or (self.field.conversion.enum if self.field else None))
        self.names: dict[Value, Value] = dict(table.meanings.items()) if table else {}
        self.is_listed = bool(table)
        if not (
            all(isinstance(name, str | None) for name in self.names.values())
            and (table or ir.is_text(self.code.type))
        ):
            suggestion = "add 'values: {1: uV, 2: mV}' beside 'from', or give that field an enum of units"
            raise SpecError(
                self.at, f"nothing says which unit each value of '{choice.subject.text}' is", suggestion
            )
        self.names = self.names or {name: name for name in units_for(spec, link.meaning, self.at)}
        if self.field and self.field.conversion.assume:
            assumed = scopes.check_value(self.field.conversion.assume, scope, self.code.type)
            self.code = Apply("first", (self.code, assumed), assumed.type)

    @property
    def factors(self) -> tuple[tuple[Value, Fraction, bool], ...]:
        steps = {code: self._step(name) for code, name in self.names.items() if name is not None}
        return tuple((code, step.factor, step.reciprocal) for code, step in steps.items())

    def _step(self, name: Value) -> Affine:
        return affine_step(self.spec, Conversion(unit=Name(str(name), self.at)), self.link.meaning)

    @property
    def depends_on_value(self) -> bool:
        """Say whether a writer picks among the listed units the one that makes the number whole."""
        number, meaning = self.link.stored, self.link.meaning
        is_whole = ir.present(number.declared) == ir.INT or meaning.keys[-1] == "age_years"
        if not (self.place and self.field and self.is_listed and is_whole and meaning.root == "record"):
            return False
        holder = ir.present(number.parent.declared) if number.parent else None
        beside = holder.struct.fields if isinstance(holder, ir.Object) and holder.struct else []
        choices = [other.conversion.unit for other in beside if isinstance(other.conversion.unit, UnitChoice)]
        users = [choice for choice in choices if choice.subject.text == self.field.id]
        is_shared = self.place.parent != number.parent or len(users) != 1
        is_bound = any(link.stored == self.place for link in self.spec.links)
        is_stated = self.place in self.spec.writes or self.field.conversion.default is not None
        return not (is_shared or is_bound or is_stated or any(over for _, _, over in self.factors))

    def whole_link(self) -> Link:
        """Have the unit's field written by the value, and return the link that writes the number."""
        link, field = self.link, self.link.stored.source_field
        assert self.place
        assert self.field
        assert field
        is_age = link.meaning.keys[-1] == "age_years"
        least, most = field.bounds if field.kind == "int" else (0, _MAX_AGE_NUMBER)
        settings = (constant(least + (least in link.absent)), constant(most), constant(is_age))
        operands: tuple[Expr, ...] = (Ref(link.meaning), *settings)
        number, unit = (
            InUnit(part, operands, ir.maybe(ir.present(place.declared)), self.factors, _path(link))
            for part, place in (("number", link.stored), ("unit", self.place))
        )
        self.spec.writes[self.place] = unit
        if not isinstance(self.place.declared, ir.Maybe) and blank_item(self.field) is None:
            any_code = constant(self.factors[0][0])
            self.spec.writes[self.place] = Apply("first", (unit, any_code), any_code.type)
        return replace(link, written=number, write_only=True, is_read_too=not link.write_only)

    def written_unit(self) -> Name:
        """Settle which unit is written, and have the field say so whenever the number is there."""
        place, field = self.place, self.field
        stated = self.spec.writes.get(place) if place else None
        is_bound = any(link.stored == place and not link.read_only for link in self.spec.links)
        if (
            place is None
            or field is None
            or place.root != "tree"
            or is_bound
            or not isinstance(stated, Const | None)
        ):
            suggestion = (
                "name one field, which may have 'fixed' but no 'bind' or 'write'; or add 'read_only: true'"
            )
            raise SpecError(self.at, "a writer could not say which unit it wrote", suggestion)
        code = stated.value if stated else field.conversion.default
        code = self.spec.unit_codes.setdefault(place, self._usual_code() if code is None else code)
        name = self.names.get(code) or next((n for n in self.names.values() if _is_spelling(code, n)), None)
        if name is None:
            raise SpecError(self.at, f"{code!r} is written, but is none of the units", "correct that field")
        self.spec.unit_users.setdefault(place, []).append(self.link.meaning)
        return Name(str(name), self.at)

    def _usual_code(self) -> Value:
        listed = [code for code, name in self.names.items() if name is not None]
        own = [code for code, factor, reciprocal in self.factors if factor == 1 and not reciprocal]
        return own[0] if own and all(code == name for code, name in self.names.items()) else listed[0]


def _is_spelling(code: Value, symbol: Value) -> bool:
    return isinstance(code, str) and isinstance(symbol, str) and is_spelling_of(code, symbol)


def write_units(spec: Spec) -> None:
    """Have each field that names a unit written: if it is optional, only along with a number in that unit."""
    for place, meanings in spec.unit_users.items():
        code: Expr = constant(spec.unit_codes[place])
        is_optional = isinstance(place.declared, ir.Maybe) and all(
            isinstance(m.type, ir.Maybe) for m in meanings
        )
        if is_optional:
            tests = tuple(Apply("present", (Ref(meaning),), ir.BOOL) for meaning in meanings)
            test = Apply("or", tests, ir.BOOL) if tests[1:] else tests[0]
            code = Apply("if", (test, code, constant(None)), ir.maybe(code.type))
        spec.writes[place] = code
