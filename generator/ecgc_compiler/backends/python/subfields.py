"""This module renders the splitting of a stored value into subfields, and their joining on writing."""

from __future__ import annotations

from ecgc_compiler.backends.code import Code, Module, call, literal
from ecgc_compiler.backends.python.documents import write_members
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.backends.python.mapping import Flow, Mapper
from ecgc_compiler.backends.python.steps import read_step
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Enum, Link
from ecgc_compiler.ir.expressions import Place, Ref
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import Splitting, TextSubfields, Time
from ecgc_compiler.semantics.steps import find_enum


def subfields_constant(spec: Spec, module: Module, splitting: Splitting) -> str:
    """Define the object that reads and writes the subfields, and return its name."""
    subfields, name = splitting.subfields, splitting.name
    if isinstance(subfields, Time):
        word = "_".join(part for part in subfields.parts if part != "utc_offset_min") or "zone"
        return module.constant([f"{word}_form", f"{name}_form"], _time_source(subfields, splitting))
    if subfields.document:
        members = write_members(spec, subfields.document, module, subfields.struct)
        return module.constant([f"{name}_document"], call("EmbeddedDocument", members))
    return module.constant([f"{name}_form"], _text_source(spec, subfields, splitting))


def _time_source(time: Time, splitting: Splitting) -> str:
    if time.epoch:
        step = [] if splitting.step_s == 1 else [literal(str(splitting.step_s))]
        whole = None if splitting.source == ir.INT else "False"
        return call(
            "subfields.TimeCount",
            literal(time.epoch),
            *step,
            add=str(time.add) if time.add else None,
            whole=whole,
        )
    return call(
        "subfields.TimeDigits" if splitting.source == ir.INT else "subfields.TimeText",
        *(literal(pattern.text) for pattern in time.patterns),
        first_year=str(time.first_year) if time.first_year else None,
    )


def _text_source(spec: Spec, subfields: TextSubfields, splitting: Splitting) -> str:
    struct = subfields.struct
    types = f"{{{', '.join(f'{field.id!r}: {field.item_type}' for field in struct.fields)}}}"
    patterns = {member: [name.text for name in names] for member, names in subfields.patterns.items()}
    settings: dict[str, object] = {"classes": subfields.classes, **subfields.settings}
    if subfields.kind == "extract":
        enums = {field.id: find_enum(spec, field.conversion.enum) for field in struct.fields}
        settings["synonyms"] = {name: _synonyms(enum) for name, enum in enums.items() if enum}
    if subfields.kind == "pattern":
        cls, settings["size"] = "PatternedText", splitting.max_size
    elif isinstance(splitting.source, ir.ListOf):
        cls = "ExtractedFromList"
    else:
        cls = "ExtractedFromText"
    given = {name: literal(value) for name, value in settings.items() if value}
    return call(f"subfields.{cls}", struct.object.python, types, literal(patterns.get("", patterns)), **given)


def _synonyms(enum: Enum) -> dict[str, str]:
    """Return for each code, in lower case, the first one that has its meaning."""
    firsts = {meaning: str(code) for code, meaning in reversed(enum.meanings.items())}
    return {str(code).lower(): firsts[meaning] for code, meaning in enum.meanings.items()}


def _link(place: Place, meaning: Place) -> Link:
    """Return the link that has the steps between a stored value and the text or number that is split."""
    splitting = place.splitting
    assert splitting
    assert place.parent
    source = Ref(place.parent, splitting.absent)
    return Link(
        splitting.subfields.at,
        place.parent,
        meaning,
        source,
        splitting.steps,
        splitting.absent,
        splitting.fallback,
    )


def read_subfields(mapper: Mapper, place: Place, frame: Frame) -> Code:
    """Render the object of a stored value's subfields."""
    assert place.splitting
    link = _link(place, place)
    code = frame.expr(link.source)
    for step in link.steps:
        code = read_step(mapper, link, step, code, frame)
    form, warn = (
        subfields_constant(mapper.spec, mapper.module, place.splitting),
        f"log.at({literal(str(link.stored))})",
    )
    return Code(
        call(f"{form}.read", code.or_none().text, warn), nullable=isinstance(place.declared, ir.Maybe)
    )


def split_places(place: Place, flows: list[Flow]) -> list[Place]:
    """Return the places of the subfields of this value that some of the flows go into."""
    children = (child for flow in flows for child in flow.target.lineage[len(place.keys) :][:1])
    return list(dict.fromkeys(child for child in children if child.splitting))


def with_subfields_joined(mapper: Mapper, place: Place, flows: list[Flow], frame: Frame) -> list[Flow]:
    """Return flows that all end at the place. Those into its subfields become one for the joined value."""
    splits = split_places(place, flows)
    others = [flow for flow in flows if not any(map(flow.target.startswith, splits))]
    for split in reversed(splits):
        splitting = split.splitting
        assert splitting
        arguments = [mapper.value(split, mapper.below(split, flows), frame).text]
        is_extracted = (
            isinstance(splitting.subfields, TextSubfields) and splitting.subfields.kind == "extract"
        )
        if is_extracted and others:
            arguments, others = [*arguments, mapper.value(place, others, frame).or_none().text], []
        method = "write_bytes" if splitting.source == ir.BYTES else "write"
        joined = call(f"{subfields_constant(mapper.spec, mapper.module, splitting)}.{method}", *arguments)
        is_sure = isinstance(splitting.source, ir.ListOf) or isinstance(split.declared, ir.Maybe)
        result = Place.root_of(ir.Attribute(f"{split.keys[-1]}.{splitting.name}_text", splitting.source))
        frame.bindings[result.keys] = Code(joined, nullable=not is_sure, names=(splitting.name,))
        others.insert(0, Flow(place, Ref(result), link=_link(split, result)))
    return others
