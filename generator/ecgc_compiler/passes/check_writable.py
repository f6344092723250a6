"""This pass checks that a spec can be written: every stored field needs a value for every record."""

from __future__ import annotations

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Call, Link, Lookup, Pipeline, Step
from ecgc_compiler.ir.defaults import blank_item, follows_its_condition, has_unused_slots
from ecgc_compiler.ir.expressions import Const, Expr, Items, Place, references, roots
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import GROUPS, SERIES, Spec
from ecgc_compiler.ir.subfields import Time
from ecgc_compiler.passes.infer_limits import adjusted
from ecgc_compiler.semantics.scopes import children


def check_writable(spec: Spec, diagnostics: Diagnostics) -> None:
    checker = _Checker(spec, diagnostics)
    checker.visit(spec.place("tree"))
    checker.check_values()


class _Checker:
    def __init__(self, spec: Spec, diagnostics: Diagnostics) -> None:
        self.spec, self.diagnostics = spec, diagnostics
        self.links = [link for link in spec.links if not link.read_only]
        self.pipelines = [pipeline for pipeline in spec.pipelines if not pipeline.read_if]
        self.computed = [*spec.writes, *(pipeline.stored for pipeline in self.pipelines)]
        self.written = [link.stored for link in self.links] + self.computed

    def cannot(self, field: Field, why: str, suggestion: str) -> None:
        self.diagnostics.add(
            SpecError(field.at, f"'{field.id}' can be read but not written: {why}", suggestion)
        )

    def visit(self, place: Place) -> None:
        field, kind = place.source_field, ir.present(place.declared)
        if field and field.part and field.part.view:
            return
        below = [other for other in self.written if other.startswith(place)]
        forced = place in self.spec.write_conditions or bool(
            field and (field.optional or follows_its_condition(field))
        )
        skippable = isinstance(place.declared, ir.Maybe) and not forced
        if (
            place in self.computed
            or (skippable and not below)
            or (field and field.derived and not field.struct)
        ):
            return
        if split := [
            step for other in below for step in other.lineage if step.splitting and step.parent == place
        ]:
            self.check_subfields(field, split, skippable or place in below)
        elif field and place in below:
            self.check_links(field, [link for link in self.links if link.stored == place], skippable)
        elif isinstance(kind, ir.ListOf):
            self.visit_list(place, field, below)
        elif isinstance(kind, ir.Object):
            for child in children(place).values():
                self.visit(child)
        elif field and field.kind == "bytes" and not _may_be_blank(field):
            self.cannot(field, "nothing gives it as many bytes as its size says", "add 'pad: 0'")
        elif field and blank_item(field) is None:
            suggestion = "add 'bind', 'fixed' or 'write'; or name it in a 'size', 'repeat' or 'shape'"
            self.cannot(field, "nothing gives it a value", "add 'bind'" if field.shape else suggestion)

    def check_subfields(self, field: Field | None, split: list[Place], is_sure: bool) -> None:
        for place in dict.fromkeys(split):
            assert place.splitting
            self.check_codec_fields(place.splitting.steps)
            if not isinstance(place.splitting.subfields, Time):
                self.visit(place)
            lacks_value = field and field.kind in ("int", "float") and place.splitting.fallback is None
            if field and lacks_value and not is_sure:
                why = "a record may have no date"
                self.cannot(field, why, "add 'absent: ...' for the value that means none, or a 'default'")

    def visit_list(self, place: Place, field: Field | None, below: list[Place]) -> None:
        steps = dict.fromkeys(other.keys[len(place.keys)] for other in below)
        filling = [
            link for link in self.links if len(link.meaning.axes) > len(place.axes) or not link.is_repeated
        ]
        linked = [link.stored.keys[len(place.keys)] for link in filling if link.stored.startswith(place)]
        for step in steps:
            assert isinstance(step, Items)
            if step in linked:
                self.visit(place.items(step))
        links = [link for link in self.links if link.stored.startswith(place)]
        if field and links and not linked:
            why = f"each item would be '{links[0].meaning}', but nothing says how many there are"
            self.cannot(field, why, "bind it to a list, or one item with [0] or 'items: first'")
        elif field and has_unused_slots(place, links):
            self.check_unused_slot(place.items(Items()), links)
        if links or not field or field.listing or not field.count_formula:
            return
        counters = [used.source_field for used in references(field.count_formula.checked)]
        counts_itself = any(
            counter and counter.measure and counter.measure.of is field for counter in counters
        )
        if not counts_itself and not (
            fixed(field.count_formula) is not None and blank_item(field) is not None
        ):
            self.cannot(
                field,
                "nothing gives it items",
                "add 'bind', or a 'default' if its count is fixed or that of a bound list",
            )

    def check_unused_slot(self, place: Place, links: list[Link]) -> None:
        field, kind = place.source_field, ir.present(place.declared)
        is_optional = isinstance(place.declared, ir.Maybe) or isinstance(kind, ir.ListOf)
        if not field or field.derived or is_optional or isinstance(self.spec.writes.get(place), Const):
            return
        if isinstance(kind, ir.Object):
            for child in children(place).values():
                self.check_unused_slot(child, [])
        elif blank_item(field) is None and all(link.fallback is None for link in links):
            why = "a record may have fewer items than the file has slots"
            self.cannot(field, why, "add 'absent: ...' for the value in an unused slot")

    def check_codec_fields(self, steps: tuple[Step, ...]) -> None:
        """Where a codec makes a node, each field that it does not fill needs a value of its own."""
        first = steps[0] if steps else None
        if isinstance(first, Call) and first.struct:
            for other in first.struct.fields:
                if (
                    other.id not in first.codec.decode.data
                    and other.kind != "magic"
                    and not isinstance(other.type, ir.Maybe)
                    and blank_item(other) is None
                ):
                    self.cannot(other, f"{first.codec.name} gives it no value", "add 'default'")

    def check_links(self, field: Field, links: list[Link], skippable: bool) -> None:
        self.check_codec_fields(links[0].steps)
        if (
            skippable
            or field.is_key  # an entry that has no key is left out
            or field.kind not in ("int", "float", "bits")
            or any(link.fallback is not None for link in links)
        ):
            return
        signals = self.spec.signal_names
        if all(_may_lack(link, signals) and not self.is_fixed_lead(link.meaning) for link in links):
            why = f"a record may lack '{links[0].meaning}', or have one that the field has no code for"
            self.cannot(field, why, "add 'absent: ...' for the value that means none, or a 'default'")

    def is_fixed_lead(self, place: Place) -> bool:
        """Say whether this is one of the rows that every file of the format has."""
        limits, item = self.spec.limits.get(place.root), place.keys[-1]
        if limits is None or place.keys[1:-1] != ("rows",) or not isinstance(item, Items):
            return False
        return item.index < max(len(limits.fixed_leads), limits.min_leads)

    def check_values(self) -> None:
        """Each value must be made, in both directions, before it is used."""
        spec = self.spec
        links = [link for link in spec.links if not link.write_only]
        read = [link.meaning for link in links] + [pipeline.decoded for pipeline in spec.pipelines]
        read += adjusted(spec.pipelines, "decode")
        sources = [expr for link in links for expr in (link.source, link.condition)]
        to_read = _used(spec.pipelines, "decode", sources) + [pipeline.stored for pipeline in spec.pipelines]
        written = self.written + adjusted(self.pipelines, "encode")
        written += [spec.place(blocks.value) for blocks in spec.block_sets.values()]
        to_write = _used(
            self.pipelines, "encode", [*spec.writes.values(), *(link.written for link in self.links)]
        )
        to_write += [link.meaning for link in self.links] + [pipeline.decoded for pipeline in self.pipelines]
        for value in spec.values.values():
            if value.default is None and _lacks(value.id, to_read, read):
                message = f"nothing gives the value '{value.id}' anything on reading"
                self.diagnostics.add(SpecError(value.at, message, "bind a field to it, or add 'read'"))
            if _lacks(value.id, to_write, written):
                message = f"'{value.id}' can be read but not written: nothing gives it a value"
                self.diagnostics.add(SpecError(value.at, message, "bind it to the record, or add 'write'"))


def _may_be_blank(field: Field) -> bool:
    """Say whether its size is fixed, or follows from whatever it holds."""
    size = field.size_formula
    if size is None or fixed(size) is not None or "_remaining" in roots(size.checked):
        return True
    counters = (place.source_field for place in references(size.checked))
    return any(counter and counter.measure and counter.measure.is_of(field) for counter in counters)


def _used(pipelines: list[Pipeline], direction: str, others: list[Expr | None]) -> list[Place]:
    """The places that these expressions use, and the codecs on `decode` or on `encode`."""
    sources = [*others, *(pipeline.read_if for pipeline in pipelines)]
    for call in (call for pipeline in pipelines for stage in pipeline.stages for call in stage):
        taken = getattr(call.codec, direction).parameters
        sources += [call.condition, *(expr for name, expr in call.arguments.items() if name in taken)]
    return [place for source in sources for place in references(source)]


def _lacks(name: str, needed: list[Place], made: list[Place]) -> bool:
    return any(place.root == name for place in needed) and all(place.root != name for place in made)


def _may_lack(link: Link, signals: tuple[str, ...]) -> bool:
    if link.meaning.root.startswith("options."):
        return False  # where its choice has no code, writing fails and says so
    if link.meaning.root in ("record", GROUPS, SERIES) and link.meaning.axes:
        return False  # the item is left out, and the loss report says so
    # Fitting a waveform settles its rate and gain.
    settled = link.meaning.root in signals and link.meaning.keys[1] in (
        "gain",
        "gain_uv",
        "gains_uv",
        "duration_ms",
        "length",
    )
    is_chosen = link.meaning.root == "encoding" or settled or link.meaning.keys[1:] == ("rate_hz",)
    has_no_code = any(isinstance(step, Lookup) for step in link.steps) and not is_chosen
    return has_no_code or (
        isinstance(link.meaning.type, ir.Maybe) and not settled and link.meaning.root in ("record", *signals)
    )
