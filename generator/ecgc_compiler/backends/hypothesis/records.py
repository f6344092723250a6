"""This module writes the strategy for the records that a format can hold.

Each bound part of a record takes the values that its field can mean.
"""

from __future__ import annotations

import math

from ecgc.wire.documents.paths import NAME
from ecgc_compiler.backends.code import Code, Function, Module, call, literal
from ecgc_compiler.backends.expressions import TRUE, Renderer
from ecgc_compiler.backends.hypothesis import stored
from ecgc_compiler.backends.hypothesis.subfields import splitting_of, subfield_values
from ecgc_compiler.backends.hypothesis.trees import alignment
from ecgc_compiler.backends.python.conversions import affine_forward, codec_call
from ecgc_compiler.backends.python.module import limits_source
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Call, Link, Lookup, Step
from ecgc_compiler.ir.expressions import Items, Place, references
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import GROUPS, SIGNALS, Spec
from ecgc_compiler.passes.infer_limits import bound_parts, part_of
from ecgc_compiler.semantics.python_types import LEAD

_BY_TYPE: dict[ir.Type, str] = {
    ir.DATE: "st.dates()",
    ir.TIME: "draws.times()",
    ir.INT: "draws.whole(0, 200_000)",
    ir.BOOL: "st.booleans()",
    ir.TEXT: "draws.token()",
}


def _options_with_requirements(spec: Spec) -> tuple[str, ...]:
    """Return the write options that the properties may choose, but that not every record can take."""
    return tuple(
        option.id
        for option in spec.options.values()
        if option.requires and any(choice not in option.lossy for choice in option.choices[1:])
    )


def write_records_with_options(spec: Spec) -> Function:
    """Write the strategy for the examples of the record property."""
    arguments = ["fmt.FORMAT", "records()"]
    if demanding := _options_with_requirements(spec):
        arguments += ["records(complete=True)", f"needed_by={literal(demanding)}"]
    return Function(
        "records_with_options",
        "st.SearchStrategy[tuple[model.Record, properties.Options]]",
        "Draw a record, and write options that lose nothing of it.",
        lines=[f"return {call('draws.with_options', *arguments)}"],
    )


def write_records(spec: Spec, module: Module) -> Function:
    """Write the strategy for records, and add the helpers that it needs to the module."""
    function = Function(
        "records", "st.SearchStrategy[model.Record]", "Draw records of which the format can hold everything."
    )
    # Where one field has several meanings, any two drawn apart would contradict each other.
    firsts = {
        link.stored: link
        for link in reversed(spec.links)
        if link.meaning.root == "record" and not link.read_only and (link.is_read_too or not link.write_only)
    }
    links = [
        link
        for link in spec.links
        if firsts.get(link.stored) is link and not (link.condition or link.secondary or _is_whole_part(link))
        if spec.write_conditions.get(link.stored, TRUE) == TRUE
        # Such a codec refuses most values, and `write` is what then takes their place.
        if not (link.stored in spec.writes and any(isinstance(step, Call) for step in link.steps))
    ]
    writer = _RecordStrategy(spec, module)
    parts = writer.attributes(spec.place("record"), links)
    signals = {
        name: writer.signal(name if name in spec.limits else GROUPS)
        for name in SIGNALS
        if name in spec.limits or name in spec.written_groups
        if name == "rhythm" or (_holds_any_median(spec) if name in spec.limits else _tells_groups_apart(spec))
    }
    if further := [writer.signal(name) for name in spec.further if _is_written(spec, name)]:
        signals["further"] = f"[{', '.join(further)}]"
    if _options_with_requirements(spec):
        function.params += ["*", "complete: bool = False"]
        signals["complete"] = "complete"
    function.add(f"return {call('draws.records', **signals, **parts)}")
    return function


def _holds_any_median(spec: Spec) -> bool:
    """Where a gain is shared and only one of the two is stored as floats, the median's counts may change."""
    rhythm, median = spec.limits.get("rhythm"), spec.limits["median"]
    is_alike = rhythm is not None and (rhythm.floats, rhythm.any_counts) == (median.floats, median.any_counts)
    return is_alike or not spec.shared_with_median - {"rate_hz"}


def _tells_groups_apart(spec: Spec) -> bool:
    """Without a stored kind or a label that a writer works out, only their lengths tell which is which."""
    parts = {part_of(link.meaning, GROUPS) for link in spec.links if not link.read_only}
    uses_role = any(
        place.keys[-1] in ("role", "kind") for e in spec.writes.values() for place in references(e)
    )
    return spec.has_whole_groups or "kind" in parts or uses_role or "rhythm" in spec.limits


def _needs_median(spec: Spec) -> bool:
    """Say whether every file has samples of the median: a fixed number, or in a required member."""
    for link in spec.links:
        way, field = link.stored.lineage, link.stored.source_field
        is_optional = any(isinstance(place.declared, ir.Maybe) for place in way) or link.stored.axes
        if link.meaning.root == "median" and field and not (link.read_only or is_optional):
            if field.essential or (field.shape and all(fixed(length) for length in field.shape)):
                return True
        elif link.meaning.root == "median" and link.stored.axes and not link.read_only:
            fields = [place.source_field for place in link.stored.axes[0].lineage[1:]]
            if all(each and (each.essential or fixed(each.count_formula)) for each in fields):
                return True
    return False


def _is_written(spec: Spec, signal: str) -> bool:
    """A further signal with a rate of its own in another's blocks is not drawn: it must last just as long."""
    found = spec.block_array(signal)
    return found is None or (
        found[0].is_written and bool(found[1].rate_share or found[0].arrays[0] is found[1])
    )


def _counts_blocks(spec: Spec, signal: str) -> bool:
    blocks = spec.block_sets.get(signal) if signal == "rhythm" else None
    is_paced = blocks is not None and all(array.rate_share for array in blocks.arrays[1:])
    if not (blocks and is_paced) or spec.limits[signal].max_samples:
        return False
    return blocks.has_counter and "time_s" not in blocks.counters


class _RecordStrategy:
    def __init__(self, spec: Spec, module: Module) -> None:
        self.spec, self.module = spec, module

    def signal(self, name: str) -> str:
        parts, settings = bound_parts(self.spec, name), self.spec.signals.get(name)
        written = [link for link in reversed(self.spec.links) if not link.read_only]
        links = {part: link for link in written if (part := part_of(link.meaning, name))}
        leads = None if "leads" not in parts else "draws.lead_names()"
        if "leads" in links and _is_only_codes(links["leads"]):
            leads = self.meanings(links["leads"])
        elif "leads" in parts and (self.spec.document or self.spec.has_whole_groups):
            leads = "draws.standard_leads()"
        elif "leads" in links and not links["leads"].steps and (field := links["leads"].stored.source_field):
            leads = call("draws.standard_leads", *[str(field.max_bytes)] * bool(field.max_bytes))
        elif "leads" in links:
            leads = self.meanings(links["leads"])
        has_zones = any(
            link.meaning.root == name and link.meaning.keys[-1] == "protected_start" for link in written
        )
        shared = tuple(sorted(self.spec.shared_with_median))
        follows = bool(settings and settings.same_leads_as) or bool(self.spec.limits[name].fixed_leads)
        if name == "median" and "leads" not in parts:  # otherwise it would be drawn with the rhythm's
            leads = call("st.just", literal("Unknown"))
        return call(
            "draws.Shape",
            self.module.constant(f"{name}_limits", limits_source(self.spec.limits[name])),
            leads=None
            if follows or (self.spec.limits[name].max_leads == 1 and "leads" in parts - links.keys())
            else leads,
            quality=self.meanings(links["quality"]) if "quality" in links else None,
            distinct_leads="True" if _are_names(links.get("leads")) else None,
            has_reciprocals="True" if any(map(_is_float_reciprocal, links.values())) else None,
            is_needed="True" if name == "median" and _needs_median(self.spec) else None,
            shared=literal(shared) if name == "median" and shared else None,
            has_zones="True" if has_zones else None,
            counts_blocks="True" if _counts_blocks(self.spec, name) else None,
            has_fiducial="True" if "fiducial" in links else None,
        )

    def attributes(self, place: Place, links: list[Link]) -> dict[str, str]:
        kind, step = ir.present(place.declared), place.keys[-1]
        assert isinstance(kind, ir.Object)
        found = {
            name: f"st.sampled_from({literal(values)})"
            for name, values in (step.where if isinstance(step, Items) else ())
        }
        for name in kind.attributes:
            if below := [link for link in links if link.meaning.startswith(place.child(name))]:
                found[name] = self.strategy(place.child(name), below)
        return found

    def strategy(self, place: Place, links: list[Link]) -> str:
        kind = ir.present(place.declared)
        if ending := [link for link in links if link.meaning == place]:
            # A subfield can be written only along with the others of its text or time.
            if split := [link for link in ending if splitting_of(link)]:
                return self.meanings(split[0])
            # An item of a list is left out when a field that it cannot do without has no value.
            may_lack = isinstance(place.declared, ir.Maybe) and (
                not place.axes or all(map(_can_say_none, ending))
            )
            if all(_is_plain_text(link) for link in ending):  # it is written to each, so the shortest decides
                ending = [min(ending, key=lambda link: _room(link.stored.source_field))]
            return " | ".join(["st.none()"] * may_lack + list(dict.fromkeys(map(self.meanings, ending))))
        if isinstance(kind, ir.Object):
            drawn = self.attributes(place, links)
            if any(a.default is None and name not in drawn for name, a in kind.attributes.items()):
                return "st.nothing()"
            builds = call("st.builds", kind.python, **drawn)
            if len(links) < 3:
                return builds
            function = Function(
                f"_{kind.name.lower()}_values",
                f"st.SearchStrategy[{kind.python}]",
                lines=[f"return {builds}"],
            )
            return f"{self.module.helper(function)}()"
        segments = []
        for step in dict.fromkeys(link.meaning.keys[len(place.keys)] for link in links):
            assert isinstance(step, Items)
            items = self.strategy(
                place.items(step), [link for link in links if link.meaning.startswith(place.items(step))]
            )
            lists = (axis.source_field for link in links for axis in link.stored.axes[len(place.axes) :][:1])
            most = min((field.max_count or 9 for field in lists if field), default=9) if step.iterates else 1
            segments.append(f"draws.items({items})" if most > 2 else f"st.lists({items}, max_size={most})")
        return call("draws.joined", *segments)

    def meanings(self, link: Link) -> str:
        """Return a strategy for the values that the link's field can hold, as the record has them."""
        kind, field = ir.present(link.meaning.declared), link.stored.source_field
        lookups = [number for number, step in enumerate(link.steps) if isinstance(step, Lookup)]
        is_in_bytes = field is not None and field.part is None and bool(self.spec.companion_fields)
        if splitting_of(link) and (values := subfield_values(link)):
            return self.converted(values, link.steps, kind)
        in_document = (self.spec.document and not is_in_bytes) or (field and field.part)
        if in_document and not lookups and kind not in (ir.DATE, ir.TIME):
            return self.in_document(link)
        if kind in (ir.DATE, ir.TIME) or (field is None and not lookups):
            return _BY_TYPE.get(kind, "st.nothing()")
        steps, first = link.steps, link.steps[0] if link.steps else None
        if lookups and isinstance(lookup := steps[lookups[0]], Lookup):
            listed = [
                meaning
                for code, meaning in lookup.enum.meanings.items()
                if meaning is not None and code not in link.absent
            ]
            name = self.module.constant(lookup.enum.id, literal(tuple(dict.fromkeys(listed))))
            strategy, steps = f"st.sampled_from({name})", steps[lookups[0] + 1 :]
        elif isinstance(first, Call) and first.struct:
            fields = [
                stored.numbers(first.struct.field(name), range(1, 4)) for name in first.codec.decode.data
            ]
            decode = _decoding(first, "*fields")
            strategy, steps = f"st.tuples({', '.join(fields)}).map(lambda fields: {decode})", steps[1:]
        else:
            strategy = self.stored_values(link)
        return self.converted(strategy, steps, kind)

    def converted(self, strategy: str, steps: tuple[Step, ...], kind: ir.Type) -> str:
        """Return a strategy for what stored values mean after these steps."""
        for step in steps:
            if isinstance(step, Affine):
                strategy += f".map(lambda stored: {affine_forward(step, Code('stored')).text})"
            elif isinstance(step, Call):
                strategy += f".map(lambda stored: {_decoding(step, 'stored')})"
        return f"{strategy}.map(model.Lead)" if kind is LEAD else strategy

    def in_document(self, link: Link) -> str:
        """Return a strategy for values that survive the many ways in which documents trim and round."""
        field, kind = link.stored.source_field, ir.present(link.meaning.declared)
        if kind is LEAD:
            return "draws.standard_leads()"
        if ir.is_text(kind.item if isinstance(kind, ir.ListOf) else kind):
            without = literal(" ") if field and field.part and " " in field.part.unwritable else None
            words = call("draws.words", str(min(field.max_bytes or 40, 40) if field else 40), without=without)
            return f"draws.items({words})" if isinstance(kind, ir.ListOf) else words
        first = link.steps[0] if link.steps else None
        scaled = (
            f".map(lambda stored: {affine_forward(first, Code('stored')).text})"
            if isinstance(first, Affine)
            else ""
        )
        most = min(field.valid.high or 99, 99) if field and field.valid else 99
        return "st.booleans()" if kind == ir.BOOL else f"draws.whole(1, {most}){scaled}"

    def stored_values(self, link: Link) -> str:
        field = link.stored.source_field
        assert field
        if field.kind == "bytes":
            size = fixed(field.size_formula)
            return f"draws.blob({size})" if size else f"draws.opaque({alignment(self.spec)})"
        if field.kind == "float" and not any(isinstance(step, Call) for step in link.steps[1:]):
            return call("draws.short_decimals", *[literal(link.absent)] * bool(link.absent))
        if field.kind != "text":
            reciprocal = any(isinstance(step, Affine) and step.reciprocal for step in link.steps)
            return stored.numbers(field, avoid=(*link.absent, *[0] * reciprocal))
        texts = stored.texts(self.spec, field, any_script=True)
        is_one_item = any(isinstance(key, Items) and not key.iterates for key in link.meaning.keys)
        if is_one_item and not isinstance(link.meaning.declared, ir.Maybe):  # an empty field is no item
            texts = call("draws.nonempty", texts)
        texts += f".filter(lambda text: text not in {literal(link.absent)})" if link.absent else ""
        return f"draws.items({texts})" if isinstance(ir.present(link.stored.declared), ir.ListOf) else texts


def _is_whole_part(link: Link) -> bool:
    """Say whether a codec gives a whole part of the record, so that no field says what it can hold."""
    kind = ir.present(link.stored.declared)
    return isinstance(kind, ir.Object) and kind.is_of_the_model


def _is_float_reciprocal(link: Link) -> bool:
    is_reciprocal = any(isinstance(step, Affine) and step.reciprocal for step in link.steps)
    return is_reciprocal and ir.present(link.stored.declared) == ir.FLOAT


def _is_plain_text(link: Link) -> bool:
    return ir.is_text(link.stored.declared) and not link.steps


def _room(field: Field | None) -> float:
    return (field and field.max_bytes) or math.inf


def _is_only_codes(link: Link) -> bool:
    return any(isinstance(step, Lookup) and not step.enum.other for step in link.steps) and not link.secondary


def _are_names(link: Link | None) -> bool:
    """Say whether a link's values are the names of nodes, of which a JSON object has each only once."""
    field = link.stored.source_field if link else None
    return bool(field and field.part and field.part.path.text == NAME)


def _can_say_none(link: Link) -> bool:
    field = link.stored.source_field
    if field is None or field.is_key or (field.part and isinstance(link.stored.keys[-1], Items)):
        return False
    return link.fallback is not None or field.kind in ("text", "bytes")


def _decoding(step: Call, data: str) -> str:
    return codec_call(step, "decode", [data], Renderer(Function("", ""), {}), "draws.ignore")
