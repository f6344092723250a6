"""This module traces which parts of a record each stored field is read into, and is written from.

A part is a path like `patient.id`, which ends at the first list, or an aspect of the signals like `timing`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from ecgc.wire import accounts
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Call, Link, Lookup
from ecgc_compiler.ir.blocks import COUNTERS
from ecgc_compiler.ir.expressions import (
    Apply,
    Const,
    Expr,
    Items,
    Place,
    Ref,
    Value,
    applications,
    references,
)
from ecgc_compiler.ir.spec import GROUPS, SERIES, SIGNALS, Spec
from ecgc_compiler.ir.subfields import Time
from ecgc_compiler.semantics import scopes

_TIMING = (
    *("rate_hz", "start_s", "duration_ms", "length", "lengths", "num_samples", "starts", "stops"),
    *("fiducial", "qrs_zones", "gaps", "skews", "skews_s"),
    *COUNTERS,
    *COUNTERS.values(),
)
_LEADS = (
    *("leads", "label", "kind", "derived", "quality", "role", "rank"),
    *("num_leads", "num_simultaneous", "has_samples"),
)
_START = ("acquisition.date", "acquisition.time", "acquisition.utc_offset_min")
_MEASUREMENTS = ("measurements", "other_measurements")


@dataclass(frozen=True)
class Reading:
    """This is one use that reading makes of a stored value."""

    place: Place
    into: tuple[Place, ...] = ()
    after: tuple[Place, ...] = ()
    """It counts only if these have no value."""
    conditional: bool = False
    is_test: bool = False
    """It only decides whether something else is read."""
    codes: Lookup | None = None
    """It counts only if it is one of these codes."""
    blank: tuple[Value, ...] = ()

    @property
    def item_numbers(self) -> tuple[int | None, ...]:
        steps = [key for key in self.place.keys if isinstance(key, Items)]
        return tuple(None if step.iterates else step.index for step in steps)


def path_of(place: Place) -> str:
    """Return the path of a place in the tree without its lists. The subfields of a text are its children."""
    names = []
    for step in place.lineage[1:]:
        if step.splitting and (step.splitting.steps or isinstance(step.splitting.subfields, Time)):
            break
        if isinstance(key := step.keys[-1], str) and not step.splitting:
            names.append(key)
    return ".".join(names)


def _has_fields(kind: ir.Type) -> bool:
    kind = ir.present(kind)
    return _has_fields(kind.item) if isinstance(kind, ir.ListOf) else isinstance(kind, ir.Object)


def _looked_up(expr: Expr) -> tuple[Place, list[Expr]] | None:
    """Return the place that some fields and indices lead to, with those indices that are not fixed."""
    if isinstance(expr, Ref):
        return expr.place, []
    if not (isinstance(expr, Apply) and expr.operands and (outer := _looked_up(expr.operands[0]))):
        return None
    (place, indices), is_list = outer, isinstance(ir.present(outer[0].declared), ir.ListOf)
    match expr:
        case Apply("column", (_, Const(str(name)))) if is_list:
            return place.items(Items()).child(name), indices
        case Apply("field", (_, Const(str(name)), *_)) if name in scopes.children(place):
            return place.child(name), indices
        case Apply("item", (Apply("column"), index)):
            return place, [*indices, index]
        case Apply("item", (_, Const(int(number)))) if is_list:
            return place.items(Items("at", number)), indices
        case Apply("item", (_, index)) if is_list:
            return place.items(Items()), [*indices, index]
    return None


def _readings(expr: Expr | None) -> Iterator[Reading]:
    """Yield the places whose values an expression uses. Counting the items of a list uses none of them."""
    match expr:
        case Ref(place):
            yield Reading(place)
        case Apply("present" | "len", (Ref(place),)) if _has_fields(place.declared):
            pass
        case Apply("column" | "field" | "item") if looked_up := _looked_up(expr):
            yield Reading(looked_up[0])
            yield from (each for index in looked_up[1] for each in _readings(index))
        case Apply("first", operands):
            earlier: list[Place] = []
            for found in (list(_readings(operand)) for operand in operands):
                yield from (replace(each, after=(*earlier, *each.after)) for each in found)
                earlier += [each.place for each in found]
        case Apply(_, operands):
            for operand in operands:
                yield from _readings(operand)


def _link_readings(link: Link) -> Iterator[Reading]:
    first = link.steps[0] if link.steps else None
    own = list(_readings(link.source))
    if isinstance(first, Call) and first.struct and isinstance(link.source, Ref):
        taken = [field.id for field in first.struct.fields if field.id in first.codec.decode.data]
        own = [Reading(link.source.place.child(name)) for name in taken]
        own += [each for inner in first.fields.values() for each in _readings(inner.source)]
    elif isinstance(first, Lookup) and not first.enum.other and isinstance(link.source, Ref):
        own = [replace(each, codes=first) for each in own]
    for each in own:
        yield replace(each, conditional=bool(link.condition), blank=(*link.absent, link.fallback))
    yield from (replace(each, is_test=True) for each in _readings(link.condition))
    for step in (step for step in link.steps if isinstance(step, Call)):
        yield from (each for expr in step.arguments.values() for each in _readings(expr))


class DataFlow:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self.readings = list(self._all_readings())
        """These are the uses of stored values, of working values and of quirks."""
        self.readings += self._readings_by_quirks()
        self._by_root: dict[str, list[Reading]] = defaultdict(list)
        for reading in self.readings:
            self._by_root[reading.place.root].append(reading)

    def _all_readings(self) -> Iterator[Reading]:
        spec, earlier = self._spec, defaultdict[Place, list[Place]](list)
        for link in (link for link in spec.links if not link.write_only):
            # Lists that are bound to one list of the record follow one another in it.
            rivals = [
                rival
                for rival in earlier[link.meaning]
                if not link.meaning.axes or rival.axes[-1:] == link.stored.axes[-1:]
            ]
            for each in _link_readings(link):
                yield replace(each, into=(link.meaning,), after=(*rivals, *each.after))
            earlier[link.meaning] += [each.place for each in _readings(link.source)]
        for pipeline in spec.pipelines:
            calls = [call for stage in pipeline.stages for call in stage]
            results, taken = [pipeline.decoded], [Ref(pipeline.stored), pipeline.read_if]
            for call in calls:
                given = [call.arguments.get(name) for name in call.codec.decode.adjusts]
                results += [argument.place for argument in given if isinstance(argument, Ref)]
                taken += [call.condition, *map(call.arguments.get, call.codec.decode.parameters)]
            yield from (replace(each, into=tuple(results)) for expr in taken for each in _readings(expr))

    def _readings_by_quirks(self) -> Iterator[Reading]:
        """A field that only tells a quirk apart is read into whatever that quirk changes."""
        bound = {path_of(each.place) for each in self.readings if each.place.root == "tree"}
        for name, quirk in self._spec.quirks.items():
            for each in () if quirk.inside else _readings(quirk.when.checked):
                if not accounts.overlap([path_of(each.place)], bound):
                    yield Reading(each.place, (self._spec.place(f"quirks.{name}"),))

    def gives(self, places: Iterable[Place], seen: frozenset[str] = frozenset()) -> set[str]:
        """Return the parts of the record that these places are, or that their values end up in."""
        parts: set[str] = set()
        for place in places:
            if own := _parts_of(self._spec, place):
                parts |= own
            elif place.root not in seen:
                uses = (use for use in self._by_root[place.root] if _overlap(use.place, place))
                parts |= self.gives((into for use in uses for into in use.into), seen | {place.root})
        return parts

    def needs(self, expr: Expr) -> set[str]:
        """Return what a written expression is worked out from."""
        parts = {accounts.FILE for use in applications(expr) if use.operator in ("uid", "uuid")}
        for place in references(expr):
            if place.root == "_index":
                parts.add(accounts.INDEX)
            elif written := self._spec.writes.get(place.lineage[0]):
                parts |= self.needs(written)
            else:
                parts |= self.gives([place]) or self.encoded_from(place)
        return parts

    def encoded_from(self, place: Place) -> set[str]:
        """Return the parts of the record from which a codec works out a working value when it encodes."""
        return self.gives(
            pipeline.decoded
            for pipeline in self._spec.pipelines
            for call in (call for stage in pipeline.stages for call in stage)
            if Ref(place.lineage[0]) in call.arguments.values()
        )


def _overlap(one: Place, other: Place) -> bool:
    names = ([key for key in place.keys if isinstance(key, str)] for place in (one, other))
    return all(map(str.__eq__, *names))


def _aspects(part: str | None) -> tuple[str, ...]:
    """Return what a part of a signal, or a whole one, is about."""
    if part is None:
        return accounts.SIGNAL_ASPECTS
    return (accounts.TIMING if part in _TIMING else accounts.LEADS if part in _LEADS else accounts.SAMPLES,)


def _parts_of_series(names: list[str]) -> set[str]:
    match names:
        case ["derived", *inner]:
            return _parts_of_series(inner)
        case ["start" | "rough_start", *_] | ["groups", "start", *_]:
            return {accounts.TIMING, *_START}
        case ["groups", *inner]:
            return set(_aspects(inner[0] if inner else None))
        case ["kind" | "label"]:
            return {accounts.LEADS}
        case ["measurements", *inner]:
            return {".".join(["measurements", *inner[:1]]), "other_measurements"}
        case ["quantities", *_]:
            return set(_MEASUREMENTS)
    return {"annotations", *_MEASUREMENTS, *(() if names else (*accounts.SIGNAL_ASPECTS, *_START))}


def _parts_of(spec: Spec, place: Place) -> set[str]:
    if place.root == "record":
        return {".".join(map(str, takewhile(lambda key: isinstance(key, str), place.keys[1:])))}
    if place.root == SERIES and spec.has_series:
        return _parts_of_series([key for key in place.keys[1:] if isinstance(key, str)])
    blocks = [each for each in spec.block_sets.values() if each.value == place.root]
    signals = [array.signal for each in blocks for array in each.arrays]
    if signals := [place.root] if place.root in (*spec.signal_names, GROUPS) else signals:
        part = next((key for key in place.keys[1:] if isinstance(key, str)), None)
        roles = ["" if name == GROUPS else f".{name}" if name in SIGNALS else ".other" for name in signals]
        return {each + role for each in _aspects(part) for role in roles}
    return {accounts.OPTIONS} if place.root == "encoding" or place.root.startswith("options.") else set()
